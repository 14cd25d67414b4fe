"""From an inspection log to an assessment of each rope in it."""

import datetime
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import rbd
from rbd_library.ropes import assumptions, measures
from rbd_library.ropes.assessment import Assessment
from rbd_library.ropes.counting import logged_counts
from rbd_library.ropes.criteria import (
    LOSSES,
    PLACES,
    Criterion,
    Limit,
    discard_criteria,
    risk_criterion,
)
from rbd_library.ropes.findings import ACTIONS, HEADLINES, Findings, as_text
from rbd_library.ropes.forecast import Forecaster, Outlook
from rbd_library.ropes.log import read_logs
from rbd_library.ropes.presets import STANDARDS
from rbd_library.ropes.record import Log
from rbd_library.ropes.rope import Rope
from rbd_library.ropes.trend import BreakTrend, TooLittleDataError, fit_breaks


def assess(
    log: str | os.PathLike[str],
    rope: Rope,
    *,
    discard: Iterable[str] = (),
    risk: float | None = None,
    breaks: int | None = None,
    window: str = "6lay",
    worst_window: str | None = None,
    installed: datetime.date | None = None,
    counts: str | None = None,
    axis: str | None = None,
    today: datetime.date | None = None,
    confidence: float = 0.9,
    overlooked: float = 0.1,
    datum: str | None = None,
    **table_options: Any,
) -> Assessment:
    """Judge a rope, or each rope of a hoist, by its inspection log.

    Parameters
    ----------
    log
        The inspection log: a CSV file or an Excel workbook.
    rope
        The rope's particulars.
    discard
        The discard criteria: names from ``PRESETS``, or rules such as ``"4/30d"`` and
        ``">6%/diameter"``.
    risk
        The accepted chance that ``breaks`` broken wires share one ``window``. It is a criterion
        beside those of ``discard``, or in their place.
    breaks
        How many broken wires within one window are enough to part the rope.
    window
        The length of that window, as ``Rope.metres`` takes it.
    worst_window
        The length that the log's column ``worst`` was counted over.
    installed
        The day on which the rope went on.
    counts
        ``"new"`` if each row holds only the breaks that are new since the one before, and not the
        running total.
    axis
        The column that measures the rope's use, if the log has several.
    today
        The day to judge the rope for, by default the present one.
    confidence
        The level of the intervals.
    overlooked
        The share of the breaks that inspections miss. The default is an assumption.
    datum
        For a log of positions on a rope that is cut: whether they are measured from the
        ``"cut-end"``, from the ``"other-end"``, or by ``"marks"`` that stay where they are.
    **table_options
        Options of ``rbd.read_table``, such as ``column`` and ``ignore``.

    Returns
    -------
    Assessment
        For several ropes, that of the most urgent one, with all of them in its ``ropes``.

    Examples
    --------
    >>> from pathlib import Path
    >>> from rbd_library import ropes
    >>> _ = Path("log.csv").write_text("hours,broken wires,worst 6d\\n2000,4,1\\n4000,19,3\\n")
    >>> found = ropes.assess("log.csv", ropes.Rope(length=420, diameter=32), discard=["3/6d"])
    >>> found.action
    'discard'
    """
    rules = [discard] if isinstance(discard, str) else discard
    criteria = [criterion for rule in rules for criterion in discard_criteria(rule, rope)]
    if (risk is None) != (breaks is None) or (risk is not None and not 0 < risk < 1):
        raise rbd.ModelError("an accepted risk needs both --risk, between 0 and 1, and --breaks")
    if risk is not None and breaks is not None:
        criteria.append(risk_criterion(risk, breaks, window, rope))
    if not criteria:
        raise rbd.ModelError(
            "give --risk with --breaks, "
            f"or --discard with a rule such as 4/30d or one of {', '.join(STANDARDS)}"
        )
    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise rbd.ModelError(f"the confidence must be between 0 and 1, not {confidence!r}")
    if not (isinstance(overlooked, Real) and 0 <= overlooked <= 0.9):
        raise rbd.ModelError(f"overlooked is a share from 0 to 0.9, not {overlooked!r}")
    today = today or datetime.date.today()
    logs = read_logs(
        log,
        rope,
        installed=installed,
        today=today,
        counts=counts,
        axis=axis,
        datum=datum,
        **table_options,
    )
    judge = _Judge(str(log), rope, criteria, worst_window, today, confidence, overlooked)
    found = {name: judge.assess(own) for name, own in logs.items()}
    return _of_the_set(found) if len(found) > 1 else found.popitem()[1]


@dataclass
class _Judge:
    source: str
    rope: Rope
    criteria: list[Criterion | Limit]
    worst_window: str | None
    today: datetime.date
    confidence: float
    overlooked: float

    def assess(self, log: Log) -> Assessment:
        rope, counts = self.rope, logged_counts(log, self.rope, self.worst_window)
        forecaster = Forecaster(
            log,
            counts,
            rope,
            overlooked=self.overlooked,
            confidence=self.confidence,
            today=self.today,
        )
        clusters = [forecaster.outlook(c) for c in self.criteria if isinstance(c, Criterion)]
        limits = [criterion for criterion in self.criteria if isinstance(criterion, Limit)]
        readings = self._readings(limits, clusters, log)
        outlooks = [*clusters, *readings.values()]
        if not outlooks:
            raise rbd.ModelError(
                f"{self.source} has no column for {' or '.join(c.wording for c in limits)}; "
                "add a rule or a preset for what it does show with --discard"
            )
        by_name = {criterion.name: criterion for criterion in self.criteria}
        unjudged = self._unjudged(clusters, [limit for limit in limits if limit not in readings])
        unlimited = measures.unlimited(limits, log)
        alarming = measures.alarming(unlimited, log, rope)
        if not clusters and log.has_counts:
            unlimited.insert(0, "broken wires")
        found = Findings(log, outlooks, by_name, unjudged, unlimited, alarming, self.today)
        has_forecast = found.governing.time is not None or found.action != "none"
        return Assessment(
            f"{found.headline}: {found.reasons}",
            found.action,
            found.governing if has_forecast else None,
            outlooks,
            self._trend(log),
            log.axis,
            rope,
            self.source,
            log.inspections,
            self.today,
            [
                assumptions.DISCLAIMER,
                *assumptions.of_forecast(found, rope, self.overlooked, self.confidence),
                *assumptions.of_criteria(found, rope, counts, list(readings), self.criteria),
                *log.notes,
            ],
            next_inspection=(due := found.next_inspection),
            next_inspection_date=None if due is None else log.date_at(due),
            unjudged=unjudged,
            _findings=found,
            _growth=forecaster.growth if any(o.time for o in clusters) else None,
        )

    def _readings(
        self, limits: list[Limit], clusters: list[Outlook], log: Log
    ) -> dict[Limit, Outlook]:
        single = [limit for limit in limits if limit.reading != "combined"]
        found = {limit: measures.judged(limit, log, self.rope) for limit in single}
        severities = [(Criterion.reading, outlook) for outlook in clusters]
        severities += [(limit.reading, outlook) for limit, outlook in found.items() if outlook]
        found |= {c: measures.combined(c, severities, log) for c in limits if c not in single}
        return {limit: outlook for limit, outlook in found.items() if outlook}

    def _unjudged(self, clusters: list[Outlook], unread: list[Limit]) -> list[str]:
        """Each clause once, without the name of its preset."""
        names = {o.name for o in clusters if o.state == "not counted" and not o.accepted_risk}
        clauses = [c.clause for c in self.criteria if c.name in names]
        clauses += [LOSSES.get(c.reading) or f"breaks {PLACES[c.reading]}" for c in unread]
        by_eye = [sign for c in self.criteria if c.preset for sign in STANDARDS[c.preset].by_eye]
        return list(dict.fromkeys([*clauses, *by_eye]))

    def _trend(self, log: Log) -> BreakTrend | None:
        try:
            return fit_breaks(log.times, log.arisen, confidence=float(self.confidence))
        except TooLittleDataError:
            return None


def _of_the_set(ropes: dict[str, Assessment]) -> Assessment:
    def urgency(name: str) -> tuple[int, datetime.date, float]:
        own = ropes[name]
        left = math.inf if own.next_inspection is None else own.next_inspection - own.times[-1]
        return ACTIONS.index(own.action), own.next_inspection_date or datetime.date.max, left

    first, *others = sorted(ropes, key=urgency)
    found = ropes[first]._findings
    rest = " ".join(f"Rope {name}: {ropes[name]._findings.headline}." for name in others)
    verdict = f"{found.headline}: the set goes by rope {first}, where {found.reasons} {rest}"
    whole = replace(ropes[first], verdict=verdict, ropes=ropes)
    if whole.action != "none" or not (behind := _left_behind(ropes)):
        return whole
    return replace(whole, verdict=f"{HEADLINES['recount']}: {behind}", action="recount")


def _left_behind(ropes: dict[str, Assessment]) -> str:
    """With no dates, only the other ropes' rows show that a rope has worked on uninspected."""
    logs = {name: own._findings.log for name, own in ropes.items()}
    counters = {
        name: log.counter for name, log in logs.items() if log.counter is not None and not log.pace
    }
    latest = max((counter + logs[name].age for name, counter in counters.items()), default=0)
    for name, counter in counters.items():
        if (due := ropes[name].next_inspection) is not None and counter + due < latest:
            return (
                f"rope {name} was due for inspection at {ropes[name]._findings.when(due)}, and "
                f"the other ropes' rows go on to {as_text(latest)}. Inspect it before the hoist "
                "works again; or, if it is only newer than they are, give the rows their dates."
            )
    return ""
