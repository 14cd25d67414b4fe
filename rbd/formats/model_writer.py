"""A system as the data of a model file."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rbd.formats.documents import Inline
from rbd.formats.laws import law_to_data
from rbd.laws.base import Law
from rbd.model.network import Topology
from rbd.model.rebuild import ATTRIBUTES
from rbd.model.structure import Node, Structure

FORMAT = 1
_DEFAULTS = {
    "required": 1,
    "dormancy": 0,
    "switch": 1,
    "exponent": 1,
    "queue": "fifo",
    "fails_while_down": True,
    "common_causes": (),
}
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
            components[node.key] = Inline(renamed | _options(node, laws))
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
        **_options(structure.root, laws),
        "laws": {name: Inline(law_to_data(law)) for law, name in laws.items()},
        "components": components,
        "blocks": blocks,
        "system": written[structure.root.members[0]],
    }
    return {
        "format": FORMAT,
        **{key: value for key, value in sections.items() if value not in (None, {})},
    }


def causes_to_data(causes: Any) -> dict[str, Any]:
    return {cause.name: Inline(members=list(cause.members), beta=cause.beta) for cause in causes}


def _shared_laws(structure: Structure) -> dict[Law, str]:
    names: dict[Law, str] = {}
    for role in ("life", "repair"):
        uses = Counter(node.options[role] for node in structure.components if node.options[role])
        shared = [law for law, count in uses.items() if count > 1 and law not in names]
        names |= {law: f"{role}_{number}" for number, law in enumerate(shared, 1)}
    return names


def _options(node: Node, laws: Mapping[Law, str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for key in ATTRIBUTES[node.kind]:
        value = node.options.get(key)
        if isinstance(value, Law):
            options[key] = laws.get(value) or Inline(law_to_data(value))
        elif value is not None and value != _DEFAULTS.get(key):
            options[key] = causes_to_data(value) if key == "common_causes" else value
    return options


def _group(node: Node, members: list[Any]) -> dict[str, Any]:
    if node.kind != "network":
        return Inline(
            {node.kind: members[0] if node.kind == "system" else members} | _options(node, {})
        )
    topology: Topology = node.options["topology"].relabelled(dict(enumerate(members)))
    links = [
        Inline({"from": a, "to": b} | ({} if member is None else {"block": member}))
        for a, b, member in topology.links
    ]
    ends = {"source": topology.source, "target": topology.target, "directed": topology.directed}
    return {"network": links, "nodes": Inline(topology.junctions), **ends}
