"""The headline figures of a system, and their tables for the command and the report."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, NamedTuple, Self

import numpy as np

from rbd.availability.explanation import Explanation
from rbd.exact.importance import Importance
from rbd.markov.chain import SteadyState
from rbd.model.verdicts import CostRates, Safety, StockService, band_text, pfd_band, pfh_band
from rbd.results import Result, Table, cell_text
from rbd.simulation.estimated import CONFIDENCE
from rbd.simulation.intervals import Estimate
from rbd.support.checks import Array

Figure = float | Estimate
Ranking = Mapping[str, Mapping[str, Any]]
SIMULATED = f"simulated, with {100 * CONFIDENCE:g}% intervals"


class Topic(Enum):
    SAFETY = auto()
    WITHOUT_REPAIR = auto()
    WITH_REPAIR = auto()
    LIFE = auto()
    AVAILABILITY = auto()
    STEADY_STATE = auto()
    COSTS = auto()
    STOCKS = auto()
    WEAK_POINTS = auto()
    WEAK_POINTS_WITH_REPAIR = auto()

    @property
    def is_ranking(self) -> bool:
        return self in (Topic.WEAK_POINTS, Topic.WEAK_POINTS_WITH_REPAIR)


class Section(NamedTuple):
    topic: Topic
    title: str
    table: Table


class Note(str):
    """A remark beside the figures. One that ``is_missing`` names figures that have no value."""

    is_missing: bool

    def __new__(cls, text: str, is_missing: bool = False) -> Self:
        note = super().__new__(cls, text)
        note.is_missing = is_missing
        return note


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
    """A figure that is not exact is None here, and ``notes`` say why.

    Its estimate is then in ``simulated``, under the same names. ``availability_importance`` is for
    the steady state, or else for the mean up to ``availability_importance_until``; and so is
    ``safety``, with ``safety_until``.
    """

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
    notes: list[Note] = field(default_factory=list)
    availability_importance_until: float | None = None
    simulated: dict[str, Any] = field(default_factory=dict)
    safety: Safety | None = None
    safety_until: float | None = None
    costs: CostRates | None = None
    stocks: dict[str, StockService] = field(default_factory=dict)
    _importance: Importance | None = field(default=None, repr=False)
    _methods: Explanation = field(default=Explanation(()), repr=False)

    @property
    def time_heading(self) -> str:
        return axis_heading(self.axis, self.unit)

    @property
    def methods(self) -> Explanation:
        return self._methods

    @property
    def every_part(self) -> Importance | None:
        """The exact importance without repair, of which ``importance`` has the leaders."""
        return self._importance

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_importance": None}

    def best(self, *path: str) -> Any:
        """The figure with these names: the exact one, else its estimate, else None."""
        exact: Any = self
        estimate: Any = self.simulated
        for name in path:
            exact, estimate = getattr(exact, name, None), (estimate or {}).get(name)
        is_exact = exact is not None and not (isinstance(exact, Mapping) and not exact)
        return exact if is_exact else estimate

    def when(self, time: float | None, word: str = "at") -> str:
        """Such as " at 500 h"; empty if there is no such time."""
        if self.axis == "none" or time is None:
            return ""
        return f" {word} {time:g} {self.unit or ''}".rstrip()

    def table(self) -> Table:
        return next(self.sections()).table

    def sections(self) -> Iterator[Section]:
        """The tables that have figures, in the order of their topics."""
        until = self.when(self.availability_importance_until, "over the first")
        mission = self.when(self.safety_until, "over the first")
        tables = {
            Topic.SAFETY: (f"As a safety function{mission or ', in the long run'}", self._safety()),
            Topic.WITHOUT_REPAIR: ("Without repair", self._first_failure("without_repair")),
            Topic.WITH_REPAIR: (
                "With repair, until the first system failure",
                self._first_failure("with_repair"),
            ),
            Topic.LIFE: ("Life", self._lives()),
            Topic.AVAILABILITY: (
                "With repair, availability",
                self._over_time((), "availability", "unavailability", "mean_unavailability"),
            ),
            Topic.STEADY_STATE: ("With repair, steady state", self._steady_state()),
            Topic.COSTS: ("Costs, in the long run", self._costs()),
            Topic.STOCKS: ("Spares, in the long run", self._stocks()),
            Topic.WEAK_POINTS: (
                f"Weak points without repair{self.when(self.importance_at)}",
                _ranked(self.best("importance")),
            ),
            Topic.WEAK_POINTS_WITH_REPAIR: (
                f"Weak points for availability{until or ', steady state'}",
                _ranked(self.best("availability_importance")),
            ),
        }
        for topic, (title, (columns, rows)) in tables.items():
            is_estimate = [isinstance(cell, Estimate) for row in rows for cell in row]
            if any(is_estimate):
                label = (
                    "figures with a 95% interval are simulated"
                    if topic is Topic.LIFE
                    else SIMULATED
                )
                title = f"{title} ({label})"
            if rows:
                yield Section(topic, title, Table(columns, [list(map(shown, row)) for row in rows]))

    def _first_failure(self, which: str) -> Table:
        return self._over_time((which,), "reliability", "unreliability", "hazard")

    def _over_time(self, path: tuple[str, ...], *names: str) -> Table:
        curves = {name.replace("_", " "): self.best(*path, name) for name in names}
        columns = {name: by_time(curve) for name, curve in curves.items() if curve is not None}
        if columns and self.axis != "none":
            columns = {self.time_heading: by_time(self.times), **columns}
        return Table(list(columns), list(zip(*columns.values(), strict=True)))

    def _lives(self) -> Table:
        columns: dict[str, dict[str, Figure | None]] = {}
        for which in ("without_repair", "with_repair"):
            mttf, life = self.best(which, "mttf"), self.best(which, "life") or {}
            column = {f"{self.time_heading} to unreliability {q:g}": t for q, t in life.items()}
            if self.axis not in ("damage", "none") and (column or mttf is not None):
                column = {f"MTTF{self._in_unit()}": mttf, **column}
            if column:
                columns[which.replace("_", " ")] = column
        return side_by_side(columns)

    def _steady_state(self) -> Table:
        units = "", "", self._in_unit("per "), self._in_unit(), self._in_unit()
        rows = [
            (figure.name.replace("_", " ") + unit, self.best("steady_state", figure.name))
            for figure, unit in zip(fields(SteadyState), units, strict=True)
        ]
        return Table(("", "value"), [row for row in rows if row[1] is not None])

    def _safety(self) -> Table:
        pfd, pfh, pfh_all = (self.best("safety", name) for name in ("pfd", "pfh", "pfh_all"))
        if pfd is None:
            return Table((), [])
        rows = [
            ("PFDavg", pfd, bands_of(pfd, pfd_band)),
            ("PFH (per h)", pfh, bands_of(pfh, pfh_band)),
            ("the same with detected failures", pfh_all, ""),
        ]
        return Table(("", "value", "band"), rows[: 2 if pfh == pfh_all else 3])

    def _costs(self) -> Table:
        rows = [(figure.name, self.best("costs", figure.name)) for figure in fields(CostRates)]
        heading = f"per {self.unit or 'unit of time'}"
        return Table(("", heading), [row for row in rows if row[1] is not None])

    def _stocks(self) -> Table:
        services = {name: vars(service) for name, service in self.stocks.items()}
        rows = [
            (name, *row.values()) for name, row in (services or self.best("stocks") or {}).items()
        ]
        return Table(
            ("stock", "nobody waits", "fill rate", f"demands{self._in_unit('per ')}"), rows
        )

    def _in_unit(self, per: str = "") -> str:
        return f" ({per}{self.unit})" if self.unit else ""


def axis_heading(axis: str, unit: str | None) -> str:
    return f"time ({unit})" if unit and axis == "time" else axis


def side_by_side(columns: Mapping[str, Mapping[str, Any]]) -> Table:
    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [(name, *(column.get(name) for column in columns.values())) for name in names]
    return Table(("", *columns), rows)


def by_time(curve: Array | Estimate) -> list[Figure]:
    if not isinstance(curve, Estimate):
        return list(curve.tolist())
    rows = np.column_stack([curve.value, curve.standard_error, *curve.interval]).tolist()
    return [Estimate(value, error, (low, high)) for value, error, low, high in rows]


def bands_of(figure: Figure, band: Callable[[float], int]) -> str:
    """An estimate has the band that all of its interval meets, and perhaps a better one."""
    best, worst = map(band, figure.interval if isinstance(figure, Estimate) else (figure, figure))
    return band_text(worst) + (f", perhaps {band_text(best)}" if best > worst else "")


def value_of(figure: Figure) -> float:
    return float(figure.value if isinstance(figure, Estimate) else figure)


def shown(cell: Any) -> Any:
    """An estimate as text, to the digits that its interval supports. Anything else as it is."""
    if not isinstance(cell, Estimate):
        return cell
    low, high = cell.interval

    def text(number: float) -> str:
        if not 0 < high - low < math.inf or not number or not math.isfinite(number):
            return cell_text(float(f"{number:.3g}"))
        digits = math.floor(math.log10(abs(number))) - math.floor(math.log10(high - low)) + 2
        return cell_text(float(f"{number:.{min(max(digits, 2), 15)}g}"))

    if not math.isnan(cell.value):
        return f"{text(cell.value)} ({text(low)} to {text(high)})"
    if low == high:
        return text(low)
    if high == math.inf or (low, high) == (0, 1):
        return f"over {text(low)}" if low > 0 else "unresolved"
    return f"under {text(high)}" if low <= 0 else f"{text(low)} to {text(high)}"


def _ranked(ranking: Ranking | None) -> Table:
    if not ranking:
        return Table((), [])
    rows = [(name, *row.values()) for name, row in ranking.items()]
    return Table(("part", *next(iter(ranking.values()))), rows)
