"""An assessment's findings and assumptions, in plain words."""

import datetime
from collections.abc import Iterator

from rbd_library.ropes.forecast import Count, Outlook, use_per_day
from rbd_library.ropes.log import Log
from rbd_library.ropes.trend import BreakTrend

DISCLAIMER = "This assessment supports a competent person's inspection and does not replace it."


def verdict_of(
    first: Outlook, outlooks: list[Outlook], log: Log, trend: BreakTrend | None, no_trend: str
) -> str:
    if first.state == "reached":
        return (
            f"DISCARD NOW: {first.counted} broken wires in one window are at or past the discard "
            f"number ({first.name})."
        )
    if first.state == "recount":
        return (
            f"RECOUNT NOW: the worst count is enough for {first.name}, "
            "but was not taken over that window. The rope may be due for discard."
        )
    if trend is None or first.time is None:
        return f"No count is at a discard number. There is no forecast: {no_trend}."
    if first.time <= log.inspections[-1].time and first.accepted_risk:
        return (
            f"WITHDRAW NOW: the accepted risk ({first.name}) was passed at about "
            f"{when(first.time, first.date, log.axis)}."
        )
    if first.time <= log.inspections[-1].time:
        return (
            f"RECOUNT NOW: with this many broken wires, {first.name} has probably been reached. "
            "Count the worst window; the rope may be due for discard."
        )
    low, date = min(
        ((o.interval[0], o.date_interval and o.date_interval[0]) for o in outlooks if o.interval),
        key=lambda end: end[0],
    )
    early = f"as early as {when(low, date, log.axis)}: inspect or withdraw the rope before then"
    early = early if low > log.inspections[-1].time else "already: count the worst window now"
    doubt = (
        " The counts stray from the trend, so trust these times less."
        if trend.p_value < 0.01
        else ""
    )
    return (
        f"No count is at a discard number. The criterion that governs is {first.name}, "
        "reached at about "
        f"{when(first.time, first.date, log.axis)}. Within the {100 * trend.confidence:g}% "
        f"intervals, one could be reached {early}.{doubt}"
    )


def since_then(
    first: Outlook | None, last: datetime.date | None, today: datetime.date
) -> list[str]:
    """What the days since the last inspection change."""
    if first is None or last is None or first.risk_today is None:
        return []
    early = first.date_interval and first.date_interval[0]
    is_due = first.date is not None and first.date <= today
    passed = (
        " Its date has passed."
        if is_due
        else " The early end of its interval has passed."
        if early and early <= today
        else ""
    )
    return [
        f"Today, {today}, is {(today - last).days} days later. If the rope has worked on, "
        f"the risk for the governing criterion is now {first.risk_today:.3g}.{passed}"
    ]


def assumptions_of(
    log: Log,
    worst: list[Count],
    outlooks: list[Outlook],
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
            "the risk, for the first. The risk now is the chance of the cluster, "
            "under even wear, by the last inspection."
        )
    if any((outlook.time or 0) > 2 * log.inspections[-1].time for outlook in outlooks):
        yield "A time beyond twice the rope's age stretches the trend far past its counts."
    if any(outlook.at_weak_spot for outlook in outlooks):
        yield (
            "The worst window holds more breaks than even wear explains, "
            "so it is taken to keep its share of new ones."
        )
    if unchecked := [outlook.name for outlook in outlooks if outlook.state == "not counted"]:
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
