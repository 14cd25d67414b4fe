"""Gates with one part or common cause held in a state, as importance asks."""

from collections.abc import Mapping
from dataclasses import replace

from rbd.model.gates import HELD, Gate, Part, Shock, remade
from rbd.model.structure import Node
from rbd.support.walks import below


def pinned(top: Gate, leaf: Gate, works: bool, numbers: Mapping[Node, int]) -> Gate:
    """The gates with a leaf's component or cause held to a state, in the copies of ``numbers``.

    A part that works has no failures of its own, but is still struck by its common cause, and is
    then repaired. A cause that stays with its parts is held through them.
    """
    gates, held = list(below(top)), Part(HELD["working" if works else "failed"])
    changed = {}
    for gate in (gate for gate in gates if not gate.members):
        if identity(gate) is identity(leaf) and gate.numbers == leaf.numbers:
            is_struck = works and gate.causes
            own = _struck_only(gate.part) if is_struck else held
            if (capacity := gate.part.behaviour.capacity) is not None:
                own = own._replace(behaviour=replace(own.behaviour, capacity=capacity, levels=()))
            changed[gate] = replace(gate, rule=own)
        elif any(cause.whole is identity(leaf) for cause in gate.causes):
            others = tuple(cause for cause in gate.causes if cause.whole is not identity(leaf))
            changed[gate] = replace(gate, rule=gate.part._replace(causes=others) if works else held)
    picked = set(leaf.node.scopes())
    for gate in gates:
        if any(member in changed for member in gate.members):
            runs = []
            for member, count in zip(gate.members, gate.copies, strict=True):
                if member in changed and count and member.node in picked:
                    before = numbers.get(member.node, 0)
                    split = [(member, before), (changed[member], 1), (member, count - before - 1)]
                    # Runs of copies share nothing, so each needs gates of its own.
                    runs += [(remade(block), length) for block, length in split if length]
                else:
                    runs.append((changed.get(member, member), count))
            changed[gate] = replace(gate, members=[m for m, _ in runs], copies=[n for _, n in runs])
    return changed[top]


def identity(leaf: Gate) -> object:
    """The component or common cause that a leaf belongs to, in whichever plan it stands."""
    return leaf.rule.cause.whole if isinstance(leaf.rule, Shock) else leaf.node


def leaves_and_shocks(top: Gate) -> list[Gate]:
    """Its leaves, and one more for each cause that stays with its parts."""
    leaves = top.leaves()
    causes = dict.fromkeys(cause for leaf in leaves for cause in leaf.causes)
    return leaves + [Gate(Shock(cause), cause.system) for cause in causes]


def whole(leaf: Gate) -> Gate:
    """In place of a shock to some of its members, the common cause itself."""
    rule = leaf.rule
    return replace(leaf, rule=Shock(rule.cause.whole)) if isinstance(rule, Shock) else leaf


def _struck_only(part: Part) -> Part:
    return part._replace(share=0, behaviour=replace(part.behaviour, start_failure=0.0))
