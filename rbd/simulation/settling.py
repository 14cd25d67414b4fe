"""Runs that show the long run: how they start, and how long they take to forget it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rbd.checks import Array
from rbd.simulation.budget import start_work
from rbd.simulation.estimated import SEED
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.records import (
    EVENT_WORK,
    LOAD_SHARING,
    NO_REPAIR,
    NONE,
    PART,
    SHOCK,
    STANDBY,
    Program,
)
from rbd.simulation.tabled import FOR_EVER, Tabled
from rbd.simulation.tally import Job

_E_FOLDS = 5  # a rate of relaxation has done its work, to 1%, after so many of its mean times
_WINDOW = 5  # in warm-ups
_RUN = 1.5 + _WINDOW  # the longest run, in warm-ups; its start is staggered by up to half of one


def in_mid_life(program: Program) -> Program:
    """The program with each part that wears and is renewed met at a random moment of its life.

    That is its state in the long run, if it does not depend on other parts.
    """
    items, laws = program.items.copy(), Tabled(program)
    clocks = items[: program.clocks]
    recurs = clocks["repair"]["table"] != NO_REPAIR
    clocks["first_life"][recurs], clocks["first_age"] = clocks["life"][recurs], 0
    cubics, tables = list(program.cubics), dict[tuple[int, float], int]()
    chosen = recurs & (clocks["wears"] == 1) & ~_is_clockwork(clocks, laws)
    for law in np.unique(clocks["life"][chosen]):
        table, scale, shift = law.tolist()
        if laws.grids[table].works[-1]:  # sooner or later it draws a life that has no end
            first = (table, scale, np.inf)
        else:
            if (table, shift / scale) not in tables:
                tables[table, shift / scale] = len(cubics)
                cubics.append(laws.grids[table].residual(shift / scale))
            first = (tables[table, shift / scale], scale, 0.0)
        clocks["first_life"][chosen & (clocks["life"] == law)] = first
    return program._replace(items=items, cubics=np.array(cubics))


class Settling:
    """Plans like runs for some variants of a program that ``in_mid_life`` has prepared."""

    def __init__(self, programs: Sequence[Program], outline: Outline) -> None:
        self._programs, self._outline = programs, outline
        # Over so long a time, the bounds are those of the long run.
        endless = [Outages(program, outline, 1e60, settled=True) for program in programs]
        self._memories = [
            _memories(program, outline, outages)
            for program, outages in zip(programs, endless, strict=True)
        ]
        self._test_cycle = float(programs[0].items["interval"].max())
        first = endless[0]
        pace = 2 * EVENT_WORK * float((first.rates * first.copies)[first.is_renewed].sum())
        slowest = max(float(memories.max()) for memories in self._memories)
        # A run should not be so short that setting it up is most of its work.
        self.length = max(_RUN * 2 * slowest, 8 * start_work(programs[0]) / pace if pace else 1.0)
        self._slowest = slowest

    def jobs(self, length: float) -> list[Job]:
        """Runs of about this length, at most."""
        warm_up = min(length / _RUN, 2 * self._slowest or math.inf)
        window = length - 1.5 * warm_up
        if window >= self._test_cycle > 0:
            window = math.floor(window / self._test_cycle) * self._test_cycle
        return [
            Job(
                self._hastened(program, warm_up / 8),
                np.array([warm_up + window]),
                SEED,
                warm_up=warm_up,
                stagger=warm_up / 2,
                test_cycle=self._test_cycle,
            )
            for program in self._programs
        ]

    def outages(self, job: Job) -> Outages:
        return Outages(job.program, self._outline, job.window, settled=True)

    def unsettled(self, variant: int, job: Job) -> float:
        """A bound on the error in the unavailability, where the warm-up had to be cut short."""
        is_slow = self._memories[variant] > job.warm_up
        if not is_slow.any():
            return 0.0
        outages = Outages(self._programs[variant], self._outline, 1e60, settled=True)
        return outages.due_to(is_slow)

    def _hastened(self, program: Program, within: float) -> Program:
        """What is never repaired has failed in the long run: here it fails early, in like order."""
        items = program.items.copy()
        clocks = items[: program.clocks]
        lives = clocks["first_life"]
        longest = self._outline.laws.longest(lives)
        chosen = (clocks["repair"]["table"] == NO_REPAIR) & (longest < np.inf)
        factor = within / max(longest[chosen].max(initial=0), within)
        lives["scale"][chosen] *= factor
        lives["shift"][chosen] *= factor
        return program._replace(items=items)


def _is_clockwork(clocks: Any, laws: Tabled) -> Any:
    """Parts whose lives and repairs never vary stay in step with each other for ever."""
    return (laws.spread(clocks["life"]) == 0) & (laws.spread(clocks["repair"]) == 0)


def _memories(program: Program, outline: Outline, outages: Outages) -> Array:
    """For each kind of part, the time that it takes to forget how a run began."""
    items, parts, laws = program.items, outages.parts, outline.laws
    memories = np.where(outages.is_renewed, laws.memory(parts["repair"]) + parts["interval"], 0.0)
    lives = laws.memory(parts["life"])
    lives[np.isinf(lives)] = 0  # it has no failures of its own
    wears = outages.is_renewed & (parts["wears"] == 1)

    # A part that wears by itself starts as in the long run, but for the time that it spends down.
    wear = np.where(wears, np.minimum(lives, 500 * outages.mean_outages), 0.0)
    in_reserve, shares_load = (
        _is_below(kind, program, outages) for kind in (STANDBY, LOAD_SHARING)
    )
    is_driven = in_reserve | shares_load | (parts["partner"] != NONE)
    wear = np.where(wears & is_driven, 2 * lives, wear)  # units take turns, so age more slowly
    wear = np.where(wears & _is_clockwork(parts, laws), 10 * (lives + memories), wear)
    memories += wear

    for crews, kinds, _ in outages.crews:
        memories[kinds] += _queue_memory(crews, outages.rates[kinds], outages.mean_repairs[kinds])
    for kind in np.flatnonzero(parts["kind"] == SHOCK):
        shock = parts[kind]
        members = outages.kinds[program.lists[shock["reach"] : shock["reach_end"]]]
        members = members[parts["starts_failed"][members] == 0]
        # A member that is in reserve, or has no failures of its own, lasts until a shock.
        outlasts = (in_reserve[members] | (lives[members] == 0)).any()
        is_plain = shock["partner"] == NONE and outages.is_renewed[members].all()
        if outlasts and not is_plain and shock["repair"]["table"] != NO_REPAIR:
            memories[kind] = lives[kind]
    chances, rates = outages.of_items()
    for group in items[items["kind"] == STANDBY]:
        kinds = _kinds_below(group, program, outages)
        units = program.edges["member"][group["members"] : group["members_end"]]
        duty = _duty_memory(int(group["required"]), chances[units], rates[units])
        is_lost = (parts["kind"][kinds] == PART) & ~outages.is_renewed[kinds]
        if is_lost.any() and group["switch"] < 1 and group["dormancy"]:
            # After a failed switch, the place stays empty until a reserve fails and comes back.
            duty /= min(group["dormancy"], 1)
        memories[kinds] = np.maximum(memories[kinds], duty)
    return np.minimum(memories, FOR_EVER)


def _is_below(kind: int, program: Program, outages: Outages) -> Any:
    found = np.zeros(outages.blames.size, bool)
    for group in program.items[program.items["kind"] == kind]:
        found[_kinds_below(group, program, outages)] = True
    return found


def _kinds_below(group: Any, program: Program, outages: Outages) -> Any:
    below = program.lists[group["reach"] : group["reach_end"]]
    return outages.kinds[below[below < program.clocks]]


def _queue_memory(crews: int, rates: Array, repairs: Array) -> float:
    """The relaxation of an M/M/c queue, or if that is longer, the time to mend every part."""
    load = float(rates @ repairs) / crews
    if not load:
        return 0.0
    backlog = float(repairs.sum()) / crews
    if load >= 1:
        return _E_FOLDS * backlog
    repair = float(rates @ repairs**2) / (load * crews)
    return _E_FOLDS * min(backlog, repair / crews / (1 - math.sqrt(load)) ** 2)


def _duty_memory(required: int, chances: Array, rates: Array) -> float:
    """Which units are on duty settles as each is called on, or fails while it serves."""
    down = np.zeros(chances.size + 1)  # the chance that so many of the units before are down
    down[0] = 1
    flow = np.zeros(chances.size + 1)  # the rate at which one more fails, by that number
    slowest = 0.0
    for place, (chance, rate) in enumerate(zip(chances, rates, strict=True)):
        needed = place - required + 1  # failures among the units before, for it to be called on
        spared = down[: max(needed, 0)].sum()
        if spared > 1e-9 and (pace := rate + flow[needed - 1] / spared):
            slowest = max(slowest, 1 / pace)
        flow = (1 - chance) * flow + chance * np.r_[0, flow[:-1]] + (1 - chance) * rate * down
        down = (1 - chance) * down + chance * np.r_[0, down[:-1]]
    return _E_FOLDS * slowest
