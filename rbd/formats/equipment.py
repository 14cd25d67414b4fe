"""The columns of a parts list that say how a part is tested, replaced, supplied and paid for.

Each heading is specific, since lists often hold a "Cost" or a "Stock" that means something else.
"""

import unicodedata
from collections.abc import Mapping
from typing import Any

from rbd.errors import ModelError
from rbd.formats.sheet import Sheet
from rbd.laws.standard import Exponential
from rbd.model.fields import declared
from rbd.model.upkeep import AgeReplacement, BlockReplacement, Costs, Kijima, ProofTest, Stock

_SHARES = {
    "detected": ["diagnostic coverage"],
    "start_failure": ["start failure probability", "failure to start"],
    "dormancy": ["dormancy factor"],
    "test coverage": ["proof test coverage"],
    "partial test coverage": [],
    "kijima q": [],
}
TIMES = {
    "test offset": ["proof test offset"],
    "test duration": ["proof test duration"],
    "partial test interval": [],
    "replacement age": [],
    "replacement interval": [],
    "replacement offset": [],
    "mean planned stop": ["planned stop mean"],
    "stock lead time": ["stock mean lead time", "mean stock lead time"],
}
_COSTS: dict[str, list[str]] = {
    "failure cost": [],
    "planned cost": [],
    "test cost": ["proof test cost"],
}
# Each column, with its synonyms.
COLUMNS: dict[str, list[str]] = {
    **_SHARES,
    **TIMES,
    **_COSTS,
    "output capacity": ["flow capacity"],
    "stock name": [],
    "stock count": [],
    "kijima kind": ["kijima type"],
}
UNITLESS = [name for name in COLUMNS if name not in TIMES]
# The column of each field of a record.
_TEST = {
    "interval": "test_interval",
    **{k: f"test {k}" for k in ("coverage", "offset", "duration")},
}
_PARTIAL_TEST = {"interval": "partial test interval", "coverage": "partial test coverage"}
_BY_AGE = {"age": "replacement age", "duration": "mean planned stop"}
_BY_CALENDAR = {
    "interval": "replacement interval",
    "offset": "replacement offset",
    "duration": "mean planned stop",
}
_STOCK = {"name": "stock name", "count": "stock count", "lead_time": "stock lead time"}
_MEANS = ("mean planned stop", "stock lead time")
_NO_STOCK = ("-", "–", "—", "n/a", "none")


def read_columns(sheet: Sheet) -> dict[str, list[Any]]:
    """All but the times, which have a unit."""
    columns: dict[str, list[Any]] = {
        name: _stock_names(sheet, name) if name == "stock name" else sheet.numbers(name)
        for name in UNITLESS
        if name in sheet
    }
    costs = [name for name in columns if name in _COSTS]
    if len({sheet.unit(name) for name in costs} - {"", "-"}) > 1:
        raise ModelError(
            f"{sheet.path}: the units of {[sheet.headings[name] for name in costs]} are not "
            "converted; give all costs in one currency"
        )
    return columns


def _stock_names(sheet: Sheet, column: str) -> list[str | None]:
    """One name is one stock, so a slip in typing it would double the spares in silence."""
    names: list[str | None] = []
    spellings: dict[str, str] = {}
    for row, text in enumerate(sheet.texts(column)):
        if text is None or text.casefold() in _NO_STOCK:
            names.append(None)
            continue
        name = unicodedata.normalize("NFC", text)
        folded = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if (first := spellings.setdefault(folded, name)) != name:
            raise sheet.error(
                row, f"the stocks {first!r} and {name!r} look like one; spell them alike or apart"
            )
        names.append(name)
    return names


def fields_of(cells: Mapping[str, Any]) -> dict[str, Any]:
    """A component's keywords, from the cells of its row that are not blank."""
    left = dict(cells)
    for column in (column for column in _MEANS if left.get(column, 0) > 0):
        left[column] = Exponential(mean=left[column])

    def record(cls: type, columns: Mapping[str, str], also_needed: str = "") -> Any:
        values = {key: left.pop(column) for key, column in columns.items() if column in left}
        for key, field in declared(cls).items() if values else ():
            if (field.is_required or key == also_needed) and key not in values:
                given = columns[next(iter(values))].replace("_", " ")
                raise ModelError(f"a {given!r} needs a {columns[key].replace('_', ' ')!r}")
        return cls(**values) if values else None

    fields: dict[str, Any] = {}
    if left.keys() & {*_TEST.values(), *_PARTIAL_TEST.values()} - {"test_interval"}:
        tests = record(ProofTest, _PARTIAL_TEST, "coverage"), record(ProofTest, _TEST)
        fields["tests"] = [test for test in tests if test]
    by_calendar = left.keys() & {"replacement interval", "replacement offset"}
    if by_calendar and "replacement age" in left:
        raise ModelError("it is replaced either by age or by the calendar, but not by both")
    fields["maintenance"] = (
        record(BlockReplacement, _BY_CALENDAR) if by_calendar else record(AgeReplacement, _BY_AGE)
    )
    fields["imperfect"] = record(Kijima, {key: f"kijima {key}" for key in declared(Kijima)})
    fields["spares"] = record(Stock, _STOCK)
    fields["costs"] = record(Costs, {key: f"{key} cost" for key in declared(Costs)})
    fields["capacity"] = left.pop("output capacity", None)
    return fields | left
