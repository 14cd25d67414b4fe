"""Long-run rates of what happens to the parts themselves: costs, and demands on stocks."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from rbd.availability.averages import Integrand
from rbd.availability.joined import Solver
from rbd.availability.phases import long_run_mean
from rbd.availability.process import FAILURES, Chained, Process
from rbd.errors import UnsupportedError
from rbd.exact.evaluation import Evaluator
from rbd.exact.plan import Leaf, Plan
from rbd.markov.fields import Mark
from rbd.markov.generation import Generated, generate
from rbd.model.behaviour import Behaviour
from rbd.model.gates import Gate, Question
from rbd.model.rules import Grace
from rbd.model.upkeep import Costs
from rbd.numerics import schedule
from rbd.support.checks import Array

WAITING = "waiting"  # paired with a stock: the share of time for which some part awaits a spare

Rates = dict[Hashable, float]


def long_run_rates(top: Gate, solver: Solver, matters: Callable[[Behaviour], object]) -> Rates:
    """The rate of each ``Mark``, over those modules that have a part which ``matters``."""
    totals: Rates = defaultdict(float)
    for gate, count, is_alone in _modules(top, solver, matters):
        process = solver.of_gate(gate) if is_alone else None
        if isinstance(process, Process) and not isinstance(process, Chained):
            rates = _of_part(process, gate.part.behaviour.costs or Costs())
        else:
            rates = _of_chain(generate(gate), repr(gate))
        for key, rate in rates.items():
            totals[key] += count * rate
    return totals


def _modules(
    top: Gate, solver: Solver, matters: Callable[[Behaviour], object]
) -> Iterator[tuple[Gate, int, bool]]:
    """Each with its number of copies, and whether it is one part that depends on nothing."""
    pending = [(top, 1)]
    while pending:
        gate, above = pending.pop()
        plan = Plan(gate, solver.cache, Question.AVAILABILITY)
        for leaf, copies in zip(plan.leaves, Evaluator(plan).copies, strict=False):
            module, count = leaf.gate, above * copies
            if not any(part.restored and matters(part.part.behaviour) for part in module.leaves()):
                continue
            if isinstance(leaf, Leaf):
                yield module, count, True
            elif isinstance(module.rule, Grace):
                pending.append((module.members[0], count))
            elif module.members and (region := plan.struck_region(module)):
                # Shocks tie the parts together, but each by itself does as it would alone.
                counts = {module: count}
                for inner in reversed(region[0]):
                    members = zip(inner.members, inner.counts, strict=True)
                    counts |= {member: counts[inner] * n for member, n in members}
                pending += [(inner, counts[inner]) for inner in region[1]]
                pending += [(inner, counts[inner]) for inner in region[0] if not inner.members]
            else:
                yield module, count, False


def _mean(process: Process) -> Array:
    with np.errstate(all="ignore"):
        return long_run_mean(Integrand(lambda readings: readings[process], 1), [process])


def _of_part(process: Process, costs: Costs) -> Rates:
    if process.fails_at_an_instant(long_run=True) is not None:
        raise UnsupportedError(f"{process.title} has no rate of failures; use simulate()")
    return {
        Mark.FAILURE_COST: costs.failure * float(_mean(process)[FAILURES]),
        Mark.PLANNED_COST: costs.planned * process.replacements,
    }


def _of_chain(generated: Generated, title: str) -> Rates:
    chain, fields = generated.chain, generated.fields
    columns = dict(chain.marks[None])
    for stock, orders in fields.orders.items():
        columns[WAITING, stock] = 1.0 * (generated.states[orders].sum(axis=0) > stock.count)
    means = _mean(Chained(chain, np.column_stack(list(columns.values())), title))
    rates = dict(zip(columns, means.tolist(), strict=True))
    keys = [key for key in chain.marks[None] if key not in (Mark.FAILURES, Mark.UNDETECTED)]
    if chain.tests and keys:
        for key, rate in zip(keys, _of_jumps(generated, keys, title), strict=True):
            rates[key] += rate
    return rates


def _of_jumps(generated: Generated, keys: list[Hashable], title: str) -> list[float]:
    """What the tests of one period count, from the states just before each, per unit of time."""
    chain = generated.chain
    period = schedule.common_period(chain.intervals)
    times = schedule.tests_until(chain.beats, period)
    due = np.array([schedule.falls_due(times, beat) for beat, _ in chain.tests])
    patterns, which = np.unique(due.T, axis=0, return_inverse=True)
    total = np.zeros(len(keys))
    for number, pattern in enumerate(patterns):
        counts = np.zeros((len(chain), len(keys)))
        for test in np.flatnonzero(pattern)[::-1].tolist():
            own = np.column_stack([chain.marks[test][key] for key in keys])
            counts = own + chain.tests[test][1] @ counts
        if counts.any():
            before = times[1:][which.ravel() == number] - 1e-12 * period
            total += Chained(chain, counts, title).long_run(before).sum(axis=1)
    return list((total / period).tolist())
