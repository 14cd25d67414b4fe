"""The records and arrays that Python and the compiled simulator share."""

from typing import Any, NamedTuple

import numpy as np

from rbd.support.checks import Array

PART, SHOCK, VOTE, STANDBY, LOAD_SHARING, NETWORK = range(6)
WORKING, HIDDEN, WAITING, IN_REPAIR, DEAD = range(5)
NO_REPAIR, AT_ONCE = -1, -2  # in place of the table of a repair law
NONE = -1

# A run's outcome has these figures, and then the columns of its detail.
FAILURES, DOWNTIME, FIRST_FAILURE, REPLACEMENTS, HAS_FAILED, OUTCOMES = range(6)
# The detail is: nothing; the first two figures again for each name that can be blamed; the
# downtime up to each time; or, for each name, the downtime that it had a hand in.
NO_DETAIL, BY_BLAME, BY_TIME, BY_SUSPECT = range(4)
# The rows of the scratch space.
DIRTY, CHANGED, REACHED, SUSPECTS, SCRATCH_ROWS = range(5)

# What a step adds to a run's count of work. A unit takes about a nanosecond.
EVENT_WORK, START_WORK, SPEED_WORK, LOAD_WORK, SCAN_WORK = 80, 30, 30, 70, 3


def _record(integers: str, floats: str = "", **others: Any) -> np.dtype[Any]:
    fields = [
        *((name, "i4") for name in integers.split()),
        *((name, "f8") for name in floats.split()),
    ]
    return np.dtype([*fields, *others.items()], align=True)


_LAW = _record("table", "scale shift")
# A pair such as `members`, `members_end` is a span: of `edges` for members, else of `lists`.
# `partner` leads from a part to its own clock of shocks, and back.
# In a warm-up, the units of a standby group age as if on duty for `run_in` failures each.
# The fields from `state` and from `speed` on change during a run.
ITEM = _record(
    "kind required subsystem blame starts_failed wears partner run_in members members_end "
    "is_spared parents parents_end reach reach_end places places_end "
    "state up count is_planned is_dirty is_seen failed_by",
    "dormancy switch exponent beta interval replace_at first_age "
    "speed left since ticket born hazard due",
    first_life=_LAW,
    life=_LAW,
    repair=_LAW,
    stream="u8",
)
EDGE = _record("group member on_duty was_up run_in")
SUBSYSTEM = _record("crews by_priority halting parts parts_end busy waiting")
SLOT = _record("", "time", item="i8")
# Figures are taken from `start` to `end`. Proof tests count from `origin` before time zero.
RUN = _record("by_item", "now start end origin", stream="u8", tickets="i8", dirty="i8", work="i8")
# The fields of a Job that the kernel reads.
RULES = _record(
    "detail block until_failure by_item", "warm_up stagger test_cycle most_work", seed="u8"
)


class Program(NamedTuple):
    """``items`` has the parts and the shocks first, then each group after its members."""

    items: Any
    edges: Any
    subsystems: Any
    lists: Any
    cubics: Array
    fine: Array
    clocks: int  # how many items have events of their own


class Workspace(NamedTuple):
    """What one worker writes on during a run."""

    runs: Any  # one RUN
    calendar: Any
    scratch: Any
    outcome: Array
    stop: Any  # one flag, which another thread may raise


class Sums(NamedTuple):
    times: Array  # rising, the horizon last
    moments: Array  # for each block of runs, the sum and the sum of squares of each figure
    counts: Array  # at each time, the change in the runs that have failed, and that are down
