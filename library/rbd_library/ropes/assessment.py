"""What an inspection log says of a rope: as text, as data and as a page."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import rbd
from rbd_library.ropes import pictures
from rbd_library.ropes.assumptions import DISCLAIMER
from rbd_library.ropes.construction import Construction
from rbd_library.ropes.findings import Findings, as_text
from rbd_library.ropes.forecast import Outlook
from rbd_library.ropes.growth import Growth
from rbd_library.ropes.record import Inspection
from rbd_library.ropes.rope import Rope
from rbd_library.ropes.trend import BreakTrend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNITS = {"length": "m", "working_length": "m"} | dict.fromkeys(
    ("diameter", "baseline_diameter", "lay_length"), "mm"
)


@dataclass(frozen=True, eq=False)
class Assessment(rbd.Result):
    """What an inspection log says of a rope, and what to do about it. ``assess`` makes it.

    Times are in the unit ``axis``, from when the rope went on.

    Attributes
    ----------
    verdict
        What to do and why, in plain words.
    action
        The same in one word: ``"discard"``, ``"withdraw"``, ``"recount"`` or ``"none"``.
    governing
        The ``Outlook`` that decides it. It is None with no forecast and no action.
    criteria
        The ``Outlook`` of each criterion, those for broken wires first.
    trend
        The power law that describes the totals, or None with too little data.
    axis
        What the times measure: hours, cycles or days.
    rope
        The rope's particulars.
    source
        The file of the log.
    inspections
        Each ``Inspection`` of the log, in order.
    today
        The day that the rope was judged for.
    assumptions
        Sentences that say what the assessment rests on.
    next_inspection
        The time by which to inspect again at the latest. It is None if the rope comes off, or if
        the log shows no interval.
    next_inspection_date
        The date of that time, if the log has dates.
    unjudged
        The clauses that the log does not show.
    ropes
        For a log of several ropes, the assessment of each by its name. All else is then of the most
        urgent one.

    Examples
    --------
    >>> from pathlib import Path
    >>> from rbd_library import ropes
    >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
    >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
    >>> found.action, found.times, found.counts
    ('discard', [2000.0, 4000.0], [4, 19])
    """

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
    _findings: Findings = field(repr=False)
    _growth: Growth | None = field(default=None, repr=False)
    next_inspection: float | None = None
    next_inspection_date: datetime.date | None = None
    unjudged: list[str] = field(default_factory=list)
    ropes: dict[str, "Assessment"] = field(default_factory=dict)

    @property
    def times(self) -> list[float]:
        """The use since the rope went on at each inspection, in the unit ``axis``."""
        return [inspection.time for inspection in self.inspections]

    @property
    def counts(self) -> list[int]:
        """The total of broken wires at each inspection."""
        return [inspection.total for inspection in self.inspections]

    def table(self) -> rbd.Table:
        """Give the state of each criterion as a table.

        Returns
        -------
        rbd.Table
            A row for each criterion; for several ropes, for each criterion of each.

        Examples
        --------
        >>> from pathlib import Path
        >>> from rbd_library import ropes
        >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
        >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
        >>> found.table().rows[0][1:3]
        ['reached', 3]
        """
        if self.ropes:
            tables = {name: own.table() for name, own in self.ropes.items()}
            columns = max((table.columns for table in tables.values()), key=len)
            rows = [[name, *row] for name, table in tables.items() for row in table.rows]
            return rbd.Table(["rope", *columns], [[*row, "-"][: len(columns) + 1] for row in rows])
        reached = f"reached at ({self.axis})"
        columns = ["criterion", "state", "counted", "risk at inspection", reached]
        rows = [
            [
                o.name,
                o.state,
                o.counted if o.measured is None else f"{o.measured:.3g}%",
                _span(o.risk, o.risk_interval if o.worn_length else None),
                _span(o.time, o.interval),
            ]
            for o in self.criteria
        ]
        if any(outlook.date for outlook in self.criteria):
            columns = [*columns, "date"]
            for row, outlook in zip(rows, self.criteria, strict=True):
                row.append(_span(outlook.date, outlook.date_interval))
        return rbd.Table(columns, rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the totals of broken wires, their forecast, and where each criterion falls.

        Parameters
        ----------
        ax
            The Matplotlib Axes to draw on. By default a new one is made.

        Returns
        -------
        matplotlib.axes.Axes
            The Axes that was drawn on.

        Examples
        --------
        >>> from pathlib import Path
        >>> from rbd_library import ropes
        >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
        >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
        >>> ax = found.plot()
        """
        return pictures.totals(self._findings, self._growth, rbd.plots.new_axes(ax))

    def plot_breaks(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the breaks along the rope, inspection by inspection.

        For a log with no positions, it plots the history of the worst windows.

        Parameters
        ----------
        ax
            The Matplotlib Axes to draw on. By default a new one is made.

        Returns
        -------
        matplotlib.axes.Axes
            The Axes that was drawn on.

        Examples
        --------
        >>> from pathlib import Path
        >>> from rbd_library import ropes
        >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
        >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
        >>> ax = found.plot_breaks()
        """
        log, ax = self._findings.log, rbd.plots.new_axes(ax)
        if log.positions is None:
            return pictures.worst_windows(log, ax)
        return pictures.along_the_rope(self._findings, self.rope.length, ax)

    def report(self) -> rbd.Report:
        """Make a page of the assessment, to hand in.

        Returns
        -------
        rbd.Report
            The verdict, the criteria, the plots, the inspections and the assumptions.

        Examples
        --------
        >>> from pathlib import Path
        >>> from rbd_library import ropes
        >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
        >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
        >>> found.report().write("rope.html")
        """
        page = rbd.Report(f"Rope assessment: {Path(self.source).name}", DISCLAIMER)
        if self.ropes:
            self._write_verdict(page)
        each = {f"Rope {name}": own for name, own in self.ropes.items()} or {"": self}
        for name, own in each.items():
            own._write_findings(page, name)
        page.section("The rope").table(self._particulars())
        if isinstance(construction := self.rope.construction, Construction):
            page.plots({"Its cross-section.": construction.plot(_detached())})
        page.section("Methods and assumptions").items(self._all_assumptions())
        page.section("Appendix: inspections")
        for name, own in each.items():
            page.table(own._inspections(), name)
        return page

    def __str__(self) -> str:
        parts = [self.verdict] if self.ropes else []
        for name, own in (self.ropes or {"": self}).items():
            parts += [f"Rope {name}. {own.verdict}" if name else own.verdict]
            parts += [own._present(), str(own._table_in_words())]
        if self.trend and not self.ropes:
            parts.append(self._trend_in_words(self.trend))
        listed = "\n".join(f"- {line}" for line in self._all_assumptions())
        return "\n\n".join([*parts, f"Assumptions\n{listed}"])

    def _write_findings(self, page: rbd.Report, name: str) -> None:
        def section(heading: str) -> rbd.Report:
            return page.section(f"{name}: {heading.lower()}" if name else heading)

        if name:
            page.section(name)
        self._write_verdict(page)
        page.text(self._present())
        if self.unjudged:
            page.text(self._findings.not_judged)
        if figures := self._figures():
            page.figures(figures)
        section("Criteria").table(self._table_in_words())
        log = self._findings.log
        plots = {pictures.TOTALS: self.plot(_detached())} if log.has_totals else {}
        if log.has_windows:
            caption = pictures.WORST if log.positions is None else pictures.ALONG
            plots[caption] = self.plot_breaks(_detached())
        if plots:
            section("Wear").plots(plots)
        if self.trend:
            page.text(self._trend_in_words(self.trend))

    def _write_verdict(self, page: rbd.Report) -> None:
        short = self.verdict.replace(f" {self._findings.not_judged}", "")
        page.text(short, alarm=self.action != "none")

    def _trend_in_words(self, trend: BreakTrend) -> str:
        low, high = trend.intervals["beta"]
        return (
            f"So far the total has grown as the {self.axis} to the power beta = {trend.beta:.2g} "
            f"({100 * trend.confidence:g}% interval {low:.2g} to {high:.2g}); 1 is a steady rate."
        )

    def _figures(self) -> list[tuple[str, str]]:
        if self.action != "none":
            return []
        found, figures = self._findings, []
        for words, time in (
            ("inspect again by then", self.next_inspection),
            ("the earliest that it could be due to come off", found.earliest),
            ("the best estimate of that", self.governing.time if self.governing else None),
        ):
            if time is not None:
                use, date = f"{as_text(time)} {self.axis}", found.log.date_at(time)
                figures.append((str(date), f"{words}, after {use}") if date else (use, words))
        return figures

    def _present(self) -> str:
        found, last, first = self._findings, self.inspections[-1], self.governing
        least = "" if found.log.has_totals else "at least "
        after = f"after {as_text(last.time)} {self.axis}" + (f" ({last.date})" if last.date else "")
        sentences = [f"Broken wires at the last inspection: {least}{last.total}, {after}."]
        if not found.log.has_counts:
            sentences = [f"The last inspection was {after}."]
        worst = max(self.criteria, key=lambda outlook: outlook.counted).counted
        built = self.rope.construction
        if isinstance(built, Construction) and 1 < worst <= built.strands * built.layers[-1].wires:
            sentences.append(
                f"As outer wires, the {worst} in the worst window are "
                f"{built.area_lost(worst):.1%} of the metallic area."
            )
        if first and last.date and first.risk_today is not None:
            sentences.append(
                f"If the rope has worked on until today, {self.today}, "
                f"the risk for the governing criterion is {first.risk_today:.2g}."
            )
        return " ".join(sentences)

    def _table_in_words(self) -> rbd.Table:
        (columns, rows), criteria = self.table(), self._findings.criteria
        return rbd.Table(columns, [(criteria[name].wording, *rest) for name, *rest in rows])

    def _inspections(self) -> rbd.Table:
        windows = list(self._findings.log.worst)
        readings = {name: dict(series) for name, series in self._findings.log.readings.items()}
        rows = [
            (
                *(seen.date, seen.time, seen.total if self._findings.log.has_counts else None),
                *map(seen.worst.get, windows),
                *(values.get(seen.time) for values in readings.values()),
            )
            for seen in self.inspections
        ]
        return rbd.Table(("date", self.axis, "broken wires", *windows, *readings), rows)

    def _particulars(self) -> rbd.Table:
        rows = [
            (name.replace("_", " ") + (f" ({_UNITS[name]})" if name in _UNITS else ""), value)
            for name, value in vars(self.rope).items()
            if value and name != "construction"
        ]
        built = self.rope.construction
        own = built.table().rows if isinstance(built, Construction) else []
        return rbd.Table(("rope", "value"), list({row[0]: row for row in (*rows, *own)}.values()))

    def _all_assumptions(self) -> list[str]:
        """What holds for only some of several ropes names them."""
        holders: dict[str, list[str]] = {}
        for name, own in self.ropes.items():
            for line in own.assumptions:
                holders.setdefault(line, []).append(name)
        return [
            line if len(names) >= len(self.ropes) else f"Rope {', '.join(names)}: {line}"
            for line, names in holders.items()
        ] or self.assumptions


def _span(middle: object, ends: Iterable[object] | None) -> str:
    if middle is None or ends is None:
        return "-"
    return "{} ({} to {})".format(*map(as_text, (middle, *ends)))


def _detached() -> "Axes":
    return rbd.plots.new_axes(detached=True)
