"""Where a rope stands against one criterion, and when it will reach it."""

import datetime
import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from rbd import Array
from rbd_library.ropes.breaks import BreakCluster
from rbd_library.ropes.criteria import Criterion, Rope
from rbd_library.ropes.log import Log
from rbd_library.ropes.trend import BreakTrend, draws_of

_SURPRISE = 0.05  # a cluster less likely than this under even wear marks a weak spot


class Count(NamedTuple):
    """The most broken wires in any one window."""

    window: float | None  # in metres; None if the log does not say
    breaks: int
    in_one_strand: bool = False
    since: int = 0  # breaks that have come since it was taken


@dataclass(frozen=True)
class Outlook:
    """Where a rope stands against one criterion, and when it will reach it.

    ``state`` is ``"reached"`` or ``"not reached"``. If the log cannot tell, it is ``"recount"``
    where a count over another window is high enough, and else ``"not counted"``.

    ``counted`` is the least that the worst window is known to hold. ``risk`` is the chance of the
    cluster by the last inspection, and ``risk_today`` by today if the log has dates. ``time`` is
    when a discard number is reached with even odds, or when the accepted risk is. ``mean_count``
    is the trend's total at that time.
    """

    name: str
    breaks: int
    window: float
    accepted_risk: float | None
    counted: int
    state: str
    risk: float
    risk_interval: tuple[float, float]
    time: float | None = None
    interval: tuple[float, float] | None = None
    date: datetime.date | None = None
    date_interval: tuple[datetime.date | None, datetime.date | None] | None = None
    mean_count: float | None = None
    at_weak_spot: bool = False
    risk_today: float | None = None


def observe(
    criterion: Criterion, log: Log, counts: list[Count], rope: Rope, confidence: float
) -> Outlook:
    """What the counts alone say."""
    total, window = log.inspections[-1].total, criterion.window
    if log.positions is not None:
        reach = (
            bisect_right(log.positions, p + window + 1e-9) - i for i, p in enumerate(log.positions)
        )
        counts = [*counts, Count(window, max(reach, default=0))]
    least, most, is_suspect = 0, total, False
    for count in [*counts, Count(rope.length, total)]:
        ratio = (count.window or window) / window
        # The longer of two windows is covered by so many of the shorter.
        sure = math.ceil(count.breaks / math.ceil(ratio - 1e-9))
        least = max(least, sure if count.in_one_strand else math.ceil(sure / criterion.strands))
        if criterion.strands > 1 or not count.in_one_strand:
            most = min(most, count.breaks * math.ceil(1 / ratio - 1e-9) + count.since)
        is_suspect |= count in counts and count.breaks >= criterion.breaks
    if least >= criterion.breaks:
        state = "reached"
    elif most < criterion.breaks:
        state = "not reached"
    else:
        state = "recount" if is_suspect else "not counted"
    # The mean count is known from the total alone, to within a Poisson count's interval.
    means = scipy.special.gammaincinv(total + 0.5, [(1 - confidence) / 2, (1 + confidence) / 2])
    hazards = _EvenWear(criterion.breaks, criterion, rope).hazard(np.r_[total, means])
    risk, low, high = np.where(state == "reached", 1.0, -np.expm1(-hazards)).tolist()
    return Outlook(
        criterion.name, criterion.breaks, window, criterion.risk, least, state, risk, (low, high)
    )


def forecast(
    criterion: Criterion,
    outlook: Outlook,
    trend: BreakTrend,
    log: Log,
    rope: Rope,
    today: datetime.date,
) -> Outlook:
    """Everything is worked out on the axis of the mean count, and then turned into time."""
    if outlook.state == "reached":
        return outlook
    last, draws = log.inspections[-1], draws_of(trend)
    even = _EvenWear(criterion.breaks, criterion, rope)
    chances: Any = draws.chances if criterion.risk is None else criterion.risk
    # A discard number that is known not to be reached yet can be reached only from now on.
    is_ahead = criterion.risk is None and outlook.state == "not reached"
    spent = even.hazard(draws.means) if is_ahead else np.zeros(draws.means.size)
    counts = even.count(spent - np.log1p(-chances))
    middle = even.count(-np.log1p(-np.array([criterion.risk or 0.5])))[0]
    spot = outlook.counted
    is_weak = (
        spot > 1 and _EvenWear(spot, criterion, rope).hazard(np.array([last.total]))[0] < _SURPRISE
    )
    share = 0.0
    if spot > 1:
        # The worst window needs only so many more. A weak spot goes on taking its share of them.
        share = (
            spot / last.total
            if is_weak
            else min(2 * criterion.window / rope.length, 1) / criterion.strands
        )
        more = scipy.special.gammaincinv(criterion.breaks - spot, chances) / share
        counts = np.minimum(counts, draws.means + more)
        middle = min(middle, last.total + np.median(more))
    if (pace := use_per_day(log)) and last.date and today > last.date:
        now = trend.mean([last.time + pace * (today - last.date).days])
        at_spot = scipy.special.gammainc(
            criterion.breaks - spot, share * max(now[0] - last.total, 0)
        )
        outlook = replace(outlook, risk_today=float(max(-np.expm1(-even.hazard(now)[0]), at_spot)))
    times = draws.time(counts)
    time = float(np.median(times) if criterion.risk is None else trend.time(middle))
    low, high = map(float, draws.interval(times))
    return replace(
        outlook,
        time=time,
        interval=(low, high),
        mean_count=float(trend.mean(time)),
        at_weak_spot=bool(is_weak),
    )


class _EvenWear:
    """The cumulative hazard of a cluster against the mean count, and its inverse."""

    def __init__(self, breaks: int, criterion: Criterion, rope: Rope) -> None:
        self._strands = criterion.strands
        self._law = BreakCluster(
            alpha=1 / criterion.strands,
            beta=1,
            length=rope.length,
            window=criterion.window,
            breaks=breaks,
        )

    def hazard(self, counts: Array) -> Array:
        return self._strands * self._law.cumulative_hazard(counts)

    def count(self, hazards: Array) -> Array:
        low, high = hazards.min() / self._strands, hazards.max() / self._strands
        first, last = self._law.life(-np.expm1(-np.minimum([low, high], 20)))
        while self._law.cumulative_hazard(last) < high:
            last *= 1.5
        grid = np.geomspace(first * (1 - 1e-9), last * (1 + 1e-9), 2000)
        return np.exp(np.interp(np.log(hazards), np.log(self.hazard(grid)), np.log(grid)))


def with_dates(outlook: Outlook, log: Log) -> Outlook:
    pace = use_per_day(log)
    if outlook.time is None or outlook.interval is None or not pace:
        return outlook
    last_time, last_date = _dated(log)[-1]

    def date(time: float) -> datetime.date | None:
        days = (time - last_time) / pace
        return last_date + datetime.timedelta(math.floor(days)) if abs(days) < 4e4 else None

    low, high = outlook.interval
    return replace(outlook, date=date(outlook.time), date_interval=(date(low), date(high)))


def use_per_day(log: Log) -> float | None:
    """Use per day: over the whole log, or over its last three intervals if that is more."""
    if not (dated := _dated(log)):
        return None
    (last_time, last_date), starts = dated[-1], (dated[0], dated[-4:][0])
    spans = [(last_time - time, (last_date - date).days) for time, date in starts]
    return max((use / days for use, days in spans if days), default=None)


def _dated(log: Log) -> list[tuple[float, datetime.date]]:
    return [(inspection.time, inspection.date) for inspection in log.inspections if inspection.date]
