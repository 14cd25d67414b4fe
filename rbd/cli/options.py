"""The options that commands share, and the model that they describe."""

import contextlib
import inspect
import json
import math
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import typer

from rbd.errors import ModelError, suggestion
from rbd.formats.cells import AmbiguousError, parse_lone_number
from rbd.formats.quantities import has_unit, in_model_unit
from rbd.formats.suffixes import load
from rbd.missions.mission import Mission
from rbd.model.fields import declared
from rbd.model.rules import Policy
from rbd.results import Result
from rbd.studies.parameters import with_parameters
from rbd.support import checks
from rbd.support.advice import AS_A_NETWORK
from rbd.system import System


class TimeWithUnit(float):
    """It is no number until ``in_unit`` has converted its text, so it cannot pass for one."""

    text: str

    def __new__(cls, text: str) -> Self:
        time = super().__new__(cls, math.nan)
        time.text = text
        return time


def typed_time(text: str) -> float:
    """For an option that takes a time, such as ``8760`` or ``5 years``."""
    with contextlib.suppress(ValueError):
        return float(text)
    if not has_unit("time", text):
        raise typer.BadParameter(f"{text!r} is not a time, such as 8760 or '5 years'")
    return TimeWithUnit(text)


Subject = TypeVar("Subject", System, System | Mission)
Texts = list[str] | None
Model = Annotated[
    list[str],
    typer.Argument(
        metavar="MODEL...",
        help="A file, a name from 'rbd list', or the several Open-PSA files of one model.",
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]
Settings = Annotated[
    Texts,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a keyword of a ready-made model, or any parameter, such as "
        "A1.life.rate=1e-3 or A1.repair.mean='2 days'.",
    ),
]
At = Annotated[
    list[float] | None,
    typer.Option(
        metavar="T",
        parser=typed_time,
        help="A time, such as 8760 or '5 years'; repeat it for more. The default spans the life.",
    ),
]
Failed = Annotated[
    Texts,
    typer.Option(metavar="PART", help="A part known to have failed, such as 'strand[3]/wire[2]'."),
]
Working = Annotated[Texts, typer.Option(metavar="PART", help="A part that is held working.")]
Ages = Annotated[
    Texts,
    typer.Option("--age", metavar="[PART=]AGE", help="The age of a part, or of all the others."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Exact = Annotated[
    bool, typer.Option("--exact", help="Never simulate: wait for an exact figure, or leave it out.")
]
Unfold = Annotated[bool, typer.Option("--unfold", help="Draw every copy.")]
Encoding = Annotated[str | None, typer.Option(help="Of a file that is not UTF-8, such as cp1250.")]
Column = Annotated[
    Texts,
    typer.Option(
        metavar="HEADING=MEANING",
        help=(
            "What a column means, such as 'Laufzeit=time (days)'. Name it by its letter if need be."
        ),
    ),
]
Ignore = Annotated[
    Texts,
    typer.Option(metavar="HEADING", help="A column to leave out, or rows such as 'lines 9-12'."),
]
Top = Annotated[
    str | None, typer.Option(metavar="GATE", help="The top gate of a fault tree that has several.")
]


def ready_made() -> dict[str, EntryPoint]:
    return {plugin.name: plugin for plugin in sorted(entry_points(group="rbd.models"))}


def keywords(builder: Callable[..., System]) -> dict[str, Any]:
    return {
        name: parameter.default for name, parameter in inspect.signature(builder).parameters.items()
    }


def open_model(
    names: list[str], settings: Texts = None, encoding: str | None = None, top: str | None = None
) -> System:
    if isinstance(found := open_any(names, settings, encoding, top), Mission):
        raise ModelError(
            f"{names[0]} has a mission, and this command needs a system. 'rbd mission' solves a "
            "mission, and simulates it with --runs"
        )
    return found


def open_any(
    names: list[str], settings: Texts = None, encoding: str | None = None, top: str | None = None
) -> System | Mission:
    changes, known, model = assignments(settings, "--set"), ready_made(), names[0]
    if len(names) > 1 and not all(Path(name).suffix for name in names):
        raise ModelError(f"one model is needed, but there are {', '.join(map(repr, names))}")
    if model in known and len(names) == 1:
        builder = known[model].load()
        accepted = keywords(builder)
        for key in changes:
            if key not in accepted and "." not in key and key not in ("name", *declared(Policy)):
                hint = suggestion(key, accepted) or f"; it takes {', '.join(accepted)}"
                raise ModelError(f"{model} has no parameter {key!r}{hint}")
        own = {key: changes.pop(key) for key in accepted if key in changes}
        if any(has_unit(key, value) for key, value in own.items()):
            own = _settings_in_unit(own, builder().unit)
        system: System | Mission = builder(**own)
    elif Path(model).suffix.lower() == ".gml":
        raise ModelError(f"{model} is a plain graph; {AS_A_NETWORK}")
    elif Path(model).suffix.lower() in (".csv", ".xlsx"):
        raise ModelError(
            f"{model} is a table, not a model. Name a parts list under 'parts' in a model file; "
            "for a table of links, use 'rbd network'"
        )
    elif Path(model).suffix or Path(model).exists():
        system = load(names, encoding=encoding, top=top)
    else:
        hint = suggestion(model, known) or f"; there are {', '.join(known)}"
        raise ModelError(f"{model!r} is neither a file nor a ready-made model{hint}")
    changes = _settings_in_unit(changes, system.unit)
    return with_parameters(system, changes) if changes else system


def _settings_in_unit(changes: dict[str, Any], unit: str | None) -> dict[str, Any]:
    unit, converted = changes.get("unit", unit), {}
    for path, value in changes.items():
        if has_unit(key := path.rpartition(".")[2], value):
            converted[path] = _converted(key, value, unit, f"--set {path}")
    return changes | converted


def in_unit(time: Any, unit: str | None, option: str = "--at") -> Any:
    """A time from ``typed_time`` or ``assignments``, or a list or mapping of them, in ``unit``."""
    if isinstance(time, list):
        return [in_unit(each, unit, option) for each in time]
    if isinstance(time, dict):
        return {key: in_unit(each, unit, option) for key, each in time.items()}
    text = time.text if isinstance(time, TimeWithUnit) else time
    return _converted("time", text, unit, option) if has_unit("time", text) else time


def _converted(key: str, text: str, unit: str | None, option: str) -> float:
    try:
        return in_model_unit(key, text, unit)
    except (ModelError, ValueError) as error:
        raise ModelError(f"{option}: {error}") from None


def in_known_state(system: Subject, failed: Texts, working: Texts, ages: Texts) -> Subject:
    if not (failed or working or ages):
        return system
    known = assignments([age if "=" in age else f"={age}" for age in ages or []], "--age")
    known = in_unit(known, system.unit, "--age")
    age = known.pop("", None)
    return system.given(failed or (), working or (), known, age=age)


def assignments(texts: Texts, option: str) -> dict[str, Any]:
    values = {}
    for text in texts or []:
        key, equals, value = text.rpartition("=")
        if not equals:
            raise ModelError(f"{option} takes KEY=VALUE, not {text!r}")
        values[key.strip()] = value if key in ("name", "unit") else _value(value.strip(), key)
    return values


def whole_number(text: str) -> int:
    """For an option that counts, which may be written as ``1e4`` or ``10 000``."""
    try:
        return int(text)
    except ValueError:
        with contextlib.suppress(ValueError):
            if isinstance(number := parse_lone_number(text), int):
                return number
    raise typer.BadParameter(f"{text!r} is not a whole number, such as 10000 or 1e4")


Runs = Annotated[
    int | None, typer.Option(metavar="N", parser=whole_number, help="Simulate, with so many runs.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**64 - 1, help="Of a simulation.")]


def check_runs(runs: int | None, exact: bool) -> None:
    if runs is not None and exact:
        raise ModelError("--runs asks for a simulation, and --exact forbids one")
    if runs is not None:
        checks.count(runs, "--runs")


def print_json(result: Result | dict[str, Any]) -> None:
    data = result.to_dict() if isinstance(result, Result) else result
    print(json.dumps(data, indent=2, allow_nan=False))


def _value(text: str, key: str) -> object:
    words = {"true": True, "false": False, "none": None, "null": None}
    try:
        return parse_lone_number(text)
    except AmbiguousError as error:
        raise ModelError(f"{key or 'the value'}: {error}; write it with no comma") from None
    except ValueError:
        return words.get(text.casefold(), text)
