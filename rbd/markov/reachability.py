"""Which states of a chain lead to which."""

from typing import Any

import numpy as np
import scipy

from rbd.markov.generation import Sparse
from rbd.support.checks import Indices, Mask

_SMALL = 100  # up to here, a dense closure is quicker than importing SciPy's graph routines


def reachable(rates: Sparse, start: Mask) -> Mask:
    if start.size <= _SMALL or not start.any():
        return np.asarray(_closure(rates)[start].any(axis=0)) if start.any() else start
    sources = np.flatnonzero(start)
    distance = scipy.sparse.csgraph.dijkstra(rates, indices=sources, unweighted=True, min_only=True)
    return np.asarray(np.isfinite(distance))


def closed_classes(rates: Sparse) -> Indices:
    """For each state, the number of its closed class, or -1 if the chain can leave it for good."""
    component: Any
    if rates.shape[0] <= _SMALL:
        closure = _closure(rates)
        component = np.unique((closure & closure.T).argmax(axis=1), return_inverse=True)[1]
    else:
        component = scipy.sparse.csgraph.connected_components(rates, connection="strong")[1]
    is_closed = np.ones(component.max() + 1, bool)
    if is_closed.size > 1:
        sources = np.repeat(component, np.diff(rates.indptr))
        is_closed[sources[sources != component[rates.indices]]] = False
    return np.asarray(np.where(is_closed, np.cumsum(is_closed) - 1, -1)[component])


def among(rates: Sparse, kept: Mask) -> Sparse:
    return rates[np.flatnonzero(kept)][:, np.flatnonzero(kept)]


def _closure(rates: Sparse) -> Mask:
    leads = (rates.toarray() > 0) + np.eye(rates.shape[0])
    for _ in range(rates.shape[0].bit_length()):
        leads = np.minimum(leads @ leads, 1)
    return np.asarray(leads > 0)
