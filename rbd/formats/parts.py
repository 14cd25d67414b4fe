"""Components from a parts list: a row for each, with the names and parameters of its laws."""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rbd.errors import ModelError, ModelWarning
from rbd.formats.tables import Sheet, read_table
from rbd.laws.base import Law
from rbd.laws.registry import law_class, law_names
from rbd.model.behaviour import Behaviour
from rbd.model.blocks import Component
from rbd.model.fields import declared

OPTIONS = ("encoding", "decimal", "sheet")
_SYNONYMS = {
    "name": ["component", "part", "nazwa", "имя", "наименование"],
    "life": ["law", "life law"],
    "repair": ["repair law"],
    "rate": ["failure rate"],
    "mean": ["mttf"],
    "repair mean": ["mttr", "repair time", "mean repair time"],
    "test_interval": ["proof test interval"],
    "state": ["status"],
}
_NUMBERS = [name for name, field in declared(Behaviour).items() if field.kind in (int, float)]
_LOCATION = "weibull location"  # a bare "Location" is far more often a place in the plant
_UNIT_NAMES = (
    ("h", "hr", "hrs", "hour", "hours", "godz", "ч", "час"),
    ("d", "day", "days", "dni"),
    ("y", "yr", "a", "year", "years"),
    ("cycle", "cycles"),
)


def read_parts(
    path: Path, laws: Mapping[str, Law | None], unit: str | None, options: Mapping[str, str]
) -> Iterator[tuple[str, str, Component | ModelError]]:
    """Each row's name, its file and line, and its component or what is wrong with it."""
    parameters = dict.fromkeys(p for law in law_names() for p in law_class(law).parameter_names())
    del parameters["location"]
    numeric = [_LOCATION, *_NUMBERS, *parameters, *(f"repair {name}" for name in parameters)]
    columns = {
        name: _SYNONYMS.get(name, []) for name in ("name", "life", "repair", "state", *numeric)
    }
    sheet = read_table(path, columns, **options)
    if "name" not in sheet:
        raise ModelError(f"{path}: a parts list needs a column 'name'")
    _check_units(sheet, numeric, unit)
    if sheet.other_headings:
        warnings.warn(
            f"{path}: these columns are not read: {sheet.other_headings}",
            ModelWarning,
            stacklevel=2,
        )
    numbers = {
        column.removeprefix("weibull "): sheet.numbers(column)
        for column in numeric
        if column in sheet
    }
    texts = zip(*map(sheet.texts, ("name", "life", "repair", "state")), strict=True)
    for row, (name, life, repair, state) in enumerate(texts):
        given = {
            key: value for key, values in numbers.items() if (value := values[row]) is not None
        }
        if name is None:
            raise sheet.error(row, "the part has no name")
        part: Component | ModelError
        try:
            of_repair = {
                key[7:]: given.pop(key) for key in list(given) if key.startswith("repair ")
            }
            others: dict[str, Any] = {key: given.pop(key) for key in _NUMBERS if key in given}
            others["state"] = state and state.casefold()
            part = Component(
                name,
                _law(life, given, laws),
                _law(repair, of_repair, laws) if repair or of_repair else None,
                **others,
            )
        except ModelError as error:
            part = ModelError(f"part {name!r}: {error}")
        yield name, f"{path}:{sheet.lines[row]}", part


def _law(name: str | None, parameters: dict[str, float], laws: Mapping[str, Law | None]) -> Law:
    if name and not parameters and (law := laws.get(name)):
        return law
    if name is None and parameters.keys() not in ({"rate"}, {"mean"}):
        raise ModelError(
            "the law is not named; only a rate or a mean alone implies the exponential"
        )
    return law_class(name or "exponential")(**parameters)


def _check_units(sheet: Sheet, numeric: list[str], model_unit: str | None) -> None:
    """A unit in a heading is not converted, so it must be the model's own."""

    def usual(name: str) -> str:
        return next((names[0] for names in _UNIT_NAMES if name in names), name)

    wanted = model_unit and usual(model_unit.casefold())
    for column in (name for name in numeric if name in sheet and sheet.unit(name) not in ("", "-")):
        unit = usual(re.sub(r"^(1?\s*/|per)\s*|\s*(\^?-1|⁻¹)$", "", sheet.unit(column)))
        wanted = wanted or (unit if any(unit in names for names in _UNIT_NAMES) else None)
        if unit != wanted:
            raise ModelError(
                f"{sheet.path}: the unit of column {sheet.headings[column]!r} is not converted; "
                f"give plain values in the model's unit{f', {wanted}' if wanted else ''}"
            )
