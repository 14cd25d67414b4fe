"""The chance that points, uniform along a line, crowd into some window: the scan statistic.

For a line of up to two windows, or of exactly three, there are exact formulas (Naus,
"Approximations for distributions of scan statistics"). Their terms cancel, so they are expanded
here in exact fractions, by the number of points, and only then mixed by the Poisson law.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from rbd import Array


class Mixture:
    """From the chances of no cluster and of one, given 0, 1, 2, ... points; more always cluster."""

    def __init__(self, clear: Any, crowded: Any) -> None:
        clear, self._crowded = np.asarray(clear, float), np.asarray(crowded, float)
        following = np.r_[clear[1:], 0], np.r_[self._crowded[1:], 1]
        steps = np.where(clear < 0.5, clear - following[0], following[1] - self._crowded)
        self._weights = np.column_stack([clear, np.maximum(steps, 0), self._crowded])
        self._counts = np.arange(clear.size)
        self._log_factorials = scipy.special.gammaln(self._counts + 1)

    def __call__(self, mean: Array) -> tuple[Array, Array]:
        """Minus the log of the chance of no cluster, and its slope, at these mean counts."""
        mean = np.clip(mean, 1e-300, 1e200)
        total, slope = np.empty(mean.size), np.empty(mean.size)
        for part in np.array_split(
            np.arange(mean.size), 1 + mean.size * self._counts.size // 10**6
        ):
            most = mean[part].max(initial=0)
            fewest = int(np.argmax(np.r_[self._crowded, 1] > 0))
            size = min(self._counts.size, fewest + int(most + 10 * most**0.5) + 30)
            logs = np.log(mean[part, None]) * self._counts[:size] - self._log_factorials[:size]
            peak = logs.max(axis=1)
            clear, step, crowded = (np.exp(logs - peak[:, None]) @ self._weights[:size]).T
            crowded = crowded * np.exp(peak - mean[part]) + scipy.special.gammainc(size, mean[part])
            total[part] = np.where(
                crowded < 0.5, -np.log1p(-crowded), mean[part] - peak - np.log(clear)
            )
            slope[part] = np.where(clear > 0, step / clear, 1)
        return total, slope


@lru_cache(64)
def mixtures(windows: float, breaks: int) -> list[tuple[float, float, Mixture]]:
    """Terms of the cumulative hazard: a weight, a share of the mean count, and a mixture."""
    if breaks <= 2:
        return [(1.0, 1.0, _pairs(windows) if breaks == 2 else Mixture([1], [0]))]
    if windows <= 2:
        return [(1.0, 1.0, _short(windows, breaks))]
    two, three = _exact(_two_windows(breaks)), _exact(_three_windows(breaks))
    return [(3 - windows, 2 / windows, two), (windows - 2, 3 / windows, three)]


def _pairs(windows: float) -> Mixture:
    """Exact: n points keep a window apart with chance (1 - (n - 1) / windows) ** n."""
    counts = np.arange(min(math.ceil(windows) + 1, int(math.sqrt(700 * windows)) + 2))
    logs = counts * np.log1p(-np.maximum(counts - 1, 0) / windows)
    return Mixture(np.exp(logs), -np.expm1(logs))


def _short(windows: float, breaks: int) -> Mixture:
    """Exact: the middle is in every window, and the two ends act as a line of two windows."""
    middle = Fraction(2 - windows) / Fraction(windows)
    clear = [Fraction(0)] * (2 * breaks - 1)
    for shared in range(breaks):
        for outer, chance in enumerate(_two_windows(breaks - shared)):
            ways = math.comb(shared + outer, shared) * middle**shared * (1 - middle) ** outer
            clear[shared + outer] += ways * chance
    return _exact(clear)


def _exact(clear: Sequence[Fraction]) -> Mixture:
    return Mixture(clear, [1 - chance for chance in clear])


def _below(most: int) -> Any:
    """The Poisson distribution function less its exponential factor, as a polynomial."""
    return np.polynomial.Polynomial(
        [Fraction(1, math.factorial(n)) for n in range(most + 1)] or [Fraction(0)]
    )


def _at(count: int) -> Any:
    if count < 0:
        return _below(-1)
    return np.polynomial.Polynomial([Fraction(0)] * count + [Fraction(1, math.factorial(count))])


def _by_count(polynomial: Any, windows: int) -> Sequence[Fraction]:
    return [term * math.factorial(n) / windows**n for n, term in enumerate(polynomial.coef)]


def _two_windows(k: int) -> Sequence[Fraction]:
    mean, f, p = _at(1), _below, _at
    return _by_count(
        f(k - 1) * f(k - 1) - (k - 1) * p(k) * p(k - 2) - (k - 1 - mean) * p(k) * f(k - 3), 2
    )


def _three_windows(k: int) -> Sequence[Fraction]:
    mean, f, p = _at(1), _below, _at
    total = f(k - 1) * f(k - 1) * f(k - 1) - 2 * p(k) * f(k - 1) * (
        (k - 1) * f(k - 2) - mean * f(k - 3)
    )
    inner = (k - 1) * (k - 2) * f(k - 3) - 2 * (k - 2) * mean * f(k - 4) + mean * mean * f(k - 5)
    total += p(k) * p(k) * inner * Fraction(1, 2)
    for r in range(1, k):
        total += p(2 * k - r) * (
            f(r - 1) * f(r - 1) - p(r) * ((r - 1) * f(r - 2) - mean * f(r - 3))
        )
    return _by_count(total, 3)
