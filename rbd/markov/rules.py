"""The transition rules: what can happen in a batch of states, at what rate, with what effect."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from rbd.markov import duty
from rbd.markov.fields import Fields, States, shock_rate
from rbd.model.rules import Standby
from rbd.model.unfolded import Item, Subsystem
from rbd.support.checks import Array, Indices


class Event(NamedTuple):
    rate: Any  # in each state of the batch
    change: Callable[[States], None]  # in place
    step: tuple[int, int] | None = None  # the field and the amount, if it changes nothing else


class Rules:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        model = fields.model
        self._counted_reserves = {
            unit: (group.gate.rule.dormancy, field)
            for group in model.items
            if isinstance(group.gate.rule, Standby)
            for unit, field in zip(group.members, fields.duty[group], strict=True)
            if unit.size > 1
        }
        self._shocks = [
            (subsystem, shock_rate(cause), parts)
            for subsystem in model.subsystems
            for cause, parts in subsystem.shocks.items()
        ]
        # Parts that are found together queue in the order of mention, whatever their intervals.
        tested = [(part.test_interval, part) for part in model.parts if part.test_interval]
        if not fields.queues:
            tested.sort(key=itemgetter(0))
        self.tests = [
            (interval, [part for _, part in run])
            for interval, run in groupby(tested, itemgetter(0))
        ]
        # Then each event moves one count by one, and the states are all the combinations.
        self.is_plain = len(fields.sizes) == len(model.parts) and not model.symmetries

    def start(self, check_size: Callable[[int], None]) -> tuple[States, Array]:
        """The states at time zero, and their probabilities."""
        fields = self.fields
        known = np.zeros((len(fields.sizes), 1), fields.dtype)
        uncertain = {}
        for part, own in fields.parts.items():
            ways = list(fields.starts(part))
            if len(ways) == 1:
                known[own.failed] = ways[0][0]
            else:
                uncertain[part] = np.array(ways).T
        duty.put_in_service(fields, known)
        states, chance = known, np.ones(1)
        for part, (failed, phase, weights) in uncertain.items():
            check_size(chance.size * weights.size)
            own = fields.parts[part]
            states = np.repeat(states, weights.size, axis=1)
            states[own.failed] = np.tile(failed, chance.size)
            if own.phase is not None:
                states[own.phase] = np.tile(phase, chance.size)
            chance = np.outer(chance, weights).ravel()
        states, origin, share = self.settle(np.repeat(known, chance.size, axis=1), states)
        return states, chance[origin] * share

    def events(self, states: States, up: list[Any]) -> Iterator[Event]:
        speed = duty.speeds(self.fields, states, up)
        for part in self.fields.parts:
            yield from self._wear(
                part, states, up, speed[part.index] * _running(part.subsystem, up)
            )
        for subsystem in self.fields.model.subsystems:
            yield from self._repairs(subsystem, states)
        for subsystem, rate, parts in self._shocks:
            any_left = sum(up[part.index] > 0 for part in parts) > 0
            yield Event(rate * any_left * _running(subsystem, up), partial(self._shock, parts))

    def proof_test(self, parts: list[Item], states: States) -> None:
        """Reveal the failures of these parts."""
        for part in parts:
            own = self.fields.parts[part]
            if own.repair is None:
                states[own.failed] -= states[own.hidden]
                states[own.hidden] = 0
            while (found := np.flatnonzero(states[own.hidden])).size:
                states[own.hidden, found] -= 1
                self._report(part, states, found)

    def settle(self, before: States, after: States) -> tuple[States, Indices, Array]:
        """Make the take-overs, then put members that are alike into one order."""
        after, origin, chance = duty.settle(self.fields, before, after)
        for spans in self.fields.model.symmetries:
            self._sort(spans, after)
        return after, origin, chance

    def _wear(self, part: Item, states: States, up: list[Any], speed: Any) -> Iterator[Event]:
        own = self.fields.parts[part]
        stages, rate = own.life
        if not rate:
            return
        sound, rate = up[part.index], rate * speed
        if part in self._counted_reserves:
            dormancy, field = self._counted_reserves[part]
            yield Event(rate * states[field], partial(self._fail_in_service, part, field))
            sound = (sound - states[field]) * dormancy
        fail = partial(self._fail, part)
        yield from _stages(Event(rate * sound, fail, (own.failed, 1)), stages, own.phase, states)

    def _repairs(self, subsystem: Subsystem, states: States) -> Iterator[Event]:
        free: Any = (
            None if subsystem.crews is None else np.full(states.shape[1], subsystem.crews, np.int32)
        )
        for part in subsystem.repaired:
            own = self.fields.parts[part]
            assert own.repair is not None
            served = self._in_hand(part, states)
            if free is not None and own.queued is None:
                served = np.minimum(served, free)
                free = free - served
            event = Event(own.repair[1] * served, partial(self._restore, part), (own.failed, -1))
            yield from _stages(event, own.repair[0], own.phase, states)

    def _in_hand(self, part: Item, states: States) -> Any:
        """How many are known to have failed, and are not in a queue."""
        own = self.fields.parts[part]
        count = states[own.failed]
        for field in (own.hidden, own.queued):
            count = count if field is None else count - states[field]
        return count

    def _fail(self, part: Item, states: States, which: Any = slice(None)) -> None:
        own = self.fields.parts[part]
        states[own.failed, which] += 1
        if own.phase is not None:
            states[own.phase, which] = 0
        if own.hidden is None:
            self._report(part, states, which)
        else:
            states[own.hidden, which] += 1

    def _fail_in_service(self, part: Item, field: int, states: States) -> None:
        states[field] -= 1
        self._fail(part, states)

    def _shock(self, parts: list[Item], states: States) -> None:
        for part in parts:
            own = self.fields.parts[part]
            if own.queued is None and own.phase is None and own.hidden is None:
                states[own.failed] = part.size
            while (sound := np.flatnonzero(states[own.failed] < part.size)).size:
                self._fail(part, states, sound)

    def _report(self, part: Item, states: States, which: Any) -> None:
        """A newly known failure joins the queue if no crew is free."""
        own, subsystem = self.fields.parts[part], part.subsystem
        if own.queued is None or subsystem is None or subsystem.crews is None:
            return
        which = np.arange(states.shape[1])[which]
        busy = np.sum([self._in_hand(other, states)[which] for other in subsystem.repaired], axis=0)
        waits = which[busy > subsystem.crews]
        queue = np.array(self.fields.queues[subsystem])
        length = np.count_nonzero(states[np.ix_(queue, waits)], axis=0)
        states[queue[length], waits] = part.index + 1
        states[own.queued, waits] += 1

    def _restore(self, part: Item, states: States) -> None:
        own = self.fields.parts[part]
        states[own.failed] -= 1
        if own.phase is not None:
            states[own.phase] = 0
        if own.queued is not None and part.subsystem is not None:
            queue = self.fields.queues[part.subsystem]
            for other in part.subsystem.repaired:
                states[self.fields.parts[other].queued] -= states[queue[0]] == other.index + 1
            states[queue[:-1]] = states[queue[1:]]
            states[queue[-1]] = 0

    def _sort(self, spans: list[range], states: States) -> None:
        whole = range(spans[0].start, spans[-1].stop)
        fields = self.fields.span(whole)
        blocks = states[fields.start : fields.stop].reshape(len(spans), -1, states.shape[1])
        order = np.lexsort(-blocks.transpose(1, 0, 2), axis=0)
        blocks = np.take_along_axis(blocks, order[:, None, :], axis=0)
        states[fields.start : fields.stop] = blocks.reshape(len(fields), -1)
        if self.fields.queues:  # whose entries must follow the items that they name
            place = np.argsort(order, axis=0)
            for queue in self.fields.queues.values():
                entries = states[queue].astype(np.int64)
                block = (entries - 1 - whole.start) // len(spans[0])
                moved = np.take_along_axis(place, block.clip(0, len(spans) - 1), axis=0) - block
                inside = (block >= 0) & (block < len(spans))
                states[queue] = entries + inside * moved * len(spans[0])


def _running(subsystem: Subsystem | None, up: list[Any]) -> Any:
    return 1.0 if subsystem is None or subsystem.halting is None else up[subsystem.halting.index]


def _stages(last: Event, stages: int, phase: int | None, states: States) -> Iterator[Event]:
    """An event that comes at the end of several stages, and the steps between them."""
    if phase is None or stages == 1:
        yield last
        return

    def advance(batch: States) -> None:
        batch[phase] += 1

    at_end = states[phase] == stages - 1
    yield Event(last.rate * at_end, last.change)
    yield Event(last.rate * ~at_end, advance)
