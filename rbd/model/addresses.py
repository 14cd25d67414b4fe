"""Addresses of parts inside copies, such as ``strand[2]/wire[5]``.

Each step names something inside the step before. Copies count from 1, and run on through the
members of one group that have the same name.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from rbd.errors import ModelError, suggestion
from rbd.model.structure import Cause, Node, Structure
from rbd.support.walks import below

_NUMBERED = re.compile(r"(.+)\[(\d{1,16})\]", re.DOTALL)


class Match(NamedTuple):
    """A node, and which copy (from 0) is meant of each copied node that the address numbers."""

    node: Node
    numbers: dict[Node, int]


class Addresses:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure

    def find(self, address: str, within: Node | None = None) -> list[Match]:
        """The nodes that an address means: several, where it leaves out the number of a copy."""
        if not isinstance(address, str):
            raise ModelError(f"a part is named by text, such as 'wire[5]', not {address!r}")
        matches = [Match(within or self._structure.root, {})]
        rest = address
        while rest:
            # A name may itself hold a slash, so the longest step that names something wins.
            for end in [len(rest), *(i for i in reversed(range(len(rest))) if rest[i] == "/")]:
                found = [new for old in matches for new in self._step(rest[:end], old, address)]
                if found:
                    matches, rest = found, rest[end + 1 :]
                    break
            else:
                break
        if rest or not address:
            name = re.sub(r"\[\d*\]$", "", rest.partition("/")[0])
            hint = "" if name in self._named else suggestion(name, self._named)
            raise ModelError(f"there is no part {address!r} in {self._structure.root!r}{hint}")
        places = {self.place(match.node): match for match in matches}
        if len(places) > 1:
            options = " or ".join(
                repr(self.label(match.node)) for match in list(places.values())[:3]
            )
            raise ModelError(f"{address!r} could mean {options}; say which")
        return matches

    def label(self, node: Node, numbers: Mapping[Node, int] | None = None, name: str = "") -> str:
        """The address of a node, in the copies (from 0) that ``numbers`` picks or in the first.

        With ``name``, it is the address of something by that name in the node's own copy.
        """
        steps = [name] if name else [] if node.copies else [node.name_or_key]
        for copied in node.scopes():
            number = self._offsets[copied] + (numbers or {}).get(copied, 0) + 1
            steps.append(f"{self._stems[copied]}[{number}]")
        return "/".join(reversed(steps))

    def cause_label(self, cause: Cause, numbers: Mapping[Node, int] | None = None) -> str:
        """The name under which results list a common cause, or one of its shocks."""
        return self.label(cause.system, numbers, cause.name)

    def _step(self, text: str, start: Match, address: str) -> list[Match]:
        inside = self._inside(text, start.node)
        nearest = [n for n in inside if n.scope is start.node.scope] or inside
        if nearest:
            return [Match(node, start.numbers) for node in nearest]
        numbered = _NUMBERED.fullmatch(text)
        if not numbered:
            return []
        runs = [node for node in self._inside(numbered[1], start.node) if node.copies]
        found = [
            Match(node, {**start.numbers, node: number})
            for node in runs
            if 0 <= (number := int(numbered[2]) - 1 - self._offsets[node]) < node.copies
        ]
        if runs and not found:
            last = max(self._offsets[node] + node.copies for node in runs)
            raise ModelError(
                f"there is no part {address!r}: the copies of {numbered[1]!r} are numbered "
                f"1 to {last}"
            )
        return found

    def _inside(self, name: str, group: Node) -> list[Node]:
        named = self._named.get(name, [])
        if group is self._structure.root or not named:
            return named
        inside = set(below(group)) - {group}
        return [node for node in named if node in inside]

    def place(self, node: Node) -> tuple[str, ...]:
        """Equal for nodes that differ only in which copies they stand for."""
        return node.name_or_key, *(self._stems[copied] for copied in node.scopes())

    @cached_property
    def _named(self) -> dict[str, list[Node]]:
        named = defaultdict(list)
        for node in self._structure.nodes[:-1]:
            named[node.name_or_key].append(node)
        for name, nodes in named.items():
            if len(nodes) > 1:  # a system that bears the name of its own top block is that block
                named[name] = [n for n in nodes if not n.is_system or n.members[0] not in nodes]
        for node in self._structure.nodes[:-1]:
            named.setdefault(node.key, [node])
        return dict(named)

    @cached_property
    def _offsets(self) -> dict[Node, int]:
        offsets = {}
        for group in self._structure.nodes:
            seen: dict[str, int] = defaultdict(int)
            for member in group.members:
                if member.copies:
                    offsets[member] = seen[member.name_or_key]
                    seen[member.name_or_key] += member.copies
        return offsets

    @cached_property
    def _stems(self) -> dict[Node, str]:
        """A copied node's name, after that of its group where other groups copy the same name."""
        rivals: dict[tuple[Node | None, str], set[Node]] = defaultdict(set)
        for node in self._offsets:
            rivals[node.parents[0].scope, node.name_or_key].add(node.parents[0])
        stems = {}
        for node in self._offsets:
            name, group = node.name_or_key, node.parents[0]
            if len(rivals[group.scope, name]) == 1:
                stems[node] = name
            else:
                stems[node] = f"{_title(group)}/{name}"
        return stems


def _title(group: Node) -> str:
    """The name of a group, or of the system that it is the top of, or else its key."""
    above = group.parents[0]
    if group.name is None and above.is_system and above.parents and above.name:
        return above.name
    return group.name_or_key
