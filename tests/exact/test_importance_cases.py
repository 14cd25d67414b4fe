import math

import pytest

import rbd
from oracles import close, fixed, repairable


def pair(part, beta):
    cause = rbd.CommonCause("shock", [part], beta)
    return rbd.System(rbd.parallel(rbd.copies(part, 2)), common_causes=[cause])


def test_beside_a_repaired_common_cause():
    importance = pair(repairable("a", 1e-3, 1 / 8), 0.1).importance(repair=True)
    part = importance["a[1]"]
    assert (part.birnbaum, part.criticality, part.rrw) == close(
        (0.00753524, 0.115545, 1.13064), 5e-6
    )
    assert list(importance) == ["shock", "a[1]"]
    own = 0.9e-3 / (0.9e-3 + 1 / 8)
    assert importance["shock"].birnbaum == close(1 - own**2, 1e-8)


def test_beside_a_tested_common_cause():
    system = pair(rbd.Component("a", rbd.Exponential(rate=2e-6), test_interval=8760), 0.05)
    part = system.importance(repair=True)["a"]
    assert (part.birnbaum, part.criticality) == close((0.00827119, 0.172279), 5e-6)
    first, *later = system.importance([4000, 9 * 8760 + 4000, 19 * 8760 + 4000], repair=True)[
        "a"
    ].criticality
    assert later == close([first] * 2, 1e-8)


def test_a_shock_still_strikes_the_last_member_that_can_fail():
    a, b = (repairable(name, 0.1, 0.9) for name in "ab")
    system = rbd.System(rbd.series(a, b), common_causes=[rbd.CommonCause("shock", [a, b], 0.5)])
    assert system.given(working=["a"]).steady_state().unavailability == close(0.1, 1e-8)


def test_each_copy_of_a_system_has_a_cause_of_its_own_to_rank():
    inner = pair(repairable("a", 0.1, 1), 0.2)
    alone = inner.steady_state().unavailability, inner.importance(repair=True)["shock"].birnbaum
    importance = rbd.System(rbd.parallel(rbd.copies(inner, 2))).importance(repair=True)
    (cause,) = (part for name, part in importance.items() if name.endswith("shock"))
    assert (cause.copies, cause.birnbaum) == (2, close(math.prod(alone), 1e-8))


def test_a_failed_part_frees_the_crew():
    """The spare is not needed, but its long repairs keep the pump waiting."""
    pump, spare = repairable("pump", 0.01, 1), repairable("spare", 0.1, 0.1)
    system = rbd.System(rbd.series(pump, rbd.parallel(spare, fixed("pipe", 0))), crews=1)
    total = system.steady_state().unavailability
    assert system.importance(repair=True)["spare"].raw == close(0.01 / 1.01 / total, 1e-8)
    assert total > 0.01


@pytest.mark.parametrize("winter_has_come", [True, False])
def test_a_house_event_is_in_no_cut_set(winter_has_come):
    fan, vent, pipe = fixed("fan", 0.1), fixed("vent", 0.2), fixed("pipe", 0.01)
    state = "failed" if winter_has_come else "working"
    winter = rbd.Component("winter", rbd.Fixed(unreliability=0.5), state=state)
    system = rbd.System(rbd.series(rbd.parallel(fan, winter), rbd.parallel(fan, vent), pipe))
    importance, total = system.importance(), system.unreliability()
    assert importance["vent"].fussell_vesely == close(0 if winter_has_come else 0.02 / total)
    assert importance["fan"].fussell_vesely == close((0.1 if winter_has_come else 0.02) / total)
    assert (set(importance), "winter" in importance) == ({"fan", "vent", "pipe"}, False)
    assert importance["winter"].birnbaum == close(0.99 * 0.08)


def test_a_group_that_has_failed_leaves_its_members_in_no_cut_set():
    a, b, c = (fixed(name, 0.1) for name in "abc")
    importance = rbd.System(rbd.parallel(rbd.series(a, b), c)).given(failed=["a"]).importance()
    assert [importance[name].fussell_vesely for name in "abc"] == [0, 0, 1]


def test_a_copy_in_a_standby_group_of_any_laws():
    law = rbd.Weibull(shape=2, scale=1)
    train = rbd.series(rbd.Component("a", law), rbd.Component("b", law), name="train")
    system = rbd.System(rbd.standby(rbd.copies(train, 2)))
    best, worst = (
        system.given(**{how: ["train[1]/a"]}).unreliability(1) for how in ("working", "failed")
    )
    assert system.importance(1)["a"].birnbaum == close(worst - best, 1e-8)
