"""What all files agree on: their keys, and laws as data such as ``{"law": "erlang", ...}``."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from rbd.errors import ModelError
from rbd.laws.base import Law
from rbd.laws.registry import law_class, law_name
from rbd.missions.mission import SETTINGS
from rbd.model.fields import Field, Record, declared
from rbd.model.rules import Grace, Negation, Policy

OF_ONE_MEMBER = (Policy, Grace, Negation)  # their member is written by itself, and not in a list
NOT_OF_A_MISSION = ("system", *(key for key in declared(Policy) if key not in SETTINGS))
OF_A_GRAPH_FILE = ("each_link", "each_node")  # keys of a network whose links are in a file


@dataclass(frozen=True)
class NetworkEnds:
    """What a model file says of a network beside its links and nodes."""

    source: str
    target: str
    directed: bool = False


def file_fields(cls: type) -> dict[str, Field]:
    """All but the name of an item, which is its key. A record has no key, and keeps its name."""
    return {n: f for n, f in declared(cls).items() if n != "name" or issubclass(cls, Record)}


def is_by_name(field: Field) -> bool:
    """Whether its items are written as a mapping from their names, and not as a list."""
    return field.is_list and not field.records and field.kind not in (str, int, float)


def is_assembly(keys: Collection[str]) -> bool:
    return "system" in keys and "law" not in keys


def record_class(field: Field, keys: Collection[str], what: str) -> type[Record]:
    """Where a field takes several classes of record, the first key of each tells them apart."""
    by_key = {next(iter(declared(cls))): cls for cls in field.records}
    found = [cls for key, cls in by_key.items() if key in keys or len(by_key) == 1]
    if len(found) != 1:
        choice = " or ".join(map(repr, by_key))
        raise ModelError(f"{what} needs either {choice}{', but not both' if found else ''}")
    return found[0]


def short(number: float) -> float:
    """A whole number is written with no point."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def law_to_data(law: Law) -> dict[str, Any]:
    def convert(value: Any) -> Any:
        if isinstance(value, Law):
            return law_to_data(value)
        if isinstance(value, np.ndarray | np.generic | BaseModel):
            return convert(value.model_dump() if isinstance(value, BaseModel) else value.tolist())
        if isinstance(value, list | tuple):
            return [convert(item) for item in value]
        if isinstance(value, Mapping):
            return {str(key): convert(item) for key, item in value.items()}
        if value is None or isinstance(value, str | int | float):
            return short(value) if isinstance(value, float) else value
        raise ModelError(
            f"the law {law} cannot be saved: a file holds rbd's laws, registered laws with plain "
            "parameters, and the frozen distributions of scipy.stats"
        )

    return {"law": law_name(type(law)), **convert(law.parameters)}


def law_from_data(data: object) -> Law:
    if not isinstance(data, Mapping) or not isinstance(data.get("law"), str):
        raise ModelError(f"a law is written as {{law: exponential, rate: 0.001}}, not {data!r:.60}")
    parameters = {
        name: law_from_data(value) if isinstance(value, Mapping) and "law" in value else value
        for name, value in data.items()
        if name != "law"
    }
    law = law_class(data["law"])(**parameters)
    for name, text in parameters.items():  # pydantic reads 0_5, a slip for 0.5, as 5
        if isinstance(text, str) and "_" in text and type(law.parameters.get(name)) in (int, float):
            raise ModelError(f"{name} must be a number, not {text!r}")
    return law
