"""A model file as a system. All of its problems are reported at once, each with its line."""

import re
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from rbd.errors import LimitError, ModelError, warn
from rbd.formats import documents
from rbd.formats.documents import Entry
from rbd.formats.entries import Reported
from rbd.formats.file_reader import FileReader, advising_in_keys
from rbd.formats.listed_counts import miscounts
from rbd.formats.model_writer import FORMAT
from rbd.formats.networks import NetworkFile
from rbd.formats.parts import ARRANGEMENTS, ListedPart, read_parts
from rbd.formats.values import (
    NOT_OF_A_MISSION,
    OF_A_GRAPH_FILE,
    OF_ONE_MEMBER,
    NetworkEnds,
    file_fields,
)
from rbd.laws.assembly import Assembly
from rbd.laws.base import Law
from rbd.missions.mission import Mission
from rbd.missions.phases import Phase
from rbd.model.behaviour import Behaviour
from rbd.model.blocks import Component, Group, Member, copies, system_group
from rbd.model.rebuild import group_of
from rbd.model.rules import RULES, Network, Policy, Rule
from rbd.model.topology import Topology
from rbd.support.advice import AS_A_NETWORK, for_a_model_file
from rbd.support.files import StrPath
from rbd.support.walks import Call, unwind
from rbd.system import System, system_of

_DEFINITIONS = ("laws", "components", "blocks")
_SECTIONS = ("laws", "parts", "components", "blocks", "system", "mission", "$schema")
_MOST_NESTED_ASSEMBLIES = 25
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+([eE][+-]?\d+)?( .*|%)?")


def read_model(text: str, path: StrPath) -> System | Mission:
    document, duplicates = documents.parse(text, path)
    reader = _Reader(path, duplicates)
    system = reader.attempt(document.line, reader.model, document)
    reader.raise_problems()
    assert system is not None
    if reader.unused:
        names = ", ".join(map(repr, list(reader.unused)[:10]))
        names += ", ..." if len(reader.unused) > 10 else ""
        place = next(iter(reader.unused.values()))
        warn(f"{place}: defined but never used: {names}", stacklevel=3)
    return system


def read_assembly(text: str) -> Law:
    """An assembly that carries all its own parts, as one line of JSON in another kind of file."""
    document, duplicates = documents.parse(text, "")
    reader = _Reader("", duplicates)
    law = reader.law(document, "the assembly")
    if law is None or reader.problems:
        raise ModelError("; ".join(problem.partition(" ")[2] for _, problem in reader.problems))
    return law


class _Reader(FileReader):
    """The names of one model, or of an assembly in it that defines some of its own.

    Each thing is built when it is first needed, since a law may be made of blocks.
    """

    def __init__(self, path: StrPath, problems: list[tuple[int, str]]) -> None:
        super().__init__(path, problems)
        self.unused: dict[str, str] = {}  # each with its file and line
        self._outer: _Reader | None = None
        self._assemblies: list[str] = []  # those that are being read, outermost first
        self._law_entries: dict[str, Entry] = {}
        self._laws: dict[str, Law | None] = {}
        self._built: dict[str, Component | Group | None] = {}  # None if it is faulty
        self._defined: dict[str, str] = {}
        self._components: dict[str, Callable[[], Component | Group | None]] = {}
        self._groups: dict[str, Entry] = {}
        self._open: dict[str, None] = {}
        self._names_are_complete = True
        self._texts: set[str] = set()  # all that the file has, and so any name that it uses
        self._listed: list[ListedPart] = []  # whose quantities the model must account for
        self._graph_files: dict[str, Path] = {}  # of the parts that networks' files have made

    def model(self, document: Entry) -> System | Mission:
        given = self.mapping(document, "a model file")
        if "nodes" in given and "system" not in given:
            raise self.note(document.line, f"this is a plain graph; {AS_A_NETWORK}")
        self._check_format(given)
        for key, entry in documents.scalars(document):
            self._texts.add(text := str(entry.value))
            if key not in ("", "name") and _DECIMAL_COMMA.fullmatch(text):
                self.decimal_comma = entry
        keys = ("format", "name", *file_fields(Policy), *_SECTIONS)
        sections = self.mapping(document, "the model", keys)
        if "mission" in sections and sections["mission"].value is not None:
            return self._mission(sections)
        return self._whole(sections, 1, "the model")

    def assembly(self, entry: Entry, what: str) -> Law:
        if len(self._assemblies) >= _MOST_NESTED_ASSEMBLIES:
            raise LimitError(
                f"{self.path}:{entry.line}: assemblies are nested more than "
                f"{_MOST_NESTED_ASSEMBLIES} deep"
            )
        sections = self.mapping(
            entry, what, ("system", "name", *file_fields(Policy), *_DEFINITIONS)
        )
        inner = _Reader(self.path, [])
        inner._outer, inner.problems, inner._assemblies = self, self.problems, self._assemblies
        inner.unit, inner.decimal_comma = self.unit, self.decimal_comma
        self._assemblies.append(what)
        try:
            return Assembly(system=inner._whole(sections, entry.line, what))
        finally:
            self._assemblies.pop()
            # A name of its own is not the one outside that is spelt alike.
            self.unused |= {f"{name} in {what}": place for name, place in inner.unused.items()}

    def _whole(self, sections: dict[str, Entry], line: int, what: str) -> System:
        settings = self._settings(sections, line, what, what if self._outer else "the system")
        root = self.attempt(line, self.required, sections, "system", line, what)
        top = unwind(self._member(root)) if root else None
        self._check_unused(line)
        if settings is None or root is None or top is None:
            raise Reported
        about = f"{what}: " if self._outer else ""
        system = self.attempt(
            root.line, lambda: system_of(system_group(top, **settings)), about=about
        )
        if system is None:
            raise Reported
        self.problems += ((line, problem) for problem in miscounts(self._listed, system))
        return system

    def _mission(self, sections: dict[str, Entry]) -> Mission:
        entry, what = sections["mission"], "the mission"
        settings = self._settings(sections, 1, "the model", what)
        for key in NOT_OF_A_MISSION:
            if key in sections and sections[key].value is not None:
                advice = "; keep each in a file of its own" if key == "system" else ""
                self.note(
                    sections[key].key_line, f"a model with a 'mission' has no {key!r}{advice}"
                )
        fields = self.mapping(entry, what, ("phases", "cycles"))
        listed = self.sequence(self.required(fields, "phases", entry.key_line, what), "phases")
        phases = [self.attempt(item.line, self._phase, item) for item in listed]
        cycles = self.attempt(entry.line, self._numbers, fields, ["cycles"], what)
        self._check_unused(1)
        if settings is None or cycles is None or self.problems:
            raise Reported
        build = partial(Mission, list(filter(None, phases)), **settings, **cycles)
        if (mission := self.attempt(entry.key_line, build)) is None:
            raise Reported
        for phase in mission.phases if self._listed else ():
            found = miscounts(self._listed, System(phase.block))
            self.problems += ((entry.key_line, problem) for problem in found)
        return mission

    def _phase(self, entry: Entry) -> Phase:
        fields = self.mapping(entry, "a phase", ("name", "block", "duration", "ageing"))
        name = self.text(self.required(fields, "name", entry.line, "a phase"), "a phase's name")
        what = f"phase {name!r}"
        block: Any = unwind(self._member(self.required(fields, "block", entry.line, what)))
        numbers = self._numbers(fields, ["duration", "ageing"], what)
        if block is None:
            raise Reported
        return Phase(name, block, **numbers)

    def _numbers(self, fields: dict[str, Entry], keys: list[str], what: str) -> dict[str, Any]:
        given = (key for key in keys if key in fields and fields[key].value is not None)
        return {key: self.number(fields[key], f"the {key} of {what}", key) for key in given}

    def _settings(
        self, sections: dict[str, Entry], line: int, what: str, owner: str
    ) -> dict[str, Any] | None:
        """The names are defined on the way."""
        if "unit" in sections and isinstance(unit := sections["unit"].value, str):
            self.unit = unit
        self._define_all(sections)
        return self.values(Policy, sections, line, what, owner)

    def _check_unused(self, line: int) -> None:
        """What is not used may be faulty too."""
        unused = dict(self.unused)
        for name, entry in self._law_entries.items():
            self.named_law(name, entry.line, "laws")
        for name in self._defined:
            if name not in self._built:
                unwind(self._named(name, line))
        self.unused = unused

    def _define_all(self, sections: dict[str, Entry]) -> None:
        self._law_entries = self._section(sections, "laws")
        if "parts" in sections:
            self._names_are_complete = False
            self.attempt(sections["parts"].line, self._parts, sections["parts"])
        for name, entry in self._section(sections, "components").items():
            self._define(name, f"{self.path}:{entry.key_line}", entry.key_line)
            build = partial(self._component, name, entry)
            self._components[name] = partial(self.attempt, entry.key_line, build)
        for name, entry in self._section(sections, "blocks").items():
            self._define(name, f"{self.path}:{entry.key_line}", entry.key_line)
            self._groups[name] = entry

    def _check_format(self, sections: dict[str, Entry]) -> None:
        if "format" in sections and self.number(sections["format"], "format") != FORMAT:
            raise self.note(
                sections["format"].line,
                f"format {sections['format'].value} is not known to this release, which reads "
                f"format {FORMAT}; upgrade rbd",
            )

    def _section(self, sections: dict[str, Entry], key: str) -> dict[str, Entry]:
        return self.attempt(1, self.mapping, sections.get(key), key) or {}

    def _define(self, name: str, place: str, line: int) -> None:
        if name in self._defined:
            self.note(line, f"two things are named {name!r}, at {self._defined[name]} and {place}")
        self._defined[name] = self.unused[name] = place

    def _scopes(self) -> list["_Reader"]:
        return [self, *self._outer._scopes()] if self._outer else [self]

    def has_law(self, name: str) -> bool:
        return any(name in scope._law_entries for scope in self._scopes())

    def named_law(self, name: str, line: int, what: str) -> Law | None:
        if not self.has_law(name):
            known = [other for scope in self._scopes() for other in scope._law_entries]
            hint = self.hint(name, known) or "; define it under 'laws'"
            self.note(line, f"undefined law {name!r} in {what}{hint}")
            return None
        if name not in self._law_entries and self._outer:
            return self._outer.named_law(name, line, what)
        if name not in self._laws:
            self._read_law(name, line)
        return self._laws.get(name)

    def _read_law(self, name: str, line: int) -> None:
        aliases: dict[str, None] = {}  # a law may be just the name of another
        while name not in aliases and name not in self._laws:
            aliases[name] = None
            entry = self._law_entries[name]
            if not (isinstance(entry.value, str) and entry.value in self._law_entries):
                if not self._closes_cycle(title := f"law {name!r}", line):
                    self._open[title] = None
                    self._laws[name] = self.law(entry, title)
                    del self._open[title]
                break
            name = entry.value
        else:
            if name not in self._laws:
                self.note(entry.line, f"undefined law {name!r}: it is only a name for itself")
                self._laws[name] = None
        if name in self._laws:
            self._laws |= dict.fromkeys(aliases, self._laws[name])

    def _closes_cycle(self, title: str, line: int) -> bool:
        if title not in self._open:
            return False
        cycle = [*list(self._open)[list(self._open).index(title) :], title]
        groups = set(map(repr, self._groups))
        kind = "a group" if groups.issuperset(cycle) else "an assembly"
        self.note(line, f"{kind} contains itself, a cycle: {' -> '.join(cycle)}")
        return True

    def _parts(self, entry: Entry) -> None:
        path, options = self.file(entry, "parts", ("quantity",))
        stand = options.pop("quantity", None)
        if stand is not None and stand.casefold() not in ARRANGEMENTS:
            raise self.note(
                entry.line, f"the quantity of parts must be 'series' or 'parallel', not {stand!r}"
            )

        def block(part: ListedPart) -> Component | Group | None:
            try:
                if "life" not in (fields := part.fields()):
                    raise ModelError("the law is not named, and there is no rate or mean")
                one = Component(part.name, **fields)
                if stand is None or part.quantity in (None, 1):
                    return one
                return group_of(
                    RULES[stand.casefold()], None, {}, {0: copies(one, part.quantity or 0)}
                )
            except ModelError as error:
                problem = f"{part.place}: part {part.name!r}: {error}"
                self.problems.append((entry.line, for_a_model_file(problem, "parts")))
                return None

        with advising_in_keys("parts"):
            laws = self.laws_for(entry, "parts")
            for part in read_parts(path, laws, self.unit, options, self._texts):
                self._define(part.name, part.place, entry.line)
                self._components[part.name] = partial(block, part)
                self._listed += [part] if stand is None else []
        self._names_are_complete = True

    def _component(self, key: str, entry: Entry) -> Component:
        what = f"component {key!r}"
        given = self.mapping(entry, what, ("name", *file_fields(Behaviour)))
        if (values := self.values(Behaviour, given, entry.key_line, what, repr(key))) is None:
            raise Reported
        return Component(**{"name": key, **values})

    def _member(self, entry: Entry) -> Call[Member | None]:
        if isinstance(entry.value, str):
            return (yield self._named(entry.value, entry.line))  # type: ignore[no-any-return]
        if not (isinstance(entry.value, dict) and "copies" in entry.value):
            return (yield self._group(entry, None))  # type: ignore[no-any-return]
        fields = self.mapping(entry, "copies", ("copies", "of"))
        original = self.attempt(entry.line, self.required, fields, "of", entry.line, "copies")
        block = (yield self._member(original)) if original else None
        count = self.attempt(entry.line, self.number, fields["copies"], "copies")
        if block is None or count is None:
            return None
        return self.attempt(entry.line, copies, block, count)  # type: ignore[arg-type]

    def _named(self, name: str, line: int) -> Call[Component | Group | None]:
        scopes = self._scopes()
        if name not in self._defined:  # an accent can be typed in two ways that look alike
            spellings = [name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]
            for scope, other in product(scopes, spellings):
                if other in scope._defined:
                    return (yield scope._named(other, line))  # type: ignore[no-any-return]
            if all(scope._names_are_complete for scope in scopes):
                known = ChainMap(*(scope._defined for scope in scopes))
                self.note(line, f"undefined name {name!r}{self.hint(name, known)}")
            return None
        self.unused.pop(name, None)
        if name not in self._built and not self._closes_cycle(title := repr(name), line):
            self._open[title] = None
            if name in self._components:
                self._built[name] = self._components[name]()
            else:
                self._built[name] = yield self._group(self._groups[name], name)
            del self._open[title]
        return self._built.get(name)

    def _group(self, entry: Entry, key: str | None) -> Call[Group | None]:
        what = f"block {key!r}" if key else "a group"
        head = self.attempt(entry.line, self._head, entry, what)
        if head is None:
            return None
        rule, fields, options, listed = head
        members: dict[Hashable, Any] = {}
        for position, member in enumerate(listed):
            members[position] = (
                (yield self._member(member)) if isinstance(member, Entry) else member
            )
        if options is None or None in members.values():
            return None
        name = options.pop("name", None if "name" in fields else key)
        return self.attempt(entry.line, group_of, rule, name, options, members)

    def _head(
        self, entry: Entry, what: str
    ) -> tuple[type[Rule], dict[str, Entry], dict[str, Any] | None, Sequence[Entry | Component]]:
        """A group's rule, its fields, its options, and the entries of its members."""
        given = self.mapping(entry, what) if isinstance(entry.value, dict) else {}
        kinds = [kind for kind in RULES if kind in given]
        if len(kinds) != 1:
            hints = (self.hint(key, (*RULES, "copies")) for key in given if not kinds)
            found = f", but has {', '.join(map(repr, given))}" if given else ""
            hint = next(filter(None, hints), "")
            raise self.note(entry.line, f"{what} needs one of {', '.join(RULES)}{found}{hint}")
        (kind,), rule = kinds, RULES[kinds[0]]
        cls, more = (NetworkEnds, ["nodes"]) if rule is Network else (rule, [])
        is_in_file = rule is Network and isinstance(given[kind].value, str | dict)
        more += OF_A_GRAPH_FILE if is_in_file else ()
        fields = self.mapping(entry, what, (kind, "name", *more, *file_fields(cls)))
        options = self.values(cls, fields, entry.line, what)
        listed: Sequence[Entry | Component]
        if is_in_file:
            listed = self._graph_file(fields, options, what) if options else []
        elif rule is Network:
            listed = self._places(fields, options or {"source": "", "target": ""})
        elif rule not in OF_ONE_MEMBER:
            listed = self.sequence(fields[kind], kind)
        elif isinstance(fields[kind].value, list):
            raise self.note(entry.line, f"{kind} takes one member in {what}, not a list")
        else:
            listed = [fields[kind]]
        return rule, fields, options, listed

    def _graph_file(
        self, fields: dict[str, Entry], options: dict[str, Any], what: str
    ) -> list[Entry | Component]:
        """Put the topology of a network's file among its options, and return its members."""
        entry, scopes = fields["network"], self._scopes()
        path, reading = self.file(entry, "network")
        each_link, each_node = (
            self.usual_fields(fields.get(k), f"{k} of {what}") for k in OF_A_GRAPH_FILE
        )
        file = NetworkFile(
            path,
            options.pop("source"),
            options.pop("target"),
            options.pop("directed", None),
            each_link,
            each_node,
            reading,
            self.unit,
            self.laws_for(entry, what),
            lambda name: any(name in scope._defined for scope in scopes),
            self._graph_files,
        )
        nodes = self.mapping(fields.get("nodes"), "nodes")
        with advising_in_keys("network"):
            topology = file.topology({k: None if v.value is None else v for k, v in nodes.items()})
            if not (members := list(dict.fromkeys(topology.members()))):
                raise ModelError(f"{path}: no link or node has a law; give one with --link")
        options["topology"] = topology.relabelled({m: i for i, m in enumerate(members)})
        return [Entry(m, entry.line) if isinstance(m, str) else m for m in members]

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
                warn(
                    f"{self.path}:{entry.key_line}: "
                    f"node {place!r} is on no link{self.hint(place, linked)}"
                )
        ends = options.pop("source"), options.pop("target"), options.pop("directed", False)
        junctions |= {place: None for place in linked if place not in junctions}
        options["topology"] = Topology(tuple(junctions.items()), tuple(links), *ends)
        return members
