"""When periodic proof tests fall."""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from rbd.errors import LimitError
from rbd.support.checks import Array, Indices, Mask

MOST_TESTS = 2_000_000
_ROUNDING = 1e-13  # tests that are this near each other, beside their time, are made together
_LARGEST_DENOMINATOR = 50_000


class Beat(NamedTuple):
    """The times ``offset + k * interval`` that are after zero. The offset is below the interval."""

    interval: float
    offset: float = 0.0

    @classmethod
    def of(cls, interval: float, offset: float) -> Self:
        offset %= interval
        return cls(interval, offset if _ROUNDING < offset / interval < 1 - _ROUNDING else 0.0)

    def includes(self, other: "Beat") -> bool:
        steps = np.array([other.interval, other.offset - self.offset]) / self.interval
        return bool(np.allclose(steps, steps.round(), rtol=1e-12, atol=1e-12))

    def since(self, times: Array) -> Array:
        """The time since its last, as if it had always been going."""
        return split_time(times + -self.offset % self.interval, self.interval)[1]


def split_time(times: Array, interval: float) -> tuple[Array, Array]:
    """The number of tests made by each time, and the time since the last.

    A time within rounding of a test counts as just after it.
    """
    tests = np.floor(times / interval * (1 + 1e-15))
    return tests, np.clip(times - tests * interval, 0, interval)


def ratio(first: float, second: float) -> Fraction | None:
    """The first interval over the second, if that is a plain fraction."""
    longer, shorter = max(first, second), min(first, second)
    fraction = Fraction(longer / shorter).limit_denominator(_LARGEST_DENOMINATOR)
    if not math.isclose(fraction * shorter, longer, rel_tol=1e-12):
        return None
    return fraction if first >= second else 1 / fraction


def count_tests(intervals: Collection[float], span: float) -> float:
    return sum(span / interval for interval in intervals)


def common_period(intervals: Collection[float]) -> float:
    """The time after which the pattern of tests repeats; infinity if that takes too many tests."""
    shortest = min(intervals)
    ratios = [ratio(interval, shortest) for interval in intervals]
    if None in ratios:
        return math.inf
    repeats = math.lcm(*(fraction.numerator for fraction in ratios if fraction))
    return repeats * shortest if repeats <= MOST_TESTS else math.inf


def never_repeats(intervals: Collection[float], what: str) -> LimitError:
    listed = ", ".join(f"{interval:g}" for interval in sorted(intervals))
    return LimitError(
        f"the test intervals {listed} of {what} do not repeat within {MOST_TESTS:,} tests; "
        "round them to multiples of one interval, or use simulate()"
    )


def tests_until(beats: Collection[Beat], end: float) -> Array:
    """Zero, the times of the tests before ``end``, and ``end``."""
    times = [np.array([0.0, end])]
    for interval, offset in beats:
        if end / interval > MOST_TESTS * (1 + _ROUNDING):
            raise LimitError(
                f"there are more than {MOST_TESTS:,} proof tests before {end:g}; "
                "steady_state() gives the long-run mean"
            )
        times.append(offset + interval * np.arange(math.floor(end / interval) + 1))
    merged = np.unique(np.minimum(np.concatenate(times), end))
    return np.asarray(merged[np.r_[np.diff(merged) > _ROUNDING * merged[1:], True]])


def falls_due(tests: Array, beat: Beat) -> Mask:
    """For each of ``tests_until`` but the first, whether it is a test of this beat."""
    return np.diff(np.floor((tests * (1 + 2 * _ROUNDING) - beat.offset) / beat.interval)) > 0


def leg_of(tests: Array, offsets: Array, times: Array) -> tuple[Indices, Array]:
    """The last of ``tests_until`` before each offset, and the time since that test.

    The offsets come from ``times``, and have their rounding.
    """
    slack = np.minimum(1e-15 * times, 1e-3 * tests[1])
    legs = np.minimum(np.searchsorted(tests, offsets + slack, "right"), tests.size - 1) - 1
    return legs, np.maximum(offsets - tests[legs], 0)
