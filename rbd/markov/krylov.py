"""Transients of a large, stiff chain, at a cost that does not depend on rate times time.

The distribution is sought in the span of the powers of a resolvent (van den Eshof and Hochbruck,
"Preconditioning Lanczos approximations to the matrix exponential"). A resolvent is the steady
state of the chain with restarts, so it comes from the solver that never subtracts.
"""

import numpy as np
import scipy

from rbd.checks import Array
from rbd.errors import ConvergenceError
from rbd.limit import Deadline
from rbd.markov.generation import Sparse, sparse
from rbd.markov.stationary import stationary

_MOST_VECTORS = 70
SPAN = 8  # one basis serves times from t to SPAN * t


class Basis:
    """For times from ``earliest`` to ``SPAN`` times that. All states must be reachable."""

    def __init__(
        self, rates: Sparse, initial: Array, earliest: float, rewards: Array | None
    ) -> None:
        self._entries, self._restart, self._rewards = rates.tocoo(), 4 / earliest, rewards
        # Each entry is measured against its size around these times, to keep small ones accurate.
        self._scale = np.maximum(self._resolve(self._resolve(initial)), 1e-140)
        self._root = np.sqrt(self._scale)
        self._build(self._resolve(initial), np.geomspace(earliest, SPAN * earliest, 5))

    def values(self, times: Array) -> Array:
        return np.maximum(self._values(len(self._outputs), times), 0)

    def _resolve(self, start: Array) -> Array:
        """The distribution after an exponential time, from a start that is nowhere negative."""
        entries, size = self._entries, start.size
        states, starts = np.arange(size), np.flatnonzero(start)
        restarted = [
            (entries.row, entries.col, entries.data),
            (states, np.full(size, size), np.full(size, self._restart)),
            (np.full(starts.size, size), starts, self._restart * start[starts] / start.sum()),
        ]
        weights = stationary(sparse(size + 1, restarted))[:-1]
        return np.asarray(weights * (start.sum() / weights.sum()))

    def _resolve_signed(self, start: Array) -> Array:
        if (start >= 0).all():
            return self._resolve(start)
        floor = 1e-3 * np.abs(start / self._root).max() * self._scale
        return self._resolve(np.maximum(start, 0) + floor) - self._resolve(
            np.maximum(-start, 0) + floor
        )

    def _build(self, first: Array, probes: Array) -> None:
        self._length = float(np.linalg.norm(first / self._root))
        vectors = [first / self._root / self._length]
        self._hessenberg = np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS))
        self._outputs: list[Array] = []
        deadline = Deadline(f"the transient of {first.size:,} states")
        estimates = []
        for size in range(1, _MOST_VECTORS + 1):
            latest = vectors[-1] * self._root
            self._outputs.append(latest if self._rewards is None else latest @ self._rewards)
            new = self._resolve_signed(latest) / self._root
            for _ in range(2):
                for row, vector in enumerate(vectors):
                    overlap = vector @ new
                    self._hessenberg[row, size - 1] += overlap
                    new -= overlap * vector
            self._hessenberg[size, size - 1] = rest = np.linalg.norm(new)
            estimates.append(self._values(size, probes))
            drift = np.abs(np.array(estimates[-4:]) - estimates[-1]).max(axis=0)
            if size > 3 and (drift <= 2e-9 * estimates[-1]).all():
                return
            vectors.append(new / rest)
            deadline.check()
        raise ConvergenceError(
            f"the transient of a stiff chain of {first.size:,} states does not converge "
            f"near time {probes[0]:g}; use simulate()"
        )

    def _values(self, size: int, times: Array) -> Array:
        """The basis starts one resolvent after the initial vector, so that one is undone."""
        inverse = np.linalg.inv(self._hessenberg[:size, :size])
        generator = self._restart * (np.eye(size) - inverse)
        weights = [scipy.linalg.expm(t * generator) @ inverse[:, 0] for t in times]
        return np.asarray(self._length * np.array(weights) @ np.array(self._outputs[:size]))
