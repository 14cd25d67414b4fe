"""Compiled loops for functions that are tabulated in panels."""

import numpy as np

from rbd.numerics.compiled import compiled
from rbd.support.checks import Array, Indices

_LANES = 64
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NEGLIGIBLE = 1e-16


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


@compiled
def chebyshev_sums(coefficients: Array, which: Indices, x: Array) -> Array:
    """``panels.polynomial_values``, for many points."""
    _, orders, curves = coefficients.shape
    values = np.empty((curves, x.size))
    twice, ahead, further = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    first = 0
    while first < x.size:
        lanes = 0
        while lanes < _LANES and first + lanes < x.size and which[first + lanes] == which[first]:
            twice[lanes] = 2 * x[first + lanes]
            lanes += 1
        for curve in range(curves):
            for lane in range(lanes):
                ahead[lane] = further[lane] = 0.0
            for order in range(orders - 1, -1, -1):
                coefficient = coefficients[which[first], order, curve]
                for lane in range(lanes):
                    latest = coefficient + twice[lane] * ahead[lane] - further[lane]
                    further[lane], ahead[lane] = ahead[lane], latest
            for lane in range(lanes):
                values[curve, first + lane] = ahead[lane] - twice[lane] / 2 * further[lane]
        first += lanes
    return values


@compiled
def half_convolution(
    edges: Array,
    coefficients: Array,
    heights: Array,
    other_edges: Array,
    other_coefficients: Array,
    other_heights: Array,
    times: Array,
) -> Array:
    """For each time t, the integral of first(u) * other(t - u) from 0 to t / 2.

    Both are polynomials between their edges, so Gauss's rule serves with no refinement. Pieces
    whose ``heights`` show that they cannot matter are left out.
    """
    totals = np.zeros(times.size)
    most = edges.size + other_edges.size
    starts, ends, bounds = np.empty(most), np.empty(most), np.empty(most)
    panels = np.empty((most, 2), np.int64)
    twice, ahead, further = np.empty((2, 16)), np.empty((2, 16)), np.empty((2, 16))
    for row in range(times.size):
        t = times[row]
        start, last = max(edges[0], t - other_edges[-1]), min(t / 2, edges[-1], t - other_edges[0])
        own = np.searchsorted(edges, start, side="right") - 1
        other = min(np.searchsorted(other_edges, t - start), other_edges.size - 1) - 1
        pieces, largest = 0, 0
        while start < last and own < heights.size and other >= 0:
            end = min(edges[own + 1], t - other_edges[other], last)
            if end > start and heights[own] * 1e160 * other_heights[other] > 1e-145:
                starts[pieces], ends[pieces] = start, end
                bounds[pieces] = heights[own] * (end - start) * other_heights[other]
                panels[pieces, 0], panels[pieces, 1] = own, other
                largest = pieces if bounds[pieces] > bounds[largest] else largest
                pieces += 1
            own += edges[own + 1] <= end
            other -= t - other_edges[other] <= end
            start = max(start, end)
        for step in range(pieces):
            piece = (largest + step) % pieces
            if bounds[piece] < _NEGLIGIBLE * totals[row]:
                continue
            own, other = panels[piece, 0], panels[piece, 1]
            half = (ends[piece] - starts[piece]) / 2
            offset, scale = starts[piece] - edges[own], 4 / (edges[own + 1] - edges[own])
            other_offset = (t - other_edges[other]) - starts[piece]
            other_scale = 4 / (other_edges[other + 1] - other_edges[other])
            for lane in range(16):
                into = half * (1 + _NODES[lane])
                twice[0, lane] = (offset + into) * scale - 2
                twice[1, lane] = (other_offset - into) * other_scale - 2
                ahead[0, lane] = ahead[1, lane] = further[0, lane] = further[1, lane] = 0.0
            for order in range(coefficients.shape[1] - 1, -1, -1):
                of_own, of_other = coefficients[own, order], other_coefficients[other, order]
                for lane in range(16):
                    latest = of_own + twice[0, lane] * ahead[0, lane] - further[0, lane]
                    further[0, lane], ahead[0, lane] = ahead[0, lane], latest
                    latest = of_other + twice[1, lane] * ahead[1, lane] - further[1, lane]
                    further[1, lane], ahead[1, lane] = ahead[1, lane], latest
            total = 0.0
            for lane in range(16):
                first = ahead[0, lane] - twice[0, lane] / 2 * further[0, lane]
                second = ahead[1, lane] - twice[1, lane] / 2 * further[1, lane]
                total += _WEIGHTS[lane] * first * half * second
            totals[row] += total
    return totals


@compiled
def polynomial_convolution(
    edges: Array, coefficients: Array, heights: Array, width: float, times: Array
) -> Array:
    """The convolution at each time with each Chebyshev polynomial of the panel [0, width]."""
    orders = coefficients.shape[1]
    totals = np.zeros((times.size, orders))
    twice, ahead, further = np.empty(16), np.empty(16), np.empty(16)
    sums = np.empty((orders, 16))
    for row in range(times.size):
        t = times[row]
        sums[:] = 0.0
        for panel in range(min(np.searchsorted(edges, t), heights.size)):
            low, high = edges[panel], edges[panel + 1]
            half = (min(high, t) - low) / 2
            if heights[panel] * half < _NEGLIGIBLE * 1e-3:
                continue
            for lane in range(16):
                twice[lane] = half * (1 + _NODES[lane]) * 4 / (high - low) - 2
                ahead[lane] = further[lane] = 0.0
            for order in range(orders - 1, -1, -1):
                for lane in range(16):
                    latest = coefficients[panel, order] + twice[lane] * ahead[lane] - further[lane]
                    further[lane], ahead[lane] = ahead[lane], latest
            for lane in range(16):
                mass = half * _WEIGHTS[lane] * (ahead[lane] - twice[lane] / 2 * further[lane])
                twice[lane] = (t - low - half * (1 + _NODES[lane])) * 4 / width - 2
                ahead[lane], further[lane] = mass, mass * twice[lane] / 2
            for order in range(orders):
                for lane in range(16):
                    sums[order, lane] += ahead[lane]
                    latest = twice[lane] * ahead[lane] - further[lane]
                    further[lane], ahead[lane] = ahead[lane], latest
        for order in range(orders):
            totals[row, order] = sums[order].sum()
    return totals
