"""Compiled: the runs of a simulation, and their sums."""

from typing import Any

import numpy as np

from rbd.numerics.compiled import allocation_free, inlined, subroutine
from rbd.simulation import charges, groups, parts, shocks, upkeep
from rbd.simulation.calendar import first_at, mixed, random_bits, sample, schedule, uniform
from rbd.simulation.records import (
    AT_ONCE,
    BY_STOCK,
    BY_SUSPECT,
    BY_TIME,
    COST,
    DEAD,
    DETECTED,
    DIRTY,
    DOWNTIME,
    EVENT_WORK,
    FAILURE_COST,
    FAILURES,
    FIRST_FAILURE,
    HAS_FAILED,
    HIDDEN,
    IN_REPAIR,
    NONE,
    ORDER,
    OUTCOMES,
    PART,
    PLANNED,
    PLANNED_COST,
    REPLACEMENTS,
    SCAN_WORK,
    SHOCK,
    START_WORK,
    STOP,
    STOPPED,
    TIMER,
    UNDETECTED,
    UNDETECTED_FAILURES,
    WORKING,
    Equipped,
    Program,
    Sums,
    Workspace,
)
from rbd.support.checks import Array

_TEST_STEPS = 2**30


@allocation_free
def run_blocks(
    program: Program,
    all_rules: Any,
    space: Workspace,
    sums: Sums,
    first: int,
    last: int,
    equipped: Equipped,
) -> int:
    """Sum runs ``first`` to ``last`` by blocks, and return their work.

    A run's number picks its random stream.
    """
    run, rules, outcome, work = space.runs[0], all_rules[0], space.outcome, 0
    for number in range(first, last):
        place_run(run, number, rules, sums.times[-1])
        start(run, program, space, equipped)
        follow(run, rules, program, space, sums, equipped)
        work += run.work + SCAN_WORK * outcome.size
        if space.stop[0] or run.work > rules.most_work:
            break
        outcome[FAILURE_COST], outcome[PLANNED_COST] = run.failure_cost, run.planned_cost
        if equipped is not None and rules.detail == BY_STOCK:
            charges.charge_stocks(run, program, outcome)
        if rules.detail == BY_TIME:
            for column in range(OUTCOMES + 1, outcome.size):
                outcome[column] += outcome[column - 1]
        close_run(run, rules, outcome, sums, (number - first) // rules.block)
    return work


@inlined
def place_run(run: Any, number: int, rules: Any, horizon: float) -> None:
    """Its random stream, and where it lies in time."""
    run.stream = mixed(rules.seed ^ mixed(np.uint64(number) + rules.seed))
    run.start, run.end, run.by_item = rules.warm_up, horizon, rules.by_item
    if rules.stagger:
        delay = rules.stagger * uniform(random_bits(run))
        run.start, run.end = run.start + delay, run.end + delay
    if rules.test_cycle:
        # On a binary grid, so that rounding does not part tests which fall together.
        step = 2.0 ** np.floor(np.log2(rules.test_cycle) - 10)
        run.origin = step * np.floor(_TEST_STEPS * uniform(random_bits(run)))


@inlined
def close_run(run: Any, rules: Any, outcome: Array, sums: Sums, block: int) -> None:
    """Add its outcome, with its cost, to the sums of a block, and clear it for the next run."""
    outcome[COST] = run.failure_cost + run.planned_cost + rules.downtime_cost * outcome[DOWNTIME]
    for column in range(outcome.size):
        sums.moments[block, 0, column] += outcome[column]
        sums.moments[block, 1, column] += outcome[column] ** 2
        outcome[column] = 0


@subroutine
def start(run: Any, program: Program, space: Workspace, equipped: Equipped) -> None:
    items, edges, subsystems, lists, _, _, _, clocks = program
    run.now = run.tickets = run.dirty = run.starting = run.failure_cost = run.planned_cost = 0
    run.blame, run.why = NONE, UNDETECTED
    run.stamp += 1
    run.work = EVENT_WORK + START_WORK * (items.size + clocks)
    for number in range(subsystems.size):
        subsystems[number].busy = subsystems[number].waiting = 0
    for number in range(clocks, items.size):
        items[number].is_dirty = 0
        for place in range(items[number].members, items[number].members_end):
            edge = edges[place]
            edge.on_duty = edge.was_up = edge.was_on_duty = 0
            edge.run_in = items[number].run_in
    for number in range(items.size):
        item = items[number]
        item.count, item.state = 0, DEAD
        if run.by_item:
            item.stream = random_bits(run)
        for place in range(item.members, item.members_end):
            item.count += items[edges[place].member].up
        if number < clocks:
            item.up = not item.starts_failed
        else:
            item.up = groups.works(item, run, program, space.calendar, space.scratch, equipped)
    for number in range(items.size - 1, -1, -1):
        if equipped is not None and items[number].tracks_duty:
            groups.follow_duty(items[number], run, items, edges, lists)
        items[number].speed = groups.speed_of(items[number], items, edges, subsystems, lists)
    for number in range(clocks):
        part, time = items[number], np.inf
        if not part.up:
            time = part.due if part.kind == TIMER and part.state != DEAD else np.inf
        elif equipped is not None and part.kind == STOP:
            time = upkeep.next_test(part, run)
        elif part.kind == SHOCK and part.partner != NONE:
            time = shocks.restart(part, part.first_age, run, program, equipped)
        elif equipped is not None and part.has_upkeep:
            time = upkeep.first_life(part, run, program)
        else:
            life = sample(part.first_life, part, run, program)
            time = parts.begin_life(part, life, part.first_age, 0.0)
        schedule(space.calendar, number, time)
    if equipped is not None and items[0].tracks_duty:
        upkeep.start_first_reserves(run, program, space.calendar, space.scratch)


@subroutine
def follow(
    run: Any, rules: Any, program: Program, space: Workspace, sums: Sums, equipped: Equipped
) -> None:
    """One run."""
    items = program.items
    _, calendar, scratch, outcome, stop = space
    top, dirty, horizon = items[items.size - 1], scratch[DIRTY], run.end
    was_up, went_down, culprit, suspects = True, 0.0, NONE, 0
    outcome[FIRST_FAILURE] = horizon
    while True:
        is_over = calendar[1].time > horizon or stop[0] or run.work > rules.most_work
        # What fails at time zero fails together, before any take-over.
        is_starting = calendar[1].time == 0 and items[calendar[1].item].state == WORKING
        if run.dirty and not is_starting:
            groups.settle(run, program, calendar, scratch, equipped)
            if equipped is not None and run.starting:
                upkeep.fail_to_start(run, program, calendar, scratch)
            continue
        if not (top.up and was_up) and not is_starting:
            has_failed = was_up and run.why != PLANNED
            if top.up:
                sums.counts[1, first_at(sums.times, run.now)] -= 1
                charges.outage(rules, space, sums.times, went_down, run.now, culprit, suspects)
            elif was_up:
                sums.counts[1, first_at(sums.times, run.now)] += 1
                went_down, culprit = run.now, run.blame
                if rules.detail == BY_SUSPECT:
                    suspects = charges.find_suspects(run, program, scratch)
                if has_failed and run.now > run.start:
                    charges.charge(rules, outcome, FAILURES, culprit, 1.0)
                    outcome[UNDETECTED_FAILURES] += run.why != DETECTED
            if equipped is not None and not (top.up or has_failed or outcome[HAS_FAILED]):
                has_failed = _fails_in_a_stop(run, items, was_up)
            was_up = top.up == 1
            if has_failed and not outcome[HAS_FAILED]:
                outcome[HAS_FAILED], outcome[FIRST_FAILURE] = 1, run.now
                sums.counts[0, first_at(sums.times, run.now)] += 1
                if rules.until_failure:
                    charges.charge_suspects(space, suspects, 1.0)
                    return
        if is_over:
            break

        run.now = calendar[1].time
        take_event(calendar[1].item, run, program, calendar, dirty, outcome, equipped)
    if not was_up:
        charges.outage(rules, space, sums.times, went_down, horizon, culprit, suspects)
    elif rules.until_failure and calendar[1].time == np.inf:
        outcome[FIRST_FAILURE] = np.inf  # nothing more will ever happen


@inlined
def take_event(
    number: int,
    run: Any,
    program: Program,
    calendar: Any,
    dirty: Any,
    outcome: Array,
    equipped: Equipped,
) -> None:
    """What is due for this clock happens now. The groups have yet to settle."""
    items, edges, subsystems, lists, _, _, _, _ = program
    run.work += EVENT_WORK
    part = items[number]
    run.blame, run.why = part.blame, part.is_detected
    if part.kind == SHOCK:
        shocks.arrive(number, run, program, calendar, dirty, equipped)
        return
    if equipped is not None and part.kind != PART:
        _other_event(number, run, program, calendar, dirty)
        return
    is_due = part.is_planned or (part.state == WORKING and run.now >= part.block_at)
    if part.state <= HIDDEN and not is_due:
        time = parts.after_failure(number, run, program, calendar, equipped)
    elif equipped is not None and part.state <= HIDDEN and part.is_maintained:
        time, made = upkeep.replace(part, run, program, calendar, dirty)
        outcome[REPLACEMENTS] += made
    else:
        if part.state <= HIDDEN:  # at an age that the simulation was given
            outcome[REPLACEMENTS], part.virtual = outcome[REPLACEMENTS] + 1, 0.0
        elif part.state == IN_REPAIR and part.repair.table != AT_ONCE:
            if subsystems[part.subsystem].waiting:
                parts.serve_next(subsystems[part.subsystem], run, items, lists, calendar)
            else:
                subsystems[part.subsystem].busy -= 1
        if equipped is not None and (part.state == STOPPED or part.renews_others):
            upkeep.renew_others(part, run, program, calendar, dirty, part.state == STOPPED)
        time = upkeep.renew(part, run, program, calendar, equipped)
    schedule(calendar, number, time)
    if part.up != (part.state == WORKING):
        groups.set_up(number, 1 - part.up, run, items, edges, lists, dirty)


@subroutine
def _other_event(number: int, run: Any, program: Program, calendar: Any, dirty: Any) -> None:
    clock = program.items[number]
    if clock.kind == STOP:
        upkeep.begin_or_end_test(number, run, program, calendar, dirty)
    elif clock.kind == ORDER:
        upkeep.deliver(number, run, program, calendar)
    else:  # a grace time is over
        clock.state, run.blame, run.why = HIDDEN, clock.failed_by, clock.why
        schedule(calendar, number, np.inf)
        groups.look_again(clock.partner, run, program.items, dirty)


@subroutine
def _fails_in_a_stop(run: Any, items: Any, has_just_begun: bool) -> bool:
    """While a planned stop has the system down, whether something in series with it has failed."""
    has_failed = False
    run.work += SCAN_WORK * items.size
    for number in range(items.size):
        item = items[number]
        has_failed |= item.is_vital and item.was_up > item.up
        item.was_up = item.up
    return has_failed and not has_just_begun and run.why != PLANNED
