"""Components from a parts list: a row for each, with the names and parameters of its laws."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from rbd.errors import ModelError
from rbd.formats.tables import Sheet, read_table
from rbd.laws.base import Law
from rbd.laws.registry import law_class, law_names
from rbd.model.blocks import Component

OPTIONS = ("encoding", "decimal", "sheet")
_SYNONYMS = {
    "name": ["component", "part", "nazwa", "имя", "наименование"],
    "life": ["law", "life law"],
    "repair": ["repair law"],
    "rate": ["failure rate"],
    "mean": ["mttf"],
    "repair mean": ["mttr"],
}


def read_parts(
    path: Path, laws: Mapping[str, Law | None], options: Mapping[str, str]
) -> Iterator[tuple[str, str, Component | ModelError]]:
    """Each row's name, its file and line, and its component or what is wrong with it."""
    parameters = dict.fromkeys(p for law in law_names() for p in law_class(law).parameter_names())
    numeric = ["test_interval", "age", *parameters, *(f"repair {name}" for name in parameters)]
    columns = {
        name: _SYNONYMS.get(name, []) for name in ("name", "life", "repair", "state", *numeric)
    }
    sheet = read_table(path, columns, **options)
    if "name" not in sheet:
        raise ModelError(f"{path}: a parts list needs a column 'name'")
    _refuse_scaled_units(sheet, numeric)
    numbers = {column: sheet.numbers(column) for column in numeric if column in sheet}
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
            interval, age = given.pop("test_interval", None), given.pop("age", 0.0)
            part = Component(
                name,
                _law(life, given, laws),
                _law(repair, of_repair, laws) if repair or of_repair else None,
                test_interval=interval,
                age=age,
                state=state and state.casefold(),
            )
        except ModelError as error:
            part = ModelError(f"part {name!r}: {error}")
        yield name, f"{path}:{sheet.lines[row]}", part


def _law(name: str | None, parameters: dict[str, float], laws: Mapping[str, Law | None]) -> Law:
    if name in laws and name and not parameters and (law := laws[name]):
        return law
    if name is None and parameters.keys() not in ({"rate"}, {"mean"}):
        raise ModelError(
            "the law is not named; only a rate or a mean alone implies the exponential"
        )
    return law_class(name or "exponential")(**parameters)


def _refuse_scaled_units(sheet: Sheet, numeric: list[str]) -> None:
    """A unit in a heading is not converted, so one that scales the numbers must not pass."""
    for column, heading in sheet.headings.items():
        unit = heading.casefold().partition("(")[2] or heading.casefold().partition("[")[2]
        if column in numeric and any(
            mark in unit for mark in ("10", "e-", "e6", "fit", "%", "mill")
        ):
            raise ModelError(
                f"{sheet.path}: the unit of column {heading!r} is not converted; "
                "give plain values in the model's unit"
            )
