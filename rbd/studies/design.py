"""The cheapest redundancy that meets a target."""

import heapq
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from rbd.errors import REFUSALS, ModelError, suggestion
from rbd.laws.derived import is_memoryless
from rbd.limit import Deadline
from rbd.model.addresses import Addresses
from rbd.model.rules import Series, Standby
from rbd.model.structure import Node, Structure, above
from rbd.results import Result, Table
from rbd.support import checks
from rbd.support.walks import below
from rbd.system import System, structure_of, study_cache, using

Counts = tuple[int, ...]


@dataclass(frozen=True)
class Redundancy(Result):
    """The cheapest design that meets a target, as ``cheapest_redundancy`` gives it.

    Attributes
    ----------
    counts
        How many there are of each block that was given a cost.
    cost
        The cost of all those blocks.
    achieved
        The reliability or the availability of the design.
    system
        The design, for any further figure.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.System(rbd.Component("pump", rbd.Fixed(unreliability=0.1)))
    >>> design = rbd.cheapest_redundancy(pump, {"pump": 5}, reliability=0.995)
    >>> design.cost, round(design.system.unreliability(), 6)
    (15.0, 0.001)
    """

    counts: dict[str, int]
    cost: float
    achieved: float
    system: System = field(repr=False)

    def table(self) -> Table:
        """Give the design as a table.

        Returns
        -------
        Table
            A row for each count, then the cost and the figure that is achieved.

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.System(rbd.Component("pump", rbd.Fixed(unreliability=0.1)))
        >>> design = rbd.cheapest_redundancy(pump, {"pump": 5}, reliability=0.995)
        >>> design.table().rows[0]
        ('number of pump', 3)
        """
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
    """Find the least costly numbers of some blocks that meet a reliability or an availability.

    The search is exhaustive, with bounds, so no cheaper design within ``max_copies`` is missed.

    Parameters
    ----------
    system
        The design to start from.
    costs
        The cost of one of each block. A block is put in parallel with copies of itself; one that is
        already copied in a redundant group gets another number of copies there. A block inside
        copies is paid for in each of them, on top of the cost of the block that holds it.
    reliability
        The reliability without repair that must be reached.
    at
        The time at which it must hold, in the unit of the laws.
    availability
        The long-run availability that must be reached, in place of a reliability.
    max_copies
        The greatest number of each block to try, unless its group requires more.

    Returns
    -------
    Redundancy
        The numbers, their cost and the system that has them.

    Raises
    ------
    ModelError
        If no design meets the target. The message gives the best one.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.System(rbd.Component("pump", rbd.Fixed(unreliability=0.1)))
    >>> design = rbd.cheapest_redundancy(pump, {"pump": 5}, reliability=0.995)
    >>> design.counts, round(design.achieved, 6)
    ({'pump': 3}, 0.999)
    """
    structure = structure_of(system)
    if (reliability is None) == (availability is None):
        raise ModelError("give either a reliability or an availability to meet")
    target = checks.level(reliability if availability is None else availability, "the target")
    if not isinstance(costs, Mapping):
        raise ModelError(f"costs must map the names of blocks to their costs, not {costs!r}")
    at = None if at is None else checks.non_negative(at, "the time")
    most = checks.count(max_copies, "max_copies")
    prices = {
        _chosen_block(structure, name): checks.positive(cost, f"the cost of {name!r}")
        for name, cost in costs.items()
    }
    certain = {node for node in prices if _more_is_better(node, availability is not None)}
    nodes = sorted(prices, key=lambda node: node in certain)
    fullest = {node: max(most, _fewest(node, {})) for node in nodes}
    deadline = Deadline(
        "the search for the cheapest redundancy", "lower max_copies or vary fewer blocks"
    )
    shared = study_cache(system)
    shortfalls: dict[Counts, float] = {}

    def chosen(counts: Counts) -> dict[Node, int]:
        return dict(zip(nodes, counts, strict=True))

    def figure(design: System, of_failure: bool = False) -> float:
        if availability is None:
            return design.unreliability(at) if of_failure else design.reliability(at)
        steady = design.steady_state()
        return steady.unavailability if of_failure else steady.availability

    def is_enough(counts: Counts) -> bool:
        numbers = chosen(counts)
        if any(count < _fewest(node, numbers) for node, count in numbers.items()):
            return False
        if counts not in shortfalls:
            # Of the two tails, the smaller one has the digits.
            design = using(shared, _with_counts(system, numbers))
            shortfalls[counts] = (
                figure(design, of_failure=True) if target > 0.5 else -figure(design)
            )
        allowed = 1 - target if target > 0.5 else -target
        return shortfalls[counts] <= allowed + 1e-12 * abs(allowed)

    def cost_of(counts: Counts) -> float:
        numbers = chosen(counts)
        return sum(price * _total(node, numbers) for node, price in prices.items())

    fewest = tuple(_fewest(node, fullest) for node in nodes)
    uncertain = len(nodes) - len(certain)
    found = _search(fewest, tuple(fullest.values()), uncertain, cost_of, is_enough, deadline)
    best = found
    if best is None:
        best = min(shortfalls, key=lambda counts: (shortfalls[counts], cost_of(counts)))
    numbers = chosen(best)
    design = using(shared, _with_counts(system, numbers))
    achieved = figure(design)
    counts = {node.key: numbers[node] for node in prices}
    if found is None:
        listed = ", ".join(f"{count} of {name!r}" for name, count in counts.items())
        raise ModelError(
            f"no design meets the target: the best, with {listed or 'nothing to vary'}, "
            f"reaches {achieved:.9g}"
        )
    return Redundancy(counts, cost_of(best), achieved, design)


def _search(
    fewest: Counts,
    fullest: Counts,
    uncertain: int,
    cost_of: Callable[[Counts], float],
    is_enough: Callable[[Counts], bool],
    deadline: Deadline,
) -> Counts | None:
    """The cheapest counts that are enough, by settling one count after another, cheapest first.

    Every value of the first ``uncertain`` counts is tried. Of the others more is never worse, so
    what is not enough with the most of them is dropped.
    """

    @cache
    def may_be_enough(counts: Counts) -> bool:
        deadline.check()
        try:
            return is_enough(counts)
        except REFUSALS:
            return True  # a design too large to solve rules out nothing, and may not be needed

    queue = [(cost_of(fewest), fewest, 0)]
    while queue:
        deadline.check()
        _, counts, settled = heapq.heappop(queue)
        if settled == len(counts):
            if is_enough(counts):
                return counts
            continue
        ceiling = counts[:settled] + fullest[settled:]
        if settled >= uncertain and not may_be_enough(ceiling):
            continue
        for i in range(settled, len(counts)) if settled == uncertain else ():
            while not may_be_enough(_replaced(ceiling, i, counts[i])):
                counts = _replaced(counts, i, counts[i] + 1)
        for count in range(counts[settled], fullest[settled] + 1):
            child = _replaced(counts, settled, count)
            heapq.heappush(queue, (cost_of(child), child, settled + 1))
    return None


def _replaced(counts: Counts, position: int, count: int) -> Counts:
    return (*counts[:position], count, *counts[position + 1 :])


def _chosen_block(structure: Structure, name: str) -> Node:
    """The block of this name, if its number can be chosen."""
    if name not in structure.by_key:
        raise ModelError(f"there is no block {name!r}{suggestion(name, structure.by_key)}")
    node, addresses = structure.by_key[name], Addresses(structure)
    if node.copies and isinstance(node.parents[0].rule, Series):
        raise ModelError(f"the copies of {name!r} are in series, so more of them is no redundancy")
    namesakes = [other for other in structure.nodes if node.name and other.name == node.name]
    if any(
        other.parents == node.parents
        or (
            type(other.declared) is type(node.declared)
            and addresses.place(other) == addresses.place(node)
        )
        for other in namesakes
        if other is not node
    ):
        raise ModelError(f"the copies of {name!r} differ, so their number cannot be chosen")
    inside = set(below(node))
    if any(not inside.issuperset(part.parents) for part in inside - {node}):
        raise ModelError(f"{name!r} shares parts with other groups, so it cannot be copied")
    return node


def _fewest(node: Node, numbers: Mapping[Node, int]) -> int:
    """How many copies its group requires, beside these numbers of the other members."""
    if not node.copies:
        return 1
    group = node.parents[0]
    others = [member for member in group.members if member is not node]
    present = sum(numbers.get(other, other.copies) if other.copies else 1 for other in others)
    return max(1, group.required - present)


def _total(node: Node, numbers: Mapping[Node, int], within: Node | None = None) -> int:
    """How many of a block a design has in all, or in one of a group above it."""
    factors = []
    # Nothing inside a copied or chosen block is shared with the outside, so any way up will do.
    while node is not within and node.parents:
        factors.append(numbers.get(node, node.count))
        node = node.parents[0]
    return math.prod(factors)


def _more_is_better(node: Node, with_repair: bool) -> bool:
    """Whether one more of a block certainly does no harm, whatever the other numbers are.

    It is so where the new copy changes nothing in the lives of the other parts, or only lets the
    reserves behind it wait longer. It is not where it raises the load that survivors take on,
    needs one more take-over that may fail, takes a crew, or keeps a halting system running.
    """
    parts = [part.behaviour for part in below(node) if not part.members]
    if (
        any(own.spares or any(test.staggered for test in own.tests) for own in parts)
        and with_repair
    ):
        return False  # it takes spares from the others, or moves their tests
    struck = [part for part in below(node) if part.causes]
    causes = (cause for part in struck for cause in part.causes)
    if any(
        c.declared.beta is None or any(m.behaviour.life != c.law for m in c.members) for c in causes
    ):
        return False  # the shocks depend on how many members there are
    if with_repair and not all(is_memoryless(part.behaviour.life) for part in struck):
        return False  # the shock follows the members' ages
    return all(_gains_from_more(group, with_repair) for group in above(node)[1:])


def _gains_from_more(group: Node, with_repair: bool) -> bool:
    if isinstance(group.rule, Standby):
        parts = (part for part in below(group) if part is not group)
        is_entangled = any(part.causes or len(part.parents) > 1 for part in parts)
        is_plain = group.rule == Standby(group.rule.required, group.rule.dormancy)
        return is_plain and not with_repair and not is_entangled
    return (
        group.rule.is_static and group.rule.is_coherent and not (with_repair and group.has_policy)
    )


def _with_counts(system: System, numbers: Mapping[Node, int]) -> System:
    structure = structure_of(system)
    graph: Any = system.graph.copy()
    for node, count in numbers.items():
        if node.copies:
            graph.edges[node.parents[0].key, node.key]["copies"] = count
        elif count > 1:
            _put_in_parallel(graph, node.key, count)
    for cause in structure.causes:
        if sum(_total(member, numbers, cause.system) for member in cause.members) < 2:
            # A lone member keeps the whole of its hazard, as it does with no common cause.
            is_top = cause.system is structure.root
            options = graph.graph if is_top else graph.nodes[cause.system.key]
            options["common_causes"] = [c for c in options["common_causes"] if c.name != cause.name]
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
