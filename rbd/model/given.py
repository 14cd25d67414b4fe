"""A system in a known state: copies are split so that one of them can differ from the rest."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from rbd.errors import ModelError
from rbd.laws.derived import is_memoryless
from rbd.model.addresses import Addresses
from rbd.model.blocks import Component, Copies, Group
from rbd.model.rules import Standby, first_on_duty
from rbd.model.structure import Node, Structure
from rbd.support import checks
from rbd.support.walks import Call, below, unwind


@dataclass
class _Fact:
    """An attribute of some components, in the copies that ``numbers`` picks."""

    attribute: str
    value: Any
    components: set[Node]
    numbers: dict[Node, int]
    address: str
    blanket: bool


@dataclass
class _Variant:
    """The facts that hold in one run of copies, and the blocks built under them."""

    facts: list[_Fact]
    built: dict[Node, Component | Group] = field(default_factory=dict)


def given(
    structure: Structure,
    failed: Iterable[str],
    working: Iterable[str],
    ages: Mapping[str, float],
    age: float | None,
) -> Group:
    """The system with these parts held failed or working, and these ages."""
    addresses = Addresses(structure)
    facts = []
    if age is not None:
        age = checks.non_negative(age, "the age")
        facts.append(_Fact("age", age, set(structure.components), {}, "", blanket=True))
    if not isinstance(ages, Mapping):
        raise ModelError(f"ages must map the names of parts to their ages, not {ages!r}")
    for address, value in ages.items():
        value = checks.non_negative(value, f"the age of {address!r}")
        facts += _facts(addresses, address, "age", value)
    # The narrower of two ages wins, whatever their order.
    facts.sort(key=lambda fact: (not fact.blanket, len(fact.numbers), -len(fact.components)))
    for state, parts in (("failed", failed), ("working", working)):
        for address in checks.one_or_many(parts):
            facts += _facts(addresses, address, "state", state)

    top = _Variant(facts)
    reserve = {n for g in structure.nodes for n in _ageing_reserve(g)}
    unwind(_build(structure.root.members[0], top, reserve))
    return Group(structure.root.rule, (top.built[structure.root.members[0]],), structure.root.name)


def _facts(addresses: Addresses, address: Any, attribute: str, value: Any) -> Iterator[_Fact]:
    if isinstance(address, Component | Group):
        address = address.name
    matches = addresses.find(address)
    for node, numbers in matches:
        inside = set(below(node))
        if attribute == "state":
            unnumbered = (s for s in node.scopes() if s not in numbers and s.copies > 1)
            if any(unnumbered) or len(matches) > 1:
                raise ModelError(
                    f"{address!r} has several copies; say which is {value}, "
                    f"as in {addresses.label(node)!r}"
                )
            for part in inside - {node}:
                if not inside.issuperset(part.parents):
                    raise ModelError(
                        f"{address!r} shares {part!r} with other groups; "
                        f"name the components that are {value}"
                    )
        components = {part for part in inside if not part.members}
        yield _Fact(attribute, value, components, numbers, address, blanket=bool(node.members))


def _ageing_reserve(group: Node) -> Iterator[Node]:
    """The components that may have waited, and whose age is thus not that of their group."""
    if isinstance(rule := group.declared, Standby):
        on_duty = first_on_duty((unit.count for unit in group.members), rule.required)
        reserve = (u for u, n in zip(group.members, on_duty, strict=True) if n < u.count)
        for part in (part for unit in reserve for part in below(unit) if not part.members):
            own = part.behaviour.dormancy
            waits = (rule.dormancy if own is None else own) < 1
            if waits and not is_memoryless(part.behaviour.life):
                yield part


def _build(node: Node, variant: _Variant, reserve: set[Node]) -> Call[None]:
    """Build the node into ``variant.built``."""
    if not node.members:
        known = _known(node, variant.facts, node in reserve)
        variant.built[node] = Component(node.name_or_key, **vars(node.behaviour) | known)
        return
    members: list[Component | Group | Copies] = []
    for member in node.members:
        if not member.copies:
            if member not in variant.built:
                yield _build(member, variant, reserve)
            members.append(variant.built[member])
            continue
        for first, count in _runs(member, variant.facts):
            run = _Variant([f for f in variant.facts if f.numbers.get(member, first) == first])
            yield _build(member, run, reserve)
            block = run.built[member]
            if isinstance(block, Group) and block.name is None and count < member.copies:
                block = replace(block, name=member.key)
            members.append(Copies(block, count))
    variant.built[node] = Group(node.rule, tuple(members), node.name)


def _runs(copied: Node, facts: list[_Fact]) -> list[tuple[int, int]]:
    """The first copy and the length of each run of copies that the facts treat alike."""
    picked = {fact.numbers[copied] for fact in facts if copied in fact.numbers}
    cuts = sorted({0, copied.copies} | picked | {number + 1 for number in picked})
    return [(first, end - first) for first, end in pairwise(cuts)]


def _known(component: Node, facts: list[_Fact], may_have_waited: bool) -> dict[str, Any]:
    last: dict[str, _Fact] = {}
    for fact in facts:
        if component in fact.components:
            if fact.attribute == "state" and last.get("state", fact).value != fact.value:
                raise ModelError(f"{fact.address!r} is given as both failed and working")
            last[fact.attribute] = fact
    known = {attribute: fact.value for attribute, fact in last.items()}
    if "state" in known or component.behaviour.state:
        known["age"] = 0.0
    elif may_have_waited and "age" in last and last["age"].blanket and last["age"].value:
        raise ModelError(
            f"{component!r} is a standby reserve, so it has not aged with the rest; "
            "give its own age in ages"
        )
    return known
