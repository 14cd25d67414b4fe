"""A figure with its words, as a report leads with it and as a requirement judges it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rbd.results import Table
from rbd.simulation import intervals
from rbd.simulation.estimated import CONFIDENCE
from rbd.simulation.intervals import Estimate
from rbd.studies.rounding import Figure, rounded, value_of


@dataclass(frozen=True)
class Answer:
    """``complement`` is one less the figure, found in its own right so that both tails are exact.

    ``limit`` is a value that rounding must not reach or cross, such as the edge of a SIL band.
    """

    words: str
    figure: Figure
    unit: str = ""
    complement: Figure | None = None
    remark: str = ""
    limit: float | None = None

    def texts(self) -> tuple[str, str]:
        """The value with its unit, and what must be said beside it."""
        figure, unit, limit = self.figure, self.unit, self.limit
        if isinstance(figure, float) and math.isinf(figure):
            return "infinite", self.remark
        if unit == "h" and limit is None and 0 < value_of(figure) < 0.5:
            unit, parts = ("min", 60) if value_of(figure) > 1 / 60 else ("s", 3600)
            figure = scaled(figure, parts)
        text, remarks = rounded(figure, self.complement, limit), [self.remark]
        if isinstance(figure, Estimate):
            text, _, interval = text.removesuffix(")").partition(" (")
            level = f"{100 * CONFIDENCE:g}% interval"
            tail = " for the distance from 1" if text.startswith("1 - ") else ""
            remarks.append(f"simulated, {level}: {interval}{tail}" if interval else "simulated")
        return f"{text} {unit}".strip(), "; ".join(filter(None, remarks))

    def data(self) -> dict[str, Any]:
        interval = self.figure.interval if isinstance(self.figure, Estimate) else None
        value = value_of(self.figure)
        return {"value": value, "interval": interval, "unit": self.unit, "meaning": self.words}


def scaled(figure: Figure, factor: float) -> Figure:
    if isinstance(figure, Estimate):
        return intervals.divided(figure, 1 / factor)
    return figure * factor


def at_time(time: float | None, unit: str | None, word: str = "at") -> str:
    """Such as " at 500 h"; empty if there is no such time."""
    return "" if time is None else f" {word} {time:.12g} {unit or ''}".rstrip()


def answer_table(answers: Iterable[Answer]) -> Table:
    rows = [(answer.words, *answer.texts()) for answer in answers]
    width = 3 if any(remark for *_, remark in rows) else 2
    return Table(("figure", "value", "remark")[:width], [row[:width] for row in rows])
