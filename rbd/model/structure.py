"""The graph in the indexed form that engines consume."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rbd.laws.base import Law
from rbd.laws.derived import HAS_FAILED, NEVER_FAILS, aged, hazard_share
from rbd.laws.lifetime import Axis, Lifetime
from rbd.laws.standard import Constant
from rbd.model.graph import Graph
from rbd.support.walks import below

DYNAMIC = ("standby", "load_sharing")
_INSTANT = Constant(value=0)


@dataclass(eq=False, slots=True, repr=False)
class Cause:
    """A common cause, resolved to nodes. It covers every copy of them within its system."""

    name: str
    beta: float
    system: "Node"
    members: list["Node"]

    @property
    def life(self) -> Lifetime:
        """The time to the first shock. Where the members' ages differ, the oldest one's."""
        age = max(member.options.get("age", 0.0) for member in self.members)
        return hazard_share(aged(self.members[0].options["life"], age), self.beta)


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """A node of the graph. One below a ``copies`` edge stands for all its copies."""

    key: str
    kind: str
    options: Mapping[str, Any]
    members: Sequence["Node"] = ()
    parents: list["Node"] = field(default_factory=list)
    copies: int = 0  # on the edge into it; 0 if it is a member as itself
    scope: "Node | None" = None  # the nearest copied node at or above it
    cause: Cause | None = None

    @property
    def name(self) -> str | None:
        name: str | None = self.options.get("name", self.key)
        return name

    @property
    def name_or_key(self) -> str:
        return self.name or self.key

    @property
    def count(self) -> int:
        """How many members of its group it stands for."""
        return self.copies or 1

    @property
    def size(self) -> int:
        """The number of its members, each copy counted."""
        return sum(member.copies or 1 for member in self.members)

    @property
    def required(self) -> int:
        """How many members must work. A network has no such number."""
        if self.kind == "series":
            return self.size
        return int(self.options.get("k") or self.options.get("required") or 1)

    @property
    def life(self) -> Lifetime:
        """A component's time to its next failure of its own, given its state and age."""
        options = self.options
        if "state" in options:
            return HAS_FAILED if options["state"] == "failed" else NEVER_FAILS
        law: Lifetime = (
            aged(options["life"], options["age"]) if "age" in options else options["life"]
        )
        return hazard_share(law, 1 - self.cause.beta) if self.cause else law

    @property
    def renewed_life(self) -> Lifetime:
        """Its life after a repair."""
        if "state" in self.options:
            return self.life
        return hazard_share(self.options["life"], 1 - self.cause.beta if self.cause else 1)

    @property
    def repair(self) -> Law | None:
        """None for a part that is held in a state, and for one that its test restores at once."""
        repair: Law | None = self.options.get("repair")
        at_test = "test_interval" in self.options and repair == _INSTANT
        return None if "state" in self.options or at_test else repair

    @property
    def test_interval(self) -> float | None:
        return None if "state" in self.options else self.options.get("test_interval")

    @property
    def is_restored(self) -> bool:
        """Whether a failed component comes back, by repair or at a proof test."""
        return self.repair is not None or self.test_interval is not None

    @property
    def has_policy(self) -> bool:
        """Whether a system's policy makes its parts depend on each other under repair."""
        return self.kind == "system" and (
            self.options["crews"] is not None or not self.options["fails_while_down"]
        )

    def scopes(self) -> Iterator["Node"]:
        """The copied nodes at or above it, innermost first."""
        scope = self.scope
        while scope is not None:
            yield scope
            scope = scope.parents[0].scope

    def copies_within(self, ancestor: "Node | None" = None) -> int:
        """How many of it there are in one ``ancestor``, or in the whole system."""
        total = math.prod(scope.copies for scope in self.scopes())
        return total // ancestor.copies_within() if ancestor else total

    def __repr__(self) -> str:
        if self.name is not None:
            return f"{self.kind} {self.name!r}"
        if not self.parents:
            return "the system"
        names = [repr(member.name_or_key) for member in self.members[:3]]
        return f"{self.kind}({', '.join(names)}{', ...' if len(self.members) > 3 else ''})"


class Structure:
    """A system's nodes, members before their groups and components in order of first mention.

    The last node is ``root``, of kind ``system``; it holds the graph's own attributes.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.by_key = {key: Node(key, data["kind"], data) for key, data in graph.nodes.data()}
        by_key = self.by_key
        for key, edges in graph.adjacency():
            if edges:
                group = by_key[key]
                group.members = [by_key[member] for member in edges]
                for member, edge in zip(group.members, edges.values(), strict=True):
                    member.parents.append(group)
                    member.copies = edge.get("copies", 0)
        top = next(iter(by_key.values()))
        self.root = Node("", "system", graph.graph, [top])
        top.parents.append(self.root)
        self.nodes = list(below(self.root))
        for node in reversed(self.nodes[:-1]):
            node.scope = node if node.copies else node.parents[0].scope
        self.components = [node for node in self.nodes if not node.members]
        self.systems = [node for node in self.nodes if node.kind == "system"]
        self.causes: list[Cause] = []
        self.axis: Axis = "time"
        self.unit: str | None = None

    @cached_property
    def component_count(self) -> int:
        """Each copy counted."""
        return sum(node.copies_within() for node in self.components)

    @cached_property
    def is_repairable(self) -> bool:
        return any(
            node.options["repair"] is not None or "test_interval" in node.options
            for node in self.components
        )

    @cached_property
    def owners(self) -> dict[Node, set[Node]]:
        """For each node, the innermost system on each way down to it."""
        owners: dict[Node, set[Node]] = {self.root: set()}
        for node in reversed(self.nodes[:-1]):
            above = [{p} if p.kind == "system" else owners[p] for p in node.parents]
            owners[node] = above[0] if len(above) == 1 else set().union(*above)
        return owners
