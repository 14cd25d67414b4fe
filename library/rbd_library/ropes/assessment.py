"""From an inspection log to a withdrawal date."""

import datetime
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import rbd
from rbd_library.ropes.criteria import PRESETS, Rope, discard_criteria, risk_criterion
from rbd_library.ropes.findings import (
    ACTIONS,
    DISCLAIMER,
    action_for,
    as_text,
    assumptions_of,
    earliest,
    since_then,
    verdict_of,
    when,
)
from rbd_library.ropes.forecast import Count, Outlook, forecast, observe, with_dates
from rbd_library.ropes.log import Inspection, read_log
from rbd_library.ropes.trend import BreakTrend, TooLittleDataError, draws_of, fit_breaks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Assessment(rbd.Result):
    """What an inspection log says of a rope, and what to do about it.

    ``verdict`` is the finding in plain words, and ``action`` in one: ``"discard"``,
    ``"withdraw"``, ``"recount"`` or ``"none"``. ``governing`` is the criterion that decides it;
    with too little data and no action, it and ``trend`` are None. Times are in the unit ``axis``,
    from when the rope went on."""

    verdict: str
    action: str
    governing: Outlook | None
    criteria: list[Outlook]
    trend: BreakTrend | None
    axis: str
    rope: Rope
    source: str
    inspections: list[Inspection]
    today: datetime.date
    assumptions: list[str]
    _wordings: dict[str, str] = field(default_factory=dict, repr=False)  # by the criteria's names

    @property
    def times(self) -> list[float]:
        return [inspection.time for inspection in self.inspections]

    @property
    def counts(self) -> list[int]:
        return [inspection.total for inspection in self.inspections]

    def table(self) -> rbd.Table:
        def span(middle: object, ends: Iterable[object] | None) -> str:
            if middle is None or ends is None:
                return "-"
            return "{} ({} to {})".format(*map(as_text, (middle, *ends)))

        reached = f"reached at ({self.axis})"
        columns = ["criterion", "state", "counted", "risk at inspection", reached]
        rows = [
            [o.name, o.state, o.counted, span(o.risk, o.risk_interval), span(o.time, o.interval)]
            for o in self.criteria
        ]
        if any(outlook.date for outlook in self.criteria):
            columns.append("date")
            for row, outlook in zip(rows, self.criteria, strict=True):
                row.append(span(outlook.date, outlook.date_interval))
        return rbd.Table(columns, rows)

    def _wording(self, name: str) -> str:
        return self._wordings.get(name, name)

    def _table_in_words(self) -> rbd.Table:
        columns, rows = self.table()
        return rbd.Table(columns, [(self._wording(name), *rest) for name, *rest in rows])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the counts, the trend with its band, and where each criterion falls on it."""
        ax = rbd.plots.new_axes(ax)
        ax.plot(
            self.times, self.counts, "o", color="#1f2933", markersize=4, label="counted", zorder=3
        )
        ahead = sorted(
            (o for o in self.criteria if o.time and o.interval), key=lambda o: o.time or 0
        )
        if self.trend:
            soon = [o.interval[1] for o in ahead[:1] if o.interval]
            end = 1.05 * max([self.times[-1], *(o.time or 0 for o in ahead), *soon])
            t, draws = np.linspace(0, end, 120), draws_of(self.trend)
            ax.plot(t, self.trend.mean(t), label=f"trend, {100 * self.trend.confidence:g}% band")
            low, high = draws.interval(draws.mean(t))
            ax.fill_between(t, low, high, alpha=0.2, lw=0)
            ax.set(xlim=(0, end), ylim=(0, 1.15 * self.trend.mean(end)))
        for number, outlook in enumerate(ahead, 1):
            assert outlook.time and outlook.interval and outlook.mean_count
            ax.plot(outlook.interval, [outlook.mean_count] * 2, "|-", color=f"C{number}")
            label = self._wording(outlook.name)
            ax.plot(outlook.time, outlook.mean_count, "D", color=f"C{number}", label=label)
        if self.action == "discard":
            ax.axvline(self.times[-1], color="#b42318", ls="--", label="discard number reached")
        ax.set(xlabel=f"{self.axis} in service", ylabel="broken wires in the whole rope")
        ax.legend(loc="upper left", fontsize="small", framealpha=0.9, edgecolor="none")
        return ax

    def report(self) -> rbd.Report:
        """The assessment as a page to hand in; ``write(path)`` saves it."""
        page = rbd.Report(f"Rope assessment: {Path(self.source).name}", DISCLAIMER).text(
            self.verdict, alarm=self.action != "none"
        )
        first, unit = self.governing, self.axis
        for line in since_then(first, self.criteria, self.inspections[-1].date, self.today):
            page.text(line, alarm=line.endswith("passed."))
        age = f"{as_text(self.times[-1])} {unit}"
        figures = [(f"{self.counts[-1]:,}", f"broken wires at the last inspection, after {age}")]
        if first and first.time and first.interval and self.action == "none":
            for words, (time, date) in (
                (f"{self._wording(first.name)} is reached", (first.time, first.date)),
                ("the earliest that any criterion could be", earliest(self.criteria)),
            ):
                use = f"{as_text(time)} {unit}"
                figures.append((str(date), f"{words}, after {use}") if date else (use, words))
        page.figures(figures).section("Criteria").table(self._table_in_words())
        caption = "A diamond is where a criterion falls on the trend, and its bar is the interval."
        page.section("Trend").plots({caption: self.plot(rbd.plots.new_axes(detached=True))})
        if self.trend:
            page.table(self.trend, f"Mean count = alpha × {unit} ^ beta")
        units = {"length": " (m)", "diameter": " (mm)", "lay_length": " (mm)"}
        particulars = [
            (name.replace("_", " ") + units.get(name, ""), v)
            for name, v in vars(self.rope).items()
            if v
        ]
        page.section("Inputs").table(rbd.Table(("rope", "value"), particulars))
        windows = list(dict.fromkeys(name for seen in self.inspections for name in seen.worst))
        rows = [(i.date, i.time, i.total, *map(i.worst.get, windows)) for i in self.inspections]
        page.table(rbd.Table(("date", unit, "broken wires", *windows), rows))
        return page.section("Methods and assumptions").items(self.assumptions)

    def __str__(self) -> str:
        last = (
            f"Broken wires at the last inspection: {self.counts[-1]}, after "
            f"{when(self.times[-1], self.inspections[-1].date, self.axis)}."
        )
        trend = [f"Mean count = alpha * {self.axis} ** beta\n{self.trend}"] if self.trend else []
        listed = "\n".join(f"- {line}" for line in self.assumptions)
        since = since_then(self.governing, self.criteria, self.inspections[-1].date, self.today)
        present, table = " ".join([last, *since]), str(self._table_in_words())
        return "\n\n".join([self.verdict, present, table, *trend, f"Assumptions\n{listed}"])


def assess(
    log: str | os.PathLike[str],
    rope: Rope,
    *,
    discard: Iterable[str] = (),
    risk: float | None = None,
    breaks: int | None = None,
    window: str = "6lay",
    worst_window: str | None = None,
    installed: datetime.date | None = None,
    counts: str | None = None,
    axis: str | None = None,
    today: datetime.date | None = None,
    confidence: float = 0.9,
    **table_options: str | None,
) -> Assessment:
    """Judge a rope by its inspection log.

    Parameters
    ----------
    discard
        Names from ``PRESETS``, or rules such as ``"4/30d"`` and ``"3/1lay/strand"``.
    risk, breaks, window
        The accepted chance that ``breaks`` broken wires, enough to part the rope, share a window.
    worst_window
        The length that the log's column ``worst`` was counted over.
    installed, counts, axis
        When the rope went on; ``"new"`` if rows hold only new breaks; the column of time.
    table_options
        As for ``rbd.read_table``.
    """
    rules = [discard] if isinstance(discard, str) else list(discard)
    criteria = [criterion for rule in rules for criterion in discard_criteria(rule, rope)]
    if (risk is None) != (breaks is None) or (risk is not None and not 0 < risk < 1):
        raise rbd.ModelError("an accepted risk needs both --risk, between 0 and 1, and --breaks")
    if risk is not None and breaks is not None:
        criteria.append(risk_criterion(risk, breaks, window, rope))
    if not criteria:
        raise rbd.ModelError(
            "give --risk with --breaks, "
            f"or --discard with a rule such as 4/30d or one of {', '.join(PRESETS)}"
        )
    today = today or datetime.date.today()
    record = read_log(log, installed, counts, axis, **table_options)
    if record.positions and record.positions[-1] - record.positions[0] > rope.length:
        raise rbd.ModelError(
            f"{log}: the positions span more than the rope's length, {rope.length:g} m"
        )
    worst = [_count(column, *seen, rope, worst_window) for column, seen in record.worst.items()]
    times, totals = [i.time for i in record.inspections], [i.total for i in record.inspections]
    trend, no_trend = None, ""
    try:
        trend = fit_breaks(times, totals, confidence=confidence)
    except TooLittleDataError as error:
        no_trend = str(error)
    outlooks = []
    for criterion in criteria:
        outlook = observe(criterion, record, worst, rope, confidence)
        if trend:
            outlook = with_dates(forecast(criterion, outlook, trend, record, rope, today), record)
        outlooks.append(outlook)
    first = min(
        outlooks, key=lambda o: (ACTIONS.index(action_for(o, times[-1])), o.time or math.inf)
    )
    action = action_for(first, times[-1])
    wordings = {criterion.name: criterion.wording for criterion in criteria}
    return Assessment(
        verdict_of(first, wordings[first.name], outlooks, record, trend, no_trend),
        action,
        first if trend or action != "none" else None,
        outlooks,
        trend,
        record.axis,
        rope,
        str(log),
        record.inspections,
        today,
        list(assumptions_of(record, worst, outlooks, wordings, trend, rules)),
        wordings,
    )


def _count(column: str, breaks: int, since: int, rope: Rope, worst_window: str | None) -> Count:
    window = {"worst": worst_window, "worst 6d": "6d", "worst 30d": "30d"}.get(column, "1lay")
    try:
        return Count(
            rope.metres(window) if window else None, breaks, column == "worst strand", since
        )
    except rbd.ModelError as error:
        raise rbd.ModelError(f"for the log's column {column!r}, {error}") from None
