"""Standby with any laws, by convolution.

Each position in service uses up spares one after another. For each number of spares used, there
is a density of calling for the next one, and a probability of still working. The group's density
of failure is a sum of their products, so nothing is subtracted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rbd.errors import UnsupportedError
from rbd.laws.derived import Retimed
from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import Weibull
from rbd.laws.tabulated import Tabulated, density_of, survival_of
from rbd.model.rules import first_on_duty
from rbd.numerics.densities import Density, LogTable, convolve, mixture, spanning
from rbd.support.checks import Array

_MOST_SPARES = 60


@dataclass
class _Position:
    """Lists by the number of spares used."""

    count: int
    calls: list[Density]  # the unit in service fails, and no spare used so far is left
    works: list[Density]
    works_at_ends: list[Array]  # at time zero, and for ever
    fails_at_once: float


def standby_life(
    units: Sequence[tuple[Lifetime, int]], required: int, dormancy: float, switch: float, title: str
) -> Lifetime:
    """``units`` are lives with their counts, in order of take-over; there is at least one spare."""
    delay = sum(count * life.location for life, count in units if type(life) is Weibull)
    if (
        delay
        and (required, dormancy, switch) == (1, 0, 1)
        and not any(life.unreliability(0.0) for life, _ in units)
    ):
        # Lives that simply add are convolved from zero, where floats can resolve a pole.
        from_zero = [
            (life.replace(location=0) if type(life) is Weibull else life, n) for life, n in units
        ]
        return Retimed(standby_life(from_zero, 1, 0, 1, title), delay=delay)
    serving, spares = [], list[Lifetime]()
    on_duty = first_on_duty((count for _, count in units), required)
    for (life, count), taken in zip(units, on_duty, strict=True):
        if taken:
            serving.append((life, taken))
        spares += [life] * min(count - taken, _MOST_SPARES + 1)
    alike = dormancy == 0 and all(spare == spares[0] for spare in spares)
    if len(spares) > _MOST_SPARES or not (required == 1 or len(spares) == 1 or alike):
        raise UnsupportedError(
            f"{title} has no deterministic method: with laws other than exponential and Erlang, "
            f"there may be {_MOST_SPARES} spares, and if several units are required there must be "
            "one spare, or cold spares that are all alike; use simulate()"
        )
    with np.errstate(all="ignore"):
        positions = [_follow(life, n, spares, dormancy, switch, title) for life, n in serving]

    def density(t: Array) -> Array:
        works = [np.array([w.at(t) for w in p.works]) for p in positions if required > 1]
        total = np.zeros(t.size)
        for i, position in enumerate(positions):
            others = _none_used(len(spares), t.size)
            for j, used in enumerate(works):
                others = _used_together(others, used, positions[j].count - (i == j))[0]
            for used_here, calls in enumerate(position.calls):
                left = len(spares) - used_here
                fatal = others[left]
                if left and switch < 1:
                    sound = spares[used_here].reliability(dormancy * t)
                    fatal = fatal + (1 - switch) * sound * others[:left].sum(axis=0)
                if fatal.any():
                    total += position.count * calls.at(t) * fatal
        return total

    ends, atom = _none_used(len(spares), 2), 0.0
    for position in positions:
        at_ends = np.array(position.works_at_ends)
        ends, failed = _used_together(ends, at_ends, position.count, position.fails_at_once)
        atom += failed[0]
    sources = [calls for position in positions for calls in position.calls]
    return Tabulated(spanning(density, sources, atom), title, float(ends[:, 1].sum()))


def _follow(
    first: Lifetime, count: int, spares: list[Lifetime], dormancy: float, switch: float, title: str
) -> _Position:
    ends = np.array([0.0, np.inf])
    position = _Position(
        count, [density_of(first)], [survival_of(first)], [first.reliability(ends)], 0
    )
    calls, mass = position.calls[0], first.unreliability(np.inf)
    for used, spare in enumerate(spares, 1):
        what = f"the life of {title}"
        sound, endless = spare.reliability(ends)
        position.works.append(
            mixture([(switch, convolve(calls, survival_of(spare), what, dormancy))])
        )
        position.works_at_ends.append(switch * np.array([calls.atom * sound, mass * endless]))
        position.fails_at_once += calls.atom * sound * (1 - switch)
        takes_over = convolve(calls, density_of(spare), what, dormancy)
        passed_over = _failed_waiting(calls, spare, dormancy)
        calls = mixture([(switch, takes_over), (1, passed_over)], passed_over.atom)
        if used < len(spares):
            table = LogTable(calls, what)
            calls, mass = table.density, table.mass
        position.calls.append(calls)
    position.fails_at_once += calls.atom
    return position


def _failed_waiting(calls: Density, spare: Lifetime, dormancy: float) -> Density:
    def at(t: Array) -> Array:
        return calls.at(t) * spare.unreliability(dormancy * t)

    return spanning(at, [calls], calls.atom * spare.unreliability(0.0))


def _none_used(spares: int, size: int) -> Array:
    return np.eye(spares + 1, 1) * np.ones(size)


def _used_together(used: Array, one: Array, count: int, fails: float = 0) -> tuple[Array, Array]:
    """The chances of each total of spares used with ``count`` more positions, and of failing.

    Failing is tracked as one more total, which absorbs. Copies are added by doubling.
    """

    def add(a: Array, b: Array) -> Array:
        total = np.zeros(a.shape)
        for number in range(len(a) - 1):
            room = len(a) - 1 - number
            total[number:-1] += a[number] * b[:room]
            total[-1] += a[number] * b[room:].sum(axis=0)
        total[-1] += a[-1]
        return total

    result = np.vstack([used, np.zeros(used.shape[1])])
    power = np.vstack([one, np.full(one.shape[1], fails)])
    while count:
        result = add(result, power) if count % 2 else result
        power, count = add(power, power), count // 2
    return result[:-1], result[-1]
