"""Between lifetimes and the densities that are convolved."""

import numpy as np

from rbd.checks import Array
from rbd.errors import ConvergenceError
from rbd.laws.lifetime import JointLifetime, Lifetime
from rbd.numerics.densities import Density, Table
from rbd.numerics.pairs import normalised


def density_of(life: Lifetime) -> Density:
    return Density(life.density, life.landmarks, _breakpoints(life), life.unreliability(0.0))


def survival_of(life: Lifetime) -> Density:
    return Density(life.reliability, life.landmarks, _breakpoints(life))


def _breakpoints(life: Lifetime) -> Array:
    return np.unique(np.array(life.breakpoints, dtype=float))


class Tabulated(JointLifetime):
    """A life given by its density, and by the chance that it never ends."""

    def __init__(self, density: Density, title: str, endless: float = 0.0) -> None:
        self._title, self._endless = title, endless
        with np.errstate(all="ignore"):
            self.table = Table(density, f"the life of {title}")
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

    def _tails(self, t: Array) -> tuple[Array, Array]:
        later, earlier = self.table.tails(np.maximum(t, 0))
        return normalised(later + self._endless, earlier)

    def _density(self, t: Array) -> Array:
        density = self.table.at(t)
        return np.where((t == 0) & (density < 1e-30 * self.table.at(t + 1e-200)), 0.0, density)

    def _hazard(self, t: Array) -> Array:
        return self._density(t) / self._resolved(t)

    def _cumulative_hazard(self, t: Array) -> Array:
        self._resolved(t)
        return super()._cumulative_hazard(t)

    def _resolved(self, t: Array) -> Array:
        works = self._reliability(t)
        if (works < 1e-255).any():
            raise ConvergenceError(
                f"the hazard of {self} at {t[works < 1e-255][0]:g} is out of reach: "
                "the reliability there is below 1e-255"
            )
        return works
