"""The ages in a table of lives: numbers in one unit, marked numbers, readings and dates."""

import datetime
import math
import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd.errors import ModelError
from rbd.formats import cells
from rbd.formats.life_words import FATES, Fate, is_open, names_a_date
from rbd.formats.sheet import Sheet
from rbd.formats.units import PURE, factor, parse_unit, unit_named
from rbd.formats.words import heading_key
from rbd.support.checks import Array

AGES = ("time", "last working", "found failed", "entry", "suspension time", "removed")
MEASURED = (*AGES, "installed", "start", "end")
_ENDLESS = {"*", "inf", "+inf", "infinity", "∞", "+∞"}
_RANGE = re.compile(
    r"(\d.*?)(?<![\d.][eE])(?<!\^)\s*(?:[-–—…]|\.{2,3}|\s(?:to|do|до|bis|à|a)\s)\s*(\d.*)"
)
_LETTERS = re.compile(r"(.*[\d\s])\(?([FSCfc]|[^\W\d_]{4,})\)?")
_CLOCK = re.compile(r"[T\s](\d\d?):(\d\d)(?::(\d\d))?\s*([ap]?)", re.IGNORECASE)


class Marked(NamedTuple):
    """A cell such as ``7000+``, ``<500`` or ``500-900``, taken apart."""

    age: str
    fate: Fate | None = None
    start: str = ""


def marked(text: str) -> Marked:
    if text.replace(".", "", 1).isdecimal():
        return Marked(text)
    if text.casefold() in _ENDLESS:
        return Marked("")
    if text[:1] in (">", "≥") or text.endswith("+") or "+ " in text:
        return Marked(re.sub(r"\+( |$)", " ", text.lstrip(">≥=")), Fate.SUSPENDED)
    if text[:1] in ("<", "≤"):
        return Marked(text.lstrip("<≤="), Fate.LEFT)
    if found := _RANGE.fullmatch(text):
        unit = cells.split_quantity(found[2])[1] if cells.is_number(found[1]) else ""
        return Marked(found[2], Fate.INTERVAL, f"{found[1]} {unit}")
    if (found := _LETTERS.fullmatch(text)) and (fate := FATES.get(heading_key(found[2]))):
        return Marked(found[1], fate)
    return Marked(text)


def _age(text: str) -> str:
    return marked(text).age


def holds_dates(table: Sheet, column: str) -> bool:
    texts = [text for text in table.texts(column)[:200] if text and re.search(r"\d", text)]
    return 2 * sum(map(_is_date, texts)) > len(texts)


def _is_date(text: str) -> bool:
    is_packed = re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", text)
    return bool(is_packed) or cells.is_date(text)


class Ages:
    """Each column as an array of ages in ``unit``, with NaN for a blank."""

    def __init__(self, table: Sheet, dates: str | None, today: datetime.date | str | None) -> None:
        self._table, self._dates, self._today = table, dates, today
        present = [name for name in (*AGES, "installed", "failure date") if name in table]
        dated = [n for n in present if n != "time" and holds_dates(table, n)]
        numeric = [n for n in present if n not in (*dated, "failure date") and any(table.texts(n))]
        self.by_dates = not set(numeric) - {"installed", "entry"} and "installed" in dated
        self.columns = present if self.by_dates else numeric
        if "time" in self.columns and ("removed" in numeric or "installed" not in numeric):
            self.columns = [name for name in numeric if name not in ("installed", "removed")]
        self._check(dated, numeric)
        self.unit = "days" if self.by_dates else self._stated_unit()
        if unused := [table.headings[name] for name in present if name not in self.columns]:
            table.notes.append(f"No age was taken from these columns: {', '.join(unused)}.")
        if self.by_dates:
            table.notes.append(f"Ages are calendar time since {table.headings['installed']!r}.")
        elif "installed" in self.columns:
            table.notes.append(
                f"Ages are the readings less that in {table.headings['installed']!r}."
            )

    def _check(self, dated: list[str], numeric: list[str]) -> None:
        table = self._table
        ends = set(self.columns) - {"installed", "entry"}
        if not ends or (ends == {"last working"} and "found failed" not in table):
            raise ModelError(
                f"{table.path}: it needs a column 'time', or 'last working' and 'found failed', or "
                "'installed' and 'removed'; name one with --column \"HEADING=time\""
            )
        if "installed" in self.columns and "time" in self.columns:
            installed, time = table.headings["installed"], table.headings["time"]
            raise ModelError(
                f"{table.path}: it is not clear whether {time!r} counts from {installed!r}; if "
                f'both are readings of one meter, say --column "{time}=removed"; if a unit was '
                f'already that old, --column "{installed}=entry"; or else --ignore "{installed}"'
            )
        if {"time", "removed"} <= set(numeric) and "installed" not in numeric:
            time, removed = table.headings["time"], table.headings["removed"]
            raise ModelError(
                f"{table.path}: both {time!r} and {removed!r} may be the age; leave one out with "
                f'--ignore "{time}" or --ignore "{removed}"'
            )
        if "installed" in dated and "removed" in numeric:
            raise ModelError(
                f"{table.path}: {table.headings['installed']!r} holds dates, but "
                f"{table.headings['removed']!r} holds numbers; write them as dates, or if they are "
                f'ages, say --column "{table.headings["removed"]}=time"'
            )

    def _stated_unit(self) -> str | None:
        """A word in brackets that is no known unit, such as "lifts", is a unit of its own."""
        if "installed" in self.columns and names_a_date(self._table.headings["installed"]):
            serials = self._table.texts("installed")  # as a spreadsheet counts days
            if all(cells.DAY_COUNT.fullmatch(text or "") for text in serials):
                return "days"
        stated = (self._table.stated_unit(name, _age) for name in self.columns)
        bracketed = (self._table.unit(name) for name in self.columns)
        return next(filter(None, stated), None) or next(filter(None, bracketed), None)

    def of(self, column: str) -> Array:
        if column not in self.columns:
            return np.full(len(self._table), np.nan)
        values = self._days(column) if self.by_dates else self._numbers(column)
        return self._since_installed(values, column) if "installed" in self.columns else values

    def starts(self) -> Array:
        """Of the cells that hold a range, such as ``500-900``."""
        return np.array(
            self._table.numbers("time", self.unit, clean=lambda t: marked(t).start), float
        )

    def until_today(self, row: int) -> float:
        """The age of a unit that is still in service."""
        if self._today is None:
            raise self._table.error(
                row,
                "the unit has not been removed, so its age depends on the day up to which the "
                "record runs; give that with --today DATE",
            )
        return self._last_day - float(self._installed[row])

    def factor_to(self, unit: str) -> float:
        if self.unit is None:
            self._table.notes.append(
                f"The table states no unit, so ages are taken to be in {unit}."
            )
            return 1.0
        if (ratio := factor(unit_named(self.unit), unit_named(unit))) is None:
            raise ModelError(f"{self._table.path}: ages in {self.unit} cannot be given in {unit}")
        if ratio != 1:
            self._table.notes.append(f"Ages were converted from {self.unit} to {unit}.")
        return float(ratio)

    @cached_property
    def _installed(self) -> Array:
        return self._days("installed") if self.by_dates else self._numbers("installed")

    def _since_installed(self, values: Array, column: str) -> Array:
        table, ages = self._table, values - self._installed
        if column == "entry":
            ages = np.maximum(ages, 0)  # installed after the records began
        for row in np.flatnonzero(np.isnan(self._installed) | (ages < 0))[:1]:
            fault = f"is after {table.headings[column]!r}" if ages[row] < 0 else "is blank"
            raise table.error(row, f"{table.headings['installed']!r} {fault}")
        return ages

    def _numbers(self, column: str) -> Array:
        table = self._table
        for row, text in enumerate(table.texts(column) if column != "time" else ()):
            if text and marked(text).fate:
                raise table.error(row, f"{text!r} has a mark, which only a column 'time' may have")
        values = np.array(table.numbers(column, self.unit, clean=_age), float)
        if self.unit and table.stated_unit(column, _age):
            self._refuse_bare_numbers(column, values)
        return values

    def _refuse_bare_numbers(self, column: str, values: Array) -> None:
        """A number with no unit is the one that stays the same when another unit is asked for."""
        table, unit = self._table, unit_named(self.unit or "")
        other = str(unit._replace(power=0 if unit.power else 3))
        is_headed = (parse_unit(table.unit(column)) or PURE).base
        again = np.nan if is_headed else np.array(table.numbers(column, other, clean=_age), float)
        is_bare = (again == values) & (values > 0)
        for row in np.flatnonzero(is_bare)[:1]:
            heading = table.headings[column]
            raise table.error(
                row,
                f"in column {heading!r}, {values[row]:g} has no unit, though other cells have; "
                f'state it with --column "{heading}={column} (UNIT)"',
            )
        texts = table.texts(column)
        is_plain = any(cells.is_number(text) or marked(text).fate for text in texts if text)
        for row, text in enumerate(texts if is_plain and unit.base != "s" else ()):
            if text and text.endswith("s") and cells.split_quantity(text)[1] == "s":
                raise table.error(row, f"{text!r} may be seconds or a suspension; write sec or S")

    @cached_property
    def _order(self) -> str | None:
        """One column may show whether the day or the month comes first in all."""
        texts = {text for name in self.columns for text in self._table.texts(name) if text}
        return self._dates or cells.date_order(texts)

    @cached_property
    def _last_day(self) -> float:
        try:
            return float(cells.parse_date(str(self._today), self._order).toordinal())
        except ValueError as error:
            raise ModelError(f"--today: {error}; write it as YYYY-MM-DD") from None

    def _days(self, column: str) -> Array:
        table, days = self._table, np.full(len(self._table), np.nan)
        for row, text in enumerate(table.texts(column)):
            if not text or is_open(text):
                continue
            try:
                if cells.is_number(text) and not _is_date(text):
                    raise ValueError(f"{text!r} is a number among dates")
                days[row] = cells.parse_date(text, self._order).toordinal() + _of_the_day(text)
            except ValueError as error:
                is_doubt = isinstance(error, cells.AmbiguousError)
                hint = "; say which with --dates dmy or --dates mdy" if is_doubt else ""
                raise table.error(
                    row, f"in column {table.headings[column]!r}, {error}{hint}"
                ) from None
            if self._today is not None and math.floor(days[row]) > self._last_day:
                raise table.error(row, f"{text!r} is after the day that --today gives")
        return days


def _of_the_day(text: str) -> float:
    if not (found := _CLOCK.search(text)):
        return 0.0
    hour = int(found[1]) % 12 + 12 * (found[4] in "pP") if found[4] else int(found[1])
    return (hour + int(found[2]) / 60 + int(found[3] or 0) / 3600) / 24
