"""A chain whose outages count only once they have lasted a fixed time.

It is down at t if it was down at t less that time, and has stayed so. The chance of staying down
depends only on the state, so the curves are rewards of the chain itself, read that much earlier.
"""

import numpy as np
import scipy

from rbd.availability.process import Chained, Process
from rbd.errors import UnsupportedError
from rbd.limit import spend
from rbd.markov.fields import Mark
from rbd.markov.generation import Chain
from rbd.markov.squaring import MOST_STATES, Propagator
from rbd.support.checks import Array


class Graced(Process):
    def __init__(self, chain: Chain, time: float, failures: Mark, title: str) -> None:
        down = np.flatnonzero(~chain.up)
        counts_all = not chain.marks or np.allclose(
            chain.marks[None][failures], chain.up * (chain.rates @ ~chain.up), rtol=1e-12, atol=0
        )
        if chain.tests or down.size > MOST_STATES or not counts_all:
            raise UnsupportedError(
                f"{title} has no exact method: its block must be a small Markov chain, with no "
                "tests, planned stops or instant repairs; use simulate()"
            )
        # The down states, and one more for having come up again.
        inner = chain.rates[down]
        rates = np.zeros((down.size + 1, down.size + 1))
        rates[:-1] = np.column_stack([inner[:, down].toarray(), inner @ chain.up])
        spend(1e-9 * down.size**3)
        ends = Propagator(scipy.sparse.csr_array(rates)).advance(
            np.eye(down.size + 1)[:-1], np.full(down.size, time)
        )
        stays, leaves = np.zeros(len(chain)), np.ones(len(chain))
        stays[down], leaves[down] = ends[:, :-1].sum(axis=1), ends[:, -1]
        rewards = np.column_stack([leaves, stays, chain.up * (chain.rates @ stays)])
        self.chain, self.title, self._time = chain, title, time
        self._earlier, self._starts_down = Chained(chain, rewards, title), chain.initial @ stays > 0

    def curves(self, t: Array) -> Array:
        curves = self._earlier.curves(np.maximum(t - self._time, 0))
        return np.where(t < self._time, [[1.0], [0.0], [0.0]], curves)

    def landmarks(self, horizon: float) -> Array:
        return np.array([self._time])

    def fails_at_an_instant(self, long_run: bool) -> float | None:
        return self._time if self._starts_down and not long_run else None
