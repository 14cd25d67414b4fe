"""Networks: blocks on the nodes and links of any graph."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import networkx as nx

from rbd.errors import ModelError, suggestion
from rbd.model.blocks import Block, Component, Group, check_name


class Topology(NamedTuple):
    """Where a network's members sit. A member is None at a place that never fails.

    It is a position among the members; in the graph, the ``slot`` of the edge to the member.
    """

    junctions: tuple[tuple[str, Any], ...]
    links: tuple[tuple[str, str, Any], ...]
    source: str
    target: str
    directed: bool

    def relabelled(self, labels: Mapping[Any, Any]) -> "Topology":
        """The same topology, its members replaced by their ``labels``."""
        labels = {**labels, None: None}
        return self._replace(
            junctions=tuple((place, labels[member]) for place, member in self.junctions),
            links=tuple((a, b, labels[member]) for a, b, member in self.links),
        )

    def members(self) -> list[Any]:
        """The member at each place that has one; a member may come more than once."""
        return [place[-1] for place in (*self.junctions, *self.links) if place[-1] is not None]

    def to_networkx(self, blocks: Mapping[Any, object]) -> "nx.MultiGraph[str]":
        """A graph as ``network`` takes it, given the block of each member."""
        graph: nx.MultiGraph[str] = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        for place, member in self.junctions:
            graph.add_node(place, block=blocks.get(member))
        for a, b, member in self.links:
            graph.add_edge(a, b, block=blocks.get(member))
        return graph


def network(
    graph: "nx.Graph[Any]", source: Hashable, target: Hashable, *, name: str | None = None
) -> Group:
    """A group that works while a path of working blocks leads from source to target.

    Parameters
    ----------
    graph
        Any NetworkX graph, directed or not. A node or an edge with a ``block`` attribute fails
        with that block; one without never fails.
    """
    if name is not None:
        check_name(name, "a network")
    title = f"network {name!r}" if name else "a network"
    if not isinstance(graph, nx.Graph):
        raise ModelError(f"{title} needs a NetworkX graph, not {graph!r:.80}")
    labels = _labels(graph)
    for end, role in ((source, "source"), (target, "target")):
        if end not in graph:
            hint = suggestion(end, labels.values())
            raise ModelError(f"the {role} {end!r} of {title} is not in its graph{hint}")
    if source == target:
        raise ModelError(f"{title} has {source!r} as both its source and its target")
    if not nx.has_path(graph, source, target):
        raise ModelError(f"{title} has no path from {source!r} to {target!r}")

    members: list[Component | Group] = []
    positions: dict[int, int] = {}

    def position(block: object, place: object) -> int | None:
        if block is None:
            return None
        if not isinstance(block, Block):
            raise ModelError(
                f"the block at {place!r} of {title} must be a component, a group or a system, "
                f"not {block!r:.80}"
            )
        if id(block) not in positions:
            positions[id(block)] = len(members)
            members.append(block.as_block())
        return positions[id(block)]

    junctions = tuple(
        (labels[v], position(data.get("block"), v)) for v, data in graph.nodes.items()
    )
    links = tuple(
        (labels[a], labels[b], position(data.get("block"), (a, b)))
        for a, b, data in graph.edges(data=True)
    )
    if not members:
        raise ModelError(f"{title} is empty: no node or edge has a 'block' attribute")
    topology = Topology(junctions, links, labels[source], labels[target], graph.is_directed())
    return Group("network", tuple(members), name, {"topology": topology})


def _labels(places: Iterable[Hashable]) -> dict[Hashable, str]:
    """Text for each node, so that any graph can be drawn and saved."""
    labels: dict[Hashable, str] = {}
    taken = set()
    for place in places:
        label = str(place)
        while label in taken:
            label += "'"
        taken.add(label)
        labels[place] = label
    return labels
