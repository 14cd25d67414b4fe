"""An assessment's findings and assumptions, in plain words."""

import datetime
from collections.abc import Iterator

import scipy

from rbd_library.ropes.forecast import Count, Outlook, use_per_day
from rbd_library.ropes.log import Log
from rbd_library.ropes.trend import BreakTrend

DISCLAIMER = "This assessment supports a competent person's inspection and does not replace it."


ACTIONS = ("discard", "withdraw", "recount", "none")  # the gravest first
_SOON = 1.005  # a time this near the rope's age is now


def action_for(outlook: Outlook, age: float) -> str:
    """What one criterion calls for at once."""
    is_due = outlook.time is not None and outlook.time <= _SOON * age
    if outlook.state == "reached":
        return "discard"
    if outlook.accepted_risk and (is_due or outlook.risk >= outlook.accepted_risk):
        return "withdraw"
    is_likely = outlook.state == "not counted" and outlook.risk >= 0.5
    return "recount" if outlook.state == "recount" or is_likely else "none"


def verdict_of(
    first: Outlook,
    wording: str,
    outlooks: list[Outlook],
    log: Log,
    trend: BreakTrend | None,
    no_trend: str,
) -> str:
    """The finding, for the criterion that governs and its wording."""
    age = log.inspections[-1].time
    action = action_for(first, age)
    if action == "discard":
        return (
            f"DISCARD NOW: the worst window holds {first.counted}, "
            f"at or past the discard number ({wording})."
        )
    if action == "withdraw":
        return f"WITHDRAW NOW: the accepted risk ({wording}) has been reached."
    if action == "recount":
        reason = (
            "a count over another window is high enough"
            if first.state == "recount"
            else "with so many broken wires that is likely"
        )
        return (
            f"RECOUNT NOW: {wording} may have been reached, "
            f"as {reason}. Count the worst window; the rope may be due for discard."
        )
    opening = "No count is at a discard number"
    if any(outlook.state == "not counted" and not outlook.accepted_risk for outlook in outlooks):
        opening += ", but the log lacks a present count of the worst window"
    if trend is None or first.time is None:
        return f"{opening}. There is no forecast: {no_trend}."
    low, date = earliest(outlooks)
    if low <= age:
        early = "already: count the worst window now"
    else:
        early = f"as early as {when(low, date, log.axis)}"
        if low <= 2 * age:
            early += ": inspect or withdraw the rope before then"
    return " ".join(
        [
            f"{opening}. The criterion that governs is {wording}, "
            f"reached at about {when(first.time, first.date, log.axis)}.",
            f"Within the {100 * trend.confidence:g}% intervals, one could be reached {early}.",
            *_doubts(trend, log, low),
        ]
    )


def earliest(outlooks: list[Outlook]) -> tuple[float, datetime.date | None]:
    """The earliest end of any criterion's interval, as a time and a date."""
    ends = ((o.interval[0], o.date_interval and o.date_interval[0]) for o in outlooks if o.interval)
    return min(ends, key=lambda end: end[0])


def _doubts(trend: BreakTrend, log: Log, soonest: float) -> Iterator[str]:
    before, last = log.inspections[-2:]
    expected = trend.mean(last.time) - trend.mean(before.time)
    new = last.total - before.total
    if new > 0 and scipy.special.gammainc(new, expected) < 0.05:
        yield (
            "The last inspection found more breaks than the trend allows for, "
            "so these times may be too late."
        )
    elif trend.p_value < 0.01:
        yield "The counts stray from the trend, so trust these times less."
    if trend.beta < 1:
        yield "The trend has breaks slowing down, which fatigue will not keep doing."
    if soonest > 2 * last.time:
        yield (
            "That is more than twice the rope's age, too far to rely on: "
            "keep to the usual inspections."
        )


def since_then(
    first: Outlook | None, outlooks: list[Outlook], last: datetime.date | None, today: datetime.date
) -> list[str]:
    """What the days since the last inspection change."""
    if first is None or last is None or first.risk_today is None:
        return []
    early = earliest(outlooks)[1]
    passed = ""
    if first.date and first.date <= today:
        passed = " Its date has passed."
    elif early and early <= today:
        passed = " The earliest date for any criterion has passed."
    return [
        f"Today, {today}, is {(today - last).days} days later. If the rope has worked on, "
        f"the risk for the governing criterion is now {first.risk_today:.3g}.{passed}"
    ]


def assumptions_of(
    log: Log,
    worst: list[Count],
    outlooks: list[Outlook],
    wordings: dict[str, str],
    trend: BreakTrend | None,
    rules: list[str],
) -> Iterator[str]:
    yield DISCLAIMER
    yield (
        "Only broken wires are judged: not corrosion, wear, deformation, "
        "or breaks that cannot be seen."
    )
    if trend:
        yield (
            "Breaks come at random with a mean count of alpha * time ** beta, "
            "evenly along the rope, and the duty stays as it has been."
        )
        yield (
            f"Intervals are {100 * trend.confidence:g}%. Those of discard numbers allow for the "
            "trend's uncertainty and for chance; that of "
            "the risk, for the first. The risk at inspection is the chance of the cluster under "
            "even wear, by the total alone."
        )
    if any((outlook.time or 0) > 2 * log.inspections[-1].time for outlook in outlooks):
        yield "A time beyond twice the rope's age stretches the trend far past its counts."
    if any(outlook.at_weak_spot for outlook in outlooks):
        yield (
            "The worst window holds more breaks than even wear explains, "
            "so it is taken to keep its share of new ones."
        )
    if unchecked := [wordings[o.name] for o in outlooks if o.state == "not counted"]:
        yield f"No count in the log rules out a local cluster for: {'; '.join(unchecked)}."
    if any(count.window is None for count in worst):
        yield (
            "The log does not say how long its worst window is, "
            "so its count is held against every criterion; --worst-window settles it."
        )
    if log.axis != "days" and (pace := use_per_day(log)):
        yield f"Dates assume {pace:.4g} {log.axis} a day."
    if any("/" not in rule for rule in rules):
        yield (
            "The presets are from secondary sources: check them against the edition that binds you."
        )
    yield from log.notes


def when(time: float, date: datetime.date | None, axis: str) -> str:
    return f"{as_text(time)} {axis}" + (f" ({date})" if date else "")


def as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
    return "far off" if value is None else str(value)
