"""Compiled: how a change spreads up through the groups, and back down as speeds of ageing."""

from typing import Any

import numpy as np

from rbd.numerics.compiled import inlined, subroutine
from rbd.simulation.parts import draw, end_of_life, schedule, uniform
from rbd.simulation.records import (
    CHANGED,
    DIRTY,
    LOAD_SHARING,
    LOAD_WORK,
    NETWORK,
    NONE,
    REACHED,
    SCAN_WORK,
    SHOCK,
    SPEED_WORK,
    STANDBY,
    WORKING,
)


@inlined
def set_up(number: int, up: int, run: Any, items: Any, edges: Any, lists: Any, dirty: Any) -> None:
    """Record the change in the item's groups, and queue those that it may affect, lowest last."""
    item = items[number]
    item.up = up
    for place in range(np.uint32(item.parents), np.uint32(item.parents_end)):
        above = np.uint32(edges[np.uint32(lists[place])].group)
        group = items[above]
        group.count += 2 * up - 1
        if not group.is_dirty and (
            group.kind >= STANDBY or (group.count >= group.required) != group.up
        ):
            group.is_dirty, position = 1, run.dirty
            while position and dirty[position - 1] < above:
                dirty[position] = dirty[position - 1]
                position -= 1
            dirty[position] = above
            run.dirty += 1


@subroutine
def settle(
    run: Any, items: Any, edges: Any, subsystems: Any, lists: Any, calendar: Any, scratch: Any
) -> None:
    """Bring the queued groups up to date, members first; then the speeds below them."""
    changed = 0
    while run.dirty:
        run.dirty -= 1
        number = scratch[DIRTY, run.dirty]
        group = items[number]
        group.is_dirty = 0
        each = LOAD_WORK if group.kind == LOAD_SHARING else SPEED_WORK
        run.work += each * (1 + group.reach_end - group.reach)
        up = works(group, run, items, edges, lists, scratch[REACHED])
        if up != group.up:
            set_up(number, up, run, items, edges, lists, scratch[DIRTY])
        if group.reach < group.reach_end:
            scratch[CHANGED, changed] = number
            changed += 1
    for position in range(changed - 1, -1, -1):
        group = items[scratch[CHANGED, position]]
        for place in range(group.reach, group.reach_end):
            item, speed = (
                items[lists[place]],
                speed_of(items[lists[place]], items, edges, subsystems, lists),
            )
            if item.kind <= SHOCK and item.state == WORKING and speed != item.speed:
                item.left -= (run.now - item.since) * item.speed
                item.since, item.speed = run.now, speed
                schedule(calendar, lists[place], end_of_life(item, run.now))
            item.speed = speed


@subroutine
def works(group: Any, run: Any, items: Any, edges: Any, lists: Any, reached: Any) -> int:
    if group.kind == STANDBY:
        return int(_take_over(group, run, items, edges) >= group.required)
    if group.kind != NETWORK:
        return int(group.count >= group.required)
    for place in range((group.places_end - group.places) // 2 + 2):
        reached[place] = place == 0
    spreading = True
    while spreading and not reached[1]:
        spreading = False
        run.work += SCAN_WORK * (group.places_end - group.places) // 4
        for arc in range(group.places, group.places_end, 4):
            link, end = lists[arc + 2], lists[arc + 3]
            is_open = (link == NONE or items[link].up) and (end == NONE or items[end].up)
            if is_open and reached[lists[arc]] and not reached[lists[arc + 1]]:
                reached[lists[arc + 1]], spreading = 1, True
    return int(reached[1])


@subroutine
def speed_of(item: Any, items: Any, edges: Any, subsystems: Any, lists: Any) -> float:
    """The greatest speed that any of its groups gives it; none while its system is halted."""
    if item.subsystem != NONE:
        halting = subsystems[item.subsystem].halting
        if halting != NONE and not items[halting].up:
            return 0.0
    speed = 0.0 if item.parents < item.parents_end else 1.0
    for place in range(item.parents, item.parents_end):
        edge = edges[lists[place]]
        group, factor = items[edge.group], 1.0
        if group.kind == STANDBY and not edge.on_duty:
            factor = 1.0 if edge.run_in else group.dormancy
        elif group.kind == LOAD_SHARING and item.up:
            factor = ((group.members_end - group.members) / group.count) ** group.exponent
        speed = max(speed, group.speed * factor)
    return speed


@subroutine
def _run_in(edge: Any, unit: Any, run: Any) -> None:
    """Running in should end at a failure, and must end within the warm-up."""
    if run.now > run.start:
        edge.run_in = 0
    elif edge.was_up and not unit.up:
        edge.run_in = min(edge.run_in - 1, 1) if run.now > run.start / 3 else edge.run_in - 1


@subroutine
def _take_over(group: Any, run: Any, items: Any, edges: Any) -> int:
    """How many units are in service. A unit that comes back fills a vacancy with no switch."""
    serving = lost = 0
    for place in range(group.members, group.members_end):
        edge = edges[place]
        if edge.run_in:
            _run_in(edge, items[edge.member], run)
        if edge.on_duty and not items[edge.member].up:
            edge.on_duty = 0
            lost += 1
        serving += edge.on_duty
    for place in range(group.members, group.members_end):
        edge = edges[place]
        if items[edge.member].up and not edge.was_up and serving + lost < group.required:
            edge.on_duty = 1
            serving += 1
        edge.was_up = items[edge.member].up
    for _ in range(lost):
        for place in range(group.members, group.members_end):
            if edges[place].was_up and not edges[place].on_duty:
                if uniform(draw(group, run)) < group.switch:
                    edges[place].on_duty = 1
                    serving += 1
                break
    return serving
