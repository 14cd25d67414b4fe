"""All that follows an event at once: take-overs, failures to start, and instant repairs."""

from typing import Any

import numpy as np

from rbd.markov import duty, takeover
from rbd.markov.fields import DETECTED, PLANNED, UNDETECTED, Fields, Mark, States
from rbd.markov.rules import Rules
from rbd.markov.takeover import Batch
from rbd.model.unfolded import Item

STOPS = "stops"  # a note: the chain has had its first failure


def settle(rules: Rules, before: States, after: States, is_start: bool = False) -> Batch:
    """In an eventful model, the notes have what each ``Mark`` counts on the way."""
    fields, batch = rules.fields, Batch(after)
    if fields.duty or fields.is_eventful:
        was_up = duty.working(fields, before)
        takeover.look_at(fields, before, was_up, batch)
        if is_start and fields.may_fail_to_start:
            _call_first_reserves(fields, batch)
        if fields.is_eventful:
            _follow(rules, was_up, batch)
        else:
            takeover.take_over(fields, batch)
    return batch


def _call_first_reserves(fields: Fields, batch: Batch) -> None:
    """Those that stand in for a unit which is failed from the start have yet to start."""
    batch.notes["all idle"] = np.ones(batch.chance.size, bool)
    for group, places in fields.duty.items():
        before = 0
        for unit, place in zip(group.members, places, strict=True):
            if before >= (group.gate.required or 1):
                batch.notes[unit, "called"] = batch.states[place] > 0
            before += unit.size


def _follow(rules: Rules, was_up: list[Any], batch: Batch) -> None:
    fields, size = rules.fields, batch.chance.size
    vital = [item.index for item in fields.model.vital]  # the top first

    def vital_counts(up: list[Any]) -> Any:
        return np.array([up[index] for index in vital])

    batch.notes["vital"] = vital_counts(was_up)
    batch.notes |= {key: np.zeros(size, int) for key in (Mark.FAILURES, Mark.UNDETECTED, STOPS)}
    while True:
        while _call_reserves(rules, batch):
            pass
        now, notes, why = vital_counts(batch.up), batch.notes, batch.states[fields.why]
        fell = (now < notes["vital"]) & (why != PLANNED)
        notes[STOPS] |= fell.any(axis=0)
        notes[Mark.FAILURES] += fell[0]
        notes[Mark.UNDETECTED] += fell[0] & (why != DETECTED)
        notes["vital"] = now
        if not rules.restore_at_once(batch.states):
            break
    for (key, weight), row in fields.tallies.items():
        notes[key] = notes.get(key, 0) + weight * batch.states[row].astype(float)
    batch.states[[fields.why, *fields.tallies.values()]] = 0


def _call_reserves(rules: Rules, batch: Batch) -> bool:
    """Make the take-overs; whether any part then failed to start."""
    fields, fallible = rules.fields, rules.fields.may_fail_to_start
    if not fallible:
        takeover.take_over(fields, batch)
        return False
    serving = duty.in_service(fields, batch.states)
    batch.notes["idle"] = np.array([~serving[part.index] for part in fallible])
    batch.notes["idle"] |= batch.notes.pop("all idle", False)
    takeover.take_over(fields, batch)
    serving, called = duty.in_service(fields, batch.states), dict[Item, Any]()
    for item in reversed(fields.model.items):
        called[item] = called.get(item, False) | batch.notes.pop((item, "called"), False)
        for member in item.members:
            called[member] = called.get(member, False) | called[item]
    starting = [serving[p.index] & called[p] & (batch.up[p.index] > 0) for p in fallible]
    batch.notes["starting"] = np.array(starting) & batch.notes["idle"]
    has_failed = False
    for row, part in enumerate(fallible):
        fails = batch.branch(batch.notes["starting"][row], part.behaviour.start_failure)
        if (which := np.flatnonzero(fails)).size:
            why = batch.states[fields.why, which]
            rules.fail(part, batch.states, which)
            batch.states[fields.why, which] = np.where(why == PLANNED, UNDETECTED, why)
            has_failed = True
    return has_failed
