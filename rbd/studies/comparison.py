"""Designs side by side."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rbd import checks
from rbd.checks import Array, Times
from rbd.errors import ModelError, ModelWarning
from rbd.results import Result, Table
from rbd.studies.summary import Summary, axis_heading, summarise, useful_times
from rbd.system import System, structure_of


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """The same figures for each design, at the same times."""

    times: Array
    time_heading: str
    designs: Mapping[str, Summary]
    systems: Mapping[str, System] = field(repr=False)

    def table(self) -> Table:
        columns = [dict(self._figures(summary)) for summary in self.designs.values()]
        names = dict.fromkeys(name for column in columns for name in column)
        return Table(
            ("", *self.designs),
            [(name, *(column.get(name) for column in columns)) for name in names],
        )

    def _data(self) -> dict[str, Any]:
        return {"times": self.times, "designs": self.designs}

    def _figures(self, summary: Summary) -> Iterable[tuple[str, float | None]]:
        life, is_timeless = summary.without_repair, self.time_heading == "none"
        if life is not None:
            yield from [("MTTF, no repair", life.mttf)] * (life.mttf is not None)
            yield from (
                (f"{self.time_heading} to unreliability {q:g}", t) for q, t in life.life.items()
            )
            for time, value in zip(self.times.tolist(), life.unreliability.tolist(), strict=True):
                yield (
                    "unreliability" if is_timeless else f"unreliability at {time:g}, no repair",
                    value,
                )
        if summary.with_repair is not None:
            yield "MTTF with repair", summary.with_repair.mttf
        if summary.steady_state is not None:
            yield "steady unavailability", summary.steady_state.unavailability
            yield "failure frequency", summary.steady_state.failure_frequency


def compare(
    designs: Mapping[str, System] | Iterable[System], times: Times | None = None
) -> Comparison:
    """Compare systems, by name or in a list. With no ``times``, they span the longest life."""
    if not isinstance(designs, Mapping):
        listed = list(designs)
        names = [structure_of(system).root.name or "design" for system in listed]
        numbered = (
            f"{name} {i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)
        )
        designs = dict(zip(numbered, listed, strict=True))
    if len(designs) < 2:
        raise ModelError("a comparison needs at least two designs")
    axes = {
        structure_of(system).axis: name for name, system in designs.items() if system.axis != "none"
    }
    units = {system.unit: name for name, system in designs.items() if system.unit}
    for what, found in (("axes", axes), ("units", units)):
        if len(found) > 1:
            listing = " and ".join(f"{name!r} is in {key}" for key, name in found.items())
            raise ModelError(f"mixed {what}: {listing}")
    if units and (bare := [name for name, s in designs.items() if not s.unit and s.axis != "none"]):
        warnings.warn(
            f"{bare} have no unit, and are taken to be in {next(iter(units))!r}",
            ModelWarning,
            stacklevel=2,
        )
    if times is None:
        at = max((useful_times(system) for system in designs.values()), key=np.max)
    else:
        at = checks.numbers(times, "the time", 0).ravel()
    summaries = {name: summarise(system, at) for name, system in designs.items()}
    heading = axis_heading(next(iter(axes), "none"), next(iter(units), None))
    return Comparison(at, heading, summaries, dict(designs))
