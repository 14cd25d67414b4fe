"""What is asked about a system's output, checked."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rbd.errors import ModelError
from rbd.model.addresses import Addresses
from rbd.model.gates import Gate, Question, leaf_label
from rbd.model.pinning import identity, leaves_and_shocks, pinned, whole
from rbd.model.preconditions import check_policies
from rbd.model.rules import Policy
from rbd.model.structure import Structure
from rbd.output.capacities import full_output, output_gates
from rbd.support import checks
from rbd.support.checks import Array, Mask, Times
from rbd.support.walks import below


def is_below(levels: Array, amount: float) -> Mask:
    """A level that is short only by rounding is enough."""
    return levels < amount * (1 - 1e-11)


class Culprit(NamedTuple):
    """A component or a common cause. ``leaf`` is one of its ``leaves`` many."""

    label: str
    copies: int
    leaf: Gate
    leaves: int


@dataclass(frozen=True, eq=False)
class Request:
    """With no ``times`` and no ``horizon``, it is about the long run."""

    structure: Structure
    top: Gate
    demand: float
    times: Array | None
    horizon: float | None
    repair: bool

    @property
    def title(self) -> str:
        return repr(self.structure.root)

    def shortfalls(self, levels: Array) -> Array:
        return np.where(is_below(levels, self.demand), self.demand - levels, 0.0)

    def culprits(self) -> Iterator[Culprit]:
        addresses, found = Addresses(self.structure.apart), dict[object, list[Gate]]()
        for leaf in leaves_and_shocks(self.top):
            found.setdefault(identity(leaf), []).append(whole(leaf))
        for first, *others in found.values():
            label, copies = leaf_label(addresses, first), first.node.copies_within()
            yield Culprit(label, copies, first, 1 + len(others))

    def without(self, culprit: Culprit) -> Gate:
        """The gates in which one copy of it never fails, and always has its full capacity."""
        top, seen = pinned(self.top, culprit.leaf, True, {}), set()
        for system in [gate for gate in below(top) if isinstance(gate.rule, Policy)]:
            if system.node in seen:
                _set_apart(system)
            seen.add(system.node)
        return top


def _set_apart(system: Gate) -> None:
    """Give a run of copies that has been split off its own crews and common causes."""
    old = system.node
    new = system.node = copy.copy(old)
    own = cache(lambda cause: replace(cause, system=new) if cause.system is old else cause)
    for leaf in system.leaves():
        owner = new if leaf.part.owner is old else leaf.part.owner
        leaf.rule = leaf.part._replace(owner=owner, causes=tuple(map(own, leaf.causes)))


def request(
    structure: Structure,
    demand: float | None,
    t: float | Times | None,
    horizon: float | None,
    repair: bool,
) -> Request:
    title, repair = repr(structure.root), bool(repair) and structure.is_repairable
    if repair:
        check_policies(structure)
    top = output_gates(structure, Question.AVAILABILITY if repair else Question.LIFE)
    what, most = ("damage", 1) if structure.axis == "damage" else ("time", math.inf)
    times = None if t is None else checks.numbers(t, f"the {what}", 0, most)
    if times is not None and (times.ndim > 1 or not times.size or np.isinf(times).any()):
        raise ModelError(f"the output needs one finite {what} or a list of them, not {t!r:.80}")
    if horizon is not None:
        if times is not None:
            raise ModelError("the output is either at a time or over a horizon; give one of them")
        horizon = checks.positive(horizon, "the horizon")
        checks.numbers(horizon, f"the {what}", 0, most)
    elif times is None and not repair:
        if structure.axis != "none":
            raise ModelError(
                f"with nothing repaired, the output of {title} has no long run; give t or horizon"
            )
        times = np.zeros(())
    if demand is None:
        demand = _own_demand(structure) or full_output(top, title)
        if not 0 < demand < math.inf:
            amount = "no limit" if demand else "no output"
            raise ModelError(f"{title} has {amount} while all its parts work; give a demand")
    return Request(structure, top, checks.positive(demand, "the demand"), times, horizon, repair)


def _own_demand(structure: Structure) -> float | None:
    """That of a system which is only one block of a larger one is not the whole's."""
    node = structure.root
    while node.is_system and node.policy.demand is None:
        node = node.members[0]
    return node.policy.demand if node.is_system else None
