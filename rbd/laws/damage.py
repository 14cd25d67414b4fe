"""Reliability as a function of fatigue damage."""

from typing import Any, Self, overload

import numpy as np
from pydantic import model_validator

from rbd import checks
from rbd.checks import Array
from rbd.laws.base import Law, Positive
from rbd.laws.lifetime import Axis, Times
from rbd.laws.standard import Weibull


class UnifiedDamage(Law):
    """The unified theory of fatigue damage. Its axis is the damage D in [0, 1], not time.

    R(D) = exp(-b ** shape), where b is the fraction of life that gives damage D (Mouradi,
    El Barkany and El Biyaali, "Reliable model of mechanic behavior of lifting wire ropes").

    Parameters
    ----------
    stress_ratio, ultimate_ratio
        The applied and the ultimate stress, each over the endurance limit.
    """

    stress_ratio: Positive
    ultimate_ratio: Positive
    shape: Positive
    exponent: Positive = 8.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not 1 < self.stress_ratio <= self.ultimate_ratio:
            raise ValueError(
                f"stress_ratio must be above 1 and at most ultimate_ratio "
                f"({self.ultimate_ratio:g}), not {self.stress_ratio:g}"
            )
        return self

    @property
    def axis(self) -> Axis:
        return "damage"

    @property
    def loading_factor(self) -> float:
        """The factor a in D = b / (b + (1 - b) a)."""
        relative: float = (self.stress_ratio / self.ultimate_ratio) ** self.exponent
        return (self.stress_ratio - relative) / (self.stress_ratio - 1)

    @overload
    def damage(self, life_fraction: float) -> float: ...
    @overload
    def damage(self, life_fraction: Times) -> Array: ...
    def damage(self, life_fraction: float | Times) -> Any:
        """The damage after this fraction of life."""
        fraction = checks.numbers(life_fraction, "the life fraction", 0, 1)
        return checks.elementwise(self._damage, fraction)

    @overload
    def life_fraction(self, damage: float) -> float: ...
    @overload
    def life_fraction(self, damage: Times) -> Array: ...
    def life_fraction(self, damage: float | Times) -> Any:
        """The fraction of life that gives this damage."""
        return self._measure(self._fraction, damage)

    def in_time(self, life: float) -> Weibull:
        """The same law on a time or cycle axis, on which full damage comes at ``life``."""
        return Weibull(shape=self.shape, scale=life)

    def _damage(self, fraction: Array) -> Array:
        return fraction / (fraction + (1 - fraction) * self.loading_factor)

    def _fraction(self, damage: Array) -> Array:
        return self.loading_factor * damage / (self.loading_factor * damage + (1 - damage))

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._fraction(t) ** self.shape

    def _hazard(self, t: Array) -> Array:
        fraction_slope = self.loading_factor / (self.loading_factor * t + (1 - t)) ** 2
        return self.shape * self._fraction(t) ** (self.shape - 1) * fraction_slope

    def _life(self, unreliability: Array) -> Array:
        return self._damage(np.minimum(-np.log1p(-unreliability), 1) ** (1 / self.shape))
