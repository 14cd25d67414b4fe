"""The rows of an inspection log: which rope each is of, and when it was made."""

import datetime
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import rbd
from rbd_library.ropes.events import NEW_ROPE_ADVICE, Events
from rbd_library.ropes.record import Log

_UNITS = {"hours": "h", "days": "days", "cycles": "cycles"}


class Entry(NamedTuple):
    row: int
    time: float  # since the rope went on
    date: datetime.date | None
    is_cut: bool


class Entries:
    def __init__(
        self,
        sheet: rbd.Sheet,
        axis: str | None,
        installed: datetime.date | None,
        today: datetime.date,
    ) -> None:
        self._sheet, self._installed = sheet, installed
        names = ("cycles", "hours", "days", "date")
        axes = [name for name in names if name in sheet or f"new {name}" in sheet]
        if not axes:
            raise rbd.ModelError(
                f"{sheet.path}: a log needs a column date, hours or cycles; it has "
                f"{[*sheet.headings.values(), *sheet.other_headings]}. Say which it is with "
                '--column "HEADING=hours"'
            )
        if axis is not None and axis not in axes:
            raise rbd.ModelError(
                f"{sheet.path}: the axis must be one of its columns {axes}, not {axis!r}"
            )
        self._axis = axis or axes[0]
        self.axis = "days" if self._axis == "date" else self._axis
        if installed is not None and self._axis != "date":
            raise rbd.ModelError(
                f"--installed counts time by dates, but {sheet.path} has {self._axis}; "
                "add --axis date"
            )
        self._dates = sheet.dates("date")
        for row, date in enumerate(self._dates):
            if date and date > today:
                raise sheet.error(row, f"the date {date} is after today, {today}; correct it")
        self._column = self._axis if self._axis in sheet else f"new {self._axis}"
        self._uses: Sequence[float | None] = [
            day.toordinal() if day else None for day in self._dates
        ]
        if self._axis != "date":
            self._uses = sheet.numbers(self._column, _UNITS[self._axis], nil=0)
        self.events = Events(sheet)
        self._cuts, self._new_ropes = self.events.cuts, self.events.new_ropes

    def by_rope(self) -> dict[str, list[int]]:
        """The rows of each rope; a log of one rope names it ``""``."""
        rows: dict[str, list[int]] = {}
        spellings: dict[str, str] = {}
        for row, text in enumerate(self._sheet.texts("rope")):
            name = spellings.setdefault((text or "").casefold(), text or "")
            rows.setdefault(name, []).append(row)
        if "" not in rows or len(rows) == 1:
            return rows
        if len(rows) == 2 and rows[""] == list(range(1, len(self._sheet))):  # named once, on top
            return {"": list(range(len(self._sheet)))}
        raise self._sheet.error(rows[""][0], "the row needs its rope, as the other rows have")

    def of_present_rope(
        self, rows: list[int], breaks: Sequence[int | None], log: Log
    ) -> list[Entry]:
        """In order of time. ``breaks`` has each row's count, of whatever kind."""
        rows = self._in_order(rows)
        after_line = {}  # the rows that a new rope went on before, and the line that says so
        for a, b in itertools.pairwise(rows):
            if abs(a - b) == 1 and (event := self.events.between.get(max(a, b))):
                after_line[b] = event.line
                (self._new_ropes if event.is_new_rope else self._cuts).add(b)
        uses = dict(zip(rows, self._filled(rows), strict=True))
        start = 0.0
        if replaced := [i for i, row in enumerate(rows) if row in self._new_ropes and i]:
            at = replaced[-1]
            line = after_line.get(rows[at], self._sheet.lines[rows[at]])
            log.notes.append(f"A new rope went on at line {line}; only that rope is judged.")
            if rows[at] in after_line and uses[rows[at]] >= uses[rows[at - 1]]:
                rows, start = rows[at:], uses[rows[at - 1 if breaks[rows[at]] else at]]
            else:
                last = rows[-1]
                rows, start = self._after_replacement(rows, at, uses, breaks)
                if not rows:
                    log.is_uninspected = True
                    return [Entry(last, 0.0, self._dates[last], False)]
        elif rows[0] in self._new_ropes and not breaks[rows[0]] and self._installed is None:
            start = min(uses.values())
        elif self._axis == "date":
            start = self._first_day(rows, uses, log)
        log.counter = None if self._axis == "date" or (replaced and not start) else start
        self._refuse_restart(rows, uses)
        entries = [Entry(r, uses[r] - start, self._dates[r], r in self._cuts) for r in rows]
        entries.sort(key=lambda entry: entry.time)
        self._check_dates(entries)
        self._pass_on_remarks(entries, log)
        return entries

    def _pass_on_remarks(self, entries: list[Entry], log: Log) -> None:
        """Damage is no longer grave once the rope has been cut, or inspected and kept."""
        last_cut = max((at for at, entry in enumerate(entries) if entry.is_cut), default=0)
        for at, entry in enumerate(entries):
            if damage := self.events.damage.get(entry.row):
                is_open = at >= last_cut and entry.time == entries[-1].time
                log.damage.append(damage._replace(is_grave=damage.is_grave and is_open))
        notes = self.events.notes
        log.notes += [notes[entry.row] for entry in entries if entry.row in notes][-3:]

    def _in_order(self, rows: list[int]) -> list[int]:
        """As they were made: by date, or else as the file runs, up or down."""
        dates = [date for row in rows if (date := self._dates[row])]
        if len(dates) == len(rows):
            upward = rows if dates[0] <= dates[-1] else rows[::-1]
            return sorted(upward, key=lambda row: self._dates[row] or datetime.date.min)
        uses = [use for row in rows if (use := self._uses[row]) is not None]
        rises = sum((b > a) - (b < a) for a, b in itertools.pairwise(uses))
        is_event = bool(self.events.between) or not self._new_ropes.isdisjoint(rows)
        return rows[::-1] if rises < -is_event and self._column == self._axis else rows

    def _filled(self, rows: list[int]) -> list[float]:
        """A row that only records an event may leave its use blank."""
        filled, sheet, day = [0.0], self._sheet, None
        for row in rows:
            use = self._uses[row]
            if (
                use is None
                and self._axis != "date"
                and (row in self._cuts or row in self._new_ropes)
            ):
                filled.append(filled[-1])
            elif use is None or use < 0:
                wanted = "a date" if self._axis == "date" else "a number, 0 or more"
                raise sheet.error(row, f"{sheet.headings[self._column]!r} needs {wanted}")
            elif self._column == self._axis:
                filled.append(float(use))
            else:  # the rows of one day share its use
                filled.append(filled[-1] + (0 if day and day == self._dates[row] else use))
                day = self._dates[row]
        return filled[1:]

    def _after_replacement(
        self, rows: list[int], at: int, uses: dict[int, float], breaks: Sequence[int | None]
    ) -> tuple[list[int], float]:
        """The present rope's rows, and the reading of the counter when it went on."""
        row = rows[at]
        if uses[row] < uses[rows[at - 1]]:  # the counter was set back
            return rows[at:], 0.0
        later = rows[at + 1 :]
        is_set_back = bool(later) and uses[later[0]] < uses[row]
        # Breaks on the day of the change are the old rope's.
        while later and not is_set_back and uses[later[0]] == uses[row] and breaks[later[0]]:
            later = later[1:]
        if not is_set_back and not breaks[row]:
            later = [row, *later]
        return later, 0.0 if is_set_back else uses[row]

    def _first_day(self, rows: list[int], uses: dict[int, float], log: Log) -> float:
        first = min(rows, key=uses.__getitem__)
        if self._installed is None:
            log.notes.append(
                f"The rope is taken to have gone on at the first date, {self._dates[first]}; "
                "if not, give --installed."
            )
            return uses[first]
        if uses[first] < self._installed.toordinal():
            raise self._sheet.error(first, "the row needs a date, not before the rope went on")
        return self._installed.toordinal()

    def _refuse_restart(self, rows: list[int], uses: dict[int, float]) -> None:
        """Rows may come in any order, but a few long runs are more likely several ropes."""
        falls = [row for before, row in itertools.pairwise(rows) if uses[row] < uses[before]]
        if not falls or all(self._dates[row] for row in rows):
            return
        places = []
        if "position" in self._sheet:
            positions = self._sheet.numbers("position", "m")
            places = [place for row in rows if (place := positions[row]) is not None]
        is_by_place = len(set(places)) > 2 and places == sorted(places)
        if len(falls) <= max(1, len(rows) // 4) and not is_by_place:
            raise self._sheet.error(
                falls[0],
                f"the {self.axis} start again here; {NEW_ROPE_ADVICE}. If these are several "
                "ropes, name each in a column 'rope'; if it is one, put its rows in order",
            )

    def _check_dates(self, entries: list[Entry]) -> None:
        axis, sheet = self._axis, self._sheet
        per_interval = (
            f"if each row has only the {axis} since the last, say "
            f'--column "{sheet.headings[self._column]}=new {axis}"'
        )
        dated = [(entry, entry.date) for entry in entries if entry.date]
        days = {date for _, date in dated}
        if len(days) > 2 and len({entry.time for entry, _ in dated}) <= len(days) / 2:
            raise sheet.error(
                dated[1][0].row,
                f"the {axis} stay the same from date to date; {per_interval}, "
                "or count by days with --axis date",
            )
        for (a, earlier), (b, later) in itertools.pairwise(dated):
            if a.time < b.time and later < earlier:
                raise sheet.error(
                    b.row,
                    f"the date {later} is before {earlier}, which has fewer {axis}; correct one, "
                    f"or say --dates. Otherwise, {NEW_ROPE_ADVICE}; or, {per_interval}",
                )
            if axis == "hours" and b.time - a.time > 24 * ((later - earlier).days + 1):
                raise sheet.error(
                    b.row, f"{b.time - a.time:g} hours do not fit between {earlier} and {later}"
                )
