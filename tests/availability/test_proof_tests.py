import math

import mpmath as mp
import numpy as np
import pytest

import rbd
from oracles import close

RATE, YEAR = 2e-6, 8760.0


def hidden(name, interval=YEAR, repair=None, life=None):
    return rbd.Component(name, life or rbd.Exponential(rate=RATE), repair, test_interval=interval)


def mean_over(function, *points):
    return float(mp.quad(function, points) / points[-1])


def fails(t, rate=RATE):
    return -mp.expm1(-rate * t)


def test_one_channel():
    system = rbd.System(hidden("a"))
    assert system.unavailability([100, YEAR, 7 * YEAR + 100]) == close([fails(100), 0, fails(100)])
    average = mean_over(fails, 0, YEAR)
    assert system.mean_unavailability([YEAR, 20 * YEAR]) == close([average] * 2, 1e-8)
    assert system.steady_state().unavailability == close(average, 1e-8)
    assert system.steady_state().failure_frequency == close(fails(YEAR) / YEAR, 1e-8)


def test_the_mean_of_a_pair_is_not_the_product_of_means():
    system = rbd.System(rbd.parallel(hidden("a"), hidden("b", YEAR / 2)))
    expected = mean_over(lambda t: fails(t) * fails(t % (YEAR / 2)), 0, YEAR / 2, YEAR)
    assert system.steady_state().unavailability == close(expected, 1e-8)
    assert system.importance(repair=True)["b"].birnbaum == close(mean_over(fails, 0, YEAR), 1e-8)


def test_a_pair_with_a_common_cause():
    cause = rbd.CommonCause("ccf", ["a"], beta=0.05)
    system = rbd.System(rbd.parallel(rbd.copies(hidden("a"), 2)), common_causes=[cause])

    def down(t):
        return 1 - (1 - fails(t, 0.05 * RATE)) * (1 - fails(t, 0.95 * RATE) ** 2)

    average = mean_over(down, 0, YEAR)
    assert system.mean_unavailability(3 * YEAR) == close(average, 1e-8)
    assert system.steady_state().unavailability == close(average, 1e-8)
    assert system.reliability(50 * YEAR, repair=True) == close(float((1 - down(YEAR)) ** 50), 1e-8)
    assert system.mttf(repair=True) == close(float(YEAR * (1 - average) / down(YEAR)), 1e-8)


def test_a_reserve_that_fails_unseen():
    system = rbd.System(rbd.standby(hidden("duty"), hidden("reserve"), dormancy=0.5))

    def down(t):
        return 1 - 3 * mp.exp(-RATE * t) + 2 * mp.exp(-1.5 * RATE * t)

    assert system.steady_state().unavailability == close(mean_over(down, 0, YEAR), 1e-8)


def test_a_repair_follows_the_test():
    system = rbd.System(hidden("a", 10, rbd.Exponential(rate=0.5), rbd.Exponential(rate=0.1)))
    found = 1 - math.exp(-1)
    up = (1 - found) * math.exp(-0.3) + found * 0.5 / 0.4 * (math.exp(-0.3) - math.exp(-1.5))
    assert system.availability(13) == close(up, 1e-8)


@pytest.mark.parametrize("repair", [None, 2.0])
def test_any_law_agrees_with_the_chain_of_its_stages(repair):
    """A shape a hair off a whole number takes the renewal route, and changes nothing."""
    systems = [
        rbd.System(
            hidden(
                "a",
                10,
                repair and rbd.Gamma(shape=shape, scale=repair),
                rbd.Gamma(shape=shape, scale=15),
            )
        )
        for shape in (2 + 1e-12, 2)
    ]
    renewed, chained = systems
    times = np.array([1e-3, 9.9, 10.5, 47, 333])
    assert renewed.unavailability(times) == close(chained.unavailability(times), 1e-8)
    assert renewed.expected_failures(47) == close(chained.expected_failures(47), 1e-8)
    assert renewed.steady_state().to_dict() == close(chained.steady_state().to_dict(), 1e-8)


def test_tests_do_not_fit_in_a_chain_of_rates():
    with pytest.raises(rbd.UnsupportedError, match="'a' is tested"):
        rbd.System(hidden("a")).markov_chain()
