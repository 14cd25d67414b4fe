"""The shape of a network."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx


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
