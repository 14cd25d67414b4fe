"""Repaired parts that depend on each other only through common causes.

The members of one cause make a small chain of their own, and all else is independent of them. So
no chain of the whole is needed. Like parts are interchangeable, and the structure enters through
its survival signature: the chance that it is down, given how many of each kind are (Coolen and
Coolen-Maturi, "Generalizing the signature to systems with multiple types of components").
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rbd.availability.process import Chained, Process, Readings, Solution
from rbd.exact.plan import static_rule
from rbd.laws.derived import is_memoryless
from rbd.limit import spend
from rbd.markov import duty
from rbd.markov.fields import shock_rate
from rbd.markov.generation import generate
from rbd.model.gates import HELD, Gate, Part, Vote, count_leaves
from rbd.model.rules import Negation
from rbd.model.structure import Cause
from rbd.model.topology import Topology
from rbd.model.unfolded import Item, Unfolded
from rbd.numerics.pairs import normalised
from rbd.support.checks import Array

_MOST_PARTS, _MOST_COUNTS = 22, 20_000
_CELLS = 2_000_000

Kinds = tuple[tuple[Gate, int], ...]  # one of each kind of member, and how many there are


@dataclass
class _Kind:
    items: list[Item]
    solution: Solution  # of one of them, or the chain of the cause that strikes them
    cause: Cause | None = None
    counts: bool = True  # whether outages that begin with a member's failure are counted


class Struck(Solution):
    def __init__(self, top: Item, items: Sequence[Item], kinds: list[list[_Kind]]) -> None:
        """Each list of kinds is the members of one cause, or else one independent kind."""
        self._factors = kinds
        flat = [kind for factor in kinds for kind in factor]
        down, up = _signature(top, items, flat)
        shocks, self._tables = np.zeros(down.shape), [up, down]
        axis = 0
        for factor in kinds:
            axes, axis = range(axis, axis + len(factor)), axis + len(factor)
            if (cause := factor[0].cause) is None:
                self._tables.append(_critical(down, axes[0]))
                continue
            if not factor[0].counts:
                continue
            for own, kind in zip(axes, factor, strict=True):
                shocks += kind.items[0].gate.life.hazard(0.0) * _critical(down, own)
            all_failed = tuple(
                slice(-1, None) if a in axes else slice(None) for a in range(up.ndim)
            )
            shocks += cause.life.hazard(0.0) * (down[all_failed] - down)
        self._tables.insert(2, shocks)

    @property
    def processes(self) -> Sequence[Process]:
        return [process for factor in self._factors for process in factor[0].solution.processes]

    def combine(self, readings: Readings) -> Array:
        chances, hazards = [], []
        for first, *_ in self._factors:
            curves = first.solution.combine(readings)
            if first.cause is None:
                works, fails = normalised(curves[0], curves[1])
                hazards.append(np.where(works > 0, curves[2] / works, 0))
                size = len(first.items)
                curves = np.array(
                    [math.comb(size, k) * fails**k * works ** (size - k) for k in range(size + 1)]
                )
            chances.append(curves)
        tables, points = np.array(self._tables), chances[0].shape[1]
        spend(tables.size * points * 5e-10)
        means, width = np.empty((len(tables), points)), max(1, _CELLS // tables.size)
        for part in (slice(first, first + width) for first in range(0, points, width)):
            sums = tables.reshape(-1, len(chances[-1])) @ chances[-1][:, part]
            for factor in reversed(chances[:-1]):
                sums = np.einsum(
                    "ikt,kt->it", sums.reshape(-1, len(factor), sums.shape[1]), factor[:, part]
                )
            means[:, part] = sums
        for critical, hazard in zip(means[3:], hazards, strict=True):
            means[2] += np.where(critical > 0, critical * hazard, 0)
        return means[:3]


def struck(
    region: list[Gate],
    variables: list[Gate],
    solve: Callable[[Gate], Solution],
    chain_of: Callable[[Cause, Kinds], Process],
    counts: Callable[[Gate], bool],
) -> Struck | None:
    """None if the parts are too many, or if all are of one cause, when one chain is best.

    ``region`` has the module's own gates, members first, and ``variables`` its inner modules.
    """
    skeleton = {variable: Gate(Part(HELD["working"]), variable.node) for variable in variables}
    originals = {stub: variable for variable, stub in skeleton.items()}
    for gate in region:
        skeleton[gate] = replace(gate, members=[skeleton[member] for member in gate.members])
    if count_leaves(skeleton[region[-1]]) > 100 * _MOST_PARTS:
        return None
    model = Unfolded(skeleton[region[-1]])
    shocks = [shock for subsystem in model.subsystems for shock in subsystem.shocks.items()]
    others = [part for part in model.parts if part.gate in originals]
    if any(len(p.gate.causes) > 1 or not is_memoryless(p.gate.life) for p in model.parts):
        return None
    has_chain = not any(isinstance(gate.rule, Negation) for gate in region)
    if len(model.parts) > _MOST_PARTS or (len(shocks) == 1 and not others and has_chain):
        return None
    factors = []
    for cause, members in shocks:
        shock_rate(cause)
        alike = _grouped(members, lambda part: part.gate.part._replace(owner=None))
        chain = chain_of(cause, tuple((parts[0].gate, len(parts)) for parts in alike))
        factors.append([_Kind(parts, chain, cause, counts(parts[0].gate)) for parts in alike])
    for parts in _grouped(others, lambda part: solve(originals[part.gate])):
        factors.append([_Kind(parts, solve(originals[parts[0].gate]))])
    if math.prod(len(kind.items) + 1 for factor in factors for kind in factor) > _MOST_COUNTS:
        return None
    return Struck(model.top, model.items, factors)


def counting_chain(cause: Cause, kinds: Kinds) -> Chained:
    """The members alone. Its curves are the chances of each count of failures in each kind."""
    members, counts = zip(*kinds, strict=True)
    generated = generate(Gate(Vote(1), cause.system, members, counts))
    failed = np.zeros((len(kinds), len(generated.chain)), np.int64)
    for part, own in generated.fields.parts.items():
        failed[members.index(part.gate)] += generated.states[own.failed]
    shape = [count + 1 for count in counts]
    rewards = np.eye(math.prod(shape))[np.ravel_multi_index(tuple(failed), shape)]
    return Chained(generated.chain, rewards, f"common cause {cause.name!r}")


def _grouped(items: list[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _signature(top: Item, items: Sequence[Item], kinds: list[_Kind]) -> tuple[Array, Array]:
    """The chances of being down and of being up, with an axis for the failures of each kind."""
    parts = [part for kind in kinds for part in kind.items]
    spend(2 ** len(parts) * len(items) * 1e-9)
    up: dict[Item, NDArray[np.bool_]] = {}
    for bit, part in enumerate(parts):
        up[part] = np.tile(np.repeat([True, False], 2**bit), 2 ** (len(parts) - bit - 1))
    for group in (item for item in items if item.members):
        members = [up[member] for member in group.members]
        if isinstance(group.gate.rule, Negation):
            up[group] = ~members[0]
        elif isinstance(rule := static_rule(group.gate), Topology):
            up[group] = duty.connected(rule, members)
        else:
            up[group] = np.asarray(sum(members, np.int8(0)) >= rule)
    shape, place = [len(kind.items) + 1 for kind in kinds], np.zeros(1, np.int32)
    for kind, size in zip(kinds, shape, strict=True):
        place = place * size + sum((~up[part] for part in kind.items), np.int8(0))
    ways = np.bincount(place).reshape(shape)
    failing = np.bincount(place[~up[top]], minlength=math.prod(shape)).reshape(shape)
    return failing / ways, (ways - failing) / ways


def _critical(down: Array, axis: int) -> Array:
    """The mean number of a kind's sound parts whose failure would bring the whole down."""
    sound = np.arange(down.shape[axis])[::-1].reshape(-1, *[1] * (down.ndim - axis - 1))
    return np.asarray(sound * np.diff(down, axis=axis, append=down.take([-1], axis)))
