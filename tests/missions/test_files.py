"""Missions in model files, with changed parameters, and in the commands."""

import json
import math
from pathlib import Path

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

import rbd
from rbd import Component, Exponential, Mission, Phase, copies, k_of_n, parallel, series
from rbd.cli.application import application
from rbd.formats.schema import schema

SAMPLE = Path(__file__).parents[1] / "formats" / "samples" / "format_1_mission.yaml"
VALIDATOR = jsonschema.Draft202012Validator(schema())


def skip_hoist(brakes=4, rate=1e-5, beta=0.05, wind=0.025, cycles=100_000):
    motors = copies(Component("motor", Exponential(rate=2e-5), Exponential(mean=24)), 2)
    brake = copies(Component("brake", Exponential(rate=rate), Exponential(mean=8)), brakes)
    gate = Component("gate", Exponential(rate=4e-6))
    rope = Component("rope", rbd.Weibull(shape=3, scale=150_000))
    holding = parallel(brake, name="holding")
    phases = [
        Phase("load", series(gate, rope, holding), 30 / 3600),
        Phase("wind", series(rope, parallel(motors)), wind, ageing=3),
        Phase("brake", series(rope, k_of_n(3, brake)), 0.005, ageing=5),
        Phase("rest", holding, 1 / 60, ageing=0),
    ]
    oil = rbd.CommonCause("oil", ["brake"], beta=beta)
    return Mission(phases, "Skip hoist", "h", cycles=cycles, crews=1, common_causes=[oil])


def command(*arguments):
    words = list(map(str, arguments))
    done = CliRunner().invoke(application(words), words, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_frozen_sample_opens_whole():
    assert rbd.load(SAMPLE) == skip_hoist()
    VALIDATOR.validate(yaml.safe_load(SAMPLE.read_text()))


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_a_saved_mission_is_the_same(tmp_path, suffix):
    path, known = tmp_path / f"job{suffix}", skip_hoist().given(failed=["brake[2]"], age=500)
    legs = copies(series(*(Component(n, Exponential(rate=1)) for n in "ab"), name="leg"), 2)
    walk = Mission([Phase("1", series(legs), 1), Phase("2", parallel(legs), 2)])
    for mission in (known, skip_hoist(), walk):
        rbd.save(mission, path)
        assert rbd.load(path) == mission
    VALIDATOR.validate(yaml.safe_load(path.read_text()))
    assert "#" not in path.read_text()  # what the phases share is written once


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("      duration: 90 s\n", "", r":21: phase 'wind' needs a duration"),
        ("90 s", "-90 s", "the duration of phase 'wind'"),
        ("90 s", "90 kg", ":22: the duration of phase 'wind'"),
        ("ageing: 3", "aging: 3", ":23: .*did you mean 'ageing'"),
        ("name: wind", "name: load", "two phases named 'load'"),
        ("cycles: 100000", "cycles: 0", "the cycles of mission 'Skip hoist'"),
        ("block: holding", "block: holdng", ":29: .*did you mean 'holding'"),
        ("{k_of_n: [{copies: 4", "{k_of_n: [{copies: 5", "'brake' is among 4 .* in phase 'brake'"),
        ("crews: 1", "system: gate", ":5: a model with a 'mission' has no 'system'"),
    ],
)
def test_a_fault_in_a_file_is_named(tmp_path, old, new, message):
    (path := tmp_path / "job.yaml").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(rbd.ModelError, match=message):
        rbd.load(path)


def test_a_path_reaches_every_phase():
    changes = {"brake.copies": 5, "brake.life.rate": 3e-5, "oil.beta": 0.1}
    changed = rbd.with_parameters(skip_hoist(), changes | {"wind.duration": 1, "cycles": 9})
    assert changed == skip_hoist(5, 3e-5, 0.1, 1, 9)
    assert changes.items() <= rbd.parameters(changed).items()
    with pytest.raises(rbd.ModelError, match=r"did you mean 'wind\.ageing'"):
        rbd.with_parameters(changed, {"wind.aging": 1})


def test_like_members_of_a_cause_change_together_across_phases():
    a, b = (Component(name, Exponential(rate=0.01)) for name in "ab")
    cause = rbd.CommonCause("dust", ["a", "b"], beta=0.5)
    mission = Mission([Phase("1", a, 1), Phase("2", b, 1)], common_causes=[cause])
    found = rbd.sweep(mission, "a.life.rate", [0.1], Mission.reliability).results
    assert found == pytest.approx([math.exp(-0.05 * (1 + 2 + 2))])


def test_the_command_gives_the_figures_of_the_mission():
    options = "--cycles", "1e6", "--set", "wind.duration=3 min", "--json"
    found, mission = json.loads(command("mission", SAMPLE, *options)), skip_hoist(wind=0.05)
    mission = rbd.with_parameters(mission, {"cycles": 10**6})
    for key, repair in (("without_repair", False), ("with_repair", True)):
        assert found[key]["by_phase"] == pytest.approx(dict(mission.by_phase(repair=repair)))
        assert found[key]["criticality"] == pytest.approx(dict(mission.criticality(repair=repair)))
    assert not found["simulated"]
    assert "Where the mission fails, over 100,000 cycles" in command("analyze", SAMPLE)
    assert "4 phases, 8 components" in command("check", SAMPLE)


def test_the_command_simulates_a_mission_that_has_no_exact_method(tmp_path, monkeypatch):
    monkeypatch.setattr("rbd.studies.mission_summary._RUNS", 20_000)

    def pair(life):
        pumps = parallel(copies(Component("pump", life, Exponential(mean=10)), 2))
        return Mission([Phase("fill", pumps, 60), Phase("drain", pumps, 40)])

    rbd.save(pair(rbd.Gamma(shape=2 + 1e-9, scale=25)), path := tmp_path / "pair.yaml")
    truth = pair(rbd.Erlang(stages=2, rate=0.04)).unreliability(repair=True)
    found = json.loads(command("mission", path, "--json", "--require", "unreliability<0.9"))
    estimate = found["simulated"]["with_repair"]["unreliability"]
    assert abs(estimate["value"] - truth) < 4 * estimate["standard_error"]
    assert found["with_repair"] is None and found["requirements"][0]["met"]
    assert "Simulated, with repair" in found["notes"][0]
    text = command("mission", path, "--exact")
    assert "Not solved, with repair" in text and "leave out --exact" in text
    text = command("mission", path, "--runs", 100, "--seed", 7)
    assert text.count("100 runs with the seed 7") == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyze", SAMPLE, "--at", "5"], "--at is for a system"),
        (["simulate", SAMPLE, "--horizon", "5"], "'rbd mission' solves a mission"),
        (["mission", "asea-brake"], "no 'mission'"),
    ],
)
def test_a_command_for_the_other_kind_of_model_says_so(words, message):
    with pytest.raises(rbd.ModelError, match=message):
        command(*words)


def test_the_report_has_the_phases_and_keeps_text_as_text():
    pump = Component("pump <b>", Exponential(rate=0.01))
    page = rbd.report(Mission([Phase("fill & <i>", pump, 10, 2)])).html()
    assert all(text in page for text in ("<svg", "fill &amp; &lt;i&gt;", "0.181", "ageing ×2"))
    assert "pump <b>" not in page
