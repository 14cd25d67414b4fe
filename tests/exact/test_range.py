"""A quantile is right or refused, however far below a numerical method's range it lies."""

import math

import mpmath
import pytest

import rbd
from oracles import close
from rbd.markov import transient

GAMMA = rbd.Gamma(shape=1.5, scale=1000)


def cold(law, count, **options):
    return rbd.standby(rbd.copies(rbd.Component("unit", law), count), **options)


def gamma_quantile(shape, scale, level):
    """Far in the left tail, where the first term of the series is all."""
    return float(scale * (mpmath.mpf(level) * mpmath.gamma(shape + 1)) ** (1 / mpmath.mpf(shape)))


@pytest.mark.parametrize("level", [1e-60, 1e-200, 1e-249])
def test_a_quantile_within_the_range_is_right(level):
    assert rbd.System(cold(GAMMA, 3)).life(level) == close(gamma_quantile(4.5, 1000, level), 1e-8)


@pytest.mark.parametrize(
    "block",
    [
        cold(GAMMA, 3),
        rbd.load_sharing(rbd.copies(rbd.Component("unit", GAMMA), 3)),
        rbd.series(cold(GAMMA, 3), rbd.Component("shaft", rbd.Weibull(shape=8, scale=1000))),
        rbd.parallel(cold(GAMMA, 3), rbd.Component("luck", rbd.Fixed(unreliability=1e-10))),
    ],
)
def test_a_quantile_below_the_range_is_refused(block):
    system = rbd.System(block)
    with pytest.raises(rbd.ConvergenceError, match="1e-300 is out of reach"):
        system.life([0.1, 1e-300])
    assert system.life(0.0) == 0


@pytest.mark.parametrize(
    "module",
    [
        cold(GAMMA, 3),
        cold(GAMMA, 3, switch=0.9),
        cold(rbd.Weibull(shape=0.8, scale=1000), 3),
        cold(rbd.Exponential(mean=1000), 3),
        rbd.load_sharing(rbd.copies(rbd.Component("unit", GAMMA), 2), exponent=2),
    ],
)
def test_a_closed_form_decides_where_the_module_cannot_matter(module):
    system = rbd.System(rbd.series(module, rbd.Component("fuse", rbd.Exponential(mean=1000))))
    assert system.life(1e-300) == close(1e-297, 1e-8)


def test_a_module_within_its_range_takes_the_system_below_it():
    pair = rbd.System(rbd.parallel(rbd.copies(cold(GAMMA, 3), 2)))
    assert pair.life(1e-300) == close(gamma_quantile(4.5, 1000, 1e-150), 1e-8)


def test_a_guaranteed_life_fixes_the_quantile():
    system = rbd.System(cold(rbd.Weibull(shape=1.5, scale=1000, location=50), 3))
    assert system.life(1e-300) == close(150, 1e-8)


def test_a_power_law_holds_before_the_table_starts():
    system = rbd.System(cold(rbd.Gamma(shape=0.6, scale=1000), 2))
    assert system.life(1e-200) == close(gamma_quantile(1.2, 1000, 1e-200), 1e-8)


def test_a_wide_lognormal_is_not_taken_for_a_power_law():
    with pytest.raises(rbd.ConvergenceError, match="out of reach"):
        rbd.System(cold(rbd.Lognormal(mu=0, sigma=10), 2)).life(1e-200)


def test_a_short_transient_of_a_chain_reaches_as_far_as_a_closed_form():
    system = rbd.System(cold(rbd.Exponential(mean=1000), 3))
    assert system.life(1e-300) == close(gamma_quantile(3, 1000, 1e-300), 1e-8)
    with pytest.raises(rbd.ConvergenceError, match="out of reach"):
        system.life(1e-320)


def test_a_krylov_transient_has_a_shorter_range(monkeypatch):
    monkeypatch.setattr(transient, "MOST_STATES", 1)
    part = rbd.Component("part", rbd.Exponential(rate=1e-30), rbd.Exponential(rate=1.0))
    system = rbd.System(rbd.parallel(rbd.copies(part, 6)))
    with pytest.raises(rbd.ConvergenceError):
        system.life(1e-170, repair=True)


def test_the_mean_needs_no_quantile_below_the_range():
    system = rbd.System(rbd.series(cold(GAMMA, 3), rbd.Component("p", rbd.Exponential(rate=1e-3))))
    assert system.mttf() == close(1000 * (1 - math.pow(2, -4.5)), 1e-8)
