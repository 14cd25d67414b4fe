"""How a figure moves with the parameters: over a range, and around their present values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rbd.checks import Array
from rbd.errors import ConvergenceError, ModelError, suggestion
from rbd.exact.plan import reusing_diagrams
from rbd.results import Result, Table
from rbd.studies.parameters import parameters, with_parameters
from rbd.system import System

Measure: TypeAlias = Callable[[System], Any]
Model: TypeAlias = System | Callable[..., System]


def variant(model: Model, changes: Mapping[str, object]) -> System:
    """A system with parameters changed, or a builder called with these keywords."""
    return with_parameters(model, changes) if isinstance(model, System) else model(**changes)


def measured(measure: Measure, system: System) -> Array:
    if not callable(measure):
        raise ModelError(
            f"the measure must be a function of a system, such as rbd.System.mttf, not {measure!r}"
        )
    return np.asarray(measure(system), dtype=float)


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """``results`` has a row for each of ``values``."""

    parameter: str
    values: list[Any]
    results: Array

    def table(self) -> Table:
        rows = self.results.reshape(len(self.values), -1).tolist()
        names = (
            ["result"]
            if self.results.ndim == 1
            else [f"result {i + 1}" for i in range(len(rows[0]))]
        )
        return Table(
            (self.parameter, *names), [(v, *row) for v, row in zip(self.values, rows, strict=True)]
        )


@dataclass(frozen=True)
class Sensitivity(Result):
    """An elasticity is the figure's change in per cent for a change of 1% in the parameter."""

    value: float
    derivatives: dict[str, float]
    elasticities: dict[str, float]  # the largest first

    def table(self) -> Table:
        rows = [(path, self.derivatives[path], e) for path, e in self.elasticities.items()]
        return Table(("parameter", "derivative", "elasticity"), rows)


def sweep(model: Model, parameter: str, values: Iterable[Any], measure: Measure) -> Sweep:
    """The measure at each value of a system's parameter, or of a builder's keyword.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Component("pump", rbd.Exponential(mean=5))
    >>> pumps = rbd.System(rbd.standby(rbd.copies(pump, 2)))
    >>> rbd.sweep(pumps, "pump.copies", [1, 2, 3], rbd.System.mttf).results
    array([ 5., 10., 15.])
    """
    if not isinstance(values, Iterable):
        raise ModelError(f"the sweep of {parameter!r} needs a list of values, not {values!r}")
    listed = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if not listed:
        raise ModelError(f"the sweep of {parameter!r} has no values")
    with reusing_diagrams():
        results = [measured(measure, variant(model, {parameter: value})) for value in listed]
    return Sweep(parameter, listed, np.array(results))


def sensitivity(
    system: System, measure: Measure, paths: Iterable[str] | None = None
) -> Sensitivity:
    """By finite differences, for these or all parameters that are not counts or zero."""
    present = {
        path: value
        for path, value in parameters(system).items()
        if isinstance(value, float) and value
    }
    derivatives = {}
    with reusing_diagrams():
        value = measured(measure, system)
        if value.ndim:
            raise ModelError("a sensitivity needs a measure that is one number")
        for path in present if paths is None else [paths] if isinstance(paths, str) else paths:
            if path not in present:
                raise ModelError(
                    f"{path!r} is not a parameter that can vary smoothly{suggestion(path, present)}"
                )
            derivatives[path] = _derivative(system, measure, path, present[path], float(value))
    elasticities = {
        p: d * present[p] / float(value) if value else np.nan for p, d in derivatives.items()
    }
    ranked = dict(sorted(elasticities.items(), key=lambda item: -abs(item[1])))
    return Sensitivity(float(value), derivatives, ranked)


def _derivative(system: System, measure: Measure, path: str, at: float, value: float) -> float:
    """The step is cut until a formula of high order agrees with one of low order."""

    def rise(step: float) -> float:
        return float(measured(measure, with_parameters(system, {path: at + step}))) - value

    scale = max(abs(at), 1) if path.endswith(".mu") else abs(at)
    for step in scale * np.geomspace(1e-3, 1e-11, 9):
        try:
            rough, wide = rise(step / 2) - rise(-step / 2), rise(step) - rise(-step)
            fine, tolerance = (8 * rough - wide) / 6, 1e-4
        except ModelError:  # at an upper bound, such as a switch of 1
            one, two, three = (rise(-steps * step) for steps in (1, 2, 3))
            rough, fine, tolerance = (two - 4 * one) / 2, (9 * two - 18 * one - 2 * three) / 6, 1e-6
        if abs(fine - rough) <= tolerance * abs(fine) + 1e-13 * abs(value):
            return float(fine / step)
    raise ConvergenceError(f"the measure does not vary smoothly with {path}")
