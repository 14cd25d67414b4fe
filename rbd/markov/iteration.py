"""The stationary distribution of a large chain, by Gauss-Seidel sweeps, which never subtract.

Sweeps barely move mass between sets of states that only weak transitions join, and would seem to
have settled. So the masses of such sets come from a smaller chain between them, and so on down
(Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov chains").
"""

import numpy as np
import scipy

from rbd.limit import Deadline, spend
from rbd.markov.elimination import eliminate
from rbd.markov.generation import Sparse
from rbd.markov.kernels import largest_change, sweep
from rbd.markov.reachability import closed_classes
from rbd.support.checks import Array, Indices

_WEAK = 0.05  # a transition's rate over the greatest out of its state
_SOLVED_DIRECTLY = 40
_FLOOR = 1e-300


def iterate(rates: Sparse, guess: Array | None, most_rounds: int) -> Array | None:
    """Until the error left in every entry, by the rate of convergence, is a relative 1e-11."""
    size = rates.shape[0]
    weights = np.full(size, 1 / size) if guess is None else np.maximum(guess, _FLOOR)
    deadline = Deadline(f"the steady state of {size:,} states")
    level, changes = _Level(rates), []
    for _ in range(most_rounds):
        spend(1e-4 + 4e-9 * rates.nnz)
        previous = weights.copy()
        level.improve(weights)
        changes.append(largest_change(previous, weights))
        if len(changes) > 4:
            ratio = (changes[-1] / max(changes[-5], _FLOOR)) ** 0.25
            if changes[-1] < 1e-14 or changes[-1] < 1e-11 * (1 - ratio):
                return weights
        deadline.check()
    return None


class _Level:
    def __init__(self, rates: Sparse) -> None:
        self._coarser: _Level | None = None
        self._basin = None if rates.shape[0] <= _SOLVED_DIRECTLY else _basins(rates)
        self._set(rates)
        if self._basin is not None:
            count = self._basin.max() + 1
            sources = np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))
            start, end = self._basin[sources], self._basin[rates.indices]
            self._crossing = np.flatnonzero(start != end)
            self._sources = sources[self._crossing]
            pairs, self._pair = np.unique(
                (start * count + end)[self._crossing], return_inverse=True
            )
            self._pattern = pairs % count, np.searchsorted(pairs, np.arange(count + 1) * count)

    def improve(self, weights: Array) -> None:
        if weights.size <= _SOLVED_DIRECTLY:
            weights[:] = eliminate(self._rates, np.arange(weights.size), weights.size)
            return
        entering = self._entering
        for backwards in (False, True):
            sweep(
                entering.indptr, entering.indices, entering.data, self._leaving, weights, backwards
            )
        weights /= weights.sum()
        if self._basin is not None:
            np.maximum(weights, _FLOOR, out=weights)
            masses = np.bincount(self._basin, weights).astype(float)
            weights /= masses[self._basin]
            flows = np.bincount(
                self._pair, weights[self._sources] * self._rates.data[self._crossing]
            )
            between = scipy.sparse.csr_array(
                (flows + _FLOOR, *self._pattern), shape=(masses.size,) * 2
            )
            if self._coarser is None:
                self._coarser = _Level(between)
            self._coarser._set(between)
            self._coarser.improve(masses)
            weights *= masses[self._basin]

    def _set(self, rates: Sparse) -> None:
        self._rates, self._entering, self._leaving = rates, rates.tocsc(), rates.sum(axis=1)


def _basins(rates: Sparse) -> Indices | None:
    """For each state, the set that strong transitions lead it to; None if there is only one."""
    greatest = np.maximum.reduceat(rates.data, rates.indptr[:-1])
    kept = np.flatnonzero(rates.data >= np.repeat(_WEAK * greatest, np.diff(rates.indptr)))
    if kept.size == rates.nnz:
        return None
    starts = np.searchsorted(kept, rates.indptr).astype(rates.indptr.dtype)
    strong = scipy.sparse.csr_array(
        (rates.data[kept], rates.indices[kept], starts), shape=rates.shape
    )
    closed = closed_classes(strong)
    if not closed.max():
        return None
    nearest = scipy.sparse.csgraph.dijkstra(
        strong.T,
        indices=np.flatnonzero(closed >= 0),
        return_predecessors=True,
        unweighted=True,
        min_only=True,
    )[2]
    return closed[nearest]
