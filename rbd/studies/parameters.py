"""A system's numbers by path, such as ``A1.life.rate``, and the system with some changed."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from rbd.errors import ModelError, suggestion
from rbd.laws.base import Law
from rbd.model.policy import CommonCause
from rbd.model.rebuild import ATTRIBUTES
from rbd.system import System, structure_of


class _Slot(NamedTuple):
    path: str
    attributes: Any  # of a node, an edge or the graph
    attribute: str
    inner: str | None = None  # a law's parameter, or a common cause's name
    value: Any = None


def parameters(system: System) -> dict[str, float]:
    """Every number in the system, by the path that ``with_parameters`` takes."""
    slots = _slots(structure_of(system).graph)
    return {
        s.path: s.value
        for s in slots
        if isinstance(s.value, int | float) and not isinstance(s.value, bool)
    }


def with_parameters(system: System, changes: Mapping[str, object]) -> System:
    """A new system with these values. ``*`` in a path stands for any text.

    A path names a law's parameter (``wire.life.scale``), a whole law (``wire.life``), an option
    (``vote.k``, ``pumps.switch``, ``wire.copies``, ``flood.beta``) or a setting (``crews``).
    """
    graph = structure_of(system).graph.copy()
    slots = {slot.path: slot for slot in _slots(graph)}
    for path, value in changes.items():
        matches = (
            [slots[path]]
            if path in slots
            else [
                s
                for s in slots.values()
                if "*" in path and fnmatchcase(s.path, path.replace("[", "[[]"))
            ]
        )
        if not matches:
            raise ModelError(f"there is no parameter {path!r}{suggestion(path, slots)}")
        for slot in matches:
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
    return [CommonCause(c.name, c.members, value) if c.name == slot.inner else c for c in old]


def _slots(graph: Any) -> Iterator[_Slot]:
    owners = [
        ("", "system", graph.graph),
        *((f"{key}.", d["kind"], d) for key, d in graph.nodes.items()),
    ]
    yield _Slot("name", graph.graph, "name")
    for prefix, kind, attributes in owners:
        for attribute in ATTRIBUTES[kind]:
            value = attributes.get(attribute)
            if attribute == "common_causes":
                yield from (
                    _Slot(f"{c.name}.beta", attributes, attribute, c.name, c.beta) for c in value
                )
                continue
            yield _Slot(prefix + attribute, attributes, attribute, None, value)
            if isinstance(value, Law):
                given = value.parameters.get("arguments") or value.parameters
                for name in dict.fromkeys([*given, *value.parameter_names()]):
                    yield _Slot(
                        f"{prefix}{attribute}.{name}", attributes, attribute, name, given.get(name)
                    )
    for _, member, edge in graph.edges.data():
        if "copies" in edge:
            yield _Slot(f"{member}.copies", edge, "copies", None, edge["copies"])
