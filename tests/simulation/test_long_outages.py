"""An interval of downtime allows for outages that no run had."""

import warnings

import networkx as nx
import numpy as np
import pytest

import rbd
from oracles import fixed, repairable

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
BLIP = repairable("blip", 1e-3, 20)
RARE = repairable("rare", 1e-7, 1 / 4000)


def pair(name, failure=1e-5, repair=1, **options):
    return [repairable(f"{name}{i}", failure, repair, **options) for i in (1, 2)]


def with_blip(block, **policy):
    return rbd.System(rbd.series(BLIP, block), **policy)


def shocked():
    units = pair("unit", 2e-7, 1 / 4000)
    return with_blip(rbd.parallel(*units), common_causes=[rbd.CommonCause("flood", units, 0.9)])


def bridge():
    graph = nx.Graph()
    for i, ends in enumerate([(0, 2), (0, 3), (2, 3), (2, 1), (3, 1)]):
        graph.add_edge(*ends, block=repairable(f"link{i}", 1e-7, 1 / 4000))
    return with_blip(rbd.network(graph, 0, 1))


def shared():
    a, b = pair("side")
    return with_blip(rbd.parallel(rbd.series(RARE, a), rbd.series(RARE, b)))


LASTING = rbd.Component("rare", rbd.Exponential(rate=2e-7))
HEAVY_TAIL = rbd.Component("rare", rbd.Exponential(rate=1e-4), rbd.Lognormal(mu=-4, sigma=3.5))
# Each model, and the names that a warning may give.
HIDING = {
    "a long repair": (with_blip(RARE), "rare"),
    "no repair": (with_blip(rbd.Component("rare", rbd.Weibull(shape=2, scale=3e5))), "rare"),
    "a fixed part": (with_blip(fixed("rare", 3e-4)), "rare"),
    "a hidden failure": (with_blip(repairable("rare", 1e-7, 1, test_interval=4000)), "rare"),
    "a heavy tail": (with_blip(HEAVY_TAIL), "rare"),
    "a shock": (shocked(), "flood"),
    "a failed switch": (
        with_blip(rbd.standby(*pair("unit", 1e-5, 1 / 3000), switch=0.98)),
        "unit",
    ),
    "a held crew": (with_blip(rbd.parallel(RARE, repairable("twin", 1e-9, 1)), crews=1), "rare"),
    "a shared part": (shared(), "rare"),
    "a lost backup": (
        with_blip(rbd.parallel(LASTING, repairable("busy", 0.01, 0.1))),
        "rare",
    ),
}


@pytest.mark.parametrize("kind", HIDING)
def test_intervals_keep_their_level(kind):
    system, _ = HIDING[kind]
    truth = system.mean_unavailability(8760)
    found = [system.simulate(8760, 320, seed).mean_unavailability for seed in range(30)]
    assert np.median([estimate.value for estimate in found]) < 0.9 * truth  # most runs miss it
    assert sum(e.interval[0] <= truth <= e.interval[1] for e in found) >= 26


@pytest.mark.parametrize("kind", HIDING)
def test_the_warning_names_the_part(kind):
    system, name = HIDING[kind]
    with pytest.warns(rbd.ModelWarning, match=f"rare long outage due to '{name}"):
        for seed in range(10):
            system.simulate(8760, 100, seed)


def test_a_precision_waits_for_the_rare_outage():
    system = rbd.System(rbd.series(repairable("a", 1e-4, 20), repairable("b", 1e-8, 1 / 4000)))
    found = system.simulate(8760, seed=1, precision=0.3, confidence=0.999).mean_unavailability
    assert found.interval[0] < 2.8779e-5 < found.interval[1]


@pytest.mark.parametrize(
    "system",
    [
        with_blip(rbd.parallel(rbd.copies(RARE, 3))),
        with_blip(rbd.parallel(rbd.copies(RARE, 3)), crews=3),
        with_blip(
            rbd.parallel(
                rbd.Component("spare", rbd.Exponential(mean=5000)), repairable("twin", 1e-6, 20)
            )
        ),
    ],
)
def test_an_outage_that_cannot_matter_costs_nothing(system):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*rare long outage")
        system.simulate(8760, 1000, 1)
    assert system.simulate(8760, seed=1, precision=0.05).runs < 2000


def test_a_network_counts_its_separate_paths():
    assert bridge().simulate(8760, seed=1, precision=0.2).runs < 2000


def test_an_instant_repair_is_a_failure_with_no_downtime():
    part = rbd.Component("a", rbd.Exponential(rate=0.5), rbd.Constant(value=0))
    result = rbd.System(part).simulate(100, 2000, 1, confidence=0.99999)
    assert result.downtime.value == 0
    assert result.failures.interval[0] < 50 < result.failures.interval[1]


def test_an_instant_repair_needs_no_crew():
    quick = rbd.Component("quick", rbd.Exponential(rate=3), rbd.Constant(value=0))
    both = rbd.System(rbd.parallel(quick, repairable("slow", 1, 4)), crews=1)
    assert both.simulate(2000, 500, 1).downtime.value == both.expected_downtime(2000) == 0


def test_a_repair_of_fixed_length():
    part = rbd.Component("a", rbd.Exponential(mean=10), rbd.Constant(value=5))
    curve = rbd.System(part).simulate(300, 50_000, 1, times=[4], confidence=0.99999).curves
    low, high = curve.availability.interval
    assert (low < [np.exp(-0.4), 2 / 3]).all() and (high > [np.exp(-0.4), 2 / 3]).all()
