"""The logic of a system as gates, which the engines are free to rearrange."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple, TypeAlias, assert_never

from rbd.errors import UnsupportedError
from rbd.laws.lifetime import Lifetime
from rbd.model.addresses import Addresses
from rbd.model.behaviour import Behaviour
from rbd.model.fields import COST, LABEL, OUTPUT, WITH_REPAIR, Handled, without
from rbd.model.modes import HELD as HELD
from rbd.model.modes import Part as Part
from rbd.model.modes import lasting, restored_parts, whole_part
from rbd.model.rules import (
    Grace,
    KOfN,
    LoadSharing,
    Negation,
    Network,
    Parallel,
    Policy,
    Series,
    Standby,
    Switched,
)
from rbd.model.structure import Cause, Node, Structure
from rbd.support.collector import building_in_bulk
from rbd.support.walks import below

_VOTES = Handled("a vote", {Series: [], Parallel: [], KOfN: ["k"]})
_NEGATIONS = Handled("a negation", {Negation: []})
_LIFE_ALONE = {"life"}


class Question(Enum):
    LIFE = auto()  # nothing is repaired
    FIRST_FAILURE = auto()  # parts are repaired until the system first fails
    AVAILABILITY = auto()  # parts are repaired for ever


class Shock(NamedTuple):
    """A leaf for a common cause."""

    cause: Cause


@dataclass(frozen=True, slots=True)
class Vote:
    """Series, parallel or k-of-n; or, for cut sets alone, what stands for a dynamic ``group``."""

    required: int
    group: "Gate | None" = None


GateRule: TypeAlias = (
    Part | Shock | Vote | Standby | Switched | Grace | LoadSharing | Network | Negation | Policy
)


class WithCopies:
    """A group, some of whose members stand for several."""

    __slots__ = ()
    copies: Sequence[int]  # for each member; 0 if it is a member as itself

    @property
    def counts(self) -> list[int]:
        return [copies or 1 for copies in self.copies]

    @property
    def size(self) -> int:
        return sum(self.copies) + self.copies.count(0)


@dataclass(eq=False, slots=True, repr=False)
class Gate(WithCopies):
    rule: GateRule
    node: Node
    members: Sequence["Gate"] = ()
    copies: Sequence[int] = ()
    numbers: dict[Node, int] | None = None  # which copy a leaf is, of those that were unfolded

    @property
    def required(self) -> int | None:
        """How many members must work, if it goes by their number."""
        if isinstance(self.rule, Part | Shock):
            return None
        return self.rule.required if isinstance(self.rule, Vote) else self.rule.needed(self.size)

    @property
    def is_series(self) -> bool:
        return self.rule == Vote(self.size)

    @property
    def is_parallel(self) -> bool:
        return self.rule == Vote(1)

    @property
    def is_dynamic(self) -> bool:
        """Whether it changes how its members age, or depends on their history."""
        return not isinstance(self.rule, Part | Shock | Vote) and (
            not self.rule.is_static or self.halts
        )

    @property
    def halts(self) -> bool:
        """Whether it is a system in which nothing fails while it is down."""
        return isinstance(self.rule, Policy) and not self.rule.fails_while_down

    @property
    def part(self) -> Part:
        """A leaf as the engines follow it: a shock is then a part that is never repaired."""
        if isinstance(self.rule, Shock):
            return Part(Behaviour(self.rule.cause.life), owner=self.rule.cause.system)
        assert isinstance(self.rule, Part)
        return self.rule

    @property
    def life(self) -> Lifetime:
        return self.part.life

    @property
    def restored(self) -> bool:
        return isinstance(self.rule, Part) and self.rule.behaviour.repair is not None

    @property
    def causes(self) -> tuple[Cause, ...]:
        return self.rule.causes if isinstance(self.rule, Part) else ()

    def leaves(self) -> list["Gate"]:
        return [gate for gate in below(self) if not gate.members]

    def __repr__(self) -> str:
        if isinstance(self.rule, Shock):
            return f"common cause {self.rule.cause.name!r}"
        return repr(self.node)


def require(handled: Handled, gates: Iterable[Gate]) -> None:
    """Refuse gates that set a field which the solver does not handle."""
    for gate in gates:
        if isinstance(gate.rule, Part):
            if vars(gate.rule.behaviour).keys() != _LIFE_ALONE:
                handled.require(gate.rule.behaviour, gate)
            for cause in gate.rule.causes:
                handled.require(cause.declared, cause.name)
        elif isinstance(gate.rule, Shock):
            handled.require(gate.rule.cause.declared, gate.rule.cause.name)
        elif not isinstance(gate.rule, Vote):
            handled.require(gate.rule, gate)


def refuse_damage(group: Gate) -> None:
    """For a group that changes how fast its members age: damage is no clock that can be reset."""
    if any(leaf.life.axis == "damage" for leaf in group.leaves()):
        raise UnsupportedError(
            f"{group!r} needs laws of time, not of damage; convert with UnifiedDamage.in_time(life)"
        )


def not_coherent(negation: Gate | Node, what: str) -> UnsupportedError:
    return UnsupportedError(
        f"{what} needs a coherent system, but with {negation!r} a failure may bring it back up"
    )


def all_of(node: Node, members: Sequence[Gate]) -> Gate:
    return Gate(Vote(len(members)), node, members, [0] * len(members))


def count_uses(top: Gate) -> Counter[Gate]:
    """How many times each gate under ``top`` is a member."""
    return Counter(member for gate in below(top) for member in gate.members)


def count_leaves(top: Gate) -> int:
    """How many there would be with every copy and every use written out."""
    sizes: dict[Gate, int] = {}
    for gate in below(top):
        sizes[gate] = sum(sizes[m] * n for m, n in zip(gate.members, gate.counts, strict=True)) or 1
    return sizes[top]


def remade(top: Gate, rule_of: Callable[[Gate], GateRule] = lambda gate: gate.rule) -> Gate:
    """The same structure in new gates, perhaps with other rules."""
    new: dict[Gate, Gate] = {}
    for gate in below(top):
        new[gate] = replace(gate, rule=rule_of(gate), members=[new[m] for m in gate.members])
    return new[top]


def leaf_label(addresses: Addresses, leaf: Gate, copies: Sequence[int] = ()) -> str:
    """A leaf's address, given which copy it is of each folded group above it, outermost first."""
    unfolded = leaf.numbers or {}
    folded = [scope for scope in leaf.node.scopes() if scope not in unfolded][::-1]
    numbers = {**unfolded, **dict(zip(folded, copies, strict=False))}
    if isinstance(leaf.rule, Shock):
        return addresses.label(leaf.node, numbers, leaf.rule.cause.name)
    label = addresses.label(leaf.node, numbers)
    return f"{label}/switch" if leaf.node.members else label


@building_in_bulk()
def to_gates(structure: Structure, question: Question) -> Gate:
    """The system's gates, keeping only such dependence as bears on the question."""
    structure = structure.apart
    if structure.negations:
        _refuse_negation_in_dynamic_groups(structure)
    in_series = _in_series(structure) if question is Question.FIRST_FAILURE else set()
    with_repair = question is not Question.LIFE
    gates: dict[Node, Gate] = {}
    for node in structure.nodes:
        if not with_repair and not node.strikes and vars(node.declared).keys() == _LIFE_ALONE:
            # The quick way, for most of a large model.
            gates[node] = Gate(Part(node.behaviour), node)
            continue
        # What is in series with all the rest is never repaired before the first failure.
        is_repaired = with_repair and node not in in_series
        if isinstance(behaviour := node.declared, Behaviour):
            behaviour = without(behaviour, OUTPUT)
            owner = next(iter(structure.owners[node])) if with_repair else None
            if _has_reserve_fields(behaviour) and node not in structure.in_standby:
                behaviour = replace(behaviour, start_failure=0.0, dormancy=None)
            if with_repair and node.is_restored and (is_repaired or behaviour.maintenance):
                leaves = [Gate(part, node) for part in restored_parts(node, behaviour, owner)]
                gates[node] = all_of(node, leaves) if len(leaves) > 1 else leaves[0]
            else:
                gates[node] = Gate(whole_part(node, behaviour, with_repair, owner), node)
            continue
        members = [gates[member] for member in node.members]
        rule = _rule(node, with_repair)
        is_idle = isinstance(rule, Policy) and not rule.fails_while_down
        if is_idle and not (is_repaired and _can_fail_while_down(members[0])):
            rule = replace(node.policy, fails_while_down=True)
        gates[node] = Gate(rule, node, members, [member.copies for member in node.members])
    return gates[structure.root]


def has_planned_stops(behaviour: Behaviour) -> bool:
    """Whether a test or a planned replacement takes it out of service for some time."""
    replacement = behaviour.maintenance and lasting(behaviour.maintenance.duration)
    return bool(replacement) or any(test.duration for test in behaviour.tests)


def _refuse_negation_in_dynamic_groups(structure: Structure) -> None:
    """Their rules say what happens when a unit fails, and not when a failure mends one."""
    holds = {negation: negation for negation in structure.negations}
    for node in structure.nodes:
        if negation := next((holds[member] for member in node.members if member in holds), None):
            holds.setdefault(node, negation)
            if not node.rule.is_static or (node.is_system and not node.policy.fails_while_down):
                raise UnsupportedError(
                    f"{node!r} depends on the order of failures, so it cannot have {negation!r} "
                    "inside it; a negation may stand above it"
                )


def _has_reserve_fields(behaviour: Behaviour) -> bool:
    return bool(behaviour.start_failure) or behaviour.dormancy is not None


def is_hot_vote(rule: Standby, node: Node) -> bool:
    """Whether a standby group works just while enough of its units do."""
    return rule == Standby(rule.required, dormancy=1) and not _needs_take_overs(node)


def _needs_take_overs(standby: Node) -> bool:
    """Whether, even if it is hot, it matters which units are in service."""
    parts = (node for node in below(standby) if not node.members)
    is_switched = any(isinstance(parent.declared, Switched) for parent in standby.parents)
    return is_switched or any(_has_reserve_fields(part.behaviour) for part in parts)


def _rule(node: Node, with_repair: bool) -> GateRule:
    """A rule is a vote only if it equals one in every field, those to come included."""
    match rule := node.rule:
        case Series() | Parallel() | KOfN():
            _VOTES.require(rule, node)
            return Vote(rule.needed(node.size))
        case Standby(required):
            rule = rule if with_repair else without(rule, WITH_REPAIR)
            return Vote(required) if is_hot_vote(rule, node) else rule
        case Grace():
            return Vote(1) if rule == Grace(0) else rule
        case LoadSharing(required):
            return Vote(required) if rule == LoadSharing(required, exponent=0) else rule
        case Negation():
            _NEGATIONS.require(rule, node)
            return rule
        case Network() | Switched():
            return rule
        case Policy():
            rule = without(rule, COST if with_repair else WITH_REPAIR, LABEL, OUTPUT)
            return Vote(1) if rule == Policy(queue=rule.queue) else rule
        case _:
            assert_never(rule)


def _in_series(structure: Structure) -> set[Node]:
    """The nodes whose failure is at once the system's, by a path of series groups."""
    halts = any(not system.policy.fails_while_down for system in structure.systems)
    if halts and any(has_planned_stops(node.behaviour) for node in structure.components):
        return set()  # a planned stop may halt the rest before any failure
    found = {structure.root}
    for node in reversed(structure.nodes):
        if node in found and node.members and node.rule.needed(node.size) == node.size:
            found.update(node.members)
    return found


def _can_fail_while_down(top: Gate) -> bool:
    return not all(gate.is_parallel for gate in below(top) if gate.members)
