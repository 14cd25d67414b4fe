"""What works, what is in service and how fast it ages, for a batch of states."""

from typing import Any

import numpy as np

from rbd.markov.fields import Fields, States
from rbd.model.unfolded import Item
from rbd.support.checks import Array, Indices, Mask


def working(fields: Fields, states: States) -> list[Any]:
    """For each item, how many of it work."""
    up: list[Any] = []
    for item in fields.model.items:
        up.append(_works(item, fields, states, up))
    return up


def speeds(fields: Fields, states: States, up: list[Any]) -> list[Any]:
    """How fast each item ages. One that serves in several places ages at the greatest speed.

    Counted parts in a standby group get the group's speed, which is that of those in service.
    """
    speed: list[Any] = [None] * len(up)
    speed[-1] = 1.0
    for group in reversed(fields.model.items):
        options = group.gate.node.options
        overload = 1.0
        if group.gate.kind == "load_sharing":
            left = np.maximum(_total(up[unit.index] for unit in group.members), 1)
            overload = (group.gate.size / left) ** options["exponent"]
        for position, unit in enumerate(group.members):
            own = speed[group.index]
            if group.gate.kind == "load_sharing":
                own = own * np.where(up[unit.index], overload, 1.0)
            elif group.gate.kind == "standby" and unit.size == 1:
                own = own * np.where(states[fields.duty[group][position]], 1.0, options["dormancy"])
            other = speed[unit.index]
            speed[unit.index] = own if other is None else np.maximum(own, other)
    for part in fields.model.parts:
        if part.gate.kind == "cause":
            speed[part.index] = 1.0
    return speed


def put_in_service(fields: Fields, states: States) -> None:
    """At the start, the first sound units of each standby group are in service."""
    up: list[Any] = []
    for item in fields.model.items:
        if item in fields.duty:
            sound = [up[unit.index] for unit in item.members]
            _take_over(
                states, fields.duty[item], sound, np.full(states.shape[1], item.gate.required)
            )
        up.append(_works(item, fields, states, up))


def settle(fields: Fields, before: States, after: States) -> tuple[States, Indices, Array]:
    """Make the take-overs that a change calls for.

    Returns the settled states, the state of ``before`` that each came from, and its probability:
    a switch that may fail makes several of one.
    """
    origin, chance = np.arange(after.shape[1]), np.ones(after.shape[1])
    if not fields.duty:
        return after, origin, chance
    was_up = working(fields, before)
    up: list[Any] = []
    for item in fields.model.items:
        if item in fields.duty:
            duty, switch = fields.duty[item], item.gate.node.options["switch"]
            sound = [up[unit.index] for unit in item.members]
            after[duty] = np.minimum(after[duty], sound)
            lost = before[duty].sum(axis=0)[origin] - after[duty].sum(axis=0)
            restored = [np.maximum(up[u.index] - was_up[u.index][origin], 0) for u in item.members]
            vacant = item.gate.required - after[duty].sum(axis=0) - lost
            _take_over(after, duty, list(after[duty] + restored), vacant)
            if switch == 1:
                _take_over(after, duty, sound, lost)
            for attempt in range(0 if switch == 1 else lost.max(initial=0)):
                tries = (lost > attempt) & (np.sum(sound, axis=0) > after[duty].sum(axis=0))
                kept = np.r_[np.arange(tries.size), np.flatnonzero(tries)]
                works = np.arange(kept.size) >= tries.size
                after, origin, lost = after[:, kept], origin[kept], lost[kept]
                chance = chance[kept] * np.where(
                    works, switch, np.where(tries[kept], 1 - switch, 1)
                )
                up = [count[kept] for count in up]
                sound = [up[unit.index] for unit in item.members]
                _take_over(after, duty, sound, works.astype(int))
        up.append(_works(item, fields, after, up))
    return after[:, chance > 0], origin[chance > 0], chance[chance > 0]


def _take_over(states: States, duty: list[int], sound: list[Any], wanted: Any) -> None:
    for field, count in zip(duty, sound, strict=True):
        taken = np.minimum(count - states[field], wanted)
        states[field] += taken
        wanted = wanted - taken


def _total(counts: Any) -> Any:
    return sum(counts, np.int32(0))


def _works(item: Item, fields: Fields, states: States, up: list[Any]) -> Any:
    if not item.members:
        return item.size - states[fields.parts[item].failed]
    members = [up[member.index] for member in item.members]
    if item.gate.kind == "network":
        return connected(item, members).view(np.int8)
    serving = states[fields.duty[item]] if item in fields.duty else members
    return (_total(serving) >= item.gate.required).view(np.int8)


def connected(network: Item, members: list[Any]) -> Mask:
    topology = network.gate.node.options["topology"]
    sound: dict[int | None, Mask] = dict(enumerate(member > 0 for member in members))
    sound[None] = np.ones(members[0].size, bool)
    passable = {place: sound[member] for place, member in topology.junctions}
    reached = {place: np.zeros(members[0].size, bool) for place in passable}
    reached[topology.source] = passable[topology.source].copy()
    arcs = [*topology.links, *((b, a, m) for a, b, m in topology.links if not topology.directed)]
    spreading = True
    while spreading:
        spreading = False
        for a, b, member in arcs:
            new = reached[a] & sound[member] & passable[b] & ~reached[b]
            reached[b] |= new
            spreading |= bool(new.any())
    return reached[topology.target]
