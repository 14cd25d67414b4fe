"""Long-run distributions and mean times to absorption, all through one solver."""

import math

import numpy as np
import scipy

from rbd.checks import Array, Indices, Mask
from rbd.errors import ConvergenceError, LimitError
from rbd.limit import Deadline
from rbd.markov.elimination import eliminate, narrow_order
from rbd.markov.generation import Sparse, sparse

_CHEAP_ELIMINATION = 2e10  # size times reach squared
_FEASIBLE_ELIMINATION = 1e12
_WEAK = 3e-3  # a transition's share of the rate out of its state
_FLOOR = 1e-280


def limit_distribution(rates: Sparse, initial: Array) -> Array:
    """Where any chain is in the long run, reducible or not."""
    count, component = _components(rates)
    if count == 1:
        return stationary(rates)
    kept = _reachable(rates, initial > 0)
    limit = np.zeros(initial.size)
    if not kept.all():
        limit[kept] = limit_distribution(_among(rates, kept), initial[kept])
        return limit
    closed = _closed(rates, count, component)
    ending = _ending_chances(rates, initial, closed)
    sizes = np.bincount(closed[closed >= 0])
    limit[closed >= 0] = ending[closed[closed >= 0]]
    for number in np.flatnonzero(sizes > 1):
        limit[closed == number] *= stationary(_among(rates, closed == number))
    return limit


def mean_reward_to_failure(
    rates: Sparse, initial: Array, up: Mask, reward: Array | None = None
) -> float:
    """The mean time, or the reward gathered, until the chain first leaves the up states."""
    kept = up.copy()
    kept[up] = _reachable(_among(rates, up), initial[up] > 0)
    if not kept.any():
        return 0.0
    inner, failing = _among(rates, kept), (rates @ (~up).astype(float))[kept]
    if not _reachable(inner.T.tocsr(), failing > 0).all():
        return math.inf
    # Restart at each failure, through one more state in which the chain spends a mean time of 1.
    size, entries = failing.size, inner.tocoo()
    fails, starts = np.flatnonzero(failing), np.flatnonzero(initial[kept])
    renewed = [
        (entries.row + 1, entries.col + 1, entries.data),
        (fails + 1, 0 * fails, failing[fails]),
        (0 * starts, starts + 1, initial[kept][starts]),
    ]
    weights = stationary(sparse(size + 1, renewed))
    if weights[0] < _FLOOR:
        raise ConvergenceError("the mean time to failure is too large to compute, above 1e280")
    gathered = weights[1:].sum() if reward is None else weights[1:] @ reward[kept]
    return float(gathered / weights[0])


def stationary(rates: Sparse, guess: Array | None = None) -> Array:
    """The distribution of an irreducible chain, each entry to a relative 1e-10."""
    size = rates.shape[0]
    if size == 1:
        return np.ones(1)
    cost = math.inf
    with np.errstate(all="ignore"):
        if rates.nnz < 3_000_000:
            order, reach = narrow_order(rates)
            cost = size * reach**2 if size * reach < 1e8 else math.inf
        weights = None
        if cost > _CHEAP_ELIMINATION:
            weights = _iterate(rates, guess, 500 if cost <= _FEASIBLE_ELIMINATION else 200_000)
        if weights is None and cost <= _FEASIBLE_ELIMINATION:
            weights = eliminate(rates, order, reach)
    if weights is None or not _is_balanced(rates, weights):
        raise ConvergenceError(
            f"the steady state of a chain of {size:,} states does not converge; use simulate()"
        )
    return weights


def _iterate(rates: Sparse, guess: Array | None, most_rounds: int) -> Array | None:
    """Gauss-Seidel, which never subtracts, until every entry has settled.

    Sweeps barely move mass between sets of states that weak transitions join, and would seem to
    have settled. So the masses of such sets come from a smaller chain between them.
    """
    from rbd.markov.kernels import sweep

    leaving, entering = rates.sum(axis=1), rates.tocsc()
    basins = _Basins(rates, leaving)
    size = leaving.size
    weights = np.full(size, 1 / size) if guess is None else np.maximum(guess, 1e-300)
    deadline = Deadline(f"the steady state of {size:,} states")
    changes: list[float] = []
    for _ in range(most_rounds):
        previous = weights.copy()
        for backwards in (False, True):
            sweep(entering.indptr, entering.indices, entering.data, leaving, weights, backwards)
        weights = basins.rebalanced(weights / weights.sum())
        changes.append(float((np.abs(weights - previous) / (weights + _FLOOR)).max()))
        if len(changes) > 4:
            ratio = (changes[-1] / max(changes[-5], _FLOOR)) ** 0.25
            if changes[-1] < 1e-14 or changes[-1] < 1e-11 * (1 - ratio):
                return weights
        try:
            deadline.check()
        except LimitError as error:
            raise ConvergenceError(str(error)) from None
    return None


class _Basins:
    """The sets of states that the chain leaves only by weak transitions."""

    def __init__(self, rates: Sparse, leaving: Array) -> None:
        self.count = 1
        is_strong = rates.data >= np.repeat(_WEAK * leaving, np.diff(rates.indptr))
        if is_strong.all():
            return
        strong = rates.copy()
        strong.data *= is_strong
        strong.eliminate_zeros()
        closed = _closed(strong, *_components(strong))
        if not 1 < closed.max() + 1 < leaving.size:
            return
        self.count = int(closed.max()) + 1
        nearest = scipy.sparse.csgraph.dijkstra(
            strong.T, indices=np.flatnonzero(closed >= 0), return_predecessors=True,
            unweighted=True, min_only=True,
        )[2]  # fmt: skip
        self.basin = closed[nearest]
        entries = rates.tocoo()
        crossing = self.basin[entries.row] != self.basin[entries.col]
        self.source, self.rate = entries.row[crossing], entries.data[crossing]
        self.target = self.basin[entries.col[crossing]]

    def rebalanced(self, weights: Array) -> Array:
        if self.count == 1:
            return weights
        weights = np.maximum(weights, 1e-300)
        masses = np.bincount(self.basin, weights).astype(float)
        share = weights / masses[self.basin]
        flows = (self.basin[self.source], self.target, share[self.source] * self.rate)
        return share * stationary(sparse(self.count, [flows]), masses)[self.basin]


def _is_balanced(rates: Sparse, weights: Array) -> bool:
    outflow = weights * rates.sum(axis=1)
    slack = 1e-9 * outflow + 1e-250 * rates.data.max()
    return bool((np.abs(rates.T @ weights - outflow) <= slack).all())


def _components(rates: Sparse) -> tuple[int, Indices]:
    count, component = scipy.sparse.csgraph.connected_components(rates, connection="strong")
    return int(count), component.astype(np.int64)


def _closed(rates: Sparse, count: int, component: Indices) -> Indices:
    """For each state, the number of its closed class, or -1 if the chain can leave it for good."""
    entries = rates.tocoo()
    is_closed = np.ones(count, bool)
    is_closed[component[entries.row[component[entries.row] != component[entries.col]]]] = False
    return np.where(is_closed, np.cumsum(is_closed) - 1, -1)[component]


def _ending_chances(rates: Sparse, initial: Array, closed: Indices) -> Array:
    """The chance of ending in each closed class: its share of the ends of a restarted chain."""
    count = int(closed.max()) + 1
    if count == 1:
        return np.ones(1)
    passing = closed < 0
    merged = 1 + np.where(passing, count + np.cumsum(passing) - 1, closed)
    entries, starts = rates.tocoo(), np.flatnonzero(initial)
    moves = passing[entries.row]
    restarted = [
        (merged[entries.row[moves]], merged[entries.col[moves]], entries.data[moves]),
        (1 + np.arange(count), np.zeros(count, int), np.ones(count)),
        (0 * starts, merged[starts], initial[starts]),
    ]
    ends = stationary(sparse(1 + count + int(passing.sum()), restarted))[1 : 1 + count]
    return np.asarray(ends / ends.sum())


def _reachable(rates: Sparse, start: Mask) -> Mask:
    if not start.any():
        return start
    distance = scipy.sparse.csgraph.dijkstra(
        rates, indices=np.flatnonzero(start), unweighted=True, min_only=True
    )
    return np.asarray(np.isfinite(distance))


def _among(rates: Sparse, kept: Mask) -> Sparse:
    return rates[np.flatnonzero(kept)][:, np.flatnonzero(kept)]
