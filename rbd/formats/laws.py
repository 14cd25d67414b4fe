"""Laws as plain data: ``{"law": "weibull", "shape": 2, "scale": 1000}``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from rbd.errors import ModelError
from rbd.laws.base import Law
from rbd.laws.registry import law_class, law_name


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
