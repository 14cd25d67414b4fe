"""What a summary leads with, and how it is held to requirements."""

import json
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbd
from oracles import close, fixed, repairable
from rbd.cli.main import main
from rbd.simulation.intervals import Estimate
from rbd.studies import spans
from rbd.studies.answers import Answer
from rbd.studies.comparison import notes_of
from rbd.studies.headlines import requirements_of
from rbd.studies.requirements import judge
from rbd.studies.rounding import rounded
from rbd.studies.summary import summarise
from rbd_library import brakes

PUMP = rbd.System(repairable("pump", 1e-3, 0.1), unit="h")
DOWN = 1e-3 / 0.101


def hidden(name, rate, **options):
    life, repair = rbd.Exponential(rate=rate), rbd.Exponential(mean=8)
    return rbd.Component(name, life, repair, test_interval=8760, **options)


def outcomes(system, *texts, at=None, **options):
    summary = summarise(system, at and np.array(at, float), require=texts, **options)
    return [verdict.outcome for verdict in summary.requirements]


@pytest.fixture
def command(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["rbd", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return call


def test_every_named_figure_of_one_pump():
    settled = -math.expm1(-0.101 * 20)
    mean, fails = DOWN * (1 - settled / (0.101 * 20)), -math.expm1(-0.02)
    expected = {
        **{"availability": 1 - DOWN, "unavailability": DOWN, "pfd": DOWN},
        **{"mean_availability": 1 - mean, "mean_unavailability": mean},
        **{"point_availability": 1 - DOWN * settled, "point_unavailability": DOWN * settled},
        **dict.fromkeys(("reliability", "reliability_without_repair"), 1 - fails),
        **dict.fromkeys(("unreliability", "unreliability_without_repair"), fails),
        **dict.fromkeys(("mttf", "mttf_without_repair", "mtbf"), 1000),
        **dict.fromkeys(("failure_frequency", "pfh"), 1 / 1010),
        **{"stoppages": 8760 / 1010, "downtime": 8760 * DOWN, "mean_down_time": 10},
        **{"b10": -1000 * math.log(0.9), "cost": 50 * DOWN},
    }
    system = rbd.System(repairable("pump", 1e-3, 0.1), unit="h", downtime_cost=50)
    summary = summarise(system, np.array([20.0, 5.0]), require=[f"{n}>0" for n in expected])
    found = {each["figure"]: each["value"] for each in summary.to_dict()["requirements"]}
    assert found == close(expected, 1e-8)


@pytest.mark.parametrize(("unit", "hours"), [("h", 1), ("days", 24), ("years", 8760)])
def test_a_year_is_the_same_in_any_unit(unit, hours):
    system = rbd.System(repairable("pump", 1e-3 * hours, 0.1 * hours), unit=unit)
    answers = summarise(system).answers
    assert list(answers)[:3] == ["availability", "stoppages", "downtime"]
    assert [answers[name].figure for name in ("stoppages", "downtime")] == close(
        [8760 / 1010, 8760 * DOWN]
    )
    texts = "mttf>=1000 h", "mttf>42 days", "downtime<3.7d", "downtime<86", "availability>99%"
    assert outcomes(system, *texts) == ["met", "not met", "met", "not met", "met"]


@pytest.mark.parametrize("unit", [None, "cycles", "km"])
def test_a_year_is_not_guessed(unit):
    system = rbd.System(repairable("pump", 1e-3, 0.1), unit=unit)
    summary = summarise(system)
    assert "year" not in "".join(map(str, [*summary.sections(), *summary.notes]))
    assert summary.answers["failure_frequency"].figure == close(1 / 1010)
    with pytest.raises(rbd.ModelError, match="a year needs the model's unit"):
        summarise(system, require="downtime<1")


def test_a_system_that_ends_down_is_judged_over_its_mission():
    rope = rbd.Component("rope", rbd.Exponential(rate=1e-5))
    system = rbd.System(rbd.series(rope, repairable("a", 1e-15, 1)), unit="h")
    answers = summarise(system, np.array([8760.0])).answers
    fails = -math.expm1(-0.0876)
    assert [answers[name].figure for name in ("availability", "stoppages")] == close(
        [fails / 0.0876, fails], 1e-8
    )
    assert outcomes(system, "availability>0.9", at=[8760]) == ["met"]
    assert outcomes(system, "availability>0.9") == ["not met"]


def test_a_target_near_one_is_judged_on_the_small_tail():
    system = rbd.System(fixed("a", 2e-20))
    texts = [f"reliability>=0.{'9' * nines}" for nines in (12, 19, 20)]
    assert outcomes(system, *texts, "reliability>=1") == ["met", "met", "not met", "not met"]
    system = rbd.System(fixed("a", 1.00001e-12))
    assert outcomes(system, texts[0]) == ["not met"]


def test_a_figure_at_its_target_meets_it_unless_it_is_strict():
    system = rbd.System(rbd.parallel(fixed("a", 0.1), fixed("b", 0.1)))
    texts = "reliability>=0.99", "unreliability<=0.01", "reliability>0.99", "unreliability<0.01"
    assert outcomes(system, *texts) == ["met", "met", "not met", "not met"]


@pytest.mark.parametrize(
    ("value", "interval", "outcome"),
    [
        (900, (800, 1000), "undecided"),
        (1100, (990, 1200), "undecided"),
        (1100, (1001, 1200), "met"),
        (900, (800, 999), "not met"),
        (math.nan, (500, math.inf), "undecided"),
        (math.nan, (5000, math.inf), "met"),
        (math.nan, (math.nan, math.nan), "undecided"),
    ],
)
def test_an_estimate_is_judged_by_all_of_its_interval(value, interval, outcome):
    (asked,) = requirements_of(PUMP, "mttf>=1000", has_mission=False)
    assert judge(asked, Answer("MTTF", Estimate(value, 1, interval))).outcome == outcome


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("availabilty>=0.9", "did you mean 'availability'"),
        ("availability", "with the quotes"),
        ("availability=0.9", "one of >="),
        ("availability>=0,999", "and a number"),
        ("availability>=nan", "and a number"),
        ("availability>=99.9", "at most 1"),
        ("availability>=1 h", "cannot be in 'h'"),
        ("mttf>=5 km", "cannot be in 'km'"),
        ("mttf>=1e999", "between"),
        ("reliability>=0.9", "needs a mission time"),
        ("cost<5", "no costs"),
        ("SIL>=2", "more than a probability"),
        (0.999, "and a number"),
    ],
)
def test_a_wrong_requirement_is_refused_before_any_work(text, message, monkeypatch):
    monkeypatch.setattr(rbd.System, "unreliability", None)
    with pytest.raises(rbd.ModelError, match=message):
        rbd.report(PUMP, require=text)


def test_the_exit_code_tells_a_miss_from_a_doubt_and_from_an_error(command, tmp_path):
    def code(model, *targets):
        options = [word for target in targets for word in ("--require", target)]
        return command("analyze", model, "--exact", *options)[0]

    assert code("asea-brake", "availability>=0.998") == 0
    assert code("asea-brake", "availability>=0.998", "availability>=0.999") == 3
    assert code("asea-brake", "avail>=0.998") == 1
    worn = rbd.Component("a", rbd.Weibull(shape=2, scale=9), rbd.Exponential(rate=1))
    rbd.save(rbd.System(rbd.parallel(rbd.copies(worn, 2)), crews=1), path := tmp_path / "m.yaml")
    assert code(path, "availability>=0") == 4
    assert code(path, "availability>=0", "mttf_without_repair>1e9") == 3
    found, text, errors = command("analyze", "asea-brake", "--json", "--require", "downtime<9")
    (verdict,) = json.loads(text)["requirements"]
    assert (found, verdict["met"], errors[:19]) == (3, False, "NOT MET: downtime<9")
    assert verdict["value"] == close(8760 * (1 - 0.9989643704866), 1e-9)


def test_missions_and_comparisons_take_requirements(command, tmp_path):
    weak = rbd.System(repairable("pump", 1e-2, 0.1), unit="h")
    page = rbd.report(rbd.compare({"good": PUMP, "weak": weak}), require="availability>0.95")
    assert page.requirements == {"good: availability>0.95": True, "weak: availability>0.95": False}
    pair = rbd.parallel(repairable("a", 0.1, 10), repairable("b", 0.1, 10))
    rbd.save(rbd.Mission([rbd.Phase("lift", pair, duration=1)]), path := tmp_path / "lift.yaml")
    # Without repair it fails with (1 - exp(-0.1)) ** 2 = 0.00906, and with it about 0.0018.
    assert command("analyze", path, "--require", "reliability>0.995")[0] == 0
    assert command("mission", path, "--require", "unreliability_without_repair<0.009")[0] == 3


@pytest.mark.parametrize(
    ("block", "leader"),
    [
        (hidden("valve", 1e-6), "pfd"),
        (rbd.series(hidden("valve", 1e-6), repairable("supply", 1e-5, 0.1)), "pfd"),
        (rbd.series(hidden("valve", 1e-8), repairable("motor", 1e-4, 0.1)), "availability"),
        (rbd.parallel(repairable("duty", 1e-4, 0.1), hidden("reserve", 1e-5)), "availability"),
        (hidden("valve", 1e-6, detected=1), "availability"),
    ],
    ids=["tested", "and a plain part", "plant", "tested reserve", "fail-safe"],
)
def test_only_what_is_down_unnoticed_is_a_safety_function(block, leader):
    summary = summarise(rbd.System(block, unit="h"))
    text = "".join(f"{title}{table}" for _, title, table in summary.sections())
    assert (next(iter(summary.answers)), "band" in text) == (leader, leader == "pfd")
    assert summary.to_dict()["safety"]["pfd"] == close(summary.steady_state.unavailability)


def test_a_common_cause_is_hidden_or_noticed_as_its_own_members_are():
    def plant(*blocks, causes=()):
        return rbd.System(rbd.series(*blocks), unit="h", common_causes=causes)

    pumps = rbd.parallel(rbd.copies(repairable("pump", 1e-4, 0.1), 2))
    oil = rbd.CommonCause("oil", ["pump"], beta=0.5)
    station = rbd.System(pumps, "station", common_causes=[oil])
    stations = plant(rbd.copies(station, 2), hidden("valve", 1e-8))
    assert not summarise(stations).is_safety_function
    assert "station[1]/oil (each of 2) (common cause)" in rbd.report(stations).html()

    valves = rbd.parallel(rbd.copies(hidden("valve", 1e-5), 2))
    causes = [oil, rbd.CommonCause("oil sludge", ["valve"], beta=0.5)]
    assert summarise(plant(pumps, valves, causes=causes)).is_safety_function


@pytest.mark.parametrize("duration", [None, rbd.Exponential(mean=2)])
def test_only_a_replacement_that_takes_time_is_a_planned_stop(duration):
    plan = rbd.BlockReplacement(500, duration=duration)
    pump = rbd.Component(
        "pump", rbd.Exponential(rate=1e-3), rbd.Exponential(mean=10), maintenance=plan
    )
    answers = summarise(rbd.System(pump, unit="h")).answers
    assert ("planned stops" in answers["downtime"].remark) == bool(duration)
    assert duration or answers["mean_down_time"].figure == close(10, 1e-8)


@pytest.mark.parametrize(("time", "is_at_a_test"), [(17_520.0, True), (17_000.0, False)])
def test_a_figure_at_the_time_of_a_test_says_so(time, is_at_a_test):
    answers = summarise(rbd.System(hidden("valve", 1e-6)), np.array([time])).answers
    assert answers["point_unavailability"].words.endswith("just after a test") == is_at_a_test


def test_dangerous_failures_stand_apart_from_stoppages():
    drive = rbd.Component("drive", rbd.Exponential(rate=1e-3), rbd.Exponential(mean=10), detected=1)
    answers = summarise(rbd.System(rbd.series(drive, hidden("brake", 1e-9)), unit="h")).answers
    assert list(answers)[:4] == ["availability", "stoppages", "downtime", "pfh"]
    assert answers["pfh"].figure == close(1e-9 * (1 - DOWN), 1e-4)


def test_a_comparison_has_notes_only_on_what_it_shows():
    worn = rbd.Component("a", rbd.Weibull(shape=2, scale=9), rbd.Exponential(rate=1))
    pair = rbd.System(rbd.parallel(rbd.copies(worn, 2)), crews=1, unit="h")
    comparison = rbd.compare({"pair": pair, "one": PUMP}, [5], exact=True)
    assert "weak points" in "".join(comparison.designs["pair"].notes)
    notes = "".join(notes_of(comparison))
    assert ("pair: Not solved, the steady state" in notes, "weak points" in notes) == (True, False)


@pytest.mark.parametrize(
    ("figure", "options", "text"),
    [
        (1280.5, {}, "1280"),
        (0.5, {}, "0.500"),
        (6.60536e-4, {}, "6.61e-04"),
        (0.9999997, {}, "0.9999997"),
        (0.9989643, {"complement": 0.0010357}, "0.99896"),
        (1.0, {"complement": 1.8e-41}, "1 - 1.80e-41"),
        (9.9996e-4, {"limit": 1e-3}, "9.9996e-04"),
        (Estimate(0.9999997, 0, (0.9998, 1.0)), {}, "0.9999997 (0.9998 to 1)"),
    ],
)
def test_rounding(figure, options, text):
    assert rounded(figure, **options) == text


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.floats(1e-300, 1e300) | st.floats(0.9, 1.1), st.floats(1e-11, 0.1), st.booleans())
def test_a_rounded_figure_is_near_and_on_the_same_side(figure, gap, is_above):
    limit = figure * (1 + gap if is_above else 1 - gap)
    read = float(rounded(figure, limit=limit))
    assert read == close(figure, 5.1e-3)
    assert (read < limit, read > limit) == (is_above, not is_above)
    assert figure >= 1 or float(rounded(figure)) < 1


@pytest.mark.parametrize(
    "system",
    [
        brakes.asea(),
        rbd.System(repairable("slow", 1e-9, 1e-3)),
        rbd.System(hidden("valve", 1e-9)),
        rbd.System(rbd.series(repairable("motor", 1e-3, 1), hidden("valve", 1e-13))),
    ],
    ids=["brake", "slow", "tested", "tests that do not show"],
)
def test_the_unavailability_is_no_bare_step(system):
    times = spans.unavailability_times(system, spans.unavailability_span(system, system.life(0.99)))
    down = system.unavailability(np.linspace(0, times[-1], 101)[1:])
    assert np.mean(down < 0.9 * down.max()) > 0.1
    assert down.max() > 0.95 * system.steady_state().unavailability
