"""Values from closed forms, enumeration and chains built by hand, in high precision."""

import math

import pytest

import rbd
from oracles import close
from rbd import Component, Exponential, ProofTest, System
from rbd_library import ropes

YEAR, INSTANT = 8760, rbd.Constant(value=0)


def channel():
    life, repair = Exponential(rate=5e-6), Exponential(mean=8)
    return Component("channel", life, repair, detected=0.6, test_interval=YEAR)


def test_one_channel_with_diagnostics():
    safety = System(channel()).safety()
    assert (safety.pfd, safety.pfh, safety.pfh_all) == close(
        (0.00874844012904, 1.98250311974e-6, 4.95625779935e-6), 1e-9
    )
    assert (safety.pfd_sil, safety.pfh_sil) == (2, 1)
    assert "probability requirement" in str(safety)


def test_two_channels_with_a_common_cause():
    """The reference has each cause as a block in series, which is within 0.5%."""
    cause = rbd.CommonCause("dust", ["channel"], beta=0.02, detected_beta=0.01)
    safety = System(rbd.parallel(rbd.copies(channel(), 2)), common_causes=[cause]).safety()
    assert (safety.pfd, safety.pfh, safety.pfh_all) == close(
        (0.000273254, 7.32119e-8, 1.53546e-7), 5e-3
    )


def test_a_partial_test():
    tests = [ProofTest(YEAR, coverage=0.9), ProofTest(10 * YEAR)]
    valve = Component("valve", Exponential(rate=5e-6), tests=tests)
    assert System(valve).safety().pfd == close(0.0406035900599, 1e-9)


@pytest.mark.parametrize(("offset", "pfd"), [(0, 0.000100983280987), (4380, 6.32801246389e-5)])
def test_tests_together_and_apart(offset, pfd):
    life = Exponential(rate=2e-6)
    a = Component("a", life, tests=[ProofTest(YEAR)])
    b = Component("b", life, tests=[ProofTest(YEAR, offset=offset)])
    assert System(rbd.parallel(a, b)).safety().pfd == close(pfd, 1e-9)
    copied = Component("a", life, tests=[ProofTest(YEAR, staggered=bool(offset))])
    assert System(rbd.parallel(rbd.copies(copied, 2))).safety().pfd == close(pfd, 1e-9)


@pytest.mark.parametrize(
    ("options", "start_failure", "expected"),
    [
        ({"returns": True, "switch": 0.98}, 0, close(9.956555335e-6, 1e-9)),
        ({"switch": 0.98}, 0, close(9.859e-5, 1e-4)),
        ({"returns": True}, 0.02, close(9.2973561939e-6, 1e-9)),
    ],
)
def test_mains_and_a_generator(options, start_failure, expected):
    mains = Component("mains", Exponential(mean=4380), Exponential(mean=2))
    generator = Component(
        "generator", Exponential(mean=1000), Exponential(mean=24), start_failure=start_failure
    )
    supply = System(rbd.standby(mains, generator, **options))
    assert supply.steady_state().unavailability == expected


def test_a_spare_that_one_place_claims():
    a, b, spare = (Component(name, Exponential(rate=1)) for name in ("a", "b", "spare"))
    system = System(rbd.series(*(rbd.standby(x, spare, exclusive=True) for x in (a, b))))
    assert system.unreliability(1) == close(1 - 3 / math.e**2, 1e-9)
    assert system.mttf() == close(1, 1e-9)


def test_a_rope_that_is_replaced_whole():
    wires = ropes.kolowrocki(rbd.Weibull(shape=2, scale=20_000))
    hoist = System(Component("rope", wires, Exponential(mean=24)))
    assert hoist.mttf() == close(22836.6349248, 1e-9)
    assert hoist.steady_state().unavailability == close(0.00104983960765, 1e-9)


@pytest.mark.parametrize(("q", "failures"), [(0, 3.02174500895), (0.5, 5.71159845803), (1, 9)])
def test_imperfect_repair(q, failures):
    wear, kijima = rbd.Weibull(shape=2, scale=1000), rbd.Kijima(kind=1, q=q)
    system = System(Component("pump", wear, INSTANT, imperfect=kijima))
    low, high = system.simulate(3000, runs=100_000, seed=1, confidence=0.9999).failures.interval
    assert low < failures < high < 1.02 * low
    if q:
        with pytest.raises(rbd.UnsupportedError, match="imperfect of component 'pump'"):
            system.expected_failures(3000)
    else:
        assert system.expected_failures(3000) == close(failures, 1e-8)


def replaced_by_age():
    return Component(
        "pump",
        rbd.Weibull(shape=2.5, scale=1000),
        Exponential(mean=48),
        maintenance=rbd.AgeReplacement(age=500, duration=Exponential(mean=8)),
        costs=rbd.Costs(failure=5000, planned=1000),
    )


def test_age_replacement():
    alone = System(replaced_by_age())
    assert alone.steady_state().unavailability == close(0.0295249679744, 1e-9)
    assert alone.cost_rate() == close(3.36026292157, 1e-9)
    pipe = Component("pipe", Exponential(rate=1e-4), Exponential(rate=0.1))
    station = System(
        rbd.series(rbd.parallel(rbd.copies(replaced_by_age(), 2)), pipe), downtime_cost=200
    )
    assert station.steady_state().unavailability == close(0.00186985388001, 1e-9)
    assert station.cost_rate() == close(7.09449661914, 1e-9)


def replaced_in_blocks(repair=INSTANT, life=None):
    return Component(
        "lamp",
        life or rbd.Erlang(stages=2, rate=0.002),
        repair,
        maintenance=rbd.BlockReplacement(interval=500),
        costs=rbd.Costs(failure=10_000, planned=1000),
    )


def test_block_replacement():
    assert System(replaced_in_blocks()).cost_rate() == close(7.67667641618, 1e-9)
    by_renewal = replaced_in_blocks(life=rbd.Gamma(shape=2 + 1e-12, scale=500))
    assert System(by_renewal).cost_rate() == close(7.67667641618, 1e-8)
    best = rbd.best_maintenance(System(replaced_in_blocks()), "lamp")
    assert best.value == close(344.105335516, 1e-5)


def test_parts_on_one_calendar_are_not_down_independently():
    lamp = replaced_in_blocks(Exponential(mean=50))
    one = System(lamp).steady_state().unavailability
    assert one == close(0.0276850311634, 1e-9)
    pair = System(rbd.parallel(rbd.copies(lamp, 2)))
    both = pair.steady_state().unavailability
    low, high = pair.simulate(1e5, runs=20_000, seed=1).mean_unavailability.interval
    assert 1.05 * one**2 < 0.99 * low < both < 1.01 * high


def test_a_stock_under_a_steady_demand():
    service = rbd.stock_service(rbd.Stock("store", count=5, lead_time=2000), demand_rate=1e-3)
    assert (service.nobody_waits, service.fill_rate) == close(
        (0.983436391519, 0.947346982656), 1e-10
    )


@pytest.mark.parametrize(("count", "down"), [(0, 0.305555555556), (1, 0.0574506283662)])
def test_places_that_wait_for_spares(count, down):
    store = rbd.Stock("store", count=count, lead_time=Exponential(mean=2000))
    place = Component("place", Exponential(rate=1e-4), INSTANT, spares=store)
    system = System(rbd.series(rbd.copies(place, 2)))
    assert system.steady_state().unavailability == close(down, 1e-9)
    assert system.stock_service()["store"].nobody_waits == close(1 - down, 1e-9)


@pytest.mark.parametrize("as_copies", [True, False])
@pytest.mark.parametrize(
    ("factors", "by_hazard", "by_probability"),
    [
        ({"mgl": [0.1, 0.3]}, 0.0340767356948, 0.0332693836752),
        ({"alpha": [0.95, 0.04, 0.01]}, 0.034545069338, 0.0337040765673),
        ({"alpha": [0.95, 0.04, 0.01], "staggered": True}, 0.0299651720087, 0.0295331370472),
    ],
)
def test_common_causes_of_several_sizes(factors, by_hazard, by_probability, as_copies):
    parts = [Component(name, Exponential(rate=0.1)) for name in ("a" if as_copies else "abc")]
    vote = rbd.k_of_n(2, *([rbd.copies(parts[0], 3)] if as_copies else parts))
    for split, expected in {"hazard": by_hazard, "probability": by_probability}.items():
        cause = rbd.CommonCause("dust", parts, split=split, **factors)
        assert System(vote, common_causes=[cause]).unreliability(1) == close(expected, 1e-10)
