"""Long-run means over proof tests, whether or not their intervals ever line up.

In the long run each process repeats with its own period. Those that soon repeat together share a
clock, and with one clock the mean is an integral over its period. With several, the integrand is a
function of each clock's phase. It is linear in each process, so a few phases of each clock
determine it at all the others. The mean over time then weighs every combination of those few.

Two periods in the ratio p/q keep step in units of their greatest common divisor, which moves the
mean by about 1/(pq). The weights allow for that.
"""

import itertools
import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from rbd.availability.averages import Integrand, panels_between, test_cuts
from rbd.availability.process import Process, Readings
from rbd.errors import ConvergenceError, LimitError
from rbd.limit import Deadline, spend
from rbd.numerics import schedule
from rbd.numerics.quadrature import fixed_rule
from rbd.numerics.sums import lattice_sums
from rbd.support.checks import Array, Indices

_TESTS_ON_A_CLOCK, _TESTS_ON_THE_ONLY_CLOCK = 200, 1500
_OUT_OF_STEP = 3e8  # p * q
_MOST_COMBINATIONS = 2_000_000
_PLACES = fixed_rule(np.array([[-1.0, 1.0]]))[0][0]
_FROM_PLACES = np.linalg.inv(np.polynomial.chebyshev.chebvander(_PLACES, _PLACES.size - 1))
_GOLDEN = (math.sqrt(5) - 1) / 2


def long_run_mean(integrand: Integrand, processes: Sequence[Process]) -> Array:
    """The mean over time of each row, long after the start."""
    clocks = _clocks([process for process in processes if process.intervals])

    def readings_at(phases: Sequence[float]) -> dict[Process, Array]:
        times = {
            p: share * c.period
            for c, share in zip(clocks, phases, strict=True)
            for p in c.processes
        }
        return {p: p.long_run(np.array([times.get(p, 0.0)])) for p in processes}

    generic = readings_at([0.5 + _GOLDEN / 3] * len(clocks))
    if not clocks:
        return np.asarray(integrand.rows(generic)[:, 0])
    means = [clock.resolve(integrand, generic) for clock in clocks]
    if len(clocks) == 1:
        return means[0]
    for clock in clocks:
        clock.read()
    for clock in clocks:
        clock.pick(integrand, generic, [other for other in clocks if other is not clock])
    weights, mean = _weights(clocks), np.zeros(means[0].size)
    for first in range(0, weights.size, integrand.width):
        chosen = np.arange(first, min(first + integrand.width, weights.size))
        readings = _repeated(generic, chosen.size)
        for clock, place in zip(clocks, np.unravel_index(chosen, weights.shape), strict=True):
            readings |= clock.readings(clock.picked[place])
        mean += integrand.rows(readings) @ weights.flat[chosen]
    return mean


class _Clock:
    """Processes that repeat together, and the phases at which they are read."""

    def __init__(self, processes: list[Process]) -> None:
        self.processes = processes
        self.intervals = {interval for process in processes for interval in process.intervals}
        self.period = schedule.common_period(self.intervals)
        self.tests = schedule.count_tests(self.intervals, self.period)
        self.edges = np.zeros(0)
        self.picked = np.zeros(0, np.int64)
        self._basis = np.zeros((0, 0))  # from the values at the picked phases to those at all

    def resolve(self, integrand: Integrand, others: Readings) -> Array:
        """Find its panels, with the other clocks at one phase; the mean of each row there."""

        def rows(t: Array) -> Array:
            own = {process: process.long_run(t) for process in self.processes}
            return integrand.rows(_repeated(others, t.size) | own)

        starts, total = [np.array([self.period])], np.zeros(1)
        for _, low, _, values in panels_between(
            rows, test_cuts(self.processes, self.period), integrand
        ):
            starts.append(low)
            total = total + values.sum(axis=1)
        self.edges = np.unique(np.concatenate(starts))
        return total / self.period

    def read(self) -> None:
        times, weights = (row[0] for row in fixed_rule(self.edges[None]))
        self._weights = weights / self.period
        self._readings = {process: process.long_run(times) for process in self.processes}

    def readings(self, phases: Indices) -> dict[Process, Array]:
        return {process: curves[:, phases] for process, curves in self._readings.items()}

    def pick(self, integrand: Integrand, generic: Readings, others: list["_Clock"]) -> None:
        """Add the phase that is worst predicted, until new phases of the others need no more."""
        size, rng = self._weights.size, np.random.default_rng(0)
        self._basis, self.picked = np.ones((size, 1)), np.array([self._weights.argmax()])
        deadline, calm = Deadline("the mean over proof tests that do not line up"), 0
        while calm < 3:
            deadline.check()
            fixed = dict(generic)
            for other in others:
                # As often by weight as by number, so that brief transients are seen too.
                chances = other._weights / other._weights.sum() if calm % 2 else None
                fixed |= other.readings(rng.choice(other._weights.size, 1, p=chances))
            parts = np.array_split(np.arange(size), 1 + size // integrand.width)
            rows = np.hstack(
                [integrand.rows(_repeated(fixed, p.size) | self.readings(p)) for p in parts]
            )
            calm = 0 if self._extend(rows) else calm + 1

    def _extend(self, rows: Array) -> bool:
        errors, known = rows - rows[:, self.picked] @ self._basis.T, self.picked.size
        allowed = 2e-10 * (rows @ self._weights) + 1e-262
        while (excess := np.abs(errors) @ self._weights / allowed).max() > 1:
            if self.picked.size > 150:
                raise ConvergenceError(
                    "the mean over proof tests does not converge; use simulate()"
                )
            worst = errors[excess.argmax()]
            phase = np.abs(worst).argmax()
            new = worst / worst[phase]
            errors = errors - np.outer(errors[:, phase], new)
            self._basis = np.column_stack([self._basis - np.outer(new, self._basis[phase]), new])
            self.picked = np.r_[self.picked, phase]
        return self.picked.size > known

    def mean_basis(self) -> Array:
        return np.asarray(self._weights @ self._basis)

    def folded_basis(self, times: Array, steps: int) -> Array:
        """The basis at each time, as a mean over all the phases a whole number of steps away."""
        step = self.period / steps
        fits = _FROM_PLACES @ self._basis.reshape(-1, _PLACES.size, self.picked.size)
        offsets, place = np.unique(times % step, return_inverse=True)
        return np.asarray(lattice_sums(self.edges, fits, step, offsets)[:, place] / steps)


def _clocks(tested: list[Process]) -> list[_Clock]:
    by_intervals: dict[tuple[float, ...], list[Process]] = {}
    for process in tested:
        if schedule.common_period(process.intervals) == math.inf:
            raise schedule.never_repeats(process.intervals, process.title)
        by_intervals.setdefault(process.intervals, []).append(process)
    if tested and (whole := _Clock(tested)).tests <= _TESTS_ON_THE_ONLY_CLOCK:
        return [whole]
    clocks = [_Clock(processes) for processes in by_intervals.values()]
    while len(clocks) > 1:
        pairs = {
            _Clock(a.processes + b.processes): (a, b) for a, b in itertools.combinations(clocks, 2)
        }
        # Joining costs little if the joint period has few tests, or few more than one has already.
        joint = min(
            pairs,
            key=lambda c: c.tests / max(_TESTS_ON_A_CLOCK, *(1.5 * p.tests for p in pairs[c])),
        )
        if joint.tests > max(_TESTS_ON_A_CLOCK, *(1.5 * clock.tests for clock in pairs[joint])):
            break
        clocks = [joint, *(clock for clock in clocks if clock not in pairs[joint])]
    return clocks


def _weights(clocks: list[_Clock]) -> Array:
    """The mean over time of each product of the clocks' basis functions, with an axis for each."""
    steps = {clock: _steps(clock, clocks) for clock in clocks}
    in_step = [clock for clock in clocks if steps[clock]]
    times, weights = np.zeros(1), np.ones(1)
    intervals = {interval for clock in clocks for interval in clock.intervals}
    if in_step:
        lengths = [clock.period / steps[clock] for clock in in_step]
        period = schedule.common_period(lengths)
        if period == math.inf:
            raise schedule.never_repeats(intervals, "the system")
        cuts = [
            np.add.outer(
                length * np.arange(round(period / length)), _distinct(clock.edges % length, length)
            )
            for clock, length in zip(in_step, lengths, strict=True)
        ]
        edges = _distinct(np.concatenate([cut.ravel() for cut in cuts]), period)
        times, weights = (row[0] for row in fixed_rule(np.r_[edges, period][None]))
        weights = weights / period
    shape = [clock.picked.size for clock in clocks]
    if math.prod(shape) > _MOST_COMBINATIONS:
        raise LimitError("too many test intervals are out of step with each other; use simulate()")
    spend(1e-10 * times.size * math.prod(shape))
    bases = [
        clock.folded_basis(times, steps[clock])
        if steps[clock]
        else np.outer(clock.mean_basis(), np.ones(times.size))
        for clock in clocks
    ]
    total = np.zeros((math.prod(shape[:-1]), shape[-1]))
    for part in np.array_split(np.arange(times.size), 1 + times.size * len(total) // 5_000_000):
        products = reduce(
            lambda done, basis: (done[:, None] * basis[:, part]).reshape(-1, part.size),
            bases[:-1],
            weights[None, part],
        )
        total += products @ bases[-1][:, part].T
    return total.reshape(shape)


def _steps(clock: _Clock, clocks: list[_Clock]) -> int:
    """Into how many steps its period divides, such that the others keep step with it; else 0."""
    steps = 0
    for other in clocks:
        ratios = (schedule.ratio(a, b) for a in clock.intervals for b in other.intervals)
        if other is not clock and any(
            r and r.numerator * r.denominator <= _OUT_OF_STEP for r in ratios
        ):
            if (ratio := schedule.ratio(clock.period, other.period)) is None:
                raise schedule.never_repeats(clock.intervals | other.intervals, "the system")
            steps = math.gcd(steps, ratio.numerator)
    return steps


def _distinct(phases: Array, period: float) -> Array:
    """With zero, and without those that differ from another or from the period by rounding."""
    phases = np.unique(np.r_[0, phases[phases < period * (1 - 1e-9)]])
    return np.asarray(phases[np.r_[True, np.diff(phases) > 1e-9 * period]])


def _repeated(readings: Readings, size: int) -> dict[Process, Array]:
    return {process: np.broadcast_to(one, (len(one), size)) for process, one in readings.items()}
