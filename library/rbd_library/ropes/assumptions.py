"""What an assessment rests on, in plain words."""

from collections.abc import Iterator

from rbd_library.ropes.criteria import LOSSES, PLACES, Criterion, Limit
from rbd_library.ropes.findings import Findings
from rbd_library.ropes.record import Count
from rbd_library.ropes.rope import Rope

DISCLAIMER = "This assessment supports a competent person's inspection and does not replace it."


def of_forecast(found: Findings, rope: Rope, overlooked: float, confidence: float) -> Iterator[str]:
    log, counted = found.log, [o for o in found.outlooks if o.worn_length]
    if any(outlook.interval for outlook in counted):
        yield (
            f"Intervals are {100 * confidence:g}%. They allow for chance, for wear that is local, "
            "and for wear that speeds up, even with no sign of it yet."
        )
    if counted and log.has_windows and log.arisen[-1] > 1:
        worn = min(outlook.worn_length or 0 for outlook in counted)
        if worn < 0.7 * (rope.working_length or rope.length):
            yield f"The breaks are as crowded as even wear on about {worn:.0f} m would make them."
    elif counted and rope.working_length:
        yield f"With totals alone, wear is taken to be even over {rope.working_length:g} m."
    elif counted and not log.has_windows:
        yield (
            "With totals alone, wear is taken to be local. Log the worst window or the positions, "
            "or give --working-length if it is even."
        )
    if counted:
        yield f"{100 * overlooked:g}% of the breaks are taken to be overlooked; see --overlooked."
    if any(outlook.at_weak_spot for outlook in counted):
        yield "The worst window holds more breaks than even wear explains."
    if any((outlook.time or 0) > 2 * log.age for outlook in found.outlooks):
        yield "A time beyond twice the rope's age stretches the trend far past its counts."
    if log.axis != "days" and log.pace:
        yield f"Dates assume {log.pace:.4g} {log.axis} a day."


def of_criteria(
    found: Findings,
    rope: Rope,
    counts: list[Count],
    judged: list[Limit],
    asked: list[Criterion | Limit],
) -> Iterator[str]:
    readings = {limit.reading for limit in judged}
    if any(count.window is None for count in counts):
        yield (
            "The log does not say how long its worst window is, "
            "so its count is held against every criterion; --worst-window settles it."
        )
    if readings & PLACES.keys():
        yield "Valley and end breaks are read as the most in one window at that inspection."
    if readings & LOSSES.keys() - {"combined"}:
        yield (
            "The time of a loss follows a straight line, and its early end one twice as steep; "
            "that is no statistical interval."
        )
    if "diameter" in readings and "diameter" in found.log.readings and not rope.baseline_diameter:
        yield (
            "Diameter is lost from the first reading or the nominal size, whichever is greater; "
            "--baseline-diameter settles it."
        )
    if "combined" in readings:
        yield "The combined severity takes the worst reading of each kind to be at one place."
    if rope.fillers is None and any(criterion.is_share_of_wires for criterion in asked):
        yield "The wires are taken to include no filler wires; --fillers leaves some out."
    if any(criterion.preset for criterion in asked):
        yield "Check the presets against the edition that binds you."
