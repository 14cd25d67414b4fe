"""The graph in the indexed form that engines consume."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from rbd.laws.assembly import Assembly
from rbd.laws.base import Law
from rbd.laws.derived import aged, hazard_share, probability_share
from rbd.laws.lifetime import Axis, Lifetime
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.blocks import Group
from rbd.model.graph import Graph, Placement
from rbd.model.rules import Negation, Policy, Rule, Standby
from rbd.model.upkeep import ProofTest, Stock
from rbd.support.walks import below

_LAWS = {"life", "repair"}


@dataclass(eq=False, slots=True, repr=False)
class Cause:
    """A common cause, or one of its shocks. It covers every copy of its members in its system."""

    declared: CommonCause
    system: "Node"
    members: list["Node"]
    share: float = 0.0  # of a shock: its hazard over that of the law
    subset: str = ""  # of a shock that spares some members: whom it strikes
    part_of: "Cause | None" = None

    @property
    def name(self) -> str:
        return self.declared.name + self.subset

    @property
    def whole(self) -> "Cause":
        return self.part_of or self

    @property
    def law(self) -> Law:
        law: Law = self.whole.members[0].behaviour.life
        return law

    @property
    def life(self) -> Lifetime:
        """The time to the first shock. Where the members' ages differ, the oldest one's."""
        life = aged(self.law, max(member.behaviour.age for member in self.members))
        by_probability = self.declared.split == "probability"
        return (probability_share if by_probability else hazard_share)(life, self.share)


class Strike(NamedTuple):
    """A shock as one member meets it: in one ``band`` of its failures, or with None in all."""

    shock: Cause
    taken: float  # from the member's hazard
    band: tuple[float, float] | None


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """A node of the graph. One below a ``copies`` edge stands for all its copies."""

    key: str
    name: str | None
    declared: Behaviour | Rule
    members: Sequence["Node"] = ()
    parents: list["Node"] = field(default_factory=list)
    copies: int = 0  # on the edge into it; 0 if it is a member as itself
    scope: "Node | None" = None  # the nearest copied node at or above it
    causes: tuple[Cause, ...] = ()
    strikes: tuple[Strike, ...] = ()

    @property
    def behaviour(self) -> Behaviour:
        assert isinstance(self.declared, Behaviour)
        return self.declared

    @property
    def rule(self) -> Rule:
        assert not isinstance(self.declared, Behaviour)
        return self.declared

    @property
    def policy(self) -> Policy:
        assert isinstance(self.declared, Policy)
        return self.declared

    @property
    def is_system(self) -> bool:
        return isinstance(self.declared, Policy)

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
        return self.rule.needed(self.size) or 1

    @property
    def proof_tests(self) -> Sequence[ProofTest]:
        """None for a part that is held in a state."""
        return () if self.behaviour.state else self.behaviour.proof_tests

    @property
    def is_restored(self) -> bool:
        return self.behaviour.is_restored and not self.behaviour.state

    @property
    def has_policy(self) -> bool:
        """Whether a system's policy makes its parts depend on each other under repair."""
        return self.is_system and (
            self.policy.crews is not None or not self.policy.fails_while_down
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
            return f"{self.declared.kind} {self.name!r}"
        if not self.parents:
            return "the system"
        names = [repr(member.name_or_key) for member in self.members[:3]]
        return f"{self.declared.kind}({', '.join(names)}{', ...' if len(self.members) > 3 else ''})"


def above(node: Node) -> list[Node]:
    """A node and every group above it, each after its members."""
    upward: nx.DiGraph[Node] = nx.DiGraph()
    stack = [node]
    while stack:
        member = stack.pop()
        stack += [group for group in member.parents if group not in upward]
        upward.add_edges_from((member, group) for group in member.parents)
    return list(nx.topological_sort(upward))


class Structure:
    """A system's nodes, members before their groups and components in order of first mention.

    The last node is ``root``, of kind ``system``; it holds the graph's own attributes.
    """

    def __init__(self, system: Group) -> None:
        self._placed = placed = Placement(system)
        nodes = list(map(Node, placed.keys, placed.names, placed.said))
        self.by_key = dict(zip(placed.keys, nodes, strict=True))
        for group, edges in placed.edges.items():
            nodes[group].members = [nodes[member] for member in edges]
            for member, copies in edges.items():
                nodes[member].parents.append(nodes[group])
                nodes[member].copies = copies
        top = nodes[0]
        self.root = Node("", system.name, system.rule, [top])
        top.parents.append(self.root)
        self.nodes = list(below(self.root))
        for node in reversed(self.nodes[:-1]):
            node.scope = node if node.copies else node.parents[0].scope
        self.components = [node for node in self.nodes if not node.members]
        self.systems = [node for node in self.nodes if node.members and node.is_system]
        self.causes: list[Cause] = []
        self.axis: Axis = "time"
        self.unit: str | None = None
        # What the engines solve: the same system, in which copies that differ are not folded.
        self.apart = self

    @cached_property
    def graph(self) -> Graph:
        """Made when it is asked for, as the engines do not need it."""
        return self._placed.to_graph()

    @cached_property
    def special(self) -> list[Node]:
        """The components that have more than a life and a repair law, and the assemblies."""
        own = ((node, vars(node.declared)) for node in self.components)
        return [n for n, v in own if not v.keys() <= _LAWS or type(v["life"]) is Assembly]

    @cached_property
    def stocks(self) -> list[Stock]:
        """In order of first mention. Those of parts that are held in a state come last."""
        parts = sorted(self.special, key=lambda node: node.behaviour.state is not None)
        return list(dict.fromkeys(filter(None, (node.behaviour.spares for node in parts))))

    @cached_property
    def negations(self) -> list[Node]:
        """A system that has any is not coherent."""
        return [node for node in self.nodes if node.members and isinstance(node.declared, Negation)]

    @cached_property
    def in_standby(self) -> set[Node]:
        """The nodes that are in a unit of a standby group."""
        groups = (node for node in self.nodes if isinstance(node.declared, Standby))
        return {node for group in groups for unit in group.members for node in below(unit)}

    @cached_property
    def component_count(self) -> int:
        """Each copy counted."""
        return sum(node.copies_within() for node in self.components)

    @cached_property
    def is_repairable(self) -> bool:
        return any(node.behaviour.is_restored for node in self.components)

    @cached_property
    def owners(self) -> dict[Node, set[Node]]:
        """For each node, the innermost system on each way down to it."""
        owners: dict[Node, set[Node]] = {self.root: set()}
        for node in reversed(self.nodes[:-1]):
            above = [{p} if p.is_system else owners[p] for p in node.parents]
            owners[node] = above[0] if len(above) == 1 else set().union(*above)
        return owners
