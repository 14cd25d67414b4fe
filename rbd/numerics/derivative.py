"""The slope of a smooth, non-decreasing function of time."""

from collections.abc import Callable

import numpy as np

from rbd.support.checks import Array

_OFFSETS = np.arange(1.0, 5.0)
_ORDER_8 = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])
_ORDER_6 = np.array([3 / 4, -3 / 20, 1 / 60, 0.0])


def slope(function: Callable[[Array], Array], t: Array) -> Array:
    """Central differences, with the step cut until two orders agree.

    At a kink, where they never do, the result is the slope from the right.
    """
    t = np.maximum(t, 1e-100)
    result = np.empty(t.size)
    pending = np.arange(t.size)
    for relative_step in (4e-3, 2e-4, 1e-5, 5e-7):
        step = relative_step * t[pending, None]
        points = t[pending, None] + step * np.r_[_OFFSETS, -_OFFSETS]
        values = function(points.ravel()).reshape(points.shape)
        rises = (values[:, :4] - values[:, 4:]) / step
        result[pending] = fine = rises @ _ORDER_8
        pending = pending[~(np.abs(fine - rises @ _ORDER_6) <= 1e-9 * np.abs(fine))]
        if not pending.size:
            return np.maximum(result, 0)
    here = t[pending]
    ahead = here * (1 + 1e-8)
    rise = function(ahead) - function(here)
    result[pending] = np.where(np.isnan(rise), np.inf, rise / (ahead - here))
    return np.maximum(result, 0)
