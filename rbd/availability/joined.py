"""A repairable system: its independent parts and modules, joined by the exact engine."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rbd.availability.hidden import Hidden
from rbd.availability.process import Chained, Process, TwoState, Unrepaired
from rbd.availability.renewal import Renewal
from rbd.checks import Array, Indices
from rbd.errors import ModelError, UnsupportedError
from rbd.exact.evaluation import Evaluator
from rbd.exact.importance import Snapshot
from rbd.exact.life import module_life
from rbd.exact.plan import Plan
from rbd.laws.derived import is_memoryless
from rbd.markov.chain import SteadyState
from rbd.markov.fields import chain_stages
from rbd.model.gates import Gate, Question
from rbd.numerics.pairs import Pair, normalised
from rbd.numerics.quadrature import fixed_rule, integrate_many
from rbd.numerics.schedule import common_period, tests_until

UP, DOWN, FAILURES = range(3)
_DEPTHS = np.array([33.0, 20, 13, 9, 6, 4, 2.5, 1.2, 0])  # in log time, from the end of a span
_FIRST_DEPTHS = np.array([600.0, 250, 100, 50])


class Availability:
    def __init__(self, top: Gate) -> None:
        self.plan = Plan(top, Question.AVAILABILITY)
        self.evaluator = Evaluator(self.plan)
        alike: dict[object, Process] = {}
        self.processes = []
        for leaf in self.plan.leaves:
            key = leaf if leaf.kind == "module" else _description(leaf)
            if key not in alike:
                alike[key] = process_of(leaf.detail if leaf.kind == "module" else leaf)
            self.processes.append(alike[key])
        self._rows: dict[Process, list[int]] = {}
        for row, process in enumerate(self.processes):
            self._rows.setdefault(process, []).append(row)
        self.intervals = {interval for process in self._rows for interval in process.intervals}

    def curve(self, which: int, t: Array, long_run: bool = False) -> Array:
        """The system's availability, unavailability or rate of failures."""
        if self.intervals and np.isinf(t).any():
            raise ModelError("with proof tests there is no limit in time; use steady_state()")
        values = np.empty(t.size)
        for part in self.evaluator.batches_of(t.size):
            works, fails, rates = self._steps(t[part], long_run)
            if which == FAILURES:
                values[part] = self.evaluator.failure_rate(works, fails, rates)
            else:
                values[part] = (works, fails)[which][self.evaluator.top]
        return values

    def total(self, which: int, ends: Array, long_run: bool = False) -> Array:
        """The integral of a curve from zero to each end."""
        if np.isinf(ends).any():
            raise ModelError("a horizon must be finite; steady_state() gives the long run")
        if which == FAILURES:
            self._refuse_jumps()
        horizon = ends.max()
        if not horizon:
            return np.zeros(ends.size)
        marks = np.concatenate([ends, *(p.landmarks(horizon) for p in self._rows if not long_run)])
        tests = tests_until(self.intervals, horizon)
        cuts = np.union1d(tests, marks[marks <= horizon])
        # Each span is integrated in the logarithm of the time since the last test.
        origins = tests[np.searchsorted(tests, cuts[:-1], "right") - 1]
        low, high = np.log(cuts[:-1] - origins)[:, None], np.log(cuts[1:] - origins)[:, None]
        deepest = np.where(origins > 0, np.log(origins) - 33, -690)[:, None]
        edges = np.maximum(
            high - np.r_[_FIRST_DEPTHS, _DEPTHS], np.minimum(np.maximum(low, deepest), high)
        )

        def integrand(x: Array, span: Indices) -> Array:
            times = (origins[span] + np.exp(x)).ravel()
            return self.curve(which, times, long_run).reshape(x.shape) * np.exp(x)

        rounding = 1e-14 * cuts[1:] / np.exp(high[:, 0])
        spans = integrate_many(integrand, edges, "the mean over time", 3e-9 + 100 * rounding)
        return np.asarray(np.r_[0, np.cumsum(spans)][np.searchsorted(cuts, ends)])

    def mean_unavailability(self, ends: Array) -> Array:
        means = self.total(DOWN, ends) / ends
        if not ends.all():
            means[ends == 0] = self.curve(DOWN, np.zeros(1))
        return np.minimum(means, 1)

    @cached_property
    def steady_state(self) -> SteadyState:
        with np.errstate(all="ignore"):
            if not self.intervals:
                works, fails, rates = self._steps(np.zeros(1), long_run=True)
                top, rate = self.evaluator.top, self.evaluator.failure_rate(works, fails, rates)
                return SteadyState.of(works[top, 0], fails[top, 0], rate[0])
            period = np.array([common_period(self.intervals)])
            return SteadyState.of(*(self.total(i, period, True)[0] / period[0] for i in range(3)))

    def snapshot(self, times: Array | None) -> Snapshot:
        """At these times, or in the long run as a mean over the pattern of tests."""
        flat, weights = np.zeros(1), np.ones(1)
        if times is not None:
            flat = times.ravel()
        elif self.intervals:
            tests = tests_until(self.intervals, common_period(self.intervals))
            logs, weights = fixed_rule(np.log(np.diff(tests))[:, None] - _DEPTHS)
            flat = (tests[:-1, None] + np.exp(logs)).ravel()
            weights = (weights * np.exp(logs)).ravel() / tests[-1]

        def solve(gate: Gate) -> Pair:
            with np.errstate(all="ignore"):
                up, down, _ = _curves(process_of(gate), times is None)(flat)
            return normalised(up, down)

        def summarise(values: Array) -> Array:
            if times is None:
                return np.asarray(values @ weights)
            return values.reshape(values.shape[:-1] + times.shape)

        with np.errstate(all="ignore"):
            works, fails, _ = self._steps(flat, times is None)
        return Snapshot(self.plan, self.evaluator, works, fails, self.processes, solve, summarise)

    def _refuse_jumps(self) -> None:
        """Failures are counted by their rate, which misses those that come at one instant."""
        for leaf in self.plan.leaves:
            for point in leaf.life.breakpoints:
                near, far = np.diff(
                    leaf.life.unreliability(point * (1 + np.outer([1e-13, 1e-8], [-1, 1])))
                )
                if near > 1e-12 and near > 0.9 * far:
                    raise UnsupportedError(
                        f"the life of {leaf!r} jumps at {point:g}, "
                        "so it has no rate of failures; use simulate()"
                    )

    def _steps(self, t: Array, long_run: bool) -> tuple[Array, Array, Array]:
        works, fails = self.evaluator.blank(t.size)
        rates = np.empty((len(self.processes), t.size))
        for process, rows in self._rows.items():
            up, down, rates[rows] = _curves(process, long_run)(t)
            works[rows], fails[rows] = normalised(up, down)
        self.evaluator.evaluate(works, fails)
        return works, fails, rates


def process_of(gate: Gate) -> Process:
    """The simplest exact process for a part, or for a module of dependent parts."""
    if not any(leaf.restored for leaf in gate.leaves()):
        return Unrepaired(module_life(gate) if gate.members else gate.life)
    if gate.members:
        return Chained(gate)
    life, repair, interval = gate.node.renewed_life, gate.node.repair, gate.node.test_interval
    stages = [chain_stages(law) for law in (life, repair) if law is not None]
    has_chain = all(stage is not None and stage[0] <= 100 for stage in stages)
    if interval is not None:
        if has_chain and (repair is not None or not is_memoryless(life)):
            return Chained(gate)
        return Hidden(gate.life, life, repair, interval, repr(gate))
    assert repair is not None
    if is_memoryless(life) and is_memoryless(repair):
        return TwoState(life.hazard(0.0), repair.hazard(0.0))
    return Chained(gate) if has_chain else Renewal(gate.life, life, repair, repr(gate))


def _description(leaf: Gate) -> object:
    node = leaf.node
    return (leaf.life, node.repair, node.test_interval) if leaf.restored else leaf.life


def _curves(process: Process, long_run: bool) -> Callable[[Array], Array]:
    return process.long_run if long_run else process.curves
