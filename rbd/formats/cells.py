"""Numbers and dates as people write them. What could mean two things is not guessed."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from rbd.formats.units import with_carets
from rbd.formats.words import NIL, fold, heading_key

_MONTHS = (
    "jan sty янв ene|feb lut фев fev|mar мар mrz maer|apr kwi апр avr abr|may maj май мая mai|"
    "jun cze июн juin|jul lip июл juil|aug sie авг aou ago|sep wrz сен set|oct paz окт okt|"
    "nov lis ноя|dec gru дек dez dic"
)
_MONTH_NUMBERS = {
    fold(stem): number
    for number, stems in enumerate(_MONTHS.split("|"), 1)
    for stem in stems.split()
}
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CLOCK = re.compile(
    r"[T ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-/. ])\s*(\d{1,2})\2\s*(\d\d|\d{4})")
EXCEL_EPOCH = datetime.date(1899, 12, 30)
DAY_COUNT = re.compile(r"[2-7]\d{4}([.,]\d+)?")  # a date as a spreadsheet counts it
SHARE = "share"  # stands for the unit of a cell that shows 0.6 as 60%
RECALCULATE = (
    "the workbook must be recalculated: open it in Excel, or in LibreOffice and press "
    "Ctrl+Shift+F9, and save it"
)

# Most numbers are of this form, which has one reading.
_PLAIN = re.compile(r"-?(?:\d{1,15}(?:[.,](?:\d\d?|\d{4,}))?|0[.,]\d{3})(?:[eE][+-]?\d\d?)?", re.A)
_NUMBERS = {
    decimal: re.compile(
        rf"[+-]?(?=\{decimal}?\d)"
        rf"(\d*|[1-9]\d{{0,2}}( \d{{3}})+|[1-9]\d{{0,2}}(\{grouping}\d{{3}})+)"
        rf"(\{decimal}\d*)?([eE][+-]?\d+)? ?",
        re.ASCII,
    )
    for decimal, grouping in (".,", ",.")
}
_TIMES_TEN = re.compile(r" ?[x×х·⋅*] ?10 ?(?:\^|\*\*|(?=-)) ?\(?([+-]?\d+)\)?")
_QUANTITY = re.compile(
    r"([+-]?(?:\d|[.,]\d)(?:[\d.,]|[\s'’_](?=\d{3}(?![\d/^])))*(?:[eE][+-]?\d+)?)\s*(\S.*)"
)
_DASHES = re.compile(r"[-‐‑‒–—―−]+|-/-|\./\.")
_BLANKS = {
    *("", "n/a", "#n/a", "na", "null", "none", "nan"),
    *("n.a.", "n/d", "nd.", "b/d", "b.d.", "н/д", "k.a.", "k. a.", "entfällt", "s/o", "s.o."),
}
_ERROR = re.compile(
    r"#(n/a|n/d|nv|н/д|[^\W\d]+(/0)?[!?]|[¡¿][\w/]+[!?]|##+)|err: ?\d{3}", re.IGNORECASE
)


class AmbiguousError(ValueError):
    """The text has two readings."""


class Uncalculated(str):
    """A workbook's formula that has no result, kept as text so that it cannot pass as blank."""


class Formatted(float):
    """A workbook's number whose format shows a unit, as ``0" FIT"`` does."""

    __slots__ = ("unit",)
    unit: str


def is_blank(text: str) -> bool:
    word = text.casefold()
    return word in _BLANKS or bool(_DASHES.fullmatch(word))


def is_nil(text: str) -> bool:
    return bool(_DASHES.fullmatch(text)) or ("#" not in text and heading_key(text) in NIL)


def is_error(cell: object) -> bool:
    return isinstance(cell, str) and cell[:1] in "#Ee" and bool(_ERROR.fullmatch(cell))


def is_number(cell: object) -> bool:
    """A bare number, whichever its decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    if not cell or cell[0].isalpha():
        return False
    return bool(_PLAIN.fullmatch(cell)) or any(_number(cell, mark) is not None for mark in ".,")


def is_date(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime.date)
    for order in ("dmy", "mdy") if len(cell) < 40 and not is_number(cell) else ():
        with suppress(ValueError):
            return bool(parse_date(cell, order))
    return False


def is_dotted_date(text: str) -> bool:
    return bool(re.match(r"\d\d?\.\d\d?\.(\d\d|\d{4})(?![\d.])", text))


def split_quantity(text: str) -> tuple[str, str]:
    """``5 years`` as its number and what follows it, which is empty for any other text."""
    found = None if is_number(text) else _QUANTITY.fullmatch(_with_exponent(text))
    return (found[1], found[2]) if found else (text, "")


def number_and_unit(cell: object) -> tuple[object, str]:
    """A cell's number, as it is written, and the unit that the cell itself states."""
    if isinstance(cell, str):
        return (cell[:-1], "%") if cell.endswith("%") else split_quantity(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600, "h"
    return cell, cell.unit if isinstance(cell, Formatted) else ""


def _with_exponent(text: str) -> str:
    """``2.5×10⁻⁶`` as ``2.5e-6``."""
    text = with_carets(text.strip())
    return re.sub(r"^10\^(?=[+-]?\d)", "1e", _TIMES_TEN.sub(r"e\1", text, count=1))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of these texts can only be using as the decimal point."""
    marks: set[str] = set()
    for text in (text for text in texts if "." in text or "," in text):
        if _PLAIN.fullmatch(text):
            marks.add("." if "." in text else ",")
            continue
        readings = [mark for mark in ".," if _number(text, mark) is not None]
        marks.update(readings if len(readings) == 1 else ())
    return marks


def parse_number(text: str, decimal: str | None) -> float:
    """With no ``decimal`` mark to go by, ``1,234`` and ``1.234`` are ambiguous."""
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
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


@lru_cache(256)
def _number(text: str, decimal: str) -> float | None:
    text, percent, rest = re.sub(r"[\s'’_]", " ", _with_exponent(text)).partition("%")
    if rest or not _NUMBERS[decimal].fullmatch(text):
        return None
    grouping = "," if decimal == "." else "."
    value = float(text.replace(" ", "").replace(grouping, "").replace(decimal, "."))
    return (value / 100 if percent else value) if math.isfinite(value) else None


def date_order(texts: Iterable[str]) -> str | None:
    """``dmy`` or ``mdy``, if these texts show one of the two orders and not the other."""
    orders = set()
    for text in texts:
        if found := _NUMERIC_DATE.fullmatch(_without_clock(text)):
            orders |= {"dmy"} if int(found[1]) > 12 else {"mdy"} if int(found[3]) > 12 else set()
    return orders.pop() if len(orders) == 1 else None


@lru_cache(256)
def parse_date(text: str, order: str | None, epoch: datetime.date = EXCEL_EPOCH) -> datetime.date:
    """Dates with dots have the day first, unless ``order`` says otherwise."""
    day_only = _without_clock(text)
    try:
        if found := re.fullmatch(
            r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", day_only
        ):
            return datetime.date(*(int(part) for part in found.groups() if part))
        if DAY_COUNT.fullmatch(day_only):
            return epoch + datetime.timedelta(days=int(day_only[:5]))
        if found := _NUMERIC_DATE.fullmatch(day_only):
            day, month = int(found[1]), int(found[3])
            if order is None and found[2] != "." and day != month:
                raise AmbiguousError(f"{text!r} could have the day or the month first")
            day, month = (month, day) if order == "mdy" else (day, month)
            return datetime.date(_year(found[4]), month, day)
        (month,) = filter(None, map(_month, re.findall(r"[^\W\d_]+", fold(day_only))))
        first, second = re.findall(r"\d+", day_only)
        first, second = (second, first) if len(first) == 4 else (first, second)
        return datetime.date(_year(second), month, int(first))
    except AmbiguousError:
        raise
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a date") from None


def _month(word: str) -> int | None:
    if word in _ROMAN_MONTHS:
        return _ROMAN_MONTHS.index(word) + 1
    if word in ("mardi", "martes"):  # Tuesday
        return None
    return _MONTH_NUMBERS.get(word[:4]) or _MONTH_NUMBERS.get(word[:3])


def _without_clock(text: str) -> str:
    return re.sub(r"\s*((?<![^\W\d])[rг])?\.?$", "", _CLOCK.sub("", text.strip()))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)
