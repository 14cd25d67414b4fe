"""The simulator's runs, and the share of each that is spent at each level of output."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError, warn
from rbd.model.gates import Gate
from rbd.model.rules import Standby
from rbd.output.capacities import all_or_nothing, flow_terms, levels_of
from rbd.output.request import Request
from rbd.output.terms import Reading, Signal, evaluate, tidied
from rbd.output.watching import Watcher
from rbd.simulation.budget import clock_limit
from rbd.simulation.memory import Memory
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_gates
from rbd.simulation.records import NONE
from rbd.simulation.settling import in_mid_life, plan_runs
from rbd.simulation.tally import Job, prepared
from rbd.support.checks import Array, Indices
from rbd.support.walks import below

_WIDEST = 2  # places on the frontier of a network; a wider one is quicker state by state
_CELLS, _MOST_ROWS = 8_000_000, 16_384
_LONGEST_WARM_UP = 300  # in failures of the mean part
_TERM_WORK, _ROW_WORK, _ARC_WORK = 4, 100, 50  # for each state, in the simulator's units


class Visits(NamedTuple):
    """An entry for each run and each level that it reached."""

    runs: Indices
    levels: Array
    shares: Array

    @classmethod
    def summed(cls, parts: Sequence["Visits"]) -> "Visits":
        runs, levels, shares = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.lexsort((levels, runs))
        runs, levels = runs[order], levels[order]
        starts = np.flatnonzero(np.r_[True, (runs[1:] != runs[:-1]) | (levels[1:] != levels[:-1])])
        return cls(runs[starts], levels[starts], np.add.reduceat(shares[order], starts))

    def means(self, figure: Array) -> Array:
        """For each run, from the figure's value at each entry."""
        return np.asarray(np.bincount(self.runs, self.shares * figure), float)


class Plant:
    """A system's program, and what must be watched in it to know its output."""

    def __init__(self, asked: Request, top: Gate) -> None:
        self.program, clocks = compile_gates(top, asked.structure, {})
        self.names = list(clocks.blames)
        watcher = Watcher(clocks.model.top, all_or_nothing(list(below(top))))
        self.terms = flow_terms(watcher.term, _WIDEST, asked.title)
        self._watches = {watch.reading: (i, watch) for i, watch in enumerate(watcher.watches)}
        self.derated = {reading: levels_of(own) for reading, own in watcher.derated.items()}
        watched = []
        for column, watch in enumerate(watcher.watches):
            if watch.standby:
                first = self.program.items["members"][clocks.numbers[watch.standby]]
                watched += [(column, ~(first + place)) for place in watch.places]
            else:
                watched += [(column, clocks.numbers[item]) for item in watch.items]
        groups = {watch.standby for watch in watcher.watches if watch.standby}
        kept = (g for g in groups if isinstance(g.gate.rule, Standby) and not g.gate.rule.returns)
        # A reserve that takes over stays in service until it fails itself.
        self.staying = [clocks.numbers[i] for g in kept for i in below(g) if not i.members]
        self.watched, self.columns = np.array(watched, np.int64), len(watcher.watches)
        arcs = sum(len(term.members) for term in self.terms if hasattr(term, "topology"))
        members = sum(len(term.members) + 1 for term in self.terms)
        self.work = _ROW_WORK + _TERM_WORK * members + _ARC_WORK * arcs

    def levels(self, counts: Array, random: np.random.Generator) -> Array:
        """A part's level is drawn anew in each state, which leaves every mean as it is."""

        def read(reading: Reading) -> Signal:
            if reading in self.derated:
                values, shares = self.derated[reading]
                return Signal(random.choice(values, len(counts), p=shares / shares.sum()))
            column, watch = self._watches[reading]
            return watch.signal(counts[:, column])

        return tidied(evaluate(self.terms, read, len(counts)))


class Runs:
    """The runs of one plant that have been made, from the first."""

    def __init__(self, plant: Plant, job: Job) -> None:
        self.plant, self.job = plant, job
        self.count, self.work, self._states = 0, 0.0, 0
        self._parts: list[Visits] = []
        self._random = np.random.default_rng(self.job.seed)

    def extend_to(self, runs: int, check: Callable[[], None]) -> None:
        """``check`` is called now and then, and raises if it is all taking too long."""
        from rbd.simulation.output_trace import trace_runs

        plant = self.plant
        program, rules, space, sums, equipped = prepared(self.job, 1, np.zeros(1, np.int8))
        size = min(max(_CELLS // (len(plant.terms) + plant.columns), 64), _MOST_ROWS)
        counts, visits = np.empty((size, plant.columns), np.int32), np.empty((size, 2))
        position = np.array([self.count, runs, -1, 0], float)
        arrays = plant.watched, counts, visits, position
        while rows := trace_runs(program, rules, space, sums, *arrays, equipped):
            numbers, shares = visits[:rows].T
            levels = plant.levels(counts[:rows].astype(float, order="F"), self._random)
            self._parts.append(Visits.summed([Visits(numbers.astype(np.int64), levels, shares)]))
            self.work, self._states = self.work + rows * plant.work, self._states + rows
            check()
        self.count, self.work = runs, self.work + position[3]

    def visits(self) -> Visits:
        return Visits.summed(self._parts)

    def one_outage(self) -> float:
        """The share of a run that one more spell of lower output might take."""
        job = self.job
        if not job.window:
            return 1.0
        outages = Outages(job.program, Outline(job.program), job.window, job.warm_up > 0)
        lengths = np.where(outages.is_renewed, outages.mean_outages, np.inf)
        staying = outages.kinds[self.plant.staying]
        lengths[staying] += 1 / np.maximum(outages.rates[staying], 1e-100)
        share = float(lengths[outages.rates > 0].max(initial=0)) / job.window
        if self.plant.derated:  # a level that is drawn holds for the whole state
            share = max(share, self.count / self._states)
        return min(2 * share, 1.0) or 1.0


def jobs_of(asked: Request, plants: Sequence[Plant], seed: int) -> list[Job]:
    """Runs of the same length for each. An item has its own random numbers, so that runs pair."""
    limit = clock_limit(asked.structure, asked.repair)
    if asked.times is None and asked.horizon is None:
        jobs = _long_run(plants, limit)
    else:
        end = (asked.horizon or 0.0) if asked.times is None else float(asked.times.sum())
        if end > limit:
            raise LimitError(f"some repairs are too short for the clock of a simulation to {end:g}")
        start = 0.0 if asked.horizon else end
        jobs = [Job(plant.program, np.array([end]), seed, warm_up=start) for plant in plants]
    return [replace(job, seed=seed, by_item=True) for job in jobs]


def _long_run(plants: Sequence[Plant], limit: float) -> list[Job]:
    """A part may bear on the output though it hardly does on the availability, so all settle."""
    programs = [in_mid_life(plant.program) for plant in plants]
    memory = Memory(programs[0], Outline(programs[0]))
    rate = memory.outages.rates[memory.outages.kinds].mean()
    wanted = min(memory.times.max(), _LONGEST_WARM_UP / rate if rate else np.inf)
    plans = []
    for program in programs:
        program.items["memory"][-1] = wanted
        plans.append(plan_runs([program], Outline(program), None))
    length = min(plans[0][1], limit)
    jobs = [plan(length)[0] for plan, _ in plans]
    slow = memory.outages.blames[memory.times > jobs[0].warm_up]
    if len(plants) == 1 and (slow := slow[slow != NONE]).size:
        warn(
            f"{plants[0].names[slow[0]]!r} may take longer to reach its long run than the "
            f"{jobs[0].warm_up:.3g} that each simulated run leaves out, and the intervals do not "
            "allow for that; the output over a horizon has no such doubt",
            stacklevel=5,
        )
    return [replace(jobs[0], program=job.program) for job in jobs]
