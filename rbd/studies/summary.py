"""The headline figures of a system, as the command and the report show them."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from rbd.checks import Array
from rbd.errors import REFUSALS, LimitError, RbdError
from rbd.exact.importance import Importance
from rbd.markov.chain import SteadyState
from rbd.model.structure import Structure
from rbd.results import Result, Table
from rbd.system import System, structure_of

T = TypeVar("T")
RISKS = (1e-6, 1e-3, 0.01, 0.1, 0.5)
_MOST_RANKED, _AFFORDABLE_STATES = 10, 1_000_000


@dataclass(frozen=True, eq=False)
class Life:
    """Figures of the first failure. ``life`` has the time to each unreliability."""

    reliability: Array
    unreliability: Array
    hazard: Array | None
    mttf: float | None
    life: Mapping[float, float]


@dataclass(eq=False)
class Summary(Result):
    """A part that has no exact method is None, and ``notes`` says why."""

    name: str | None
    unit: str | None
    axis: str
    times: Array
    without_repair: Life | None = None
    with_repair: Life | None = None
    availability: Array | None = None
    unavailability: Array | None = None
    mean_unavailability: Array | None = None
    steady_state: SteadyState | None = None
    importance_at: float | None = None
    importance: dict[str, dict[str, float]] = field(default_factory=dict)
    availability_importance: dict[str, dict[str, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def time_heading(self) -> str:
        return axis_heading(self.axis, self.unit)

    def table(self) -> Table:
        return next(self.sections())[1]

    def sections(self) -> Iterator[tuple[str, Table]]:
        """Each table with its title."""
        unit = f" ({self.unit})" if self.unit else ""
        lives = {"without repair": self.without_repair, "with repair": self.with_repair}
        for title, life in (
            ("Without repair", self.without_repair),
            ("With repair, until the first system failure", self.with_repair),
        ):
            if life is not None:
                yield (
                    title,
                    self._over_time(
                        reliability=life.reliability,
                        unreliability=life.unreliability,
                        hazard=life.hazard,
                    ),
                )
        known = {title: life for title, life in lives.items() if life and life.life}
        if known:
            rows = [(f"MTTF{unit}", *(life.mttf for life in known.values()))] * (
                self.axis != "damage"
            )
            rows += [
                (
                    f"{self.time_heading} to unreliability {risk:g}",
                    *(life.life.get(risk) for life in known.values()),
                )
                for risk in next(iter(known.values())).life
            ]
            yield "Life", Table(("", *known), rows)
        if self.unavailability is not None:
            yield (
                "With repair, availability",
                self._over_time(
                    availability=self.availability,
                    unavailability=self.unavailability,
                    mean_unavailability=self.mean_unavailability,
                ),
            )
        if self.steady_state is not None:
            units = ("", "", f" (per {self.unit})" if self.unit else "", unit, unit)
            rows = [
                (name + suffix, value)
                for (name, value), suffix in zip(self.steady_state.table().rows, units, strict=True)
            ]
            yield "With repair, steady state", Table(("", "value"), rows)
        for title, ranking in (
            (f"Weak points without repair{at_importance_time(self)}", self.importance),
            ("Weak points for availability, steady state", self.availability_importance),
        ):
            if ranking:
                columns = ("part", *next(iter(ranking.values())))
                yield (
                    title,
                    Table(columns, [(name, *row.values()) for name, row in ranking.items()]),
                )

    def _over_time(self, **curves: Array | None) -> Table:
        columns = {self.time_heading: None if self.axis == "none" else self.times, **curves}
        shown = {
            name.replace("_", " "): values for name, values in columns.items() if values is not None
        }
        return Table(list(shown), np.column_stack(list(shown.values())).tolist())


def at_importance_time(summary: Summary) -> str:
    """Such as " at 500 h"; empty if importance does not depend on a time."""
    if summary.axis == "none" or summary.importance_at is None:
        return ""
    return f" at {summary.importance_at:g} {summary.unit or ''}".rstrip()


def axis_heading(axis: str, unit: str | None) -> str:
    return f"time ({unit})" if unit and axis == "time" else axis


def summarise(system: System, times: Array | None = None) -> Summary:
    """With no ``times``, round ones that span the system's life."""
    refusals: dict[str, RbdError] = {}

    def attempt(what: str, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except REFUSALS as error:
            if all(str(error) != str(other) for other in refusals.values()):
                refusals[what] = error
            return None

    def life(repair: bool, at: Array) -> Life:
        tails = system.reliability(at, repair=repair), system.unreliability(at, repair=repair)
        if system.axis == "none":
            return Life(*tails, None, None, {})
        risks = [r for r in RISKS if system.axis != "damage" or r <= system.unreliability(1.0)]
        return Life(
            *tails,
            attempt("hazard", lambda: system.hazard(at, repair=repair)),
            None
            if system.axis == "damage"
            else attempt("MTTF", lambda: system.mttf(repair=repair)),
            dict(zip(risks, system.life(risks, repair=repair).tolist(), strict=True)),
        )

    at = useful_times(system) if times is None else times
    summary = Summary(system.name, system.unit, system.axis, at)
    summary.without_repair = attempt("without repair", lambda: life(False, at))
    if summary.without_repair is not None:
        moment = summary.importance_at = float(
            at[-1] if times is not None else at[(at.size - 1) // 3]
        )
        summary.importance = attempt("importance", lambda: ranking(system.importance(moment))) or {}
    if system.is_repairable:
        summary.with_repair = attempt("with repair", lambda: life(True, at))
        summary.unavailability = attempt("availability", lambda: system.unavailability(at))
        if summary.unavailability is not None:
            summary.availability = system.availability(at)
            summary.mean_unavailability = attempt(
                "mean unavailability", lambda: system.mean_unavailability(at)
            )
        summary.steady_state = steady = attempt("steady state", system.steady_state)
        if steady and steady.failure_frequency:
            summary.availability_importance = (
                attempt(
                    "importance for availability", lambda: ranking(system.importance(repair=True))
                )
                or {}
            )
        elif steady and not steady.availability:
            summary.notes.append(
                "Parts that are never repaired bring the system down for good in the end."
            )
    if not (summary.without_repair or summary.steady_state) and summary.unavailability is None:
        raise next(iter(refusals.values()))
    summary.notes += [f"Not solved, {what}: {error}." for what, error in refusals.items()]
    return summary


def ranking(importance: Importance) -> dict[str, dict[str, float]]:
    """The most critical parts."""
    names = ("copies", "criticality", "birnbaum", "raw", "rrw")
    return {
        label: {name: getattr(importance[label], name) for name in names}
        for label in itertools.islice(importance, _MOST_RANKED)
    }


def useful_times(system: System) -> Array:
    """Round times, evenly spaced up to where 99% of the systems that ever fail have failed."""
    if system.axis in ("none", "damage"):
        return np.zeros(1) if system.axis == "none" else np.arange(1, 11) / 10
    structure = structure_of(system)
    try:
        first, last = system.unreliability([0, math.inf])
        end = system.life(first + 0.99 * (last - first))
    except REFUSALS:
        end = 0.0
    if not 0 < end < math.inf:
        end = _typical_life(structure)
    if intervals := [node.test_interval for node in structure.components if node.test_interval]:
        end = min(end, 10 * max(intervals))
    power = 10.0 ** math.floor(math.log10(end / 10))
    step = next(step * power for step in (1, 2, 2.5, 5, 10) if end / (step * power) <= 10)
    return np.array([float(f"{step * i:.12g}") for i in range(1, math.ceil(end / step) + 1)])


def _typical_life(structure: Structure) -> float:
    laws = [node.options["life"] for node in structure.components[:100]]
    lives = [law.life(0.9) for law in laws if law.axis != "none"]
    return float(np.median([life for life in lives if 0 < life < math.inf] or [1.0]))
