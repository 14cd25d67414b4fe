"""Warnings about models that very likely mean something else."""

import warnings

import networkx as nx
import pytest

import rbd
from oracles import fixed, repairable

A, B, C, D, SPARE, POWER = (
    repairable(name, 1, 9) for name in ("a", "b", "c", "d", "spare", "power")
)
START, OTHER = fixed("start", 0.02), fixed("other", 0.1)
TESTED = rbd.Component("a", rbd.Exponential(rate=1), test_interval=1)
UNREPAIRED = rbd.Component("plain", rbd.Exponential(rate=1))


def doubts(block):
    with warnings.catch_warnings(record=True, action="always") as caught:
        rbd.System(block)
    assert all(warning.category is rbd.ModelWarning for warning in caught)
    return [str(warning.message) for warning in caught]


def net(*links, kind=nx.MultiGraph):
    graph = kind()
    for (start, end), block in links:
        graph.add_edge(start, end, block=block)
    return rbd.network(graph, "s", "t")


@pytest.mark.parametrize(
    "block",
    [
        rbd.parallel(A, START),
        rbd.parallel(TESTED, START),
        rbd.k_of_n(2, A, UNREPAIRED, START),
        rbd.load_sharing(A, START),
        rbd.series(C, rbd.standby(A, rbd.k_of_n(3, rbd.copies(rbd.series(START, B), 3)))),
        rbd.parallel(rbd.copies(rbd.series(START, A), 2)),
        rbd.parallel(rbd.series(C, rbd.series(START)), rbd.System(rbd.series(A, UNREPAIRED))),
        rbd.series(rbd.parallel(A, START), rbd.parallel(B, START)),
        net(("st", A), ("sm", START), ("mt", UNREPAIRED)),
        net(("sm", B), ("mt", A), ("mt", START), kind=nx.MultiDiGraph),
    ],
)
def test_a_fixed_part_that_backs_up_a_repaired_one(block):
    (message,) = doubts(block)
    assert "'start' has a fixed probability, and backs up 'a'" in message
    assert "once for life" in message
    assert "switch" in message


@pytest.mark.parametrize(
    "block",
    [
        rbd.series(START, rbd.parallel(A, B)),
        rbd.k_of_n(2, START, A),
        rbd.parallel(START, UNREPAIRED),
        rbd.series(A, rbd.parallel(START, OTHER)),
        rbd.parallel(A, fixed("never", 0), fixed("always", 1)),
        rbd.parallel(A, rbd.Component("held", START.life, state="working")),
        rbd.parallel(rbd.series(START, A), rbd.series(START, B)),
        rbd.series(START, rbd.standby(A, rbd.series(START, B))),
        net(("sm", START), ("mt", A), ("mt", B)),
        net(("sm", START), ("sm", OTHER), ("mt", A), ("mt", B)),
        net(("sm", START), ("mt", A), ("sn", START), ("nt", B)),
        net(("st", A), ("tm", START), ("tm", B)),
        net(("sm", START), ("ms", B), ("mt", A), kind=nx.MultiDiGraph),
    ],
)
def test_a_fixed_part_that_backs_up_nothing_repaired(block):
    assert doubts(block) == []


def two(first, second, duty=(A, B)):
    return rbd.series(
        rbd.standby(duty[0], first, name="left"), rbd.standby(duty[1], second, name="right")
    )


BANK = rbd.parallel(rbd.series(C, POWER), rbd.series(D, POWER), name="spare")


@pytest.mark.parametrize(
    "block",
    [
        two(SPARE, SPARE),
        two(BANK, BANK),
        two(rbd.series(C, SPARE), rbd.series(D, SPARE)),
        two(SPARE, rbd.standby(rbd.series(D, SPARE), C)),
        two(
            rbd.series(SPARE, POWER),
            rbd.series(SPARE, POWER),
            (rbd.series(A, POWER), rbd.series(B, POWER)),
        ),
    ],
)
def test_one_reserve_in_two_groups(block):
    (message,) = doubts(block)
    assert "'spare' is in reserve in standby 'left' and in standby 'right'" in message
    assert "at once" in message
    assert "required" in message


@pytest.mark.parametrize(
    "block",
    [
        two(C, D),
        two(C, D, (A, A)),
        two(*(rbd.series(x, POWER) for x in (C, D)), [rbd.series(x, POWER) for x in (A, B)]),
        rbd.series(POWER, two(rbd.series(C, POWER), rbd.series(D, POWER))),
        rbd.standby(A, rbd.standby(B, rbd.series(C, POWER), rbd.series(D, POWER))),
        rbd.series(rbd.standby(A, SPARE, C, required=2), rbd.standby(B, SPARE, D, required=2)),
        rbd.series(rbd.copies(rbd.standby(A, SPARE), 2)),
    ],
)
def test_reserves_that_are_not_shared(block):
    assert doubts(block) == []


def test_a_large_model_gives_few_warnings():
    messages = doubts(rbd.parallel(A, *(fixed(f"f{i}", 0.1) for i in range(500))))
    assert len(messages) == 11
    assert "there are more" in messages[-1]
