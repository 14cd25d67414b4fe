"""The stationary distribution by elimination with no subtraction.

Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for Markov
chains". Every entry keeps its relative accuracy, however stiff the chain.
"""

import numpy as np
import scipy

from rbd.markov.generation import Sparse
from rbd.support.checks import Array, Indices

_PANEL = 48


def narrow_order(rates: Sparse) -> tuple[Indices, int]:
    """An order of the states that keeps transitions near the diagonal, and their reach."""
    entries = rates.tocoo()
    order = np.arange(rates.shape[0])
    reach = int(np.abs(entries.row - entries.col).max())
    if reach > 4 * _PANEL:
        banded = scipy.sparse.csgraph.reverse_cuthill_mckee(rates)[::-1].astype(np.int64)
        place = np.argsort(banded)
        narrower = int(np.abs(place[entries.row] - place[entries.col]).max())
        if narrower < reach:
            return banded, narrower
    return order, reach


def eliminate(rates: Sparse, order: Indices, reach: int) -> Array:
    """For an irreducible chain, in time proportional to its size times ``reach`` squared."""
    size = order.size
    matrix = _band(size, reach + _PANEL)
    entries, place = rates.tocoo(), np.argsort(order)
    matrix[place[entries.row], place[entries.col]] = entries.data
    for end in range(size, 1, -_PANEL):
        start = max(end - _PANEL, 1)
        low = max(start - reach, 0)
        for state in range(end - 1, start - 1, -1):
            near = max(state - reach, 0)
            inner = max(start, near)
            leaving, entering = matrix[state, near:state], matrix[near:state, state]
            entering /= leaving.sum()
            if inner < state:
                matrix[inner:state, near:state] += entering[inner - near :, None] * leaving
                if near < inner:
                    block = entering[: inner - near, None] * leaving[inner - near :]
                    matrix[near:inner, inner:state] += block
        matrix[low:start, low:start] += matrix[low:start, start:end] @ matrix[start:end, low:start]
    return _substitute(matrix, reach)[place]


def _band(size: int, reach: int) -> Array:
    """A square view that stores only what lies within ``reach`` of the diagonal."""
    if 2 * reach >= size:
        return np.zeros((size, size))
    store = np.zeros(size * (2 * reach + 1) + reach)
    strides = (2 * reach * store.itemsize, store.itemsize)
    return np.lib.stride_tricks.as_strided(store[reach:], (size, size), strides)


def _substitute(matrix: Array, reach: int) -> Array:
    """Weights may span more than the floats do, so each carries a power of two."""
    size = len(matrix)
    weights, powers = np.ones(size), np.zeros(size, np.int64)
    for state in range(1, size):
        near = max(state - reach, 0)
        weights[state] = weight = weights[near:state] @ matrix[near:state, state]
        powers[state] = powers[state - 1]
        if not 1e-30 < weight < 1e30:
            window = slice(max(state + 1 - reach, 0), state + 1)
            shift = int(np.frexp(weights[window].max())[1])
            weights[window] = np.ldexp(weights[window], -shift)
            powers[window] += shift
    weights = np.ldexp(weights, np.maximum(powers - powers.max(), -5000))
    return np.asarray(weights / weights.sum())
