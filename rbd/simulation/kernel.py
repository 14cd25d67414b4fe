"""Compiled: the runs of a simulation, and their sums."""

from typing import Any

import numpy as np

from rbd.checks import Array
from rbd.numerics.compiled import helper, light
from rbd.simulation import groups, parts
from rbd.simulation.program import AT_ONCE, DEAD, HIDDEN, PART, WORKING
from rbd.simulation.tally import BLOCK, DOWNTIME, FAILURES, FIRST_FAILURE, OUTCOMES, REPLACEMENTS


@light
def run_blocks(
    items: Any, edges: Any, sites: Any, lists: Any, cubics: Array, fine: Array, clocks: int,
    runs: Any, calendar: Any, scratch: Any, outcome: Array, times: Array, horizon: float,
    seed: Any, first: int, last: int, moments: Array, counts: Array, stop: Any,
) -> None:  # fmt: skip
    """Sum runs ``first`` to ``last`` by blocks. A run's number picks its random stream."""
    run = runs[0]
    for number in range(first, last):
        run.stream = parts.mixed(seed ^ parts.mixed(np.uint64(number) + seed))
        _start(run, items, edges, sites, lists, cubics, fine, clocks, calendar, scratch)
        block = (number - first) // BLOCK
        _follow(
            run,
            items,
            edges,
            sites,
            lists,
            cubics,
            fine,
            calendar,
            scratch,
            outcome,
            times,
            horizon,
            counts,
            stop,
        )
        if stop[0]:
            return
        for column in range(outcome.size):
            moments[block, 0, column] += outcome[column]
            moments[block, 1, column] += outcome[column] ** 2
            outcome[column] = 0


@helper
def _start(
    run: Any, items: Any, edges: Any, sites: Any, lists: Any, cubics: Array, fine: Array,
    clocks: int, calendar: Any, scratch: Any,
) -> None:  # fmt: skip
    run.now = run.tickets = run.dirty = 0
    for number in range(sites.size):
        sites[number].busy = sites[number].waiting = 0
    for number in range(items.size):
        item = items[number]
        item.count = item.is_dirty = 0
        for place in range(item.members, item.members_end):
            edges[place].on_duty = edges[place].was_up = 0
            item.count += items[edges[place].member].up
        item.up = (
            not item.starts_failed
            if number < clocks
            else groups.works(item, run, items, edges, lists, scratch[2])
        )
    for number in range(items.size - 1, -1, -1):
        items[number].speed = groups.speed_of(items[number], items, edges, sites, lists)
    for number in range(clocks):
        part, time = items[number], np.inf
        part.state = DEAD
        if part.up:
            time = parts.begin_life(
                part, parts.sample(part.first_life, run, cubics, fine), part.first_age, 0.0
            )
        parts.schedule(calendar, number, time)


@helper
def _follow(
    run: Any, items: Any, edges: Any, sites: Any, lists: Any, cubics: Array, fine: Array,
    calendar: Any, scratch: Any, outcome: Array, times: Array, horizon: float, counts: Array,
    stop: Any,
) -> None:  # fmt: skip
    """One run. ``counts`` gets, at each of the times, the changes in two counts of runs: those
    that have failed, and those that are down."""
    top, dirty = items[items.size - 1], scratch[0]
    was_up, has_failed, went_down, culprit, blame = True, False, 0.0, -1, -1
    outcome[FIRST_FAILURE] = horizon
    while True:
        is_over = calendar[1].time > horizon or stop[0]
        # What fails at time zero fails together, before any take-over.
        is_starting = calendar[1].time == 0 and items[calendar[1].item].state == WORKING
        if run.dirty and not is_starting:
            groups.settle(run, items, edges, sites, lists, calendar, scratch)
            continue
        if top.up != was_up and not is_starting:
            was_up, point = top.up == 1, _first_at(times, run.now)
            counts[1, point] += -1 if was_up else 1
            if was_up:
                _charge(outcome, DOWNTIME, culprit, run.now - went_down)
            else:
                went_down, culprit = run.now, blame
                _charge(outcome, FAILURES, culprit, 1.0 if run.now else 0.0)
                if not has_failed:
                    has_failed, outcome[FIRST_FAILURE] = True, run.now
                    counts[0, point] += 1
        if is_over:
            break

        run.now, number = calendar[1].time, calendar[1].item
        part = items[number]
        blame = part.blame
        if part.kind != PART:
            _strike(number, run, items, edges, sites, lists, cubics, fine, calendar, dirty)
            continue
        if part.state == HIDDEN or (part.state == WORKING and not part.is_planned):
            time = parts.after_failure(number, run, items, sites, lists, calendar, cubics, fine)
        else:
            if part.state == WORKING:
                outcome[REPLACEMENTS] += 1
            elif part.repair.table != AT_ONCE:
                if sites[part.site].waiting:
                    parts.serve_next(sites[part.site], run, items, lists, calendar)
                else:
                    sites[part.site].busy -= 1
            time = parts.begin_life(part, parts.sample(part.life, run, cubics, fine), 0.0, run.now)
        parts.schedule(calendar, number, time)
        if part.up != (part.state == WORKING):
            groups.set_up(number, 1 - part.up, run, items, edges, lists, dirty)
    if not was_up:
        _charge(outcome, DOWNTIME, culprit, horizon - went_down)


@helper
def _strike(
    number: int, run: Any, items: Any, edges: Any, sites: Any, lists: Any, cubics: Array,
    fine: Array, calendar: Any, dirty: Any,
) -> None:  # fmt: skip
    shock, time = items[number], np.inf
    for place in range(shock.reach, shock.reach_end):
        struck = lists[place]
        if items[struck].state == WORKING:
            parts.schedule(
                calendar,
                struck,
                parts.after_failure(struck, run, items, sites, lists, calendar, cubics, fine),
            )
            groups.set_up(struck, 0, run, items, edges, lists, dirty)
    shock.state = DEAD
    if shock.repair.table == AT_ONCE:
        time = parts.begin_life(shock, parts.sample(shock.life, run, cubics, fine), 0.0, run.now)
    parts.schedule(calendar, number, time)


@helper
def _charge(outcome: Array, figure: int, culprit: int, amount: float) -> None:
    """Add to the system's figure, and to the culprit's share of it."""
    outcome[figure] += amount
    if culprit >= 0:
        outcome[OUTCOMES + 2 * culprit + figure] += amount


@helper
def _first_at(times: Array, now: float) -> int:
    low, high = 0, times.size - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] < now else (low, middle)
    return low
