"""Coherent fault trees in the Open-PSA Model Exchange Format. What is not understood is refused.

A fault tree describes failure, so an ``or`` gate is a series group and an ``and`` gate a parallel.
"""

import math
import warnings
from typing import NoReturn

from rbd.errors import ModelError, ModelWarning, UnsupportedError, suggestion
from rbd.formats.xml import Element
from rbd.laws.base import Law
from rbd.laws.standard import Exponential, Fixed, Weibull
from rbd.model.blocks import Component, Group, k_of_n, parallel, series
from rbd.support.files import StrPath
from rbd.support.walks import Call, unwind
from rbd.system import System

NAME_ATTRIBUTE = "rbd-name"  # holds a name that is not an Open-PSA identifier
_NOTES = ("label", "attributes")
_EVENTS = ("gate", "basic-event", "house-event")
_DEFINITIONS = [f"define-{kind}" for kind in (*_EVENTS, "parameter")]
_PARAMETERS = {"exponential": ["rate"], "Weibull": ["scale", "shape", "location"]}
_UNITS = (None, "hours", "hours-1", "float", "int", "bool", "demands")


def read_fault_tree(root: Element, path: StrPath, top: str | None) -> System:
    if root.tag != "opsa-mef":
        raise ModelError(
            f"{path}:{root.line}: an Open-PSA file starts with <opsa-mef>, not <{root.tag}>"
        )
    return _Reader(root, path).system(top)


class _Reader:
    def __init__(self, root: Element, path: StrPath) -> None:
        self._path, self._title = path, None
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._built: dict[str, Component | Group | None] = {}  # None while it is being built
        self._used: set[str] = set()
        for section in _content(root):
            if section.tag not in ("define-fault-tree", "model-data"):
                self._refuse(section, section)
            if section.tag == "define-fault-tree":
                self._title = self._title or _display_name(section)
            for definition in _content(section):
                self._define(definition)

    def system(self, top: str | None) -> System:
        gates = [name for name, element in self._events.items() if element.tag == "define-gate"]
        for name in gates:
            unwind(self._event(name, self._events[name]))
        tops = [name for name in gates if name not in self._used]
        if top is not None and top not in gates:
            raise ModelError(f"{self._path}: there is no gate {top!r}{suggestion(top, gates)}")
        if top is None and len(tops) != 1:
            raise ModelError(
                f"{self._path}: one top gate is needed, but there are {tops[:8]}; "
                "choose with the top option"
            )
        if unused := [name for name in self._events if name not in self._built]:
            place = f"{self._path}:{self._events[unused[0]].line}"
            warnings.warn(
                f"{place}: defined but never used: {unused[:10]}", ModelWarning, stacklevel=2
            )
        block = self._built[top or tops[0]]
        assert block is not None
        parts = (part for part in self._built.values() if isinstance(part, Component))
        return System(
            block, self._title, "h" if any(p.life.axis == "time" for p in parts) else None
        )

    def _define(self, element: Element) -> None:
        if element.tag not in _DEFINITIONS:
            self._refuse(element, element)
        known = self._parameters if element.tag == "define-parameter" else self._events
        name = self._attribute(element, "name")
        if known.setdefault(name, element) is not element:
            raise self._error(
                element, f"{name!r} is defined again, first on line {known[name].line}"
            )

    def _event(self, name: str, reference: Element) -> Call[Component | Group]:
        if name not in self._events:
            raise self._error(
                reference, f"undefined event {name!r}{suggestion(name, self._events)}"
            )
        if name not in self._built:
            self._built[name], definition = None, self._events[name]
            if definition.tag == "define-gate":
                self._built[name] = yield self._formula(
                    self._only(definition), definition, _display_name(definition)
                )
            else:
                self._built[name] = self._component(definition)
        block = self._built[name]
        if block is None:
            raise self._error(reference, f"gate {name!r} contains itself, a cycle")
        return block

    def _formula(
        self, element: Element, gate: Element, name: str | None
    ) -> Call[Component | Group]:
        block: Component | Group
        if element.children and element.tag in (*_EVENTS, "event", "constant"):
            self._refuse(element.children[0], gate)
        if element.tag in (*_EVENTS, "event"):
            target = self._attribute(element, "name")
            self._used.add(target)
            block = self._built.get(target) or (yield self._event(target, element))
            if element.tag != "event" and self._events[target].tag != f"define-{element.tag}":
                raise self._error(element, f"{target!r} is not a {element.tag}")
            return series(block, name=name) if name else block
        if element.tag == "constant":
            block = _house(f"constant {element.attributes.get('value')}", self._truth(element))
            return series(block, name=name) if name else block
        if element.tag not in ("and", "or", "atleast"):
            self._refuse(element, gate)
        members = {}
        for child in element.children:
            block = yield self._formula(child, gate, None)
            if element.tag == "atleast" and id(block) in members:
                raise self._error(
                    child, f"gate {_display_name(gate)!r} counts {block.name!r} twice"
                )
            members[id(block)] = block
        fatal = self._number(element, "min") if element.tag == "atleast" else 1
        if not 1 <= fatal <= len(members) or fatal % 1:
            raise self._error(
                element,
                f"gate {_display_name(gate)!r} needs {fatal:g} of its {len(members)} inputs",
            )
        if element.tag == "atleast":
            return k_of_n(len(members) - int(fatal) + 1, *members.values(), name=name)
        return (series if element.tag == "or" else parallel)(*members.values(), name=name)

    def _component(self, event: Element) -> Component:
        name = _display_name(event)
        if event.tag == "define-house-event":
            if _content(event) and self._only(event).tag != "constant":
                self._refuse(self._only(event), event)
            return _house(name, bool(_content(event)) and self._truth(self._only(event)))
        expression = self._resolved(self._only(event))
        law, arguments, time = self._law(expression, event)
        try:
            life = law(**arguments)
            return Component(
                name, life if time is None else Fixed(unreliability=life.unreliability(time))
            )
        except ModelError as error:
            raise self._error(event, f"event {name!r}: {error}") from None

    def _law(
        self, expression: Element, event: Element
    ) -> tuple[type[Law], dict[str, float], float | None]:
        """A law, its parameters, and the time at which it is taken if that is a constant."""
        names = _PARAMETERS.get(expression.tag)
        if names is None:
            return Fixed, {"unreliability": self._constant(expression, event)}, None
        if len(expression.children) != len(names) + 1:
            raise self._error(
                expression, f"<{expression.tag}> takes {', '.join(names)} and the time"
            )
        *given, clock = map(self._resolved, expression.children)
        arguments = {
            name: self._constant(value, event) for name, value in zip(names, given, strict=True)
        }
        time = None if clock.tag == "system-mission-time" else self._constant(clock, event)
        if arguments == {"rate": 0}:
            return Fixed, {"unreliability": 0}, None
        return Exponential if expression.tag == "exponential" else Weibull, arguments, time

    def _resolved(self, expression: Element) -> Element:
        for _ in range(len(self._parameters) + 1):
            self._check_unit(expression)
            if expression.tag != "parameter":
                return expression
            name = self._attribute(expression, "name")
            if name not in self._parameters:
                raise self._error(
                    expression, f"undefined parameter {name!r}{suggestion(name, self._parameters)}"
                )
            self._check_unit(self._parameters[name])
            expression = self._only(self._parameters[name])
        raise self._error(expression, "a parameter is defined by itself, a cycle")

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit")) not in _UNITS:
            raise UnsupportedError(
                f"{self._path}:{element.line}: the unit {unit!r} is not converted; use hours"
            )

    def _constant(self, expression: Element, event: Element) -> float:
        if expression.tag not in ("float", "int"):
            self._refuse(expression, event)
        return self._number(expression, "value")

    def _number(self, element: Element, attribute: str) -> float:
        text = self._attribute(element, attribute)
        try:
            if math.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
        raise self._error(element, f"the {attribute} {text!r} is not a number")

    def _truth(self, constant: Element) -> bool:
        text = self._attribute(constant, "value").casefold()
        if text not in ("true", "false", "1", "0"):
            raise self._error(constant, f"a constant is true or false, not {text!r}")
        return text in ("true", "1")

    def _only(self, definition: Element) -> Element:
        content = _content(definition)
        if len(content) != 1:
            name = _display_name(definition)
            raise self._error(
                definition, f"{name!r} needs one formula or value, not {len(content)}"
            )
        return content[0]

    def _attribute(self, element: Element, name: str) -> str:
        if not (value := str(element.attributes.get(name, "")).strip()):
            raise self._error(element, f"<{element.tag}> needs the attribute {name!r}")
        return value

    def _error(self, element: Element, message: str) -> ModelError:
        return ModelError(f"{self._path}:{element.line}: {message}")

    def _refuse(self, element: Element, owner: Element) -> NoReturn:
        kind = owner.tag.removeprefix("define-")
        raise UnsupportedError(
            f"{self._path}:{element.line}: <{element.tag}> in {kind} {_display_name(owner)!r} is "
            "not supported; a block diagram has only and, or and atleast gates, over house, "
            "constant, exponential and Weibull events"
        )


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


def _display_name(element: Element) -> str:
    for notes in element.children:
        for note in notes.children if notes.tag == "attributes" else ():
            if note.attributes.get("name") == NAME_ATTRIBUTE and note.attributes.get("value"):
                return str(note.attributes["value"])
    return str(element.attributes.get("name", "")).strip()


def _house(name: str, has_occurred: bool) -> Component:
    state = "failed" if has_occurred else "working"
    return Component(name, Fixed(unreliability=float(has_occurred)), state=state)  # type: ignore[arg-type]
