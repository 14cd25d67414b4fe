"""The first point at which a monotone condition holds, on any scale."""

from collections.abc import Callable

import numpy as np

from rbd.limit import foresee
from rbd.support.checks import Array, Indices, Mask

_POINTS_PER_ROUND = 32


def first_true(
    holds: Callable[[Array, Indices], Mask], size: int, end: float = np.inf, precision: int = 1
) -> Array:
    """For each of ``size`` conditions, the least x in [0, end] that meets it, or infinity.

    ``holds(x, which)`` tests condition ``which[i]`` at ``x[i]``. The search divides the floats'
    bit patterns, so it needs no smoothness and ends within ``precision`` floats of the answer.
    """
    low, high = _bracket(holds, size, min(end, 1e300))
    low_bits, high_bits = low.view(np.int64), high.view(np.int64)
    while (which := np.flatnonzero((high_bits - low_bits > precision) & (high < np.inf))).size:
        foresee(0)
        cuts = max(1, _POINTS_PER_ROUND // which.size)
        step = np.maximum((high_bits[which] - low_bits[which]) // (cuts + 1), 1)
        inner = low_bits[which, None] + step[:, None] * np.arange(1, cuts + 1)
        inner = np.minimum(inner, high_bits[which, None])
        met = holds(inner.view(np.float64).ravel(), np.repeat(which, cuts)).reshape(inner.shape)
        points = np.column_stack([low_bits[which], inner, high_bits[which]])
        first = np.column_stack([met, np.ones(which.size, bool)]).argmax(axis=1)
        rows = np.arange(which.size)
        low_bits[which], high_bits[which] = points[rows, first], points[rows, first + 1]
    return high


def _bracket(holds: Callable[[Array, Indices], Mask], size: int, end: float) -> tuple[Array, Array]:
    """Work outwards, since a far time can be costly to evaluate."""
    low, high = np.zeros(size), np.full(size, np.inf)
    which = np.arange(size)
    for probe in (0.0, 1.0, 1e2, 1e4, 1e6, 1e9, 1e12, 1e16, 1e30, 1e100, 1e300):
        x = min(probe, end)
        met = holds(np.full(which.size, x), which)
        high[which[met]], low[which[~met]] = x, x
        which = which[~met]
        if not which.size or x == end:
            break
    return low, high
