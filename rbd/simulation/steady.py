"""The long run, simulated to a precision or within a budget."""

import math

from rbd.model.structure import Structure
from rbd.simulation import intervals
from rbd.simulation.budget import Budget, Sample, clock_limit
from rbd.simulation.combining import Means
from rbd.simulation.estimated import CONFIDENCE, EstimatedSteadyState, Progress
from rbd.simulation.intervals import Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program
from rbd.simulation.records import DOWNTIME, FAILURES
from rbd.simulation.settling import Settling, in_mid_life

PRECISION = 0.05
_BUDGET = 1.3
_FEWEST_RUNS = 256  # before the precision is believed


def long_run(structure: Structure, progress: Progress) -> EstimatedSteadyState:
    """The steady state, from independent runs that each leave out a warm-up."""
    program = in_mid_life(compile_program(structure, True, {})[0])
    budget = Budget(_BUDGET, "the long run", progress)
    settling = Settling([program], Outline(program))

    def growth(sample: Sample) -> float:
        if sample.runs < _FEWEST_RUNS:
            return max(_FEWEST_RUNS / sample.runs, 1.2)
        down = unavailability(sample, settling.outages(sample.jobs[0]))
        excess = intervals.excess_width(down, PRECISION)
        return 1.0 if excess <= 1 else min(max(1.1 * excess**2, 1.2), 8)

    length = min(settling.length, clock_limit(structure))
    sample = budget.sample(settling.jobs, length, keep=(DOWNTIME, FAILURES), growth=growth)
    job = sample.jobs[0]
    outages, bias = settling.outages(job), settling.unsettled(0, job)
    down = intervals.widened(unavailability(sample, outages), bias, 1.0)
    up = intervals.complement(down)
    rate = frequency(sample, outages, bias)
    downtimes, failures = sample.values()
    means = Means([up, down, rate], [-downtimes, downtimes, failures], CONFIDENCE)
    up_time, down_time = means.ratio([1, 0, 0], [0, 0, 1]), means.ratio([0, 1, 0], [0, 0, 1])
    budget.finish()
    return EstimatedSteadyState(up, down, rate, up_time, down_time, sample.runs)


def unavailability(sample: Sample, outages: Outages) -> Estimate:
    moments, window = sample.tallies[0].moments[:, DOWNTIME], outages.horizon
    extra = outages.one_more(moments, sample.runs, CONFIDENCE)
    return intervals.divided(
        intervals.mean(moments, sample.runs, CONFIDENCE, extra, window), window
    )


def frequency(sample: Sample, outages: Outages, bias: float, column: int = FAILURES) -> Estimate:
    """While a part is out for long, the failures of others may be the system's, many times over."""
    moments, window = sample.tallies[0].moments[:, column], outages.horizon
    shortest = outages.mean_outages[outages.is_renewed].min(initial=math.inf)
    pace = float((outages.rates * outages.copies)[outages.is_renewed].sum())
    per_downtime = 1 / shortest if shortest else pace
    unseen = outages.allowance(sample.runs, CONFIDENCE)
    burst = min(unseen * per_downtime, pace * window)
    extra = max(intervals.usual_event(moments), burst)
    found = intervals.divided(intervals.mean(moments, sample.runs, CONFIDENCE, extra), window)
    return intervals.widened(found, min(bias * per_downtime, pace))
