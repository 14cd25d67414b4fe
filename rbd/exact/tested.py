"""The mean of a life whose reliability has a kink at every proof test.

Time is cut into blocks in which the tests repeat, or nearly. The integral over a block changes
smoothly from block to block, so a few blocks give the sum over all.
"""

import math
from collections.abc import Collection

import numpy as np

from rbd.errors import ConvergenceError
from rbd.laws.lifetime import Lifetime
from rbd.limit import Deadline, foresee
from rbd.numerics import schedule
from rbd.numerics.quadrature import integrate_many
from rbd.numerics.sums import smooth_sum
from rbd.support.checks import Array, Indices

_TESTS_IN_A_BLOCK = 500
_UNSEEN = 1e-9  # a ripple below this share of the reliability cannot move the mean


def mean_life_under_tests(life: Lifetime, beats: Collection[schedule.Beat]) -> float:
    if life.reliability(np.inf) > 0:
        return math.inf
    if not life.landmarks.size:
        return 0.0
    what, end = f"the MTTF of {life}", _end(life)
    beats = [beat for beat in beats if _ripple(life, *beat) > _UNSEEN]
    intervals = [beat.interval for beat in beats]
    block = _block(intervals) if intervals else end
    deadline, marks = Deadline(what), life.landmarks[life.landmarks < end]

    def integral(number: float) -> float:
        deadline.check()
        start, length = number * block, min(block, end - number * block)
        tests = [np.arange((offset - start) % every, length, every) for every, offset in beats]
        cuts = np.unique(np.concatenate([[0, length], (marks - start).clip(0, length), *tests]))

        def reliability(offsets: Array, _: Indices) -> Array:
            return life.reliability(start + offsets)

        return float(integrate_many(reliability, cuts[None], what, 1e-9, 1e-15 * length)[0])

    def integrals(numbers: Array) -> Array:
        foresee(numbers.size * schedule.count_tests(intervals, min(block, end)) * 1e-5)
        return np.array([[integral(number)] for number in numbers])

    bulk = marks[life.unreliability(marks) > 0.9]
    inner = np.floor(np.r_[bulk, life.breakpoints, end] / block).clip(0, end // block)
    cuts = np.unique(np.r_[0, inner, math.ceil(end / block)])
    return float(smooth_sum(integrals, cuts, 1e-8)[0])


def _ripple(life: Lifetime, interval: float, offset: float) -> float:
    """How far the reliability between two tests usually sags from its trend, relatively."""
    marks = life.landmarks
    typical = marks[np.argmax(life.reliability(marks) * marks)]
    times = typical * np.geomspace(0.1, 3, 65)
    starts = offset + interval * np.maximum(np.floor(times / interval), 1)
    values = life.reliability(starts[:, None] + interval * np.array([-1, 0, 0.5, 1, 2]))
    sag = np.abs(values @ np.array([1, -9, 16, -9, 1]) / 16) / np.maximum(values[:, 0], 1e-300)
    return float(np.quantile(sag, 0.8))


def _block(intervals: Collection[float]) -> float:
    """The multiple of the longest interval that comes nearest to a multiple of all."""
    longest = max(intervals)
    most = max(1, int(_TESTS_IN_A_BLOCK / schedule.count_tests(intervals, longest)))
    blocks = longest * np.arange(1, most + 1)
    counts = np.array([blocks / interval for interval in intervals])
    misfit = (np.abs(counts - counts.round()) / counts).sum(axis=0)
    return float(blocks[np.argmin(misfit.round(12))])


def _end(life: Lifetime) -> float:
    """A time after which nothing that counts is left of the integral."""
    times = life.landmarks[0] * 2 ** np.arange(
        0, math.log2(4 * life.landmarks[-1] / life.landmarks[0]), 0.25
    )
    shares = life.reliability(times) * times
    left = np.cumsum(shares[::-1])[::-1]
    if shares[-1] > 1e-13 * left[0]:
        raise ConvergenceError(f"the MTTF of {life} is infinite, or too far in its tail")
    return float(times[np.argmax(left <= 1e-12 * left[0])])
