"""A system's gates as one expression, and the independent sources that it is read from.

A module that passes all or nothing is one source, whatever is inside it. Parts that depend on each
other and deliver at several levels make a chain, which leaves out all that is independent of them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from rbd.exact.modules import Modules, coalesced, shared_resources
from rbd.exact.plan import STATIC_GROUPS, region_of
from rbd.markov import duty
from rbd.markov.generation import Generated, Search
from rbd.model.behaviour import Behaviour
from rbd.model.gates import HELD, Gate, Part, require
from rbd.model.modes import Mode
from rbd.model.unfolded import Item, Unfolded
from rbd.output.capacities import all_or_nothing, capacity_of, folded, group_term
from rbd.output.terms import Reading, Signal, Term
from rbd.output.watching import Watch, Watcher
from rbd.support.walks import Call, below, unwind

_MOST_PARTS_UNLUMPED = 8
# A part that another chain follows has this mode, and a stub has one with a negative number.
_ELSEWHERE = Mode(1000)

Chains = dict[Hashable, Generated]


class Whole(NamedTuple):
    """A module that passes all or nothing, or one part with its levels."""

    reading: Reading
    gate: Gate


@dataclass
class Followed:
    """A chain, and what is read from its states."""

    generated: Generated
    watches: list[Watch]
    title: str

    def signals(self) -> Sequence[tuple[Term, Signal]]:
        fields, states = self.generated.fields, self.generated.states
        up, items = duty.working(fields, states), fields.model.items
        signals = []
        for watch in self.watches:
            if watch.standby:
                on_duty = fields.duty[items[watch.standby.index]]
                counts = states[[on_duty[place] for place in watch.places]].sum(axis=0)
            else:
                counts = np.sum([up[item.index] for item in watch.items], axis=0)
            signals.append((watch.reading, watch.signal(counts)))
        return signals


class _Unlumped(Search):
    def _unfolded(self) -> Unfolded:
        return Unfolded(self.top)


class Sources:
    """``chains`` keeps those that a variant of the system may need again."""

    def __init__(self, top: Gate, chains: Chains) -> None:
        self.wholes: list[Whole] = []
        self.followed: list[Followed] = []
        self.derated: dict[Reading, Behaviour] = {}
        self._chains, gates = chains, list(below(top))
        self._resources = shared_resources(gates)
        if self._resources or sum(len(gate.members) for gate in gates) >= len(gates):
            top = coalesced(top)
            self._modules = Modules(top, self._resources).found
            gates = list(below(top))
        else:
            self._modules = set(gates)
        self._amounts = all_or_nothing(gates)
        self.term = unwind(self._term(top))

    def _term(self, module: Gate) -> Call[Term]:
        if module in self._amounts or not module.members:
            reading = Reading(self._amounts.get(module, capacity_of(module)))
            self.wholes.append(Whole(reading, module))
            return reading
        region, variables = region_of(module, self._modules)
        if any(gate.is_dynamic or gate in self._resources for gate in region):
            return self._dependent(region, variables)
        require(STATIC_GROUPS, region)
        terms: dict[Gate, Term] = {}
        for variable in variables:
            terms[variable] = yield self._term(variable)
        for gate in region:
            members = zip(gate.members, gate.copies, strict=True)
            terms[gate] = group_term(gate, [folded(terms[m], n, gate) for m, n in members])
        return terms[module]

    def _dependent(self, region: list[Gate], variables: list[Gate]) -> Term:
        module, clusters = region[-1], self._clusters(region)
        inside = set[Gate]().union(*clusters)
        stubs = {
            variable: Gate(Part(HELD["working"], mode=Mode(-number)), variable.node)
            for number, variable in enumerate(variables, 1)
            if variable not in inside
        }
        # Lumping would lose which copy is which between one chain and the next.
        most = max(sum(_copies(g, module) for g in own if not g.members) for own in clusters)
        if len(clusters) == 1 or most > _MOST_PARTS_UNLUMPED:
            clusters = [inside]
        tops = [_skeleton(module, stubs, inside - own) for own in clusters]
        chains = [self._chain(top, lumped=len(tops) == 1) for top in tops]
        models = [chain.fields.model for chain in chains]  # alike, but for the parts that are held

        def apart(item: Item) -> Term | None:
            number = 0 if item.members else item.mode.number
            return unwind(self._term(variables[-number - 1])) if number < 0 else None

        amounts = {
            part.gate: capacity_of(part.gate)
            for part in models[0].parts
            if part.mode.number >= 0 and not part.behaviour.levels
        }
        watcher = Watcher(models[0].top, amounts, apart)
        self.derated |= watcher.derated
        for chain, model in zip(chains, models, strict=True):
            watches = [w for w in watcher.watches if _is_followed(model.items[w.items[0].index])]
            self.followed.append(Followed(chain, watches, repr(module)))
        return watcher.term

    def _clusters(self, region: list[Gate]) -> list[set[Gate]]:
        """The sets of gates that depend on each other."""
        sets: nx.utils.UnionFind[Hashable] = nx.utils.UnionFind()
        for gate in region:
            if gate.is_dynamic:
                sets.union(*below(gate))
            for resource, _ in self._resources.get(gate, ()):
                sets.union(gate, resource)
        found: dict[Hashable, set[Gate]] = {}
        for gate in below(region[-1]):
            if gate in sets.parents:
                found.setdefault(sets[gate], set()).add(gate)
        return list(found.values())

    def _chain(self, top: Gate, lumped: bool) -> Generated:
        numbers = {gate: number for number, gate in enumerate(below(top))}
        key = (
            lumped,
            *(
                (gate.rule, gate.node, *(numbers[m] for m in gate.members), *gate.copies)
                for gate in numbers
            ),
        )
        if key not in self._chains:
            self._chains[key] = (Search if lumped else _Unlumped)(top, stop_when_down=False).run()
        return self._chains[key]


def _skeleton(module: Gate, stubs: dict[Gate, Gate], held: set[Gate]) -> Gate:
    """With a stub in place of each independent module, and the parts of other chains held."""
    new = dict(stubs)
    for gate in below(module):
        if gate in new:
            continue
        new[gate] = replace(gate, members=[new[member] for member in gate.members])
        if gate in held and not gate.members:
            own = gate.part.behaviour
            behaviour = replace(HELD["working"], capacity=own.capacity, levels=own.levels)
            new[gate].rule = Part(behaviour, mode=_ELSEWHERE)
    return new[module]


def _is_followed(item: Item) -> bool:
    return next(below(item)).mode != _ELSEWHERE


def _copies(leaf: Gate, module: Gate) -> int:
    """About how many of it there are in the module."""
    return max(leaf.node.copies_within(module.node), 1)
