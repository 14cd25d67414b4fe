"""Replacement of a system that is not new."""

import math

import mpmath
import pytest
from scipy import stats

import rbd
from oracles import close

WEAR = rbd.Weibull(shape=2.5, scale=1000)
ROPE = rbd.System(rbd.Component("rope", WEAR))
PAIR = rbd.System(rbd.parallel(rbd.copies(rbd.Component("pump", WEAR), 2)))


def survival(t, age=0):
    return mpmath.exp((mpmath.mpf(age) / 1000) ** 2.5 - ((mpmath.mpf(age) + t) / 1000) ** 2.5)


def either(first, second):
    return lambda t: 1 - (1 - survival(t, first)) * (1 - survival(t, second))


def least(function, grid):
    """The best point of a grid, refined to where the derivative is zero."""
    start = min(grid, key=function)
    return mpmath.findroot(
        lambda t: mpmath.diff(function, t, h=1e-3), (start, start + 1), tol=1e-20
    )


def mean_cycle(works, t):
    return 5 - 4 * works(t), mpmath.quad(works, [0, t], maxdegree=4)


@pytest.fixture(scope="module")
def new_pair():
    def rate(t):
        cost, length = mean_cycle(either(0, 0), t)
        return cost / length

    age = least(rate, range(100, 1500, 100))
    return float(age), float(rate(age))


@pytest.mark.parametrize(
    "system", [ROPE.given(age=400), rbd.System(rbd.Component("rope", WEAR, age=400))]
)
def test_later_parts_are_new(system):
    best = rbd.optimal_replacement(system, 1, 5)
    assert (best.age, best.due_in) == (close(493.047, 1e-6), close(best.age - 400, 1e-8))
    assert best.run_to_failure_cost_rate == close(5 / (1000 * math.gamma(1.4)), 1e-8)
    assert "due from now in" in str(best)


def test_a_new_system_has_no_time_from_now():
    best = rbd.optimal_replacement(ROPE, 1, 5)
    assert best.due_in is None
    assert "from now" not in str(best)
    assert rbd.Replacement(1, 2, 3).due_in is None


@pytest.mark.parametrize(
    ("known", "due_in"),
    [({"age": 600}, 0), ({"failed": ["rope"]}, 0), ({"working": ["rope"]}, math.inf)],
)
def test_overdue_failed_and_held_working(known, due_in):
    best = rbd.optimal_replacement(ROPE.given(**known), 1, 5)
    assert (best.age, best.due_in) == (close(493.047, 1e-6), due_in)


@pytest.mark.parametrize(
    ("known", "works"),
    [
        ({"ages": {"pump[1]": 700, "pump[2]": 100}}, either(700, 100)),
        ({"age": 400}, either(400, 400)),
        ({"failed": ["pump[1]"], "age": 50}, lambda t: survival(t, 50)),
    ],
)
def test_the_time_from_now_against_direct_minimisation(new_pair, known, works):
    def net_cost(t):
        cost, length = mean_cycle(works, t)
        return cost - new_pair[1] * length

    best = rbd.optimal_replacement(PAIR.given(**known), 1, 5)
    assert (best.age, best.cost_rate) == close(new_pair, 1e-7)
    assert best.due_in == close(float(least(net_cost, range(50, 1000, 100))), 1e-7)


def test_a_part_that_has_outlived_its_hazard_is_kept():
    system = rbd.System(rbd.Component("seal", rbd.Lognormal(mu=0, sigma=0.5)))
    best = rbd.optimal_replacement(system.given(age=0.1), 1, 5)
    assert best.due_in == close(best.age - 0.1, 1e-8)
    assert rbd.optimal_replacement(system.given(age=100), 1, 5).due_in == math.inf


def test_a_guaranteed_life_is_used_up():
    system = rbd.System(rbd.Component("a", stats.uniform(10, 1), age=4))
    assert rbd.optimal_replacement(system, 1, 50).due_in == close(6, 1e-9)


def test_a_lost_spare_calls_for_replacement_only_if_failure_is_dear():
    pumps = rbd.parallel(rbd.copies(rbd.Component("pump", rbd.Exponential(rate=1)), 2))
    # New pairs cost 2.4 / 1.5 per unit of time, and waiting on one pump costs only 1.4.
    lame = rbd.System(pumps).given(failed=["pump[1]"])
    assert rbd.optimal_replacement(lame, 1, 2.4).due_in == math.inf
    assert rbd.optimal_replacement(lame, 1, 20).due_in == 0
