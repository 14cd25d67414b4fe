"""The first failure of a system, simulated within a budget."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import scipy

from rbd.model.structure import Structure
from rbd.simulation import intervals
from rbd.simulation.budget import Budget, Sample, clock_limit
from rbd.simulation.estimated import CONFIDENCE, SEED, EstimatedLife
from rbd.simulation.intervals import Estimate
from rbd.simulation.program import compile_program
from rbd.simulation.records import FIRST_FAILURE, HAS_FAILED
from rbd.simulation.tally import Job
from rbd.support.checks import Array

_BUDGET = 0.4
_KEPT = (FIRST_FAILURE, HAS_FAILED)


class _Lives:
    """The lives of some runs, as far as a horizon."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self.horizon = min(sample.horizon for sample in samples)
        times, has_failed = np.hstack([sample.values() for sample in samples])
        self.runs = times.size
        self.failures = np.sort(times[(has_failed == 1) & (times <= self.horizon)])
        self.endless = int(np.isinf(times).sum())  # runs in which nothing more could happen
        self.is_complete = self.failures.size + self.endless == self.runs

    def tails(self, times: Array) -> tuple[Estimate, Estimate]:
        """Reliability and unreliability. Past the horizon, runs that had not failed may yet."""
        failed = np.searchsorted(self.failures, times, "right")
        is_open = (times > self.horizon) & (not self.is_complete)
        works, fails = (
            intervals.share(count, self.runs, CONFIDENCE) for count in (self.runs - failed, failed)
        )
        return (
            intervals.unresolved(works, is_open, 0.0, works.interval[1]),
            intervals.unresolved(fails, is_open, fails.interval[0], 1.0),
        )

    def mean(self) -> Estimate:
        if self.endless:
            return Estimate(math.inf, math.nan, (math.inf, math.inf))
        lives = np.r_[self.failures, np.full(self.runs - self.failures.size, self.horizon)]
        unit = float(lives.max()) or 1.0
        moments = intervals.moments_of(lives / unit)
        mean = intervals.divided(intervals.mean(moments, self.runs, CONFIDENCE), 1 / unit)
        if self.is_complete:
            return mean
        return Estimate(math.nan, math.nan, (mean.interval[0], math.inf))

    def quantile(self, risk: float) -> Estimate:
        """The number of lives below a quantile is binomial, so two ranks enclose it."""
        tail, counts = (1 - CONFIDENCE) / 2, range(self.runs + 1)

        def rank(level: float) -> int:
            return bisect_left(counts, level, key=lambda k: scipy.special.bdtr(k, self.runs, risk))

        ranks = rank(tail), math.ceil(risk * self.runs), rank(1 - tail) + 1
        low, value, high = map(self._life, ranks)
        if not self.is_complete:
            low = min(low, self.horizon)
        if ranks[0] == 0 or (high == math.inf and low < math.inf):
            return Estimate(math.nan, math.nan, (low, high))
        error = intervals.error_from(low, high, CONFIDENCE) if high < math.inf else math.nan
        return Estimate(value, float(error), (low, high))

    def _life(self, rank: int) -> float:
        if rank > self.failures.size:
            return math.inf
        return float(self.failures[rank - 1]) if rank else 0.0


def first_failure(
    structure: Structure, times: Array, risks: Sequence[float], repair: bool
) -> EstimatedLife:
    """The reliability at the times, the MTTF, and the time to each unreliability in ``risks``.

    Risks that are clearly not reached at full damage are left out, and with no axis all are.
    """
    program, _ = compile_program(structure, repair, {})
    budget = Budget(_BUDGET, "the first failure")
    times = np.asarray(times, float)
    end = {"none": 0.0, "damage": 1.0}.get(structure.axis, clock_limit(structure, repair))
    last = min(float(times.max(initial=0)), end)

    def plan(horizon: float) -> list[Job]:
        return [Job(program, np.array([horizon]), SEED, until_failure=True)]

    # Whole lives give the mean. If they are long beside the times, short runs are many more.
    samples = [budget.sample(plan, end, 0.6, _KEPT)]
    whole = early = _Lives(samples)
    if last < whole.horizon:
        samples.append(budget.sample(plan, last, 0.4, _KEPT))
        early = _Lives(samples)

    life = {}
    for risk in risks if structure.axis != "none" else ():
        found = early.quantile(risk)
        if found.interval[1] > early.horizon:
            later = whole.quantile(risk)
            if later.interval[1] < math.inf or later.interval[0] > found.interval[0]:
                found = later
        if structure.axis != "damage" or found.interval[0] < 1:
            life[risk] = found
    mttf = None if structure.axis in ("none", "damage") else whole.mean()
    return EstimatedLife(*early.tails(times), mttf, life)
