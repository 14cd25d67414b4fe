"""Runs within a budget. It counts work and not time, so the speed of a machine changes nothing."""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from rbd.limit import Deadline
from rbd.model.structure import Structure
from rbd.simulation.intervals import Estimate, excess_width, growth_for
from rbd.simulation.program import shortest_repair
from rbd.simulation.records import NO_REPAIR, START_WORK, Program
from rbd.simulation.tabled import FOR_EVER
from rbd.simulation.tally import BLOCK, Chunk, Job, Tally, count_cores, load_kernel, run_chunk
from rbd.support.checks import Array
from rbd.support.progress import announce

WORK = 1e9  # about a second of one core
_FEWEST_RUNS, _MOST_RUNS, _MOST_GROWTH = 16, 200_000, 16
_WORK_IN_A_CHUNK, _FEWEST_CHUNKS = 2e7, 8
_SECONDS_BETWEEN_CHECKS = 0.05
_PRECISION = 0.05

Plan = Callable[[float], Sequence[Job]]  # from a horizon to the jobs that reach it


@dataclass
class Sample:
    """The same runs of each of some jobs."""

    jobs: Sequence[Job]
    tallies: list[Tally]
    kept: list[list[Array]]  # for each job, pieces with a row for each run
    work: float = 0.0

    @property
    def runs(self) -> int:
        return self.tallies[0].runs

    @property
    def horizon(self) -> float:
        return float(self.jobs[0].times[-1])

    def values(self, job: int = 0) -> Array:
        """A row for each figure that was kept, and a column for each run."""
        return np.ascontiguousarray(np.concatenate(self.kept[job]).T)


class Aim(NamedTuple):
    """A figure that is to be precise, and the fewest runs with which that is believed."""

    figure: Callable[[Sample], Estimate]
    fewest: int

    def growth(self, sample: Sample) -> float:
        if sample.runs < self.fewest:
            return max(self.fewest / sample.runs, 1.2)
        return growth_for(excess_width(self.figure(sample), _PRECISION))


class Budget:
    """``size`` times ``WORK``, for one estimator. No two of its samples have a run in common."""

    def __init__(self, size: float, title: str) -> None:
        self._work, self._title = size * WORK, f"simulating {title}"
        self._deadline = Deadline(self._title, "simplify the model")
        self._done = self._shown = 0.0  # shares of the work
        self._next_run = 0

    def sample(
        self,
        plan: Plan,
        horizon: float,
        share: float = 1.0,
        keep: Sequence[int] = (),
        aim: Aim | None = None,
        **options: Any,
    ) -> Sample:
        """Run the jobs that ``plan`` gives for the horizon, or for one that can be afforded.

        ``keep`` names the figures that are wanted run by run. With an ``aim``, the runs may end
        before the budget does. ``options`` are set on every job.
        """
        work, block = share * self._work, 1 if keep else BLOCK
        while True:
            jobs = [replace(job, block=block, **options) for job in plan(horizon)]
            load_kernel(jobs[0])
            sample = Sample(jobs, [Tally.empty(job) for job in jobs], [[] for _ in jobs])
            cut_at = self._fill(sample, work, keep, aim)
            if cut_at is None:
                self._done += share
                self._show(self._done)
                return sample
            # All runs get the shorter horizon: to drop only the long ones would bias the rest.
            horizon = min(cut_at, horizon) / 2 if cut_at else horizon / 1000
            work = max(work - sample.work, share * self._work / 2)

    def _fill(
        self, sample: Sample, work: float, keep: Sequence[int], aim: Aim | None
    ) -> float | None:
        """Add runs in stages. If one takes too much work, return the time that it reached."""
        runs, most_work = _FEWEST_RUNS, work / (_FEWEST_RUNS * len(sample.jobs))
        while True:
            with closing(self._chunks(sample, runs, most_work)) as chunks:
                for job, size, chunk in chunks:
                    sample.work += chunk.work
                    if chunk.cut_at is not None:
                        return chunk.cut_at
                    sample.tallies[job] = sample.tallies[job].add(chunk, size)
                    if keep:
                        sample.kept[job].append(chunk.moments[:, 0, list(keep)])
                    self._show(self._done + min(sample.work, work) / self._work)
            factor = min(work / sample.work, _MOST_RUNS / sample.runs, _MOST_GROWTH)
            factor = min(factor, aim.growth(sample)) if aim else factor
            if factor < 1.1:
                return None
            runs, most_work = math.ceil(sample.runs * (factor - 1)), work / 2

    def _chunks(
        self, sample: Sample, runs: int, most_work: float
    ) -> Generator[tuple[int, int, Chunk], None, None]:
        """More runs of each job, in order: the job's number, how many runs, and their sums."""
        jobs = [_limited(job, most_work) for job in sample.jobs]
        size = math.ceil(runs / math.ceil(_FEWEST_CHUNKS / len(jobs)))
        if sample.runs:
            size = min(size, math.ceil(_WORK_IN_A_CHUNK * len(jobs) * sample.runs / sample.work))
        start, end = self._next_run, self._next_run + runs
        self._next_run = end
        spans = [(first, min(first + size, end)) for first in range(start, end, size)]
        stop, pool = np.zeros(1, np.int8), ThreadPoolExecutor(count_cores())
        try:
            pending = deque(
                (number, last - first, pool.submit(run_chunk, job, first, last, stop))
                for first, last in spans
                for number, job in enumerate(jobs)
            )
            while pending:
                number, count, future = pending[0]
                self._deadline.check()
                if wait([future], _SECONDS_BETWEEN_CHECKS).done:
                    pending.popleft()
                    yield number, count, future.result()
        finally:
            stop[0] = 1
            pool.shutdown(cancel_futures=True)

    def _show(self, share: float) -> None:
        self._shown = max(self._shown, min(share, 1.0))
        announce(self._title, self._shown)


def start_work(program: Program) -> float:
    """About the work that it takes to set up a run."""
    return START_WORK * (len(program.items) + program.clocks)


def clock_limit(structure: Structure, repair: bool = True) -> float:
    """The horizon beyond which rounding in the clock would tell on repairs and tests."""
    if not repair:
        return FOR_EVER
    intervals = [test.interval for node in structure.components for test in node.proof_tests]
    return min(1e13 * min([shortest_repair(structure)[0], *intervals]), FOR_EVER)


def _limited(job: Job, most_work: float) -> Job:
    """With nothing repaired, a run soon ends by itself."""
    program = job.program
    if (program.items["repair"]["table"][: program.clocks] == NO_REPAIR).all():
        return job
    return replace(job, most_work=max(most_work, 20 * start_work(program)))
