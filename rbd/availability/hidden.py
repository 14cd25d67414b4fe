"""One part with any laws, whose failure stays hidden until the next proof test.

A test does not renew a part that works. A failure that it finds starts a repair, then a new life,
so the chances of a finding at each test obey a renewal equation in whole tests.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rbd.availability.process import Process
from rbd.checks import Array
from rbd.errors import LimitError
from rbd.laws.derived import is_memoryless
from rbd.laws.lifetime import Lifetime
from rbd.laws.tabulated import Tabulated, density_of, survival_of
from rbd.numerics.densities import Table, convolve, sum_of
from rbd.numerics.pairs import gap
from rbd.numerics.schedule import MOST_TESTS, split_time

_CELLS = 1_000_000


class Hidden(Process):
    def __init__(
        self, first: Lifetime, life: Lifetime, repair: Lifetime | None, interval: float, title: str
    ) -> None:
        self._first, self._life, self._repair, self._title = first, life, repair, title
        self._interval = interval
        self.intervals = (interval,)
        self._starts_afresh = repair is None and is_memoryless(life)

    def curves(self, t: Array) -> Array:
        late = np.isinf(t)
        tests, since = split_time(np.where(late, 0, t), self._interval)
        if self._starts_afresh:
            return self.long_run(since)
        curves = np.empty((3, t.size))
        if late.any():
            curves[:, late] = self.long_run(since[late])
        findings = self._findings(self._checked(tests.max()))
        for count in np.unique(tests[~late]).astype(int):
            here = (tests == count) & ~late
            start = np.array([count * self._interval])
            now = self._first.tails(t[here])
            hidden = gap(self._first.tails(start), now) if count else now[1]
            curves[:, here] = now[0], hidden, self._first.density(t[here])
            curves[:, here] += self._after(findings[count:0:-1], since[here])
        return curves

    def long_run(self, t: Array) -> Array:
        since = split_time(t, self._interval)[1]
        if self._starts_afresh:
            return np.array([*self._life.tails(since), self._life.density(since)])
        longest = self._checked(self._cycle.life(1 - 1e-14) / self._interval + 2, 40)
        beyond = self._cycle.reliability(self._interval * np.arange(1, longest))
        return self._after(np.full(longest, 1 / (1 + beyond.sum())), since)

    def landmarks(self, horizon: float) -> Array:
        return self._first.landmarks

    @cached_property
    def _cycle(self) -> Lifetime:
        """From a finding to the next failure."""
        if self._repair is None:
            return self._life
        both = sum_of(density_of(self._repair), density_of(self._life), self._title)
        return Tabulated(both, self._title)

    @cached_property
    def _working(self) -> Callable[[Array], Array]:
        """The chance of being repaired and not failed again, by the time since a finding."""
        if self._repair is None:
            return self._life.reliability
        working = convolve(density_of(self._repair), survival_of(self._life), self._title)
        return Table(working, self._title).at

    def _findings(self, tests: int) -> Array:
        """The chance that each test finds a failure."""
        times = self._interval * np.arange(tests + 1, dtype=float)
        findings, again = _increments(self._first, times), _increments(self._cycle, times)
        for test in range(2, tests + 1):
            findings[test] += findings[1:test] @ again[test - 1 : 0 : -1]
        return findings

    def _after(self, findings: Array, since: Array) -> Array:
        """The curves that follow from findings 0, 1, 2, ... tests ago."""
        curves = np.zeros((3, since.size))
        height = max(1, _CELLS // since.size)
        for first in range(0, findings.size, height):
            weights = findings[first : first + height]
            starts = self._interval * np.arange(first, first + weights.size, dtype=float)
            elapsed = (starts[:, None] + since).ravel()
            works, fails = (np.repeat(side, since.size) for side in self._cycle.tails(starts))
            works[: since.size * (first == 0)], fails[: since.size * (first == 0)] = 1, 0
            down = gap((works, fails), self._cycle.tails(elapsed))
            if self._repair is not None:
                down = down + self._repair.reliability(elapsed)
            figures = np.array([self._working(elapsed), down, self._cycle.density(elapsed)])
            curves += weights @ figures.reshape(3, weights.size, since.size)
        return curves

    def _checked(self, tests: float, allowance: int = 1) -> int:
        if tests > allowance * MOST_TESTS:
            raise LimitError(
                f"{self._title} would have to be followed through more than "
                f"{allowance * MOST_TESTS:,} proof tests; use simulate()"
            )
        return int(tests)


def _increments(life: Lifetime, times: Array) -> Array:
    """The chance of ending in each interval; the first includes time zero."""
    works, fails = life.tails(times)
    works[0], fails[0] = 1, 0
    return np.asarray(np.r_[0, gap((works[:-1], fails[:-1]), (works[1:], fails[1:]))])
