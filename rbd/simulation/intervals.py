"""Confidence intervals that keep their level when events are few."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from rbd.results import Table, cell_text
from rbd.support.checks import Array, Indices, Mask


@dataclass(frozen=True)
class Estimate:
    """A simulated figure with its confidence interval. For a curve, each is an array over time.

    Attributes
    ----------
    value
        The best estimate.
    standard_error
        The standard deviation of that estimate. Where every run gave the same answer, it is taken
        from the interval.
    interval
        The low and the high end of the confidence interval.

    Examples
    --------
    >>> import rbd
    >>> print(rbd.Estimate(0.1, 0.01, (0.08, 0.12)))
    0.1 (0.08 to 0.12)
    """

    value: Any
    standard_error: Any
    interval: tuple[Any, Any]

    def __str__(self) -> str:
        low, high = map(cell_text, self.interval)
        return f"{cell_text(self.value)} ({low} to {high})"


def divided(estimate: Estimate, by: float) -> Estimate:
    low, high = estimate.interval
    return Estimate(estimate.value / by, estimate.standard_error / by, (low / by, high / by))


def shifted(estimate: Estimate, by: float) -> Estimate:
    low, high = estimate.interval
    return Estimate(estimate.value + by, estimate.standard_error, (low + by, high + by))


def complement(estimate: Estimate, whole: float = 1.0) -> Estimate:
    low, high = estimate.interval
    return Estimate(whole - estimate.value, estimate.standard_error, (whole - high, whole - low))


def capped(estimate: Estimate, most: float) -> Estimate:
    low, high = estimate.interval
    value, error = min(estimate.value, most), min(estimate.standard_error, most)
    return Estimate(value, error, (min(low, most), min(high, most)))


def widened(estimate: Estimate, by: float, most: float = math.inf) -> Estimate:
    """With room for a bias in a figure that cannot be negative."""
    low, high = estimate.interval
    return Estimate(
        estimate.value, estimate.standard_error, (max(low - by, 0.0), min(high + by, most))
    )


def unresolved(estimate: Estimate, where: Mask, low: Any, high: Any) -> Estimate:
    """A curve that has no value at some of its points, but only these bounds."""
    value, error = (np.where(where, np.nan, x) for x in (estimate.value, estimate.standard_error))
    ends = np.where(where, low, estimate.interval[0]), np.where(where, high, estimate.interval[1])
    return Estimate(value, error, ends)


def stacked(estimates: Sequence[Estimate], places: Indices) -> Estimate:
    """The curve that has the estimates at these places of the list."""
    rows = np.array([(e.value, e.standard_error, *e.interval) for e in estimates], float)
    value, error, low, high = (column[places] for column in rows.T)
    return Estimate(value, error, (low, high))


def unstacked(curve: Estimate) -> list[Estimate]:
    """The estimate at each point."""
    rows = np.column_stack([curve.value, curve.standard_error, *curve.interval]).tolist()
    return [Estimate(value, error, (low, high)) for value, error, low, high in rows]


def table_of(named: Mapping[str, Estimate], confidence: float) -> Table:
    level = f"{100 * confidence:g}%"
    rows = [(name, e.value, e.standard_error, *e.interval) for name, e in named.items()]
    return Table(("figure", "estimate", "standard error", f"{level} low", f"{level} high"), rows)


def excess_width(estimate: Estimate, precision: float) -> float:
    """How many times too wide the interval is."""
    half = (estimate.interval[1] - estimate.interval[0]) / 2
    return float(min(half / (precision * estimate.value), 1e3)) if estimate.value > 0 else 1e3


def growth_for(excess: float) -> float:
    """The factor by which the runs grow, when an interval is so many times too wide."""
    return 1.0 if excess <= 1 else min(max(1.1 * excess**2, 1.2), 8)


def error_from(low: Any, high: Any, confidence: float) -> Any:
    """The standard error that a normal interval of this width has."""
    return (high - low) / (2 * scipy.special.ndtri((1 + confidence) / 2))


def share(count: Any, runs: int, confidence: float) -> Estimate:
    """The interval of Clopper and Pearson."""
    tail = (1 - confidence) / 2
    low = np.where(
        count > 0, scipy.special.betaincinv(np.maximum(count, 1), runs - count + 1, tail), 0
    )
    high = np.where(
        count < runs, scipy.special.betainccinv(count + 1, np.maximum(runs - count, 1), tail), 1
    )
    error = np.sqrt(count * (runs - count) / float(runs) ** 3)
    error = np.where(error > 0, error, error_from(low, high, confidence))
    return Estimate(count / runs, error, (low, high))


def moments_of(values: Array) -> Array:
    return np.array([values.sum(), (values * values).sum()])


def usual_event(moments: Array, unseen: float = 1.0, most: float = math.inf) -> float:
    """The size of one more event like those seen; with none seen, ``unseen``."""
    total, squares = moments
    typical = float(squares / total) if total else unseen
    # A few lengths of time tend to understate how long the next may be.
    return min(2 * typical, most) if most < math.inf else typical


def mean(
    moments: Array,
    runs: int,
    confidence: float,
    unseen: float = 1.0,
    least: float = 0.0,
    most: float = math.inf,
) -> Estimate:
    """A gamma interval that allows for one more event, as Fay and Feuer's does.

    It is for a figure from 0 to ``most``, of which ``moments`` has the sum and the sum of squares.
    That event is like those seen, or of size ``unseen`` if none was, but no less than ``least``.
    """
    extra = min(max(usual_event(moments, unseen, most), float(least)), most)
    tail = (1 - confidence) / 2
    total, squares = (float(moment) for moment in moments)
    variance = max(squares - total**2 / runs, 0) * runs / max(runs - 1, 1)

    def quantile(mean: float, variance: float, level: float) -> float:
        return float(scipy.special.gammaincinv(mean**2 / variance, level) * variance / mean / runs)

    low = 0.0
    if squares:
        typical = squares / total
        low = quantile(total, variance + typical**2 if variance < typical**2 else variance, tail)
        if most < math.inf:  # even if all runs were alike, a few may have none
            low = min(low, total / runs * tail ** (1 / runs))
    if total > runs * most / 2:  # then it is the shortfalls from the most that are rare
        shortfall = max(runs * most - total, 0)
        low = max(min(low, most - quantile(shortfall + most, variance + most**2, 1 - tail)), 0.0)
    high = min(quantile(total + extra, variance + extra**2, 1 - tail), most)
    is_alike = variance <= 1e-12 * squares
    error = error_from(low, high, confidence) if is_alike else math.sqrt(variance) / runs
    return Estimate(total / runs, float(error), (low, high))
