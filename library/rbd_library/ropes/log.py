"""An inspection log, as a hoist engineer keeps it."""

import datetime
import itertools
import os
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import rbd

_SYNONYMS_OF_BREAKS = ("", "worst", "max", "breaks", "broken wires")
_WORST = {
    "worst": [
        "worst window",
        "in worst window",
        "max in window",
        "window",
        "najgorszy odcinek",
        "худший участок",
    ],
    **{
        f"worst {key}": [
            f"{breaks} {link} {window}"
            for breaks in _SYNONYMS_OF_BREAKS
            for link in ("in", "per", "")
        ]
        for key, window in (
            ("6d", "6d"),
            ("30d", "30d"),
            ("lay", "one lay"),
            ("strand", "one strand"),
        )
    },
}
_COLUMNS = {
    "date": ["inspection date", "inspected", "data", "дата"],
    "hours": [
        "hour",
        "h",
        "operating hours",
        "running hours",
        "time",
        "godziny",
        "часы",
        "наработка",
    ],
    "cycles": ["trips", "winds", "cykle", "циклы"],
    "days": ["day", "dni", "дни"],
    "broken wires": [
        "breaks",
        "broken",
        "total",
        "count",
        "total breaks",
        "total broken wires",
        "broken total",
        "wire breaks",
        "pęknięcia",
        "pęknięte druty",
        "обрывы",
    ],
    "new breaks": ["new", "new broken wires", "broken wires new", "breaks new"],
    "position": ["location", "położenie", "pozycja", "положение"],
    **_WORST,
}
# What a heading may add in brackets. Anything else could change its meaning.
_UNITS = {
    "position": ("m", "metres", "meters", "м"),
    "hours": ("h", "hr", "hrs", "hours", "godz", "ч"),
    "days": ("d", "days"),
    "cycles": ("cycles",),
}
_UNITS_OF_COUNTS = (
    "",
    "-",
    "no.",
    "pcs",
    "szt",
    "szt.",
    "шт",
    "шт.",
    "count",
    "total",
    "cumulative",
)
_ABOUT_BREAKS = re.compile(r"\b(\d+ ?x?d|lays?|worst|max|window|breaks?|broken)\b", re.IGNORECASE)
_REMEDY = "if rows hold only new breaks, say --counts new; for a new rope, start a new log"


class Inspection(NamedTuple):
    time: float  # since the rope went on
    date: datetime.date | None
    total: int
    worst: dict[str, int]


@dataclass
class Log:
    """``worst`` has, for each such column, its greatest count and the breaks since its last."""

    axis: str  # hours, cycles or days
    inspections: list[Inspection]
    worst: dict[str, tuple[int, int]] = field(default_factory=dict)
    positions: list[float] | None = None  # of every break, in metres
    notes: list[str] = field(default_factory=list)


def read_log(
    path: str | os.PathLike[str],
    installed: datetime.date | None,
    counts: str | None,
    axis: str | None,
    **options: Any,
) -> Log:
    if counts not in (None, "cumulative", "new"):
        raise rbd.ModelError(f"counts must be 'cumulative' or 'new', not {counts!r}")
    sheet = rbd.read_table(path, _COLUMNS, **options)
    axes = [name for name in ("cycles", "hours", "days", "date") if name in sheet]
    if not axes or not any(name in sheet for name in ("broken wires", "new breaks", "position")):
        raise rbd.ModelError(
            f"{path}: a log needs a column date, hours or cycles, and a column 'broken wires' or "
            f"'position'; it has {[*sheet.headings.values(), *sheet.other_headings]}"
        )
    if axis is not None and axis not in axes:
        raise rbd.ModelError(f"{path}: the axis must be one of its columns {axes}, not {axis!r}")
    axis = axis or axes[0]
    log = Log("days" if axis == "date" else axis, [])
    _check_headings(sheet, log)
    if installed is not None and axis != "date":
        raise rbd.ModelError(
            f"--installed counts time by dates, but {path} has {axis}; add --axis date"
        )
    dates = sheet.dates("date")
    times = _days(sheet, dates, installed, log) if axis == "date" else _filled(sheet, axis)
    rows = sorted(range(len(sheet)), key=times.__getitem__)
    visits = [list(group) for _, group in itertools.groupby(rows, times.__getitem__)]
    totals = (
        _by_position(sheet, visits, counts, log)
        if "position" in sheet
        else _totals(sheet, visits, counts, log)
    )
    if "broken wires" in sheet and "new breaks" in sheet:
        stated = _whole(sheet, "broken wires")
        for visit, total in zip(visits, totals, strict=True):
            if stated[visit[-1]] not in (None, total):
                raise sheet.error(
                    visit[-1],
                    f"the total is {stated[visit[-1]]}, but the new breaks add up to {total}",
                )
    if not times[rows[0]] and totals[0]:
        raise sheet.error(
            rows[0],
            "there are broken wires at the rope's start; "
            "give the date on which it went on with --installed",
        )
    worst = {column: _whole(sheet, column) for column in _WORST}
    for visit, total in zip(visits, totals, strict=True):
        seen: dict[str, int] = {}
        for (column, values), row in itertools.product(worst.items(), visit):
            if (count := values[row]) is not None:
                if count > total:
                    raise sheet.error(
                        row, f"{count} in the worst window is more than the total, {total}"
                    )
                seen[column] = max(count, seen.get(column, 0))
                log.worst[column] = max(count, log.worst.get(column, (0, 0))[0]), totals[-1] - total
        log.inspections.append(Inspection(times[visit[0]], dates[visit[-1]], total, seen))
    dated = [(row, date) for row in rows if (date := dates[row])]
    for (a, earlier), (b, later) in itertools.pairwise(dated):
        if times[a] < times[b] and later < earlier:
            raise sheet.error(
                b,
                f"the date {later} is before {earlier}, which has fewer {axis}; correct one, "
                "or say --dates",
            )
        if axis == "hours" and times[b] - times[a] > 24 * ((later - earlier).days + 1):
            raise sheet.error(
                b, f"{times[b] - times[a]:g} hours do not fit between {earlier} and {later}"
            )
    return log


def _check_headings(sheet: rbd.Sheet, log: Log) -> None:
    for column, heading in sheet.headings.items():
        unit = sheet.unit(column)
        is_known = column == "date" or unit in ("", *_UNITS.get(column, _UNITS_OF_COUNTS))
        if not is_known and not (unit == "new" or column in _WORST.keys() - {"worst"}):
            raise rbd.ModelError(
                f"{sheet.path}: it is not clear what {unit!r} means in the heading {heading!r}; "
                "positions are in metres, and a window has a column such as 'worst 6d'"
            )
    for heading in filter(_ABOUT_BREAKS.search, sheet.other_headings):
        raise rbd.ModelError(
            f"{sheet.path}: the column {heading!r} seems to count breaks, but is not one of "
            f"'broken wires', 'new breaks', {', '.join(map(repr, _WORST))}; rename it"
        )
    if sheet.other_headings:
        log.notes.append(f"These columns were not read: {', '.join(sheet.other_headings)}.")


def _filled(sheet: rbd.Sheet, column: str) -> list[float]:
    values = sheet.numbers(column)
    for row, value in enumerate(values):
        if value is None or value < 0:
            raise sheet.error(row, f"{sheet.headings[column]!r} needs a number, 0 or more")
    return [value or 0.0 for value in values]


def _whole(sheet: rbd.Sheet, column: str) -> list[int | None]:
    values = sheet.numbers(column)
    for row, value in enumerate(values):
        if value is not None and (value % 1 or not 0 <= value <= 100_000):
            raise sheet.error(
                row,
                f"{sheet.headings[column]!r} must be a whole number from 0 to 100,000, "
                f"not {value:g}",
            )
    return [None if value is None else int(value) for value in values]


def _days(
    sheet: rbd.Sheet, dates: list[datetime.date | None], installed: datetime.date | None, log: Log
) -> list[float]:
    start = installed or min(filter(None, dates), default=None)
    days = []
    for row, date in enumerate(dates):
        if date is None or start is None or date < start:
            raise sheet.error(row, "the row needs a date, not before the rope went on")
        days.append(float((date - start).days))
    if installed is None:
        log.notes.append(
            f"The rope is taken to have gone on at the first date, {start}; if not, "
            "give --installed."
        )
    return days


def _totals(sheet: rbd.Sheet, visits: list[list[int]], counts: str | None, log: Log) -> list[int]:
    column = "new breaks" if "new breaks" in sheet else "broken wires"
    is_new = counts == "new" or column == "new breaks"
    log.notes.append(
        f"{sheet.headings[column]!r} is read as "
        f"{'the new breaks' if is_new else 'a running total'}."
    )
    values, totals, total = _whole(sheet, column), [], 0
    for visit in visits:
        for row in visit:
            value = values[row]
            if value is None:
                raise sheet.error(
                    row, f"{sheet.headings[column]!r} is blank; write 0, or remove the row"
                )
            if is_new:
                value += total
            if value < total:
                raise sheet.error(
                    row, f"the count of broken wires falls from {total} to {value}; {_REMEDY}"
                )
            total = value
        totals.append(total)
    return totals


def _by_position(
    sheet: rbd.Sheet, visits: list[list[int]], counts: str | None, log: Log
) -> list[int]:
    """A row is a place with breaks; one with no position is a visit that found nothing new."""
    column = "new breaks" if "new breaks" in sheet else "broken wires"
    positions, numbers = sheet.numbers("position"), _whole(sheet, column)
    found: list[Counter[float]] = []
    for visit in visits:
        found.append(Counter())
        for row in visit:
            position, number = positions[row], numbers[row]
            if position is None and number:
                raise sheet.error(row, "broken wires need their position, as the other rows have")
            if position is not None:
                found[-1][position] += 1 if number is None else number
    listed = [(visit, places) for visit, places in zip(visits, found, strict=True) if places]
    shrinking = [later[0] for (_, old), (later, new) in itertools.pairwise(listed) if old - new]
    is_new = counts == "new" or column == "new breaks"
    if counts is None and not is_new:
        pairs = itertools.combinations(listed, 2)
        if repeats := [later[0] for (_, old), (later, new) in pairs if old.keys() & new.keys()]:
            raise sheet.error(
                repeats[0],
                "a position comes again; say --counts new if these are more breaks there, "
                "or --counts cumulative if each inspection lists every break so far",
            )
        is_new = True
    if shrinking and not is_new:
        raise sheet.error(shrinking[0], f"breaks that were listed before are missing; {_REMEDY}")
    log.notes.append(
        "Each inspection is read as listing "
        + ("only its new breaks." if is_new else "every break so far.")
    )
    totals, known = [], Counter[float]()
    for places in found:
        known = known + places if is_new else places or known
        totals.append(known.total())
    log.positions = sorted(known.elements())
    return totals
