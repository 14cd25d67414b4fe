"""Compiled: runs that branch wherever a failure would bring the system closer to an outage.

``outlook`` gives each state a level of 1 or more. A branch has a mark, and lives while the level is
above its mark; the trunk, which is a plain run, lives throughout. Where a failure would raise
the level from a to b, branches in which it happens are begun at (b - a) / a times its hazard, with
marks from a to b. So a state of level b is met b times as often as in plain runs, and what happens
in it counts 1 / b. That holds whatever the levels are, and so the figures have no bias.

The same goes for the length of a repair that is drawn when a test finds a failure. At any other
event the level can only fall.

The failures are proposed at a rate that can be afforded. A branch's weight is the number of
branches that it stands for, and one of less than 1 is kept with that chance.
"""

from typing import Any

import numpy as np

from rbd.numerics.compiled import allocation_free, inlined, subroutine
from rbd.simulation import charges, groups, kernel, outlook, upkeep
from rbd.simulation.calendar import first_at, random_bits, uniform
from rbd.simulation.records import (
    DETECTED,
    DIRTY,
    DOWNTIME,
    FAILURES,
    HAS_FAILED,
    HIDDEN,
    NONE,
    REPLACEMENTS,
    SHOCK,
    SURVEY_WORK,
    UNDETECTED_FAILURES,
    Branches,
    Guide,
    Program,
    Sums,
    Survey,
    Workspace,
)
from rbd.support.checks import Array

_PROPOSALS = 3.0  # for each branch that is expected
_HEAVIEST = 4.0  # a heavier branch gets no more proposals than one of this weight
_PROPOSALS_IN_A_RUN = 500  # times the effort; beyond that they thin out
_TILT, _AT_THE_ENDS, _AT_THE_HORIZON = 0.4, 0.08, 0.3


@allocation_free
def run_blocks(
    program: Program,
    all_rules: Any,
    space: Workspace,
    sums: Sums,
    first: int,
    last: int,
    guide: Guide,
    stack: Branches,
    survey: Survey,
) -> int:
    """As the plain kernel's; but the work is -1 if the branches outgrew the stack.

    An outcome ends with two curves: having failed by each time, and being down at it.
    """
    rules, outcome, work = all_rules[0], space.outcome, 0
    curves = outcome.size - 2 * sums.times.size
    for number in range(first, last):
        run = stack.runs[0]
        kernel.place_run(run, number, rules, sums.times[-1])
        kernel.start(run, _program_at(0, program, stack), space, True)
        if not _explore(rules, program, space, sums.times, guide, stack, survey):
            return -1
        work += run.work
        space.runs[0].work, space.runs[0].now = run.work, run.now
        if space.stop[0] or run.work > rules.most_work:
            break
        for column in range(curves + 1, curves + sums.times.size):
            outcome[column] += outcome[column - 1]
        kernel.close_run(run, rules, outcome, sums, (number - first) // rules.block)
    return work


@inlined
def _program_at(depth: int, program: Program, stack: Branches) -> Program:
    _, _, _, lists, cubics, fine, hazards, clocks = program
    items, edges, subsystems = stack.items[depth], stack.edges[depth], stack.subsystems[depth]
    return Program(items, edges, subsystems, lists, cubics, fine, hazards, clocks)


@inlined
def _explore(
    rules: Any,
    program: Program,
    space: Workspace,
    times: Array,
    guide: Guide,
    stack: Branches,
    survey: Survey,
) -> bool:
    """One run and all its branches, depth first."""
    trunk, depth, proposed = stack.runs[0], 0, 0
    _copy(space.calendar, stack.calendars[0])
    _begin_wear(stack.items[0], stack.wears[0])
    branch = stack.branches[0]
    branch.weight, branch.level, branch.mark = 1.0, 1.0, 0.0
    branch.was_up, branch.has_failed = True, False
    # Each turn begins with an event in the deepest branch: none, its next, or one that is forced.
    number, is_forced, may_rise = NONE, False, False
    while depth >= 0 and not space.stop[0] and trunk.work <= rules.most_work:
        run, branch, own = (
            stack.runs[depth],
            stack.branches[depth],
            _program_at(depth, program, stack),
        )
        calendar, wears = stack.calendars[depth], stack.wears[depth]
        replacements, branch.is_redrawn = space.outcome[REPLACEMENTS], False
        _happen(number, run, own, calendar, wears, space)
        if depth:  # as with costs, those of the trunk are the estimate
            space.outcome[REPLACEMENTS] = replacements
        level, branch.pace, branch.at_end = outlook.assess(run, own, calendar, wears, guide, survey)
        trunk.work += SURVEY_WORK * own.items.size
        if is_forced:
            _weigh(branch, level, run)
        branch.level = level if may_rise else min(level, branch.level)
        if branch.level > branch.mark:
            _note_change(branch, run, rules, own.items[-1].up, times, space.outcome)
            branch.until, branch.proposals = run.now, 0
        else:
            depth -= 1

        while depth >= 0:
            run, branch = stack.runs[depth], stack.branches[depth]
            if depth + 1 == stack.runs.size:
                return False
            if branch.proposals:
                branch.proposals, proposed = branch.proposals - 1, proposed + 1
                number = _propose(depth, guide, stack)
                if number != NONE:
                    depth, is_forced, may_rise = depth + 1, True, True
                    break
                continue
            _note_downtime(branch, run, rules, times, space.outcome)
            _advance(run, stack.items[depth], stack.wears[depth], branch.until)
            event = stack.calendars[depth, 1]
            if event.time <= run.now:
                number, clock = event.item, stack.items[depth, event.item]
                is_found = clock.state == HIDDEN and clock.repair.table >= 0
                is_planned = clock.is_planned or run.now >= clock.block_at
                may_rise = is_found or (stack.wears[depth, number].can_fail and not is_planned)
                is_forced = is_found and not branch.is_redrawn
                if is_forced:
                    branch.is_redrawn = True
                    _fork(depth, stack)
                    depth += 1
                break
            if run.now >= run.end:
                depth -= 1
            else:
                thrift = min(_PROPOSALS_IN_A_RUN * guide.effort / (proposed + 1), 1.0) ** 4
                _plan(branch, run, event.time, thrift, guide)
    return True


@inlined
def _happen(
    number: int, run: Any, program: Program, calendar: Any, wears: Any, space: Workspace
) -> None:
    items, scratch = program.items, space.scratch
    if number != NONE:
        kernel.take_event(number, run, program, calendar, scratch[DIRTY], space.outcome, True)
    while run.dirty:
        groups.settle(run, program, calendar, scratch, True)
        if run.starting:
            upkeep.fail_to_start(run, program, calendar, scratch)
    run.tilt = 0.0
    for other in range(wears.size):
        lives, wear = _owner(items[other], items).lives, wears[other]
        if lives != wear.lives:
            wear.age, wear.is_first, wear.lives = 0.0, False, lives


@inlined
def _begin_wear(items: Any, wears: Any) -> None:
    """A part that is replaced by age may be met in the middle of a later life."""
    for number in range(wears.size):
        clock, wear = items[number], wears[number]
        wear.age = max(clock.run_from - clock.first_age, 0.0) if clock.has_upkeep else 0.0
        wear.is_first, wear.lives = wear.age == 0, _owner(clock, items).lives


@inlined
def _owner(clock: Any, items: Any) -> Any:
    """The part by whose age a clock goes."""
    return items[clock.partner] if clock.kind == SHOCK and clock.partner != NONE else clock


@inlined
def _plan(branch: Any, run: Any, next_event: float, thrift: float, guide: Guide) -> None:
    """The next stretch of time, and how many failures to propose in it."""
    # Stretches are short at both ends, so that failures of new parts get their share, and those
    # just before the horizon.
    near = max(min(2 * run.now, run.end - run.now), guide.shortest)
    halfway = run.now + near / 2
    branch.until = min(next_event, halfway if halfway > run.now else np.inf, run.end)
    pace = branch.pace + _AT_THE_HORIZON * branch.at_end / max(run.end - run.now, guide.shortest)
    pace *= 1.0 if branch.was_up else 0.25
    pace += guide.effort * (1 / run.end + _AT_THE_ENDS / near)
    pace *= _PROPOSALS * thrift * min(branch.weight, _HEAVIEST) / branch.level
    branch.expected = pace * (branch.until - run.now)
    branch.proposals = int(branch.expected + uniform(random_bits(run)))


@inlined
def _propose(depth: int, guide: Guide, stack: Branches) -> int:
    """Copy a branch to the moment at which a clock is made to fail, and return that clock."""
    run, branch, wears = stack.runs[depth], stack.branches[depth], stack.wears[depth]
    number, pick = 0, uniform(random_bits(run))
    while number < wears.size and pick >= wears[number].aim:
        number, pick = number + 1, pick - wears[number].aim
    if number == wears.size:
        return NONE
    clock, wear = stack.items[depth, number], wears[number]
    law = outlook.life_of(clock, wear)
    hazard = outlook.hazard_at(law, wear.age, guide)
    gain = outlook.hazard_at(law, wear.age + clock.speed * (branch.until - run.now), guide) - hazard
    if not gain > 0:
        return NONE
    hazard += gain * uniform(random_bits(run))
    age = outlook.age_at(law, hazard, guide)
    time = min(run.now + max(age - wear.age, 0.0) / clock.speed, branch.until)

    _fork(depth, stack)
    new = depth + 1
    stack.branches[new].weight *= gain / (branch.expected * wear.aim)
    _advance(stack.runs[new], stack.items[new], stack.wears[new], time)
    clock = stack.items[new, number]
    clock.is_planned = False
    if clock.kind == SHOCK:
        clock.hazard, clock.due = hazard, age
    return number


@subroutine
def _fork(depth: int, stack: Branches) -> None:
    """Copy a branch to the next row. The copy has luck of its own, and at first it is bad."""
    new = depth + 1
    _copy(stack.items[depth], stack.items[new])
    _copy(stack.edges[depth], stack.edges[new])
    _copy(stack.subsystems[depth], stack.subsystems[new])
    _copy(stack.calendars[depth], stack.calendars[new])
    _copy(stack.wears[depth], stack.wears[new])
    stack.runs[new], stack.branches[new] = stack.runs[depth], stack.branches[depth]
    own = stack.runs[new]
    own.stream, own.tilt, own.ratio = random_bits(stack.runs[depth]), _TILT, 1.0


@inlined
def _weigh(branch: Any, level: float, run: Any) -> None:
    """Keep a proposed branch, or give it a mark that ends it."""
    wanted = branch.weight * run.ratio * (level - branch.level) / branch.level
    branch.weight, branch.mark = max(wanted, 1.0), np.inf
    if uniform(random_bits(run)) < wanted:
        branch.mark = branch.level + (level - branch.level) * uniform(random_bits(run))


@inlined
def _copy(source: Any, target: Any) -> None:
    for place in range(source.size):
        target[place] = source[place]


@inlined
def _advance(run: Any, items: Any, wears: Any, time: float) -> None:
    for number in range(wears.size):
        wears[number].age += (time - run.now) * items[number].speed
    run.now = time


@subroutine
def _note_change(
    branch: Any, run: Any, rules: Any, is_up: int, times: Array, outcome: Array
) -> None:
    if branch.was_up and not is_up:
        weight, branch.culprit = branch.weight / branch.level, run.blame
        if run.now > run.start:
            charges.charge(rules, outcome, FAILURES, branch.culprit, weight)
            outcome[UNDETECTED_FAILURES] += weight * (run.why != DETECTED)
        if not branch.has_failed:
            branch.has_failed = True
            outcome[HAS_FAILED] += weight * (run.now >= run.start)
            outcome[outcome.size - 2 * times.size + first_at(times, run.now)] += weight
    branch.was_up = is_up


@subroutine
def _note_downtime(branch: Any, run: Any, rules: Any, times: Array, outcome: Array) -> None:
    if branch.was_up or branch.until <= run.now:
        return
    weight, begin = branch.weight / branch.level, max(run.now, run.start)
    charges.charge(rules, outcome, DOWNTIME, branch.culprit, weight * max(branch.until - begin, 0))
    for point in range(first_at(times, run.now), times.size):
        if times[point] >= branch.until and branch.until < run.end:
            break
        outcome[outcome.size - times.size + point] += weight
