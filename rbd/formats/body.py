"""The rows below a header: which are data, which are remarks, and which are in doubt."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from rbd.errors import ModelError
from rbd.formats import cells
from rbd.formats.header import Header
from rbd.formats.headings import Column, Vocabulary
from rbd.formats.rows import Grid, Row, as_text
from rbd.formats.words import REMARKS, SIGNATURES, STATISTICS, TOTALS, heading_key

_SAMPLE = 200  # so many rows show what a column holds
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}")
_LABELS = REMARKS | SIGNATURES
_SURE_AT_THE_END = STATISTICS - {"min", "max", "sd", "media"}  # which may be names


@dataclass
class Body:
    data: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)


def is_numeric(cell: object) -> bool:
    """Whether it is a number, or as good as one: ``5 years``, ``>7000``, ``#DIV/0!``."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool) and not cells.is_date(cell)
    if cells.is_number(cell) or isinstance(cell, cells.Uncalculated) or cells.is_error(cell):
        return True
    number, rest = cells.split_quantity(cell.lstrip("<>≤≥~≈= "))
    return cells.is_number(number) and len(rest.split()) < 4 and not cells.is_date(cell)


def plain_body(grid: Grid, header: Header) -> Body:
    """Every row but those that repeat the header, and comments."""
    heads, rows = grid.rows[header.start : header.end], grid.rows[header.end :]
    rows = [row for row in rows if not any(_is_repeat(row, head) for head in heads)]
    return Body([row for row in rows if not _is_comment(row, header)])


def _is_repeat(row: Row, header: Row) -> bool:
    return row.cells[0] == header.cells[0] and row.filled() == header.filled()


def _is_comment(row: Row, header: Header) -> bool:
    is_alone = str(row.cells[0]).startswith("#") and not cells.is_error(row.cells[0])
    return is_alone and len(row.filled()) == 1 < sum(bool(c.heading) for c in header.columns)


def _is_like_a_header(row: Row, vocabulary: Vocabulary) -> bool:
    meanings = [vocabulary.meaning(as_text(cell)) for _, cell in row.filled()]
    return sum(bool(m and m.name) for m in meanings) > max(1, len(meanings) / 2)


def refuse_earlier_table(grid: Grid, header: Header, vocabulary: Vocabulary, path: str) -> None:
    """Above the header there may be a title, but not a header with rows of its own."""
    for row, below in itertools.pairwise(grid.rows[: header.start]):
        is_data = [cells.is_number(cell) for _, cell in below.filled()]
        if (_is_like_a_header(row, vocabulary) and re.search(r"\d", below.text())) or (
            vocabulary.strict and len(is_data) > 1 and all(is_data) and below.line == row.line + 1
        ):
            start = grid.rows[header.start].line
            raise ModelError(
                f"{path}:{start}: a second table begins here, after the one on line {row.line}; "
                "make them one, or leave the first out with "
                f'--ignore "lines {row.line}-{start - 1}"'
            )


class Sorter:
    """``names`` are those of a register, whose rows are looked up by name and never pooled."""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        vocabulary: Vocabulary,
        path: str,
        names: Collection[str] | None = None,
    ) -> None:
        self._grid, self._header, self._vocabulary = grid, header, vocabulary
        self._path, self._names = path, names
        self._rows = grid.rows[header.end :]
        self._read = [column for column in header.columns if column.name]
        self._numeric = [c.position for c in self._read if self._holds_numbers(c)]
        self._identifying = [c.position for c in self._read if c.name in vocabulary.identifying]
        self._words: dict[int, Counter[object]] = {}

    def _holds_numbers(self, column: Column) -> bool:
        return any(_is_datum(row.at(column.position)) for row in self._rows[:_SAMPLE])

    def body(self) -> Body:
        body = Body()
        heads = self._grid.rows[self._header.start : self._header.end]
        previous = heads[-1].line if heads else 0
        is_apart = False  # something else has come since the last row of data
        objection = None  # to any more data
        for row in self._rows:
            is_after_gap = row.line > previous + 1 and row.line > previous + 1 + _breaks(row)
            is_apart, previous = is_apart or is_after_gap, row.line
            may_pool = bool(body.data) and self._names is None
            if any(_is_repeat(row, head) for head in heads):
                if is_apart and may_pool:
                    raise self._second_table(row, is_alike=True)
                continue
            is_named = self._is_named(row)
            if not is_named and (word := self._total_word(row)):
                if word not in TOTALS and not is_apart:
                    doubt = self._refusal(row, "may be a figure worked out from the others")
                    if word not in _SURE_AT_THE_END and self._is_like(row, body.data):
                        raise doubt
                    objection = objection or doubt
                body.totals.append(row)
            elif not is_named and self._is_remark(row, is_apart and bool(body.data)):
                is_title = may_pool and is_after_gap and not self._has_label(row)
                if is_title or (may_pool and len(row.filled()) > 1 and self._is_wordy(row)):
                    objection = objection or self._second_table(row, is_alike=is_title)
                body.remarks.append(row)
            elif objection and self._names is None:
                raise objection
            else:
                body.data.append(row)
            is_apart = not body.data or body.data[-1] is not row
        if self._names is None:
            self._refuse_bare_total(body.data)
        return body

    def _is_named(self, row: Row) -> bool:
        """Whether it is about a thing, whatever that is called."""
        texts = [as_text(row.at(position)) for position in self._identifying]
        if self._names is None:
            return bool(texts) and all(texts)
        return any(text in self._names for text in texts)

    def _total_word(self, row: Row) -> str:
        """The label of a total or a mean, which stands before the row's numbers."""
        if row.line in self._grid.summing and not any(map(cells.is_date, row.cells)):
            return "sum"
        label = next(cell for cell in row.cells if cell != "")
        if not isinstance(label, str) or not label[0].isalpha():
            return ""
        key = heading_key(label)
        first, _, rest = key.partition(" ")
        if key in TOTALS or (key in STATISTICS and not any(map(cells.is_date, row.cells))):
            return key
        is_of_column = first in STATISTICS and self._vocabulary.meaning(rest)
        if (first in TOTALS or is_of_column) and not any(map(cells.is_date, row.cells)):
            return first if label.endswith(":") else key
        return ""

    @staticmethod
    def _is_like(row: Row, data: list[Row]) -> bool:
        """Whether it fills the same columns as the last row of data."""
        return not data or dict(row.filled()).keys() == dict(data[-1].filled()).keys()

    def _has_label(self, row: Row) -> bool:
        text = as_text(row.filled()[0][1])
        key = heading_key(text.partition(":")[0])
        is_signed = key.partition(" ")[0] in SIGNATURES
        return text.endswith(":") or key in _LABELS or is_signed or _is_comment(row, self._header)

    def _is_wordy(self, row: Row) -> bool:
        """Whether it has words, and no figure, where the rows of data have numbers."""
        texts = [as_text(row.at(position)) for position in self._numeric]
        words = [text for text in texts if not cells.is_blank(text) and not cells.is_nil(text)]
        return (
            bool(words)
            and not re.search(r"\d", _DATE.sub("", " ".join(words)))
            and not self._has_label(row)
        )

    def _is_remark(self, row: Row, is_apart: bool) -> bool:
        if any(_is_datum(row.at(position)) for position in self._numeric):
            first = next(cell for cell in row.cells if cell != "")
            if not (isinstance(first, str) and first[0].isalpha() and self._has_label(row)):
                return False
            has_number = any(is_numeric(row.at(position)) for position in self._numeric)
            if has_number and first.endswith(":"):
                raise self._refusal(row, "has a label, and a number in a column that is read")
            return not has_number
        if _is_like_a_header(row, self._vocabulary):
            raise self._second_table(row, is_alike=False)
        if self._has_label(row):
            return True
        (position, cell), *more = row.filled()
        if more:
            return is_apart and self._is_wordy(row)
        return self._is_lone_remark(position, as_text(cell))

    def _is_lone_remark(self, position: int, text: str) -> bool:
        """A row of one cell is a remark unless it could be a value that is badly written."""
        if all(column.position != position for column in self._read):
            return not cells.is_number(text) or position == 0
        if cells.is_error(text) or cells.is_blank(text) or cells.is_nil(text):
            return False
        if position in self._numeric:
            has_digits = re.search(r"\d", _DATE.sub("", text))
            if len(self._read) == 1:
                return text[0] in "#*" or (not has_digits and len(text.split()) > 2)
            return not has_digits or len(re.findall(r"[^\W\d_]{2,}", text)) > 1 or text[0].isalpha()
        if position not in self._words:
            self._words[position] = Counter(row.at(position) for row in self._rows)
        return len(self._read) > 1 and self._words[position][text] < 2

    def _refuse_bare_total(self, rows: list[Row]) -> None:
        """A last row with no label, which is set apart or sparse, and adds up its column."""
        if len(rows) < 3:
            return
        *above, last = rows
        is_apart = last.line > above[-1].line + 1
        if len(last.filled()) < min(len(row.filled()) for row in above):
            # The age of an inspection comes again and again, and a total does not.
            seen = {cell for row in above for cell in row.cells}
            is_apart |= any(cell not in seen for _, cell in last.filled())
        if not is_apart and len(self._read) > 1:
            return
        is_worded = any(
            last.at(c.position) != "" and not cells.is_number(last.at(c.position))
            for c in self._read
        )
        columns = [[row.at(p) for row in rows] for p in self._numeric if last.at(p) != ""]
        if columns and not is_worded and all(_ends_in_sum(c, is_apart) for c in columns):
            raise self._refusal(last, "is the sum of those above it")

    def _refusal(self, row: Row, reason: str) -> ModelError:
        return ModelError(
            f"{self._path}:{row.line}: the row {row.text()[:60]!r} {reason}; leave it out with "
            f'--ignore "line {row.line}", or if it is data, write it like the others and higher up'
        )

    def _second_table(self, row: Row, is_alike: bool) -> ModelError:
        join = f', or say --ignore "line {row.line}" if it only continues the first'
        return ModelError(
            f"{self._path}:{row.line}: a second table begins here; give each a file of its own, "
            f'or leave it out with --ignore "lines {row.line}-{self._rows[-1].line}"'
            + (join if is_alike else "")
        )


def _ends_in_sum(column: list[object], is_apart: bool) -> bool:
    for mark in ".,":
        try:
            *values, total = (cells.parse_number(as_text(cell) or "0", mark) for cell in column)
        except ValueError:
            return False
        # 100, 200, 300 and 600 are as likely to be four values.
        is_telling = is_apart or (len(values) > 2 and len(f"{total:.0f}".strip("0")) > 2)
        if is_telling and sum(map(bool, values)) > 1 and math.isclose(sum(values), total):
            return True
    return False


def _breaks(row: Row) -> int:
    """A row of a text file is known by its last line."""
    return row.text().count("\n")


def _is_datum(cell: object) -> bool:
    return cell != "" and (is_numeric(cell) or cells.is_date(cell))
