"""What a simulation found, each figure with its interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy

from rbd.checks import Array
from rbd.results import Result, Table, cell_text
from rbd.simulation import tally
from rbd.simulation.tally import Tally


@dataclass(frozen=True)
class Estimate:
    """A figure and its confidence interval; over time, arrays of them.

    Where every run gave the same answer, the standard error is taken from the interval.
    """

    value: Any
    standard_error: Any
    interval: tuple[Any, Any]

    def __str__(self) -> str:
        low, high = map(cell_text, self.interval)
        return f"{cell_text(self.value)} ({low} to {high})"


def _last(curve: Estimate) -> Estimate:
    low, high = curve.interval
    return Estimate(
        curve.value[-1].item(), curve.standard_error[-1].item(), (low[-1].item(), high[-1].item())
    )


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
    """Estimates at the horizon, or per run over it.

    ``reliability`` is that of no system failure with parts being repaired, unless the simulation
    was run with ``repair=False``. ``mttf`` is the mean time to the first failure: if some run had
    none, its value is NaN and its interval gives only a lower bound.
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

    def table(self) -> Table:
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
        level = f"{100 * self.confidence:g}%"
        rows = [(name, e.value, e.standard_error, *e.interval) for name, e in named.items()]
        return Table(
            ("figure", "estimate", "standard error", f"{level} low", f"{level} high"), rows
        )


class Estimator(NamedTuple):
    sums: Tally
    times: Array
    confidence: float

    def simulation(self, blames: list[str], seed: int, interrupted: bool) -> Simulation:
        horizon, runs = float(self.times[-1]), self.sums.runs
        failed, down = np.cumsum(self.sums.counts, axis=1)
        shares = [self._share(count) for count in (runs - failed, failed, runs - down, down)]
        at_end = [_last(share) for share in shares]
        downtime = self._mean(tally.DOWNTIME, horizon, horizon)
        share = Estimate(
            downtime.value / horizon,
            downtime.standard_error / horizon,
            (downtime.interval[0] / horizon, downtime.interval[1] / horizon),
        )
        up_share = Estimate(
            1 - share.value, share.standard_error, (1 - share.interval[1], 1 - share.interval[0])
        )
        mttf = self._mean(tally.FIRST_FAILURE, horizon)
        if failed[-1] < runs:
            mttf = Estimate(math.nan, math.nan, (mttf.interval[0], math.inf))
        blame = {
            name: Blame(self._mean(column), self._mean(column + tally.DOWNTIME, horizon, horizon))
            for name, column in zip(
                blames, range(tally.OUTCOMES, self.sums.moments.shape[1], 2), strict=True
            )
        }
        ranked = dict(
            sorted(
                blame.items(), key=lambda item: (-item[1].downtime.value, -item[1].failures.value)
            )
        )
        return Simulation(
            horizon, runs, seed, self.confidence, interrupted, at_end[0], at_end[1], mttf,
            at_end[2], at_end[3], up_share, share, self._mean(tally.FAILURES), downtime,
            self._mean(tally.REPLACEMENTS), ranked, Curves(self.times, *shares),
        )  # fmt: skip

    def _share(self, count: Array) -> Estimate:
        """The interval of Clopper and Pearson."""
        runs, tail = self.sums.runs, (1 - self.confidence) / 2
        low = np.where(
            count > 0, scipy.special.betaincinv(np.maximum(count, 1), runs - count + 1, tail), 0
        )
        high = np.where(
            count < runs, scipy.special.betainccinv(count + 1, np.maximum(runs - count, 1), tail), 1
        )
        error = np.sqrt(count * (runs - count) / runs**3)
        return Estimate(
            count / runs, np.where(error > 0, error, self._spread(low, high)), (low, high)
        )

    def _mean(self, column: int, unseen: float = 1.0, most: float = math.inf) -> Estimate:
        """A gamma interval that allows for one more event, as Fay and Feuer's does.

        It keeps its level when few runs have any; with none, that event is as large as ``unseen``.
        """
        runs, tail = self.sums.runs, (1 - self.confidence) / 2
        total, squares = (float(moment) for moment in self.sums.moments[:, column])
        typical = squares / total if total else unseen
        variance = max(squares - total**2 / runs, 0) * runs / max(runs - 1, 1)

        def quantile(mean: float, variance: float, level: float) -> float:
            return float(
                scipy.special.gammaincinv(mean**2 / variance, level) * variance / mean / runs
            )

        low = (
            quantile(total, variance + typical**2 * (variance < typical**2), tail) if total else 0.0
        )
        # A few lengths of time tend to understate how long the next may be.
        extra = min(2 * typical, most) if most < math.inf else typical
        high = min(quantile(total + extra, variance + extra**2, 1 - tail), most)
        error = (
            math.sqrt(variance) / runs if variance > 1e-12 * squares else self._spread(low, high)
        )
        return Estimate(total / runs, float(error), (low, high))

    def _spread(self, low: Any, high: Any) -> Any:
        return (high - low) / (2 * scipy.special.ndtri((1 + self.confidence) / 2))
