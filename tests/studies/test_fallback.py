"""Every figure of a real model is given: exactly, or by simulation with an interval."""

import json
import math
import pickle

import numpy as np
import pytest

import rbd
from commands import ROOT, output
from oracles import close, repairable
from rbd.simulation import budget, figures
from rbd.studies.summary import summarise
from rbd.system import structure_of

SHARED = ROOT.parent / "shared" / "models"
MODELS = [
    *sorted((ROOT / "tests" / "models").glob("*.yaml")),
    *(SHARED / f"{name}.yaml" for name in ("safety-function", "hoist", "pump-station", "plant")),
]
FIGURES = [
    *(
        (life, name)
        for life in ("without_repair", "with_repair")
        for name in ("unreliability", "mttf", "life")
    ),
    *(("steady_state", name) for name in ("unavailability", "failure_frequency")),
    *(
        (name,)
        for name in (
            "unavailability",
            "mean_unavailability",
            "importance",
            "availability_importance",
        )
    ),
]
pytestmark = pytest.mark.filterwarnings("ignore:.*may have missed:rbd.ModelWarning")


def covers(estimate, truth):
    return np.all((estimate.interval[0] <= truth) & (truth <= estimate.interval[1]))


def worn_pair():
    part = rbd.Component("a", rbd.Gamma(shape=2 + 1e-9, scale=50), rbd.Exponential(mean=10))
    return rbd.System(rbd.parallel(rbd.copies(part, 2)), "pair", "h", crews=1)


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "WORK", budget.WORK / 25)


@pytest.mark.usefixtures("small_budget")
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_real_model_gets_all_its_figures(path, monkeypatch):
    if not path.exists():
        pytest.skip("the models are not in ../shared/models")
    system = rbd.load(path)
    summary = summarise(system)
    assert not [note for note in summary.notes if note.is_missing]
    assert not [names for names in FIGURES if summary.best(*names) is None]
    end, options = summary.times[2], {"runs": 5000, "seed": 2, "confidence": 0.99999}
    if summary.mean_unavailability is not None:
        found = system.simulate(end, **options)
        assert covers(found.mean_unavailability, summary.mean_unavailability[2])
        assert covers(found.failures, system.expected_failures(end))
        assert summary.with_repair is None or covers(
            found.unreliability, summary.with_repair.unreliability[2]
        )
    if summary.without_repair is not None:
        found = system.simulate(end, repair=False, **options)
        assert covers(found.unreliability, summary.without_repair.unreliability[2])
    if path.stem in ("pump-station", "burner-trip") and "steady_state" in summary.simulated:
        monkeypatch.undo()  # the whole budget must reach the precision
        steady = vars(figures.long_run(structure_of(system)))
        low, high = steady["unavailability"].interval
        assert high - low <= 0.1 * steady["unavailability"].value


def test_estimates_stand_under_the_same_names(tmp_path):
    rbd.save(worn_pair(), tmp_path / "pair.yaml")
    found = json.loads(
        output("-m", "rbd", "analyze", "pair.yaml", "--json", "--at", "200", folder=tmp_path)
    )
    erlang = rbd.with_parameters(worn_pair(), {"a.life.shape": 2})
    simulated = found["simulated"]
    assert (found["steady_state"], found["with_repair"], found["unavailability"]) == (None,) * 3
    assert set(simulated) == {
        "with_repair",
        "availability",
        "unavailability",
        "mean_unavailability",
        "steady_state",
        "availability_importance",
    }
    for estimate, truth in [
        (simulated["steady_state"]["unavailability"], erlang.steady_state().unavailability),
        (simulated["steady_state"]["failure_frequency"], erlang.steady_state().failure_frequency),
        (simulated["with_repair"]["mttf"], erlang.mttf(repair=True)),
        (simulated["mean_unavailability"], erlang.mean_unavailability([200])),
        (
            simulated["availability_importance"]["a[1]"]["birnbaum"],
            erlang.importance(repair=True)["a"].birnbaum,
        ),
    ]:
        low, high = np.array(estimate["interval"])
        assert np.all(np.abs(estimate["value"] - np.array(truth)) < high - low)
    assert found == json.loads(json.dumps(summarise(worn_pair(), np.array([200.0])).to_dict()))


@pytest.mark.usefixtures("small_budget")
def test_reports_and_comparisons_label_what_is_simulated():
    plain = rbd.System(repairable("a", 0.01, 0.1), unit="h")
    comparison = rbd.compare({"pair": worn_pair(), "one": plain}, [100])
    row = next(row for row in comparison.table().rows if row[0] == "steady unavailability")
    assert (row[1].endswith(") simulated"), row[2]) == (True, close(1 / 11))
    assert pickle.loads(pickle.dumps(comparison)).table() == comparison.table()
    assert "Points are simulated" in rbd.report(comparison).html()
    page = rbd.report(worn_pair(), exact=True).html()
    assert 'class="alarm">Not solved, the steady state; the weak points' in page
    assert "simulat" not in page


@pytest.mark.usefixtures("small_budget")
def test_a_slow_exact_method_gives_way_unless_failures_are_too_rare_to_simulate(monkeypatch):
    from rbd.markov import generation

    monkeypatch.setattr(generation, "_EFFORT_PER_STATE", 2.0)

    def found(rate, **options):
        pair = rbd.System(rbd.parallel(repairable("a", rate, 1), repairable("b", rate, 1)), crews=1)
        return summarise(pair, np.array([1.0]), **options)

    assert "would take long" in " ".join(found(0.1).notes)
    assert found(0.1, exact=True).steady_state.unavailability == close(0.02 / 1.22, 1e-8)
    assert found(1e-9).steady_state.unavailability == close(2e-18, 1e-8)


@pytest.mark.usefixtures("small_budget")
def test_simulated_safety_figures_tell_detected_failures_apart():
    life, repair = rbd.Exponential(rate=0.2), rbd.Exponential(mean=0.5)
    system = rbd.System(rbd.Component("a", life, repair, test_interval=2, detected=0.4), unit="d")
    for name, estimate in figures.safety(structure_of(system), None).items():
        assert estimate.value == close(getattr(system.safety(), name), 0.03)


def test_a_system_that_ends_down_has_weak_points_for_a_time():
    rope = rbd.Component("rope", rbd.Exponential(rate=1e-3))
    summary = summarise(rbd.System(rbd.series(rope, repairable("a", 1e-12, 1))), np.array([500.0]))
    assert summary.availability_importance_until == 500
    assert summary.availability_importance["a"]["birnbaum"] == close(2 * -math.expm1(-0.5), 1e-8)


def test_a_raw_below_one_is_explained():
    spare = rbd.parallel(repairable("spare", 0.1, 0.1), repairable("pipe", 1e-9, 1))
    summary = summarise(rbd.System(rbd.series(repairable("pump", 0.01, 1), spare), crews=1))
    assert any("RAW of 'spare' is below 1" in note and "crew" in note for note in summary.notes)
