"""What every result can do: print as a table, and convert to plain data."""

import csv
import dataclasses
import datetime
import html
import io
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rbd.errors import UnsupportedError
from rbd.support.files import StrPath, write_atomically

V = TypeVar("V")


class Table(NamedTuple):
    """Column headings and rows, which print as aligned text.

    Parameters
    ----------
    columns : sequence of str
        The headings.
    rows : sequence of sequence
        The cells of each row: text, numbers or None. Floats print to six digits, and None as a
        dash.

    Examples
    --------
    >>> import rbd
    >>> print(rbd.Table(["part", "rate"], [["pump", 0.001], ["valve", None]]))
    part   rate
    -----  -----
    pump   0.001
    valve  -
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def __str__(self) -> str:
        lines = [[cell_text(cell) for cell in row] for row in (self.columns, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


class Result(ABC):
    """The base class of results, which print as a table, show in Jupyter and convert to data.

    A subclass needs to give only ``table``.

    Examples
    --------
    >>> import rbd
    >>> class Stoppages(rbd.Result):
    ...     def table(self) -> rbd.Table:
    ...         return rbd.Table(["year", "stops"], [[1, 4], [2, 7]])
    >>> Stoppages().to_dict()
    {'year': [1, 2], 'stops': [4, 7]}
    """

    @abstractmethod
    def table(self) -> Table:
        """Give the figures as columns and rows.

        Returns
        -------
        Table
            The table that the result prints as.

        Examples
        --------
        >>> import rbd
        >>> steady = rbd.SteadyState.of(up=0.75, down=0.25, frequency=0.125)
        >>> steady.table().rows[0]
        ('availability', 0.75)
        """

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as data that strict JSON can hold.

        Returns
        -------
        dict
            Plain lists, numbers and text. An infinity becomes ``"inf"``, and an undefined figure
            None.

        Examples
        --------
        >>> import rbd
        >>> steady = rbd.SteadyState.of(up=0.75, down=0.25, frequency=0.125)
        >>> steady.to_dict()["mean_up_time"]
        6.0
        """
        data: dict[str, Any] = plain(self._data())
        return data

    def to_csv(self, path: StrPath | None = None) -> str:
        """Give the table as CSV, and write it to a file if asked to.

        Text that a spreadsheet would run as a formula gets a leading apostrophe.

        Parameters
        ----------
        path
            The file to write, in UTF-8 with the byte-order mark that Excel needs. By default none
            is written.

        Returns
        -------
        str
            The CSV text.

        Examples
        --------
        >>> import rbd
        >>> steady = rbd.SteadyState.of(up=0.75, down=0.25, frequency=0.125)
        >>> steady.to_csv().splitlines()[:2]
        ['steady state,value', 'availability,0.75']
        """
        columns, rows = self.table()
        stream = io.StringIO()
        csv.writer(stream).writerows([_csv_cell(cell) for cell in row] for row in (columns, *rows))
        if path is not None:
            # Without the byte-order mark, Excel misreads Polish and Russian names.
            write_atomically(path, stream.getvalue().encode("utf-8-sig"))
        return stream.getvalue()

    def to_pandas(self) -> Any:
        """Give the table as a pandas DataFrame.

        Returns
        -------
        pandas.DataFrame
            The columns and rows of ``table``.

        Raises
        ------
        UnsupportedError
            If pandas is missing. It is not installed with rbd.

        Examples
        --------
        >>> import rbd
        >>> steady = rbd.SteadyState.of(up=0.75, down=0.25, frequency=0.125)
        >>> steady.to_pandas().shape
        (5, 2)
        """
        try:
            import pandas
        except ImportError:
            raise UnsupportedError("to_pandas() needs pandas: pip install pandas") from None
        columns, rows = self.table()
        return pandas.DataFrame(list(rows), columns=list(columns))

    def _data(self) -> Mapping[str, Any]:
        if dataclasses.is_dataclass(self):
            names = [field.name for field in dataclasses.fields(self)]
            return {name: getattr(self, name) for name in names if not name.startswith("_")}
        columns, rows = self.table()
        return {column: [row[i] for row in rows] for i, column in enumerate(columns)}

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        def line(tag: str, row: Sequence[Any]) -> str:
            cells = "".join(f"<{tag}>{html.escape(cell_text(cell))}</{tag}>" for cell in row)
            return f"<tr>{cells}</tr>"

        columns, rows = self.table()
        body = "".join(line("td", row) for row in rows)
        return f"<table><thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class ByName(Result, Mapping[str, V]):
    """A figure for each name, in order. It is a mapping that prints as a table."""

    _values: dict[str, V]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)

    def _data(self) -> Mapping[str, Any]:
        return self._values


def cell_text(value: object) -> str:
    """A figure to six digits. One just short of 1 keeps enough digits not to read as 1."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if not isinstance(value, float):
        return str(value)
    if 0.99 < value < 1 - 1e-14:
        return f"{value:.{min(16, 3 - math.floor(math.log10(1 - value)))}f}".rstrip("0")
    return f"{value:.6g}"


def plain(value: Any) -> Any:
    """A value made of JSON's types alone, with no NaN or infinity."""
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(plain(item) for item in value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return str(value)


def _csv_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return plain(value)
