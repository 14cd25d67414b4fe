"""What a small chain's rewards will be after any time, from each of its states."""

import numpy as np

from rbd.limit import spend
from rbd.markov.squaring import Propagator
from rbd.numerics import panels
from rbd.support.checks import Array, Indices

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(panels.ORDER // 2)
_FLOOR = 1e-270


class Outlook:
    """Tabulated once for times up to ``longest``, so that any start then costs one weighted sum.

    Very short times, at which a reward may be any power of time, sum over the number of jumps.
    """

    def __init__(self, propagator: Propagator, rewards: Array, longest: float) -> None:
        self._pace, (size, count) = propagator.pace, rewards.shape
        self._short = min(1 / self._pace, longest) / 40
        self._series = propagator.series(rewards, self._short * self._pace)

        def expected(times: Array) -> Array:
            spend(times.size * count * size * (1e-8 + 4e-10 * size))
            return propagator.expected(rewards, times)

        edges = panels.geometric(self._short, longest)
        self._edges, table = panels.tabulate(expected, edges, "a chain with proof tests", _FLOOR)
        self._table = table.reshape(-1, panels.ORDER, size, count).transpose(0, 2, 1, 3).copy()

    def after(self, starts: Array, start: Indices, times: Array) -> Array:
        """A row for each reward: at each time, from the distribution ``starts[start]``."""
        values = panels.mixed(self._edges, self._table, starts, start, times)
        short = np.flatnonzero(times < self._short)
        if short.size:
            steps = times[short] * self._pace
            terms = np.tensordot(self._series, starts, (1, 1))[:, :, start[short]]
            total = terms[-1]
            for jumps in range(len(terms) - 1, 0, -1):
                total = terms[jumps - 1] + total * (steps / jumps)
            values[:, short] = total * np.exp(-steps)
        return values

    def gathered(self, ends: Array) -> Array:
        """For each end and each state, the integral of the first reward up to that end."""
        edges = np.r_[0, self._edges]
        panel = panels.locate(edges, ends)[0]
        low, high = np.r_[edges[:-1], edges[panel]], np.r_[edges[1:], ends]
        half = (high - low)[:, None] / 2
        times = (low[:, None] + half * (1 + _NODES)).ravel()
        place, x = panels.locate(self._edges, times)
        terms = np.polynomial.chebyshev.chebvander(x, panels.ORDER - 1)
        values = np.empty((times.size, self._table.shape[1]))
        for number in np.unique(place):
            values[place == number] = terms[place == number] @ self._table[number, :, :, 0].T
        short = times < self._short
        chances = Propagator.jump_chances(times[short] * self._pace, len(self._series))
        values[short] = chances @ self._series[:, :, 0]
        pieces = half * (_WEIGHTS @ np.maximum(values, 0).reshape(low.size, _NODES.size, -1))
        before = np.cumsum(np.r_[0 * pieces[:1], pieces[: edges.size - 1]], axis=0)
        return np.asarray(before[panel] + pieces[edges.size - 1 :])
