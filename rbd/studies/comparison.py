"""Designs side by side."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rbd.errors import ModelError, ModelWarning
from rbd.results import Result, Table
from rbd.simulation.intervals import Estimate
from rbd.studies.findings import Figure, Summary, axis_heading, by_time, shown, side_by_side
from rbd.studies.summary import summarise, useful_times
from rbd.support import checks
from rbd.support.checks import Array, Times
from rbd.system import System, structure_of


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """The same figures for each design, at the same times."""

    times: Array
    time_heading: str
    designs: Mapping[str, Summary]
    systems: Mapping[str, System] = field(repr=False)

    def table(self) -> Table:
        columns = {name: dict(self._figures(summary)) for name, summary in self.designs.items()}
        headings, rows = side_by_side(columns)
        return Table(headings, [tuple(map(_labelled, row)) for row in rows])

    def _data(self) -> dict[str, Any]:
        return {"times": self.times, "designs": self.designs}

    def _figures(self, summary: Summary) -> Iterator[tuple[str, Figure | None]]:
        mission = summary.when(summary.safety_until, "over the first")
        for name, key in (("PFDavg", "pfd"), ("PFH (per h)", "pfh")):
            if (figure := summary.best("safety", key)) is not None:
                yield name + mission, figure
        if (mttf := summary.best("without_repair", "mttf")) is not None:
            yield "MTTF, no repair", mttf
        for risk, time in (summary.best("without_repair", "life") or {}).items():
            yield f"{self.time_heading} to unreliability {risk:g}", time
        if (curve := summary.best("without_repair", "unreliability")) is not None:
            for time, value in zip(self.times.tolist(), by_time(curve), strict=True):
                when = "" if self.time_heading == "none" else f" at {time:g}, no repair"
                yield f"unreliability{when}", value
        for name, path in {
            "MTTF with repair": ("with_repair", "mttf"),
            "steady unavailability": ("steady_state", "unavailability"),
            "failure frequency": ("steady_state", "failure_frequency"),
            "cost per unit of time": ("costs", "total"),
        }.items():
            if (figure := summary.best(*path)) is not None:
                yield name, figure


def _labelled(cell: object) -> object:
    return f"{shown(cell)} simulated" if isinstance(cell, Estimate) else cell


def compare(
    designs: Mapping[str, System] | Iterable[System],
    times: Times | None = None,
    *,
    exact: bool = False,
) -> Comparison:
    """The headline figures of several designs, side by side.

    Parameters
    ----------
    designs
        Systems by their names, or in a list.
    times
        At which to give the unreliability. By default they span the longest life.
    exact
        Leave out a figure that has no exact method. By default it is simulated with a fixed seed,
        and is shown with its interval; so is one whose exact method would take long.

    Returns
    -------
    Comparison
        It prints as a table, and ``report`` makes a page of it.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Component("pump", rbd.Exponential(mean=1000))
    >>> designs = {"one": rbd.System(pump), "two": rbd.System(rbd.standby(rbd.copies(pump, 2)))}
    >>> print(rbd.compare(designs, times=[100]))  # doctest: +ELLIPSIS +NORMALIZE_WHITESPACE
                       one   two
    ...
    MTTF, no repair    1000  2000
    ...
    """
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
    summaries = {name: summarise(system, at, exact) for name, system in designs.items()}
    heading = axis_heading(next(iter(axes), "none"), next(iter(units), None))
    return Comparison(at, heading, summaries, dict(designs))
