"""The log's further readings against their limits: valley breaks, losses, and their severity."""

import itertools
from dataclasses import replace

from rbd_library.ropes.criteria import LOSSES, PLACES, Limit
from rbd_library.ropes.forecast import Outlook, with_times
from rbd_library.ropes.presets import LAXEST_LIMITS
from rbd_library.ropes.record import Log
from rbd_library.ropes.rope import Rope, needed

Series = list[tuple[float, float]]

# The kinds of deterioration that add up. Area and strength measure their effect, and do not.
_KINDS = {"valley": "breaks", "diameter": "section", "nominal": "section", "wear": "section"}
_COLUMNS = {
    **{reading: (reading,) for reading in (*PLACES, "wear")},
    "diameter": ("diameter", "diameter loss"),
    "nominal": ("diameter", "diameter loss"),
    "area": ("area loss",),
    "strength": ("strength loss",),
    "corrosion": ("corrosion severity",),
    "combined": ("diameter severity", "corrosion severity"),
}


def unlimited(limits: list[Limit], log: Log) -> list[str]:
    """The log's readings that no rule limits."""
    limited = {c for limit in limits for c in _COLUMNS[limit.reading]}
    return [column for column in log.readings if column not in limited]


def alarming(columns: list[str], log: Log, rope: Rope) -> list[str]:
    """In words, the readings in these columns that a preset would discard the rope for."""
    found = []
    for reading, limit in LAXEST_LIMITS.items():
        if set(_COLUMNS[reading]) & set(columns):
            series, _ = log.since_cut(_series(reading, log, rope))
            if (value := max(value for _, value in series)) >= limit:
                is_count = reading in PLACES
                what = f" breaks {PLACES[reading]}" if is_count else f"% {LOSSES[reading]}"
                found.append(f"{value:.3g}{what}")
    return found


def judged(limit: Limit, log: Log, rope: Rope) -> Outlook | None:
    """None if the log has no such reading."""
    series, is_before_cut = log.since_cut(_series(limit.reading, log, rope))
    if not series:
        return None
    times = [time for time, _ in series]
    values = list(itertools.accumulate((value for _, value in series), max))
    outlook = _outlook(limit, values[-1])
    if outlook.state == "reached":
        return replace(outlook, state="recount") if is_before_cut else outlook
    if not (values[-1] > 0 and times[-1]):
        return outlook
    rates = [values[-1] / times[-1]]
    if len(times) > 1 and values[-1] > values[-2]:
        rates.append((values[-1] - values[-2]) / (times[-1] - times[-2]))
    left = limit.limit - values[-1]
    time, early, late = (
        max(times[-1] + left / rate, log.age) for rate in (max(rates), 2 * max(rates), min(rates))
    )
    # A small loss says little of a time beyond twice the rope's age.
    return with_times(outlook, log, time, min(early, 2 * log.age), late)


def combined(limit: Limit, severities: list[tuple[str, Outlook]], log: Log) -> Outlook | None:
    """The sum of the worst severity of each kind, if there are several. They come by reading."""
    worst: dict[str, float] = {}
    for reading, outlook in severities:
        if outlook.severity is not None and reading not in ("area", "strength", "end"):
            kind = _KINDS.get(reading, reading)
            worst[kind] = max(worst.get(kind, 0), outlook.severity)
    for kind, column in (("section", "diameter severity"), ("corrosion", "corrosion severity")):
        if rated := log.since_cut(log.readings.get(column, []))[0]:
            worst[kind] = max(value for _, value in rated)
    return _outlook(limit, sum(worst.values())) if len(worst) > 1 else None


def _outlook(limit: Limit, value: float) -> Outlook:
    value = round(value, 9)
    is_reached = value > limit.limit or (value == limit.limit and not limit.may_equal)
    is_count, risk = limit.reading in PLACES, float(is_reached)
    return Outlook(
        limit.name,
        int(limit.limit) if is_count else 0,
        limit.window,
        None,
        int(value) if is_count else 0,
        "reached" if is_reached else "not reached",
        risk,
        (risk, risk),
        measured=None if is_count else value,
        limit=None if is_count else limit.limit,
        severity=100 * value / limit.limit,
    )


def _series(reading: str, log: Log, rope: Rope) -> Series:
    """Counts, or per cent."""
    if reading not in ("diameter", "nominal"):
        return log.readings.get(_COLUMNS[reading][0], [])
    losses = dict(log.readings.get("diameter loss", []))
    if diameters := log.readings.get("diameter"):
        new = rope.baseline_diameter or max(log.first_diameter, rope.diameter or 0)
        if reading == "nominal":
            new = needed(rope, "diameter", "a loss of nominal diameter")
        for time, diameter in diameters:
            losses[time] = max(100 * (1 - diameter / new), losses.get(time, 0))
    return sorted(losses.items())
