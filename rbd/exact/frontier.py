"""The decision diagram of an undirected network, built by sweeping a frontier across it.

A node of the diagram is the way in which the frontier's places are joined so far (Hardy, Lucet
and Limnios, "K-terminal network reliability measures with binary decision diagrams"). It is one
integer, with four bits for each slot of the frontier: the lowest slot joined to it, or a mark.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from rbd.exact.diagram import FAILED, WORKS, Diagram
from rbd.limit import Deadline, current_limits, too_many_nodes
from rbd.model.topology import Topology

Keys: TypeAlias = NDArray[np.uint64]
SLOTS = 13
_SOURCE, _TARGET, _DEAD = 13, 14, 15
_ONES = np.uint64(int("1" * SLOTS, 16))
_ALONE = np.uint64(sum(slot << 4 * slot for slot in range(SLOTS)))
_ENDS = np.array([2**63, 2**63 + 1], np.uint64)  # the keys of FAILED and WORKS


class _Move(NamedTuple):
    """A place enters the frontier (one slot), or a link joins two; then some slots leave."""

    member: int | None
    slots: tuple[int, ...]
    mark: int | None = None
    leaving: tuple[int, ...] = ()


def sweep_order(topology: Topology) -> list[str]:
    """The places that can matter, in the order that keeps the frontier narrowest of those tried."""
    graph: nx.Graph[str] = nx.Graph([link[:2] for link in topology.links if link[0] != link[1]])
    distances = nx.single_source_shortest_path_length(graph, topology.source)
    orders = [[place for place, _ in topology.junctions if place in distances]]
    for start in dict.fromkeys([topology.source, topology.target, next(reversed(distances))]):
        layers = nx.bfs_edges(
            graph, start, sort_neighbors=lambda near: sorted(near, key=graph.degree)
        )
        orders.append([start, *(place for _, place in layers)])
    orders.append(list(nx.dfs_preorder_nodes(graph, topology.source)))

    def cost(order: list[str]) -> int:
        position = {place: i for i, place in enumerate(order)}
        change = np.zeros(len(order), int)
        for place, i in position.items():
            change[i] += 1
            change[max(i, *(position[near] for near in graph[place]))] -= 1
        return sum(3 ** min(int(width), 99) for width in np.cumsum(change))

    return min(orders, key=cost)


def frontier_diagram(topology: Topology, title: str) -> Diagram | None:
    """None if the frontier is too wide. Each member must be at one place only."""
    moves = list(_moves(topology))
    if max(slot for move in moves for slot in move.slots) >= SLOTS:
        return None
    deadline = Deadline(f"the decision diagram of {title}")
    keys, size = np.array([_ALONE]), 0
    layers: list[tuple[int | None, NDArray[np.int32]]] = []
    for move in moves:
        outcomes = [_leave(outcome, move.leaving) for outcome in _decide(keys, move)]
        keys, places = _numbered(np.concatenate([_ENDS, *outcomes]))
        layers.append((move.member, places[2:].reshape(len(outcomes), -1).astype(np.int32)))
        keys, size = keys[2:], size + keys.size
        if size > current_limits().bdd_nodes:
            raise too_many_nodes(title)
        deadline.check()
    return _link(layers, keys.size)


def _moves(topology: Topology) -> Iterator[_Move]:
    position = {place: i for i, place in enumerate(sweep_order(topology))}
    links = [link for link in topology.links if link[0] != link[1] and link[0] in position]
    links.sort(key=lambda link: sorted((position[link[0]], position[link[1]]), reverse=True))
    last = {place: i for i, link in enumerate(links) for place in link[:2]}
    members = dict(topology.junctions)
    marks = {topology.source: _SOURCE, topology.target: _TARGET}
    slots: dict[str, int] = {}
    for i, (a, b, member) in enumerate(links):
        for place in (a, b):
            if place not in slots:
                slots[place] = min(set(range(len(slots) + 1)) - set(slots.values()))
                if members[place] is not None or place in marks:
                    yield _Move(members[place], (slots[place],), marks.get(place))
        joined = (slots[a], slots[b])
        yield _Move(member, joined, None, tuple(slots.pop(p) for p in (a, b) if last[p] == i))


def _decide(keys: Keys, move: _Move) -> list[Keys]:
    """The keys after the move if its member works, and, if it has one, if that fails."""
    if len(move.slots) == 1:
        (slot,) = move.slots
        works = keys if move.mark is None else _with_label(keys, slot, move.mark)
        fails = _with_label(keys, slot, _DEAD) if move.mark is None else keys * 0 + _ENDS[FAILED]
    else:
        a, b = (_label(keys, slot) for slot in move.slots)
        least, most = np.minimum(a, b), np.maximum(a, b)
        kept = np.where(most >= _SOURCE, most, least)
        change = _slots_with(keys, least + most - kept) * (least ^ most)
        works, fails = keys ^ (change * (most != _DEAD)), keys
        works[(least == _SOURCE) & (most == _TARGET)] = _ENDS[WORKS]
    return [works] if move.member is None else [works, fails]


def _leave(keys: Keys, slots: tuple[int, ...]) -> Keys:
    for slot in slots:
        label = _label(keys, slot)
        others = _slots_with(keys, label) & ~np.uint64(1 << 4 * slot)
        lowest = np.bitwise_count((others & -others) - np.uint64(1)).astype(np.uint64) >> 2
        left = _with_label(keys ^ (others * (lowest ^ label) * (label == slot)), slot, slot)
        left[(others == 0) & (label >= _SOURCE) & (label != _DEAD)] = _ENDS[FAILED]
        keys = np.where(keys >= _ENDS[0], keys, left)
    return keys


def _label(keys: Keys, slot: int) -> Keys:
    return (keys >> np.uint64(4 * slot)) & np.uint64(15)


def _with_label(keys: Keys, slot: int, label: int) -> Keys:
    return keys & ~np.uint64(15 << 4 * slot) | np.uint64(label << 4 * slot)


def _slots_with(keys: Keys, label: Keys) -> Keys:
    """A 1 in the lowest bit of each slot that has the label."""
    differs = keys ^ (label * _ONES)
    differs |= differs >> np.uint64(2)
    differs |= differs >> np.uint64(1)
    return ~differs & _ONES


def _numbered(keys: Keys) -> tuple[Keys, NDArray[np.int64]]:
    """Distinct keys, the two ends first, and each key's place among them."""
    if keys.size > 5000:
        from rbd.exact.kernels import number_keys

        return number_keys(keys)
    distinct, places = np.unique(keys, return_inverse=True)
    return np.roll(distinct, 2), (places + 2) % distinct.size


def _link(layers: list[tuple[int | None, NDArray[np.int32]]], undecided: int) -> Diagram:
    """Number the nodes from the bottom, leaving out those that decide nothing."""
    ends = np.array([FAILED, WORKS], np.int32)
    nodes = np.r_[ends, np.full(undecided, FAILED, np.int32)]
    highs, lows, starts, members = [ends], [ends], [2], []
    for member, places in reversed(layers):
        here, low = nodes[places[0]], nodes[places[-1]]
        decides = np.flatnonzero(here != low)
        if decides.size:
            highs.append(here[decides])
            lows.append(low[decides])
            here[decides] = np.arange(starts[-1], starts[-1] + decides.size)
            starts.append(starts[-1] + decides.size)
            members.append(member)
        nodes = np.concatenate([ends, here])
    high, low = np.concatenate(highs), np.concatenate(lows)
    levels = np.array(members, np.int64)
    return Diagram(high, low, np.array(starts), levels, 0 * levels, int(nodes[2]))
