"""Compiled loops for tabulated densities."""

import numpy as np

from rbd.checks import Array
from rbd.numerics.compiled import compiled

_LANES = 64


@compiled
def chebyshev_panels(edges: Array, coefficients: Array, x: Array) -> Array:
    """Clenshaw's recurrence, each point with the coefficients of its own panel.

    Neighbouring points mostly share a panel, so they are taken side by side.
    """
    values = np.empty(x.size)
    twice, ahead, further = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    first = 0
    while first < x.size:
        panel = min(max(np.searchsorted(edges, x[first], side="right") - 1, 0), edges.size - 2)
        low, high = edges[panel], edges[panel + 1]
        lanes = 1
        while lanes < _LANES and first + lanes < x.size and low <= x[first + lanes] < high:
            lanes += 1
        for lane in range(lanes):
            twice[lane] = 2 * ((x[first + lane] - low) - (high - x[first + lane])) / (high - low)
            ahead[lane] = further[lane] = 0.0
        for order in range(coefficients.shape[1] - 1, 0, -1):
            coefficient = coefficients[panel, order]
            for lane in range(lanes):
                latest = coefficient + twice[lane] * ahead[lane] - further[lane]
                further[lane], ahead[lane] = ahead[lane], latest
        for lane in range(lanes):
            values[first + lane] = (
                coefficients[panel, 0] + twice[lane] / 2 * ahead[lane] - further[lane]
            )
        first += lanes
    return values
