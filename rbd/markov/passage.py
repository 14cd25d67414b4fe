"""The time until a chain first goes down, as a lifetime."""

import math
from functools import cached_property

import numpy as np

from rbd.errors import ConvergenceError
from rbd.laws.lifetime import JointLifetime
from rbd.markov.generation import Chain
from rbd.markov.periodic import Periodic
from rbd.markov.squaring import MOST_STATES
from rbd.markov.stationary import mean_reward_to_failure
from rbd.markov.transient import Transient
from rbd.numerics.pairs import normalised
from rbd.support.checks import Array

_UNDERFLOW = 1e-280


class FirstPassage(JointLifetime):
    """The chain must never leave its down states."""

    def __init__(self, chain: Chain, title: str) -> None:
        self.chain, self._title = chain, title

    def __str__(self) -> str:
        return self._title

    @cached_property
    def _curves(self) -> Transient | Periodic:
        chain = self.chain
        if chain.tests:
            return Periodic(chain, chain.rewards(), self._title, stops=True)
        return Transient(chain, chain.rewards())

    def unresolved(self, t: Array) -> Array:
        if isinstance(self._curves, Transient):
            return self._curves.unresolved(t)
        return np.full(t.size, 1e-258)

    def _tails(self, t: Array) -> tuple[Array, Array]:
        works, fails, _ = self._curves(t).T
        return normalised(works, fails)

    def _density(self, t: Array) -> Array:
        return self._curves(t)[:, 2]

    def _cumulative_hazard(self, t: Array) -> Array:
        total = super()._cumulative_hazard(t)
        for i in np.flatnonzero((total > -math.log(_UNDERFLOW)) & (t < np.inf)):
            total[i] = self._far(t[i])[0]
        return total

    def _hazard(self, t: Array) -> Array:
        works, _, density = self._curves(t).T
        hazard: Array = density / works
        for i in np.flatnonzero(works < _UNDERFLOW):
            hazard[i] = self._far(t[i])[1]
        return hazard

    def _mttf(self) -> float:
        if isinstance(self._curves, Periodic):
            return self._curves.mttf()
        return mean_reward_to_failure(self.chain.rates, self.chain.initial, self.chain.up)

    def _far(self, time: float) -> tuple[float, float]:
        """Cumulative hazard and hazard where the reliability underflows, by scaled squaring."""
        chain, curves = self.chain, self._curves
        if not chain.initial[chain.up].any():
            return math.inf, math.inf
        if isinstance(curves, Transient) and len(chain) <= MOST_STATES and time < math.inf:
            halvings = 0
            while curves(np.array([time / 2**halvings]))[0, 0] < 1e-20 and halvings < 1000:
                halvings += 1
            rows = np.eye(len(chain))[chain.up]
            step = curves.propagator.advance(rows, np.full(len(rows), time / 2**halvings))
            step, log_scale = step[:, chain.up], 0.0
            for _ in range(halvings):
                step = step @ step
                log_scale = 2 * log_scale + np.log(step.max())
                step /= step.max()
            left = chain.initial[chain.up] @ step
            if left.sum() > _UNDERFLOW:
                hazard = left @ chain.rewards()[chain.up, 2] / left.sum()
                return -log_scale - math.log(left.sum()), float(hazard)
        raise ConvergenceError(f"the hazard of {self} at {time:g} is too far in the tail")
