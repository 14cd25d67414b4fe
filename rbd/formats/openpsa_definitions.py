"""What the files of an Open-PSA model define, and which definition each name means."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import NoReturn

from rbd.errors import ModelError, RbdError, UnsupportedError, suggestion
from rbd.formats.xml import Element

NAME_ATTRIBUTE = "rbd-name"  # holds a name that is not an Open-PSA identifier
# With this attribute, a tree has its figures at the time of a test as rbd has, just after it.
AFTER_TESTS = "rbd-after-tests"
EVENTS = ("gate", "basic-event", "house-event")
# The models of common cause, each with the level of its first factor.
FIRST_LEVELS = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINED = {f"define-{kind}": kind for kind in (*EVENTS, "parameter", "CCF-group")}
_EVENT_TREES = {
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
}
_REASONS = {
    "define-substitution": "substitutions change the cut sets, and are not read",
    "define-alignment": "alignments change the model from phase to phase, and are not read",
    "define-mission": "alignments change the model from phase to phase, and are not read",
    "define-extern-library": "a model runs no outside code",
    "define-extern-function": "a model runs no outside code",
    "extern-function": "a model runs no outside code",
    "test-initiating-event": "event trees are not read",
    "test-functional-event": "event trees are not read",
}


@dataclass(eq=False, slots=True)
class Scope:
    """A fault tree or a component; or, with no path, the model itself."""

    path: str = ""  # as the start of a full name: "plant.pumps."
    is_private: bool = False
    outer: "Scope | None" = None
    title: str | None = None  # of its fault tree


@dataclass(eq=False, slots=True)
class Definition:
    kind: str
    element: Element
    scope: Scope
    identifier: str
    is_private: bool
    name: str  # in the system, where no other has it
    group: "Definition | None" = None  # the common-cause group of a basic event

    @property
    def path(self) -> str:
        return self.scope.path + self.identifier

    def only(self) -> Element:
        return only(self.element, repr(self.name))

    def refuse(self, element: Element) -> NoReturn:
        _refuse(element, f" in {self.kind} {self.name!r}")


class Names:
    """Events share one space of names; parameters and common-cause groups each have their own."""

    def __init__(self, noun: str) -> None:
        self.by_path: dict[str, Definition] = {}
        self._noun = noun
        self._public: dict[str, Definition] = {}

    def add(self, new: Definition) -> None:
        first = self.by_path.setdefault(new.path, new)
        if first is new and not new.is_private:
            first = self._public.setdefault(new.identifier, new)
        if first is not new:
            is_here = first.element.path == new.element.path
            place = f"on line {first.element.line}" if is_here else f"at {first.element.place}"
            raise new.element.error(f"{new.identifier!r} is defined again, first {place}")

    def meanings(self, name: str, scope: Scope) -> list[Definition]:
        """A container's own name comes first, then a public name or a full path, and then the
        names of the containers around it."""
        found = [self.by_path.get(scope.path + name), self._public.get(name)]
        found.append(self.by_path.get(name))
        while scope.outer:
            scope = scope.outer
            found.append(self.by_path.get(scope.path + name))
        return list(filter(None, found))

    def find(self, reference: Element, scope: Scope, kind: str | None) -> Definition:
        name = reference.require("name")
        usual = self.by_path.get(scope.path + name) or self._public.get(name)
        if usual and kind in (usual.kind, None):
            return usual
        meanings = self.meanings(name, scope)
        for definition in meanings:
            if kind in (definition.kind, None):
                return definition
        if meanings:
            raise reference.error(f"{name!r} is not a {kind}")
        if hidden := self.ending_in(name):
            hint = f"; one that is private elsewhere needs its path, as {hidden[0].path!r}"
        else:
            hint = suggestion(name, self.by_path if "." in name else self._public)
        raise reference.error(f"undefined {self._noun} {name!r}{hint}")

    def ending_in(self, name: str) -> list[Definition]:
        return [found for path, found in self.by_path.items() if f".{path}".endswith(f".{name}")]


class Definitions:
    def __init__(self, roots: Sequence[Element]) -> None:
        self.events, self.parameters = Names("event"), Names("parameter")
        self.groups = Names("common-cause group")
        self.members: dict[Definition, list[Definition]] = {}  # of each common-cause group
        self.event_trees: list[Element] = []
        self.is_after_tests = False
        self._collect(roots)
        for group in self.groups.by_path.values():
            self._enrol(group)
        _tell_apart(self.events.by_path.values(), set())
        _tell_apart(self.members, {event.name for event in self.events.by_path.values()})

    def _collect(self, roots: Sequence[Element]) -> None:
        spaces = {"parameter": self.parameters, "CCF-group": self.groups}
        pending = [(iter(root.children), Scope()) for root in reversed(roots)]
        seen = set()  # a file may be listed and included, or be included twice
        while pending:
            elements, scope = pending[-1]
            for element in elements:
                if (element, scope.path) in seen:
                    continue
                seen.add((element, scope.path))
                if kind := _DEFINED.get(element.tag):
                    name, is_private = element.require("name"), _is_private(element, scope)
                    shown = _attribute(element, NAME_ATTRIBUTE) or name
                    definition = Definition(kind, element, scope, name, is_private, shown)
                    spaces.get(kind, self.events).add(definition)
                elif element.tag in _CONTAINERS:
                    self.is_after_tests |= _attribute(element, AFTER_TESTS) == "true"
                    pending.append((iter(element.children), _inner(element, scope)))
                    break
                elif element.tag in _EVENT_TREES:
                    self.event_trees.append(element)
                elif element.tag not in _NOTES:
                    name = element.attributes.get("name", "")
                    _refuse(element, f" {name!r}" if name else "")
            else:
                pending.pop()

    def _enrol(self, group: Definition) -> None:
        """A group defines its members, though some tools declare them once more."""
        if (model := group.element.attributes.get("model", "").strip()) not in FIRST_LEVELS:
            raise UnsupportedError(
                f"{group.element.place}: the model {model!r} of CCF-group {group.name!r} is not "
                f"supported; there are {', '.join(FIRST_LEVELS)}"
            )
        self.members[group] = []
        for reference in content(part_of(group, "members")):
            if reference.tag not in ("basic-event", "event") or reference.children:
                group.refuse(reference)
            name, scope = reference.require("name"), group.scope
            declared = self.events.meanings(name, scope)[:1]
            if declared and not (group.is_private and declared[0].scope.path != scope.path):
                member = self.events.find(reference, scope, "basic-event")
            else:
                member = Definition("basic-event", reference, scope, name, group.is_private, name)
                member.name = _attribute(group.element, f"{NAME_ATTRIBUTE}-{name}") or name
                self.events.add(member)
            if member.group:
                raise reference.error(
                    f"{name!r} is in the common-cause group {member.group.name!r} already"
                )
            member.group = group
            self.members[group].append(member)
        if len(self.members[group]) < 2:
            raise group.element.error(f"CCF-group {group.name!r} needs at least two members")


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


def only(element: Element, title: str) -> Element:
    inside = content(element)
    if len(inside) != 1:
        raise element.error(f"{title} needs one formula or value, not {len(inside)}")
    return inside[0]


def part_of(group: Definition, tag: str) -> Element:
    found = [child for child in group.element.children if child.tag == tag]
    if len(found) != 1:
        raise group.element.error(f"CCF-group {group.name!r} needs one <{tag}>, not {len(found)}")
    return found[0]


def truth(constant: Element) -> bool:
    text = constant.require("value").casefold()
    if text not in ("true", "false", "1", "0"):
        raise constant.error(f"a constant is true or false, not {text!r}")
    return text in ("true", "1")


def whole_number(element: Element, attribute: str) -> int:
    text = element.require(attribute)
    with suppress(ValueError):
        if (number := float(text)).is_integer():
            return int(number)
    raise element.error(f"the {attribute} {text!r} is not a whole number")


@contextmanager
def placed(element: Element, title: str) -> Iterator[None]:
    """Give a place to the errors of a layer that knows nothing of files, and keep their kind."""
    try:
        yield
    except RbdError as error:
        kind = ModelError if isinstance(error, ModelError) else type(error)
        raise kind(f"{element.place}: {title}: {error}") from None


def _refuse(element: Element, whose: str) -> NoReturn:
    reason = f": {_REASONS[element.tag]}" if element.tag in _REASONS else ""
    if element.tag.endswith(":include"):
        reason = ": its prefix is not declared as that of XInclude"
    raise UnsupportedError(f"{element.place}: <{element.tag}>{whose} is not supported{reason}")


def _inner(container: Element, scope: Scope) -> Scope:
    name = container.attributes.get("name", "").strip()
    if container.tag == "model-data" or not name:
        return scope
    title = scope.title or _attribute(container, NAME_ATTRIBUTE) or name
    return Scope(f"{scope.path}{name}.", _is_private(container, scope), scope, title)


def _is_private(element: Element, scope: Scope) -> bool:
    role = element.attributes.get("role")
    if role is None:
        return scope.is_private
    if role.strip() not in ("private", "public"):
        raise element.error(f"a role is private or public, not {role!r}")
    return role.strip() == "private"


def _attribute(element: Element, key: str) -> str:
    for notes in element.children:
        for note in notes.children if notes.tag == "attributes" else ():
            if note.attributes.get("name") == key:
                return note.attributes.get("value", "")
    return ""


def _tell_apart(definitions: Iterable[Definition], taken: set[str]) -> None:
    """In a system one name is one thing, so those that share a name go by their paths."""
    listed = list(definitions)
    uses = Counter(definition.name for definition in listed)
    rivals = [each for each in listed if uses[each.name] > 1 or each.name in taken]
    taken = taken | {name for name, count in uses.items() if count == 1}
    for definition in sorted(rivals, key=lambda rival: rival.is_private):
        name = definition.path if definition.is_private else definition.identifier
        while name in taken:
            name += f" ({definition.kind})"
        definition.name = name
        taken.add(name)
