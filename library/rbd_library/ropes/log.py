"""An inspection log, as a hoist engineer keeps it."""

import datetime
import itertools
import os
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import rbd

_WORST = {
    "worst": [
        "worst window",
        "in worst window",
        "max in window",
        "window",
        "najgorszy odcinek",
        "худший участок",
    ],
    "worst 6d": ["6d", "in 6d", "max 6d"],
    "worst 30d": ["30d", "in 30d", "max 30d"],
    "worst lay": ["in one lay", "per lay", "max lay"],
    "worst strand": ["in one strand", "max strand"],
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
    "new breaks": ["new", "new broken wires"],
    "position": ["location", "położenie", "pozycja", "положение"],
    **_WORST,
}
_REMEDY = "if rows hold only new breaks, say --counts new; for a new rope, start a new log"


class Inspection(NamedTuple):
    time: float  # since the rope went on
    date: datetime.date | None
    total: int


@dataclass
class Log:
    """``worst`` has the greatest count in one window, by the window that its column names."""

    axis: str  # hours, cycles or days
    inspections: list[Inspection]
    worst: dict[str, int] = field(default_factory=dict)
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
    if sheet.other_headings:
        log.notes.append(f"These columns were not read: {', '.join(sheet.other_headings)}.")
    dates = sheet.dates("date")
    times = _days(sheet, dates, installed, log) if axis == "date" else _filled(sheet, axis)
    rows = sorted(range(len(sheet)), key=times.__getitem__)
    for earlier, later in itertools.pairwise(row for row in rows if dates[row]):
        if times[earlier] < times[later] and dates[later] < dates[earlier]:  # type: ignore[operator]
            raise sheet.error(
                later,
                f"the date {dates[later]} is before {dates[earlier]}, which has fewer {axis}; "
                "correct one, or say --dates",
            )
    visits = [list(group) for _, group in itertools.groupby(rows, times.__getitem__)]
    totals = (
        _by_position(sheet, visits, counts, log)
        if "position" in sheet
        else _totals(sheet, visits, counts)
    )
    if not times[rows[0]] and totals[0]:
        raise sheet.error(
            rows[0],
            "there are broken wires at the rope's start; "
            "give the date on which it went on with --installed",
        )
    log.inspections = [
        Inspection(times[v[0]], dates[v[-1]], total)
        for v, total in zip(visits, totals, strict=True)
    ]
    total_at = {row: total for visit, total in zip(visits, totals, strict=True) for row in visit}
    for column in _WORST:
        for row, count in enumerate(_whole(sheet, column)):
            if count is not None and count > total_at[row]:
                raise sheet.error(
                    row, f"{count} in the worst window is more than the total, {total_at[row]}"
                )
            if count is not None:
                log.worst[column[6:]] = max(count, log.worst.get(column[6:], 0))
        if column[6:] in log.worst and all(
            sheet.numbers(column)[row] is None for row in visits[-1]
        ):
            log.notes.append(
                f"The last inspection has no count under {sheet.headings[column]!r}; "
                "an earlier one is used, which may be too low."
            )
    return log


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


def _totals(sheet: rbd.Sheet, visits: list[list[int]], counts: str | None) -> list[int]:
    column = "broken wires" if "broken wires" in sheet else "new breaks"
    values, totals, total = _whole(sheet, column), [], 0
    for visit in visits:
        for row in visit:
            value = values[row]
            if value is None:
                raise sheet.error(
                    row, f"{sheet.headings[column]!r} is blank; write 0, or remove the row"
                )
            if counts == "new" or column == "new breaks":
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
    if any(unit in sheet.headings["position"].casefold() for unit in ("mm", "cm", "ft", "мм")):
        raise sheet.error(0, "positions must be in metres")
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
    if counts is None and shrinking and len(set().union(*found)) == sum(map(len, found)):
        is_new = True
    if shrinking and not is_new:
        raise sheet.error(
            shrinking[0],
            "breaks that were listed before are missing here, while others are repeated; "
            f"{_REMEDY}",
        )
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
