"""A system as the data of a model file."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rbd.formats.documents import Inline
from rbd.formats.values import law_to_data, record_to_data
from rbd.laws.base import Law
from rbd.model.behaviour import Behaviour
from rbd.model.fields import declared, set_fields
from rbd.model.rules import Network
from rbd.model.structure import Node, Structure

FORMAT = 1
_MOST_INLINE_DEPTH = 4


def to_data(structure: Structure) -> dict[str, Any]:
    """Groups with no name are written in place. A law that is used again is written once."""
    laws = _shared_laws(structure)
    components: dict[str, Any] = {}
    blocks: dict[str, Any] = {}
    written: dict[Node, Any] = {}
    depths: dict[Node, int] = {}
    for node in structure.nodes[:-1]:
        renamed = {"name": node.name} if node.name != node.key else {}
        written[node], depths[node] = node.key, 0
        if not node.members:
            components[node.key] = Inline(renamed | _component(node.behaviour, laws))
            continue
        members = [
            Inline(copies=m.copies, of=written[m]) if m.copies else written[m] for m in node.members
        ]
        group = _group(node, members)
        depth = 1 + max(depths[member] for member in node.members)
        if node.name is None and len(node.parents) == 1 and depth <= _MOST_INLINE_DEPTH:
            written[node], depths[node] = group, depth
        else:
            blocks[node.key] = type(group)(group | renamed)
    sections = {
        "name": structure.root.name,
        **record_to_data(structure.root.rule),
        "laws": {name: Inline(law_to_data(law)) for law, name in laws.items()},
        "components": components,
        "blocks": blocks,
        "system": written[structure.root.members[0]],
    }
    return {
        "format": FORMAT,
        **{key: value for key, value in sections.items() if value not in (None, {})},
    }


def _shared_laws(structure: Structure) -> dict[Law, str]:
    names: dict[Law, str] = {}
    for role in (name for name, field in declared(Behaviour).items() if field.kind is Law):
        uses = Counter(getattr(node.behaviour, role) for node in structure.components)
        shared = [law for law, count in uses.items() if law and count > 1 and law not in names]
        names |= {law: f"{role}_{number}" for number, law in enumerate(shared, 1)}
    return names


def _component(behaviour: Behaviour, laws: Mapping[Law, str]) -> dict[str, Any]:
    named = {f.name: laws[law] for f, law in set_fields(behaviour) if f.kind is Law and law in laws}
    return record_to_data(behaviour) | named


def _group(node: Node, members: list[Any]) -> dict[str, Any]:
    rule = node.rule
    if not isinstance(rule, Network):
        return Inline({rule.kind: members[0] if node.is_system else members} | record_to_data(rule))
    topology = rule.topology.relabelled(dict(enumerate(members)))
    links = [
        Inline({"from": a, "to": b} | ({} if member is None else {"block": member}))
        for a, b, member in topology.links
    ]
    ends = {"source": topology.source, "target": topology.target, "directed": topology.directed}
    return {"network": links, "nodes": Inline(topology.junctions), **ends}
