"""Weak points, from paired runs with one part or common cause held in each state."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rbd.model.addresses import Addresses
from rbd.model.structure import Structure
from rbd.simulation import intervals
from rbd.simulation.budget import Budget, Sample, clock_limit
from rbd.simulation.combining import Means
from rbd.simulation.estimated import CONFIDENCE
from rbd.simulation.intervals import Estimate
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program
from rbd.simulation.records import (
    AT_ONCE,
    BY_SUSPECT,
    DOWNTIME,
    HAS_FAILED,
    NONE,
    OUTCOMES,
    PART,
    SHOCK,
    Program,
)
from rbd.simulation.settling import in_mid_life, plan_runs
from rbd.simulation.steady import Rates
from rbd.support.checks import Array

_BUDGET, _SCREENING = 2.0, 0.2
_UNKNOWN = {
    "criticality": Estimate(math.nan, math.nan, (-math.inf, 1.0)),
    "birnbaum": Estimate(math.nan, math.nan, (-1.0, 1.0)),
    "raw": Estimate(math.nan, math.nan, (0.0, math.inf)),
    "rrw": Estimate(math.nan, math.nan, (0.0, math.inf)),
}


class _Variant(NamedTuple):
    """What the runs of one variant of the model gave."""

    values: Array  # each run's share of time down, or whether it failed
    outages: Outages | None  # None if the values count failures
    bias: float = 0.0


def weak_points(
    structure: Structure, time: float | None, repair: bool, most: int
) -> dict[str, dict[str, Estimate | int]]:
    """The importance of the ``most`` leading parts and common causes, the most critical first.

    It is for the unreliability at ``time``; with ``repair``, for the mean unavailability up to
    ``time``, or with no time in the long run.
    """
    program, names = compile_program(structure, repair, {})
    if time is None and repair:
        program = in_mid_life(program)
    else:
        time = time or 0.0
    budget, outline = Budget(_BUDGET, "the weak points"), Outline(program)
    copies, longest = _copies(structure.apart), clock_limit(structure, repair)
    # Over no time at all, the mean unavailability is the chance of failing at once.
    figure = DOWNTIME if repair and time != 0 else HAS_FAILED

    def run(programs: list[Program], share: float, **options: Any) -> Sample:
        plan, length = plan_runs(programs, outline, time)
        options["until_failure"] = figure == HAS_FAILED
        return budget.sample(plan, min(length, longest), share, **options)

    def variant(number: int) -> _Variant:
        job, values = sample.jobs[number], sample.values(number)[0]
        if figure == HAS_FAILED:
            return _Variant(values, None)
        return _Variant(values / job.window, Rates(sample, outline, number).outages, job.bias)

    screened = run([program], _SCREENING, detail=BY_SUSPECT, outcomes=OUTCOMES + len(names))
    leaders = _leaders(screened, outline, names, copies)[:most]
    if not leaders:
        return {}

    # Fresh runs, since those that picked the leaders flatter them.
    variants = [_pinned(program, name, failed) for name in leaders for failed in (False, True)]
    sample = run([program, *variants], 1 - _SCREENING, keep=[figure], by_item=True)
    measures = dict.fromkeys(leaders, _UNKNOWN)
    if time is None or sample.horizon == time:  # else the budget did not reach so far
        as_it_is = variant(0)
        for place, name in enumerate(leaders):
            perfect, failed = (variant(2 * place + side) for side in (1, 2))
            measures[name] = _measures(as_it_is, perfect, failed)
    leaders.sort(key=lambda name: -np.nan_to_num(measures[name]["criticality"].value))
    return {names[name]: {"copies": copies[names[name]], **measures[name]} for name in leaders}


def _copies(structure: Structure) -> dict[str, int]:
    """How many there are of each part and cause that is ranked; a held part is not."""
    addresses = Addresses(structure)
    parts = [node for node in structure.components if not node.behaviour.state]
    return {addresses.label(node): node.copies_within() for node in parts} | {
        addresses.cause_label(cause): cause.system.copies_within() for cause in structure.causes
    }


def _leaders(
    screened: Sample, outline: Outline, names: list[str], copies: dict[str, int]
) -> list[int]:
    """The names by the share in outages of one copy; where none was seen, by its own downtime."""
    job = screened.jobs[0]
    shares = screened.tallies[0].moments[0, OUTCOMES:]
    outages = Outages(job.program, outline, job.window or 1.0, job.warm_up > 0)
    chances = outages.by_name(outages.chances)
    ranked = [number for number, name in enumerate(names) if name in copies]
    return sorted(ranked, key=lambda n: (-shares[n] / copies[names[n]], -chances[n]))


def _pinned(program: Program, name: int, failed: bool) -> Program:
    """The first copy is failed for good, or has no failure of its own. A cause has no shocks."""
    items = program.items.copy()
    clocks = items[: program.clocks]
    is_named = clocks["blame"] == name
    chosen = np.flatnonzero(is_named & (clocks["instance"] == clocks["instance"][is_named][0]))
    if failed and clocks["kind"][chosen[0]] == SHOCK:
        spans = clocks[["reach", "reach_end"]][chosen].tolist()
        chosen = np.unique(np.concatenate([program.lists[start:end] for start, end in spans]))
    clocks["starts_failed"][chosen] = failed
    for field in ("start_failure", "duration", "planned_share"):
        clocks[field][chosen] = 0
    clocks["stop"]["table"][chosen] = AT_ONCE
    # Shocks follow a member's age, so it is still renewed when it would have failed.
    is_spared = (
        (clocks["kind"][chosen] == PART) & (clocks["partner"][chosen] != NONE) & (not failed)
    )
    clocks["is_spared"][chosen[is_spared]] = True
    for law in ("first_life", "life"):
        clocks[law]["shift"][chosen[~is_spared]] = np.inf
    clocks["kijima"][chosen[~is_spared]] = 0
    # They are no longer like their other copies.
    clocks["like"][chosen] += clocks["like"].max() + 1
    return program._replace(items=items)


def _measures(as_it_is: _Variant, perfect: _Variant, failed: _Variant) -> dict[str, Estimate]:
    first, second = [1, 1, 0], [1, 0, 1]
    gain = _paired(as_it_is, perfect)
    left = gain.ratio(second, first)
    return {
        "criticality": intervals.complement(left),
        "birnbaum": _within_one(_paired(failed, perfect).sum([0, 1, -1])),
        "raw": _paired(failed, as_it_is).ratio(first, second),
        "rrw": _reciprocal(left),
    }


def _paired(worse: _Variant, better: _Variant) -> Means:
    """The means of what two variants have in common, and of what each has beyond the other.

    None of the three is ever negative, so each has an interval that holds when few runs differ.
    """
    common = np.minimum(worse.values, better.values)
    columns = [common, worse.values - common, better.values - common]
    runs, unseen, least = common.size, 1.0, [1.0, 1.0, 1.0]
    if worse.outages and better.outages:
        window = worse.outages.horizon
        unseen = max(worse.outages.usual, better.outages.usual) / window or 1.0
        beyond = worse.outages.allowance_beyond(better.outages, runs, CONFIDENCE)
        least = [better.outages.allowance(runs, CONFIDENCE) / window, beyond / window, 0.0]
    means = (
        intervals.mean(intervals.moments_of(column), runs, CONFIDENCE, unseen, size, 1.0)
        for column, size in zip(columns, least, strict=True)
    )
    estimates = [intervals.widened(mean, max(worse.bias, better.bias), 1.0) for mean in means]
    return Means(estimates, columns, CONFIDENCE)


def _within_one(estimate: Estimate) -> Estimate:
    low, high = estimate.interval
    return replace(estimate, interval=(max(low, -1.0), min(high, 1.0)))


def _reciprocal(estimate: Estimate) -> Estimate:
    with np.errstate(divide="ignore"):
        value, high, low = (1 / np.array([estimate.value, *estimate.interval])).tolist()
    return Estimate(value, float(intervals.error_from(low, high, CONFIDENCE)), (low, high))
