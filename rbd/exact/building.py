"""The decision diagram of an entangled module."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from rbd.exact.diagram import Diagram
from rbd.exact.frontier import frontier_diagram, sweep_order
from rbd.exact.manager import flatten, with_manager
from rbd.limit import Deadline, current_limits, too_many_nodes
from rbd.model.topology import Topology
from rbd.support.walks import Call, unwind

# A gate: how many members must work, or else a topology; and each member with its count.
# Members are numbered with the module's variables first, then its gates; the last is the top.
Rule: TypeAlias = tuple[int | Topology, tuple[tuple[int, int], ...]]
Shape: TypeAlias = Sequence[Rule]

_SECONDS_PER_NODE = 1e-6


def build_diagram(shape: Shape, variables: int, title: str) -> Diagram:
    """No one order of variables suits every structure, so several are tried, with a capacity
    that grows until one of them fits."""
    topology, members = shape[-1]
    if len(shape) == 1 and isinstance(topology, Topology) and not topology.directed:
        topology = topology.relabelled(dict(enumerate(member for member, _ in members)))
        if len(topology.members()) == variables and (swept := frontier_diagram(topology, title)):
            return swept
    counts = {member: count for _, listed in shape for member, count in listed}
    size = sum(counts[variable] for variable in range(variables))
    most = current_limits().bdd_nodes
    if size > min(most, 500_000):
        raise too_many_nodes(title)
    deadline = Deadline(f"the decision diagram of {title}")
    capacity = max(1 << (14 if size < 40 else 19 if size < 120 else 22), 16 * size)
    while True:
        for order in dict.fromkeys(map(tuple, _orders(shape, variables))):
            places = [(variable, copy) for variable in order for copy in range(counts[variable])]
            patience = capacity * _SECONDS_PER_NODE if capacity < most else math.inf
            work = partial(_compile, shape, variables, places, _checker(deadline, patience))
            try:
                return with_manager(BDDManager, size, min(capacity, most), work, deadline)
            except DDMemoryError:
                if capacity >= most:
                    raise too_many_nodes(title) from None
        capacity *= 8


def _checker(deadline: Deadline, patience: float) -> Callable[[], None]:
    """A manager that is too small may never fill up, but only crawl as its cache overflows."""
    end = time.monotonic() + patience

    def check() -> None:
        deadline.check()
        if time.monotonic() > end:
            raise DDMemoryError

    return check


def _orders(shape: Shape, variables: int) -> Iterator[list[int]]:
    """Depth-first orders, which keep the variables of a gate together."""
    weight, depth, uses = [1] * variables, [0] * variables, [0] * (variables + len(shape))
    for _, members in shape:
        weight.append(sum(weight[member] for member, _ in members))
        depth.append(1 + max(depth[member] for member, _ in members))
        for member, _ in members:
            uses[member] += 1
    preferences: list[Callable[[int], Any]] = [
        lambda member: (-uses[member], -weight[member]),
        lambda member: -weight[member],
        lambda member: (member >= variables, -uses[member]),
    ]
    if depth[-1] > 100:  # with the deepest variables on top, each gate would copy the diagram
        preferences.reverse()
    return (_depth_first(shape, variables, preference) for preference in preferences)


def _depth_first(shape: Shape, variables: int, preference: Callable[[int], Any]) -> list[int]:
    seen: dict[int, None] = {}

    def visit(gate: int) -> Call[None]:
        rule, listed = shape[gate - variables]
        members = [member for member, _ in listed]
        if isinstance(rule, Topology):
            members = [members[position] for position in _along(rule)]
        else:
            members.sort(key=preference)
        for member in members:
            if member not in seen:
                seen[member] = None
                if member >= variables:
                    yield visit(member)

    unwind(visit(variables + len(shape) - 1))
    return [member for member in seen if member < variables]


def _along(topology: Topology) -> list[int]:
    """A network's members in the order of a sweep."""
    position = {place: i for i, place in enumerate(sweep_order(topology))}
    places = [*((place, place, member) for place, member in topology.junctions), *topology.links]
    places.sort(key=lambda place: sorted((position.get(end, 0) for end in place[:2]), reverse=True))
    return [place[-1] for place in places if place[-1] is not None]


def _compile(
    shape: Shape,
    variables: int,
    places: list[tuple[int, int]],
    check: Callable[[], None],
    manager: Any,
) -> Diagram:
    functions: list[list[Any]] = [[] for _ in range(variables)]
    for level, (variable, _) in enumerate(places):
        functions[variable].append(manager.var(level))
    last_use = {member: gate for gate, (_, listed) in enumerate(shape) for member, _ in listed}
    for gate, (rule, members) in enumerate(shape):
        inputs = [function for member, _ in members for function in functions[member]]
        if isinstance(rule, Topology):
            functions.append([_connected(rule, inputs, manager, check)])
        else:
            functions.append([_at_least(rule, inputs, manager, check)])
        for member, _ in members:
            if last_use[member] == gate:
                functions[member] = []
    return flatten(functions[-1][0], *np.array(places).T)


def _at_least(required: int, inputs: list[Any], manager: Any, check: Callable[[], None]) -> Any:
    """From the lowest input up, so that each step adds to the top of what is there."""
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    enough = {0: manager.true()}  # by how many of the inputs so far must work
    never = manager.false()
    for seen, function in enumerate(inputs, 1):
        for needed in range(min(seen, required), max(0, required - len(inputs) + seen - 1), -1):
            enough[needed] = function.ite(enough[needed - 1], enough.get(needed, never))
            check()
    return enough[required]


def _connected(
    topology: Topology, inputs: list[Any], manager: Any, check: Callable[[], None]
) -> Any:
    """Take the places out one by one, from the bottom of the diagram, joining their neighbours."""
    sound: dict[int | None, Any] = dict(enumerate(inputs))
    sound[None], never = manager.true(), manager.false()
    passable = {place: sound[member] for place, member in topology.junctions}
    source, target = topology.source, topology.target
    ways: nx.DiGraph[str] = nx.DiGraph()
    ways.add_nodes_from(passable)

    def join(a: str, b: str, way: Any) -> None:
        if a not in (b, target) and b != source:
            ways.add_edge(a, b, open=ways.get_edge_data(a, b, {"open": never})["open"] | way)
            check()

    for a, b, member in topology.links:
        join(a, b, sound[member])
        if not topology.directed:
            join(b, a, sound[member])
    for place in reversed(sweep_order(topology)):
        if place not in (source, target):
            for a, entering in ways.pred[place].items():
                through = entering["open"] & passable[place]
                for b, leaving in ways.succ[place].items():
                    join(a, b, through & leaving["open"] if a != b else never)
            ways.remove_node(place)
    return passable[source] & passable[target] & ways.edges[source, target]["open"]
