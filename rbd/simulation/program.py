"""A system as the arrays of records that the simulator runs on."""

from collections.abc import Mapping
from typing import Any, assert_never

import numpy as np

from rbd.errors import ModelError
from rbd.laws.derived import aged, hazard_share, is_memoryless
from rbd.laws.lifetime import Lifetime
from rbd.model.addresses import Addresses
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Handled
from rbd.model.gates import Part, Question, Shock, Vote, part_of, refuse_damage, require, to_gates
from rbd.model.rules import LoadSharing, Network, Policy, Standby
from rbd.model.structure import Cause, Node, Structure
from rbd.model.topology import Topology
from rbd.model.unfolded import Item, Subsystem, Unfolded
from rbd.model.validation import check_policies
from rbd.simulation.records import (
    AT_ONCE,
    EDGE,
    ITEM,
    LOAD_SHARING,
    NETWORK,
    NO_REPAIR,
    NONE,
    SHOCK,
    STANDBY,
    SUBSYSTEM,
    VOTE,
    Program,
)
from rbd.simulation.sampling import QuantileTables
from rbd.support import checks
from rbd.support.walks import below

_HANDLED = Handled(
    "the simulator",
    {
        Behaviour: ["life", "repair", "test_interval", "age"],
        Standby: ["required", "dormancy", "switch"],
        LoadSharing: ["required", "exponent"],
        Network: ["topology"],
        Policy: ["crews", "queue", "fails_while_down", "common_causes"],
        CommonCause: ["members", "beta"],
    },
)


def shortest_repair(structure: Structure) -> tuple[float, Lifetime | None]:
    """The least median of the repairs that take any time, and its law."""
    laws = dict.fromkeys(
        filter(None, (part_of(node).behaviour.repair for node in structure.components))
    )
    # A law may have half its mass at zero, and only one that has all of it there is instant.
    medians = [
        (float(law.life((1 + law.unreliability(0.0)) / 2)), law)
        for law in laws
        if law.unreliability(0.0) < 1
    ]
    return min(medians, key=lambda pair: pair[0], default=(np.inf, None))


def compile_program(
    structure: Structure, repair: bool, replace_at: Mapping[str, float]
) -> tuple[Program, list[str]]:
    """The program, and the names under which it assigns blame."""
    if repair:
        check_policies(structure)
    top = to_gates(structure, Question.AVAILABILITY if repair else Question.LIFE)
    require(_HANDLED, below(top))
    for gate in below(top) if structure.axis == "damage" else ():
        if gate.is_dynamic:
            refuse_damage(gate)
    compiler = _Compiler(Unfolded(top), Addresses(structure), replace_at)
    return compiler.program(), list(compiler.blames)


class _Compiler:
    def __init__(
        self, model: Unfolded, addresses: Addresses, replace_at: Mapping[str, float]
    ) -> None:
        self._model, self._addresses, self._tables = model, addresses, QuantileTables()
        self._ages = _replacement_ages(addresses, replace_at)
        self._lists: list[int] = []
        self._subsystems = {subsystem: number for number, subsystem in enumerate(model.subsystems)}
        self._shocks = [
            (subsystem, cause, partner)
            for subsystem in model.subsystems
            for cause, parts in subsystem.shocks.items()
            for partner in self._partners(cause, parts)
        ]
        self._struck: dict[tuple[Subsystem, Cause], tuple[int, int]] = {}
        self._groups = [item for item in model.items if item.members]
        self._clocks = len(model.parts) + len(self._shocks)
        self._numbers = {part: number for number, part in enumerate(model.parts)}
        self._numbers |= {group: self._clocks + number for number, group in enumerate(self._groups)}
        self._items: Any = np.zeros(self._clocks + len(self._groups), ITEM)
        self._described: dict[Node, int] = {}
        self.blames: dict[str, int] = {}

    def program(self) -> Program:
        items, numbers = self._items, self._numbers
        items["subsystem"] = items["partner"] = NONE
        for part in self._model.parts:
            self._part(part)
        for number, shock in enumerate(self._shocks, len(self._model.parts)):
            self._shock(number, *shock)
        edges: list[tuple[int, ...]] = []
        for group in self._groups:
            self._group(group, len(edges))
            edges += [(numbers[group], numbers[member], 0, 0, 0) for member in group.members]
        subsystems = [
            (
                subsystem.crews or len(items),
                subsystem.by_priority,
                numbers[subsystem.halting] if subsystem.halting else NONE,
                *self._listed(subsystem.repaired),
                0,
                0,
            )
            for subsystem in self._model.subsystems
        ]
        members = np.array([member for _, member, *_ in edges])
        ends = len(self._lists) + np.cumsum(np.bincount(members, minlength=len(items)))
        items["parents"], items["parents_end"] = np.r_[len(self._lists), ends[:-1]], ends
        lists = np.r_[self._lists, np.argsort(members, kind="stable")].astype(np.int32)
        return Program(
            items,
            np.array(edges, EDGE),
            np.array(subsystems, SUBSYSTEM),
            lists,
            *self._tables.arrays(),
            self._clocks,
        )

    def _part(self, part: Item) -> None:
        node, own, number = part.gate.node, part.gate.part, self._numbers[part]
        if node in self._described:  # another copy of it
            self._items[number] = self._items[self._described[node]]
        else:
            self._described[node] = number
            record, is_held = self._items[number], node.behaviour.state
            record["first_life"], record["life"] = map(
                self._tables.add, (own.life, own.renewed_life)
            )
            record["wears"] = not is_memoryless(own.renewed_life)
            record["interval"] = part.test_interval or 0
            record["replace_at"] = np.inf if is_held else self._ages.get(node, np.inf)
            record["first_age"] = node.behaviour.age
            record["starts_failed"] = own.life.unreliability(0.0) == 1
            without_law = (AT_ONCE if self._is_renewed(part) else NO_REPAIR, 0, 0)
            record["repair"] = self._tables.add(part.repair) if part.repair else without_law
            record["blame"] = self._blame(self._addresses.label(node))
        self._items[number]["subsystem"] = (
            self._subsystems[part.subsystem] if part.subsystem else NONE
        )

    def _is_renewed(self, part: Item) -> bool:
        node = part.gate.node
        return part.gate.restored or (node in self._ages and not node.behaviour.state)

    def _partners(self, cause: Cause, parts: list[Item]) -> list[Item | None]:
        """The members that have a clock of shocks each; or None, for the cause's one clock."""
        if is_memoryless(cause.members[0].behaviour.life) or not any(map(self._is_renewed, parts)):
            return [None]
        return list(parts)

    def _shock(self, number: int, subsystem: Subsystem, cause: Cause, partner: Item | None) -> None:
        record, parts = self._items[number], subsystem.shocks[cause]
        law: Lifetime = cause.members[0].behaviour.life
        record["kind"], record["subsystem"], record["replace_at"] = (
            SHOCK,
            self._subsystems[subsystem],
            np.inf,
        )
        if partner is None:
            first, recurs = cause.life, any(map(self._is_renewed, parts))
        else:
            age = record["first_age"] = partner.gate.node.behaviour.age
            first, recurs = hazard_share(aged(law, age), cause.declared.beta), True
            record["partner"] = self._numbers[partner]
            self._items[self._numbers[partner]]["partner"] = number
        record["first_life"] = self._tables.add(first)
        record["life"] = self._tables.add(hazard_share(law, cause.declared.beta))
        record["repair"], record["beta"] = (
            (AT_ONCE if recurs else NO_REPAIR, 0, 0),
            cause.declared.beta,
        )
        if (subsystem, cause) not in self._struck:
            self._struck[subsystem, cause] = self._listed(parts)
        record["reach"], record["reach_end"] = self._struck[subsystem, cause]
        record["blame"] = self._blame(self._addresses.label(cause.system, name=cause.name))

    def _group(self, group: Item, first_edge: int) -> None:
        record, gate = self._items[self._numbers[group]], group.gate
        record["required"] = gate.required or 1
        record["members"], record["members_end"] = first_edge, first_edge + len(group.members)
        match rule := gate.rule:
            case Vote() | Policy() | Part() | Shock():
                record["kind"] = VOTE
            case Standby():
                record["kind"] = STANDBY
                record["dormancy"], record["switch"] = rule.dormancy, rule.switch
            case LoadSharing():
                record["kind"], record["exponent"] = LOAD_SHARING, rule.exponent
            case Network():
                record["kind"] = NETWORK
            case _:
                assert_never(rule)
        if gate.is_dynamic:
            # All whose speed it can change, groups before their members.
            reach = sorted((self._numbers[item] for item in below(group)), reverse=True)[1:]
            own = enumerate(self._shocks, len(self._model.parts))
            reach += [number for number, (subsystem, _, _) in own if subsystem.halting is group]
            record["reach"], record["reach_end"] = self._span(reach)
        if isinstance(rule, Network):
            record["places"], record["places_end"] = self._network(group, rule.topology)

    def _network(self, group: Item, topology: Topology) -> tuple[int, int]:
        """Its arcs in fours: from, to, and the items of the link and of the place it leads to."""
        items: dict[int | None, int] = {i: self._numbers[m] for i, m in enumerate(group.members)}
        items[None] = NONE
        members = dict(topology.junctions)
        arcs: list[tuple[str | None, str, int, int]] = []
        arcs.append((None, topology.source, NONE, items[members[topology.source]]))
        for a, b, link in topology.links:
            for start, end in [(a, b), (b, a)][: 1 if topology.directed else 2]:
                arcs.append((start, end, items[link], items[members[end]]))
        # Place 0 is before the source, and place 1 is the target.
        order = dict.fromkeys([None, topology.target, *(p for arc in arcs for p in arc[:2])])
        places = {place: number for number, place in enumerate(order)}
        return self._span([n for a, b, *parts in arcs for n in (places[a], places[b], *parts)])

    def _listed(self, items: list[Item]) -> tuple[int, int]:
        return self._span([self._numbers[item] for item in items])

    def _span(self, numbers: list[int]) -> tuple[int, int]:
        self._lists += numbers
        return len(self._lists) - len(numbers), len(self._lists)

    def _blame(self, name: str) -> int:
        return self.blames.setdefault(name, len(self.blames))


def _replacement_ages(addresses: Addresses, replace_at: Mapping[str, float]) -> dict[Node, float]:
    if not isinstance(replace_at, Mapping):
        raise ModelError(f"replace_at must map the names of components to ages, not {replace_at!r}")
    ages = {}
    for name, age in replace_at.items():
        for node, numbers in addresses.find(name):
            if node.members or numbers or node.behaviour.life.axis in ("none", "damage"):
                raise ModelError(
                    f"replace_at: {name!r} must be a component that ages, with all its copies"
                )
            ages[node] = checks.positive(age, f"the replacement age of {name!r}")
    return ages
