import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import rbd
from oracles import close, repairable


def alone(life, repair, **options):
    return rbd.System(rbd.Component("a", life, repair, **options))


@mp.workdps(60)
def test_a_repair_of_fixed_length():
    def up(t):
        spans = (mp.mpf(t - 10 * n) / 1000 for n in range(int(t / 10) + 1))
        return float(sum(x**n * mp.exp(-x) / mp.factorial(n) for n, x in enumerate(spans)))

    system, times = alone(rbd.Exponential(mean=1000), rbd.Constant(value=10)), [5, 10, 17, 25, 1000]
    assert system.unavailability(times) == close([1 - up(t) for t in times], 1e-8)
    assert system.steady_state().mean_down_time == close(10)
    narrow = alone(rbd.Exponential(mean=1000), rbd.Normal(mean=10, sd=1e-4))
    assert narrow.unavailability([5, 17, 1000]) == close([1 - up(t) for t in (5, 17, 1000)], 1e-8)


def test_an_instant_repair_makes_failures_but_no_downtime():
    system = alone(rbd.Weibull(shape=2, scale=1000), rbd.Constant(value=0))
    assert system.expected_failures(3000) == close(3.02174500895, 1e-8)
    assert (system.unavailability(500), system.steady_state().unavailability) == (0, 0)


def test_an_instant_repair_at_a_test_is_no_repair_law():
    def pair(repair):
        part = rbd.Component("a", rbd.Exponential(rate=1e-3), repair, test_interval=100)
        cause = rbd.CommonCause("c", ["a"], 0.1)
        return rbd.System(rbd.parallel(rbd.copies(part, 2)), common_causes=[cause])

    assert pair(rbd.Constant(value=0)).steady_state() == pair(None).steady_state()


def test_a_tested_part_with_a_repair_of_fixed_length():
    system = alone(rbd.Exponential(rate=0.01), rbd.Constant(value=30), test_interval=100)
    # The chance of a finding is the same at each test, in the long run.
    found = -math.expm1(-1) / (1 + math.exp(-0.7) - math.exp(-1))
    time_up = ((1 - found) * -math.expm1(-1) + found * -math.expm1(-0.7)) / 0.01
    assert system.steady_state().availability == close(time_up / 100, 1e-8)
    assert system.steady_state().failure_frequency == close(found / 100, 1e-8)
    late = (1 - found) * math.exp(-0.5) + found * math.exp(-0.2)
    assert system.availability([1e4 + 50, 1e9 + 50]) == close([late] * 2, 1e-8)


@pytest.mark.parametrize(
    ("repair", "transform"),
    [
        (stats.uniform(4, 8), lambda s: (mp.exp(-4 * s) - mp.exp(-12 * s)) / (8 * s)),
        (rbd.Gamma(shape=0.4, scale=20), lambda s: (1 + 20 * s) ** -mp.mpf(0.4)),
    ],
)
@mp.workdps(40)
def test_other_repairs_against_laplace_inversion(repair, transform):
    def down(s):
        life = (1 + 30 * s) ** -mp.mpf(1.5)
        return life * (1 - transform(s)) / (s * (1 - life * transform(s)))

    expected = [float(mp.invertlaplace(down, t, method="dehoog", degree=70)) for t in (3, 70)]
    system = alone(rbd.Gamma(shape=1.5, scale=30), repair)
    assert system.unavailability([3, 70]) == close(expected, 1e-8)


@mp.workdps(60)
def test_the_lull_between_two_bursts_of_failures():
    """Normal times add, so each failure's chance of being under repair has a closed form."""

    def down(t):
        return sum(
            mp.ncdf(t, 1000 * n + 10 * (n - 1), mp.sqrt(900 * n + n - 1))
            - mp.ncdf(t, 1010 * n, mp.sqrt(901 * n))
            for n in range(1, 9)
        )

    system = alone(rbd.Normal(mean=1000, sd=30), rbd.Normal(mean=10, sd=1))
    times = [700, 1000, 1420, 2500, 3030]
    assert system.unavailability(times) == close([float(down(t)) for t in times], 1e-8)


@pytest.mark.parametrize("interval", [0.5, 40, 700])
@pytest.mark.parametrize("age", [0, 150])
def test_tested_parts_agree_with_the_chain_of_their_stages(interval, age):
    """A shape a hair off a whole number takes the renewal route, and changes nothing."""
    renewed, chained = (
        alone(
            rbd.Gamma(shape=shape, scale=100),
            rbd.Gamma(shape=shape - 1, scale=3),
            test_interval=interval,
            age=age,
        )
        for shape in (3 + 1e-12, 3)
    )
    times = np.array([0.1, 40.001, 333.3, 1401, 9000.2, 1e7 + 0.3])
    assert renewed.unavailability(times) == close(chained.unavailability(times), 1e-8)
    assert renewed.expected_failures(1500) == close(chained.expected_failures(1500), 1e-8)
    assert renewed.steady_state().to_dict() == close(chained.steady_state().to_dict(), 1e-8)


def test_any_law_may_stand_beside_the_members_of_a_common_cause():
    def trip(life):
        channel = rbd.series(
            repairable("sensor", 0.01, 0.5), rbd.Component("cable", life, rbd.Exponential(mean=5))
        )
        cause = rbd.CommonCause("dust", ["sensor"], 0.1)
        return rbd.System(rbd.k_of_n(2, rbd.copies(channel, 3)), common_causes=[cause])

    general, whole = trip(rbd.Gamma(shape=2 + 1e-12, scale=50)), trip(rbd.Gamma(shape=2, scale=50))
    chain = whole.markov_chain()
    assert general.unavailability([1, 80]) == close(chain.unavailability([1, 80]), 1e-8)
    assert general.steady_state().to_dict() == close(chain.steady_state().to_dict(), 1e-8)


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (alone(rbd.Constant(value=90), rbd.Constant(value=10)), "never settles"),
        (alone(stats.uniform(9, 1), None, test_interval=4), "multiple of 3 tests"),
    ],
)
def test_parts_that_keep_step_for_ever_have_no_long_run(system, message):
    with pytest.raises(rbd.UnsupportedError, match=message):
        system.steady_state()


def test_a_life_of_fixed_length():
    system = alone(rbd.Constant(value=100), rbd.Exponential(mean=10))
    assert system.unavailability([99, 105]) == close([0, math.exp(-0.5)], 1e-8)
    assert (system.mttf(), system.steady_state().availability) == close((100, 100 / 110), 1e-8)
    with pytest.raises(rbd.UnsupportedError, match="jumps at 100"):
        system.expected_failures(150)


def test_an_aged_part_is_not_settled_while_its_first_life_lasts():
    system = alone(stats.uniform(2500, 5000), None, test_interval=24, age=3500)
    assert system.expected_failures(2000) == close(2000 / 4000, 1e-8)
    assert system.unavailability(2000) == close(8 / 4000, 1e-8)


def test_laws_whose_upper_tail_is_one_less_the_lower():
    repair = stats.triang(0.3, 2, 10)
    system = alone(rbd.Exponential(mean=1e4), repair)
    assert system.unavailability(500) == close(repair.mean() / (1e4 + repair.mean()), 1e-8)
    life = stats.triang(0.5, 2500, 5000)
    hidden = alone(life, None, test_interval=730).unavailability(4000)
    assert hidden == close(life.cdf(4000) - life.cdf(3650), 1e-8)


@pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
@pytest.mark.parametrize(
    ("life", "repair", "interval", "t"),
    [
        (rbd.Weibull(shape=3, scale=1000), stats.triang(0.3, 166.7, 500), 168, 1300),
        (stats.fisk(3, scale=1000), None, 730.5, 2000),
        (stats.uniform(500, 1000), rbd.Lognormal(mu=7.6, sigma=0.8), 730.5, 2337),
        (rbd.Weibull(shape=0.8, scale=5000, location=1250), rbd.Normal(mean=24, sd=8), 24, 38565),
    ],
)
def test_tested_parts_with_rough_laws(life, repair, interval, t):
    system = alone(life, repair, test_interval=interval)
    simulated = system.simulate(t, runs=200_000, seed=1, confidence=0.9999)
    low, high = simulated.unavailability.interval
    assert low < system.unavailability(t) < high
