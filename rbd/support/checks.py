"""Checks of the numbers that users pass as arguments."""

import math
import secrets
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbd.errors import ModelError

Array = NDArray[np.float64]
"""A NumPy array of floats, as curves are given and returned."""
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Times = Sequence[float] | Sequence[Sequence[float]] | NDArray[Any]


def _number(value: object, what: str, wanted: str, accepts: Callable[[float], bool]) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if math.isfinite(number) and accepts(number):
            return number
    raise ModelError(f"{what} must be {wanted}, not {value!r}")


def positive(value: object, what: str) -> float:
    return _number(value, what, "a number above 0", lambda x: x > 0)


def non_negative(value: object, what: str) -> float:
    return _number(value, what, "a number, 0 or more", lambda x: x >= 0)


def probability(value: object, what: str) -> float:
    return _number(value, what, "a number from 0 to 1", lambda x: 0 <= x <= 1)


def level(value: object, what: str = "the confidence") -> float:
    return _number(value, what, "a number between 0 and 1", lambda x: 0 < x < 1)


def count(value: object, what: str) -> int:
    wanted = "a whole number from 1 to 1e15"
    return int(_number(value, what, wanted, lambda x: 1 <= x <= 1e15 and x.is_integer()))


def numbers(values: object, what: str, low: float = -math.inf, high: float = math.inf) -> Array:
    """A number or an array of them as floats, each within the bounds."""
    try:
        if values is None or np.asarray(values).dtype.kind not in "iufO":
            raise TypeError
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be a number or an array of them, not {values!r}") from None
    outside = ~((array >= low) & (array <= high))
    if outside.any():
        wanted = f"from {low:g} to {high:g}" if high < math.inf else f"{low:g} or more"
        wanted = wanted if low > -math.inf else "a number"
        raise ModelError(f"{what} must be {wanted}, not {array[outside][0]:g}")
    return array


def one_or_many(given: Any) -> list[Any]:
    """The items of an argument that may also be a lone one, such as a name."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def seed(value: object) -> int:
    """A new one if none is given."""
    if value is None:
        return secrets.randbits(32)
    if not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise ModelError(f"the seed must be a whole number from 0 to 2**64 - 1, not {value!r}")
    return int(value)


def elementwise(function: Callable[[Array], Array], values: Array) -> Any:
    """Apply a function of flat arrays: a float for a scalar, else an array of the same shape."""
    if not values.size:
        return values.copy()
    with np.errstate(all="ignore"):
        result = np.asarray(function(values.ravel()), dtype=float)
    result = (result + np.zeros(values.size)).reshape(values.shape)
    return result if values.ndim else float(result)
