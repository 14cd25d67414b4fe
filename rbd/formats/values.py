"""Declared values as plain data, such as ``{"law": "weibull", "shape": 2, "scale": 1000}``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from rbd.errors import ModelError
from rbd.formats.documents import Inline
from rbd.laws.base import Law
from rbd.laws.registry import law_class, law_name
from rbd.model.fields import Field, declared, set_fields
from rbd.model.topology import Topology


@dataclass(frozen=True)
class NetworkEnds:
    """What a model file says of a network beside its links and nodes."""

    source: str
    target: str
    directed: bool = False


def file_fields(cls: type) -> dict[str, Field]:
    """All but the name of an item, which is its key."""
    return {name: field for name, field in declared(cls).items() if name != "name"}


def record_to_data(value: object) -> dict[str, Any]:
    fields = ((field, own) for field, own in set_fields(value) if field.name != "name")
    return Inline({field.name: to_data(field, own) for field, own in fields})


def to_data(field: Field, value: Any) -> Any:
    if field.kind is Law:
        return Inline(law_to_data(value))
    if field.kind is Topology:
        return value._asdict()
    if field.is_list:
        return list(value) if field.kind is str else {v.name: record_to_data(v) for v in value}
    return value


def from_data(field: Field, data: Any) -> Any:
    if field.kind is Law:
        return law_from_data(data)
    if field.kind is Topology:
        junctions = tuple((place, member) for place, member in data["junctions"])
        links = tuple((a, b, member) for a, b, member in data["links"])
        return Topology(junctions, links, data["source"], data["target"], data["directed"])
    if field.is_list and field.kind is not str:
        inner = declared(field.kind)
        return [
            field.kind(name, **{key: from_data(inner[key], own) for key, own in item.items()})
            for name, item in data.items()
        ]
    return data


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
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            return int(value)
        if value is None or isinstance(value, str | int | float):
            return value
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
    return law_class(data["law"])(**parameters)
