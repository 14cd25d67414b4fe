"""A system as an Open-PSA fault tree, its copies written out.

The top event's probability is the unavailability, or with no repair the unreliability.
"""

import math
from collections import defaultdict
from typing import TypeAlias

from rbd.errors import UnsupportedError, warn
from rbd.exact.plan import static_rule, system_gates
from rbd.formats.openpsa_document import Document, Reference
from rbd.formats.openpsa_expressions import (
    Losses,
    Restoration,
    probability,
    restoration,
    under_test,
    unreliability,
)
from rbd.laws.derived import is_memoryless
from rbd.laws.terms import TIME
from rbd.model.addresses import Addresses
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import WITH_REPAIR, Handled, without
from rbd.model.gates import Gate, Question, Shock
from rbd.model.hours import hours_of
from rbd.model.rules import Negation, Standby
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Cause, Node, Structure
from rbd.model.topology import Topology
from rbd.model.unfolded import Item, Unfolded
from rbd.support.walks import below

_HANDLED = Handled("a fault tree", {Behaviour: ["life", "age"], CommonCause: SHARED_OUT}, advice="")
# A cause or a shock, and which copy of its system it is in.
_Instance: TypeAlias = tuple[Cause, tuple[int, ...]]


def write_fault_tree(structure: Structure, is_before_tests: bool = False) -> bytes:
    if hours_of(structure.unit or "h") != 1 and structure.axis != "none":
        message = f"Open-PSA counts time in hours, but these laws are in {structure.unit!r}"
        warn(message, stacklevel=3)
    losses = Losses()
    try:
        return _Writer(structure.apart, losses, is_before_tests).document()
    finally:
        losses.warn()


class _Writer:
    def __init__(self, structure: Structure, losses: Losses, is_before_tests: bool) -> None:
        self._structure, self._addresses, self._losses = structure, Addresses(structure), losses
        self._document = Document(structure.root.name or "system", is_before_tests)
        self._as_groups = set(filter(_is_group, structure.causes))
        self._on_demand = set(filter(_is_one_demand, structure.nodes))
        self._restorations: dict[Cause, list[Restoration]] = defaultdict(list)  # of whom it strikes
        self._shocks: dict[_Instance, Reference] = {}

    def document(self) -> bytes:
        self._check_groups()
        question = Question.AVAILABILITY if self._structure.is_repairable else Question.LIFE
        items = Unfolded(system_gates(self._structure, question)).items
        written = self._common_cause_groups(items)
        self._find_restorations(items)
        called = {
            unit for item in items if item.gate.node in self._on_demand for unit in item.members
        }
        for item in items:
            if item in written or item in called or self._is_in_group(item.gate):
                continue
            if item.gate.node in self._on_demand:
                written[item] = self._called_part(item.members[1])
            elif item.members:
                written[item] = self._gate(item, [written[m] for m in item.members if m in written])
            else:
                written[item] = self._event(item)
        return self._document.finished(written[items[-1]])

    def _check_groups(self) -> None:
        """A group that is static without repair is written as that, whatever repair adds."""
        for system in self._structure.systems if self._structure.is_repairable else ():
            if system.policy.crews is not None:
                self._losses.add("repair crews, so no part waits for one", system)
            if not system.policy.fails_while_down:
                self._losses.add("repair during which nothing else fails, so parts go on", system)
        for gate in below(system_gates(self._structure, Question.LIFE)):
            if gate.is_dynamic and gate.node not in self._on_demand:
                raise UnsupportedError(
                    f"{gate!r} depends on the order of failures, which a fault tree cannot express"
                )

    def _is_in_group(self, gate: Gate) -> bool:
        return isinstance(gate.rule, Shock) and gate.rule.cause.whole in self._as_groups

    def _common_cause_groups(self, items: list[Item]) -> dict[Item, Reference]:
        members: dict[_Instance, list[Item]] = defaultdict(list)
        for item in items:
            causes = item.gate.node.causes
            if not item.members and causes and causes[0] in self._as_groups:
                members[_instance(causes[0], item)].append(item)
        written: dict[Item, Reference] = {}
        for (cause, _), parts in members.items():
            references = self._document.group(
                self._addresses.cause_label(cause, parts[0].numbers),
                [self._label(part) for part in parts],
                unreliability(cause.law, parts[0].gate),
                *_model(cause.declared, len(parts)),
            )
            written |= zip(parts, references, strict=True)
        return written

    def _find_restorations(self, items: list[Item]) -> None:
        for gate in dict.fromkeys(item.gate for item in items):
            for shock in gate.causes if gate.causes and not gate.node.behaviour.state else ():
                self._restorations[shock].append(restoration(gate.part, gate, self._losses))

    def _gate(self, item: Item, inputs: list[Reference]) -> Reference:
        gate, name = item.gate, self._label(item) or "top"
        if isinstance(gate.rule, Negation):
            return self._document.negation(name, inputs[0])
        rule = gate.required if isinstance(gate.rule, Standby) else static_rule(gate)
        if isinstance(rule, Topology):
            return self._document.gate(name, 1, [self._network(item, rule, inputs, name)])
        is_wrapper = gate.node.is_system or not gate.node.name or len(inputs) < len(item.members)
        if len(inputs) == 1 and is_wrapper:
            return inputs[0]
        return self._document.gate(name, len(item.members) - (rule or 1) + 1, inputs)

    def _network(
        self, item: Item, topology: Topology, inputs: list[Reference], name: str
    ) -> Reference:
        """Each node of its decision diagram fails if the branch that its variable picks does."""
        from rbd.exact.building import build_diagram

        rule, gate = (topology, tuple((i, 1) for i in range(len(inputs)))), self._document.gate
        diagram = build_diagram([rule], len(inputs), repr(item.gate))
        if diagram.root < 2:
            return self._document.house(f"{name} never fails", False)
        nodes: dict[int, Reference] = {}
        for level, member in zip(diagram.levels, diagram.members, strict=True):
            for node in range(level.start, level.stop):
                high, low = (nodes.get(int(branch[node])) for branch in (diagram.high, diagram.low))
                failed = gate(name, 2, [inputs[member], low]) if low else inputs[member]
                nodes[node] = gate(name, 1, [failed, high]) if high else failed
        return nodes[diagram.root]

    def _event(self, item: Item) -> Reference:
        gate = item.gate
        if isinstance(gate.rule, Shock):
            return self._shock(item, gate.rule.cause)
        _HANDLED.require(without(item.behaviour, WITH_REPAIR), gate)
        if gate.node.behaviour.capacity is not None:
            self._losses.add("capacities, so these are left out", gate.node)
        name = self._label(item)
        if gate.node.behaviour.state:
            own = self._document.house(name, gate.node.behaviour.state == "failed")
        elif item.mode.is_test:
            own = self._document.event(f"{name} under test", under_test(item.behaviour.tests[0]))
        else:
            restored = restoration(gate.part, gate, self._losses)
            term = probability(gate.life, restored, gate)
            own = self._document.event(name + _mode(item), term)
        shocks = [self._shock(item, shock) for shock in gate.causes]
        return self._document.gate(name, 1, [own, *shocks]) if shocks else own

    def _shock(self, item: Item, shock: Cause) -> Reference:
        """One event for all whom it strikes. That is exact if they come back at the same moment."""
        if (key := _instance(shock, item)) not in self._shocks:
            _HANDLED.require(shock.declared, shock.name)
            ways = self._restorations[shock] or [Restoration()]
            slowest = max(ways, key=lambda way: way.mean_time)
            if len(set(ways)) > 1 or 0 < slowest.rate < math.inf:
                self._losses.add(
                    "repair of each part by itself after a common cause, so the cause is one "
                    "event, restored as the slowest of them is",
                    shock.whole.name,
                )
            name = self._addresses.label(shock.system, item.numbers, shock.name)
            term = probability(shock.life, slowest, Gate(Shock(shock), shock.system))
            self._shocks[key] = self._document.event(name + _mode(item), term)
        return self._shocks[key]

    def _called_part(self, item: Item) -> Reference:
        gate = item.gate
        rate, repair = gate.life.hazard(0.0), restoration(gate.part, gate, self._losses).rate
        term = ("GLM", item.behaviour.start_failure, rate, repair, TIME)
        return self._document.event(self._label(item), term)

    def _label(self, item: Item) -> str:
        return self._addresses.label(item.gate.node, item.numbers)


def _instance(cause: Cause, item: Item) -> _Instance:
    return cause, tuple(item.numbers.get(scope, 0) for scope in cause.system.scopes())


def _mode(item: Item) -> str:
    """What tells a failure mode from the others of its part."""
    if not item.mode.number:
        return ""
    tests = item.behaviour.tests
    hidden = f"found every {tests[0].interval:g}" if tests else "never found"
    return f" ({'detected' if item.mode.is_detected else hidden})"


def _is_group(cause: Cause) -> bool:
    """Whether it is just what the format calls a common-cause group."""
    return cause.declared.split == "probability" and all(
        len(node.causes) == 1 and node.behaviour == Behaviour(cause.law) for node in cause.members
    )


def _model(cause: CommonCause, size: int) -> tuple[str, dict[int, float]]:
    """Its name in the format, and the factors by their levels."""
    if cause.beta is not None:
        return "beta-factor", {size: cause.beta}
    if cause.mgl:
        return "MGL", dict(enumerate(cause.mgl, 2))
    alpha = [*cause.alpha, 0.0][: max(len(cause.alpha), 2)]
    if cause.staggered:  # the format has only the other formula
        total = math.fsum(factor / level for level, factor in enumerate(alpha, 1))
        alpha = [factor / level / total for level, factor in enumerate(alpha, 1)]
    return "alpha-factor", dict(enumerate(alpha, 1))


def _is_one_demand(node: Node) -> bool:
    """Whether it is a reserve behind a unit that has failed for good, which is the GLM model."""
    if node.declared != Standby() or node.size != 2 or len(node.members) != 2:
        return False
    if any(unit.members or unit.causes or len(unit.parents) > 1 for unit in node.members):
        return False
    first, part = (unit.behaviour for unit in node.members)
    laws = filter(None, [part.life, part.repair])
    return (
        first.state == "failed"
        and part == Behaviour(part.life, part.repair, start_failure=part.start_failure)
        and all(law.axis != "none" and is_memoryless(law) for law in laws)
    )
