"""The plots of an assessment."""

from typing import TYPE_CHECKING

import numpy as np

from rbd_library.ropes.findings import Findings
from rbd_library.ropes.growth import Growth
from rbd_library.ropes.record import Log

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TOTALS = "Broken wires in the whole rope. A diamond is a criterion, and its bar the interval."
ALONG = "The breaks along the rope at each inspection. A larger dot is more breaks."
WORST = "The most breaks in one window, at each inspection."

_INK, _OLD, _ALARM = "#1f2933", "#9aa5b1", "#b42318"
_MOST_ROWS, _COLUMNS = 30, 200


def totals(found: Findings, growth: Growth | None, ax: "Axes") -> "Axes":
    log = found.log
    times, counts = zip(*((seen.time, seen.total) for seen in log.inspections), strict=True)
    ax.plot(times, counts, "o", color=_INK, markersize=4, label="counted", zorder=3)
    ahead = sorted((o for o in found.outlooks if o.mean_count), key=lambda o: o.time or 0)
    if growth and ahead:
        end = 1.05 * max(1.15 * log.age, ahead[0].time or 0, min(ahead[-1].time or 0, 2 * log.age))
        t = np.linspace(log.age, end, 60)
        low, middle, high = counts[-1] + np.quantile(growth.more(t[:, None]), [0.05, 0.5, 0.95], 1)
        ax.plot(t, middle, label="forecast, 90% band")
        ax.fill_between(t, low, high, alpha=0.2, lw=0)
        ax.set(xlim=(0, end), ylim=(0, 1.5 * max(middle[-1], *counts)))
    for number, outlook in enumerate(ahead, 1):
        assert outlook.time and outlook.interval and outlook.mean_count
        ax.plot(outlook.interval, [outlook.mean_count] * 2, "|-", color=f"C{number}")
        label = found.criteria[outlook.name].clause
        ax.plot(outlook.time, outlook.mean_count, "D", color=f"C{number}", label=label)
    if found.action == "discard":
        ax.axvline(log.age, color=_ALARM, ls="--", label="due for discard")
    return _finished(ax, log, "broken wires in the whole rope")


def worst_windows(log: Log, ax: "Axes") -> "Axes":
    for number, (column, series) in enumerate(log.worst.items()):
        times, counts = zip(*series, strict=True)
        ax.plot(times, counts, "os^vD"[number], ls="-", ms=4 + 2 * number, mfc="none", label=column)
    return _finished(ax, log, "broken wires in the worst window")


def along_the_rope(found: Findings, length: float, ax: "Axes") -> "Axes":
    log = found.log
    assert log.positions is not None and log.found is not None
    start = min(log.positions.min(initial=0), 0)
    if log.positions.max(initial=0) > start + length:  # the marks do not begin at the rope's end
        start = log.positions[0]
    edges = np.linspace(start, start + length, _COLUMNS + 1)
    middles, before = (edges[1:] + edges[:-1]) / 2, np.zeros(_COLUMNS)
    rows = np.unique(np.linspace(len(log.inspections) - 1, 0, _MOST_ROWS).round().astype(int))
    for time in (log.inspections[row].time for row in rows):
        now = np.histogram(log.positions[log.found <= time], edges)[0]
        for counts, colour, label in ((now, _OLD, "found earlier"), (now - before, _ALARM, "new")):
            at = np.flatnonzero(counts)
            size = 9 * np.minimum(counts[at], 25)
            name = label if time == log.age else None
            ax.scatter(middles[at], np.full(at.size, time), size, colour, lw=0, label=name)
        before = now
    worst = max(
        found.outlooks, key=lambda outlook: outlook.counted * (outlook.position is not None)
    )
    if worst.position is not None and worst.counted > 1:
        label = f"worst window, at {worst.position:g} m"
        ax.axvline(worst.position, color=_INK, lw=0.8, ls=":", label=label, zorder=0)
    margin = length / 50
    ax.set(xlabel="position along the rope (m)", ylabel=f"{log.axis} in service")
    ax.set(xlim=(start - margin, start + length + margin), ylim=(0, 1.05 * log.age or 1))
    legend = ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=3, frameon=False, fontsize="small"
    )
    for handle in legend.legend_handles[:2]:
        handle.set_sizes([20])  # type: ignore[union-attr]
    return ax


def _finished(ax: "Axes", log: Log, label: str) -> "Axes":
    for number, cut in enumerate(log.cuts):
        ax.axvline(cut, color=_OLD, ls=":", label=None if number else "rope cut")
    ax.set(xlabel=f"{log.axis} in service", ylabel=label)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="y", integer=True)
    if ax.lines:
        ax.legend(loc="upper left", fontsize="small", framealpha=0.9, edgecolor="none")
    return ax
