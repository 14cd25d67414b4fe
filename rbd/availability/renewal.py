"""One part with any life and repair laws, which is as good as new after each repair."""

import math
import threading
from functools import cached_property

import numpy as np

from rbd.availability.process import Process
from rbd.checks import Array
from rbd.errors import ConvergenceError, UnsupportedError
from rbd.laws.lifetime import Lifetime
from rbd.laws.tabulated import density_of, survival_of
from rbd.limit import Deadline
from rbd.numerics.densities import Table, convolve, mixture, sum_of


class Renewal(Process):
    """The rate of failures is the sum of the densities of the first, the second, and so on.

    The number of terms is doubled until they cover the times asked for, or the rate has settled.
    """

    def __init__(self, first: Lifetime, life: Lifetime, repair: Lifetime, title: str) -> None:
        self._first, self._life, self._repair = first, life, repair
        self._what = f"the availability of {title}"
        self._failures: Table | None = None
        self._terms, self._covered, self._is_settled = 1, 0.0, False
        self._lock = threading.Lock()

    def curves(self, t: Array) -> Array:
        curves = np.empty((3, t.size))
        finite = t[t < np.inf]
        with self._lock:
            failures = self._cover(finite.max()).density if finite.size else None
            late = t > self._covered if self._is_settled else np.isinf(t)
        if late.any():
            curves[:, late] = self._limit[:, None]
        if failures is not None and not late.all():
            now = np.maximum(t[~late], 1e-70)
            down = convolve(failures, survival_of(self._repair), self._what).at(now)
            down = np.where(t[~late] > 0, down, failures.atom * self._repair.reliability(0.0))
            up = 1 - down
            if (down > 0.5).any():
                repairs = Table(sum_of(failures, density_of(self._repair), self._what), self._what)
                again = convolve(repairs.density, survival_of(self._life), self._what)
                up[down > 0.5] = self._first.reliability(now[down > 0.5]) + again.at(
                    now[down > 0.5]
                )
            curves[:, ~late] = up, down, failures.at(now)
        return curves

    def landmarks(self, horizon: float) -> Array:
        with self._lock:
            edges = self._cover(horizon).edges
            return edges[(edges < self._covered) & (edges > 1e-20 * horizon)]

    @cached_property
    def _limit(self) -> Array:
        up, down = self._life.mean_from_zero(), self._repair.mean_from_zero()
        if math.isinf(up + down):
            if math.isinf(min(up, down)):
                raise UnsupportedError(f"{self._what} has no limit: both mean times are infinite")
            return np.array([up > down, down > up, 0], dtype=float)
        return np.asarray(np.array([up, down, 1]) / (up + down))

    def _cover(self, horizon: float) -> Table:
        what = self._what
        if self._failures is None:
            self._cycles = Table(
                sum_of(density_of(self._repair), density_of(self._life), what), what
            )
            self._cycle_mass = self._life.unreliability(np.inf) * self._repair.unreliability(np.inf)
            first = Table(density_of(self._first), what)
            if abs(first.mass - self._first.unreliability(np.inf)) > 3e-9:
                raise ConvergenceError(f"{what} could not be resolved; use simulate()")
            self._failures = first
            self._covered = _earliest(self._cycles)
        deadline = Deadline(what)
        while self._covered < horizon and not self._is_settled:
            known, cycles = self._failures, self._cycles
            if abs(cycles.mass - self._cycle_mass**self._terms) > 3e-9:
                raise ConvergenceError(f"{what} could not be resolved; use simulate()")
            # Scaled to its true mass, or the error would double with each doubling.
            scale = self._cycle_mass**self._terms / cycles.mass
            block = mixture([(scale, cycles.density)], cycles.density.atom)
            later = sum_of(known.density, block, what)
            failures = Table(
                mixture([(1, known.density), (1, later)], known.density.atom + later.atom), what
            )
            if abs(failures.mass / known.mass - 1 - self._cycle_mass**self._terms) > 5e-9:
                raise ConvergenceError(f"{what} could not be resolved; use simulate()")
            self._cycles = Table(sum_of(block, block, what), what)
            self._failures, self._terms = failures, 2 * self._terms
            self._covered = _earliest(self._cycles)
            self._is_settled = self._terms >= 8 and self._has_settled(failures)
            deadline.check()
        return self._failures

    def _has_settled(self, failures: Table) -> bool:
        rate = self._limit[2]
        recent = failures.at(np.linspace(self._covered / 2, self._covered, 400))
        repairing = self._repair.reliability(self._covered / 2) * self._covered * rate
        is_flat = (np.abs(recent - rate) < 3e-9 * rate).all()
        return bool(self._covered * rate > 4 and is_flat and repairing < 1e-9 * self._limit[1])


def _earliest(cycles: Table) -> float:
    """A time by which this many cycles have almost no chance of being over."""
    edges = cycles.edges
    times = np.geomspace(edges[:-1], edges[1:], 8, endpoint=False).T.ravel()
    return float(times[cycles.tails(times)[1] < 1e-13].max(initial=0))
