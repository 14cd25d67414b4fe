import math

import pytest

import rbd
from oracles import close, fixed

LAW = rbd.Weibull(shape=2, scale=1)
A, B, C = (rbd.Component(name, LAW) for name in "ABC")
OWN, SHOCK = (-math.expm1(-share * 0.01) for share in (0.9, 0.1))  # at t = 0.1


def struck(block, members):
    return rbd.System(block, common_causes=[rbd.CommonCause("flood", members, beta=0.1)])


def test_a_redundant_pair():
    system = struck(rbd.parallel(A, B), [A, B])
    assert system.unreliability(0.1) == close(SHOCK + (1 - SHOCK) * OWN**2)
    assert list(system.cut_sets()) == [{"flood"}, {"A", "B"}]
    assert system.importance(0.1)["flood"].birnbaum == close(1 - OWN**2)


def test_a_million_copies_stay_folded():
    system = struck(rbd.parallel(rbd.copies(A, 10**6)), ["A"])
    assert system.unreliability(0.1) == close(SHOCK)


def test_copies_that_it_fails_only_in_part_share_it():
    channel = rbd.parallel(A, fixed("backup", 0.3), name="channel")
    system = struck(rbd.parallel(rbd.copies(channel, 3)), ["A"])
    assert system.unreliability(0.1) == close(0.3**3 * (SHOCK + (1 - SHOCK) * OWN**3))
    assert next(system.cut_sets()) == {"flood", *(f"channel[{i}]/backup" for i in (1, 2, 3))}
    assert system.importance(0.1)["backup"].copies == 3


def test_each_copy_of_a_system_has_its_own():
    pair = struck(rbd.parallel(A, B), [A, B])
    two = rbd.System(rbd.parallel(rbd.copies(pair, 2)))
    assert two.unreliability(0.1) == close(pair.unreliability(0.1) ** 2)


def test_a_cold_reserve_is_struck_too():
    law = rbd.Exponential(rate=1)
    first, second, third = (rbd.Component(name, law) for name in "abc")
    assert struck(rbd.standby(first, second), ["a", "b"]).mttf() == close(1.9, 1e-8)
    assert struck(rbd.standby(first, second, third), ["a", "b"]).mttf() == close(2.9, 1e-8)


@pytest.mark.parametrize(
    ("members", "message"),
    [(["A", "D"], "no part 'D'"), (["A"], "at least two"), (["A", "x"], "one life law")],
)
def test_bad_groups(members, message):
    with pytest.raises(rbd.ModelError, match=f"'flood'.*{message}"):
        struck(rbd.parallel(A, B, fixed("x", 0.1)), members)
