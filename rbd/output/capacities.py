"""Gates that carry capacities, and the terms that they stand for."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import assert_never

import numpy as np

from rbd.errors import ModelError, UnsupportedError, warn
from rbd.laws.assembly import Assembly
from rbd.model.behaviour import Behaviour
from rbd.model.gates import (
    Gate,
    GateRule,
    Part,
    Question,
    Shock,
    Vote,
    is_hot_vote,
    remade,
    to_gates,
)
from rbd.model.rules import (
    Grace,
    KOfN,
    LoadSharing,
    Negation,
    Network,
    Parallel,
    Policy,
    Standby,
    Switched,
    first_on_duty,
)
from rbd.model.structure import Node, Structure
from rbd.output.networks import with_cuts
from rbd.output.sharing import counted_once
from rbd.output.terms import (
    TRICKLE,
    Bundle,
    Least,
    MaxFlow,
    Opposite,
    Reading,
    Sum,
    Term,
    evaluate,
    in_order,
    tidied,
)
from rbd.support.checks import Array
from rbd.support.walks import below


@dataclass(frozen=True, slots=True)
class AllAdded(Vote):
    """A vote that needs every member. It fails as a series does, but its members add up."""


def has_capacities(structure: Structure) -> bool:
    return any(node.behaviour.capacity is not None for node in structure.special)


def _holds_capacities(life: object) -> bool:
    if not isinstance(life, Assembly):
        return False
    parts = life.system.graph.nodes.values()
    return any("capacity" in part or _holds_capacities(part.get("life")) for part in parts)


def output_gates(structure: Structure, question: Question) -> Gate:
    """The system's gates, with what makes no difference to anything but its output put back."""
    for node in structure.special:
        if node.behaviour.capacity is None and _holds_capacities(node.behaviour.life):
            raise ModelError(
                f"{node!r} is an assembly, which works or fails as one part, so the capacities "
                "inside it do not count; give it a capacity of its own"
            )
    if not has_capacities(structure):
        raise ModelError(
            f"no component of {structure.root!r} has a capacity; give some a 'capacity'"
        )
    top = to_gates(structure, question)
    limited: set[Node] = set()
    for gate in below(top):
        node = gate.node
        if not node.members:
            own = node.behaviour
            if own.capacity is not None and node not in limited:  # on its first failure mode
                behaviour = replace(gate.part.behaviour, capacity=own.capacity, levels=own.levels)
                gate.rule = gate.part._replace(behaviour=behaviour)
                limited.add(node)
        elif not limited.isdisjoint(node.members):
            limited.add(node)
            if isinstance(node.rule, Parallel | KOfN | LoadSharing | Standby):
                _warn_of_no_limit(node, limited)
            if not isinstance(gate.rule, Vote):
                continue
            if isinstance(node.rule, Standby):  # a hot reserve delivers nothing
                gate.rule = Standby(node.rule.required, dormancy=1)
            elif isinstance(node.rule, KOfN | LoadSharing) and gate.required == gate.size > 1:
                gate.rule = AllAdded(gate.size)
    return top


def _warn_of_no_limit(group: Node, limited: set[Node]) -> None:
    """Beside others that have one, a missing capacity is more often forgotten than meant."""
    if free := next((member for member in group.members if member not in limited), None):
        warn(
            f"{free!r} has no capacity, unlike others in {group!r}, so while it serves that group "
            "limits nothing; if it only has to work, put it in series",
            stacklevel=5,
        )


def carriers(gate: Gate) -> Sequence[Gate]:
    """The members that its flow passes through."""
    if isinstance(gate.rule, Network):
        return [gate.members[position] for position in gate.rule.topology.members()]
    return (
        () if isinstance(gate.rule, Negation) else gate.members[isinstance(gate.rule, Switched) :]
    )


def capacity_of(leaf: Gate) -> float:
    capacity = leaf.rule.behaviour.capacity if isinstance(leaf.rule, Part) else None
    return math.inf if capacity is None else capacity


def levels_of(behaviour: Behaviour) -> tuple[Array, Array]:
    """What a part passes while it works, its full capacity last, and the share of each."""
    rest = math.fsum([1, *(-level.share for level in behaviour.levels)])
    values = [*(level.capacity for level in behaviour.levels), behaviour.capacity or 0.0]
    shares = [*(level.share for level in behaviour.levels), rest if rest > 1e-15 else 0.0]
    return np.maximum(values, TRICKLE), np.array(shares)


def all_or_nothing(gates: Sequence[Gate]) -> dict[Gate, float]:
    """What each gate passes, of those that pass one amount whenever they work.

    Such a gate is as good as one part, and the engines that say whether it works can solve it.
    """
    uses = Counter(member for gate in gates for member in carriers(gate))
    amounts: dict[Gate, float] = {}
    for gate in gates:
        if not gate.members:
            if not (isinstance(gate.rule, Part) and gate.rule.behaviour.levels):
                amounts[gate] = capacity_of(gate)
            continue
        inner = carriers(gate)
        if all(m in amounts and (uses[m] == 1 or amounts[m] == math.inf) for m in inner):
            each = [amounts[member] for member in inner]
            if min(each, default=math.inf) == math.inf:
                amounts[gate] = math.inf
            elif gate.is_series or isinstance(gate.rule, Policy | Switched | Grace):
                amounts[gate] = min(each)
            elif gate.required == gate.size:
                amounts[gate] = math.fsum(a * n for a, n in zip(each, gate.counts, strict=True))
            elif isinstance(gate.rule, Standby) and len(set(each)) == 1:
                amounts[gate] = gate.rule.required * each[0]
        if isinstance(gate.rule, Grace) and gate not in amounts:
            raise UnsupportedError(
                f"what {gate!r} delivers in its grace time is not defined, as what is inside it "
                "has several levels of output or shares a capacity; put the capacities outside it"
            )
    return amounts


def group_term(gate: Gate, members: Sequence[Term]) -> Term:
    """The units of a standby group must come with a value of 0 while they are in reserve."""
    match rule := gate.rule:
        case Negation():
            return Opposite(members)
        case Network():
            return MaxFlow(members, rule.topology)
        case Switched() | Policy() | Grace():
            return members[-1]
        case Vote() | Standby() | LoadSharing():
            if len(members) == 1 and members[0].units == 1:
                return members[0]
            if len(members) == 1 and isinstance(only := members[0], Bundle):
                return Sum(only.members, only.required, only.copies)
            return Least(members) if gate.is_series else Sum(members, gate.required or 1)
        case Part() | Shock():
            raise AssertionError(f"{gate!r} is no group")
        case _:
            assert_never(rule)


def folded(term: Term, copies: int, group: Gate) -> Term:
    """Independent copies of a term, as one member of the group."""
    if copies <= 1:
        return term
    return Least([term], copies) if group.is_series else Bundle(term, group.required or 1, copies)


def flow_terms(top: Term, widest: int, title: str) -> list[Term]:
    """Ready to be worked out, the top last. See ``with_cuts`` for ``widest``."""
    top = counted_once(top, title)
    terms = in_order(top)
    if any(isinstance(term, MaxFlow) for term in terms):
        return in_order(with_cuts(top, widest))
    return terms


def full_output(top: Gate, title: str) -> float:
    """With every part at its full capacity, and the first units of each standby group on duty."""
    terms: dict[Gate, Term] = {}
    for gate in below(top):
        if not gate.members:
            terms[gate] = Reading(capacity_of(gate))
            continue
        counts = gate.counts
        if isinstance(gate.rule, Standby):
            counts = first_on_duty(counts, gate.rule.required)
        members = zip(gate.members, counts, strict=True)
        terms[gate] = group_term(gate, [folded(terms[m], n, gate) for m, n in members if n])
    flow = evaluate(flow_terms(terms[top], 8, title), lambda own: own.of_count(np.ones(1)), 1)
    return float(tidied(flow)[0])


def with_hot_votes(top: Gate) -> Gate:
    """For the engines that ask only what works, to which a hot standby group is a vote."""
    votes: dict[Gate, GateRule] = {
        gate: Vote(gate.rule.required)
        for gate in below(top)
        if isinstance(gate.rule, Standby) and is_hot_vote(gate.rule, gate.node)
    }
    return remade(top, lambda gate: votes.get(gate, gate.rule)) if votes else top
