"""Transitions of a small chain over any time, by repeated squaring with no subtraction."""

import math
import threading

import numpy as np
import scipy

from rbd.checks import Array
from rbd.markov.generation import Sparse

MOST_STATES = 1500
_TERMS = 24


class Powers:
    """A stochastic matrix to the powers 1, 2, 4, ..., kept as they are needed."""

    def __init__(self, matrix: Array) -> None:
        self._squares = [_stochastic(matrix)]
        self._settled = False
        self._lock = threading.Lock()

    def apply(self, rows: Array, exponents: Array) -> Array:
        """Each row times the matrix to its own whole power."""
        rows, left, level = rows.copy(), np.minimum(exponents, 1e300), 0
        while left.any():
            square, is_last = self._square(level)
            odd = left > 0 if is_last else left % 2 == 1
            rows[odd] = rows[odd] @ square
            left, level = left // 2 * (not is_last), level + 1
        return rows

    def _square(self, level: int) -> tuple[Array, bool]:
        with self._lock:
            if level == len(self._squares):
                last = self._squares[-1]
                self._squares.append(_stochastic(last @ last))
                self._settled = bool((np.abs(self._squares[-1] - last) <= 1e-13 * last).all())
            return self._squares[level], self._settled and level == len(self._squares) - 1


class Propagator:
    """Carries distributions forward by any times, at a cost logarithmic in rate times time."""

    def __init__(self, rates: Sparse) -> None:
        self._pace, self._jumps = uniformised(rates)
        self._size = rates.shape[0]
        self._powers = Powers(self._within_step(np.eye(self._size), np.ones(self._size), _TERMS))

    def advance(self, rows: Array, times: Array) -> Array:
        steps = np.minimum(times * self._pace, 1e300)
        # The stored step leaves out paths of more than _TERMS jumps. That matters only if there
        # are so few steps that a far state must be reached in bursts; those times get all terms.
        short = steps < min(self._size, 200)
        whole = np.where(short, 0, np.floor(steps))
        rows = self._powers.apply(rows, whole)
        rows[~short] = self._within_step(rows[~short], (steps - whole)[~short], _TERMS)
        if short.any():
            most = steps[short].max()
            terms = int(most + 10 * math.sqrt(most)) + _TERMS + min(self._size, 400)
            rows[short] = self._within_step(rows[short], steps[short], terms)
        return rows

    def _within_step(self, rows: Array, steps: Array, terms: int) -> Array:
        term = rows.T * np.exp(-steps)
        total = term.copy()
        for jumps in range(1, terms + 1):
            term = (self._jumps @ term) * (steps / jumps)
            total += term
        return total.T


def uniformised(rates: Sparse) -> tuple[float, Sparse]:
    """A pace above every state's rate, and the transposed matrix of one jump at that pace."""
    leaving = rates.sum(axis=1)
    pace = 1.05 * float(leaving.max()) or 1.0
    jumps = (rates / pace + scipy.sparse.diags_array(1 - leaving / pace)).T.tocsr()
    return pace, jumps


def _stochastic(matrix: Array) -> Array:
    """Rows must sum to 1, or rounding would double with each squaring and swamp slow rates."""
    matrix = np.where(matrix < 1e-305, 0.0, matrix)
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))
