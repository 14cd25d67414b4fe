import math

import numpy as np
import pytest
from scipy import integrate

import rbd
from oracles import close

NODES, WEIGHTS = np.polynomial.legendre.leggauss(5)


def hidden(name, rate, interval, repair=None):
    return rbd.Component(name, rbd.Exponential(rate=rate), repair, test_interval=interval)


def every_gap(steps, unit, end=None):
    """Gauss points between all tests of these whole numbers of units, and their weights."""
    end = end or math.lcm(*steps)
    tests = np.unique(np.concatenate([np.arange(0, end, step) for step in steps] + [[end]]))
    half = np.diff(tests)[:, None] * unit / 2
    offsets = half * (1 + NODES)
    return [(tests[:-1, None] % step) * unit + offsets for step in steps], half * WEIGHTS, tests


@pytest.mark.parametrize(
    ("steps", "unit", "rate"),
    [
        ((336, 1461, 8760), 0.5, 1e-5),
        ((192, 833, 30_000), 1e-4, 0.02),
        ((1001, 770, 910), 1, 1e-4),
        ((24, 730, 87_600), 1, 1e-6),
    ],
)
def test_the_long_run_against_every_gap_of_the_whole_period(steps, unit, rate):
    """Two channels, each with a part of each interval, and two of three more."""
    parts = [hidden(str(step), rate, step * unit) for step in steps]
    voted = rbd.k_of_n(2, *(hidden(f"v{step}", rate, step * unit) for step in steps))
    system = rbd.System(rbd.series(rbd.parallel(rbd.copies(rbd.series(*parts), 2)), voted))
    since, weights, _ = every_gap(steps, unit)
    a, b, c = (-np.expm1(-rate * time) for time in since)
    channel = -np.expm1(-rate * sum(since))
    vote = a * b + a * c + b * c - 2 * a * b * c

    def mean(values):
        return (values * weights).sum() / weights.sum()

    down = mean(channel**2 + vote - channel**2 * vote)
    assert system.steady_state().unavailability == close(down, 1e-8)
    decides = (1 - channel**2) * (b + c - 2 * b * c)
    part = system.importance(repair=True)[f"v{steps[0]}"]
    assert part.birnbaum == close(mean(decides), 1e-8)
    assert part.criticality == close(mean(decides * a) / down, 1e-8)


@pytest.mark.parametrize("repair", [rbd.Exponential(mean=8), rbd.Lognormal(mu=2, sigma=0.5)])
def test_intervals_with_no_common_measure_are_independent(repair):
    parts = [hidden(str(k), 1e-4, 200 * math.sqrt(k), repair) for k in (1, 2, 3, 5)]
    alone = [rbd.System(part).steady_state() for part in parts]
    steady = rbd.System(rbd.parallel(*parts)).steady_state()
    assert steady.unavailability == close(math.prod(s.unavailability for s in alone), 1e-8)
    assert 1 / steady.mean_down_time == close(sum(1 / s.mean_down_time for s in alone), 1e-8)


def test_the_long_run_with_repair_is_the_mean_over_a_late_period():
    steps, repair = (21, 55, 130), rbd.Constant(value=2.5)
    system = rbd.System(rbd.k_of_n(2, *(hidden(str(s), 1e-3, s, repair) for s in steps)))
    period = math.lcm(*steps)
    first, second = system.expected_downtime([period, 2 * period])
    assert system.steady_state().unavailability == close((second - first) / period, 1e-8)


@pytest.mark.parametrize(("steps", "rate"), [((24, 730), 2e-5), ((336, 1461, 8760), 1e-5)])
@pytest.mark.parametrize("wear", [None, rbd.Weibull(shape=1.5, scale=4e5)])
def test_the_mttf_of_tested_pairs_in_series(steps, rate, wear):
    """Each test renews a pair that works, so its reliability is a power times a remainder."""
    pairs = [rbd.parallel(rbd.copies(hidden(str(step), rate, step), 2)) for step in steps]
    system = rbd.System(rbd.series(*pairs, *([rbd.Component("rope", wear)] if wear else [])))
    end = int(30 / (rate**2 * sum(steps))) if not wear else 4_000_000
    coarse = steps if wear or min(steps) > 24 else steps[1:]
    _, weights, tests = every_gap(coarse, 1, end)
    t = tests[:-1, None] + np.diff(tests)[:, None] * (1 + NODES) / 2
    logs = sum(
        t // step * np.log1p(-(math.expm1(-rate * step) ** 2))
        + np.log1p(-(np.expm1(-rate * (t % step)) ** 2))
        for step in steps
    )
    logs -= wear.cumulative_hazard(t) if wear else 0
    assert system.mttf(repair=True) == close((np.exp(logs) * weights).sum(), 1e-8)


def test_one_chain_whose_intervals_never_line_up_has_figures_at_any_time():
    first, second = 10.0, 10 * math.sqrt(2)
    parts = [hidden("a", 0.01, first), hidden("b", 0.02, second)]
    dependent = rbd.System(rbd.standby(*parts, dormancy=1 - 1e-13))

    def down(t):
        return np.expm1(-0.01 * (t % first)) * np.expm1(-0.02 * (t % second))

    assert dependent.unavailability([7, 33.3, 1234.5]) == close(
        down(np.array([7, 33.3, 1234.5])), 1e-8
    )
    points = sorted([10, 20, 30, second, 2 * second])
    assert dependent.expected_downtime(35) == close(
        integrate.quad(down, 0, 35, points=points)[0], 1e-8
    )
    with pytest.raises(rbd.LimitError, match=r"10, 14.1421 of standby.* do not repeat"):
        dependent.steady_state()


def test_a_chain_with_tests_may_have_thousands_of_states():
    """With a crew too few, but repairs so quick that it hardly matters."""
    parts = [
        hidden(str(i), 0.01 + i / 1000, 10 + 10 * (i % 2), rbd.Exponential(rate=2))
        for i in range(7)
    ]
    shared = rbd.System(rbd.k_of_n(5, *parts), crews=6, queue="priority")
    free = rbd.System(rbd.k_of_n(5, *parts))
    assert "2,187 states" in str(shared.explain())
    assert shared.steady_state().unavailability == close(free.steady_state().unavailability, 1e-7)
    assert shared.mean_unavailability(95) == close(free.mean_unavailability(95), 1e-7)


def test_the_sensitivity_to_an_interval_that_is_in_step_with_another():
    """Out of step the two are independent, so the mean is the product of their means."""
    system = rbd.System(rbd.parallel(hidden("a", 1e-7, 100), hidden("b", 1e-7, 100)))
    with pytest.warns(rbd.ModelWarning, match=r"jumps by -8.3\de-12 when a.test_interval"):
        found = rbd.sensitivity(
            system, lambda s: s.steady_state().unavailability, ["a.test_interval", "a.life.rate"]
        )
    assert found.elasticities == close({"a.life.rate": 1, "a.test_interval": 0.75}, 1e-4)


def test_the_sensitivity_of_a_figure_that_is_taken_at_a_test():
    life, repair = rbd.Exponential(mean=5e4), rbd.Exponential(mean=8)
    system = rbd.System(rbd.Component("a", life, repair, test_interval=168))
    with pytest.warns(rbd.ModelWarning, match="corner"):
        rbd.sensitivity(system, lambda s: s.unavailability(1680), "a.test_interval")


def test_the_long_run_of_a_large_chain_with_a_slow_part():
    def system(*others):
        parts = [
            rbd.Component(
                f"p{i}", rbd.Exponential(mean=1e5 * i), rbd.Exponential(mean=8), test_interval=168
            )
            for i in range(1, 7)
        ]
        return rbd.System(rbd.k_of_n(6, *parts, *others), crews=5, queue="priority")

    # In the long run the part that is never repaired has failed, and the rest are in series.
    lost = rbd.Component("lost", rbd.Exponential(mean=1e6))
    expected = system().steady_state().unavailability
    assert system(lost).steady_state().unavailability == pytest.approx(expected, rel=1e-8)
