"""The one reader of tables: CSV in any dialect, and Excel workbooks."""

import datetime
import itertools
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from rbd.errors import ModelError, suggestion
from rbd.formats import cells
from rbd.formats.rows import Rows, check_quotes, dialects, worksheets
from rbd.formats.text import decode, read_bytes
from rbd.support.files import StrPath

T = TypeVar("T")
_TITLE_ROWS = 40
_UNIT = re.compile(r"[(\[].*[)\]]|, .*")
_BLANKS = {"", "-", "–", "—", "n/a", "#n/a", "na", "null", "none", "nan"}


@dataclass
class Sheet:
    """A table that has been read. Each column is a list, with None for a blank cell."""

    path: str
    lines: list[int]  # of each row in the file
    headings: dict[str, str]  # as typed, for each column that was found
    other_headings: list[str]
    _cells: dict[str, list[Any]]
    _decimal: str | None
    _dates: str | None

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def __len__(self) -> int:
        return len(self.lines)

    def unit(self, column: str) -> str:
        """What the heading adds in brackets or after a comma, for the caller to check."""
        found = _UNIT.search(self.headings[column])
        return found[0].strip("()[], ").casefold() if found else ""

    def texts(self, column: str) -> list[str | None]:
        """A column's cells as text."""
        found = self._cells.get(column, [""] * len(self))
        texts = (str(c).removesuffix(".0") if isinstance(c, float) else str(c) for c in found)
        return [text or None for text in texts]

    def numbers(self, column: str) -> list[float | None]:
        """A column's cells as numbers. A cell with two readings is refused."""

        def parse(cell: Any) -> float:
            if isinstance(cell, datetime.timedelta | datetime.time):
                raise ValueError(f"{cell} is formatted as a clock time; format it as a number")
            is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
            return float(cell) if is_number else cells.parse_number(str(cell), self._decimal)

        return self._parsed(column, parse, "say which with the decimal option, '.' or ','")

    def dates(self, column: str) -> list[datetime.date | None]:
        """A column's cells as dates. A cell with two readings is refused."""
        orders = cells.date_orders(filter(None, self.texts(column)))
        order = self._dates or (orders.pop() if len(orders) == 1 else None)
        remedy = "say which with the dates option: --dates dmy or --dates mdy"
        return self._parsed(column, lambda cell: cells.parse_date(str(cell), order), remedy)

    def error(self, row: int, message: str) -> ModelError:
        """An error that names the file, and the line of a row (from 0)."""
        return ModelError(f"{self.path}:{self.lines[row]}: {message}")

    def _parsed(self, column: str, parse: Callable[[Any], T], remedy: str) -> list[T | None]:
        values: list[T | None] = []
        for row, cell in enumerate(self._cells.get(column, [""] * len(self))):
            try:
                values.append(None if str(cell).casefold() in _BLANKS else parse(cell))
            except ValueError as error:
                hint = f"; {remedy}" if isinstance(error, cells.AmbiguousError) else ""
                raise self.error(
                    row, f"in column {self.headings[column]!r}, {error}{hint}"
                ) from None
        return values


def read_table(
    path: StrPath,
    columns: Mapping[str, Sequence[str]],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
) -> Sheet:
    """Read a table as people save it. The header is the row with the most known headings.

    Parameters
    ----------
    columns
        The name of each wanted column, with other headings that mean the same. Letter case,
        punctuation and a unit in brackets make no difference.
    encoding, decimal, dates, sheet
        What settles a doubt: a code page; ``"."`` or ``","``; ``"dmy"`` or ``"mdy"``; the name
        of a sheet.
    """
    for name, value, allowed in (("decimal", decimal, ".,"), ("dates", dates, ("dmy", "mdy"))):
        if value not in (None, *allowed):
            raise ModelError(f"{name} must be {' or '.join(map(repr, allowed))}, not {value!r}")
    known = {heading_key(h): name for name, others in columns.items() for h in (name, *others)}
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{path} is an old or encrypted Excel file; save it as .xlsx or CSV")
    is_workbook = data.startswith(b"PK\x03\x04")
    if sheet is not None and not is_workbook:
        raise ModelError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    text = "" if is_workbook else decode(data, path, encoding)
    readings = worksheets(data, path, sheet) if is_workbook else dialects(text)
    scores = {key: _header(rows, known) for key, rows in readings.items()}
    best = max(scores, key=lambda key: scores[key][:2], default="")
    if not scores or not scores[best][0]:
        raise ModelError(f"{path}: no header was found; it needs columns from {', '.join(columns)}")
    rivals = [key for key in scores if scores[key][0] >= min(2, scores[best][0])]
    if is_workbook and len(rivals) > 1:
        raise ModelError(f"{path}: the sheets {rivals} all fit; choose one with the sheet option")
    if not is_workbook:
        check_quotes(text, best, path)
    _refuse_earlier_table(readings[best][: scores[best][2] + 1], known, path)
    rows = readings[best][scores[best][2] :]
    texts = (
        c
        for _, row in rows[1:]
        for c, h in zip(row, rows[0][1], strict=False)
        if isinstance(c, str) and _column(h, known)
    )
    marks = cells.decimal_marks(texts)
    if decimal is None and len(marks) == 1:
        decimal = marks.pop()
    return _sheet(str(path), rows, known, decimal or _usual_decimal(rows, best), dates)


def heading_key(heading: object) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(heading)).casefold()))


def _column(heading: object, known: Mapping[str, str]) -> str | None:
    return known.get(heading_key(heading)) or known.get(heading_key(_UNIT.sub("", str(heading))))


def _refuse_earlier_table(rows: Rows, known: Mapping[str, str], path: StrPath) -> None:
    """Above the header there may be a title, but not a header with rows of its own."""
    for (line, row), (_, below) in itertools.pairwise(rows[:-1]):
        headings = [cell for cell in row if _column(cell, known)]
        if len(headings) > max(1, len(row) / 2) and any(re.search(r"\d", str(c)) for c in below):
            raise ModelError(
                f"{path}:{rows[-1][0]}: a second table begins here, "
                f"after the one on line {line}; make them one"
            )


def _usual_decimal(rows: Rows, delimiter: str) -> str | None:
    """A point is a decimal point, where commas part the cells and no number holds one."""
    commas = any(re.fullmatch(r"[\d.]*\d,\d+", str(cell)) for _, row in rows for cell in row)
    return "." if delimiter == "," and not commas else None


def _header(rows: Rows, known: Mapping[str, str]) -> tuple[int, int, int]:
    """How many known headings the best row has, how many cells, and where it is."""
    if not rows:
        return 0, 0, 0
    found = [{_column(cell, known) for cell in row} - {None} for _, row in rows[:_TITLE_ROWS]]
    first = found.index(max(reversed(found), key=len))
    return len(found[first]), len(rows[first][1]), first


def _sheet(
    path: str, rows: Rows, known: Mapping[str, str], decimal: str | None, dates: str | None
) -> Sheet:
    (header_line, header), *body = rows
    positions: dict[str, int] = {}
    for position, heading in enumerate(header):
        name = _column(heading, known)
        if name and positions.setdefault(name, position) != position:
            raise ModelError(
                f"{path}:{header_line}: the columns {header[positions[name]]!r} and {heading!r} "
                "mean the same; rename or remove one"
            )
    body = [
        (line, row)
        for line, row in body
        if row != header and not (len(row) == 1 < len(header) and str(row[0]).startswith("#"))
    ]
    for line, row in body:
        if len(row) > len(header):
            raise ModelError(
                f"{path}:{line}: the row has {len(row)} cells, but the header has {len(header)}; "
                "a number with a decimal comma needs quotes, or semicolons between the cells"
            )
    if not body:
        raise ModelError(f"{path}:{header_line}: there are no rows below the header")
    others = [str(heading) for i, heading in enumerate(header) if i not in positions.values()]
    for heading in others:
        missing = (key for key, name in known.items() if name not in positions and len(key) > 3)
        hint = suggestion(heading_key(heading), missing, cutoff=0.82)
        if hint:
            raise ModelError(f"{path}:{header_line}: there is no column {heading!r}{hint}")
    return Sheet(
        path,
        [line for line, _ in body],
        {name: str(header[position]) for name, position in positions.items()},
        [heading for heading in others if heading],
        {
            name: [row[i] if i < len(row) else "" for _, row in body]
            for name, i in positions.items()
        },
        decimal,
        dates,
    )
