"""When periodic proof tests fall."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from rbd.checks import Array
from rbd.errors import LimitError

MOST_TESTS = 50_000


def split_time(times: Array, interval: float) -> tuple[Array, Array]:
    """The number of tests made by each time, and the time since the last.

    A time within rounding of a test counts as just after it.
    """
    tests = np.floor(times / interval * (1 + 1e-15))
    return tests, np.clip(times - tests * interval, 0, interval)


def common_period(intervals: Iterable[float]) -> float:
    """The time after which the pattern of tests repeats."""
    shortest, *others = sorted(intervals)
    ratios = [Fraction(other / shortest).limit_denominator(MOST_TESTS) for other in others]
    repeats = math.lcm(*(ratio.numerator for ratio in ratios))
    exact = all(
        math.isclose(ratio * shortest, other, rel_tol=1e-12)
        for ratio, other in zip(ratios, others, strict=True)
    )
    if repeats > MOST_TESTS or not exact:
        listed = ", ".join(f"{interval:g}" for interval in (shortest, *others))
        raise LimitError(
            f"the test intervals {listed} do not repeat within {MOST_TESTS:,} tests; "
            "round them to multiples of one interval, or use simulate()"
        )
    return repeats * shortest


def tests_until(intervals: Iterable[float], end: float) -> Array:
    """Zero, the times of the tests before ``end``, and ``end``."""
    times = [np.array([0.0, end])]
    for interval in intervals:
        if end / interval > MOST_TESTS:
            raise LimitError(
                f"there are more than {MOST_TESTS:,} proof tests before {end:g}; "
                "steady_state() gives the long-run mean"
            )
        times.append(interval * np.arange(1, math.floor(end / interval) + 1))
    merged = np.unique(np.minimum(np.concatenate(times), end))
    return np.asarray(merged[np.r_[np.diff(merged) > 1e-13 * merged[1:], True]])
