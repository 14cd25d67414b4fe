"""How a figure moves with the parameters: over a range, and around their present values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rbd.checks import Array
from rbd.errors import ModelError, suggestion
from rbd.exact.plan import reusing_diagrams
from rbd.results import Result, Table
from rbd.studies.parameters import parameters, with_parameters
from rbd.system import System

Measure: TypeAlias = Callable[[System], Any]
Model: TypeAlias = System | Callable[..., System]
_STEP = 1e-3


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
    listed = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if not listed:
        raise ModelError(f"the sweep of {parameter!r} has no values")
    with reusing_diagrams():
        results = [measured(measure, variant(model, {parameter: value})) for value in listed]
    return Sweep(parameter, listed, np.array(results))


def sensitivity(
    system: System, measure: Measure, paths: Iterable[str] | None = None
) -> Sensitivity:
    """By differences of a thousandth, for these or all parameters that are not counts or zero."""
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

            def at(steps: float, path: str = path) -> Array:
                return measured(
                    measure, with_parameters(system, {path: present[path] * (1 + steps * _STEP)})
                )

            try:
                slope = (8 * (at(0.5) - at(-0.5)) - (at(1) - at(-1))) / 6
            except ModelError:  # at an upper bound, such as a switch of 1
                slope = (11 * value - 18 * at(-1) + 9 * at(-2) - 2 * at(-3)) / 6
            derivatives[path] = float(slope / (_STEP * present[path]))
    elasticities = {
        p: d * present[p] / float(value) if value else np.nan for p, d in derivatives.items()
    }
    ranked = dict(sorted(elasticities.items(), key=lambda item: -abs(item[1])))
    return Sensitivity(float(value), derivatives, ranked)
