"""Types for methods that give a float for a number, and an array for an array."""

from collections.abc import Callable
from typing import Any, Protocol, cast, overload

from rbd.support.checks import Array, Times


class Curve(Protocol):
    @overload
    def __call__(self, t: float) -> float: ...
    @overload
    def __call__(self, t: Times) -> Array: ...


class LifeCurve(Protocol):
    @overload
    def __call__(self, t: float | None = None, *, repair: bool = False) -> float: ...
    @overload
    def __call__(self, t: Times, *, repair: bool = False) -> Array: ...


class Quantile(Protocol):
    @overload
    def __call__(self, unreliability: float, *, repair: bool = False) -> float: ...
    @overload
    def __call__(self, unreliability: Times, *, repair: bool = False) -> Array: ...


def curve(method: Callable[..., Any]) -> Curve:
    return cast("Curve", method)


def life_curve(method: Callable[..., Any]) -> LifeCurve:
    return cast("LifeCurve", method)


def quantile(method: Callable[..., Any]) -> Quantile:
    return cast("Quantile", method)
