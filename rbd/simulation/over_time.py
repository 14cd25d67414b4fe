"""Availability over time, simulated within a budget."""

import numpy as np

from rbd.model.structure import Structure
from rbd.simulation import intervals
from rbd.simulation.budget import Budget, Sample, clock_limit
from rbd.simulation.estimated import CONFIDENCE, SEED, EstimatedAvailability
from rbd.simulation.intervals import Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program
from rbd.simulation.records import BY_TIME, OUTCOMES
from rbd.simulation.tally import Job
from rbd.support.checks import Array

_BUDGET = 0.3


def availability(structure: Structure, times: Array) -> EstimatedAvailability:
    """The availability at each time, and the mean unavailability from zero to it."""
    program, _ = compile_program(structure, True, {})
    budget = Budget(_BUDGET, "the availability")
    times = np.asarray(times, float)

    def plan(horizon: float) -> list[Job]:
        points = np.unique(times[times <= horizon])
        if not points.any():
            points = np.union1d(points, [horizon])
        return [Job(program, points, SEED, BY_TIME, OUTCOMES + points.size)]

    sample = budget.sample(plan, min(float(times.max(initial=0)), clock_limit(structure)))
    points, runs = sample.jobs[0].times, sample.runs
    places = np.minimum(np.searchsorted(points, times), points.size - 1)
    is_open = times > sample.horizon
    counts = np.cumsum(sample.tallies[0].counts[1])
    up, down = (
        intervals.unresolved(intervals.share(count[places], runs, CONFIDENCE), is_open, 0.0, 1.0)
        for count in (runs - counts, counts)
    )
    mean = intervals.stacked(_means(sample, counts[0]), places)
    # Past the horizon, the system may be up or down throughout.
    seen = np.divide(sample.horizon, times, out=np.ones(times.shape), where=is_open)
    low, high = mean.interval
    mean = intervals.unresolved(mean, is_open, low * seen, high * seen + 1 - seen)
    return EstimatedAvailability(up, down, mean)


def _means(sample: Sample, down_at_first: Array) -> list[Estimate]:
    """The mean unavailability up to each of the job's times."""
    job, runs = sample.jobs[0], sample.runs
    outline, reach = Outline(job.program), np.inf
    means = []
    for point, time in reversed(list(enumerate(job.times.tolist()))):
        if not time:
            means.append(intervals.share(down_at_first, runs, CONFIDENCE))
            continue
        if time < reach / 2:  # else the bound for a somewhat longer time serves
            outages, reach = Outages(job.program, outline, time), time
        moments = sample.tallies[0].moments[:, OUTCOMES + point]
        means.append(outages.unavailability(moments, runs, CONFIDENCE, time))
    return means[::-1]
