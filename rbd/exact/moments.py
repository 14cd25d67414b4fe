"""A plan's probabilities at some times, and the way from them to the figure that was asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd.exact.evaluation import Evaluator, Sensitivities
from rbd.exact.life import PlannedLife
from rbd.exact.plan import Plan, Step
from rbd.model.gates import Gate
from rbd.numerics.pairs import Pair
from rbd.support.checks import Array


@dataclass
class Moment:
    """Both tails of every step, with a column for each time."""

    evaluator: Evaluator
    works: Array
    fails: Array
    completions: dict[Step, Array] = field(default_factory=dict)
    votes: dict[Step, Array] = field(default_factory=dict)

    @cached_property
    def steps(self) -> Sensitivities:
        return self.evaluator.sensitivities(self.works, self.fails)


# From a moment, and the tails of some variants of modules, to arrays by row and time.
Measure = Callable[[Moment, list[Pair]], Sequence[Array]]


class Snapshot(NamedTuple):
    """``summarise`` takes a measure and its variants. It gives each row at the times that were
    asked for, or its mean over time."""

    plan: Plan
    evaluator: Evaluator
    summarise: Callable[[Measure, Sequence[Gate]], list[Array]]


def at_times(
    plan: Plan, moment: Moment, solve: Callable[[Gate], Pair], shape: tuple[int, ...]
) -> Snapshot:
    def summarise(measure: Measure, gates: Sequence[Gate]) -> list[Array]:
        with np.errstate(all="ignore"):
            parts = measure(moment, [solve(gate) for gate in gates])
        return [part.reshape(len(part), *shape) for part in parts]

    return Snapshot(plan, moment.evaluator, summarise)


def life_snapshot(life: PlannedLife, times: Array) -> Snapshot:
    flat = times.ravel()
    with np.errstate(all="ignore"):
        moment = Moment(life.evaluator, *life.steps_at(flat))
    return at_times(
        life.plan, moment, lambda gate: PlannedLife(gate, life.plan.cache).tails(flat), times.shape
    )
