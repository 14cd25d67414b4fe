"""The one reader of tables: CSV in any dialect, and Excel workbooks."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from rbd.errors import ModelError, RbdError, suggestion
from rbd.files import StrPath
from rbd.formats import cells
from rbd.formats.text import decode, read_bytes, too_large
from rbd.limit import current_limits

T = TypeVar("T")
_Rows = list[tuple[int, list[Any]]]  # each with its line
_TITLE_ROWS = 40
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

    def texts(self, column: str) -> list[str | None]:
        found = self._cells.get(column, [""] * len(self))
        return [str(cell).removesuffix(".0" * isinstance(cell, float)) or None for cell in found]

    def numbers(self, column: str) -> list[float | None]:
        def parse(cell: Any) -> float:
            is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
            return float(cell) if is_number else cells.parse_number(str(cell), self._decimal)

        return self._parsed(column, parse, "say which with the decimal option, '.' or ','")

    def dates(self, column: str) -> list[datetime.date | None]:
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
    readings = (
        _worksheets(data, path, sheet) if is_workbook else _dialects(decode(data, path, encoding))
    )
    scores = {key: _header(rows, known) for key, rows in readings.items()}
    best = max(scores, key=lambda key: scores[key][:2], default="")
    if not scores or not scores[best][0]:
        raise ModelError(f"{path}: no header was found; it needs columns from {', '.join(columns)}")
    rivals = [key for key in scores if scores[key][0] == scores[best][0]]
    if is_workbook and len(rivals) > 1:
        raise ModelError(f"{path}: the sheets {rivals} all fit; choose one with the sheet option")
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
    without_unit = re.sub(r"[(\[].*[)\]]|, .*", "", str(heading))
    return known.get(heading_key(heading)) or known.get(heading_key(without_unit))


def _usual_decimal(rows: _Rows, delimiter: str) -> str | None:
    """A point is a decimal point, unless semicolons or commas in numbers hint at another locale."""
    commas = any(re.fullmatch(r"[\d.]*\d,\d+", str(cell)) for _, row in rows for cell in row)
    return None if delimiter == ";" or commas else "."


def _header(rows: _Rows, known: Mapping[str, str]) -> tuple[int, int, int]:
    """How many known headings the best row has, how many cells, and where it is."""
    found = [{_column(cell, known) for cell in row} - {None} for _, row in rows[:_TITLE_ROWS]]
    best = max(range(len(found)), key=lambda i: (len(found[i]), i), default=None)
    if best is None:
        return 0, 0, 0
    first = found.index(found[best])
    return len(found[first]), len(rows[first][1]), first


def _sheet(
    path: str, rows: _Rows, known: Mapping[str, str], decimal: str | None, dates: str | None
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
    body = [(line, row) for line, row in body if row != header and not _is_comment(row)]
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


def _is_comment(row: list[Any]) -> bool:
    return str(row[0]).startswith("# ")


def _tidy(rows: Iterator[tuple[int, Sequence[Any]]]) -> _Rows:
    """Cells stripped, and blank rows and the blank ends of rows dropped."""
    tidy = []
    for line, raw in rows:
        row = [
            "" if c is None else c.strip().strip("\u200b\ufeff") if isinstance(c, str) else c
            for c in raw
        ]
        while row and row[-1] == "":
            row.pop()
        tidy += [(line, row)] * bool(row)
    return tidy


def _dialects(text: str) -> dict[str, _Rows]:
    readings = {}
    for delimiter in "\t;,|":
        if delimiter in text or delimiter == "|":
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            try:
                readings[delimiter] = _tidy((reader.line_num, row) for row in reader)
            except csv.Error:
                continue
    return readings


def _worksheets(data: bytes, path: StrPath, wanted: str | None) -> dict[str, _Rows]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > current_limits().file_bytes
        ):
            raise too_large(path)
        with warnings.catch_warnings(action="ignore"):
            books = [
                openpyxl.load_workbook(io.BytesIO(data), True, data_only=d) for d in (True, False)
            ]
            names = [page.title for page in books[0].worksheets]
            if wanted is not None and wanted not in names:
                raise ModelError(f"{path} has no sheet {wanted!r}{suggestion(wanted, names)}")
            return {
                name: _tidy(_cells(books, name, path)) for name in ([wanted] if wanted else names)
            }
    except RbdError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip and XML parsing through
        raise ModelError(f"{path} cannot be read as an .xlsx workbook: {error}") from None


def _cells(books: list[Any], name: str, path: StrPath) -> Iterator[tuple[int, Sequence[Any]]]:
    """A formula that was never calculated is kept as text, so that it cannot pass as blank."""
    pages, count = [book[name] for book in books], 0
    for page in pages:
        page.reset_dimensions()
    for line, (values, typed) in enumerate(zip(*(page.values for page in pages), strict=True), 1):
        count += 1 + len(values)
        if count > current_limits().file_bytes // 4:
            raise too_large(path)
        yield line, [t if value is None else value for value, t in zip(values, typed, strict=True)]
