"""The time to failure of a system, or of any independent part of one."""

import decimal
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, assert_never

import numpy as np

from rbd.errors import ConvergenceError, UnsupportedError
from rbd.exact.cache import Cache
from rbd.exact.evaluation import Evaluator
from rbd.exact.plan import Leaf, Module, Plan
from rbd.exact.sharing import Units, sharing_life
from rbd.exact.standby import standby_life
from rbd.exact.tested import mean_life_under_tests
from rbd.laws.batch import LawBatch
from rbd.laws.derived import HAS_FAILED, Delayed
from rbd.laws.lifetime import Axis, JointLifetime, Lifetime
from rbd.markov.fields import chain_stages
from rbd.markov.generation import generate
from rbd.markov.passage import FirstPassage
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Handled
from rbd.model.gates import (
    Gate,
    Part,
    Question,
    Shock,
    Vote,
    count_leaves,
    not_coherent,
    refuse_damage,
    require,
)
from rbd.model.rules import (
    Grace,
    LoadSharing,
    Negation,
    Network,
    Policy,
    Standby,
    Switched,
    first_on_duty,
)
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Cause, Node
from rbd.numerics.pairs import Pair
from rbd.support.checks import Array
from rbd.support.walks import below

_CLOSED_FORMS = Handled("a closed form", {Behaviour: ["life", "age"], CommonCause: SHARED_OUT})
_CONVOLUTION = Handled(
    "convolution",
    {
        Standby: ["required", "dormancy", "switch"],
        LoadSharing: ["required", "exponent"],
        Grace: ["time"],
    },
)
_UNDERFLOW = 1e-250
_WIDE = decimal.Context(prec=40, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


class PlannedLife(JointLifetime):
    def __init__(
        self,
        top: Gate,
        cache: Cache,
        question: Question = Question.LIFE,
        axis: Axis = "time",
        planner: Callable[[Gate, Cache, Question], Plan] = Plan,
    ) -> None:
        self._title, self._axis = repr(top), axis
        self.plan = planner(top, cache, question)
        self.evaluator = Evaluator(self.plan)
        require(_CLOSED_FORMS, (leaf.gate for leaf in self.plan.leaves if isinstance(leaf, Leaf)))
        self.lives = [
            leaf.gate.life if isinstance(leaf, Leaf) else module_life(leaf.gate, cache)
            for leaf in self.plan.leaves
        ]
        self._batch = LawBatch(self.lives)
        if question is Question.FIRST_FAILURE:
            _ = self.breakpoints  # a Formula may fall, so it has no first failure, and refuses here

    def __str__(self) -> str:
        return self._title

    @property
    def axis(self) -> Axis:
        return self._axis

    @cached_property
    def breakpoints(self) -> tuple[float, ...]:
        return tuple(sorted({point for life in self.lives for point in life.breakpoints}))

    def steps_at(self, t: Array, reused: Pair | None = None) -> Pair:
        """The two tails of every step."""
        fits = reused is not None and reused[0].shape[1] == t.size
        works, fails = reused if reused and fits else self.evaluator.blank(t.size)
        self._batch.tails(t, works, fails)
        self.evaluator.evaluate(works, fails)
        return works, fails

    def unresolved(self, t: Array) -> Array:
        errors = {
            row: _module_error(leaf.gate, self.lives[row], t)
            for row, leaf in enumerate(self.plan.leaves)
            if isinstance(leaf, Module)
        }
        result = np.zeros(t.size)
        for part in self.evaluator.batches_of(t.size) if errors else ():
            works, fails = self.steps_at(t[part])
            least, most = fails.copy(), fails
            for row, error in errors.items():
                least[row] = np.maximum(least[row] - error[part], 0)
                most[row] = np.minimum(most[row] + error[part], 1)
            result[part] = self.evaluator.evaluate(works, most)[1]
            result[part] -= self.evaluator.evaluate(works, least)[1]
        return result

    def _tails(self, t: Array) -> tuple[Array, Array]:
        result, steps = np.empty((2, t.size)), None
        for part in self.evaluator.batches_of(t.size):
            steps = self.steps_at(t[part], steps)
            result[:, part] = [side[self.evaluator.top] for side in steps]
        return result[0], result[1]

    def _density(self, t: Array) -> Array:
        result = np.empty(t.size)
        for part in self.evaluator.batches_of(t.size):
            works, fails = self.steps_at(t[part])
            densities = self._batch.densities(t[part], works[: len(self.lives)])
            result[part] = self.evaluator.failure_rate(works, fails, densities)
            poles = np.flatnonzero(np.isinf(densities).any(axis=0) & (t[part] == 0))
            if poles.size:
                result[part][poles] = self._density_at_zero()
        return result

    def _density_at_zero(self) -> float:
        """Where a part's density is infinite, the system's is the limit of a power of time."""
        early, later = self._density(np.array([1e-200, 1e-190]))
        return (
            later if np.isclose(early, later, rtol=1e-9, atol=0) else np.inf if early > later else 0
        )

    def _cumulative_hazard(self, t: Array) -> Array:
        total = super()._cumulative_hazard(t)
        far = (total > -np.log(_UNDERFLOW)) & (t < np.inf)
        if far.any():
            total[far] = self._far(t[far])[0]
        return total

    def _hazard(self, t: Array) -> Array:
        works = self._reliability(t)
        hazard = self._density(t) / works
        if (works < _UNDERFLOW).any():
            hazard[works < _UNDERFLOW] = self._far(t[works < _UNDERFLOW])[1]
        return hazard

    def _far(self, t: Array) -> tuple[Array, Array]:
        """Cumulative hazard and hazard where floats underflow, by the same plan in decimals."""
        spent = np.array([life.cumulative_hazard(t) for life in self.lives])
        hazards = np.array([life.hazard(t) for life in self.lives])
        wide, count = np.frompyfunc(decimal.Decimal, 1, 1), len(self.lives)
        with decimal.localcontext(_WIDE):
            works, fails = self.evaluator.blank(t.size, object)
            works[:count] = np.frompyfunc(decimal.Decimal.exp, 1, 1)(wide(-spent))
            fails[:count] = np.where(spent < 1e-9, wide(-np.expm1(-spent)), 1 - works[:count])
            top: Any = wide(self.evaluator.evaluate(works, fails)[0])
            densities = works[:count] * wide(np.where(np.isinf(spent), 0, hazards))
            rate = self.evaluator.failure_rate(works, fails, densities)
            total = -np.array([float(value.ln()) for value in top])
            hazard = np.where(np.isinf(total), np.inf, (rate / top).astype(float))
        lost = np.isinf(total) & np.isfinite(spent).all(axis=0)
        if lost.any():
            raise ConvergenceError(f"the hazard of {self} at {t[lost][0]:g} is too far in the tail")
        return total, hazard

    def _mttf(self) -> float:
        if len(self.lives) == self.evaluator.size == 1:
            return self.lives[0].mean_from_zero()
        chains = (life.chain for life in self.lives if isinstance(life, FirstPassage))
        if beats := {beat for chain in chains for beat in chain.beats}:
            return mean_life_under_tests(self, beats)
        return super()._mttf()


def life_of(gate: Gate, cache: Cache) -> Lifetime:
    """Of a part or a group that shares nothing with the rest, with no repair."""
    if gate.members:
        return PlannedLife(gate, cache)
    require(_CLOSED_FORMS, [gate])
    return gate.life


def module_life(gate: Gate, cache: Cache) -> Lifetime:
    """The life of a module whose parts depend on each other."""
    for inner in below(gate):
        if isinstance(inner.rule, Negation):
            raise not_coherent(inner, "the life of parts that depend on each other")
    leaves = gate.leaves()
    is_repaired = any(leaf.restored for leaf in leaves)
    if isinstance(gate.rule, Grace) and not is_repaired:
        _CONVOLUTION.require(gate.rule, gate)
        refuse_damage(gate)
        return Delayed(PlannedLife(gate.members[0], cache), delay=gate.rule.time)
    has_chain = all(chain_stages(leaf.life) for leaf in leaves)
    if not is_repaired and _has_separate_units(gate) and not (has_chain and _is_small(gate)):
        try:
            return _convolved(gate, cache)
        except UnsupportedError:
            if not has_chain:
                raise
    return FirstPassage(generate(gate, stop_when_down=True).chain, repr(gate))


def _module_error(gate: Gate, life: Lifetime, t: Array) -> Array:
    """The absolute error of a module's unreliability: its method's, or less if it cannot fail."""
    error, fails = life.unresolved(t), life.tails(t)[1]
    lost = error > 1e-12 * fails
    if lost.any():
        error[lost] = np.minimum(error[lost], np.maximum(fails[lost], _ceiling(gate, t[lost])))
    return error


def _ceiling(top: Gate, t: Array) -> Array:
    """A closed-form bound on a module's unreliability, which holds below any method's range.

    Nothing is repaired, spares are hot, the load is at its greatest, and any shock is fatal.
    """
    static: dict[Gate, Gate] = {}
    shocks: dict[Cause, int] = {}
    for gate in below(top):
        rule, members, copies = gate.rule, [static[m] for m in gate.members], gate.copies
        match rule:
            case Part():
                if rule.behaviour.start_failure or rule.behaviour.maintenance or rule.mode.is_test:
                    return np.ones(t.size)
                shocks |= {cause: cause.system.copies_within() for cause in rule.causes}
                rule = Part(Behaviour(gate.life))
            case LoadSharing():
                t = t * np.float64(gate.size / rule.required) ** rule.exponent
                rule = Vote(rule.required)
            case Switched():
                rule = Vote(2)
            case Standby():
                if rule.switch < 1 or rule.exclusive:
                    # The first take-over may fail, so only the units that start on duty count.
                    on_duty = first_on_duty(gate.counts, rule.required)
                    members = members[: np.count_nonzero(on_duty)]
                    copies = np.minimum(copies, on_duty)[: len(members)].tolist()
                rule = Vote(rule.required)
            case Policy() | Grace():
                rule = Vote(1)
            case Negation():
                return np.ones(t.size)
            case Shock() | Vote() | Network():
                pass
            case _:
                assert_never(rule)
        static[gate] = Gate(rule, gate.node, members, copies)
    struck = sum(count * cause.life.tails(t)[1] for cause, count in shocks.items())
    return np.asarray(PlannedLife(static[top], Cache()).tails(t)[1] + struck)


def _has_separate_units(gate: Gate) -> bool:
    """Whether each unit has a life of its own, which the group only speeds up or slows down."""
    if not isinstance(gate.rule, Standby | LoadSharing) or any(
        isinstance(leaf.rule, Shock) for leaf in gate.leaves()
    ):
        return False
    inside = [set(below(unit)) for unit in dict.fromkeys(gate.members)]
    return sum(map(len, inside)) == len(set[Gate]().union(*inside))


def _is_small(gate: Gate) -> bool:
    if all(not unit.members for unit in gate.members):
        is_cold = isinstance(gate.rule, Standby) and (gate.rule.dormancy, gate.required) == (0, 1)
        return is_cold or len({unit.life for unit in gate.members}) <= 9
    return count_leaves(gate) <= 10


def _convolved(gate: Gate, cache: Cache) -> Lifetime:
    rule = gate.rule
    assert isinstance(rule, Standby | LoadSharing)
    _CONVOLUTION.require(rule, gate)
    refuse_damage(gate)
    lives = [life_of(unit, cache) for unit in gate.members]
    units = [unit for unit in zip(lives, gate.counts, strict=True) if unit[0].reliability(0.0) > 0]
    left, vote = sum(count for _, count in units), partial(_vote, gate.node)
    if left < rule.required:
        return HAS_FAILED
    if isinstance(rule, LoadSharing):
        return sharing_life(units, gate.size, rule.required, rule.exponent, vote, repr(gate))
    if left == rule.required:
        return vote(left, units)
    return standby_life(units, rule.required, rule.dormancy, rule.switch, repr(gate))


def _vote(node: Node, required: int, units: Units) -> Lifetime:
    members = [Gate(Part(Behaviour(life)), node) for life, _ in units]
    return PlannedLife(Gate(Vote(required), node, members, [n for _, n in units]), Cache())
