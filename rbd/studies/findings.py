"""The headline figures of a system, and their tables for the command and the report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from rbd.availability.explanation import Explanation
from rbd.exact.importance import Importance
from rbd.markov.chain import SteadyState
from rbd.model.verdicts import CostRates, Safety, StockService, band_text, pfd_band, pfh_band
from rbd.results import Result, Table
from rbd.simulation.estimated import CONFIDENCE
from rbd.simulation.intervals import Estimate, unstacked
from rbd.studies.answers import Answer, answer_table, at_time
from rbd.studies.output_summary import OutputSummary
from rbd.studies.requirements import Verdict, verdict_table
from rbd.studies.rounding import Figure, Numeral, ends_of, nearest_decade, roughly, rounded, shown
from rbd.support.advice import for_the_command
from rbd.support.checks import Array

Ranking = Mapping[str, Mapping[str, Any]]
SIMULATED = f"simulated, with {100 * CONFIDENCE:g}% intervals"


class Topic(Enum):
    """In the order of reading: the findings, and then the tables behind them."""

    ANSWERS = auto()
    REQUIREMENTS = auto()
    OUTPUT = auto()
    OUTPUT_LEVELS = auto()
    OUTPUT_LOSSES = auto()
    WEAK_POINTS_WITH_REPAIR = auto()
    WEAK_POINTS = auto()
    SAFETY = auto()
    STEADY_STATE = auto()
    COSTS = auto()
    STOCKS = auto()
    AVAILABILITY = auto()
    WITH_REPAIR = auto()
    WITHOUT_REPAIR = auto()
    LIFE = auto()

    @property
    def is_finding(self) -> bool:
        return self in (Topic.ANSWERS, Topic.REQUIREMENTS)

    @property
    def is_output(self) -> bool:
        return self in (Topic.OUTPUT, Topic.OUTPUT_LEVELS, Topic.OUTPUT_LOSSES)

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

    def for_the_command(self, exact: bool) -> "Note":
        return Note(for_the_command(self, exact), self.is_missing)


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
    ``safety``, with ``safety_until``. ``mission`` is the longest of the times that were asked for.
    A system that ends down for good has no long run, and has its ``mission_failures`` instead.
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
    mission: float | None = None
    mission_failures: float | None = None
    is_repairable: bool = False
    is_safety_function: bool = False
    has_long_run: bool = False
    has_detected_failures: bool = False
    has_planned_stops: bool = False
    answers: dict[str, Answer] = field(default_factory=dict)
    requirements: list[Verdict] = field(default_factory=list)
    output: dict[str, Any] = field(default_factory=dict)
    # The rest serve the report, and are in neither the repr nor the data.
    methods: Explanation = field(default=Explanation(()), repr=False)
    method_notes: list[Note] = field(default_factory=list, repr=False)  # how a figure was found
    compared_notes: list[Note] = field(default_factory=list, repr=False)  # for a comparison
    delivery: OutputSummary | None = field(default=None, repr=False)  # the output, exact or not
    # If the findings are for the very time of a test, whether just before or just after.
    side_of_a_test: str = field(default="", repr=False)
    # With and without repair, the times to enough risks to draw a curve.
    simulated_lives: dict[str, Mapping[float, Estimate]] = field(default_factory=dict, repr=False)
    # The exact importance without repair, of which ``importance`` has the leaders.
    every_part: Importance | None = field(default=None, repr=False)

    @property
    def time_heading(self) -> str:
        return axis_heading(self.axis, self.unit)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "every_part": None}

    def _data(self) -> dict[str, Any]:
        return {
            **{own.name: getattr(self, own.name) for own in fields(self) if own.repr},
            "answers": {name: answer.data() for name, answer in self.answers.items()},
            "requirements": [verdict.data() for verdict in self.requirements],
        }

    def best(self, *path: str) -> Any:
        """The figure with these names: the exact one, else its estimate, else None."""
        exact: Any = self
        estimate: Any = self.simulated
        for name in path:
            exact, estimate = getattr(exact, name, None), (estimate or {}).get(name)
        is_exact = exact is not None and not (isinstance(exact, Mapping) and not exact)
        return exact if is_exact else estimate

    def when(self, time: float | None, word: str = "at") -> str:
        return "" if self.axis == "none" else at_time(time, self.unit, word)

    def table(self) -> Table:
        """The safety figures, or else those without repair, with all their digits."""
        tables = {topic: table for topic, (_, table) in self._tables().items() if table.rows}
        first = (tables[t] for t in (Topic.SAFETY, Topic.WITHOUT_REPAIR, *Topic) if t in tables)
        columns, rows = next(first)
        return Table(columns, [list(map(shown, row)) for row in rows])

    def sections(
        self, topics: Iterable[Topic] = Topic, for_checking: bool = False
    ) -> Iterator[Section]:
        """The tables that have figures, rounded, in the order of their topics.

        ``for_checking`` against a paper or another tool, those behind the findings keep six digits.
        """
        tables = self._tables()
        for topic in topics:
            title, table = tables[topic]
            if any(isinstance(cell, Estimate) for row in table.rows for cell in row):
                mixed = "figures with a 95% interval are simulated"
                title = f"{title} ({mixed if topic is Topic.LIFE else SIMULATED})"
            if table.rows:
                yield Section(topic, title, _rounded(table, topic, for_checking))

    def _tables(self) -> dict[Topic, tuple[str, Table]]:
        until = self.when(self.availability_importance_until, "over the first")
        mission = self.when(self.safety_until, "over the first") or ", in the long run"
        purpose = "As a safety function" if self.is_safety_function else "Dangerous failures"
        measure = "PFDavg" if self.is_safety_function else "availability"
        own, none = self.delivery, ("", Table((), []))
        return {
            Topic.OUTPUT: own.figures() if own else none,
            Topic.OUTPUT_LEVELS: own.levels() if own else none,
            Topic.OUTPUT_LOSSES: own.ranking() if own else none,
            Topic.ANSWERS: ("Findings", answer_table(self.answers.values())),
            Topic.REQUIREMENTS: ("Requirements", verdict_table(self.requirements)),
            Topic.SAFETY: (purpose + mission, self._safety()),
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
                f"Weak points for {measure}{until or ', steady state'}",
                _ranked(self.best("availability_importance")),
            ),
        }

    def _first_failure(self, which: str) -> Table:
        return self._over_time((which,), "reliability", "unreliability", "hazard")

    def _over_time(self, path: tuple[str, ...], *names: str) -> Table:
        curves = {name.replace("_", " "): self.best(*path, name) for name in names}
        columns = {name: by_time(curve) for name, curve in curves.items() if curve is not None}
        if columns and self.axis != "none":
            columns = {self.time_heading: list(map(_Stated, self.times)), **columns}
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
        if pfd is None or not (self.is_safety_function or self.has_detected_failures):
            return Table((), [])
        if not self.is_safety_function:
            rows = [("dangerous failures", pfh), ("the same with detected failures", pfh_all)]
            return Table(("", "per h"), rows)
        banded = [
            ("PFDavg", pfd, bands_of(pfd, pfd_band)),
            ("PFH (per h)", pfh, bands_of(pfh, pfh_band)),
            ("the same with detected failures", pfh_all, ""),
        ]
        return Table(("", "value", "band"), banded[: 2 if pfh == pfh_all else 3])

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


def by_time(curve: Array | Estimate) -> Sequence[Figure]:
    return unstacked(curve) if isinstance(curve, Estimate) else list(curve.tolist())


def bands_of(figure: Figure, band: Callable[[float], int]) -> str:
    """An estimate has the band that all of its interval meets, and perhaps a better one."""
    best, worst = map(band, ends_of(figure))
    return band_text(worst) + (f", perhaps {band_text(best)}" if best > worst else "")


class _Stated(float):
    """A number that was asked for and not found, so that it is not rounded."""


def _rounded(table: Table, topic: Topic, for_checking: bool) -> Table:
    def cell(row: Sequence[Any], column: int) -> Any:
        figure, heading = row[column], table.columns[column]
        if isinstance(figure, _Stated):
            return Numeral(f"{figure:.12g}")
        would_read_as_one = isinstance(figure, float) and 1 - 1e-6 < figure <= 1
        if for_checking and isinstance(figure, float) and not would_read_as_one:
            return figure
        if topic.is_ranking:
            return roughly(figure)
        if topic is Topic.SAFETY and isinstance(figure, float):
            return rounded(figure, limit=nearest_decade(figure))
        if heading in ("reliability", "availability"):
            return rounded(figure, complement=row[column + 1])
        if topic is Topic.STEADY_STATE and column and row[0] == "availability":
            return rounded(figure, complement=table.rows[1][column])
        return rounded(figure)

    return Table(table.columns, [[cell(row, i) for i in range(len(row))] for row in table.rows])


def _ranked(ranking: Ranking | None) -> Table:
    if not ranking:
        return Table((), [])
    rows = [(name, *row.values()) for name, row in ranking.items()]
    return Table(("part", *next(iter(ranking.values()))), rows)
