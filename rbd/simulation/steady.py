"""Figures per unit of time, in the long run or over a mission, simulated within a budget."""

import math
from collections.abc import Sequence
from typing import Any

from rbd.model.structure import Structure
from rbd.simulation import intervals
from rbd.simulation.budget import Aim, Budget, Sample, clock_limit
from rbd.simulation.combining import Means
from rbd.simulation.estimated import CONFIDENCE, EstimatedSteadyState
from rbd.simulation.intervals import Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program
from rbd.simulation.records import DOWNTIME, FAILURES
from rbd.simulation.settling import in_mid_life, plan_runs

_BUDGET, _FEWEST_RUNS = 1.3, 256


class Rates:
    """What the runs of one job of a sample show."""

    def __init__(self, sample: Sample, outline: Outline, number: int = 0) -> None:
        self.sample, self.job, self._sums = sample, sample.jobs[number], sample.tallies[number]
        self.outages = Outages(self.job.program, outline, self.job.window, self.job.warm_up > 0)

    def unavailability(self, with_bias: bool = True) -> Estimate:
        moments, runs = self._sums.moments[:, DOWNTIME], self._sums.runs
        down = self.outages.unavailability(moments, runs, CONFIDENCE, self.job.window)
        return intervals.widened(down, self.job.bias, 1.0) if with_bias else down

    def of(self, column: int, unseen: float = 1.0, least: float = 0.0) -> Estimate:
        """It allows for one more event, as ``intervals.mean`` does."""
        moments, runs = self._sums.moments[:, column], self._sums.runs
        total = intervals.mean(moments, runs, CONFIDENCE, unseen, least)
        return intervals.divided(total, self.job.window)

    def frequency(self, column: int) -> Estimate:
        """While a part is out for long, others' failures may be the system's, many times over."""
        outages = self.outages
        shortest = outages.mean_outages[outages.is_renewed].min(initial=math.inf)
        per_downtime = 1 / shortest if shortest else outages.pace
        unseen = outages.allowance(self._sums.runs, CONFIDENCE)
        found = self.of(column, least=min(unseen * per_downtime, outages.pace * self.job.window))
        return intervals.widened(found, min(self.job.bias * per_downtime, outages.pace))


def observe(
    structure: Structure,
    budget: Budget,
    keep: Sequence[int] = (),
    mission: float | None = None,
    is_aimed: bool = False,
    **options: Any,
) -> Rates:
    """Run until the budget is spent, or if it ``is_aimed``, the unavailability is precise."""
    program, _ = compile_program(structure, True, {})
    program = in_mid_life(program) if mission is None else program
    outline = Outline(program)

    aim = Aim(lambda sample: Rates(sample, outline).unavailability(with_bias=False), _FEWEST_RUNS)
    plan, length = plan_runs([program], outline, mission)
    length = mission or min(length, clock_limit(structure))
    return Rates(
        budget.sample(plan, length, 1.0, keep, aim if is_aimed else None, **options), outline
    )


def long_run(structure: Structure) -> EstimatedSteadyState:
    """The steady state, from independent runs that each leave out a warm-up."""
    budget = Budget(_BUDGET, "the long run")
    rates = observe(structure, budget, (DOWNTIME, FAILURES), is_aimed=True)
    return steady_state(rates.unavailability(), rates.frequency(FAILURES), rates.sample)


def steady_state(down: Estimate, rate: Estimate, sample: Sample) -> EstimatedSteadyState:
    """The sample has kept each run's downtime and failures."""
    up = intervals.complement(down)
    downtimes, failures = sample.values()
    means = Means([up, down, rate], [-downtimes, downtimes, failures], CONFIDENCE)
    up_time, down_time = means.ratio([1, 0, 0], [0, 0, 1]), means.ratio([0, 1, 0], [0, 0, 1])
    return EstimatedSteadyState(up, down, rate, up_time, down_time)
