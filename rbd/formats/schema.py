"""The JSON Schema of model files, for editors."""

from typing import Any

from rbd.formats.model_reader import GROUP_KEYS, GROUP_KINDS, REQUIRED_KEYS
from rbd.formats.model_writer import FORMAT
from rbd.formats.parts import OPTIONS
from rbd.laws.registry import law_class, law_names
from rbd.model.policy import QUEUES
from rbd.model.rebuild import ATTRIBUTES


def schema() -> dict[str, Any]:
    """It covers the laws that are registered now."""
    name = {"type": ["string", "number", "boolean"]}
    member, law = {"$ref": "#/$defs/member"}, {"$ref": "#/$defs/law"}
    count, share = {"type": "integer", "minimum": 1}, {"type": "number", "minimum": 0, "maximum": 1}
    link = _record({"from": name, "to": name, "block": member}, "from", "to")
    cause = _record({"members": _list_of(name), "beta": share}, "members", "beta")
    values: dict[str, Any] = {
        **dict.fromkeys(GROUP_KINDS, _list_of(member)),
        **dict.fromkeys(("k", "required"), count),
        **dict.fromkeys(("dormancy", "switch"), share),
        **dict.fromkeys(("exponent", "age"), {"type": "number", "minimum": 0}),  # noqa: RUF024
        **dict.fromkeys(("source", "target"), name),
        **dict.fromkeys(("directed", "fails_while_down"), {"type": "boolean"}),  # noqa: RUF024
        "name": _or_null(name),
        "life": {"anyOf": [name, law]},
        "repair": _or_null({"anyOf": [name, law]}),
        "test_interval": {"type": "number", "exclusiveMinimum": 0},
        "state": {"enum": ["failed", "working"]},
        "network": _list_of(link),
        "nodes": _map_of(_or_null(member)),
        "system": member,
        "unit": {"type": ["string", "null"]},
        "crews": _or_null(count),
        "queue": {"enum": list(QUEUES)},
        "common_causes": _map_of(cause),
    }

    def fields(*keys: str) -> dict[str, Any]:
        return {key: values[key] for key in ("name", *keys)}

    groups = [
        _record(
            fields(kind, *GROUP_KEYS[kind]),
            kind,
            *REQUIRED_KEYS.get(kind, []),
        )
        for kind in GROUP_KINDS
    ]
    text = {"type": "string"}
    sections = {
        "$schema": text,
        "format": {"const": FORMAT},
        **fields(*ATTRIBUTES["system"], "system"),
        "laws": _map_of(law),
        "parts": {"anyOf": [text, _record(dict.fromkeys(("file", *OPTIONS), text), "file")]},
        "components": _map_of(_record(fields(*ATTRIBUTES["component"]), "life")),
        "blocks": _map_of({"$ref": "#/$defs/group"}),
    }
    copied = _record({"copies": count, "of": member}, "copies", "of")
    definitions: dict[str, Any] = {
        "member": {"anyOf": [name, {"$ref": "#/$defs/group"}, copied]},
        "group": {"anyOf": groups},
    }
    definitions["law"] = {"anyOf": [_law(known, definitions) for known in law_names()]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "rbd model file",
        **_record(sections, "system"),
        "$defs": definitions,
    }


def _law(name: str, definitions: dict[str, Any]) -> dict[str, Any]:
    law = law_class(name)
    try:
        own = law.model_json_schema()
    except Exception:  # a parameter of a type that JSON Schema cannot describe
        own = {"properties": {parameter: {} for parameter in law.parameter_names()}}
    definitions |= own.get("$defs", {})
    spellings = list(dict.fromkeys([name, law.__name__, name.capitalize()]))
    return _record(
        {"law": {"enum": spellings}, **own["properties"]}, "law", *own.get("required", [])
    )


def _record(properties: dict[str, Any], *required: str) -> dict[str, Any]:
    closed = {"required": list(required), "additionalProperties": False}
    return {"type": "object", "properties": properties, **closed}


def _list_of(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items, "minItems": 1}


def _map_of(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": values}


def _or_null(choice: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [choice, {"type": "null"}]}
