"""Compiled loops for large chains."""

import numpy as np
from numpy.typing import NDArray

from rbd.numerics.compiled import compiled
from rbd.support.checks import Array


@compiled
def sweep(
    starts: NDArray[np.int32],
    sources: NDArray[np.int32],
    rates: Array,
    leaving: Array,
    weights: Array,
    backwards: bool,
) -> None:
    """One Gauss-Seidel pass over the balance equations; the rates are stored by target."""
    size = weights.size
    for step in range(size):
        state = size - 1 - step if backwards else step
        inflow = 0.0
        for entry in range(np.uint32(starts[state]), np.uint32(starts[state + 1])):
            inflow += rates[entry] * weights[np.uint32(sources[entry])]
        weights[state] = inflow / leaving[state]


@compiled
def largest_change(before: Array, after: Array) -> float:
    """Relative, among the entries that have not underflowed."""
    largest = 0.0
    for state in range(after.size):
        largest = max(largest, abs(after[state] - before[state]) / (after[state] + 1e-270))
    return largest
