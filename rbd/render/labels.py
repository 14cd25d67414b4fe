"""Numbers and laws as engineers write them. A model with no unit of time gets none here."""

import math
import re

import numpy as np

from rbd.laws.adapter import ScipyLaw
from rbd.laws.assembly import Assembly
from rbd.laws.base import Law
from rbd.laws.built_ins import BUILT_INS, arguments_of
from rbd.laws.formula import Formula
from rbd.laws.standard import (
    Constant,
    Erlang,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Weibull,
)
from rbd.laws.terms import TIME

_GIVEN, _DERIVED = 6, 3  # significant digits
_LONGEST_VALUE = 120
_PLURAL = re.compile(
    r"(second|minute|hour|day|week|month|year|cycle|demand|lift|trip|start)s", re.I
)
_FAMILIES: dict[type[Law], str] = {
    Weibull: "Weibull",
    Lognormal: "lognormal",
    Normal: "normal",
    Gamma: "gamma",
    Erlang: "Erlang",
}


def number(value: float, digits: int = _GIVEN) -> str:
    """Such as 4.26e-4, 0.02 and 40000. A probability near 1 keeps the digits of its complement."""
    if not value or not math.isfinite(value):
        return f"{value:g}"
    if 0.9 < value < 1:
        digits = min(digits - math.ceil(math.log10(1 - value)), 16)
    if 0.01 <= abs(value) < 1e7:
        return repr(float(f"{value:.{digits}g}")).removesuffix(".0")
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def percent(share: float) -> str:
    return f"{100 * float(number(share)):.14g}%"


def time_text(time: float, unit: str | None, digits: int = _GIVEN) -> str:
    text = number(time, digits)
    if not unit:
        return text
    return f"{text} {'× ' if unit[0].isdigit() else ''}{_singular(unit) if text == '1' else unit}"


def per(amount: str, unit: str | None) -> str:
    if not unit:
        return amount
    return f"{amount}/{_singular(unit)}" if unit.isalpha() else f"{amount} per {unit}"


def life_text(law: Law, unit: str | None, in_full: bool = False) -> str:
    """``in_full`` is for tables: no long value is cut short."""
    if type(law) is Exponential:
        if law.given_mean:
            return f"MTTF {time_text(law.mean, unit)}"
        return f"λ = {per(number(law.rate), unit)}"
    if type(law) is Fixed:
        works, fails = map(number, law.probabilities)
        return f"P(failure) = {fails}" if law.given_reliability is None else f"R = {works}"
    if type(law) is Constant:
        return f"lasts {time_text(law.value, unit)}"
    return _law_text(law, unit, in_full)


def repair_text(law: Law, unit: str | None, in_full: bool = False) -> str:
    """``in_full`` is for tables: the parameters that were given follow the mean."""
    if type(law) is Constant:
        return f"repair takes {time_text(law.value, unit)}" if law.value else "instant repair"
    if found := _mean_and_kind(law, unit, in_full, "μ"):
        return "MTTR {}{}".format(*found)
    return f"repair time: {_law_text(law, unit, in_full)}"


def duration_text(law: Law, unit: str | None, in_full: bool = False) -> str:
    if type(law) is Constant:
        return time_text(law.value, unit)
    if found := _mean_and_kind(law, unit, in_full, "rate"):
        return "{} on average{}".format(*found)
    return f"a random time ({_law_text(law, unit, in_full)})"


def _mean_and_kind(law: Law, unit: str | None, in_full: bool, rate: str) -> tuple[str, str] | None:
    """None for a law whose mean has no formula."""
    if type(law) is Exponential:
        if law.given_mean:
            return time_text(law.mean, unit), ""
        kind = f" ({rate} = {per(number(law.rate), unit)})" if in_full else ""
        return time_text(law.mean, unit, _DERIVED), kind
    if type(law) not in _FAMILIES:
        return None
    kind = _law_text(law, unit, in_full) if in_full else _FAMILIES[type(law)]
    return time_text(law.mean if type(law) is Normal else law.mttf(), unit, _DERIVED), f" ({kind})"


def _law_text(law: Law, unit: str | None, in_full: bool) -> str:
    if type(law) in _FAMILIES:
        return f"{_FAMILIES[type(law)]} {_parameters_text(law, unit)}"
    if isinstance(law, Assembly):
        return repr(law)
    if isinstance(law, Formula):
        return _formula_text(law, in_full)
    if isinstance(law, ScipyLaw):
        if not isinstance(law.distribution, str):
            return f"SciPy's {_value_text(repr(law), unit, in_full)}"
        name, parameters = f"SciPy's {law.distribution}", law.arguments or {}
    else:
        name = re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda m: f" {m[0].lower()}", type(law).__name__)
        name, parameters = name.lstrip("_"), law.parameters
    listed = ", ".join(
        f"{key.replace('_', ' ')} = {_value_text(value, unit, in_full)}"
        for key, value in parameters.items()
    )
    return f"{name}: {listed}" if listed else name


def _parameters_text(law: Law, unit: str | None) -> str:
    match law:
        case Weibull():
            location = f", γ = {time_text(law.location, unit)}" if law.location else ""
            return f"β = {number(law.shape)}, η = {time_text(law.scale, unit)}{location}"
        case Lognormal():
            with np.errstate(over="ignore"):
                median = time_text(float(np.exp(law.mu)), unit, _DERIVED)
            return f"μ = {number(law.mu)}, σ = {number(law.sigma)}, median {median}"
        case Normal():
            return f"μ = {time_text(law.mean, unit)}, σ = {time_text(law.sd, unit)}"
        case Gamma():
            return f"k = {number(law.shape)}, θ = {time_text(law.scale, unit)}"
    assert isinstance(law, Erlang)
    return f"k = {law.stages}, λ = {per(number(law.rate), unit)}"


def _formula_text(law: Formula, in_full: bool) -> str:
    term = law.term
    if isinstance(term, tuple) and term[0] in BUILT_INS and term[-1] == TIME:
        operation, *values, _ = term
        if all(isinstance(value, float) for value in values):
            named = zip(arguments_of(operation, len(term) - 1), values, strict=True)
            listed = ", ".join(f"{argument.name} = {number(value)}" for argument, value in named)
            return f"{operation.replace('-', ' ')}: {listed}"
    return f"Q(t) = {_value_text(law.expression, None, in_full)}"


def _value_text(value: object, unit: str | None, in_full: bool) -> str:
    if isinstance(value, Law):
        return f"({life_text(value, unit, in_full)})"
    if isinstance(value, tuple):
        text = f"({', '.join(_value_text(item, unit, in_full) for item in value)})"
    else:
        text = number(value) if isinstance(value, float) else " ".join(str(value).split())
    return text if in_full or len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def _singular(unit: str) -> str:
    return unit[:-1] if _PLURAL.fullmatch(unit) else unit
