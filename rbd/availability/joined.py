"""A repairable system or module: its independent parts, joined by the exact engine."""

from collections.abc import Hashable, Sequence
from functools import cached_property, partial

import numpy as np

from rbd.availability.hidden import Hidden
from rbd.availability.process import (
    Chained,
    Process,
    Readings,
    RenewedByTests,
    Solution,
    TwoState,
    Unrepaired,
)
from rbd.availability.renewal import Renewal
from rbd.availability.struck import Kinds, counting_chain, struck
from rbd.exact.cache import Cache
from rbd.exact.evaluation import Evaluator
from rbd.exact.life import module_life
from rbd.exact.plan import Leaf, Module, Plan
from rbd.laws.derived import is_memoryless
from rbd.laws.standard import Constant
from rbd.markov.fields import chain_stages
from rbd.markov.generation import generate
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Handled
from rbd.model.gates import Gate, Part, Question, require
from rbd.model.structure import Cause
from rbd.numerics.pairs import normalised
from rbd.support.checks import Array

_HANDLED = Handled(
    "renewal theory",
    {Behaviour: ["life", "repair", "test_interval", "age"], CommonCause: ["members", "beta"]},
)
_MOST_STAGES = 100  # of a lone part's law; with more, renewal theory is quicker than a chain


class Joined(Solution):
    def __init__(self, top: Gate, solver: "Solver") -> None:
        self.plan = Plan(top, solver.cache, Question.AVAILABILITY)
        self.evaluator = Evaluator(self.plan)
        self.leaves = [solver.of_leaf(self.plan, leaf) for leaf in self.plan.leaves]
        self._rows: dict[Solution, list[int]] = {}
        for row, solution in enumerate(self.leaves):
            self._rows.setdefault(solution, []).append(row)

    @cached_property
    def processes(self) -> Sequence[Process]:
        return list(dict.fromkeys(p for solution in self._rows for p in solution.processes))

    def steps(self, readings: Readings) -> tuple[Array, Array, Array]:
        """Both tails of every step, and each leaf's rate of failures."""
        points = next(iter(readings.values())).shape[1]
        works, fails = self.evaluator.blank(points)
        rates = np.empty((len(self.leaves), points))
        for solution, rows in self._rows.items():
            up, down, rates[rows] = solution.combine(readings)
            works[rows], fails[rows] = normalised(up, down)
        self.evaluator.evaluate(works, fails)
        return works, fails, rates

    def combine(self, readings: Readings) -> Array:
        works, fails, rates = self.steps(readings)
        top, rate = self.evaluator.top, self.evaluator.failure_rate(works, fails, rates)
        return np.array([works[top], fails[top], rate])


class Solver:
    """Picks the simplest exact method for each part or module, and solves like ones once."""

    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self._known: dict[Hashable, Solution] = {}
        self._chains: dict[Hashable, Process] = {}

    def of_gate(self, gate: Gate) -> Solution:
        if not gate.members and not gate.causes:
            return self._of_part(gate)
        if gate not in self._known:
            self._known[gate] = Joined(gate, self)
        return self._known[gate]

    def of_leaf(self, plan: Plan, leaf: Leaf | Module) -> Solution:
        if isinstance(leaf, Leaf):
            return self._of_part(leaf.gate)
        module = leaf.gate
        if not any(part.restored for part in module.leaves()):
            return Unrepaired(module_life(module, self.cache), repr(module))
        region = plan.struck_region(module)
        apart = region and struck(*region, self.of_gate, self._of_cause)
        return apart or _chained(module)

    def _of_part(self, part: Gate) -> Solution:
        require(_HANDLED, [part])
        key = _alone(part)
        if key not in self._known:
            self._known[key] = self.cache.part((key, repr(part)), partial(_process, part))
        return self._known[key]

    def _of_cause(self, cause: Cause, kinds: Kinds) -> Process:
        key = cause.declared, cause.life, tuple((_alone(part), count) for part, count in kinds)
        if key not in self._chains:
            self._chains[key] = self.cache.part(key, partial(counting_chain, cause, kinds))
        return self._chains[key]


def _process(part: Gate) -> Process:
    if not part.restored:
        return Unrepaired(part.life, repr(part))
    behaviour = part.part.behaviour
    life, repair, interval = part.part.renewed_life, behaviour.repair, behaviour.test_interval
    stages = [chain_stages(law) for law in (life, repair) if law is not None]
    has_chain = all(stage is not None and stage[0] <= _MOST_STAGES for stage in stages)
    if interval is not None and repair is None and is_memoryless(life):
        return RenewedByTests(life, interval)
    if interval is None and repair is not None and is_memoryless(life) and is_memoryless(repair):
        return TwoState(life.hazard(0.0), repair.hazard(0.0))
    if has_chain:
        return _chained(part)
    repair = repair or Constant(value=0)
    if interval is None:
        return Renewal(part.life, life, repair, repr(part))
    return Hidden(part.life, life, repair, interval, repr(part))


def _chained(gate: Gate) -> Chained:
    chain = generate(gate).chain
    return Chained(chain, chain.rewards(), repr(gate))


def _alone(gate: Gate) -> Part:
    """All that it does, without the things of one system that it belongs to."""
    return gate.part._replace(causes=(), owner=None)
