"""A file as rows of cells: text in each dialect that it might be in, or a workbook's sheets."""

import csv
import io
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from rbd.errors import ModelError, RbdError, suggestion
from rbd.formats.text import too_large
from rbd.limit import current_limits
from rbd.support.files import StrPath

Rows = list[tuple[int, list[Any]]]  # each with its line


def check_quotes(text: str, delimiter: str, path: StrPath) -> None:
    """A quote that is never closed would swallow the rows after it."""
    lines = io.StringIO(text).readlines()
    read = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader, start = read(lines), 0
    for _ in reader:
        if reader.line_num > start + 1:
            try:
                list(read(lines[start : reader.line_num], strict=True))
            except csv.Error:
                raise ModelError(
                    f"{path}:{start + 1}: a quotation mark is opened and not closed"
                ) from None
        start = reader.line_num


def _tidy(rows: Iterator[tuple[int, Sequence[Any]]]) -> Rows:
    """Cells stripped, and blank rows and the blank ends of rows dropped."""
    tidy = []
    for line, raw in rows:
        row = [
            "" if c is None else c.strip().strip("\u200b\ufeff") if isinstance(c, str) else c
            for c in raw
        ]
        while row and row[-1] == "":
            row.pop()
        if row:
            tidy.append((line, row))
    return tidy


def dialects(text: str) -> dict[str, Rows]:
    readings = {}
    for delimiter in "\t;,|":
        if delimiter in text or delimiter == "|":
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            try:
                readings[delimiter] = _tidy((reader.line_num, row) for row in reader)
            except csv.Error:
                continue
    return readings


def worksheets(data: bytes, path: StrPath, wanted: str | None) -> dict[str, Rows]:
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > current_limits().file_bytes:
            raise too_large(path)
        books = [openpyxl.load_workbook(io.BytesIO(data), True, data_only=d) for d in (True, False)]
        names = [page.title for page in books[0].worksheets]
        if wanted is not None and wanted not in names:
            raise ModelError(f"{path} has no sheet {wanted!r}{suggestion(wanted, names)}")
        return {name: _tidy(_cells(books, name, path)) for name in ([wanted] if wanted else names)}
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
