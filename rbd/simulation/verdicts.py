"""Safety, costs and the service of stocks, simulated within a budget."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rbd.errors import LimitError
from rbd.model.structure import Structure
from rbd.model.verdicts import cost_of_tests, downtime_cost, hours_in
from rbd.simulation import intervals
from rbd.simulation.budget import Budget, Sample, clock_limit
from rbd.simulation.combining import Means
from rbd.simulation.estimated import CONFIDENCE, SEED, Progress
from rbd.simulation.intervals import Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program
from rbd.simulation.records import (
    BY_STOCK,
    DOWNTIME,
    FAILURE_COST,
    FAILURES,
    OUTCOMES,
    PLANNED_COST,
    UNDETECTED_FAILURES,
)
from rbd.simulation.settling import Settling, in_mid_life
from rbd.simulation.steady import frequency, unavailability
from rbd.simulation.tally import Job

_BUDGET = 0.6


class _Runs:
    """Of the long run; or from new, if there is a ``mission`` time."""

    def __init__(
        self,
        structure: Structure,
        title: str,
        progress: Progress,
        keep: Sequence[int],
        mission: float | None = None,
    ) -> None:
        self.program = program = compile_program(structure, True, {})[0]
        budget, outline = Budget(_BUDGET, title, progress), Outline(program)
        columns = OUTCOMES + 3 * len(structure.stocks)
        self.sample: Sample
        if mission is None:
            settling = Settling([program := in_mid_life(program)], Outline(program))
            self.sample = budget.sample(
                lambda end: [
                    replace(job, detail=BY_STOCK, outcomes=columns) for job in settling.jobs(end)
                ],
                min(settling.length, clock_limit(structure)),
                keep=keep,
            )
            job = self.sample.jobs[0]
            self.outages, self.bias = settling.outages(job), settling.unsettled(0, job)
        else:
            self.sample = budget.sample(lambda end: [Job(program, np.array([end]), SEED)], mission)
            if self.sample.horizon < mission:
                raise LimitError(f"the runs for {title} do not reach {mission:g}; use simulate()")
            self.outages, self.bias = Outages(program, outline, mission), 0.0
        budget.finish()

    def down(self) -> Estimate:
        return intervals.widened(unavailability(self.sample, self.outages), self.bias, 1.0)

    def rate(self, column: int, unseen: float) -> Estimate:
        """Per unit of time. ``unseen`` is the size of an event, if none was seen."""
        moments = self.sample.tallies[0].moments[:, column]
        extra = intervals.usual_event(moments, unseen)
        total = intervals.mean(moments, self.sample.runs, CONFIDENCE, extra)
        return intervals.divided(total, self.outages.horizon)


def safety(structure: Structure, mission: float | None, progress: Progress) -> dict[str, Estimate]:
    hours, runs = hours_in(structure), _Runs(structure, "the safety figures", progress, (), mission)
    pfh, pfh_all = (
        intervals.divided(frequency(runs.sample, runs.outages, runs.bias, column), hours)
        for column in (UNDETECTED_FAILURES, FAILURES)
    )
    return {"pfd": runs.down(), "pfh": pfh, "pfh_all": pfh_all}


def cost_rates(structure: Structure, progress: Progress) -> dict[str, Estimate | float]:
    price, tests = downtime_cost(structure), cost_of_tests(structure)
    runs = _Runs(structure, "the costs", progress, (FAILURE_COST, PLANNED_COST, DOWNTIME))
    items = runs.program.items
    parts = [
        runs.rate(column, items[name].max())
        if items[name].any()
        else Estimate(0.0, 0.0, (0.0, 0.0))
        for column, name in ((FAILURE_COST, "failure_cost"), (PLANNED_COST, "planned_cost"))
    ]
    means = Means([*parts, runs.down()], list(runs.sample.values()), CONFIDENCE)
    return {
        "failures": parts[0] if items["failure_cost"].any() else 0.0,
        "planned": parts[1] if items["planned_cost"].any() else 0.0,
        "tests": tests,
        "downtime": means.sum([0, 0, price]) if price else 0.0,
        "total": intervals.shifted(means.sum([1, 1, price]), tests),
    }


def stock_services(structure: Structure, progress: Progress) -> dict[str, dict[str, Estimate]]:
    columns = range(OUTCOMES, OUTCOMES + 3 * len(structure.stocks))
    runs = _Runs(structure, "the stocks", progress, columns)
    values, services = runs.sample.values(), {}
    for number, stock in enumerate(structure.stocks):
        first = OUTCOMES + 3 * number
        waits = runs.rate(first, stock.lead_time.life(0.7))
        demands, unfilled = runs.rate(first + 1, 1.0), runs.rate(first + 2, 1.0)
        means = Means(
            [demands, unfilled], list(values[3 * number + 1 : 3 * number + 3]), CONFIDENCE
        )
        services[stock.name] = {
            "nobody_waits": _left(waits),
            "fill_rate": _left(means.ratio([0, 1], [1, 0])),
            "demand_rate": demands,
        }
    return services


def _left(share: Estimate) -> Estimate:
    return intervals.complement(intervals.widened(share, 0.0, 1.0))
