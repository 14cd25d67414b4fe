"""The logic of a system as gates, which the engines are free to rearrange."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from rbd.laws.derived import HAS_FAILED, NEVER_FAILS
from rbd.laws.lifetime import Lifetime
from rbd.model.addresses import Addresses
from rbd.model.structure import DYNAMIC, Cause, Node, Structure
from rbd.support.walks import below


class Question(Enum):
    LIFE = auto()  # nothing is repaired
    FIRST_FAILURE = auto()  # parts are repaired until the system first fails
    AVAILABILITY = auto()  # parts are repaired for ever


@dataclass(eq=False, slots=True, repr=False)
class Gate:
    """A leaf (``part``, ``cause``) or a rule over members.

    The rules are ``vote`` (``required`` members must work), ``standby``, ``load_sharing``,
    ``network``, and ``system``, whose one member has a repair policy or a common cause.
    """

    kind: str
    node: Node
    members: Sequence["Gate"] = ()
    copies: Sequence[int] = ()  # for each member; 0 if it is a member as itself
    required: int = 1
    life: Lifetime = NEVER_FAILS
    restored: bool = False  # a part that comes back after it fails
    owner: Node | None = None  # the system whose policy a part follows
    halts: bool = False  # a system in which nothing fails while it is down
    cause: Cause | None = None  # what a cause leaf stands for, or a shock that fails a part
    numbers: dict[Node, int] | None = None  # which copy a leaf is, of those that were unfolded
    detail: Any = None  # what an engine has compiled for the gate

    @property
    def counts(self) -> list[int]:
        return [copies or 1 for copies in self.copies]

    @property
    def size(self) -> int:
        return sum(self.copies) + self.copies.count(0)

    @property
    def is_series(self) -> bool:
        return self.kind == "vote" and self.required == self.size

    @property
    def is_parallel(self) -> bool:
        return self.kind == "vote" and self.required == 1

    def leaves(self) -> list["Gate"]:
        return [gate for gate in below(self) if not gate.members]

    def __repr__(self) -> str:
        if self.kind == "cause" and self.cause:
            return f"common cause {self.cause.name!r}"
        return repr(self.node)


def all_of(node: Node, members: Sequence[Gate]) -> Gate:
    return Gate("vote", node, members, [0] * len(members), len(members))


def count_uses(top: Gate) -> Counter[Gate]:
    """How many times each gate under ``top`` is a member."""
    return Counter(member for gate in below(top) for member in gate.members)


def leaf_label(addresses: Addresses, leaf: Gate, copies: Sequence[int] = ()) -> str:
    """A leaf's address, given which copy it is of each folded group above it, outermost first."""
    unfolded = leaf.numbers or {}
    folded = [scope for scope in leaf.node.scopes() if scope not in unfolded][::-1]
    numbers = {**unfolded, **dict(zip(folded, copies, strict=False))}
    if leaf.kind == "cause" and leaf.cause:
        return addresses.label(leaf.node, numbers, leaf.cause.name)
    label = addresses.label(leaf.node, numbers)
    return f"{label}/switch" if leaf.kind == "switch" else label


def to_gates(structure: Structure, question: Question) -> Gate:
    """The system's gates, keeping only such dependence as bears on the question."""
    in_series = _in_series(structure) if question is Question.FIRST_FAILURE else set()
    with_repair = question is not Question.LIFE
    gates: dict[Node, Gate] = {}
    for node in structure.nodes:
        if not node.members:
            gate = Gate("part", node, life=node.life, cause=node.cause)
            if with_repair:
                # A part in series with all the rest is never repaired before the first failure.
                gate.restored = node.is_restored and node not in in_series
                gate.owner = next(iter(structure.owners[node]))
        else:
            members = [gates[member] for member in node.members]
            copies = [member.copies for member in node.members]
            gate = Gate(_rule(node, with_repair), node, members, copies, node.required)
            if gate.kind == "system" and with_repair and not node.options["fails_while_down"]:
                gate.halts = node not in in_series and _can_fail_while_down(members[0])
        gates[node] = gate
    return gates[structure.root]


def pinned(top: Gate, leaf: Gate, works: bool, numbers: Mapping[Node, int]) -> Gate:
    """The gates with one leaf held to a state, in the copies that ``numbers`` picks.

    A part that works has no failures of its own, but is still struck by its common cause, and is
    then repaired. A cause that stays with its parts is held through them.
    """
    gates, life = list(below(top)), NEVER_FAILS if works else HAS_FAILED
    if leaf in gates:
        is_struck = works and leaf.kind == "part" and leaf.cause is not None
        changed = {leaf: replace(leaf, life=life, restored=leaf.restored and is_struck)}
    else:
        changed = {
            part: replace(part, cause=None)
            if works
            else replace(part, cause=None, life=life, restored=False)
            for part in gates
            if part.cause is leaf.cause
        }
    picked = set(leaf.node.scopes())
    for gate in gates:
        if any(member in changed for member in gate.members):
            runs = []
            for member, count in zip(gate.members, gate.copies, strict=True):
                if member in changed and count and member.node in picked:
                    before = numbers.get(member.node, 0)
                    split = [(member, before), (changed[member], 1), (member, count - before - 1)]
                    runs += [(_cloned(block), length) for block, length in split if length]
                else:
                    runs.append((changed.get(member, member), count))
            changed[gate] = replace(gate, members=[m for m, _ in runs], copies=[n for _, n in runs])
    return changed[top]


def _cloned(top: Gate) -> Gate:
    """Runs of copies share nothing, so each needs gates of its own."""
    clones: dict[Gate, Gate] = {}
    for gate in below(top):
        clones[gate] = replace(gate, members=[clones[member] for member in gate.members])
    return clones[top]


def _rule(node: Node, with_repair: bool) -> str:
    options = node.options
    if node.kind == "system":
        kept = options["common_causes"] or (with_repair and node.has_policy)
        return "system" if kept else "vote"
    if node.kind in DYNAMIC:
        is_hot = options.get("dormancy") == options.get("switch") == 1
        return "vote" if is_hot or options.get("exponent") == 0 else node.kind
    return "network" if node.kind == "network" else "vote"


def _in_series(structure: Structure) -> set[Node]:
    """The nodes whose failure is at once the system's, by a path of series groups."""
    found = {structure.root}
    for node in reversed(structure.nodes):
        if node in found and node.kind != "network" and node.members and node.required == node.size:
            found.update(node.members)
    return found


def _can_fail_while_down(top: Gate) -> bool:
    return not all(gate.is_parallel for gate in below(top) if gate.members)
