"""Each comparison with an exact engine uses a 99.999% interval. There are under 700 of them, so
with fresh seeds this file would raise a false alarm less than once in 140 runs."""

import math
import multiprocessing
import random
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import rbd
from commands import output
from oracles import close, fixed, random_repairable, random_tree, repairable, to_block
from rbd_library import brakes, ropes

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
WEAR = rbd.Weibull(shape=2, scale=3)


def simulate(system, horizon, **options):
    return system.simulate(horizon, **{"runs": 20_000, "seed": 1, "confidence": 0.99999, **options})


def covers(estimate, truth):
    return estimate.interval[0] <= truth <= estimate.interval[1]


def eight_of_ten():
    repair = rbd.Lognormal(mu=3, sigma=0.5)
    units = [
        rbd.Component(f"u{i}", rbd.Weibull(shape=2, scale=1000 + 50 * i), repair) for i in range(10)
    ]
    return rbd.System(rbd.k_of_n(8, *units), crews=2)


def check_with_repair(system, horizon):
    result = simulate(system, horizon)
    assert covers(result.mean_unavailability, system.mean_unavailability(horizon))
    assert covers(result.unavailability, system.unavailability(horizon))
    assert covers(result.failures, system.expected_failures(horizon))
    return result


@pytest.mark.parametrize("seed", range(60))
def test_random_policies_against_the_chain(seed):
    rng = random.Random(seed)
    model = random_repairable(rng)
    while len(model.parts) > 5:
        model = random_repairable(rng)
    if seed % 3 == 0 and len(model.parts) < 5:
        for part in model.parts.values():
            part.interval = 4.0
    system = model.system()
    assert covers(
        check_with_repair(system, 19).unreliability, system.unreliability(19, repair=True)
    )
    assert covers(simulate(system, 19, repair=False).unreliability, system.unreliability(19))


@pytest.mark.parametrize("seed", range(25))
def test_random_structures_against_the_exact_engine(seed):
    rng = random.Random(seed)
    laws = [
        WEAR,
        rbd.Lognormal(mu=1, sigma=1),
        rbd.Fixed(unreliability=0.3),
        stats.uniform(1, 3),
        rbd.Normal(mean=2, sd=2),
    ]
    parts = {name: rbd.Component(name, rng.choice(laws)) for name in "abcdef"}
    system = rbd.System(to_block(random_tree(rng, list(parts), 3), parts))
    curve = simulate(system, 3, times=[0, 1.5]).curves.unreliability
    exact = system.unreliability([0, 1.5, 3])
    assert ((curve.interval[0] <= exact) & (exact <= curve.interval[1])).all()


def test_dynamic_groups_of_any_laws():
    a, b, c = (rbd.Component(name, WEAR) for name in "abc")
    cause = [rbd.CommonCause("shock", [a, b], 0.3)]
    for system in [
        rbd.System(rbd.standby(a, rbd.series(b, fixed("x", 0.2)), c, dormancy=0.5, switch=0.8)),
        rbd.System(rbd.standby(a, b, c, required=2, dormancy=0.4)).given(ages={"a": 2}),
        rbd.System(rbd.load_sharing(a, b, c, required=2, exponent=3)),
        rbd.System(rbd.standby(a, b), common_causes=cause),
        ropes.kolowrocki(WEAR, load_sharing=1).given(failed=["strand[1]/wire[2]"]),
    ]:
        assert covers(simulate(system, 100).mttf, system.mttf())


@pytest.mark.parametrize("interval", [None, 2.5])
def test_renewal_theory(interval):
    part = rbd.Component("a", WEAR, rbd.Lognormal(mu=-1, sigma=0.7), test_interval=interval, age=1)
    check_with_repair(rbd.System(rbd.parallel(rbd.copies(part, 2))), 11)


def test_nested_policies_and_blame():
    brake = brakes.asea(pump_failure=0.2, common_failure=0.05)
    system = rbd.System(
        rbd.series(rbd.parallel(rbd.copies(brake, 2)), repairable("motor", 0.1, 1)), crews=1
    )
    result = check_with_repair(system, 50)
    assert next(iter(result.blame)) == "motor"
    assert sum(blame.downtime.value for blame in result.blame.values()) == close(
        result.downtime.value
    )


def test_a_users_law_with_a_gap():
    class Gapped(rbd.Law):
        def _cumulative_hazard(self, t):
            return np.minimum(t, 0.7) + np.maximum(t - 50, 0)

        @property
        def breakpoints(self):
            return 0.7, 50

    result = simulate(rbd.System(rbd.Component("a", Gapped())), 100, runs=1_000_000)
    assert covers(result.mttf, 1 + 49.3 * math.exp(-0.7))


def test_eight_of_ten_with_two_crews():
    found = eight_of_ten().simulate(87_600, seed=1).mean_unavailability
    assert abs(found.value - 1.091e-3) < 4 * math.hypot(found.standard_error, 5e-6)


def test_age_replacement():
    system = rbd.System(rbd.Component("a", rbd.Weibull(shape=2.5, scale=1000)))
    result = simulate(system, 1e7, runs=500, replace_at={"a": 493.047})
    cost = (result.replacements.value + 5 * result.failures.value) / 1e7
    assert cost == close(rbd.optimal_replacement(system, 1, 5).cost_rate, 2e-3)


def test_the_clock():
    tested = rbd.System(rbd.Component("a", WEAR, test_interval=0.1))
    assert simulate(tested, 0.3).unavailability.value == 0
    with pytest.raises(rbd.LimitError, match="too short for the clock"):
        rbd.System(repairable("a", 1e-11, 1e4)).simulate(1e12)


def test_no_failure_seen_gives_a_bound():
    result = rbd.System(repairable("a", 1e-12, 1)).simulate(10, runs=1000, seed=1)
    for estimate in (result.unreliability, result.mean_unavailability, result.failures):
        assert estimate.value == 0 < estimate.standard_error
        assert estimate.interval == close((0, -math.log(0.025) / 1000), 0.01)
    assert math.isnan(result.mttf.value)
    assert result.to_dict()["mttf"]["interval"][1] == "inf"


def test_intervals_keep_their_level_when_failures_are_few():
    system = rbd.System(repairable("a", 0.003, 1))
    truth = system.mean_unavailability(10)
    hits = [
        covers(system.simulate(10, 200, seed, confidence=0.9).mean_unavailability, truth)
        for seed in range(300)
    ]
    assert np.mean(hits) > 0.86


def test_running_to_a_precision():
    result = brakes.asea().simulate(1000, seed=1, precision=0.02)
    low, high = result.mean_unavailability.interval
    assert 0.01 < (high - low) / 2 / result.mean_unavailability.value <= 0.02
    with pytest.raises(rbd.ConvergenceError, match="after 2,000 runs"):
        brakes.asea().simulate(1000, 2000, precision=0.001)


def test_one_seed_gives_one_result_on_any_workers():
    system = eight_of_ten()
    expected = system.simulate(5000, 3001, 7).to_dict()
    spawned = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    for executor in (ThreadPoolExecutor(1), ThreadPoolExecutor(5), spawned):
        with executor:
            assert system.simulate(5000, 3001, 7, executor).to_dict() == expected
    assert system.simulate(5000, 3001, 8).to_dict() != expected


def test_a_dask_cluster_that_loses_a_worker():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    psutil = pytest.importorskip("psutil", reason="psutil comes with Dask")
    system, done = eight_of_ten(), []
    expected = system.simulate(87_600, 30_000, 7).to_dict()
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        victim = psutil.Process(next(iter(cluster.workers.values())).pid)

        def kill_mid_run():
            while not done and cluster.scheduler.n_tasks < 80:
                time.sleep(0.005)
            victim.kill()
            done.append("killed")

        killer = threading.Thread(target=kill_mid_run)
        killer.start()
        found = system.simulate(87_600, 30_000, 7, client.get_executor()).to_dict()
        done.append("finished")
        killer.join()
        command = ("-m", "rbd", "simulate", "asea-brake", "--seed", "1", "--json")
        assert output(*command, "--scheduler", cluster.scheduler_address) == output(*command)
    assert done == ["killed", "finished"]
    assert not victim.is_running()
    assert found == expected
