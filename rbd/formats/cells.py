"""Numbers and dates as people write them. What could mean two things is not guessed."""

import datetime
import math
import re
from collections.abc import Iterable

_MONTHS = (
    "jan sty янв|feb lut фев|mar мар|apr kwi апр|may maj май мая|jun cze июн|jul lip июл|"
    "aug sie авг|sep wrz сен|oct paź paz окт|nov lis ноя|dec gru дек"
)
_MONTH_NUMBERS = {
    stem: number for number, stems in enumerate(_MONTHS.split("|"), 1) for stem in stems.split()
}
_CLOCK = re.compile(
    r"[T ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-/. ])\s*(\d{1,2})\2\s*(\d\d|\d{4})")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class AmbiguousError(ValueError):
    """The text has two readings."""


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of these texts can only be using as the decimal point."""
    marks: set[str] = set()
    for text in texts:
        readings = [mark for mark in ".," if _number(text, mark) is not None]
        marks.update(readings if len(readings) == 1 else ())
    return marks


def parse_number(text: str, decimal: str | None) -> float:
    """With no ``decimal`` mark to go by, ``1,234`` and ``1.234`` are ambiguous."""
    readings = {mark: _number(text, mark) for mark in ".,"}
    found = {value for value in readings.values() if value is not None}
    if not found:
        raise ValueError(f"{text!r} is not a number")
    if len(found) == 1:
        return found.pop()
    if decimal is None:
        raise AmbiguousError(f"{text!r} could be {min(found):g} or {max(found):g}")
    return readings[decimal] or 0.0


def parse_lone_number(text: str) -> float:
    """A number with no column around it: a point is decimal, and a whole number is an int."""
    value = parse_number(text, None if "," in text else ".")
    return int(value) if value.is_integer() and abs(value) <= 1e15 else value


def _number(text: str, decimal: str) -> float | None:
    text = re.sub(r"[\s'’_]", " ", text.strip().replace("−", "-"))
    text, percent, rest = text.partition("%")
    grouping = "," if decimal == "." else "."
    whole = rf"(\d*|[1-9]\d{{0,2}}( \d{{3}})+|[1-9]\d{{0,2}}(\{grouping}\d{{3}})+)"
    pattern = rf"[+-]?(?=\{decimal}?\d){whole}(\{decimal}\d*)?([eE][+-]?\d+)? ?"
    if rest or not re.fullmatch(pattern, text, re.ASCII):
        return None
    value = float(text.replace(" ", "").replace(grouping, "").replace(decimal, "."))
    return (value / 100 if percent else value) if math.isfinite(value) else None


def date_orders(texts: Iterable[str]) -> set[str]:
    """The orders, of ``dmy`` and ``mdy``, that some of these texts can only be in."""
    orders = set()
    for text in texts:
        if found := _NUMERIC_DATE.fullmatch(_without_clock(text)):
            orders |= {"dmy"} if int(found[1]) > 12 else {"mdy"} if int(found[3]) > 12 else set()
    return orders


def parse_date(text: str, order: str | None) -> datetime.date:
    """Dates with dots have the day first, unless ``order`` says otherwise."""
    day_only = _without_clock(text)
    try:
        if found := re.fullmatch(
            r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", day_only
        ):
            return datetime.date(*(int(part) for part in found.groups() if part))
        if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", day_only):  # a spreadsheet's count of days
            return _EXCEL_EPOCH + datetime.timedelta(days=int(day_only[:5]))
        if found := _NUMERIC_DATE.fullmatch(day_only):
            day, month = int(found[1]), int(found[3])
            if order is None and found[2] != "." and day != month:
                raise AmbiguousError(f"{text!r} could have the day or the month first")
            day, month = (month, day) if order == "mdy" else (day, month)
            return datetime.date(_year(found[4]), month, day)
        words = re.findall(r"[^\W\d_]{3,}", day_only.casefold())
        (month,) = [_MONTH_NUMBERS[word[:3]] for word in words if word[:3] in _MONTH_NUMBERS]
        first, second = re.findall(r"\d+", day_only)
        first, second = (second, first) if len(first) == 4 else (first, second)
        return datetime.date(_year(second), month, int(first))
    except AmbiguousError:
        raise
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a date") from None


def _without_clock(text: str) -> str:
    return re.sub(r"\s*[rг]?\.?$", "", _CLOCK.sub("", text.strip()))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)
