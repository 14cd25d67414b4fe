"""What a simulation found, each figure with its interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbd.results import Result, Table
from rbd.simulation import intervals
from rbd.simulation.intervals import Estimate as Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.records import (
    COST,
    DOWNTIME,
    FAILURES,
    FIRST_FAILURE,
    OUTCOMES,
    REPLACEMENTS,
    UNDETECTED_FAILURES,
)
from rbd.simulation.tally import Tally
from rbd.support.checks import Array


@dataclass(frozen=True)
class Blame:
    """The outages that began with the failure of a part, or of any copy of it."""

    failures: Estimate
    downtime: Estimate


@dataclass(frozen=True, eq=False)
class Curves(Result):
    """Estimates at each of ``times``."""

    times: Array
    reliability: Estimate
    unreliability: Estimate
    availability: Estimate
    unavailability: Estimate

    def table(self) -> Table:
        figures = [(e.value, *e.interval) for e in (self.unreliability, self.unavailability)]
        columns = ("time", "unreliability", "low", "high", "unavailability", "low ", "high ")
        return Table(columns, np.column_stack([self.times, *figures[0], *figures[1]]).tolist())


@dataclass(frozen=True)
class Simulation(Result):
    """What ``System.simulate`` found, each figure as an ``Estimate`` with its interval.

    A planned stop is downtime, but no failure.

    Attributes
    ----------
    horizon
        The length of each run.
    runs
        The number of runs that were made.
    seed
        The seed that gives this result again.
    confidence
        The level of the intervals.
    interrupted
        Whether Ctrl-C ended it early. The figures are then those of the runs that were done.
    reliability
        The chance of no system failure by the horizon. Parts are repaired meanwhile, unless it was
        run with ``repair=False``.
    unreliability
        The chance of at least one system failure by the horizon.
    mttf
        The mean time to the first failure. If some run had none, its value is NaN and its interval
        gives only a lower bound. With ``rare``, it has a value if every part is repaired and the
        system far outlasts those that wear.
    availability
        The chance of working at the horizon.
    unavailability
        The chance of being down at the horizon.
    mean_availability
        The share of a run for which the system works.
    mean_unavailability
        The share of a run for which it is down.
    failures
        The mean number of system failures in a run.
    downtime
        The mean time for which the system is down in a run.
    replacements
        The mean number of planned replacements in a run.
    blame
        For each part, the ``failures`` and the ``downtime`` of the outages that it or a copy of it
        began. The greatest downtime comes first.
    curves
        The reliability, the availability and their complements at each of its ``times``.
    undetected_failures
        The ``failures`` without those that began with a detected one. It is None unless parts have
        diagnostics.
    cost
        The mean cost of a run. It is None unless the model has costs.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Component("pump", rbd.Exponential(mean=90), rbd.Exponential(mean=10))
    >>> found = rbd.System(pump).simulate(1000, runs=1000, seed=1)
    >>> round(found.failures.value), round(found.mean_availability.value, 2)
    (10, 0.9)
    """

    horizon: float
    runs: int
    seed: int
    confidence: float
    interrupted: bool
    reliability: Estimate
    unreliability: Estimate
    mttf: Estimate
    availability: Estimate
    unavailability: Estimate
    mean_availability: Estimate
    mean_unavailability: Estimate
    failures: Estimate
    downtime: Estimate
    replacements: Estimate
    blame: Mapping[str, Blame]  # the greatest downtime first
    curves: Curves = field(compare=False)
    undetected_failures: Estimate | None = None
    cost: Estimate | None = None

    def table(self) -> Table:
        """Give the estimates as a table.

        Returns
        -------
        Table
            A row for each figure, with its interval. Of the parts to blame, it has the first five.

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.Component("pump", rbd.Exponential(mean=90), rbd.Exponential(mean=10))
        >>> found = rbd.System(pump).simulate(1000, runs=1000, seed=1)
        >>> found.table().columns
        ('figure', 'estimate', 'standard error', '95% low', '95% high')
        """
        named = {
            key.replace("_", " "): v for key, v in vars(self).items() if isinstance(v, Estimate)
        }
        if not self.replacements.value:
            del named["replacements"]
        for name, blame in list(self.blame.items())[:5]:
            if blame.failures.value or blame.downtime.value:
                named |= {
                    f"failures from {name}": blame.failures,
                    f"downtime from {name}": blame.downtime,
                }
        return intervals.table_of(named, self.confidence)


def simulation_of(
    curves: Curves,
    share_down: Estimate,
    blame: Mapping[str, Blame],
    *,
    mttf: Estimate,
    failures: Estimate,
    downtime: Estimate,
    replacements: Estimate,
    runs: int,
    confidence: float,
    seed: int,
    interrupted: bool,
) -> Simulation:
    """The figures at the horizon are the ends of the curves."""
    by_size = sorted(blame.items(), key=lambda b: (-b[1].downtime.value, -b[1].failures.value))
    return Simulation(
        horizon=float(curves.times[-1]),
        runs=runs,
        seed=seed,
        confidence=confidence,
        interrupted=interrupted,
        reliability=_last(curves.reliability),
        unreliability=_last(curves.unreliability),
        mttf=mttf,
        availability=_last(curves.availability),
        unavailability=_last(curves.unavailability),
        mean_availability=intervals.complement(share_down),
        mean_unavailability=share_down,
        failures=failures,
        downtime=downtime,
        replacements=replacements,
        blame=dict(by_size),
        curves=curves,
    )


def _last(curve: Estimate) -> Estimate:
    value, error, low, high = (
        float(points[-1]) for points in (curve.value, curve.standard_error, *curve.interval)
    )
    return Estimate(value, error, (low, high))


class Estimator(NamedTuple):
    sums: Tally
    times: Array
    confidence: float
    outages: Outages

    def simulation(self, blames: list[str], seed: int, interrupted: bool) -> Simulation:
        horizon, runs = float(self.times[-1]), self.sums.runs
        failed, down = np.cumsum(self.sums.counts, axis=1)
        shares = [
            intervals.share(count, runs, self.confidence)
            for count in (runs - failed, failed, runs - down, down)
        ]
        downtime = self._downtime(DOWNTIME, self.outages.allowance(runs, self.confidence))
        mttf = self._mean(FIRST_FAILURE, horizon)
        if failed[-1] < runs:
            mttf = Estimate(math.nan, math.nan, (mttf.interval[0], math.inf))
        columns = range(OUTCOMES, self.sums.moments.shape[1], 2)
        allowances = self.outages.allowances(runs, self.confidence)
        blame = {
            name: Blame(self._mean(column), self._downtime(column + DOWNTIME, allowance))
            for name, column, allowance in zip(blames, columns, allowances, strict=True)
        }
        return simulation_of(
            Curves(self.times, *shares),
            intervals.divided(downtime, horizon),
            blame,
            mttf=mttf,
            failures=self._mean(FAILURES),
            downtime=downtime,
            replacements=self._mean(REPLACEMENTS),
            runs=runs,
            confidence=self.confidence,
            seed=seed,
            interrupted=interrupted,
        )

    def undetected_failures(self) -> Estimate:
        return self._mean(UNDETECTED_FAILURES)

    def cost(self, of_tests: float, dearest: float, of_downtime: float) -> Estimate:
        """``dearest`` is the greatest cost of one event."""
        allowance = self.outages.allowance(self.sums.runs, self.confidence)
        unseen = max(dearest, of_downtime * float(allowance))
        return intervals.shifted(self._mean(COST, unseen or 1.0, unseen), of_tests)

    def doubt(self, blames: list[str]) -> str | None:
        if not self._may_have_missed_much():
            return None
        culprit = blames[self.outages.culprit(self.sums.runs, self.confidence)]
        return (
            f"{self.sums.runs:,} runs may have missed a rare long outage due to {culprit!r}, so "
            "the downtime may be well above its estimate; its interval allows for that. Use more "
            "runs, or ask for a precision"
        )

    def _may_have_missed_much(self) -> bool:
        """Whether outages far longer than those seen could add much to the downtime."""
        horizon, moments = float(self.times[-1]), self.sums.moments[:, DOWNTIME]
        allowance = self.outages.allowance(self.sums.runs, self.confidence)
        usual = intervals.usual_event(moments, horizon, horizon)
        return bool(allowance > 5 * usual and allowance > moments[0] / 10)

    def _mean(self, column: int, unseen: float = 1.0, least: float = 0.0) -> Estimate:
        moments, runs = self.sums.moments[:, column], self.sums.runs
        return intervals.mean(moments, runs, self.confidence, unseen, least)

    def _downtime(self, column: int, allowance: float) -> Estimate:
        horizon, moments = float(self.times[-1]), self.sums.moments[:, column]
        return intervals.mean(moments, self.sums.runs, self.confidence, horizon, allowance, horizon)
