"""Life laws from failures and suspensions.

The estimates are SciPy's censored maximum likelihood. The intervals come from the conditional
method (Lawless, "Confidence interval estimation for the Weibull and extreme value
distributions"): the likelihood integrated over the location and the log scale of the log life.
They are exact for complete samples and for tests that end at a failure, and close otherwise.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import scipy

from rbd.errors import ConvergenceError, ModelError, suggestion
from rbd.laws.base import Law
from rbd.laws.standard import Exponential, Lognormal, Weibull
from rbd.results import Result, Table
from rbd.support import checks
from rbd.support.checks import Array, Times

FAMILIES = ("weibull", "exponential", "lognormal")


@dataclass(frozen=True, eq=False)
class Fit(Result):
    """A fitted law, with an interval for each parameter. The lower ``aic``, the better the fit."""

    law: Law
    intervals: Mapping[str, tuple[float, float]]
    confidence: float
    log_likelihood: float
    aic: float
    failures: Array
    suspensions: Array
    _draw: Callable[[float, float], Law] = field(repr=False)

    def draw(self, first: float, second: float) -> Law:
        """A law that the data allow, from two uniform numbers between 0 and 1."""
        return self._draw(first, second)

    def table(self) -> Table:
        level = f"{100 * self.confidence:g}%"
        rows = [(name, self.law.parameters[name], *ends) for name, ends in self.intervals.items()]
        return Table((type(self.law).__name__, "estimate", f"{level} low", f"{level} high"), rows)

    def _data(self) -> dict[str, Any]:
        return {
            **super()._data(),
            "law": {"law": type(self.law).__name__.lower(), **self.law.parameters},
            "failures": self.failures.size,
            "suspensions": self.suspensions.size,
        }


def fit(
    failures: Times, suspensions: Times = (), *, law: str = "weibull", confidence: float = 0.9
) -> Fit:
    """Fit a ``"weibull"``, ``"exponential"`` or ``"lognormal"`` life.

    Parameters
    ----------
    failures, suspensions
        The ages at which units failed, and at which others were last known to work.

    Raises
    ------
    ModelError
        If there are fewer than three failures (two for the exponential), or they are all equal.
    """
    family = str(getattr(law, "__name__", law)).casefold()
    if family not in FAMILIES:
        raise ModelError(
            f"only {', '.join(FAMILIES)} can be fitted, not {law!r}{suggestion(family, FAMILIES)}"
        )
    if max(np.ndim(checks.numbers(times, "a time")) for times in (failures, suspensions)) > 1:
        raise ModelError("failures and suspensions must each be a flat list of times")
    failed = np.sort(checks.numbers(failures, "a failure time", 1e-300, 1e300), axis=None)
    suspended = np.sort(checks.numbers(suspensions, "a suspension time", 0, 1e300), axis=None)
    suspended, confidence = suspended[suspended > 0], checks.level(confidence)
    needed = 2 if family == "exponential" else 3
    if failed.size < needed:
        raise ModelError(
            f"too little data: the {family} law needs at least {needed} failures, "
            f"and there are {failed.size}"
        )
    if family != "exponential" and failed[-1] < failed[0] * (1 + 1e-6):
        raise ModelError(
            f"too little data: all failures are at {failed[0]:g}, which shows no spread"
        )
    model = (
        _Rate(failed, suspended) if family == "exponential" else _LogLife(failed, suspended, family)
    )
    likelihood = float(
        np.log(model.law.hazard(failed)).sum()
        - model.law.cumulative_hazard(np.concatenate([failed, suspended])).sum()
    )
    intervals = model.intervals(np.array([1 - confidence, 1 + confidence]) / 2)
    aic = 2 * len(intervals) - 2 * likelihood
    return Fit(model.law, intervals, confidence, likelihood, aic, failed, suspended, model.draw)


class _Rate:
    def __init__(self, failed: Array, suspended: Array) -> None:
        self._exposure = failed.sum() + suspended.sum()
        self.law: Law = Exponential(rate=failed.size / self._exposure)
        # A test that ends at a set time has, on the whole, got halfway to its next failure.
        self._count = failed.size + (0.5 if suspended.max(initial=0) > failed[-1] else 0.0)

    def intervals(self, levels: Array) -> dict[str, tuple[float, float]]:
        low, high = scipy.special.gammaincinv(self._count, levels) / self._exposure
        return {"rate": (float(low), float(high))}

    def draw(self, first: float, _: float) -> Law:
        return Exponential(rate=scipy.special.gammaincinv(self._count, first) / self._exposure)


class _LogLife:
    """The log life is ``location + spread * z``. Logs are standardised, to suit the optimiser."""

    def __init__(self, failed: Array, suspended: Array, family: str) -> None:
        self._is_weibull = family == "weibull"
        self._centre, self._unit = np.log(failed).mean(), np.log(failed).std()
        logs = [(np.log(times) - self._centre) / self._unit for times in (failed, suspended)]
        self._data = [np.unique(values, return_counts=True) for values in logs]
        location, spread = self._maximise(*logs)
        self.law = self._law(location, spread)
        self._log_spreads = math.log(spread) + np.linspace(-6, 9, 181) / math.sqrt(failed.size - 1)
        rows = [
            self._given_spread(math.exp(value), location, failed.size)
            for value in self._log_spreads
        ]
        self._locations, self._chances, log_masses = (
            np.array(column) for column in zip(*rows, strict=True)
        )
        self._masses = np.exp(log_masses - log_masses.max())
        self._masses /= self._masses.sum()

    def intervals(self, levels: Array) -> dict[str, tuple[float, float]]:
        def excess(location: float, level: float) -> float:
            rows = zip(self._locations, self._chances, strict=True)
            return float(self._masses @ [np.interp(location, *row) for row in rows] - level)

        ends = self._locations.min(), self._locations.max()
        locations = [scipy.optimize.brentq(excess, *ends, args=(level,)) for level in levels]
        low, high = (
            self._law(at, math.exp(self._log_spread(level))).parameters
            for at, level in zip(locations, levels, strict=True)
        )
        return {name: (min(low[name], high[name]), max(low[name], high[name])) for name in low}

    def draw(self, first: float, second: float) -> Law:
        log_spread = self._log_spread(first)
        at_each = [
            np.interp(second, *row) for row in zip(self._chances, self._locations, strict=True)
        ]
        return self._law(
            float(np.interp(log_spread, self._log_spreads, at_each)), math.exp(log_spread)
        )

    def _log_spread(self, level: float) -> float:
        return float(
            np.interp(level, np.cumsum(self._masses) - self._masses / 2, self._log_spreads)
        )

    def _law(self, location: float, spread: float) -> Law:
        mu, sigma = self._centre + self._unit * location, self._unit * spread
        if self._is_weibull:
            return Weibull(shape=1 / sigma, scale=math.exp(min(max(mu, -700), 700)))
        return Lognormal(mu=mu, sigma=sigma)

    def _maximise(self, failed: Array, suspended: Array) -> tuple[float, float]:
        def optimizer(function: Any, start: Any, args: Any = (), disp: int = 0) -> Any:
            options: Any = {"xatol": 1e-9, "fatol": 1e-9 * failed.size, "maxiter": 4000}
            found = scipy.optimize.minimize(function, start, args, "Nelder-Mead", options=options)
            if not found.success:
                raise ConvergenceError("the likelihood has no clear maximum; check the data")
            return found.x

        family: Any = scipy.stats.gumbel_l if self._is_weibull else scipy.stats.norm
        last = suspended.max(initial=1)
        # One suspension long before any failure changes nothing, and keeps SciPy to one route.
        data = scipy.stats.CensoredData(failed, right=np.r_[suspended, -1e6 * last])
        with np.errstate(all="ignore"):
            location, spread = family.fit(data, loc=last, scale=last, optimizer=optimizer)
        return float(location), float(spread)

    def _log_likelihood(self, locations: Array, spread: float) -> Array:
        (z, failed), (beyond, suspended) = (
            ((logs - locations[:, None]) / spread, n) for logs, n in self._data
        )
        with np.errstate(over="ignore"):
            if self._is_weibull:
                log_density, log_survival = z - np.exp(z), -np.exp(beyond)
            else:
                log_density, log_survival = -z * z / 2, scipy.special.log_ndtr(-beyond)
            return np.asarray((log_density - math.log(spread)) @ failed + log_survival @ suspended)

    def _given_spread(
        self, spread: float, near: float, failures: int
    ) -> tuple[Array, Array, float]:
        """Locations, their cumulative chances, and the log of the mass, all at one spread."""
        height = partial(self._log_likelihood, spread=spread)
        reach = abs(near) + max(abs(logs).max(initial=0) for logs, _ in self._data)
        low, high = -reach - 30 * spread, reach + 30 * spread
        while high - low > spread / math.sqrt(failures):  # the likelihood has one peak
            points = np.linspace(low, high, 9)
            best = 8 - int(np.argmax(height(points)[::-1]))
            low, high = points[max(best - 1, 0)], points[min(best + 1, 8)]
        locations = (low + high) / 2 + spread / math.sqrt(failures) * np.linspace(-7, 10, 171)
        heights = height(locations)
        weights = np.exp(heights - heights.max())
        chances = (np.cumsum(weights) - weights / 2) / weights.sum()
        return locations, chances, heights.max() + math.log(weights.sum() * spread)
