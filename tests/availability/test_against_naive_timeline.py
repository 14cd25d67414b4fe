import itertools
import random
from dataclasses import replace

import pytest

from naive_timeline import Timeline
from oracles import Part, close, names_in, random_repairable, random_tree
from rbd.markov import periodic

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
PERIOD = 12


def with_tests(model, rng):
    """Like parts mostly keep one interval, so that they are still lumped."""
    intervals = {id(part): rng.choice([None, 2, 3, 12]) for part in model.parts.values()}
    for name, part in model.parts.items():
        interval = intervals[id(part)] if rng.random() < 0.8 else 4
        repair = None if interval and rng.random() < 0.15 else part.repair
        model.parts[name] = replace(part, interval=interval, repair=repair)
    return model


def any_policy(rng):
    model = Timeline.of(random_repairable(rng))
    return with_tests(model, rng) if rng.random() < 0.7 else model


def only_shocks(rng):
    tree = random_tree(rng, "abcd", 2, networks=False)
    parts = {name: Part(0.05, rng.choice([0.4, 3.0])) for name in names_in(tree)}
    members = rng.sample(list(parts), 2) if len(parts) > 2 else []
    return with_tests(Timeline(tree, parts, cause=(members, 0.2)), rng)


def small_case(make, seed, most):
    models = (make(random.Random(f"{seed} {n}")) for n in itertools.count())
    return next(model for model in models if model.build(most=most))


def check_figures(model):
    system, (state, totals) = model.system(), model.until(29.5)
    assert system.unavailability(29.5) == close(state @ model.rewards[:, 1], 1e-8)
    assert system.expected_downtime(29.5) == close(totals[1], 1e-8)
    assert system.expected_failures(29.5) == close(totals[2], 1e-8)
    steady, (_, down, frequency) = system.steady_state(), model.long_run(PERIOD)
    assert steady.unavailability == close(down, 1e-8)
    assert steady.failure_frequency == pytest.approx(frequency, rel=1e-8, abs=1e-14)
    model.build(stop=True)
    assert system.unreliability(29.5, repair=True) == close(model.down_at(29.5), 1e-8)


@pytest.mark.parametrize("make", [any_policy, only_shocks])
@pytest.mark.parametrize("seed", range(14))
def test_figures(make, seed):
    check_figures(small_case(make, seed, 90))


@pytest.mark.parametrize("seed", range(6))
def test_the_method_for_large_chains(seed, monkeypatch):
    rng = random.Random(seed)
    parts = {name: Part(rng.uniform(0.05, 0.2), 1.5, interval=rng.choice([2, 3])) for name in "abc"}
    model = Timeline(("vote", 2, list(parts)), parts, 1, rng.choice(["fifo", "priority"]))
    small = model.system()
    expected = small.mttf(repair=True), small.reliability([700, 3000], repair=True)
    monkeypatch.setattr(periodic, "_MOST_CELLS", 0)
    model.build()
    check_figures(model)
    assert model.system().mttf(repair=True) == close(expected[0], 1e-8)
    assert model.system().reliability([700, 3000], repair=True) == close(expected[1], 1e-7)


@pytest.mark.parametrize("make", [any_policy, only_shocks])
@pytest.mark.parametrize("seed", range(10))
def test_importance(make, seed):
    model = small_case(make, f"importance {seed}", 50)
    system, names = model.system(), [*model.parts, *["shock"] * bool(model.cause[0])]
    for time, figure in ((7.5, lambda m: m.down_at(7.5)), (None, lambda m: m.long_run(PERIOD)[1])):
        importance, total = system.importance(time, repair=True), figure(model)
        assert set(importance) == set(names)
        for name in names:
            variants = model.held(name, True), model.held(name, False)
            best, worst = (variant.build() and figure(variant) for variant in variants)
            part = importance[name]
            assert part.birnbaum == pytest.approx(worst - best, rel=1e-7, abs=1e-12)
            assert part.criticality == pytest.approx(1 - best / total, rel=1e-7, abs=1e-7)
            assert part.raw == close(worst / total, 1e-7)
