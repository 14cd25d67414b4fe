"""How one independent part or module goes up and down."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from rbd.laws.lifetime import Lifetime
from rbd.markov.generation import Chain
from rbd.markov.periodic import Periodic
from rbd.markov.transient import Transient
from rbd.numerics.schedule import split_time
from rbd.support.checks import Array

UP, DOWN, FAILURES = range(3)

Readings = Mapping["Process", Array]  # each one's curves at the same times


class Solution(ABC):
    """Something whose curves follow from those of processes that are independent of each other.

    Curves have three rows: availability, unavailability and the rate of failures.
    """

    @property
    @abstractmethod
    def processes(self) -> Sequence["Process"]: ...

    @abstractmethod
    def combine(self, readings: Readings) -> Array: ...


class Process(Solution):
    title = ""
    intervals: tuple[float, ...] = ()  # of proof tests

    @property
    def processes(self) -> Sequence["Process"]:
        return [self]

    def combine(self, readings: Readings) -> Array:
        return readings[self]

    @abstractmethod
    def curves(self, t: Array) -> Array:
        """From the start; with no proof tests, an infinite time is the limit."""

    def long_run(self, t: Array) -> Array:
        """Long after the start, at ``t`` after a time at which every test falls due."""
        return np.broadcast_to(self._end, (len(self._end), t.size))

    def landmarks(self, horizon: float) -> Array:
        """Times up to the horizon near which the curves may change sharply."""
        return np.zeros(0)

    @property
    def after_tests(self) -> Array:
        """The same, as times since any of its tests."""
        return np.zeros(0)

    def fails_at_an_instant(self, long_run: bool) -> float | None:
        """A time at which it may fail with a chance of its own, which no rate can express."""
        return None

    @cached_property
    def _end(self) -> Array:
        return self.curves(np.array([np.inf]))


class Unrepaired(Process):
    def __init__(self, life: Lifetime, title: str) -> None:
        self.life, self.title = life, title

    def curves(self, t: Array) -> Array:
        return np.array([*self.life.tails(t), np.where(np.isinf(t), 0, self.life.density(t))])

    def landmarks(self, horizon: float) -> Array:
        return self.life.landmarks

    def fails_at_an_instant(self, long_run: bool) -> float | None:
        return None if long_run else first_jump(self.life)


class TwoState(Process):
    def __init__(self, failure: float, repair: float) -> None:
        self._failure, self._repair = failure, repair

    def curves(self, t: Array) -> Array:
        total = self._failure + self._repair
        up = (self._repair + self._failure * np.exp(-total * t)) / total
        return np.array([up, -np.expm1(-total * t) * self._failure / total, up * self._failure])


class RenewedByTests(Process):
    """An exponential life with instant repair, which each test leaves as good as new."""

    def __init__(self, life: Lifetime, interval: float) -> None:
        self._life, self.intervals = life, (interval,)

    def curves(self, t: Array) -> Array:
        since = split_time(t, self.intervals[0])[1]
        return np.array([*self._life.tails(since), self._life.density(since)])

    def long_run(self, t: Array) -> Array:
        return self.curves(t)


class Chained(Process):
    """Its curves are the chain's ``rewards``, which may be others than the usual three."""

    def __init__(self, chain: Chain, rewards: Array, title: str) -> None:
        self.chain, self._rewards, self.title = chain, rewards, title
        self.intervals = chain.intervals

    @cached_property
    def _solver(self) -> Transient | Periodic:
        if self.intervals:
            return Periodic(self.chain, self._rewards, self.title)
        return Transient(self.chain, self._rewards)

    def curves(self, t: Array) -> Array:
        return self._solver(t).T

    def long_run(self, t: Array) -> Array:
        if isinstance(self._solver, Periodic):
            return self._solver.long_run(t).T
        return super().long_run(t)

    @cached_property
    def after_tests(self) -> Array:
        """The repairs that a test starts die away at about the chain's greatest rate."""
        fastest = self.chain.rates.sum(axis=1).max()
        return np.array([16.0, 64.0]) / fastest if fastest else np.zeros(0)


def first_jump(life: Lifetime) -> float | None:
    for point in life.breakpoints:
        near, far = np.diff(life.unreliability(point * (1 + np.outer([1e-13, 1e-8], [-1, 1]))))
        if near > 1e-12 and near > 0.9 * far:
            return point
    return None
