"""A model file as a system. All of its problems are reported at once, each with its line."""

import unicodedata
import warnings
from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import Any

from rbd.errors import ModelError, ModelWarning
from rbd.formats import documents
from rbd.formats.documents import Entry
from rbd.formats.entries import Entries, Reported
from rbd.formats.model_writer import FORMAT
from rbd.formats.parts import OPTIONS, read_parts
from rbd.formats.values import NetworkEnds, file_fields, law_from_data
from rbd.laws.base import Law
from rbd.laws.registry import law_class
from rbd.model.behaviour import Behaviour
from rbd.model.blocks import Component, Group, Member, copies, system_group
from rbd.model.fields import Field
from rbd.model.rebuild import group_of
from rbd.model.rules import RULES, Network, Policy, Rule
from rbd.model.topology import Topology
from rbd.support.files import StrPath
from rbd.support.walks import Call, unwind
from rbd.system import System, system_of

_SECTIONS = ("laws", "parts", "components", "blocks", "system", "$schema")


def read_model(text: str, path: StrPath) -> System:
    document, duplicates = documents.parse(text, path)
    reader = _Reader(path, duplicates)
    system = reader.attempt(document.line, partial(reader.system, document))
    reader.raise_problems()
    assert system is not None
    if reader.unused:
        names = ", ".join(map(repr, list(reader.unused)[:10]))
        names += ", ..." if len(reader.unused) > 10 else ""
        place = next(iter(reader.unused.values()))
        warnings.warn(f"{place}: defined but never used: {names}", ModelWarning, stacklevel=3)
    return system


def _unquoted(entry: Entry) -> Entry:
    """With its numbers as if they were bare. Words stay as they are."""
    if isinstance(value := entry.value, dict):
        return Entry({key: _unquoted(item) for key, item in value.items()}, entry.line)
    if isinstance(value, list):
        return Entry(list(map(_unquoted, value)), entry.line)
    return entry if value is None or value.isalpha() else Entry(value, entry.line)


class _Reader(Entries):
    def __init__(self, path: StrPath, problems: list[tuple[int, str]]) -> None:
        super().__init__(path, problems)
        self.unused: dict[str, str] = {}  # each with its file and line
        self._laws: dict[str, Law | None] = {}
        self._built: dict[str, Component | Group | None] = {}  # None if it is faulty
        self._defined: dict[str, str] = {}
        self._groups: dict[str, Entry] = {}
        self._open: dict[str, None] = {}
        self._names_are_complete = True

    def system(self, document: Entry) -> System:
        self._check_format(self.mapping(document, "a model file"))
        keys = ("format", "name", *file_fields(Policy), *_SECTIONS)
        sections = self.mapping(document, "the model", keys)
        for name, entry in self._section(sections, "laws").items():
            self._laws[name] = self._law(entry, f"law {name!r}")
        if "parts" in sections:
            self._names_are_complete = False
            self.attempt(
                sections["parts"].line,
                partial(self._parts, sections["parts"], sections.get("unit")),
            )
        for name, entry in self._section(sections, "components").items():
            self._define(name, f"{self.path}:{entry.key_line}", entry.key_line)
            self._built[name] = self.attempt(entry.key_line, partial(self._component, name, entry))
        for name, entry in self._section(sections, "blocks").items():
            self._define(name, f"{self.path}:{entry.key_line}", entry.key_line)
            self._groups[name] = entry
        settings = self._values(Policy, sections, 1, "the model")
        root = self.attempt(1, partial(self.required, sections, "system", 1, "the model"))
        top = unwind(self._member(root)) if root else None
        unused = dict(self.unused)
        for name, group in self._groups.items():
            unwind(self._named(name, group.key_line))
        self.unused = unused
        if settings is None or root is None or top is None:
            raise Reported
        system = self.attempt(root.line, lambda: system_of(system_group(top, **settings)))
        if system is None:
            raise Reported
        return system

    def _check_format(self, sections: dict[str, Entry]) -> None:
        if "format" in sections and self.number(sections["format"], "format") != FORMAT:
            raise self.note(
                sections["format"].line,
                f"format {sections['format'].value} is not known to this release, which reads "
                f"format {FORMAT}; upgrade rbd",
            )

    def _section(self, sections: dict[str, Entry], key: str) -> dict[str, Entry]:
        return self.attempt(1, partial(self.mapping, sections.get(key), key)) or {}

    def _define(self, name: str, place: str, line: int) -> None:
        if name in self._defined:
            self.note(line, f"two things are named {name!r}, at {self._defined[name]} and {place}")
        self._defined[name] = self.unused[name] = place

    def _law(self, entry: Entry, what: str) -> Law | None:
        if isinstance(entry.value, str):
            if entry.value not in self._laws:
                hint = self.hint(entry.value, self._laws) or "; define it under 'laws'"
                self.note(entry.line, f"undefined law {entry.value!r} in {what}{hint}")
            return self._laws.get(entry.value)

        def build() -> Law:
            kind = self.required(self.mapping(entry, what), "law", entry.line, what)
            law = self.attempt(kind.line, lambda: law_class(self.text(kind, "law")), f"{what}: ")
            problems = len(self.problems)
            fields = self.mapping(entry, what, ("law", *law.parameter_names())) if law else {}
            if law is None or len(self.problems) > problems:
                raise Reported
            try:
                return law_from_data({k: self.anything(v, k) for k, v in fields.items()})
            except ModelError:  # quotes keep text as text only for a law that takes it
                return law_from_data({k: self.anything(_unquoted(v), k) for k, v in fields.items()})

        return self.attempt(entry.line, build, f"{what}: ")

    def _parts(self, entry: Entry, unit: Entry | None) -> None:
        fields = (
            {"file": entry}
            if isinstance(entry.value, str)
            else self.mapping(entry, "parts", ("file", *OPTIONS))
        )
        self.required(fields, "file", entry.line, "parts")
        options = {key: self.text(value, key) for key, value in fields.items()}
        path = Path(self.path).parent / options.pop("file")
        named_unit = unit.value if unit and isinstance(unit.value, str) else None
        for name, place, part in read_parts(path, self._laws, named_unit, options):
            self._define(name, place, entry.line)
            self._built[name] = part if isinstance(part, Component) else None
            if isinstance(part, ModelError):
                self.problems.append((entry.line, f"{place}: {part}"))
        self._names_are_complete = True

    def _component(self, key: str, entry: Entry) -> Component:
        what = f"component {key!r}"
        given = self.mapping(entry, what, ("name", *file_fields(Behaviour)))
        if (values := self._values(Behaviour, given, entry.key_line, what)) is None:
            raise Reported
        return Component(**{"name": key, **values})

    def _values(
        self, cls: type, given: dict[str, Entry], line: int, what: str
    ) -> dict[str, Any] | None:
        """The declared fields that are given, and a name; None if any is faulty or missing."""
        values: dict[str, Any] = {}
        if (name := given.get("name")) and name.value is not None:
            values["name"] = self.attempt(name.line, lambda: self.text(name, f"the name of {what}"))
        for key, field in file_fields(cls).items():
            if key in given and given[key].value is not None:
                read = partial(self._value, field, given[key], f"the {key} of {what}")
                values[key] = self.attempt(given[key].line, read)
            elif field.is_required:
                self.note(line, f"{what} needs {key!r}")
                values[key] = None
        return None if any(value is None for value in values.values()) else values

    def _value(self, field: Field, entry: Entry, what: str) -> Any:
        if field.kind is Law:
            return self._law(entry, what)
        if field.is_list and field.kind is str:
            return [self.text(item, f"each of {what}") for item in self.sequence(entry, what)]
        if field.is_list:
            return [self._item(field, *named) for named in self.mapping(entry, what).items()]
        if field.kind is str:
            return self.text(entry, what).casefold() if field.choices else self.text(entry, what)
        return self.truth(entry, what) if field.kind is bool else self.number(entry, what)

    def _item(self, field: Field, name: str, entry: Entry) -> object:
        what = f"{field.name.replace('_', ' ').removesuffix('s')} {name!r}"
        given = self.mapping(entry, what, file_fields(field.kind))
        if (values := self._values(field.kind, given, entry.line, what)) is None:
            raise Reported
        return field.kind(name, **values)

    def _member(self, entry: Entry) -> Call[Member | None]:
        if isinstance(entry.value, str):
            return (yield self._named(entry.value, entry.line))  # type: ignore[no-any-return]
        if not (isinstance(entry.value, dict) and "copies" in entry.value):
            return (yield self._group(entry, None))  # type: ignore[no-any-return]
        fields = self.mapping(entry, "copies", ("copies", "of"))
        original = self.attempt(
            entry.line, partial(self.required, fields, "of", entry.line, "copies")
        )
        block = (yield self._member(original)) if original else None
        count = self.attempt(entry.line, partial(self.number, fields["copies"], "copies"))
        if block is None or count is None:
            return None
        return self.attempt(entry.line, partial(copies, block, count))  # type: ignore[arg-type]

    def _named(self, name: str, line: int) -> Call[Component | Group | None]:
        if name not in self._defined:  # an accent can be typed in two ways that look alike
            spellings = (unicodedata.normalize(form, name) for form in ("NFC", "NFD"))
            name = next((other for other in spellings if other in self._defined), name)
        self.unused.pop(name, None)
        if name in self._open:
            cycle = [*list(self._open)[list(self._open).index(name) :], name]
            self.note(line, f"a group contains itself, a cycle: {' -> '.join(map(repr, cycle))}")
        elif name in self._groups and name not in self._built:
            self._open[name] = None
            self._built[name] = yield self._group(self._groups[name], name)
            del self._open[name]
        elif name not in self._built and self._names_are_complete:
            self.note(line, f"undefined name {name!r}{self.hint(name, self._defined)}")
        return self._built.get(name)

    def _group(self, entry: Entry, key: str | None) -> Call[Group | None]:
        what = f"block {key!r}" if key else "a group"
        head = self.attempt(entry.line, partial(self._head, entry, what))
        if head is None:
            return None
        rule, fields, options, listed = head
        members: dict[Hashable, Any] = {}
        for position, member in enumerate(listed):
            members[position] = yield self._member(member)
        if options is None or None in members.values():
            return None
        name = options.pop("name", None if "name" in fields else key)
        return self.attempt(entry.line, partial(group_of, rule, name, options, members))

    def _head(
        self, entry: Entry, what: str
    ) -> tuple[type[Rule], dict[str, Entry], dict[str, Any] | None, list[Entry]]:
        """A group's rule, its fields, its options, and the entries of its members."""
        given = self.mapping(entry, what) if isinstance(entry.value, dict) else {}
        kinds = [kind for kind in RULES if kind in given]
        if len(kinds) != 1:
            hints = (self.hint(key, (*RULES, "copies")) for key in given if not kinds)
            found = f", but has {', '.join(map(repr, given))}" if given else ""
            hint = next(filter(None, hints), "")
            raise self.note(entry.line, f"{what} needs one of {', '.join(RULES)}{found}{hint}")
        (kind,), rule = kinds, RULES[kinds[0]]
        cls, nodes = (NetworkEnds, ["nodes"]) if rule is Network else (rule, [])
        fields = self.mapping(entry, what, (kind, "name", *nodes, *file_fields(cls)))
        options = self._values(cls, fields, entry.line, what)
        if rule is Network:
            listed = self._places(fields, options or {"source": "", "target": ""})
        else:
            listed = [fields[kind]] if rule is Policy else self.sequence(fields[kind], kind)
        return rule, fields, options, listed

    def _places(self, fields: dict[str, Entry], options: dict[str, Any]) -> list[Entry]:
        """Put a network's topology among its options, and return its members."""
        members: list[Entry] = []

        def position(entry: Entry | None) -> int | None:
            if entry is None or entry.value is None:
                return None
            members.append(entry)
            return len(members) - 1

        nodes = self.mapping(fields.get("nodes"), "nodes")
        junctions = {place: position(entry) for place, entry in nodes.items()}
        links = []
        for entry in self.sequence(fields["network"], "network"):
            link = self.mapping(entry, "a link", ("from", "to", "block"))
            a, b = (
                self.text(self.required(link, end, entry.line, "a link"), end)
                for end in ("from", "to")
            )
            links.append((a, b, position(link.get("block"))))
        linked = dict.fromkeys(place for link in links for place in link[:2])
        for place, entry in nodes.items():
            if place not in linked and entry.value is not None:
                warnings.warn(
                    f"{self.path}:{entry.key_line}: "
                    f"node {place!r} is on no link{self.hint(place, linked)}",
                    ModelWarning,
                    stacklevel=2,
                )
        ends = options.pop("source"), options.pop("target"), options.pop("directed", False)
        junctions |= {place: None for place in linked if place not in junctions}
        options["topology"] = Topology(tuple(junctions.items()), tuple(links), *ends)
        return members
