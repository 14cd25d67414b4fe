"""How one independent part or module goes up and down."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from rbd.checks import Array
from rbd.laws.lifetime import Lifetime
from rbd.markov.generation import generate
from rbd.markov.periodic import Periodic
from rbd.markov.transient import Transient
from rbd.model.gates import Gate


class Process(ABC):
    """Curves have three rows: availability, unavailability and the rate of failures."""

    intervals: tuple[float, ...] = ()  # of proof tests

    @abstractmethod
    def curves(self, t: Array) -> Array:
        """From the start; an infinite time is the limit."""

    def long_run(self, t: Array) -> Array:
        """Long after the start, at ``t`` after a time at which every test falls due."""
        return np.tile(self.curves(np.array([np.inf])), t.size)

    def landmarks(self, horizon: float) -> Array:
        """Times up to the horizon near which the curves may change sharply."""
        return np.zeros(0)


class Unrepaired(Process):
    def __init__(self, life: Lifetime) -> None:
        self.life = life

    def curves(self, t: Array) -> Array:
        return np.array([*self.life.tails(t), np.where(np.isinf(t), 0, self.life.density(t))])

    def landmarks(self, horizon: float) -> Array:
        return self.life.landmarks


class TwoState(Process):
    def __init__(self, failure: float, repair: float) -> None:
        self._failure, self._repair = failure, repair

    def curves(self, t: Array) -> Array:
        total = self._failure + self._repair
        up = (self._repair + self._failure * np.exp(-total * t)) / total
        return np.array([up, -np.expm1(-total * t) * self._failure / total, up * self._failure])


class Chained(Process):
    def __init__(self, gate: Gate) -> None:
        self.chain = generate(gate).chain
        self.intervals = tuple(self.chain.tests)

    @cached_property
    def _solver(self) -> Transient | Periodic:
        return (
            Periodic(self.chain) if self.intervals else Transient(self.chain, self.chain.rewards())
        )

    def curves(self, t: Array) -> Array:
        return self._solver(t).T

    def long_run(self, t: Array) -> Array:
        if isinstance(self._solver, Periodic):
            return self._solver.long_run(t).T
        return super().long_run(t)
