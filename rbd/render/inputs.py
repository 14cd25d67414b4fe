"""What a report says of the model itself: its data, and what is assumed of it."""

from collections.abc import Iterator

from rbd.model.addresses import Addresses
from rbd.model.rules import KOfN, Parallel, Standby
from rbd.model.structure import Structure
from rbd.render import words
from rbd.render.page import Report
from rbd.results import Table


def add_inputs(page: Report, structure: Structure) -> None:
    addresses = Addresses(structure)
    rows = [
        (
            addresses.label(node),
            node.copies_within(),
            str(node.behaviour.life),
            "; ".join([*words.component_notes(node), *filter(None, [node.behaviour.state])]),
        )
        for node in structure.components
    ]
    page.table(Table(("component", "copies", "life", "repair and other data"), rows), "Components")
    texts = {node: words.rule_text(node) for node in structure.nodes if node.members}
    if rules := [f"{node!r}: {text}" for node, text in texts.items() if text]:
        page.items(rules)


def assumptions_of(structure: Structure) -> Iterator[str]:
    yield "Each component either works or has failed, and its law is taken as exact."
    yield "Components fail independently, but for the groups and common causes that are shown."
    if any(
        node.copies > 1 and isinstance(node.parents[0].rule, Parallel | KOfN)
        for node in structure.nodes
    ):
        yield (
            "Redundant copies do not take over each other's load unless the group says so. "
            "Where they do, as the wires of a rope, independence flatters the system."
        )
    if any(isinstance(node.declared, Standby) for node in structure.nodes):
        yield "A take-over is instant, and a repaired unit joins the reserve."
    if structure.is_repairable:
        yield (
            "A repaired component is as good as new. Repair starts as soon as the failure is "
            "known and a crew is free."
        )
    if any(node.test_interval for node in structure.components):
        yield (
            "A proof test takes no time, finds every failure, and does not renew a part that works."
        )
    if any(node.behaviour.state or node.behaviour.age for node in structure.components):
        yield "Time counts from now. Parts that are known to have failed stay failed."
    if structure.axis == "time":
        yield (
            f"Time is in {structure.unit or 'the unit of the laws'}, "
            "and runs while the system is in service."
        )
