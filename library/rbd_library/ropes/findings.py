"""What to do about a rope and by when, in a rigger's words."""

import datetime
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from rbd_library.ropes.criteria import LOSSES, Criterion, Limit
from rbd_library.ropes.forecast import Outlook
from rbd_library.ropes.record import Log
from rbd_library.ropes.trend import FEWEST_BREAKS

ACTIONS = ("discard", "withdraw", "recount", "none")  # the gravest first
HEADLINES = {"discard": "DISCARD NOW", "withdraw": "WITHDRAW NOW", "recount": "RECOUNT NOW"}
_SOON = 0.005  # of the rope's age: a time this near is now
_SHIFT = 8  # hours
_STALE = datetime.timedelta(366)  # whatever the usual interval, a log this old shows nothing


@dataclass
class Findings:
    """``criteria`` has the criterion of each outlook, by its name."""

    log: Log
    outlooks: list[Outlook]
    criteria: dict[str, Criterion | Limit]
    unjudged: list[str]
    unlimited: list[str]  # readings that no rule limits
    alarming: list[str]  # those of them that are large, in words
    today: datetime.date

    @cached_property
    def governing(self) -> Outlook:
        def urgency(outlook: Outlook) -> tuple[int, float]:
            return ACTIONS.index(self._action_for(outlook)), outlook.time or math.inf

        return min(self.outlooks, key=urgency)

    @cached_property
    def action(self) -> str:
        actions = self._action_for(self.governing), self._alarm[0]
        return min(actions, key=ACTIONS.index)

    @cached_property
    def _alarm(self) -> tuple[str, str]:
        """What the log calls for apart from its criteria, and why."""
        log, last = self.log, self.log.inspections[-1]
        if grave := [damage.where for damage in log.damage if damage.is_grave]:
            return "withdraw", (
                f"the log notes {'; '.join(grave[-3:])}. "
                "Do not use the rope until a competent person has judged that."
            )
        if self.alarming:
            return "recount", (
                f"the log shows {' and '.join(self.alarming)}, for which the standards discard a "
                "rope. Have it judged before the rope works again."
            )
        if log.is_uninspected:
            return "recount", (
                "the new rope has no inspection yet, as the counts on the row where it went on "
                "are taken for the old rope's."
            )
        if (due := self._usual_inspection) and due < self._now:
            return "recount", f"the next inspection was due at {self.when(due)}."
        if last.date and not due and self.today - last.date > _STALE:
            return "recount", f"the last inspection, on {last.date}, was over a year ago."
        return "none", ""

    @cached_property
    def earliest(self) -> float | None:
        """The earliest end of any criterion's interval."""
        return min((o.interval[0] for o in self.outlooks if o.interval), default=None)

    @property
    def next_inspection(self) -> float | None:
        if self.action != "none":
            return self._now if self.action == "recount" else None
        # One interval shows no habit: it may be all the use since the rope went on.
        usual = self._usual_inspection if len(self.log.inspections) > 2 else None
        return min(filter(None, (usual, self.earliest)), default=None)

    @property
    def headline(self) -> str:
        if self.action != "none":
            return HEADLINES[self.action]
        if self.next_inspection is None:
            return "KEEP IN SERVICE, and inspect at the usual interval"
        return f"KEEP IN SERVICE, and inspect again by {self.when(self.next_inspection)}"

    @property
    def reasons(self) -> str:
        """What follows the headline and its colon."""
        sentences = {
            "discard": self._why_discard,
            "withdraw": self._why_withdraw,
            "recount": self._why_recount,
            "none": self._why_keep,
        }[self.action]
        if self.action != self._action_for(self.governing):
            return " ".join([self._alarm[1], *self._doubts(has_said_grave=True)])
        return " ".join([*sentences(), *self._doubts(has_said_grave=False)])

    @property
    def not_judged(self) -> str:
        return f"Not judged, as the log does not show them: {'; '.join(self.unjudged)}."

    def when(self, time: float) -> str:
        date, counter = self.log.date_at(time), self.log.counter
        also = [f"{as_text(counter + time)} on the counter"] if counter else []
        also += [str(date)] if date else []
        return f"{as_text(time)} {self.log.axis}" + (f" ({', '.join(also)})" if also else "")

    @cached_property
    def _now(self) -> float:
        return self.log.time_on(self.today)

    @cached_property
    def _usual_inspection(self) -> float | None:
        gaps = [b.time - a.time for a, b in pairwise(self.log.inspections[-4:])]
        return self.log.age + statistics.median(gaps) if gaps else None

    @cached_property
    def _soon(self) -> float:
        """A time before this is too near the last inspection to plan another."""
        a_day = self.log.pace or (_SHIFT if self.log.axis == "hours" else 0)
        return self.log.age + max(_SOON * self.log.age, a_day)

    def _is_now(self, time: float | None) -> bool:
        return time is not None and time <= max(self._now, self._soon)

    def _action_for(self, outlook: Outlook) -> str:
        if outlook.state == "reached":
            return "discard"
        accepted = outlook.accepted_risk
        if accepted and (self._is_now(outlook.time) or outlook.risk >= accepted):
            return "withdraw"
        is_likely = outlook.state == "not counted" and outlook.risk >= 0.5
        is_due = self._is_now(outlook.interval and outlook.interval[0])
        return "recount" if outlook.state == "recount" or is_likely or is_due else "none"

    def _why_discard(self) -> Iterator[str]:
        reached = [outlook for outlook in self.outlooks if outlook.state == "reached"]
        # Beside any of these, the sum says nothing more.
        single = [o for o in reached if self.criteria[o.name].reading != "combined"]
        yield "; ".join(map(self._at_limit, single or reached)) + "."

    def _at_limit(self, outlook: Outlook) -> str:
        wording = self.criteria[outlook.name].wording
        if outlook.measured is not None:
            what = LOSSES[self.criteria[outlook.name].reading]
            return f"the {what} is {outlook.measured:.3g}%, at or past its limit ({wording})"
        if outlook.accepted_risk:
            return f"{_holding(outlook)}, enough to part the rope"
        return f"{_holding(outlook)}, at or past the discard number ({wording})"

    def _why_withdraw(self) -> Iterator[str]:
        first = self.governing
        wording = self.criteria[first.name].wording
        assert first.accepted_risk
        if first.risk < first.accepted_risk and (first.time or 0) > self._soon:
            yield (
                f"if the rope has worked on since its last inspection, the accepted risk "
                f"({wording}) was reached at about {self.when(first.time or 0)}."
            )
            yield "Do not use it until a new count clears it."
            return
        yield f"the accepted risk ({wording}) has been reached."
        if 2 * first.counted >= first.breaks:
            more = first.breaks - first.counted
            yield f"Already {_holding(first)}; {more} more there would part the rope."
        if not self.log.has_windows:
            yield "The log has totals alone, so wear is taken to be local: count the worst window."

    def _why_recount(self) -> Iterator[str]:
        first = self.governing
        wording, early = self.criteria[first.name].wording, first.interval and first.interval[0]
        if first.state == "recount":
            reason = "a count over another window is high enough"
            if self.log.cuts:
                reason += ", or was before the rope was cut"
            yield f"{wording} may have been reached, as {reason}."
            yield "Count the worst window before the rope works again; it may be due for discard."
        elif early and early > self._soon:
            yield f"{wording} could have been reached since {self.when(early)}, which has passed."
            yield "Inspect the rope before it works again."
        elif first.accepted_risk:
            yield f"the accepted risk ({wording}) could be reached in any shift."
            yield "Take the rope off, or log the position of every break before it works again."
        elif first.state == "not counted":
            yield f"{wording} may have been reached, and no present count rules that out."
            yield "Count the worst window before the rope works again; it may be due for discard."
        else:
            state = f", as {_holding(first)}" if first.counted else ""
            yield f"{wording} could be reached in any shift{state}."
            yield "Take the rope off, or inspect it before every shift until a new one is ready."

    def _why_keep(self) -> Iterator[str]:
        first, opening = self.governing, "no count is at a discard number"
        if any(o.state == "not counted" and not o.accepted_risk for o in self.outlooks):
            opening += ", but the log lacks a present count of the worst window"
        yield f"{opening}."
        if first.time is None or self.earliest is None:
            yield "There is no forecast: too little data."
            return
        yield f"The rope could be due to come off as early as {self.when(self.earliest)}."
        yield (
            f"The best estimate is {self.when(first.time)}, by {self.criteria[first.name].wording}"
            + (f"; so far {_holding(first)}." if first.counted > 1 else ".")
        )
        if first.worn_length and self.log.arisen[-1] < FEWEST_BREAKS:
            yield "So few breaks are too little data for a trend, and that estimate is rough."

    def _doubts(self, has_said_grave: bool) -> Iterator[str]:
        log = self.log
        if noted := [d.where for d in log.damage if not (d.is_grave and has_said_grave)]:
            yield f"The log notes {'; '.join(noted[-3:])}: a competent person must judge that."
        first = log.inspections[0].time
        if self.action == "none" and log.counter == 0 and 0 < 3 * (log.age - first) < first:
            yield (
                f"The rope is taken to be {as_text(first)} {log.axis} old at the first row. If "
                "that is the hoist's counter, add a row 'new rope' with its reading when the rope "
                "went on."
            )
        if self.unlimited:
            yield f"No rule limits the log's {', '.join(self.unlimited)}: add one with --discard."
        if self.unjudged:
            yield self.not_judged


def _holding(outlook: Outlook) -> str:
    place = "" if outlook.position is None else f" at {outlook.position:g} m"
    return f"the worst window holds {outlook.counted}{place}"


def as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
    return "far off" if value is None else str(value)
