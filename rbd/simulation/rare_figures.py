"""The commands' figures by the rare-event method, where plain runs have seen too few failures.

Each function takes what plain runs found. It hands that back if it is good enough, if the method
does not handle the model, or if its weights cannot be trusted.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from rbd.errors import REFUSALS, ConvergenceError
from rbd.model.structure import Structure
from rbd.model.verdicts import hours_in
from rbd.simulation import budget, intervals
from rbd.simulation.budget import Aim, Budget, Sample, clock_limit
from rbd.simulation.estimated import (
    CONFIDENCE,
    SEED,
    EstimatedAvailability,
    EstimatedLife,
    EstimatedSteadyState,
)
from rbd.simulation.intervals import Estimate
from rbd.simulation.outline import Outline
from rbd.simulation.rare import compile_rare, guided
from rbd.simulation.rare_life import long_life
from rbd.simulation.records import DOWNTIME, FAILURES, HAS_FAILED, Program
from rbd.simulation.settling import in_mid_life, plan_runs
from rbd.simulation.steady import steady_state
from rbd.simulation.tally import Job
from rbd.simulation.verdicts import safety_of
from rbd.simulation.weighted import WeightedEstimator
from rbd.support.checks import Array, Mask

_BUDGET, _FEWEST_RUNS, _FEWEST_AFFORDED = 1.5, 512, 64
_RARE, _TOO_WIDE = 0.01, 2.0  # an interval spans a factor of two at about 35 failures
_MOST_TIMES = 20

Figure = Callable[[WeightedEstimator], Estimate]


def long_run(structure: Structure, plain: EstimatedSteadyState) -> EstimatedSteadyState:
    found = _Runs(structure).unavailability(None, plain.unavailability, (DOWNTIME, FAILURES))
    if found is None:
        return plain
    estimator = _estimator(found)
    return steady_state(estimator.mean_unavailability(), estimator.frequency(FAILURES), found)


def safety(
    structure: Structure, mission: float | None, plain: dict[str, Estimate]
) -> dict[str, Estimate]:
    found = _Runs(structure).unavailability(mission, plain["pfd"])
    if found is None:
        return plain
    estimator = _estimator(found)
    return safety_of(estimator.mean_unavailability(), estimator.frequency, hours_in(structure))


def first_failure(
    structure: Structure, times: Array, repair: bool, plain: EstimatedLife
) -> EstimatedLife:
    found = plain
    if repair and plain.mttf is not None and math.isnan(plain.mttf.value):
        found = _Runs(structure).whole_life(plain)
    figures: dict[Figure, Estimate] = {WeightedEstimator.unreliability: plain.unreliability}
    (failed,) = _Runs(structure, repair).curves(times, figures)
    if failed is plain.unreliability:
        return found
    works = intervals.complement(failed)
    return dataclasses.replace(found, reliability=works, unreliability=failed)


def availability(
    structure: Structure, times: Array, plain: EstimatedAvailability
) -> EstimatedAvailability:
    figures: dict[Figure, Estimate] = {
        WeightedEstimator.unavailability: plain.unavailability,
        WeightedEstimator.mean_unavailability: plain.mean_unavailability,
    }
    down, mean = _Runs(structure).curves(times, figures)
    if down is plain.unavailability and mean is plain.mean_unavailability:
        return plain
    return EstimatedAvailability(intervals.complement(down), down, mean)


class _Runs:
    """One budget of runs."""

    def __init__(self, structure: Structure, repair: bool = True) -> None:
        self._structure, self._repair = structure, repair
        self._budget = Budget(_BUDGET, "rare failures")
        self._most_work = _BUDGET * budget.WORK / _FEWEST_AFFORDED  # of one run

    def unavailability(
        self, time: float | None, plain: Estimate, keep: Sequence[int] = ()
    ) -> Sample | None:
        """Runs for the mean up to a time, or in the long run, if they do better than ``plain``."""
        figure = WeightedEstimator.mean_unavailability
        found = self._to(time, figure, keep) if _sees_too_few(plain) else None
        return found if found and _is_narrower(figure(_estimator(found)), plain) else None

    def curves(self, times: Array, figures: dict[Figure, Estimate]) -> list[Estimate]:
        """Each time has runs of its own, which aim at the first figure."""
        (aim, first), *_ = figures.items()
        times = np.asarray(times, float)
        chosen = np.unique(times[_sees_too_few(first) & (times > 0)])[-_MOST_TIMES:]
        curves = dict(figures)
        for time in chosen[::-1].tolist():
            found = self._to(time, aim, share=1 / chosen.size)
            if found is None:
                break
            for figure, curve in curves.items():
                curves[figure] = _patched(curve, times == time, figure(_estimator(found)))
        return list(curves.values())

    def whole_life(self, plain: EstimatedLife) -> EstimatedLife:
        """With the MTTF, and the times to those risks that plain runs did not reach."""
        with suppress(*REFUSALS):
            lasting = long_life(self._program, SEED, clock_limit(self._structure), self._most_work)
            if lasting is None:
                return plain
            sums = self._sample(lasting.job, lambda found: found.frequency(HAS_FAILED)).tallies[0]
            if mttf := lasting.mttf(sums, CONFIDENCE):
                life = dict(plain.life)
                for risk, time in plain.life.items():
                    if math.isnan(time.value):
                        life[risk] = lasting.time_to(-math.log1p(-risk), sums, CONFIDENCE) or time
                return dataclasses.replace(plain, mttf=mttf, life=life)
        return plain

    @cached_property
    def _program(self) -> Program:
        return compile_rare(self._structure, self._repair, {})[0]

    def _to(
        self, time: float | None, figure: Figure, keep: Sequence[int] = (), share: float = 1.0
    ) -> Sample | None:
        with suppress(*REFUSALS):
            program = in_mid_life(self._program) if time is None else self._program
            plan, length = plan_runs([program], Outline(program), time)
            if length > clock_limit(self._structure, self._repair):
                return None
            job = guided(dataclasses.replace(plan(length)[0], most_work=share * self._most_work))
            sample = self._sample(job, figure, keep, share)
            if not _estimator(sample).doubt():
                return sample
        return None

    def _sample(
        self, job: Job, figure: Figure, keep: Sequence[int] = (), share: float = 1.0
    ) -> Sample:
        """Until the figure is precise."""

        def plan(horizon: float) -> list[Job]:
            if horizon < job.times[-1]:
                raise ConvergenceError("the runs take too long, and shorter ones are of no use")
            return [job]

        aim = Aim(lambda sample: figure(_estimator(sample)), _FEWEST_RUNS)
        return self._budget.sample(plan, job.times[-1], share, keep, aim)


def _estimator(sample: Sample) -> WeightedEstimator:
    return WeightedEstimator(sample.tallies[0], sample.jobs[0], CONFIDENCE)


def _sees_too_few(estimate: Estimate) -> Any:
    low, high = estimate.interval
    return (low < _RARE) & (high > _TOO_WIDE * low) & ~np.isnan(estimate.value)


def _is_narrower(estimate: Estimate, other: Estimate) -> Any:
    """Or wholly above it, in which case plain runs have missed something."""
    (low, high), (other_low, other_high) = estimate.interval, other.interval
    return (high - low < other_high - other_low) | (low > other_high)


def _patched(curve: Estimate, where: Mask, point: Estimate) -> Estimate:
    where = where & _is_narrower(point, curve)
    if not where.any():
        return curve
    new, old = ((e.value, e.standard_error, *e.interval) for e in (point, curve))
    value, error, low, high = (np.where(where, *pair) for pair in zip(new, old, strict=True))
    return Estimate(value, error, (low, high))
