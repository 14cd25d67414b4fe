"""The estimators that the commands fall back on. Their intervals are at 95%, so the tests count
how many hold the exact figure, and let none miss it by far."""

import dataclasses
import math
import random
import signal

import numpy as np
import pytest

import rbd
from oracles import close, fixed, random_repairable, repairable
from rbd.simulation import budget, figures
from rbd.support.progress import watched
from rbd.system import structure_of

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
MEASURES = ("criticality", "birnbaum", "raw", "rrw")


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "WORK", 3e7)


@pytest.fixture(autouse=True)
def progress_is_a_share():
    def quiet(_, share):
        assert 0 <= share <= 1

    with watched(quiet):
        yield


def first_failure(system, times, risks=(), repair=True):
    return figures.first_failure(structure_of(system), np.array(times), risks, repair)


def availability(system, times):
    return figures.availability(structure_of(system), np.array(times))


def long_run(system):
    return figures.long_run(structure_of(system))


def weak_points(system, time=None, repair=True, most=10):
    return figures.weak_points(structure_of(system), time, repair, most)


def holds(estimate, truth, stretch=1.0):
    """Whether the interval, stretched about its value, has the truth in it."""
    low, high = (np.asarray(end) for end in estimate.interval)
    with np.errstate(invalid="ignore"):
        below, above = (np.nan_to_num(abs(estimate.value - end), posinf=0) for end in (low, high))
    low, high = low - (stretch - 1) * below, high + (stretch - 1) * above
    is_inside = (low <= truth) & (truth <= high)
    return is_inside | np.isclose(low, truth, 1e-9, 1e-13) | np.isclose(high, truth, 1e-9, 1e-13)


def near(estimate, truth):
    return holds(estimate, truth, 2.2).all()


def check_level(pairs):
    pairs = [(estimate, truth) for estimate, truth in pairs if not np.isnan(truth).any()]
    assert np.mean(np.hstack([holds(*pair) for pair in pairs])) > 0.9
    assert [pair for pair in pairs if not near(*pair)] == []


def random_systems(count):
    for seed in range(count):
        rng = random.Random(seed)
        model = random_repairable(rng)
        while len(model.parts) > 4:
            model = random_repairable(rng)
        if seed % 4 == 0 and len(model.parts) < 4:
            for part in model.parts.values():
                part.interval = 4.0 if part.repair else None
        yield model.system()


def test_the_warm_up_waits_for_a_switched_group_to_change_its_duty():
    """The poor unit starts on duty, but in the long run the good one nearly always has it."""
    switch, poor = repairable("switch", 1e-3, 2e-3), repairable("poor", 3e-6, 0.1)
    system = rbd.System(rbd.switched(switch, rbd.standby(poor, repairable("good", 1e-7, 0.1))))
    assert near(long_run(system).unavailability, system.steady_state().unavailability)


def test_first_failures_of_random_models():
    pairs = []
    for system in random_systems(16):
        for repair in (True, False):
            found = first_failure(system, [19, 3], (0.01, 0.5), repair)
            pairs += [
                (found.unreliability, system.unreliability([19, 3], repair=repair)),
                (found.mttf, system.mttf(repair=repair)),
                *((life, system.life(risk, repair=repair)) for risk, life in found.life.items()),
            ]
    check_level(pairs)


def test_availability_of_random_models():
    pairs, times = [], [19, 0, 3, 19]
    for system in random_systems(20):
        found = availability(system, times)
        pairs += [
            (found.availability, system.availability(times)),
            (found.mean_unavailability, system.mean_unavailability(times)),
        ]
    check_level(pairs)


def test_the_long_run_of_random_models():
    pairs = []
    for system in random_systems(24):
        found = long_run(system)
        exact = dataclasses.asdict(system.steady_state())
        pairs += [(getattr(found, name), truth) for name, truth in exact.items()]
    check_level(pairs)


@pytest.mark.parametrize(("time", "repair"), [(19, False), (None, True)])
def test_weak_points_of_random_models(time, repair):
    pairs = []
    for system in random_systems(16):
        exact = system.importance(time, repair=repair)
        for label, found in weak_points(system, time, repair, 3).items():
            assert found["copies"] == exact[label].copies
            pairs += [(found[name], getattr(exact[label], name)) for name in MEASURES]
    check_level(pairs)


def test_weak_points_over_a_time():
    a, b = repairable("a", 0.1, 0.5), repairable("b", 0.02, 1)
    system = rbd.System(rbd.series(rbd.parallel(rbd.copies(a, 2)), b), crews=1)
    found = weak_points(system, 10)
    assert list(found) == ["a[1]", "b"]
    for label, measures in found.items():
        perfect = system.given(working=[label]).mean_unavailability(10)
        failed = system.given(failed=[label]).mean_unavailability(10)
        assert near(measures["birnbaum"], failed - perfect)
        assert near(measures["rrw"], system.mean_unavailability(10) / perfect)


def test_the_screening_finds_a_part_that_only_holds_the_crew():
    hog = rbd.parallel(repairable("hog", 0.01, 0.02), fixed("bypass", 0))
    idle = [rbd.parallel(repairable(f"x{i}", 0.1, 50), fixed(f"y{i}", 0)) for i in range(6)]
    system = rbd.System(rbd.series(*idle, hog, repairable("motor", 0.02, 10)), crews=1)
    assert set(weak_points(system, most=2)) == {"hog", "motor"}


def cycling(life, repair):
    return repair.mttf() / (life.mttf() + repair.mttf())


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (rbd.Normal(mean=100, sd=1), rbd.Constant(value=10)),
        (rbd.Weibull(shape=0.5, scale=50), rbd.Lognormal(mu=1, sigma=1.2)),
        (rbd.Weibull(shape=4, scale=3000, location=1000), rbd.Constant(value=200)),
    ],
)
def test_the_long_run_forgets_that_parts_were_new(life, repair, monkeypatch):
    monkeypatch.setattr(budget, "WORK", 3e8)
    pair = rbd.System(rbd.parallel(rbd.copies(rbd.Component("a", life, repair), 2)))
    found = long_run(pair).unavailability
    assert near(found, cycling(life, repair) ** 2)
    assert found.interval[1] - found.interval[0] <= 0.1 * found.value


def test_parts_that_never_vary_stay_in_step():
    part = rbd.Component("a", rbd.Constant(value=9), rbd.Constant(value=1))
    assert near(long_run(rbd.System(rbd.parallel(rbd.copies(part, 2)))).unavailability, 0.1)


@pytest.mark.parametrize("other", [100, 100.01 + math.pi * 1e-5])
def test_tests_in_step_and_tests_that_drift_apart(other):
    a, b = (
        rbd.Component(name, rbd.Exponential(rate=0.004), test_interval=interval)
        for name, interval in [("a", 100), ("b", other)]
    )
    mean = 1 + math.expm1(-0.4) / 0.4
    in_step = 1 + 2 * math.expm1(-0.4) / 0.4 - math.expm1(-0.8) / 0.8
    found = long_run(rbd.System(rbd.parallel(a, b))).unavailability
    assert near(found, in_step if other == 100 else mean**2)


def test_what_is_not_repaired_has_failed_in_the_long_run():
    lasting = rbd.Component("lasting", rbd.Weibull(shape=3, scale=1e9))
    system = rbd.System(rbd.parallel(lasting, fixed("spare", 0.3), repairable("a", 1, 9)))
    assert near(long_run(system).unavailability, 0.03)
    stuck = rbd.System(rbd.standby(lasting, repairable("a", 1, 9), switch=0.8))
    assert near(long_run(stuck).unavailability, 0.2 + 0.8 * 0.1)


def test_a_warm_reserve_ends_the_outage_of_a_failed_switch():
    lasting = rbd.Component("lasting", rbd.Exponential(rate=1e-3))
    reserve = repairable("a", 0.001, 0.1)
    system = rbd.System(rbd.standby(lasting, reserve, dormancy=0.1, switch=0.5))
    assert near(long_run(system).unavailability, 1 / 101)


def test_a_spare_that_is_used_up_may_leave_the_switch_stuck_for_good():
    spare = rbd.Component("spare", rbd.Exponential(rate=0.01))
    system = rbd.System(rbd.standby(repairable("a", 0.5, 2), spare, switch=0.8))
    assert near(long_run(system).unavailability, system.steady_state().unavailability)


def test_a_shock_ends_the_outage_of_a_failed_switch():
    a, b = (repairable(name, 0.01, 1) for name in "ab")
    spare = rbd.Component("spare", rbd.Exponential(rate=0.1))
    system = rbd.System(
        rbd.standby(rbd.series(a, b), spare, switch=0.5),
        common_causes=[rbd.CommonCause("shock", [a, b], 0.01)],
    )
    assert near(long_run(system).unavailability, system.steady_state().unavailability)


@pytest.mark.parametrize(("in_train", "dormancy"), [(False, 0), (True, 0), (False, 0.02)])
def test_a_reserve_that_is_seldom_called_on(in_train, dormancy, monkeypatch):
    """It is nearly new when it is needed, and not in mid-life as a part on duty is."""
    monkeypatch.setattr(budget, "WORK", 3e8)
    unit = rbd.Component("a", rbd.Erlang(stages=4, rate=0.04), rbd.Exponential(mean=20))
    if in_train:
        unit = rbd.series(unit, fixed("b", 0))
    system = rbd.System(rbd.standby(rbd.copies(unit, 3), dormancy=dormancy))
    assert holds(long_run(system).unavailability, system.steady_state().unavailability, 1.5)


def test_a_cold_train_is_as_its_last_failure_left_it(monkeypatch):
    monkeypatch.setattr(budget, "WORK", 3e8)
    repair = rbd.Exponential(mean=25)
    unit = rbd.Component("a", rbd.Erlang(stages=4, rate=0.04), repair)
    pump = rbd.Component("pump", rbd.Erlang(stages=6, rate=0.06), repair)
    train = rbd.series(pump, repairable("motor", 1e-3, 0.04))
    system = rbd.System(rbd.standby(rbd.copies(unit, 2), train))
    assert holds(long_run(system).unavailability, system.steady_state().unavailability, 1.5)


def test_the_long_run_allows_for_a_rare_long_outage():
    system = rbd.System(rbd.series(repairable("a", 1, 1e4), repairable("b", 1e-10, 1e-7)))
    assert holds(long_run(system).unavailability, system.steady_state().unavailability)


def test_a_very_reliable_model_gets_bounds():
    system = rbd.System(rbd.parallel(rbd.copies(repairable("a", 1e-4, 1), 4)), crews=1)
    life = first_failure(system, [1000], [0.5])
    assert math.isnan(life.mttf.value) and math.isnan(life.life[0.5].value)
    assert 1e6 < life.mttf.interval[0] < system.mttf(repair=True)
    assert 1e6 < life.life[0.5].interval[0] < life.life[0.5].interval[1] == math.inf
    steady = long_run(system)
    assert steady.unavailability.value == 0 < steady.unavailability.interval[1] < 1e-6
    assert math.isnan(steady.mean_up_time.value)
    assert math.isnan(weak_points(system)["a[1]"]["criticality"].value)


def test_a_very_busy_model_has_no_value_beyond_the_budget():
    system = rbd.System(rbd.parallel(rbd.copies(repairable("a", 1, 1e3), 4)))
    times = [10, 1e9]
    found, life = availability(system, times), first_failure(system, times)
    for estimate in (found.unavailability, found.mean_unavailability, life.unreliability):
        assert np.isnan(estimate.value).tolist() == [False, True]
        assert estimate.interval[1][1] > 0.99
    assert math.isnan(weak_points(system, 1e9)["a[1]"]["birnbaum"].value)


def test_a_system_that_may_never_fail():
    wears = rbd.Component("a", rbd.Exponential(rate=1))
    found = first_failure(rbd.System(rbd.parallel(wears, fixed("b", 0.3))), [1], [0.1, 0.5], False)
    assert found.mttf.value == found.life[0.5].value == math.inf
    assert near(found.life[0.1], -math.log(2 / 3))


def test_models_with_no_time():
    system = rbd.System(rbd.standby(fixed("a", 0.2), fixed("b", 0.3), switch=0.9))
    found = first_failure(system, [0], [0.5], False)
    assert (found.mttf, found.life) == (None, {})
    assert near(found.unreliability, 0.2 * (0.1 + 0.9 * 0.3))
    assert near(weak_points(system, 0, False)["b"]["birnbaum"], 0.2 * 0.9)


def test_a_model_of_damage():
    class Cracking(rbd.Law):
        @property
        def axis(self):
            return "damage"

        def _cumulative_hazard(self, t):
            return t / 2

    system = rbd.System(rbd.Component("a", Cracking()))
    found = first_failure(system, [0.5], [0.1, 0.9], False)
    assert found.mttf is None and list(found.life) == [0.1]
    assert near(found.life[0.1], -2 * math.log(0.9))
    assert found.unreliability.value == close([-math.expm1(-0.25)], 0.05)


def test_the_number_of_cores_changes_nothing(monkeypatch):
    system, found = next(random_systems(1)), []
    for cores in (1, 5):
        monkeypatch.setattr(budget, "count_cores", lambda cores=cores: cores)
        found.append(repr((long_run(system), weak_points(system), first_failure(system, [5]))))
    assert found[0] == found[1]


def test_the_limit_and_ctrl_c_stop_a_run_that_is_under_way(monkeypatch):
    system = rbd.System(repairable("a", 1, 1))
    availability(system, [1])
    monkeypatch.setattr(budget, "WORK", 1e18)
    with rbd.limits(seconds=1), pytest.raises(rbd.LimitError, match="simulating the availability"):
        availability(system, [1e12])
    with pytest.raises(KeyboardInterrupt), watched(lambda *_: signal.raise_signal(signal.SIGINT)):
        availability(system, [1e5])
