"""A mission as one gate for each phase, and as pieces that are independent of each other."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from networkx.utils import UnionFind

from rbd.errors import LimitError, UnsupportedError
from rbd.exact.modules import shared_resources
from rbd.limit import current_limits
from rbd.missions.joining import BANK
from rbd.model.addresses import Addresses
from rbd.model.causes import place_causes
from rbd.model.fields import WITH_REPAIR, Handled, without
from rbd.model.gates import (
    HELD,
    Gate,
    Part,
    Question,
    Shock,
    Vote,
    all_of,
    has_planned_stops,
    remade,
    to_gates,
)
from rbd.model.modes import Mode
from rbd.model.preconditions import check_policies, require_coherence
from rbd.model.rules import Grace, Negation, Policy, Standby, Switched
from rbd.model.structure import Cause, Node, Structure
from rbd.support.walks import below

Sources: TypeAlias = set[Node | Cause]
_HANDLED = Handled("a mission", {Policy: ["crews", "queue", "common_causes"]}, advice="")


def phase_gates(
    structure: Structure, names: Sequence[str], repair: bool, is_simulated: bool = False
) -> list[Gate]:
    """Each is a gate of its own, which is in no other."""
    require_coherence(structure, "a mission, which ends at its first failure,")
    if repair:
        check_policies(structure)
        _refuse_planned_stops(structure)
    top = to_gates(structure, Question.AVAILABILITY if repair else Question.LIFE)
    units: dict[Gate, list[Gate]] = {}
    groups = [gate for gate in below(top) if gate.members]
    for gate in groups:
        if gate.node.declared is BANK:
            copied = zip(gate.members, gate.copies, strict=True)
            units[gate] = [unit for run in copied for unit in _unfolded(*run, is_simulated)]
        elif units and any(member in units for member in gate.members):
            members: list[tuple[Gate, int]] = []
            for member, count in zip(gate.members, gate.copies, strict=True):
                members += [(unit, count) for unit in units.get(member, [member])]
            gate.members, gate.copies = zip(*members, strict=True)
            if isinstance(gate.rule, Vote):
                gate.rule = Vote(gate.node.rule.needed(gate.size) or 1)
        if isinstance(gate.rule, Policy) and not (gate.halts or gate.node.scope):
            _HANDLED.require(gate.rule, gate)
            gate.rule = Vote(1)  # its crews and shocks go with its parts, into every phase
    phases = list(top.members[0].members)
    if any(gate.is_dynamic for gate in groups):
        _refuse_changes_of_duty(phases, names)
    return phases


def together(phases: Sequence[Gate]) -> Gate:
    """A top that holds the phases apart: nothing is merged across it, or lifted above it."""
    root = phases[0].node
    while root.parents:
        root = root.parents[0]
    return Gate(Policy(), root, list(phases), [0] * len(phases))


def with_shocks(phases: Sequence[Gate]) -> list[Gate]:
    """Each common cause that fails no repaired part becomes a leaf of its own."""
    top = together(phases)
    if not any(leaf.causes for leaf in top.leaves()):
        return list(phases)
    # No cause is lifted above a negation, so each stays in the phases, whoever declares it.
    return list(place_causes(replace(top, rule=Negation())).members)


def pieces(phases: Sequence[Gate]) -> list[list[Gate | None]]:
    """The mission is the series of these. Each has a gate for each phase that needs it."""
    for gate in set.intersection(*(set(in_series(phase, True)) for phase in phases)):
        if gate.restored and not gate.part.behaviour.maintenance:
            # Its first failure ends the mission, so how it would be repaired is of no account.
            behaviour = without(gate.part.behaviour, WITH_REPAIR)
            gate.rule = gate.part._replace(behaviour=behaviour, mode=Mode())
    phases = with_shocks(phases)
    for gate in list(below(together(phases))):
        if gate.is_series and any(gate.copies) and len(gate.members) > 1:
            # Copies stay behind one edge, as a second one would make more of them.
            gate.members = [
                Gate(Vote(count), member.node, [member], [count]) if count else member
                for member, count in zip(gate.members, gate.copies, strict=True)
            ]
            gate.rule, gate.copies = Vote(len(gate.members)), [0] * len(gate.members)
    needs = [in_series(phase, False) for phase in phases]
    gates = list(below(together([gate for own in needs for gate in own])))[:-1]
    resources = shared_resources(gates)
    linked: Any = UnionFind()
    for gate in gates:
        linked.union(gate, *gate.members, *(shared for shared, _ in resources.get(gate, ())))
    found: dict[Hashable, list[list[Gate]]] = defaultdict(lambda: [[] for _ in phases])
    for number, own in enumerate(needs):
        for gate in own:
            found[linked[gate]][number].append(gate)
    return [[all_of(own[0].node, own) if own else None for own in p] for p in found.values()]


def source_name(addresses: Addresses, source: Node | Cause) -> str:
    """Of a part or a common cause: its address, without the numbers of copies."""
    if isinstance(source, Cause):
        steps = [source.whole.name, *addresses.place(source.system)[1:]]
    else:
        steps = list(addresses.place(source)[bool(source.copies) :])
    return "/".join(reversed(steps))


def sources_of(top: Gate) -> Iterator[Node | Cause]:
    """The parts that can fail under it, and their common causes."""
    for leaf in top.leaves():
        if isinstance(leaf.rule, Shock):
            yield leaf.rule.cause
        elif not leaf.node.behaviour.state:
            yield leaf.node
        yield from leaf.causes


def without_sources(sources: Sources, tops: Sequence[Gate | None]) -> list[Gate | None]:
    """The same gates, in which those parts and common causes never fail."""
    made: dict[Gate, Gate] = {}
    perfect = HELD["working"]
    for gate in below(together([top for top in tops if top])):
        rule = gate.rule
        if isinstance(rule, Shock) and rule.cause in sources:
            rule = Part(perfect)
        elif isinstance(rule, Part):
            rule = rule._replace(causes=tuple(c for c in rule.causes if c not in sources))
            if gate.node in sources:
                own = replace(rule.behaviour, life=perfect.life, age=0.0, start_failure=0.0)
                rule = rule._replace(behaviour=own)
        made[gate] = replace(gate, rule=rule, members=[made[member] for member in gate.members])
    return [top and made[top] for top in tops]


def in_series(phase: Gate, through_copies: bool) -> list[Gate]:
    """All that it cannot do without, in order of mention."""
    found, pending, seen = [], [phase], set()
    while pending:
        if (gate := pending.pop()) not in seen:
            seen.add(gate)
            if gate.is_series and (through_copies or not any(gate.copies)):
                pending += gate.members[::-1]
            else:
                found.append(gate)
    return found


def _unfolded(copied: Gate, count: int, is_simulated: bool) -> list[Gate]:
    gates, most = list(below(copied)), current_limits().blocks // 100
    if len(gates) * count > most:
        raise LimitError(
            f"the phases need the {count:,} copies of {copied!r} in different ways, so they would "
            f"unfold to more than {most:,} blocks. Put them in one group that the phases share, "
            "or raise rbd.limits(blocks=...), of which this may take a hundredth"
        )
    systems = {gate.node for gate in gates}
    inner = {cause for gate in gates for cause in gate.causes if cause.system in systems}
    units = []
    for number in range(count):
        # Closed forms tell the shocks of two copies apart only by their causes.
        own: dict[Cause, Cause] = {} if is_simulated else {cause: replace(cause) for cause in inner}
        units.append(remade(copied))
        for gate in below(units[-1]):
            gate.numbers = {copied.node: number}
            if gate.causes:
                gate.rule = gate.part._replace(causes=tuple(own.get(c, c) for c in gate.causes))
    return units


def _refuse_planned_stops(structure: Structure) -> None:
    for node in structure.special:
        if node.is_restored and has_planned_stops(node.behaviour):
            raise UnsupportedError(
                f"{node!r} has a test or a planned replacement that takes time, and a mission has "
                "no rule for a phase that must wait for one; make it instant, or give the stop a "
                "phase of its own"
            )


def _refuse_changes_of_duty(phases: Sequence[Gate], names: Sequence[str]) -> None:
    """A group that decides how its parts age goes on doing so through the whole mission."""
    first: dict[Gate, tuple[set[Gate | None], str]] = {}
    for phase, name in zip(phases, names, strict=True):
        # The nearest such group on each way down to a part or such a group, or None.
        rulers: dict[Gate, set[Gate | None]] = defaultdict(set, {phase: {None}})
        for gate in reversed(list(below(phase))):
            ruled = _ruled(gate)
            for member in gate.members:
                rulers[member] |= {gate} if member in ruled else rulers[gate]
            if gate.members and not ruled:
                continue
            known, where = first.setdefault(gate, (rulers[gate], name))
            if known != rulers[gate]:
                group = min(filter(None, known | rulers[gate]), key=repr)
                raise UnsupportedError(
                    f"{gate!r} has one duty in phase {where!r} and another in phase {name!r}. "
                    f"{group!r} decides how fast it ages, so each phase must take that group "
                    "whole or leave the part out. The leading unit of a standby may also stand "
                    "alone, if it is not repaired or the group has 'returns'. For a reserve that "
                    "ages as if in service, use parallel or k_of_n"
                )


def _ruled(gate: Gate) -> set[Gate]:
    """The members that may age at another speed than their group."""
    if isinstance(rule := gate.rule, Standby):
        leading = gate.members[: rule.required] if not any(gate.copies) else []
        # One that begins in service stays there, unless it waits after a repair or has a rival.
        staying = (
            unit
            for unit in leading
            if not rule.exclusive and (rule.returns or not any(p.restored for p in unit.leaves()))
        )
        return set(gate.members) - set(staying)
    is_passive = isinstance(rule, Grace | Switched) or not gate.is_dynamic
    return set() if is_passive else set(gate.members)
