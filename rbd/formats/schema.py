"""The JSON Schema of model files, for editors. It follows from the declared fields.

It takes all that the reader takes: any letter case, null for what is optional, and numbers and
truths as text. What depends on other entries, such as an undefined name, is beyond a schema.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

from pydantic import TypeAdapter

from rbd.formats.entries import TRUTHS
from rbd.formats.model_writer import FORMAT
from rbd.formats.parts import ARRANGEMENTS, OPTIONS
from rbd.formats.quantities import RATES, TIMES
from rbd.formats.values import (
    NOT_OF_A_MISSION,
    OF_A_GRAPH_FILE,
    OF_ONE_MEMBER,
    NetworkEnds,
    file_fields,
    is_by_name,
)
from rbd.laws.base import Count, Law, NonNegative, Positive
from rbd.laws.registry import law_class, law_names
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Field, Record
from rbd.model.rules import RULES, Network, Policy, Rule, Switched

Schema = dict[str, Any]

_TEXT: Schema = {"type": ["string", "number", "boolean"]}
_NULL: Schema = {"type": "null"}
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_NAME: Schema = {**_TEXT, "pattern": rf"^(?![\s\S]*{_CONTROL})\s*\S"}
_BLOCK, _MEMBER, _LAW = ({"$ref": f"#/$defs/{name}"} for name in ("block", "member", "law"))
_GAP = r"[\s'’_]"  # between thousands
_RAISED = "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_DECIMAL = (
    r"[-+−]?(?=[.,]?\d)(?![1-9]\d{0,2},\d{3}([^\d.,]|$))"  # 1,234 is ambiguous
    rf"((\d*|[1-9]\d{{0,2}}({_GAP}\d{{3}})+)([.,]\d*)?"
    r"|[1-9]\d{0,2}((,\d{3})+(\.\d*)?|(\.\d{3})+(,\d*)?))"
)
_TIMES_TEN = rf" ?[x×х·⋅*] ?10 ?((\^|\*\*|(?=[-−])) ?\(?[-+−]?\d+\)?|{_RAISED})"
_NUMBER = rf"({_DECIMAL}([eE][-+−]?\d+|{_TIMES_TEN})?|10(\^[-+−]?\d+|{_RAISED}))"
_NEGATIVE = r"[-−][0.,_]*[1-9]"
_PER_CENT = rf"{_GAP}?%?\s*$"
# Which units are known, and which fit, is for the reader to say.
_UNIT = r"\s*(?![eE][-+−]?\d)([^\s\d.,'’_%]|%\s*[^\s]|\s1/)"
_AS_IN_PYTHON = r"[-+]?(?=\.?\d)(\d(_?\d)*)?(\.(\d(_?\d)*)?)?([eE][-+]?\d(_?\d)*)?\s*$"  # 1_0


def schema() -> Schema:
    """It covers the laws that are registered now."""
    group = {"$ref": "#/$defs/group"}
    count = _number(TypeAdapter(Count).json_schema())
    definitions: Schema = {
        "block": _any(_TEXT, group),
        "member": _any(_BLOCK, _record({"copies": count, "of": _BLOCK})),
        "group": _any(*map(_group, RULES.values())),
    }
    laws = (_law(name, definitions) for name in law_names())
    definitions["law"] = _any(_TEXT, *laws, {"$ref": "#/$defs/assembly"})
    sections = {
        "laws": _map_of(_LAW),
        "components": _map_of(_component()),
        "blocks": _map_of(group),
    }
    definitions["assembly"] = _declared(Policy, {"system": _BLOCK}, {"name": _NAME, **sections})
    model = dict(definitions["assembly"])
    model["properties"] = model["properties"] | {
        "$schema": {},
        "format": _number({"type": "integer", "minimum": 1, "maximum": FORMAT}),
        "parts": _file({"quantity": _words(ARRANGEMENTS)}),
        "system": _any(_BLOCK, _NULL),
        "mission": _any(_record({"phases": _list_of(_phase())}, {"cycles": count}), _NULL),
    }
    model["required"] = []
    model["if"] = {"required": ["mission"], "properties": {"mission": {"type": "object"}}}
    model["then"] = {"properties": dict.fromkeys(NOT_OF_A_MISSION, _NULL)}
    model["else"] = {"required": ["system"], "properties": {"system": _BLOCK}}
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "rbd model file"}
    return header | model | {"$defs": definitions}


def _component() -> Schema:
    rules = {"not": _given("tests", "test_interval")}
    rules |= {"if": _given("levels"), "then": _given("capacity")}
    return _declared(Behaviour, {}, {"name": _NAME}) | rules


def _cause() -> Schema:
    is_true = _any({"const": True}, _words([word for word in TRUTHS if TRUTHS[word]], r"\s*"))
    is_staggered = {"required": ["staggered"], "properties": {"staggered": is_true}}
    rules = _one_of(("beta", "mgl", "alpha")) | {"if": is_staggered, "then": _given("alpha")}
    return _declared(CommonCause, {}, {}) | rules


def _phase() -> Schema:
    duration = _number(TypeAdapter(Positive).json_schema(), "duration")
    ageing = _number(TypeAdapter(NonNegative).json_schema())
    return _record({"name": _NAME, "block": _BLOCK, "duration": duration}, {"ageing": ageing})


def _group(rule: type[Rule]) -> Schema:
    kind, name = rule.kind, {"name": _NAME}
    if rule is Switched:
        both = [_BLOCK, {**_BLOCK, "required": ["standby"]}]
        pair = {"type": "array", "prefixItems": both, "minItems": 2, "maxItems": 2}
        return _declared(rule, {kind: pair}, name)
    if rule is not Network:
        return _declared(rule, {kind: _BLOCK if rule in OF_ONE_MEMBER else _list_of(_MEMBER)}, name)
    link = _record({"from": _TEXT, "to": _TEXT}, {"block": _BLOCK})
    nodes = _map_of(_any(_BLOCK, _NULL))
    some_fields: Schema = _declared(Behaviour, {}, {}) | {"required": []}
    usual = dict.fromkeys(OF_A_GRAPH_FILE, _any(_LAW, some_fields))
    return _any(
        _declared(NetworkEnds, {kind: _list_of(link)}, {**name, "nodes": nodes}),
        _declared(NetworkEnds, {kind: _file({})}, {**name, "nodes": nodes, **usual}),
    )


def _file(more: Schema) -> Schema:
    """The name of a table or a graph, alone or with what settles doubts about it."""
    pair = {"type": "string", "pattern": r"\S.*=.*\S"}
    options = dict.fromkeys(OPTIONS, _TEXT) | {
        "decimal": {"enum": [".", ","]},
        "column": _any(_map_of(_NAME), pair, {"type": "array", "items": pair}),
        "ignore": _any(_NAME, {"type": "array", "items": _NAME}),
    }
    return _any(_NAME, _record({"file": _NAME}, options | more, nullable=False))


def _declared(cls: type, required: Schema, optional: Schema) -> Schema:
    fields = file_fields(cls).values()
    return _record(
        required | {field.name: _field(field, cls) for field in fields if field.is_required},
        optional | {field.name: _field(field, cls) for field in fields if not field.is_required},
    )


def _one_of(keys: Iterable[str]) -> Schema:
    return {"oneOf": [_given(key) for key in keys]}


def _given(*keys: str) -> Schema:
    is_filled: Schema = {"not": {"enum": [None, []]}}
    return {"required": list(keys), "properties": dict.fromkeys(keys, is_filled)}


def _field(field: Field, owner: type) -> Schema:
    if is_by_name(field):
        one = _cause() if field.kind is CommonCause else _declared(field.kind, {}, {})
        return _map_of(one) | {"propertyNames": _NAME}
    if field.records:
        one = _any(*(_declared(cls, {}, {}) for cls in field.records))
    elif field.kind is Law:
        one = _LAW if field.name == "life" else _law_of_time()
        if issubclass(owner, Record):  # where a number is a fixed time
            one = one | {"minimum": 0, "pattern": rf"^(?!\s*{_NEGATIVE})"}
    elif field.kind is bool:
        one = _any({"type": "boolean"}, _words(TRUTHS, r"\s*"))
    elif field.kind is str:
        one = _words(field.choices) if field.choices else _NAME
    else:
        one = _number(field.adapter.json_schema(), field.name)
    if not field.is_list:
        return one
    items = _list_of(one) | {"minItems": int(field.is_required)}
    return _any(items, one) if field.records else items


def _law(name: str, definitions: Schema) -> Schema:
    law = law_class(name)
    try:
        own = law.model_json_schema()
    except Exception:  # a parameter of a type that JSON Schema cannot describe
        own = {"properties": {parameter: {} for parameter in law.parameter_names()}}
    definitions |= own.get("$defs", {})
    parameters = {key: _parameter(value, key) for key, value in own["properties"].items()}
    if "arguments" in parameters:  # SciPy's, of which these two are times
        times = {key: _number({"type": "number"}, key) for key in ("loc", "scale")}
        parameters["arguments"] = _any(
            parameters["arguments"], _map_of(_number({"type": "number"})) | {"properties": times}
        )
    record = _record({"law": _spelling(name)}, parameters, nullable=False)
    record["required"] += own.get("required", [])
    return record | _one_of(law._alternatives) if law._alternatives else record


def _law_of_time() -> Schema:
    others = {"law": _any(_spelling("fixed"), _spelling("unified_damage"))}
    return {**_LAW, "not": {"type": "object", "required": ["law"], "properties": others}}


def _spelling(law: str) -> Schema:
    letters = r"[\s_-]*".join(_either_case(letter) for letter in re.sub(r"[\s_-]", "", law))
    return {"type": "string", "pattern": rf"^[\s_-]*{letters}[\s_-]*$", "examples": [law]}


def _parameter(own: Any, name: str, is_inner: bool = False) -> Any:
    """Pydantic's schema, with each number also as text, or as a truth where a law takes one."""
    if isinstance(own, list):
        return [_parameter(item, name, is_inner) for item in own]
    if not isinstance(own, dict):
        return own
    if own.get("type") not in ("number", "integer"):
        is_inner |= own.get("type") in ("array", "object")
        return {key: _parameter(value, name, is_inner) for key, value in own.items()}
    truths = [truth for truth in (False, True) if is_inner or truth == own.get("default")]
    number = _number(own, name, is_inner)
    return _any(number, {"enum": truths}) if truths else number


def _number(own: Schema, name: str = "", is_inner: bool = False) -> Schema:
    """The ``name`` of a time or a rate lets it have a unit."""
    least: Any = own.get("minimum", own.get("exclusiveMinimum", -1))
    plainly_wrong = {
        _NEGATIVE: least >= 0,
        r"[-+−]?[0.,_]+(?![\d.,_])": least > 0 or own.get("exclusiveMinimum") == 0,
        rf"([^.]*\.|[^,]*,)\d*[1-9]\d*{_PER_CENT}": own["type"] == "integer",
        r"[+\d\s]*[1-9]\d?([.,]\d*)?\s?%": own["type"] == "integer",
    }
    wrong = [pattern for pattern, applies in plainly_wrong.items() if applies]
    wrong += _too_large(own)
    if name in (*TIMES, *RATES):
        form = f"{_NUMBER}({_PER_CENT}|{_UNIT})"
    else:
        form = f"({_NUMBER}{_PER_CENT}|{_AS_IN_PYTHON})" if is_inner else _NUMBER + _PER_CENT
    refusals = "".join(f"(?!{pattern})" for pattern in wrong)
    return _any(own, {"type": "string", "pattern": rf"^\s*{refusals}{form}"})


def _too_large(own: Schema) -> list[str]:
    """Patterns for a number and a percentage whose digits are above a bound such as 2 or 100."""
    most: Any = own.get("maximum", own.get("exclusiveMaximum", 0))
    if not re.fullmatch("[1-8]0*", bound := str(math.ceil(most))):
        return []
    first, digit = int(bound[0]), rf"(({_GAP}|[.,](?=\d{{3}}[.,]))?\d)"
    from_first = f"{first}.*[1-9]" if "maximum" in own else first
    return [
        rf"\+?[0_]*(?=[1-9]{digit}{{{zeros}}})(?=[\d\s'’_.,]*([eE]\+?\d+)?\s?{sign}\s*$)"
        rf"({from_first}|[{first + 1}-9]|\d{digit}{{{zeros + 1}}})"
        for sign, zeros in (("", len(bound) - 1), ("%", len(bound) + 1))
    ]


def _words(words: Iterable[str], around: str = "") -> Schema:
    choices = "|".join("".join(map(_either_case, word)) for word in words)
    return {"type": "string", "pattern": f"^{around}({choices}){around}$", "examples": list(words)}


def _either_case(letter: str) -> str:
    return f"[{letter.lower()}{letter.upper()}]" if letter.isalpha() else re.escape(letter)


def _record(required: Schema, optional: Schema | None = None, nullable: bool = True) -> Schema:
    others = optional or {}
    if nullable:
        others = {key: _any(value, _NULL) for key, value in others.items()}
    closed = {"required": list(required), "additionalProperties": False}
    return {"type": "object", "properties": required | others, **closed}


def _list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items, "minItems": 1}


def _map_of(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _any(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}
