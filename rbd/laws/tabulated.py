"""Between lifetimes and the densities that are convolved."""

from dataclasses import replace
from functools import cache

import numpy as np

from rbd.errors import ConvergenceError
from rbd.laws.lifetime import JointLifetime, Lifetime
from rbd.numerics.densities import Density, LogTable
from rbd.numerics.pairs import normalised
from rbd.support.checks import Array

_UNRESOLVED = 1e-258  # a relative 1e-8 of the least probability that a table holds
_LEAST_RELIABILITY = 1e-255
_STRIDE = 10.0  # in the logarithm of time


def density_of(life: Lifetime) -> Density:
    density = Density(life.density, life.landmarks, _breakpoints(life), life.unreliability(0.0))
    return _quickened(density, life)


def survival_of(life: Lifetime) -> Density:
    return _quickened(Density(life.reliability, life.landmarks, _breakpoints(life)), life)


def _quickened(curve: Density, life: Lifetime) -> Density:
    """A convolution reads a curve a million times, so that of a whole group is tabulated first."""
    if not isinstance(life, JointLifetime) or life.breakpoints or life.reliability(1e15) > 0:
        return curve
    table = cache(lambda: LogTable(curve, f"the life of {life}"))
    return replace(curve, at=lambda t: table().at(t))


def _breakpoints(life: Lifetime) -> Array:
    return np.unique(np.array(life.breakpoints, dtype=float))


class Tabulated(JointLifetime):
    """A life given by its density, and by the chance that it never ends."""

    def __init__(self, density: Density, title: str, endless: float = 0.0) -> None:
        self._title, self._endless = title, endless
        with np.errstate(all="ignore"):
            self.table = LogTable(density, f"the life of {title}")
            total = self.table.mass + endless
        if not abs(total - 1) < 3e-9:
            raise ConvergenceError(
                f"the life of {title} could not be resolved: its probabilities sum to "
                f"{total:.10g}. Declare the breakpoints of your own laws, or use simulate()"
            )

    def __str__(self) -> str:
        return self._title

    @property
    def breakpoints(self) -> tuple[float, ...]:
        return tuple(self.table.density.breakpoints)

    def unresolved(self, t: Array) -> Array:
        # Before its start a table goes on as a power of time. That is off as far as the density
        # bends on logarithmic axes, as a very wide lognormal one does.
        start = self.table.edges[0]
        with np.errstate(all="ignore"):
            logs = np.log(self.table.at(start * np.exp(_STRIDE * np.arange(3))))
            bend = np.nan_to_num(abs(np.diff(logs, 2)[0]), nan=0, posinf=1)
            early = np.clip(t, 5e-324, start)
            strides = (np.log(start) - np.log(early)) / _STRIDE
            mass = self.table.at(early) * early / max(logs[1] - logs[0] + _STRIDE, 1e-9) * _STRIDE
        return np.where(t > 0, _UNRESOLVED + np.nan_to_num(mass) * bend * (1 + strides) ** 2, 0.0)

    def _tails(self, t: Array) -> tuple[Array, Array]:
        later, earlier = self.table.tails(np.maximum(t, 0))
        return normalised(later + self._endless, earlier)

    def _density(self, t: Array) -> Array:
        density = self.table.at(t)
        return np.where((t == 0) & (density < 1e-30 * self.table.at(t + 1e-200)), 0.0, density)

    def _hazard(self, t: Array) -> Array:
        return self._density(t) / self._reliability_for_hazard(t, _LEAST_RELIABILITY)

    def _cumulative_hazard(self, t: Array) -> Array:
        self._reliability_for_hazard(t, _LEAST_RELIABILITY)
        return super()._cumulative_hazard(t)
