"""Estimates from the weighted sums of the rare-event method."""

import math
from typing import NamedTuple

import numpy as np

from rbd.simulation import intervals
from rbd.simulation.estimates import Blame, Curves, Simulation, simulation_of
from rbd.simulation.intervals import Estimate
from rbd.simulation.records import (
    COST,
    DOWNTIME,
    FAILURES,
    HAS_FAILED,
    OUTCOMES,
    REPLACEMENTS,
    UNDETECTED_FAILURES,
)
from rbd.simulation.tally import Job, Tally

_FEWEST_EFFECTIVE_RUNS = 30


class WeightedEstimator(NamedTuple):
    """A run with all its branches is one sample, so the samples are independent."""

    sums: Tally
    job: Job
    confidence: float
    mttf: Estimate | None = None  # from runs of its own

    def simulation(self, blames: list[str], seed: int, interrupted: bool) -> Simulation:
        times, downtime = self.job.times, self.of(DOWNTIME)
        failed, down = self.unreliability(), self.unavailability()
        first, points = self.job.outcomes - 2 * times.size, np.arange(times.size)
        failed_by, down_at = (
            intervals.stacked([*(self._share(c, failed, True) for c in columns[:-1]), last], points)
            for columns, last in ((first + points, failed), (first + times.size + points, down))
        )
        works, up = intervals.complement(failed_by), intervals.complement(down_at)
        blame = {
            name: Blame(self.failures(column), self._share(column + DOWNTIME, downtime))
            for name, column in zip(blames, range(OUTCOMES, first, 2), strict=True)
        }
        least_mttf = float(times[-1] * works.interval[0][-1])
        return simulation_of(
            Curves(times, works, failed_by, up, down_at),
            self.mean_unavailability(),
            blame,
            mttf=self.mttf or Estimate(math.nan, math.nan, (least_mttf, math.inf)),
            failures=self.of(FAILURES),
            downtime=downtime,
            replacements=self.of(REPLACEMENTS),
            runs=self.sums.runs,
            confidence=self.confidence,
            seed=seed,
            interrupted=interrupted,
        )

    def of(self, column: int, least: float = 0.0) -> Estimate:
        """With no event seen, the bound is that of plain runs."""
        unseen = self.job.window if column == DOWNTIME else 1.0
        moments = self.sums.moments[:, column]
        return intervals.mean(moments, self.sums.runs, self.confidence, unseen, least)

    def unreliability(self) -> Estimate:
        return intervals.capped(self.of(HAS_FAILED), 1.0)

    def unavailability(self) -> Estimate:
        """At the horizon."""
        return self._share(self.job.outcomes - 1, self.unreliability())

    def mean_unavailability(self) -> Estimate:
        share = intervals.divided(self.of(DOWNTIME), self.job.window)
        return intervals.capped(intervals.widened(share, self.job.bias), 1.0)

    def frequency(self, column: int) -> Estimate:
        assert self.job.guide is not None
        rate = intervals.divided(self.failures(column), self.job.window)
        return intervals.widened(rate, self.job.bias / self.job.guide.shortest)

    def failures(self, column: int) -> Estimate:
        """All, or those of one kind."""
        return self._share(column, self.of(FAILURES), column != FAILURES)

    def undetected_failures(self) -> Estimate:
        return self.failures(UNDETECTED_FAILURES)

    def cost(self, of_tests: float, dearest: float, of_downtime: float) -> Estimate:
        """The costs of parts' failures are counted in the trunk alone."""
        return intervals.shifted(self.of(COST, dearest), of_tests)

    def doubt(self) -> str | None:
        """Why the weights cannot be trusted, if so."""
        totals, squares = self.sums.moments[:, [FAILURES, DOWNTIME, HAS_FAILED]]
        is_seen, runs = squares > 0, self.sums.runs
        if not is_seen.any():
            return (
                f"the rare-event method found no failure in {runs:,} runs, so its weights say "
                "nothing, and the intervals are the bounds of plain runs"
            )
        effective = (totals[is_seen] ** 2 / squares[is_seen]).min()
        if effective >= _FEWEST_EFFECTIVE_RUNS:
            return None
        return (
            f"the weights of the rare-event method cannot be trusted: the {runs:,} runs are worth "
            f"only {effective:.0f} of equal weight, so the figures may lie above their intervals. "
            "Use more runs"
        )

    def _share(self, column: int, whole: Estimate, may_miss: bool = False) -> Estimate:
        """A figure that is no greater than ``whole``.

        The runs do not seek out every such figure, so with ``may_miss`` its interval allows for one
        more failure of the greatest usual weight. Where a few runs carry a figure, a far heavier
        one has often been missed, so the fewer they are, the heavier is the one allowed for.
        """
        assert self.job.guide is not None
        heaviest = min(1 / self.job.guide.per_failure, 1.0)
        total, squares = self.sums.moments[:, column].tolist()
        usual = squares / total if total else 0.0
        missed = _FEWEST_EFFECTIVE_RUNS * usual * (usual / total) if total else 0.0
        found = self.of(column, max(missed, heaviest if may_miss else 0.0))
        return intervals.capped(found, max(whole.interval[1], min(found.value, 1.0)))
