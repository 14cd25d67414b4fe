"""The time to failure of a system, or of any independent part of one."""

import decimal
from functools import cached_property, partial
from typing import Any

import numpy as np

from rbd.errors import ConvergenceError, UnsupportedError
from rbd.exact.cache import Cache
from rbd.exact.evaluation import Evaluator
from rbd.exact.plan import Plan
from rbd.exact.sharing import Units, sharing_life
from rbd.exact.standby import standby_life
from rbd.exact.tested import mean_life_under_tests
from rbd.laws.batch import LawBatch
from rbd.laws.derived import HAS_FAILED, Retimed
from rbd.laws.lifetime import Axis, JointLifetime, Lifetime
from rbd.markov.fields import chain_stages
from rbd.markov.generation import generate
from rbd.markov.passage import FirstPassage
from rbd.model.gates import Gate, Question
from rbd.model.structure import DYNAMIC, Cause, Node
from rbd.numerics.pairs import Pair
from rbd.support.checks import Array
from rbd.support.walks import below

_UNDERFLOW = 1e-250
_WIDE = decimal.Context(prec=40, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


class PlannedLife(JointLifetime):
    def __init__(
        self, top: Gate, cache: Cache, question: Question = Question.LIFE, axis: Axis = "time"
    ) -> None:
        self._title, self._axis = repr(top), axis
        self.plan = Plan(top, cache, question)
        self.evaluator = Evaluator(self.plan)
        self.lives = [
            module_life(leaf.detail, cache) if leaf.kind == "module" else leaf.life
            for leaf in self.plan.leaves
        ]
        self._batch = LawBatch(self.lives)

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
            row: _module_error(leaf.detail, self.lives[row], t)
            for row, leaf in enumerate(self.plan.leaves)
            if leaf.kind == "module"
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
        if intervals := {interval for chain in chains for interval in chain.intervals}:
            return mean_life_under_tests(self, intervals)
        return super()._mttf()


def module_life(gate: Gate, cache: Cache) -> Lifetime:
    """The life of a module whose parts depend on each other."""
    leaves = gate.leaves()
    is_repaired = any(leaf.restored for leaf in leaves)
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
    ages = t
    while isinstance(life, Retimed):
        ages = np.maximum(ages - life.delay, 0) * life.speed
        life = life.base
    error, fails = life.unresolved(ages), life.tails(ages)[1]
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
        members, options = [static[member] for member in gate.members], gate.node.options
        kind = "vote" if gate.kind in (*DYNAMIC, "system") else gate.kind
        static[gate] = Gate(kind, gate.node, members, gate.copies, gate.required, gate.life)
        if gate.kind == "part" and gate.cause:
            shocks[gate.cause] = gate.cause.system.copies_within()
        elif gate.kind == "load_sharing":
            t = t * np.float64(gate.size / gate.required) ** options["exponent"]
        elif gate.kind == "standby" and options["switch"] < 1:
            # The first take-over may fail, so only the units that start on duty count.
            on_duty = np.diff(np.minimum(np.cumsum([0, *gate.counts]), gate.required))
            units = np.count_nonzero(on_duty)
            copies = [min(n, int(duty)) for n, duty in zip(gate.copies, on_duty, strict=True)]
            static[gate] = Gate("vote", gate.node, members[:units], copies[:units], gate.required)
    struck = sum(count * cause.life.tails(t)[1] for cause, count in shocks.items())
    return np.asarray(PlannedLife(static[top], Cache()).tails(t)[1] + struck)


def _has_separate_units(gate: Gate) -> bool:
    """Whether each unit has a life of its own, which the group only speeds up or slows down."""
    if gate.kind not in DYNAMIC or any(leaf.kind == "cause" for leaf in gate.leaves()):
        return False
    inside = [set(below(unit)) for unit in dict.fromkeys(gate.members)]
    return sum(map(len, inside)) == len(set[Gate]().union(*inside))


def _is_small(gate: Gate) -> bool:
    if all(not unit.members for unit in gate.members):
        is_cold = gate.node.options.get("dormancy") == 0 and gate.required == 1
        return is_cold or len({unit.life for unit in gate.members}) <= 9
    sizes: dict[Gate, int] = {}
    for inner in below(gate):
        sizes[inner] = (
            sum(sizes[m] * n for m, n in zip(inner.members, inner.counts, strict=True)) or 1
        )
    return sizes[gate] <= 10


def _convolved(gate: Gate, cache: Cache) -> Lifetime:
    options = gate.node.options
    if any(leaf.life.axis == "damage" for leaf in gate.leaves()):
        raise UnsupportedError(
            f"{gate!r} needs laws of time, not of damage; convert with UnifiedDamage.in_time(life)"
        )
    lives = [PlannedLife(unit, cache) if unit.members else unit.life for unit in gate.members]
    units = [unit for unit in zip(lives, gate.counts, strict=True) if unit[0].reliability(0.0) > 0]
    left, vote = sum(count for _, count in units), partial(_vote, gate.node)
    if left < gate.required:
        return HAS_FAILED
    if gate.kind == "load_sharing":
        return sharing_life(units, gate.size, gate.required, options["exponent"], vote, repr(gate))
    if left == gate.required:
        return vote(left, units)
    return standby_life(units, gate.required, options["dormancy"], options["switch"], repr(gate))


def _vote(node: Node, required: int, units: Units) -> Lifetime:
    members = [Gate("part", node, life=life) for life, _ in units]
    return PlannedLife(
        Gate("vote", node, members, [count for _, count in units], required), Cache()
    )
