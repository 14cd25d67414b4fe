"""A mission on the simulator."""

from collections.abc import Mapping, Sequence

import numpy as np

from rbd.errors import LimitError, UnsupportedError
from rbd.laws.derived import is_memoryless
from rbd.model.gates import Gate, all_of
from rbd.model.structure import Structure
from rbd.model.upkeep import AgeReplacement
from rbd.simulation.program import compile_gates
from rbd.simulation.records import SHOCK, Program
from rbd.simulation.tally import Job, prepared
from rbd.support.checks import Array, Indices
from rbd.support.progress import announce

_MOST_WORK = 5e9  # of one run
_WORK_AT_ONCE = 1e8  # between two chances for Ctrl-C


def count_failures(
    phases: Sequence[Gate],
    calendar: tuple[Array, Array, int],
    structure: Structure,
    sources: Mapping[str, str],
    runs: int,
    seed: int,
    budget: float,
) -> tuple[int, Indices, dict[str, int]]:
    """How many runs were made, how many failed in each phase, and how many with each source.

    ``calendar`` has the durations, the speeds of ageing and the cycles. ``sources`` names what each
    address stands for. No more runs are begun once the ``budget`` of work is spent.
    """
    from rbd.simulation.phased_kernel import run_missions

    durations, speeds, cycles = calendar
    top = all_of(phases[0].node.parents[0], phases)
    program, clocks = compile_gates(top, structure, {})
    if (speeds != 1).any():
        _refuse_clocks_in_step(top)
    ends = np.cumsum(durations)
    if durations.min() < 1e-12 * cycles * ends[-1]:
        raise LimitError("the shortest phase is too short for the clock of so long a simulation")
    job = Job(_paced(program), np.ones(1), seed, until_failure=True)
    program, rules, space, sums, _ = prepared(job, 1, np.zeros(1, np.int8))
    rules["most_work"] = _MOST_WORK
    table = np.array([[*ends, ends[-1]], [*speeds, np.average(speeds, weights=durations)]])
    names = list(dict.fromkeys(sources[blame] for blame in clocks.blames))
    places = {name: place for place, name in enumerate(names, len(phases))}
    columns = np.array([places[sources[blame]] for blame in clocks.blames])
    counts, dormancies = np.zeros(len(phases) + len(names), np.int64), program.items["dormancy"]
    fixed = program, rules, space, sums, table, cycles, dormancies.copy(), columns, counts
    done = spent = 0
    while done < runs and spent < budget:
        announce("simulating the mission", max(done / runs, spent / budget))
        last = min(runs, done + 1 + min(done, int(_WORK_AT_ONCE * done / (spent or 1))))
        if (work := run_missions(*fixed, done, last)) < 0:
            raise LimitError("one run of the mission has too many events to simulate")
        done, spent = last, spent + work
    return done, counts[: len(phases)], dict(zip(names, counts[len(phases) :], strict=True))


def _paced(program: Program) -> Program:
    """The speed of the top then reaches every group, part and shock."""
    items, top = program.items, program.items[-1]
    reach = np.r_[items.size - 2 : program.clocks - 1 : -1]
    reach = np.r_[reach, np.flatnonzero(items["kind"] <= SHOCK)]
    top["reach"], top["reach_end"] = program.lists.size, program.lists.size + reach.size
    phase = items[program.edges[top["members"]]["member"]]
    for name in ("parents", "parents_end"):
        items[name][items["kind"] == SHOCK] = phase[name]
    return program._replace(lists=np.r_[program.lists, reach].astype(np.int32))


def _refuse_clocks_in_step(top: Gate) -> None:
    """In these cases the simulator turns an age into a date once, at the speed of that moment."""
    for leaf in top.leaves():
        own = leaf.part.behaviour
        if isinstance(own.maintenance, AgeReplacement) and leaf.part.mode.is_hidden:
            what = "is replaced by age while a failure may be hidden"
        elif own.imperfect and not all(is_memoryless(cause.law) for cause in leaf.causes):
            what = "has imperfect repair and a common cause"
        else:
            continue
        raise UnsupportedError(f"{leaf!r} {what}, so every phase must have an ageing of 1")
