"""A table of lives: the age of each unit at its failure, or when it was last known to work."""

import warnings

from rbd.errors import ModelError, ModelWarning
from rbd.formats.tables import Sheet, heading_key, read_table
from rbd.support.files import StrPath

_COLUMNS = {
    "time": [
        "age",
        "life",
        "lifetime",
        "hours",
        "cycles",
        "days",
        "ttf",
        "time to failure",
        "czas",
        "godziny",
        "время",
        "наработка",
    ],
    "status": ["state", "outcome", "result", "type", "stan", "статус", "состояние"],
    "failed": ["failure", "event", "observed", "uszkodzenie", "отказ"],
    "censored": ["suspended", "suspension", "right censored"],
    "count": ["n", "units", "quantity", "qty", "liczba", "количество"],
}
_FAILED = {
    "f",
    "failed",
    "failure",
    "fail",
    "broken",
    "uszkodzony",
    "uszkodzenie",
    "awaria",
    "отказ",
}
_SUSPENDED = {
    "s",
    "c",
    "suspended",
    "suspension",
    "censored",
    "running",
    "working",
    "survived",
    "ok",
    "sprawny",
    "исправен",
}
_YES, _NO = {"1", "yes", "y", "true", "tak", "да"}, {"0", "no", "n", "false", "nie", "нет"}
_MOST_UNITS = 1_000_000


def read_lives(
    path: StrPath, encoding: str | None, decimal: str | None, sheet: str | None
) -> tuple[list[float], list[float]]:
    """The failures and the suspensions."""
    table = read_table(path, _COLUMNS, encoding=encoding, decimal=decimal, sheet=sheet)
    marks = [column for column in ("status", "failed", "censored") if column in table]
    if "time" not in table or len(marks) > 1:
        raise ModelError(
            f"{path}: it needs a column 'time', and at most one of status, failed and censored"
        )
    lives: dict[bool, list[float]] = {True: [], False: []}
    texts = table.texts(marks[0]) if marks else ["failed"] * len(table)
    for row, (time, count, text) in enumerate(
        zip(table.numbers("time"), table.numbers("count"), texts, strict=True)
    ):
        has_failed = _has_failed(table, row, marks[0] if marks else "status", text)
        if time is None or time < 0 or (has_failed and not time):
            raise table.error(row, "the time must be a number above 0")
        count = 1 if count is None else count
        if count % 1 or not 0 <= count <= _MOST_UNITS - len(lives[has_failed]):
            raise table.error(
                row, f"the count must be a whole number, with at most {_MOST_UNITS:,} in all"
            )
        lives[has_failed] += [time] * int(count)
    if table.other_headings:
        assumed = "" if marks else "; with no column 'status', every row counts as a failure"
        warnings.warn(
            f"{path}: these columns are not read: {table.other_headings}{assumed}",
            ModelWarning,
            stacklevel=2,
        )
    return lives[True], lives[False]


def _has_failed(table: Sheet, row: int, column: str, text: str | None) -> bool:
    word = heading_key(text or "")
    if word in _FAILED | _SUSPENDED:
        return word in _FAILED
    if word in _YES | _NO and column != "status":
        return (word in _YES) == (column == "failed")
    if word in _YES | _NO:
        raise table.error(
            row,
            f"a status of {text!r} could mean either; head the column 'failed' or 'censored', "
            "or write F and S",
        )
    raise table.error(
        row,
        f"in column {table.headings[column]!r}, "
        f"{text or ''!r} is neither F (failed) nor S (suspended)",
    )
