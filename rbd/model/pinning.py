"""Gates with one part or common cause held in a state, as importance asks."""

from collections.abc import Mapping
from dataclasses import replace

from rbd.model.gates import HELD, Gate, Part, Shock
from rbd.model.structure import Node
from rbd.support.walks import below


def pinned(top: Gate, leaf: Gate, works: bool, numbers: Mapping[Node, int]) -> Gate:
    """The gates with one leaf held to a state, in the copies that ``numbers`` picks.

    A part that works has no failures of its own, but is still struck by its common cause, and is
    then repaired. A cause that stays with its parts is held through them.
    """
    gates, held = list(below(top)), Part(HELD["working" if works else "failed"])
    if leaf in gates:
        is_struck = works and leaf.causes
        changed = {leaf: replace(leaf, rule=leaf.part._replace(share=0) if is_struck else held)}
    else:
        assert isinstance(leaf.rule, Shock)
        changed = {}
        for gate in (gate for gate in gates if leaf.rule.cause in gate.causes):
            others = tuple(cause for cause in gate.causes if cause is not leaf.rule.cause)
            changed[gate] = replace(gate, rule=gate.part._replace(causes=others) if works else held)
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
