"""The cheapest redundancy that meets a target."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import networkx as nx

from rbd import checks
from rbd.errors import ModelError, suggestion
from rbd.exact.plan import reusing_diagrams
from rbd.limit import Deadline
from rbd.results import Result, Table
from rbd.system import System, structure_of


@dataclass(frozen=True)
class Redundancy(Result):
    """How many of each block, their cost, and the reliability or availability that they give."""

    counts: dict[str, int]
    cost: float
    achieved: float
    system: System = field(repr=False)

    def table(self) -> Table:
        rows: list[tuple[str, Any]] = [
            (f"number of {name}", count) for name, count in self.counts.items()
        ]
        return Table(("figure", "value"), [*rows, ("cost", self.cost), ("achieved", self.achieved)])


def cheapest_redundancy(
    system: System,
    costs: Mapping[str, float],
    *,
    reliability: float | None = None,
    at: float | None = None,
    availability: float | None = None,
    max_copies: int = 6,
) -> Redundancy:
    """The least costly numbers of some blocks that give a reliability ``at`` a time, or an
    availability in the long run. The search is exhaustive, with bounds.

    Parameters
    ----------
    costs
        The cost of one of each block. A block is put in parallel with copies of itself; one that
        is already copied in a redundant group gets another number of copies there.
    """
    structure = structure_of(system)
    if (reliability is None) == (availability is None):
        raise ModelError("give either a reliability or an availability to meet")
    allowed = 1 - checks.level(reliability if availability is None else availability, "the target")
    if not isinstance(costs, Mapping):
        raise ModelError(f"costs must map the names of blocks to their costs, not {costs!r}")
    at = None if at is None else checks.non_negative(at, "the time")
    most = checks.count(max_copies, "max_copies")
    prices = [checks.positive(cost, f"the cost of {name!r}") for name, cost in costs.items()]
    for name in costs:
        if name not in structure.by_key:
            raise ModelError(f"there is no block {name!r}{suggestion(name, structure.by_key)}")
    nodes = [structure.by_key[name] for name in costs]
    prices = [
        price * node.copies_within() / node.count for price, node in zip(prices, nodes, strict=True)
    ]
    fewest = [
        max(1, n.parents[0].required - n.parents[0].size + n.count) if n.copies else 1
        for n in nodes
    ]
    deadline = Deadline(
        "the search for the cheapest redundancy", "lower max_copies or vary fewer blocks"
    )
    # One more part can take a crew from another, so with crews more is not always better.
    more_is_better = availability is None or not any(s.options["crews"] for s in structure.systems)

    @cache
    def risk(counts: tuple[int, ...]) -> float:
        deadline.check()
        design = _with_counts(system, dict(zip(costs, counts, strict=True)))
        return (
            design.unreliability(at)
            if availability is None
            else design.steady_state().unavailability
        )

    def is_enough(counts: tuple[int, ...]) -> bool:
        return risk(counts) <= allowed * (1 + 1e-12)

    def cost_of(counts: tuple[int, ...]) -> float:
        return sum(p * n for p, n in zip(prices, counts, strict=True))

    fullest = tuple(max(most, least) for least in fewest)
    best: tuple[int, ...] | None = None
    with reusing_diagrams():
        for i in range(len(nodes) if more_is_better else 0):
            while fewest[i] < fullest[i] and not is_enough(
                (*fullest[:i], fewest[i], *fullest[i + 1 :])
            ):
                fewest[i] += 1
        stack: list[tuple[int, ...]] = [()]
        while stack:
            chosen = stack.pop()
            if best is not None and cost_of((*chosen, *fewest[len(chosen) :])) >= cost_of(best):
                continue
            is_whole = len(chosen) == len(nodes)
            if (more_is_better or is_whole) and not is_enough((*chosen, *fullest[len(chosen) :])):
                continue
            if is_whole:
                best = chosen
            else:
                stack += [
                    (*chosen, n) for n in range(fullest[len(chosen)], fewest[len(chosen)] - 1, -1)
                ]
        if best is None:
            raise ModelError(
                "no design meets the target: "
                f"with {most} of each block it reaches {1 - risk(fullest):.9g}"
            )
    counts = dict(zip(costs, best, strict=True))
    return Redundancy(counts, cost_of(best), 1 - risk(best), _with_counts(system, counts))


def _with_counts(system: System, counts: dict[str, int]) -> System:
    graph: Any = system.graph.copy()
    for name, count in counts.items():
        node = structure_of(system).by_key[name]
        if node.copies and node.parents[0].kind == "series":
            raise ModelError(
                f"the copies of {name!r} are in series, so more of them is no redundancy"
            )
        if sum(other.name == node.name for other in node.parents[0].members) > 1 and node.name:
            raise ModelError(f"the copies of {name!r} differ, so their number cannot be chosen")
        inside = nx.descendants(graph, name)
        if any(set(graph.predecessors(key)) - inside - {name} for key in inside):
            raise ModelError(f"{name!r} shares parts with other groups, so it cannot be copied")
        if node.copies:
            graph.edges[next(graph.predecessors(name)), name]["copies"] = count
        elif count > 1:
            _put_in_parallel(graph, name, count)
    return System.from_graph(graph)


def _put_in_parallel(graph: Any, name: str, count: int) -> None:
    wrapper = f"parallel#{len(graph) + 1}"
    while wrapper in graph:
        wrapper += "0"
    graph.add_node(wrapper, kind="parallel", name=None)
    for group in list(graph.predecessors(name)):
        edges = list(graph.out_edges(group, data=True))
        graph.remove_edges_from(edges)  # and add them again, to keep the order of members
        graph.add_edges_from(
            (group, wrapper if key == name else key, data) for _, key, data in edges
        )
    graph.add_edge(wrapper, name, copies=count)
