import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import rbd
from oracles import close, fixed

RAYLEIGH = rbd.Weibull(shape=2, scale=1)


class Disguised(rbd.Law):
    """An Erlang law that rbd cannot recognise, so that convolution meets the chain's answer."""

    stages: int
    rate: float

    def _reliability(self, t):
        return special.gammaincc(self.stages, self.rate * t)

    def _unreliability(self, t):
        return special.gammainc(self.stages, self.rate * t)

    def _density(self, t):
        return rbd.Erlang(stages=self.stages, rate=self.rate).density(t)


def units(*laws):
    return [rbd.Component(f"u{i}", law) for i, law in enumerate(laws)]


def test_exponential_cases():
    one = rbd.Component("a", rbd.Exponential(rate=1))
    three = rbd.System(rbd.standby(rbd.copies(one, 3)))
    assert three.mttf() == close(3)
    assert three.unreliability(1e-30) == close(1e-90 / 6, 1e-8)
    assert three.reliability(600) == close(math.exp(-600) * (601 + 180000), 1e-8)
    assert three.hazard(1e4) == close(5e7 / (10001 + 5e7), 1e-8)
    assert three.cumulative_hazard(1e4) == close(1e4 - math.log(10001 + 5e7), 1e-8)
    pair = units(*[rbd.Exponential(rate=0.0005)] * 2)
    assert rbd.System(rbd.standby(*pair)).reliability(730) == close(0.947578, 1e-6)
    assert rbd.System(rbd.standby(*pair, switch=0.95)).reliability(730) == close(0.934909, 1e-6)
    warm = rbd.standby(*units(*[rbd.Exponential(rate=0.5)] * 3), required=2, dormancy=0.3)
    assert rbd.System(warm).mttf() == close(43 / 23)
    assert rbd.System(rbd.load_sharing(rbd.copies(one, 7), exponent=2)).mttf() == close(4 / 7)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e12])
def test_three_cold_weibulls(scale):
    system = rbd.System(rbd.standby(*units(*[rbd.Weibull(shape=2, scale=scale)] * 3)))
    assert system.unreliability(0.05 * scale) == close(1.7347166417e-10, 1e-9)
    assert system.unreliability(1e-20 * scale) == close(1e-120 / 90, 1e-8)
    assert system.mttf() == close(2.6586807764 * scale, 1e-9)


@pytest.mark.parametrize("shape", [0.1, 0.5, 2.5, 300.5])
def test_gamma_lives_add(shape):
    system = rbd.System(rbd.standby(*units(*[rbd.Gamma(shape=shape, scale=2)] * 3)))
    total = stats.gamma(3 * shape, scale=2)
    early, late = total.ppf([1e-40, 1e-9, 0.3]), total.isf([1e-3, 1e-30, 1e-200])
    assert system.unreliability(early) == close(total.cdf(early), 1e-8)
    assert system.reliability(late) == close(total.sf(late), 1e-8)
    assert system.hazard(late) == close(total.pdf(late) / total.sf(late), 1e-8)


@pytest.mark.parametrize(
    "laws",
    [
        [rbd.Weibull(shape=1.5, scale=10, location=30), rbd.Weibull(shape=3, scale=5, location=2)],
        [rbd.Lognormal(mu=0, sigma=2), rbd.Weibull(shape=0.6, scale=1e-3)],
        [rbd.Normal(mean=1e4, sd=1), rbd.Normal(mean=50, sd=2), rbd.Exponential(rate=3)],
        [stats.uniform(1, 2), stats.uniform(0, 1), stats.triang(0.3)],
        [rbd.Weibull(shape=0.4, scale=10, location=3)] * 2,
        [stats.pareto(1.05), rbd.Lognormal(mu=0, sigma=5)],
        [stats.invgauss(0.5), stats.invweibull(3)],
        [stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False)()] * 2,
    ],
    ids=["located", "heavy", "narrow", "bounded", "pole", "power", "overflowing", "histogram"],
)
def test_mean_lives_add(laws):
    expected = sum(rbd.as_law(law).mttf() for law in laws)
    assert rbd.System(rbd.standby(*units(*laws))).mttf() == close(expected, 1e-8)


def test_a_warm_weibull_spare_against_quadrature():
    def works(t):
        return mp.exp(-(t**2))

    expected = works(1.2) + 0.9 * mp.quad(
        lambda u: 2 * u * works(u) * works(1.2 - 0.6 * u), [0, 1.2]
    )
    system = rbd.System(rbd.standby(*units(RAYLEIGH, RAYLEIGH), dormancy=0.4, switch=0.9))
    assert system.reliability(1.2) == close(float(expected), 1e-8)


@pytest.mark.parametrize(
    ("group", "laws", "options"),
    [
        (rbd.standby, [(2, 1), (1, 3), (3, 2)], {"dormancy": 0.3, "switch": 0.8}),
        (rbd.standby, [(2, 1), (2, 3)], {"dormancy": 1, "switch": 0.8}),
        (rbd.standby, [(2, 1), (1, 3), (3, 2)], {"required": 2, "dormancy": 0.5, "switch": 0.9}),
        (rbd.standby, [(2, 1), (1, 3), (2, 2), (2, 2), (2, 2)], {"required": 2, "switch": 0.9}),
        (rbd.standby, [(2, 1), (1, 3)], {"required": 2}),
        (rbd.load_sharing, [(2, 1), (1, 3), (3, 2)], {"required": 2, "exponent": 2.5}),
        (rbd.load_sharing, [(2, 1), (1, 3), (3, 2)], {"exponent": 1}),
    ],
)
@pytest.mark.parametrize("flaw", [None, "may start failed", "failed", "held working"])
def test_convolution_agrees_with_the_chain(group, laws, options, flaw):
    systems = []
    for kind in (Disguised, rbd.Erlang):
        members = units(*(kind(stages=stages, rate=rate) for stages, rate in laws))
        if flaw == "may start failed":
            members[0] = rbd.series(members[0], fixed("start", 0.2))
        if flaw == "held working":
            members[1] = rbd.parallel(members[1], fixed("lucky", 0.7))
        systems.append(
            rbd.System(group(*members, **options)).given(failed=["u0"] * (flaw == "failed"))
        )
    times = np.array([0, 1e-6, 0.5, 3, 40, np.inf])
    convolved, chained = systems
    assert convolved.unreliability(times) == close(chained.unreliability(times), 1e-8)
    assert convolved.reliability(times) == close(chained.reliability(times), 1e-8)


def test_units_that_are_groups():
    strand = rbd.series(rbd.copies(rbd.Component("wire", RAYLEIGH), 4))
    inner = rbd.standby(rbd.copies(strand, 2))
    system = rbd.System(rbd.standby(inner, rbd.Component("last", RAYLEIGH)))
    assert system.mttf() == close(2 * math.gamma(1.5), 1e-8)


@pytest.mark.parametrize(
    "block",
    [
        rbd.standby(*units(*[RAYLEIGH] * 4), required=2, dormancy=0.5, name="hard"),
        rbd.load_sharing(*units(*[RAYLEIGH] * 4), exponent=2, name="hard"),
    ],
)
def test_no_method_points_to_simulation(block):
    with pytest.raises(rbd.UnsupportedError, match=r"'hard'.*simulate"):
        rbd.System(block).reliability(1)
    assert "refused" in str(rbd.System(block).explain())


def test_importance_and_cut_sets_of_a_standby_group():
    first, second = units(*[rbd.Exponential(rate=1)] * 2)
    system = rbd.System(rbd.series(rbd.standby(first, second, name="pumps"), fixed("B", 0.1)))
    group = 1 - 2 / math.e
    assert system.importance(1)["u1"].birnbaum == close(0.9 * (1 - 1 / math.e), 1e-8)
    assert system.importance(1)["u1"].fussell_vesely == close(group / (0.1 + 0.9 * group), 1e-8)
    assert list(system.ranked_cut_sets(1)) == [({"u0", "u1"}, close(group, 1e-8)), ({"B"}, 0.1)]
    switched = rbd.System(rbd.standby(first, second, switch=0.9, name="pumps"))
    assert list(switched.cut_sets()) == [{"pumps/switch"}, {"u0", "u1"}]


def test_a_copy_on_duty_and_one_in_reserve_differ():
    law = rbd.Exponential(rate=0.5)
    folded = rbd.System(rbd.standby(rbd.copies(rbd.Component("u", law), 2), switch=0.8))
    assert folded.importance(1)["u[1]"].birnbaum == close(-math.expm1(-0.5), 1e-8)
    assert folded.importance(1)["u[2]"].birnbaum == close(-0.8 * math.expm1(-0.5), 1e-8)
