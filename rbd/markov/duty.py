"""What works, what is in service and how fast it ages, for a batch of states."""

from typing import Any, assert_never

import numpy as np

from rbd.markov.fields import Fields, States
from rbd.model.gates import Part, Shock, Vote
from rbd.model.rules import LoadSharing, Network, Policy, Standby
from rbd.model.topology import Topology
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
        for unit, factor in zip(group.members, _factors(group, fields, states, up), strict=True):
            own = speed[group.index] * factor
            other = speed[unit.index]
            speed[unit.index] = own if other is None else np.maximum(own, other)
    for part in fields.model.parts:
        if isinstance(part.gate.rule, Shock):
            speed[part.index] = 1.0
    return speed


def _factors(group: Item, fields: Fields, states: States, up: list[Any]) -> list[Any]:
    """How fast each member ages beside its group."""
    match rule := group.gate.rule:
        case Part() | Shock() | Vote() | Network() | Policy():
            return [1.0] * len(group.members)
        case LoadSharing():
            left = np.maximum(_total(up[unit.index] for unit in group.members), 1)
            overload = (group.gate.size / left) ** rule.exponent
            return [np.where(up[unit.index], overload, 1.0) for unit in group.members]
        case Standby():
            return [
                np.where(states[on_duty], 1.0, rule.dormancy) if unit.size == 1 else 1.0
                for unit, on_duty in zip(group.members, fields.duty[group], strict=True)
            ]
        case _:
            assert_never(rule)


def put_in_service(fields: Fields, states: States) -> None:
    """At the start, the first sound units of each standby group are in service."""
    up: list[Any] = []
    for item in fields.model.items:
        if isinstance(rule := item.gate.rule, Standby):
            sound = [up[unit.index] for unit in item.members]
            _take_over(states, fields.duty[item], sound, np.full(states.shape[1], rule.required))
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
        if isinstance(rule := item.gate.rule, Standby):
            duty, switch = fields.duty[item], rule.switch
            sound = [up[unit.index] for unit in item.members]
            after[duty] = np.minimum(after[duty], sound)
            lost = before[duty].sum(axis=0)[origin] - after[duty].sum(axis=0)
            restored = [np.maximum(up[u.index] - was_up[u.index][origin], 0) for u in item.members]
            vacant = rule.required - after[duty].sum(axis=0) - lost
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
    members = [up[member.index] for member in item.members]
    match rule := item.gate.rule:
        case Part() | Shock():
            return item.size - states[fields.parts[item].failed]
        case Network():
            return connected(rule.topology, members).view(np.int8)
        case Standby():
            return (_total(states[fields.duty[item]]) >= rule.required).view(np.int8)
        case Vote() | LoadSharing() | Policy():
            return (_total(members) >= item.gate.required).view(np.int8)
        case _:
            assert_never(rule)


def connected(topology: Topology, members: list[Any]) -> Mask:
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
