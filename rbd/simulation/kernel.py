"""Compiled: the runs of a simulation, and their sums."""

from typing import Any

import numpy as np

from rbd.numerics.compiled import allocation_free, subroutine
from rbd.simulation import charges, groups, parts, shocks
from rbd.simulation.records import (
    AT_ONCE,
    BY_SUSPECT,
    BY_TIME,
    DEAD,
    DIRTY,
    EVENT_WORK,
    FAILURES,
    FIRST_FAILURE,
    HAS_FAILED,
    HIDDEN,
    NONE,
    OUTCOMES,
    PART,
    REACHED,
    REPLACEMENTS,
    SCAN_WORK,
    SHOCK,
    START_WORK,
    WORKING,
    Program,
    Sums,
    Workspace,
)

_TEST_CYCLES = 2**20


@allocation_free
def run_blocks(
    program: Program, all_rules: Any, space: Workspace, sums: Sums, first: int, last: int
) -> int:
    """Sum runs ``first`` to ``last`` by blocks, and return their work.

    A run's number picks its random stream.
    """
    run, rules, outcome, work = space.runs[0], all_rules[0], space.outcome, 0
    for number in range(first, last):
        run.stream = parts.mixed(rules.seed ^ parts.mixed(np.uint64(number) + rules.seed))
        run.start, run.end, run.by_item = rules.warm_up, sums.times[-1], rules.by_item
        if rules.stagger:
            delay = rules.stagger * parts.uniform(parts.random_bits(run))
            run.start, run.end = run.start + delay, run.end + delay
        if rules.test_cycle:
            cycles = np.floor(_TEST_CYCLES * parts.uniform(parts.random_bits(run)))
            run.origin = cycles * rules.test_cycle
        _start(run, program, space)
        _follow(run, rules, program, space, sums)
        work += run.work + SCAN_WORK * outcome.size
        if space.stop[0] or run.work > rules.most_work:
            break
        if rules.detail == BY_TIME:
            for column in range(OUTCOMES + 1, outcome.size):
                outcome[column] += outcome[column - 1]
        block = (number - first) // rules.block
        for column in range(outcome.size):
            sums.moments[block, 0, column] += outcome[column]
            sums.moments[block, 1, column] += outcome[column] ** 2
            outcome[column] = 0
    return work


@subroutine
def _start(run: Any, program: Program, space: Workspace) -> None:
    items, edges, subsystems, lists, cubics, fine, clocks = program
    run.now = run.tickets = run.dirty = 0
    run.work = EVENT_WORK + START_WORK * (items.size + clocks)
    for number in range(subsystems.size):
        subsystems[number].busy = subsystems[number].waiting = 0
    for number in range(items.size):
        item = items[number]
        item.count = item.is_dirty = 0
        if run.by_item:
            item.stream = parts.random_bits(run)
        for place in range(item.members, item.members_end):
            edges[place].on_duty = edges[place].was_up = 0
            edges[place].run_in = item.run_in
            item.count += items[edges[place].member].up
        item.up = (
            not item.starts_failed
            if number < clocks
            else groups.works(item, run, items, edges, lists, space.scratch[REACHED])
        )
    for number in range(items.size - 1, -1, -1):
        items[number].speed = groups.speed_of(items[number], items, edges, subsystems, lists)
    for number in range(clocks):
        part, time = items[number], np.inf
        part.state = DEAD
        if part.up and part.kind == SHOCK and part.partner != NONE:
            time = shocks.restart(part, -part.first_age, run, cubics, fine)
        elif part.up:
            life = parts.sample(part.first_life, parts.draw(part, run), cubics, fine)
            time = parts.begin_life(part, life, part.first_age, 0.0)
        parts.schedule(space.calendar, number, time)


@subroutine
def _follow(run: Any, rules: Any, program: Program, space: Workspace, sums: Sums) -> None:
    """One run."""
    items, edges, subsystems, lists, cubics, fine, _ = program
    _, calendar, scratch, outcome, stop = space
    top, dirty, horizon = items[items.size - 1], scratch[DIRTY], run.end
    was_up, went_down, culprit, blame, suspects = True, 0.0, NONE, NONE, 0
    outcome[FIRST_FAILURE] = horizon
    while True:
        is_over = calendar[1].time > horizon or stop[0] or run.work > rules.most_work
        # What fails at time zero fails together, before any take-over.
        is_starting = calendar[1].time == 0 and items[calendar[1].item].state == WORKING
        if run.dirty and not is_starting:
            groups.settle(run, items, edges, subsystems, lists, calendar, scratch)
            continue
        if top.up != was_up and not is_starting:
            was_up, point = top.up == 1, charges.first_at(sums.times, run.now)
            sums.counts[1, point] += -1 if was_up else 1
            if was_up:
                charges.outage(rules, space, sums.times, went_down, run.now, culprit, suspects)
            else:
                went_down, culprit = run.now, blame
                if rules.detail == BY_SUSPECT:
                    suspects = charges.find_suspects(run, program, scratch)
                if run.now > run.start:
                    charges.charge(rules, outcome, FAILURES, culprit, 1.0)
                if not outcome[HAS_FAILED]:
                    outcome[HAS_FAILED], outcome[FIRST_FAILURE] = 1, run.now
                    sums.counts[0, point] += 1
                if rules.until_failure:
                    charges.charge_suspects(space, suspects, 1.0)
                    return
        if is_over:
            break

        run.now, number = calendar[1].time, calendar[1].item
        run.work += EVENT_WORK
        part = items[number]
        blame = part.blame
        if part.kind != PART:
            shocks.arrive(number, run, program, calendar, dirty)
            continue
        if part.state == HIDDEN or (part.state == WORKING and not part.is_planned):
            time = parts.after_failure(
                number, run, items, subsystems, lists, calendar, cubics, fine
            )
        else:
            if part.state == WORKING:
                outcome[REPLACEMENTS] += 1
            elif part.repair.table != AT_ONCE:
                if subsystems[part.subsystem].waiting:
                    parts.serve_next(subsystems[part.subsystem], run, items, lists, calendar)
                else:
                    subsystems[part.subsystem].busy -= 1
            life = parts.sample(part.life, parts.draw(part, run), cubics, fine)
            time = parts.begin_life(part, life, 0.0, run.now)
            if part.partner != NONE:
                shocks.renew(part.partner, run, program, calendar)
        parts.schedule(calendar, number, time)
        if part.up != (part.state == WORKING):
            groups.set_up(number, 1 - part.up, run, items, edges, lists, dirty)
    if not was_up:
        charges.outage(rules, space, sums.times, went_down, horizon, culprit, suspects)
    elif rules.until_failure and calendar[1].time == np.inf:
        outcome[FIRST_FAILURE] = np.inf  # nothing more will ever happen
