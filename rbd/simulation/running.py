"""Sharing runs out among workers, until there are enough or the user stops it."""

import dataclasses
import math
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, TypedDict

import numpy as np

from rbd.errors import ConvergenceError, LimitError, ModelError, UnsupportedError, suggestion, warn
from rbd.model.structure import Structure
from rbd.model.verdicts import cost_of_tests, downtime_cost, has_costs
from rbd.simulation.budget import clock_limit
from rbd.simulation.estimates import Estimate, Estimator, Simulation
from rbd.simulation.intervals import excess_width, growth_for
from rbd.simulation.outages import Outages
from rbd.simulation.outline import Outline
from rbd.simulation.program import compile_program, dearest_event, shortest_repair
from rbd.simulation.rare import compile_rare, guided
from rbd.simulation.rare_life import long_life
from rbd.simulation.records import BY_BLAME, OUTCOMES
from rbd.simulation.tally import BLOCK, Job, Tally, count_cores, load_kernel, run_chunk
from rbd.simulation.weighted import WeightedEstimator
from rbd.support import checks
from rbd.support.checks import Times

_RUNS, _MOST_RUNS, _FIRST_STAGE = 10_000, 100_000_000, 32 * BLOCK
_CELLS_IN_A_CHUNK = 500_000
_FEWEST_RARE_RUNS, _RARE_WORK, _WORK_FOR_THE_MTTF = 8 * BLOCK, 5e9, 1e7
_NO_MTTF = (
    "the rare-event method gives an MTTF only where every part is repaired and the system outlasts "
    "its parts many times over; simulate without it"
)


class SimulationOptions(TypedDict, total=False):
    """The keywords of ``System.simulate``, as a type for a dict that holds some of them.

    Attributes
    ----------
    repair
        False simulates the system with nothing repaired.
    replace_at
        Components are replaced by new ones, at once, at these ages. One with no repair law is also
        replaced at once when it fails.
    times
        Where ``curves`` are estimated; the horizon is always added.
    confidence
        The level of the intervals, 0.95.
    rare
        For failures too rare for plain runs: each run branches towards them, and the branches are
        weighted so that no figure is biased. It warns if too few runs carry the weight, and
        refuses by name what it does not handle. There are fewer runs by default, if they are long.
    progress
        Whether to show a bar; by default, only on a terminal.
    precision
        Run until half the interval of a figure is within this share of it. ``runs`` is then the
        most that may be used.
    precision_of
        The name of that figure. By default it is ``"mean_unavailability"``, or ``"unreliability"``
        if nothing is repaired.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Component("pump", rbd.Exponential(rate=0.001))
    >>> options: rbd.SimulationOptions = {"times": [500], "confidence": 0.9}
    >>> rbd.System(pump).simulate(1000, runs=100, seed=1, **options).curves.times.tolist()
    [500.0, 1000.0]
    """

    precision: float | None
    precision_of: str | None
    repair: bool
    replace_at: Mapping[str, float] | None
    times: Times | None
    confidence: float
    rare: bool
    progress: bool | None


def simulate(
    structure: Structure,
    horizon: float,
    runs: int | None,
    seed: int | None,
    executor: Executor | None,
    *,
    precision: float | None = None,
    precision_of: str | None = None,
    repair: bool = True,
    replace_at: Mapping[str, float] | None = None,
    times: Times | None = None,
    confidence: float = 0.95,
    rare: bool = False,
    progress: bool | None = None,
) -> Simulation:
    horizon = checks.positive(horizon, "the horizon")
    checks.numbers(horizon, "the damage", 0, 1 if structure.axis == "damage" else math.inf)
    points = (
        np.linspace(0, horizon, 101)
        if times is None
        else checks.numbers(times, "a time", 0, horizon)
    )
    runs = None if runs is None else checks.count(runs, "runs")
    confidence = checks.level(confidence)
    if precision is not None:
        precision = checks.positive(precision, "the precision")
    figure = _figure(
        precision_of
        or ("mean_unavailability" if repair and structure.is_repairable else "unreliability")
    )
    seed = checks.seed(seed)
    median, law = shortest_repair(structure)
    if repair and median < 1e-14 * horizon:
        raise LimitError(
            f"a repair of {law} is too short for the clock of a simulation to {horizon:g}"
        )
    program, blames = (compile_rare if rare else compile_program)(
        structure, repair, replace_at or {}
    )
    job = Job(program, np.union1d(points, [horizon]), seed, BY_BLAME, OUTCOMES + 2 * len(blames))
    if is_costed := repair and has_costs(structure):
        job = dataclasses.replace(job, downtime_cost=downtime_cost(structure))
    lasting = None
    if rare:
        job = guided(job)
        runs = runs or _rare_runs(job, precision)
        if repair and structure.is_repairable:
            most_work = max(_WORK_FOR_THE_MTTF, 4 * job.usual_work)
            lasting = long_life(program, seed, clock_limit(structure), most_work)
        if lasting is None and precision is not None and figure == "mttf":
            raise UnsupportedError(_NO_MTTF)
    runs = runs or (_RUNS if precision is None else _MOST_RUNS)
    outages = Outages(program, Outline(program), horizon)

    def estimator() -> Estimator | WeightedEstimator:
        if not rare:
            return Estimator(runner.sums, job.times, confidence, outages)
        mttf = lasting.mttf(long_runner.sums, confidence) if lasting else None
        return WeightedEstimator(runner.sums, job, confidence, mttf)

    def run_to(count: int) -> None:
        runner.run_to(count, show)
        if lasting:  # unless it is the aim, the MTTF gets no more work than all else
            share = 1 if figure == "mttf" else job.usual_work / lasting.job.usual_work
            wanted = max(count * share, _FEWEST_RARE_RUNS)
            long_runner.run_to(min(count, BLOCK * math.ceil(wanted / BLOCK)), show)

    def result(interrupted: bool = False) -> Simulation:
        found = estimator().simulation(blames, seed=seed, interrupted=interrupted)
        if program.items["is_detected"].any():
            found = dataclasses.replace(
                found, undetected_failures=estimator().undetected_failures()
            )
        if is_costed:
            prices = cost_of_tests(structure, horizon), dearest_event(program), job.downtime_cost
            found = dataclasses.replace(found, cost=estimator().cost(*prices))
        return found

    with _Runner(job, executor) as runner, _progress_bar(progress) as show:
        long_runner = runner.enter_context(_Runner(lasting.job, executor)) if lasting else runner
        try:
            first_stage = min(_FIRST_STAGE, _rare_runs(job, None)) if rare else _FIRST_STAGE
            run_to(runs if precision is None else min(runs, first_stage))
            while (
                precision is not None
                and (excess := excess_width(getattr(result(), figure), precision)) > 1
            ):
                if runner.sums.runs >= runs:
                    raise ConvergenceError(
                        f"after {runs:,} runs the {figure} is {getattr(result(), figure)}, short "
                        f"of a precision of {precision:g}; allow more runs or ask for less"
                    )
                wanted = runner.sums.runs * growth_for(excess)
                run_to(min(runs, BLOCK * math.ceil(wanted / BLOCK)))
        except KeyboardInterrupt:
            if not runner.sums.runs:
                raise
            warnings.warn(
                f"interrupted after {runner.sums.runs:,} runs", RuntimeWarning, stacklevel=3
            )
            return result(interrupted=True)
    found = estimator()
    if isinstance(found, WeightedEstimator):
        doubt = found.doubt()
    else:
        doubt = found.doubt(blames) if precision is None else None
    if doubt:
        warn(doubt, stacklevel=3)
    return result()


def _rare_runs(job: Job, precision: float | None) -> int:
    """As many as some seconds allow; with a precision, the most that some minutes do."""
    runs = min(max(_RARE_WORK / job.usual_work, _FEWEST_RARE_RUNS), _RUNS)
    runs = runs if runs == _RUNS else BLOCK * math.floor(runs / BLOCK)
    return int(runs if precision is None else 100 * runs)


def _figure(name: str) -> str:
    known = [field.name for field in dataclasses.fields(Simulation) if field.type is Estimate]
    if name not in known:
        raise ModelError(f"precision_of must be one of {', '.join(known)}{suggestion(name, known)}")
    return name


class _Runner(ExitStack):
    """Keeps a few chunks in flight, sized by how long the last one took."""

    def __init__(self, job: Job, executor: Any) -> None:
        super().__init__()
        self._job, self._stop = job, np.zeros(1, np.int8)
        self._pending: deque[tuple[Future[Any], int]] = deque()
        self.sums = Tally.empty(job)
        self._blocks = 1
        if executor is None:
            load_kernel(job)
            cores = count_cores()
            executor = self.enter_context(ThreadPoolExecutor(cores))
            self._in_flight, self._seconds = 3 * cores, 0.1
        else:
            executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
            self._in_flight, self._seconds = 64, 0.3
        if not hasattr(executor, "submit"):
            raise ModelError(
                f"the executor must be a concurrent.futures.Executor, not {executor!r}"
            )
        self._executor = executor
        self.callback(self._abandon)

    def run_to(self, runs: int, show: Callable[[int, int], None]) -> None:
        submitted = self.sums.runs
        while self.sums.runs < runs:
            while submitted < runs and len(self._pending) < self._in_flight:
                # Chunks shrink towards the end, so that the workers finish together.
                fair = (runs - submitted) // (self._in_flight * BLOCK)
                last = min(runs, submitted + BLOCK * max(1, min(self._blocks, fair)))
                future = self._executor.submit(run_chunk, self._job, submitted, last, self._stop)
                self._pending.append((future, last - submitted))
                submitted = last
            future, size = self._pending[0]
            chunk = future.result()
            self.sums = self.sums.add(chunk, size)
            self._pending.popleft()
            affordable = len(chunk.moments) * self._seconds / max(chunk.seconds, 1e-6)
            self._blocks = int(max(1, min(affordable, _CELLS_IN_A_CHUNK / self._job.outcomes)))
            show(self.sums.runs, runs)

    def _abandon(self) -> None:
        self._stop[0] = 1
        for future, _ in self._pending:
            future.cancel()


@contextmanager
def _progress_bar(wanted: bool | None) -> Iterator[Callable[[int, int], None]]:
    if not (wanted or (wanted is None and sys.stderr is not None and sys.stderr.isatty())):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("simulating", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
