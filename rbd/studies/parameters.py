"""A system's numbers by path, such as ``A1.life.rate``, and the system with some changed."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from rbd.errors import ModelError, suggestion
from rbd.laws.base import Law
from rbd.model.addresses import Addresses
from rbd.model.fields import KNOWN, declared, without
from rbd.model.structure import Node, Structure
from rbd.system import System, structure_of


class _Slot(NamedTuple):
    path: str
    attributes: Any  # of a node, an edge or the graph
    attribute: str
    inner: str | None = None  # a parameter of its law, or a field of one of its items
    item: str | None = None  # the name of that item
    value: Any = None


def parameters(system: System) -> dict[str, float]:
    """Every number in the system, by the path that ``with_parameters`` takes."""
    structure = structure_of(system)
    slots = {path: same[0] for path, same in _slots(structure, structure.graph).items()}
    numbers = {path: slot.value for path, slot in slots.items() if slot.path == path}
    return {path: value for path, value in numbers.items() if type(value) in (int, float)}


def with_parameters(system: System, changes: Mapping[str, object]) -> System:
    """A new system with these values. ``*`` in a path stands for any text.

    A path names a law's parameter (``wire.life.scale``), a whole law (``wire.life``), an option
    (``vote.k``, ``pumps.switch``, ``wire.copies``, ``flood.beta``) or a setting (``crews``). It
    reaches every copy of a block, and the life of every member of a common cause.
    """
    if not isinstance(changes, Mapping):
        raise ModelError(f"changes must map paths to values, not {changes!r}")
    graph = structure_of(system).graph.copy()
    slots = _slots(structure_of(system), graph)
    for path, value in changes.items():
        pattern = str(path).replace("[", "[[]")
        matches = (
            [path] if path in slots else [known for known in slots if fnmatchcase(known, pattern)]
        )
        if not matches:
            raise ModelError(f"there is no parameter {path!r}{suggestion(path, slots)}")
        for slot in (slot for match in matches for slot in slots[match]):
            try:
                slot.attributes[slot.attribute] = _changed(slot, value)
            except ModelError as error:
                raise ModelError(f"{slot.path}: {error}") from None
    return System.from_graph(graph)


def _changed(slot: _Slot, value: Any) -> object:
    if slot.inner is None:
        return value
    old = slot.attributes[slot.attribute]
    if isinstance(old, Law):
        return old.replace(**{slot.inner: value})
    return [
        replace(item, **{slot.inner: value}) if item.name == slot.item else item for item in old
    ]


def _slots(structure: Structure, graph: Any) -> dict[str, list[_Slot]]:
    """For each path, all that must change with it."""
    addresses, together = Addresses(structure), defaultdict(list)
    for key, attributes in [("", graph.graph), *graph.nodes.items()]:
        node = structure.by_key.get(key, structure.root)
        # Copies that `given` has split are still copies of one thing.
        kin = addresses.place(node), None if node.members else without(node.behaviour, KNOWN)
        for slot in _slots_of(node, attributes):
            owner = node.causes if node.causes and slot.attribute == "life" else kin
            together[owner, slot.attribute, slot.inner, slot.item].append(slot)
    slots = {slot.path: same for same in together.values() for slot in same}
    for group, member, edge in graph.edges.data():
        names = (structure.by_key[other].name for other in graph[group] if other != member)
        if "copies" in edge and (structure.by_key[member].name or member) not in names:
            slots[f"{member}.copies"] = [
                _Slot(f"{member}.copies", edge, "copies", value=edge["copies"])
            ]
    return {"name": [_Slot("name", graph.graph, "name")], **slots}


def _slots_of(node: Node, attributes: Any) -> Iterator[_Slot]:
    prefix = f"{node.key}." if node.key else ""
    for name, field in declared(type(node.declared)).items():
        value = attributes.get(name)
        if field.is_list:
            for item, inner in itertools.product(value or (), declared(field.kind).values()):
                if inner.kind in (int, float):
                    path, own = f"{item.name}.{inner.name}", getattr(item, inner.name)
                    yield _Slot(path, attributes, name, inner.name, item.name, own)
            continue
        yield _Slot(prefix + name, attributes, name, value=value)
        if isinstance(value, Law):
            given = value.parameters.get("arguments") or value.parameters
            for key in dict.fromkeys([*given, *value.parameter_names()]):
                yield _Slot(f"{prefix}{name}.{key}", attributes, name, key, value=given.get(key))
