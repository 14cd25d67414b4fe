"""The take-overs that a change calls for, in a batch of states that splits where they may fail."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from rbd.markov import duty
from rbd.markov.fields import Fields, States
from rbd.model.rules import Standby
from rbd.model.unfolded import Item
from rbd.support.checks import Mask


class Batch:
    """States, each with the column that it came from and its chance. ``notes`` split with them."""

    def __init__(self, states: States) -> None:
        self.states = states
        self.origin, self.chance = np.arange(states.shape[1]), np.ones(states.shape[1])
        self.notes: dict[Hashable, Any] = {}
        self.up: list[Any] = []

    def branch(self, where: Mask, chance: float) -> Mask:
        """Split these states in two, and mark those in which a thing of this chance happens."""
        if chance in (0, 1):
            return where & bool(chance)
        kept = np.r_[np.arange(where.size), np.flatnonzero(where)]
        happens = np.arange(kept.size) >= where.size
        self.states, self.origin = self.states[:, kept], self.origin[kept]
        self.chance = self.chance[kept] * np.where(happens, chance, 1 - chance * where[kept])
        self.notes = {key: note[..., kept] for key, note in self.notes.items()}
        self.up = [count[kept] for count in self.up]
        return happens


def look_at(fields: Fields, before: States, up: list[Any], batch: Batch) -> None:
    """Note what each standby group saw before the change."""
    for group in fields.duty:
        _note(group, fields, before, up, batch)


def take_over(fields: Fields, batch: Batch) -> None:
    """Fill in ``batch.up``. Under ``(unit, "called")`` it notes where a reserve was called."""
    while True:
        batch.up = []
        for item in fields.model.items:
            if isinstance(rule := item.gate.rule, Standby):
                _serve(item, rule, fields, batch)
            batch.up.append(duty.works(item, fields, batch.states, batch.up))
        # A group may have let go of a unit that an earlier one is waiting for.
        if all(
            (
                duty.available(group, fields, batch.states, batch.up) == batch.notes[group, "seen"]
            ).all()
            for group in fields.rivals
        ):
            return


def _note(group: Item, fields: Fields, states: States, up: list[Any], batch: Batch) -> None:
    batch.notes[group, "seen"] = duty.available(group, fields, states, up)
    batch.notes[group, "serving"] = states[fields.duty[group]].sum(axis=0)
    if switch := fields.model.switches.get(group):
        batch.notes[group, "switch"] = up[switch.index] > 0


def _serve(group: Item, rule: Standby, fields: Fields, batch: Batch) -> None:
    places, states = fields.duty[group], batch.states
    sound = duty.available(group, fields, states, batch.up)
    states[places] = np.minimum(states[places], sound)
    serving = states[places].sum(axis=0)
    lost = batch.notes[group, "serving"] - serving
    restored = np.maximum(sound - batch.notes[group, "seen"], 0)
    duty.fill(states, places, states[places] + restored, rule.required - serving - lost)
    if switch := fields.model.switches.get(group):
        due = np.where(
            batch.notes[group, "switch"], lost, rule.required - states[places].sum(axis=0)
        )
        lost = due * (batch.up[switch.index] > 0)
    batch.notes |= {"lost": lost, "sound": sound, "restored": restored, "held": states[places]}
    if rule.switch == 1:
        duty.fill(states, places, sound, lost)
    for attempt in range(0 if rule.switch == 1 else lost.max(initial=0)):
        has_reserve = batch.notes["sound"].sum(axis=0) > batch.states[places].sum(axis=0)
        works = batch.branch((batch.notes["lost"] > attempt) & has_reserve, rule.switch)
        duty.fill(batch.states, places, batch.notes["sound"], works.astype(int))
    states = batch.states
    if fields.may_fail_to_start:
        for unit, place, held in zip(group.members, places, batch.notes["held"], strict=True):
            was_called = batch.notes.get((unit, "called"), False)
            batch.notes[unit, "called"] = was_called | (states[place] > held)
    if rule.returns:
        _give_back(
            states,
            places,
            np.minimum(batch.notes["restored"], batch.notes["sound"] - states[places]),
        )
    _note(group, fields, states, batch.up, batch)


def _give_back(states: States, places: list[int], returning: Any) -> None:
    """Each unit that is back takes the place of the last one in service after it."""
    for position, (place, count) in enumerate(zip(places, returning, strict=True)):
        for later in reversed(places[position + 1 :]):
            moved = np.minimum(count, states[later])
            states[later] -= moved
            states[place] += moved
            count = count - moved
