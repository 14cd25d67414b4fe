"""A graph, perhaps edited by hand, back to blocks. The blocks' own checks validate it."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from rbd.errors import ModelError, suggestion
from rbd.model.behaviour import Behaviour
from rbd.model.blocks import Component, Group, Member, copies, make_group, system_group
from rbd.model.fields import declared
from rbd.model.network import network
from rbd.model.rules import RULES, Network, Policy, Rule
from rbd.model.topology import Topology

KINDS: dict[str, type[Behaviour | Rule]] = {Behaviour.kind: Behaviour, **RULES}
# Close to the names of fields, but far more likely to be data that users hang on a graph.
_EVERYDAY_WORDS = ("cost", "test", "spare", "time")


def rebuild(graph: "nx.DiGraph[Any]") -> Group:
    """The system that a graph describes."""
    if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
        raise ModelError(f"a system's graph must be a networkx.DiGraph, not {graph!r:.80}")
    try:
        order = list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible:
        cycle = [edge[0] for edge in nx.find_cycle(graph)]
        path = " -> ".join(map(repr, [*cycle, cycle[0]]))
        raise ModelError(f"a group contains itself, a cycle: {path}") from None
    roots = [node for node, degree in graph.in_degree() if not degree]
    if len(roots) != 1:
        raise ModelError(
            f"the graph needs one top node that is in no group, but has {roots[:8]}; "
            "link or remove the others"
        )
    if len({str(node) for node in graph}) < len(graph):
        raise ModelError("two nodes of the graph have the same name as text, as 1 and '1' do")
    built: dict[Hashable, Component | Group] = {}
    for node in reversed(order):
        members: dict[Hashable, Member] = {}
        for member, edge in graph.adj[node].items():
            _refuse_unknown(edge, ("copies", "slot"), f"the edge from {node!r} to {member!r}")
            place = edge.get("slot") if graph.nodes[node].get("kind") == Network.kind else member
            if not isinstance(place, Hashable) or place is None or place in members:
                raise ModelError(
                    f"the edge from network {node!r} to {member!r} needs a 'slot' of its own"
                )
            count = edge.get("copies")
            members[place] = built[member] if count is None else copies(built[member], count)
        built[node] = _block(node, graph.nodes[node], members)
    _refuse_unknown(graph.graph, ("name", *declared(Policy)), "the graph")
    settings = {key: graph.graph[key] for key in declared(Policy) if key in graph.graph}
    return system_group(built[roots[0]], graph.graph.get("name") or None, **settings)


def _block(
    key: Hashable, attributes: Mapping[str, Any], members: Mapping[Hashable, Member]
) -> Component | Group:
    """The block of one node, given the blocks of its members by their keys."""
    kind = attributes.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise ModelError(
            f"node {key!r} needs a kind from {', '.join(KINDS)}, not {kind!r}"
            f"{suggestion(kind, KINDS)}"
        )
    fields = declared(KINDS[kind])
    _refuse_unknown(attributes, ("kind", "name", *fields), f"{kind} {key!r}")
    values = {name: attributes[name] for name in fields if name in attributes}
    for field in fields.values():
        if field.is_required and field.name not in values:
            raise ModelError(f"{kind} {key!r} needs the attribute {field.name!r}")
    name = _name(str(key), attributes)
    if kind not in RULES:
        if members:
            raise ModelError(f"component {key!r} cannot have members: {list(members)}")
        return Component(name or str(key), **values)
    try:
        return group_of(RULES[kind], name, values, members)
    except ModelError as error:
        if name is not None:
            raise
        raise ModelError(f"node {key!r}: {error}") from None


def group_of(
    cls: type[Rule], name: str | None, values: dict[str, Any], members: Mapping[Hashable, Member]
) -> Group:
    if cls is Policy:
        if len(members) != 1:
            raise ModelError(f"system {name!r} needs one member, not {len(members)}")
        return system_group(next(iter(members.values())), name, **values)
    if cls is not Network:
        return make_group(cls, members.values(), name, **values)
    topology = values["topology"]
    if not isinstance(topology, Topology):
        raise ModelError(f"the topology of network {name!r} must come from rbd.network()")
    if stray := set(topology.members()) ^ set(members):
        raise ModelError(
            f"network {name!r} and its topology disagree on the slots {sorted(map(str, stray))}"
        )
    return network(topology.to_networkx(members), topology.source, topology.target, name=name)


def _name(key: str, attributes: Mapping[str, Any]) -> str | None:
    """The attribute counts only while the key is the one made for it: a new key is a new name."""
    name = attributes.get("name", key)
    stem = attributes["kind"] if name is None else name
    return name if key.rpartition("#")[0] == stem else key


def _refuse_unknown(attributes: Mapping[str, Any], known: tuple[str, ...], owner: str) -> None:
    """Users may hang their own data on a graph, but a near miss would be ignored in silence."""
    for key in attributes:
        if key not in known and str(key).casefold() not in _EVERYDAY_WORDS:
            hint = suggestion(key, (name for name in known if len(name) > 4), cutoff=0.7)
            if (
                hint
                or key in ("copies", "count")
                or any(key in declared(c) for c in KINDS.values())
            ):
                raise ModelError(f"{owner} cannot have the attribute {key!r}{hint}")
