"""A chain whose hidden failures are revealed by proof tests at fixed intervals."""

from functools import cached_property

import numpy as np
import scipy

from rbd.checks import Array, Indices
from rbd.errors import LimitError
from rbd.markov.generation import Chain, Sparse
from rbd.markov.squaring import MOST_STATES, Powers, Propagator
from rbd.markov.stationary import limit_distribution, mean_reward_to_failure
from rbd.numerics.quadrature import integrate_many
from rbd.numerics.schedule import common_period, split_time, tests_until


class Periodic:
    """Whole periods are crossed by powers of one matrix, so a far time costs little."""

    def __init__(self, chain: Chain) -> None:
        if len(chain) > MOST_STATES:
            raise LimitError(
                f"a chain with proof tests may have {MOST_STATES:,} states, and this one has "
                f"{len(chain):,}; use simulate()"
            )
        self._chain, self._rewards = chain, chain.rewards()
        self._propagator = Propagator(chain.rates)
        self.period = common_period(chain.tests)
        self._tests = tests_until(chain.tests, self.period)
        size, gaps = len(chain), {}
        self._legs = []
        for start, end in zip(self._tests[:-1], self._tests[1:], strict=True):
            gap = float(f"{end - start:.13g}")
            if gap not in gaps:
                gaps[gap] = self._propagator.advance(np.eye(size), np.full(size, gap))
            due = [jump for every, jump in chain.tests.items() if _is_multiple(end, every)]
            self._legs.append((gaps[gap], due))
        self._whole = np.eye(size)
        for leg in range(len(self._legs)):
            self._whole = self._cross(self._whole, leg)
        self._powers = Powers(self._whole)

    def __call__(self, times: Array) -> Array:
        """The chain's rewards at each time."""
        forever = np.isinf(times)
        periods, offsets = split_time(np.where(forever, 0, times), self.period)
        distinct, which = np.unique(periods, return_inverse=True)
        starts = self._powers.apply(np.tile(self._chain.initial, (distinct.size, 1)), distinct)
        values = self._within_period(starts, which, offsets, times)
        if forever.any():
            values[forever] = self._settled @ self._rewards
        return values

    def long_run(self, times: Array) -> Array:
        """The rewards at each time after a start of the pattern, long after the first."""
        offsets = split_time(times, self.period)[1]
        return self._within_period(
            self._settled[None, :], np.zeros(times.size, int), offsets, times
        )

    def mttf(self) -> float:
        """For a chain that stops when down: the up time of each period, summed."""
        size = len(self._chain)

        def up_at(x: Array, state: Indices) -> Array:
            rows = np.eye(size)[np.broadcast_to(state, x.shape).ravel()]
            up = self._propagator.advance(rows, np.exp(x).ravel()) @ self._rewards[:, 0]
            return up.reshape(x.shape) * np.exp(x)

        gaps = np.diff(self._tests)
        up_time, rows, within = np.zeros(size), np.eye(size), {}
        for leg, gap in enumerate(gaps):
            if id(self._legs[leg][0]) not in within:
                edges = np.tile(np.log(gap) - np.array([45.0, 20, 10, 5, 2, 0]), (size, 1))
                within[id(self._legs[leg][0])] = integrate_many(up_at, edges, "the MTTF")
            up_time += rows @ within[id(self._legs[leg][0])]
            rows = self._cross(rows, leg)
        return mean_reward_to_failure(self._embedded, self._chain.initial, self._chain.up, up_time)

    @cached_property
    def _embedded(self) -> Sparse:
        """Read as rates, a period's probabilities keep its limit and its mean visits."""
        return scipy.sparse.csr_array(self._whole * (1 - np.eye(len(self._chain))))

    @cached_property
    def _settled(self) -> Array:
        return limit_distribution(self._embedded, self._chain.initial)

    def _cross(self, rows: Array, leg: int) -> Array:
        gap, due = self._legs[leg]
        rows = rows @ gap
        for jump in due:
            rows = rows @ jump
        return rows

    def _within_period(self, starts: Array, which: Indices, offsets: Array, times: Array) -> Array:
        slack = 1e-15 * np.where(np.isinf(times), 0, times)
        legs = (
            np.minimum(np.searchsorted(self._tests, offsets + slack, "right"), len(self._legs)) - 1
        )
        values = np.empty((offsets.size, 3))
        for leg in range(legs.max() + 1):
            here = np.flatnonzero(legs == leg)
            for part in np.array_split(here, 1 + here.size * len(self._chain) // 1_000_000):
                since = np.maximum(offsets[part] - self._tests[leg], 0)
                values[part] = self._propagator.advance(starts[which[part]], since) @ self._rewards
            starts = self._cross(starts, leg)
        return values


def _is_multiple(time: float, interval: float) -> bool:
    return bool(abs(time / interval - round(time / interval)) < 1e-9)
