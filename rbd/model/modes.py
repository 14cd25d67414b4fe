"""A component as the leaves that the engines follow.

Its failure modes are independent, and in series: the one that diagnostics detect, one for each
coverage of a test, and what no test finds. A test that takes time is one more leaf.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rbd.laws.base import Law
from rbd.laws.derived import (
    HAS_FAILED,
    NEVER_FAILS,
    aged,
    hazard_share,
    is_memoryless,
    probability_share,
)
from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import Constant
from rbd.model.behaviour import Behaviour
from rbd.model.fields import WITH_REPAIR, without
from rbd.model.shares import DETECTED, Band, bands
from rbd.model.structure import Cause, Node, Strike
from rbd.model.upkeep import Costs, ProofTest
from rbd.numerics.schedule import Beat

INSTANT = Constant(value=0)
HELD = {"working": Behaviour(NEVER_FAILS), "failed": Behaviour(HAS_FAILED)}


class Mode(NamedTuple):
    number: int = 0  # from 1, where a part has several
    is_detected: bool = False
    is_hidden: bool = False
    is_test: bool = False  # the time out of service for its one test


class Part(NamedTuple):
    """A leaf that fails by a life of its own, with only such behaviour as bears on the question.

    One that is restored has a repair law, be it ``INSTANT``. Each of its tests finds it failed.
    """

    behaviour: Behaviour
    share: float = 1.0  # of the component's hazard
    causes: tuple[Cause, ...] = ()  # the shocks that fail it, and that have no leaf of their own
    owner: Node | None = None  # the system whose policy it follows
    mode: Mode = Mode()
    by_probability: bool = False  # the share is of the probability of failure

    @property
    def life(self) -> Lifetime:
        life = aged(self.behaviour.life, self.behaviour.age)
        return (probability_share if self.by_probability else hazard_share)(life, self.share)

    @property
    def renewed_life(self) -> Lifetime:
        return hazard_share(self.behaviour.life, self.share)

    @property
    def repair(self) -> Law | None:
        """The law of a repair that takes time, and so a crew."""
        return lasting(self.behaviour.repair)

    @property
    def planned_stop(self) -> Law | None:
        """The law of a planned replacement that takes time."""
        plan = self.behaviour.maintenance
        return lasting(plan.duration) if plan else None

    @property
    def beats(self) -> tuple[Beat, ...]:
        return tuple(Beat.of(test.interval, test.offset) for test in self.behaviour.tests)


def lasting(law: Law | None) -> Law | None:
    return None if law is None or law == INSTANT else law


def whole_part(
    node: Node, behaviour: Behaviour, with_repair: bool = False, owner: Node | None = None
) -> Part:
    """One leaf that is never restored. ``with_repair``, its shocks are those of each mode."""
    if behaviour.state:
        strikes = _strikes(node, with_repair)
        return Part(HELD[behaviour.state], 1.0, tuple(s.shock for s in strikes[:1]), owner)
    behaviour = without(behaviour, WITH_REPAIR)
    if behaviour.age and is_memoryless(behaviour.life):
        behaviour = replace(behaviour, age=0.0)
    if not node.strikes:
        return Part(behaviour, 1.0, (), owner)
    by_probability = node.causes[0].declared.split == "probability"
    return Part(behaviour, *_left(1.0, _strikes(node, with_repair)), owner, Mode(), by_probability)


def restored_parts(node: Node, behaviour: Behaviour, owner: Node | None) -> list[Part]:
    """The leaves of a component that is restored. What makes no difference is dropped, so that
    parts which behave alike are equal."""
    tests, is_new = behaviour.proof_tests, is_memoryless(behaviour.life)
    hides = bool(tests) or behaviour.detected is not None
    kinds = bands(behaviour)
    if hides and behaviour.start_failure and DETECTED not in kinds:
        kinds.insert(0, DETECTED)  # a failure to start shows at once
    stops = [test for test in tests if test.duration]
    base: dict[str, Any] = vars(behaviour) | {"test_interval": None, "detected": None}
    base["repair"] = behaviour.repair or INSTANT
    if is_new:
        base["age"] = behaviour.age if behaviour.maintenance else 0.0
    if is_new or not (behaviour.imperfect and behaviour.imperfect.q):
        base["imperfect"] = None
    parts: list[Part] = []
    for number, band in enumerate(kinds, len(kinds) + len(stops) > 1):
        is_hidden = hides and band != DETECTED
        finders = _finders(test for test in tests if is_hidden and test.coverage >= band.high)
        changes: dict[str, Any] = {
            "tests": finders,
            "costs": _costs(behaviour.costs, is_first=not parts),
        }
        if is_hidden:
            changes["start_failure"] = 0.0
        own = type(behaviour)(**base | changes)
        if is_hidden and not (finders or behaviour.maintenance):
            own = without(own, WITH_REPAIR)
        inside = [s for s in _strikes(node, True) if s.band and _is_within(s.band, band)]
        mode = Mode(number, band == DETECTED, is_hidden)
        parts.append(Part(own, *_left(band.share_of(behaviour), inside), owner, mode))
    for number, test in enumerate(stops, len(parts) + 1):
        own = Behaviour(NEVER_FAILS, INSTANT, tests=(replace(test, coverage=1.0),))
        parts.append(Part(own, owner=owner, mode=Mode(number, is_test=True)))
    return parts


def _strikes(node: Node, by_mode: bool) -> list[Strike]:
    return [strike for strike in node.strikes if (strike.band is not None) == by_mode]


def _is_within(inner: tuple[float, float], band: Band) -> bool:
    return band.low <= inner[0] and inner[1] <= band.high


def _left(share: float, strikes: Sequence[Strike]) -> tuple[float, tuple[Cause, ...]]:
    """What the shocks leave of a share of the hazard, and those shocks."""
    left = share - sum(strike.taken for strike in strikes)
    return left if left > 1e-14 * share else 0.0, tuple(strike.shock for strike in strikes)


def _finders(tests: Iterable[ProofTest]) -> tuple[ProofTest, ...]:
    """Without those that always fall on another."""
    beats: list[Beat] = []
    for beat in sorted(Beat.of(test.interval, test.offset) for test in tests):
        if not any(other.includes(beat) for other in beats):
            beats.append(beat)
    return tuple(ProofTest(beat.interval, offset=beat.offset) for beat in beats)


def _costs(costs: Costs | None, is_first: bool) -> Costs | None:
    """The first mode stands for the part in a planned replacement. Tests are counted apart."""
    kept = costs and Costs(costs.failure, costs.planned if is_first else 0.0)
    return None if kept == Costs() else kept
