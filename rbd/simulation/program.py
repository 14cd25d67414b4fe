"""A system as the arrays of records that the simulator runs on."""

from collections.abc import Mapping
from typing import assert_never

import numpy as np

from rbd.errors import ModelError
from rbd.laws.lifetime import Lifetime
from rbd.model.addresses import Addresses
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Handled
from rbd.model.gates import Gate, Part, Question, Shock, Vote, refuse_damage, require, to_gates
from rbd.model.preconditions import check_policies, require_coherence
from rbd.model.rules import Grace, LoadSharing, Negation, Network, Policy, Standby, Switched
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Node, Structure
from rbd.model.topology import Topology
from rbd.model.unfolded import Item, Unfolded
from rbd.simulation.clocks import Clocks
from rbd.simulation.records import (
    EDGE,
    GRACE,
    LOAD_SHARING,
    NETWORK,
    NONE,
    STANDBY,
    SUBSYSTEM,
    SWITCHED,
    VOTE,
    Program,
)
from rbd.support import checks
from rbd.support.walks import below

_HANDLED = Handled(
    "the simulator",
    {
        Behaviour: [
            *("life", "repair", "tests", "age", "start_failure", "dormancy"),
            *("maintenance", "imperfect", "spares"),
        ],
        Standby: ["required", "dormancy", "switch", "returns", "exclusive"],
        Grace: ["time"],
        LoadSharing: ["required", "exponent"],
        Network: ["topology"],
        Policy: ["crews", "queue", "fails_while_down", "common_causes"],
        CommonCause: SHARED_OUT,
    },
    advice="",
)


def shortest_repair(structure: Structure) -> tuple[float, Lifetime | None]:
    """The least median of the repairs that take any time, and its law."""
    laws = dict.fromkeys(
        filter(None, (node.behaviour.repair for node in structure.components if node.is_restored))
    )
    # A law may have half its mass at zero, and only one that has all of it there is instant.
    medians = [
        (float(law.life((1 + law.unreliability(0.0)) / 2)), law)
        for law in laws
        if law.unreliability(0.0) < 1
    ]
    return min(medians, key=lambda pair: pair[0], default=(np.inf, None))


def dearest_event(program: Program) -> float:
    return float(max(program.items[name].max() for name in ("failure_cost", "planned_cost")))


def compile_program(
    structure: Structure, repair: bool, replace_at: Mapping[str, float], handled: Handled = _HANDLED
) -> tuple[Program, list[str]]:
    """The program, and the names under which it assigns blame."""
    require_coherence(structure, "simulation")
    if repair:
        check_policies(structure)
    top = to_gates(structure, Question.AVAILABILITY if repair else Question.LIFE)
    program, clocks = compile_gates(top, structure, replace_at, handled)
    return program, list(clocks.blames)


def compile_gates(
    top: Gate, structure: Structure, replace_at: Mapping[str, float], handled: Handled = _HANDLED
) -> tuple[Program, Clocks]:
    require(handled, below(top))
    for gate in below(top) if structure.axis == "damage" else ():
        if gate.is_dynamic:
            refuse_damage(gate)
    addresses = Addresses(structure.apart)
    clocks = Clocks(Unfolded(top), addresses, _replacement_ages(addresses, replace_at))
    return _Compiler(clocks).program(), clocks


class _Compiler:
    """It adds the groups to the clocks."""

    def __init__(self, clocks: Clocks) -> None:
        self._clocks, self._model, self._items = clocks, clocks.model, clocks.items
        self._numbers, self._span = clocks.numbers, clocks.span

    def program(self) -> Program:
        items, numbers, clocks = self._items, self._numbers, self._clocks
        edges: list[tuple[int, int]] = []
        for group in (item for item in self._model.items if item.members):
            self._group(group, len(edges))
            edges += [(numbers[group], numbers[member]) for member in group.members]
        items["is_vital"][[numbers[item] for item in self._model.vital]] = True
        items["tracks_duty"] = (items["start_failure"] + items["has_dormancy"]).any()
        subsystems = [
            (
                subsystem.crews or len(items),
                subsystem.by_priority,
                numbers[subsystem.halting] if subsystem.halting else NONE,
                *clocks.listed(subsystem.repaired),
                0,
                0,
            )
            for subsystem in self._model.subsystems
        ]
        links = np.zeros(len(edges), EDGE)
        links["group"], links["member"] = np.transpose(edges)
        ends = len(clocks.lists) + np.cumsum(np.bincount(links["member"], minlength=len(items)))
        items["parents"], items["parents_end"] = np.r_[len(clocks.lists), ends[:-1]], ends
        lists = np.r_[clocks.lists, np.argsort(links["member"], kind="stable")].astype(np.int32)
        subsystem_records = np.array(subsystems, SUBSYSTEM)
        return Program(
            items, links, subsystem_records, lists, *clocks.tables.arrays(), clocks.count
        )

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
                record["returns"], record["exclusive"] = rule.returns, rule.exclusive
                starts = sum(p.behaviour.start_failure for p in below(group) if not p.members)
                record["beta"] = 1 if rule.exclusive else min(1 - rule.switch + starts, 1)
            case Switched():
                switch, standby = (self._numbers[member] for member in group.members)
                record["kind"], self._items[standby]["partner"] = SWITCHED, switch
            case Grace():
                record["kind"], record["duration"] = GRACE, rule.time
                record["partner"] = self._clocks.timers[group]
            case LoadSharing():
                record["kind"], record["exponent"] = LOAD_SHARING, rule.exponent
            case Network():
                record["kind"] = NETWORK
            case Negation():
                raise AssertionError(f"a simulation was not refused {gate!r}")
            case _:
                assert_never(rule)
        if gate.is_dynamic:
            # All whose speed it can change, groups before their members.
            reach = sorted((self._numbers[item] for item in below(group)), reverse=True)[1:]
            reach += self._clocks.halted_shocks.get(group, [])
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
            own = node.behaviour
            if own.maintenance or own.detected is not None or own.tests or own.costs:
                raise ModelError(
                    f"replace_at: {name!r} has maintenance, tests, diagnostics or costs in the "
                    "model; give it an age replacement there"
                )
            ages[node] = checks.positive(age, f"the replacement age of {name!r}")
    return ages
