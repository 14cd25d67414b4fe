"""Reliability as a function of fatigue damage."""

from functools import cached_property
from typing import Any, Self, overload

import numpy as np
from pydantic import model_validator

from rbd.laws.base import Law, NonNegative, Positive
from rbd.laws.derived import NEVER_FAILS
from rbd.laws.lifetime import Axis
from rbd.laws.standard import Weibull
from rbd.support import checks
from rbd.support.checks import Array, Times
from rbd.support.signatures import curve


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


class MinerDamage(Law):
    """Fatigue under a load spectrum, by Miner's rule. Its axis is the number of cycles.

    The S-N curve is N = reference_cycles * (reference_stress / stress) ** slope. The damage D is
    the sum of cycles over N, and R = exp(-D ** shape), as in ``UnifiedDamage``: at D = 1, 63% fail.

    Parameters
    ----------
    spectrum
        Pairs of a stress range and its share, or its count, of the cycles.
    endurance_limit, slope_below
        Below this stress the curve goes on with the second slope; with none, cycles do no damage.
    """

    spectrum: tuple[tuple[NonNegative, NonNegative], ...]
    reference_stress: Positive
    reference_cycles: Positive
    slope: Positive
    shape: Positive
    endurance_limit: NonNegative = 0.0
    slope_below: Positive | None = None

    @model_validator(mode="after")
    def _has_cycles(self) -> Self:
        if not any(count for _, count in self.spectrum):
            raise ValueError("spectrum has no cycles")
        if self.slope_below and not self.endurance_limit:
            raise ValueError("slope_below needs an endurance_limit")
        return self

    @property
    def axis(self) -> Axis:
        return "cycles"

    @cached_property
    def cycles_to_failure(self) -> float:
        """The number of cycles at which the damage is 1."""
        stress, count = np.array(self.spectrum).T
        limit = self.endurance_limit
        with np.errstate(all="ignore"):
            harm = (np.maximum(stress, limit) / self.reference_stress) ** self.slope
            below = (stress / limit) ** self.slope_below if self.slope_below else 0
            harm *= np.where(stress < limit, below, 1)
            return float(self.reference_cycles * count.sum() / (count @ harm))

    @curve
    def damage(self, t: float | Times) -> Any:
        """Miner's sum after ``t`` cycles."""
        return self._measure(lambda cycles: np.maximum(cycles, 0) / self.cycles_to_failure, t)

    def in_time(self, cycles_per_unit: float) -> Weibull:
        """The same law on a time axis, at this many cycles for each unit of time."""
        pace = checks.positive(cycles_per_unit, "cycles_per_unit")
        return Weibull(shape=self.shape, scale=self.cycles_to_failure / pace)

    @cached_property
    def _in_cycles(self) -> Law:
        return NEVER_FAILS if self.cycles_to_failure == np.inf else self.in_time(1)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._in_cycles.cumulative_hazard(t)

    def _hazard(self, t: Array) -> Array:
        return self._in_cycles.hazard(t)
