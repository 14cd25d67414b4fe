"""Compiled: random times, the calendar of events, and what happens to parts and crews.

The calendar is a tournament: slot 1 holds the earliest event, and item i has slot ``half + i``.
"""

from typing import Any

import numpy as np

from rbd.numerics.compiled import inlined, subroutine
from rbd.simulation.records import (
    AT_ONCE,
    DEAD,
    HIDDEN,
    IN_REPAIR,
    NO_REPAIR,
    NONE,
    SCAN_WORK,
    WAITING,
    WORKING,
)
from rbd.simulation.sampling import CELL_BITS, FINE_POINTS, OCTAVES
from rbd.support.checks import Array

_FRACTION_BITS = 52 - CELL_BITS


@inlined
def mixed(bits: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_bits(run: Any) -> Any:
    run.stream += np.uint64(0x9E3779B97F4A7C15)
    return mixed(run.stream)


@inlined
def draw(item: Any, run: Any) -> Any:
    """Random bits for an item: from its own stream, if the run gives each item one."""
    return random_bits(item) if run.by_item else random_bits(run)


@inlined
def uniform(bits: Any) -> float:
    return float((bits >> np.uint64(11)) * 2.0**-53)


@inlined
def sample(law: Any, bits: Any, cubics: Array, fine: Array) -> float:
    level = np.int64(bits >> np.uint64(64 - OCTAVES)) | 1
    return quantile(law, bits & np.uint64(1), float(level), cubics, fine)


@inlined
def quantile(law: Any, tail: Any, level: float, cubics: Array, fine: Array) -> float:
    """The time beyond which the lower (0) or upper (1) tail has the chance ``level`` / 2**53."""
    pattern = np.float64(level).view(np.uint64)
    cell = (pattern >> np.uint64(_FRACTION_BITS)) - np.uint64(1023 << CELL_BITS)
    place = np.int64(pattern & np.uint64(2**_FRACTION_BITS - 1)) * 2.0**-_FRACTION_BITS
    cubic = cubics[np.uint32(law.table), tail, cell]
    value = cubic[0] + place * (cubic[1] + place * (cubic[2] + place * cubic[3]))
    if np.isnan(value):
        value = fine[int(cubic[1]), int(place * FINE_POINTS)]
    return float(law.shift + law.scale * max(value, 0.0))


@inlined
def schedule(calendar: Any, item: int, time: float) -> None:
    """Of events at one time, that of the part mentioned first comes first."""
    slot = np.uint64(calendar.size // 2 + item)
    calendar[slot].time = time
    while slot > 1:
        slot &= ~np.uint64(1)
        winner = slot + np.uint64(calendar[slot + np.uint64(1)].time < calendar[slot].time)
        slot >>= np.uint64(1)
        calendar[slot].time, calendar[slot].item = calendar[winner].time, calendar[winner].item


@inlined
def end_of_life(part: Any, now: float) -> float:
    if part.speed == 1 or part.left <= 0:
        return float(now + max(part.left, 0.0))
    return float(now + part.left / part.speed)


@inlined
def begin_life(part: Any, life: float, age: float, now: float) -> float:
    """The time of its failure, or of its planned replacement if that comes sooner."""
    part.state, part.since, part.failed_by = WORKING, now, part.blame
    part.is_planned = part.is_spared or part.replace_at - age < life
    part.left = min(life, max(part.replace_at - age, 0.0))
    return end_of_life(part, now)


@inlined
def after_failure(
    number: int,
    run: Any,
    items: Any,
    subsystems: Any,
    lists: Any,
    calendar: Any,
    cubics: Array,
    fine: Array,
) -> float:
    """A part has failed, or a test has found it failed: the time of its next event."""
    part = items[number]
    if part.interval and part.state == WORKING:
        part.state = HIDDEN
        phase = run.origin % part.interval if run.origin else 0.0
        test = max(np.ceil((run.now + phase) / part.interval), 1.0) * part.interval - phase
        # A hair early, so that a test counts as made at the time that rounds to it.
        return float(max(test * (1 - 1e-15), run.now))
    if part.repair.table == NO_REPAIR:
        part.state = DEAD
        return np.inf
    part.state = IN_REPAIR
    if part.repair.table == AT_ONCE:
        return float(run.now)
    part.left = sample(part.repair, draw(part, run), cubics, fine)
    subsystem = subsystems[part.subsystem]
    if subsystem.busy < subsystem.crews:
        subsystem.busy += 1
    elif not _takes_a_crew(number, subsystem, run, items, lists, calendar):
        return np.inf
    return float(run.now + part.left)


@subroutine
def _takes_a_crew(
    number: int, subsystem: Any, run: Any, items: Any, lists: Any, calendar: Any
) -> bool:
    """With no crew free, the part waits, or the last in priority under repair does instead."""
    waits = number
    if subsystem.by_priority:
        run.work += SCAN_WORK * (subsystem.parts_end - subsystem.parts)
        for place in range(subsystem.parts, subsystem.parts_end):
            if items[lists[place]].state == IN_REPAIR:
                waits = max(waits, lists[place])
    if waits != number:
        items[waits].left = calendar[calendar.size // 2 + waits].time - run.now
        schedule(calendar, waits, np.inf)
    run.tickets += 1
    items[waits].state, items[waits].ticket = (
        WAITING,
        waits if subsystem.by_priority else run.tickets,
    )
    subsystem.waiting += 1
    return waits != number


@subroutine
def serve_next(subsystem: Any, run: Any, items: Any, lists: Any, calendar: Any) -> None:
    first = NONE
    run.work += SCAN_WORK * (subsystem.parts_end - subsystem.parts)
    for place in range(subsystem.parts, subsystem.parts_end):
        part = items[lists[place]]
        if part.state == WAITING and (first == NONE or part.ticket < items[first].ticket):
            first = lists[place]
    subsystem.waiting -= 1
    items[first].state = IN_REPAIR
    schedule(calendar, first, run.now + items[first].left)
