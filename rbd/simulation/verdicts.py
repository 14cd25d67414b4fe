"""Safety, costs and the service of stocks, simulated within a budget."""

from collections.abc import Callable, Sequence

from rbd.errors import LimitError
from rbd.model.structure import Structure
from rbd.model.verdicts import cost_of_tests, downtime_cost, hours_in
from rbd.simulation import intervals
from rbd.simulation.budget import Budget
from rbd.simulation.combining import Means
from rbd.simulation.estimated import CONFIDENCE
from rbd.simulation.intervals import Estimate
from rbd.simulation.records import (
    BY_STOCK,
    DOWNTIME,
    FAILURE_COST,
    FAILURES,
    OUTCOMES,
    PLANNED_COST,
    UNDETECTED_FAILURES,
)
from rbd.simulation.steady import Rates, observe

_BUDGET = 0.6
_NOTHING = Estimate(0.0, 0.0, (0.0, 0.0))


def _long_run(structure: Structure, budget: Budget, keep: Sequence[int] = ()) -> Rates:
    columns = OUTCOMES + 3 * len(structure.stocks)
    return observe(structure, budget, keep, detail=BY_STOCK, outcomes=columns)


def safety(structure: Structure, mission: float | None) -> dict[str, Estimate]:
    hours, title = hours_in(structure), "the safety figures"
    budget = Budget(_BUDGET, title)
    rates = observe(structure, budget, (), mission) if mission else _long_run(structure, budget)
    if mission and rates.sample.horizon < mission:
        raise LimitError(f"the runs for {title} do not reach {mission:g}; use simulate()")
    return safety_of(rates.unavailability(), rates.frequency, hours)


def safety_of(
    down: Estimate, frequency: Callable[[int], Estimate], hours: float
) -> dict[str, Estimate]:
    """``frequency`` is that of a column of the outcomes, per unit of so many ``hours``."""
    pfh, pfh_all = (intervals.divided(frequency(c), hours) for c in (UNDETECTED_FAILURES, FAILURES))
    return {"pfd": down, "pfh": pfh, "pfh_all": pfh_all}


def cost_rates(structure: Structure) -> dict[str, Estimate | float]:
    price, tests = downtime_cost(structure), cost_of_tests(structure)
    budget = Budget(_BUDGET, "the costs")
    rates = _long_run(structure, budget, (FAILURE_COST, PLANNED_COST, DOWNTIME))
    items = rates.job.program.items
    failures, planned = (
        rates.of(column, items[name].max()) if items[name].any() else _NOTHING
        for column, name in ((FAILURE_COST, "failure_cost"), (PLANNED_COST, "planned_cost"))
    )
    means = Means([failures, planned, rates.unavailability()], rates.sample.values(), CONFIDENCE)
    return {
        "failures": 0.0 if failures is _NOTHING else failures,
        "planned": 0.0 if planned is _NOTHING else planned,
        "tests": tests,
        "downtime": means.sum([0, 0, price]) if price else 0.0,
        "total": intervals.shifted(means.sum([1, 1, price]), tests),
    }


def stock_services(structure: Structure) -> dict[str, dict[str, Estimate]]:
    columns = range(OUTCOMES, OUTCOMES + 3 * len(structure.stocks))
    rates = _long_run(structure, Budget(_BUDGET, "the stocks"), columns)
    values, services = rates.sample.values(), {}
    for number, stock in enumerate(structure.stocks):
        first = OUTCOMES + 3 * number
        demands, unfilled = rates.of(first + 1), rates.of(first + 2)
        means = Means([demands, unfilled], values[3 * number + 1 : 3 * number + 3], CONFIDENCE)
        services[stock.name] = {
            "nobody_waits": _left(rates.of(first, stock.lead_time.life(0.7))),
            "fill_rate": _left(means.ratio([0, 1], [1, 0])),
            "demand_rate": demands,
        }
    return services


def _left(share: Estimate) -> Estimate:
    return intervals.complement(intervals.widened(share, 0.0, 1.0))
