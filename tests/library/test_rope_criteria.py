"""The criteria beyond a count of broken wires. All logs are synthetic."""

from dataclasses import replace
from functools import partial

import pytest

import rbd
from commands import assessed
from oracles import close
from rbd_library import ropes

ROPE = ropes.Rope(length=420, diameter=32, lay_length=210, strands=6, wires=19)
CFR = "cfr-56.19024"


@pytest.fixture
def assess(tmp_path):
    return partial(assessed, tmp_path, rope=ROPE)


@pytest.mark.parametrize(
    ("rule", "heading", "kept", "discarded"),
    [
        (CFR, "valley breaks per lay", 1, 2),
        (CFR, "diameter (mm)", 32 * 0.94, 30.05),
        (CFR, "diameter loss", "6%", "6.1%"),
        (CFR, "strength loss (%)", 10, 10.5),
        (CFR, "outer wire wear", 33, 34),
        ("iso4309-6x19s", "valley", 1, 2),
        ("iso4309-6x19s", "corrosion severity", 60, 100),
        ("osha-1926.1413", "diameter", 30.4, 30.3),
        ("osha-1926.1413-standing", "breaks at end", 1, 2),
        ("12%/area", "LMA (%)", 11.9, 12),
    ],
)
def test_each_limit_and_whether_it_may_be_equalled(assess, rule, heading, kept, discarded):
    for value, is_discarded in ((kept, False), (discarded, True)):
        log = f"hours,breaks,worst,{heading}\n4000,2,1,{value}\n"
        assert (assess(log, discard=[rule, "9/30d"]).action == "discard") == is_discarded


def test_diameter_is_lost_from_its_baseline_or_for_osha_from_the_nominal(assess):
    log = "hours,breaks,diameter\n0,0,33\n1000,0,32.2\n2000,0,31\n"
    assert assess(log, discard=CFR).governing.measured == close(100 * 2 / 33, 1e-8)
    assert assess(log, discard="osha-1926.1413").governing.measured == close(100 / 32)
    rope = replace(ROPE, baseline_diameter=32.5)
    assert assess(log, discard=CFR, rope=rope).governing.measured == close(150 / 32.5, 1e-8)


def test_a_loss_that_nears_its_limit_sets_the_next_inspection(assess):
    result = assess("hours,breaks,diameter loss\n1000,0,1\n2000,0,2\n3000,0,5\n", discard=CFR)
    assert (result.governing.time, result.next_inspection) == close(
        (3000 + 1000 / 3, 3000 + 500 / 3)
    )


def test_severities_of_different_kinds_add_up(assess):
    header = "hours,breaks,worst 6d,worst 30d,corrosion severity,diameter loss"
    kept = assess(f"{header}\n4000,9,1,2,20,2\n")
    assert kept.criteria[-1].measured == close(100 / 3 + 20 + 20, 1e-8)
    assert assess(f"{header}\n4000,9,2,2,20,2\n").verdict.startswith(
        "DISCARD NOW: the combined severity is 107%"
    )
    assert assess(f"{header},diameter severity\n4000,9,2,2,20,2,0\n").action != "discard"


def test_two_limits_on_the_combined_severity_are_both_given_as_the_reason(assess):
    log = "hours,breaks,worst 6d,worst 30d,corrosion severity,diameter loss\n4000,9,2,2,20,2\n"
    verdict = assess(log, discard=["iso4309-6x19s", "90%/combined"]).verdict
    assert verdict.count("the combined severity is 107%") == 2


@pytest.mark.parametrize(
    ("rules", "is_said"),
    [([">5%/lay"], True), ([">5%/1lay", "6/1lay"], True), ([CFR], True), (["6/1lay"], False)],
)
def test_a_share_of_the_wires_says_that_no_fillers_are_assumed(assess, rules, is_said):
    result = assess("hours,breaks\n4000,1\n", discard=rules)
    assert any("filler wires" in line for line in result.assumptions) == is_said


def test_the_verdict_names_what_it_could_not_judge(assess):
    result = assess("hours,breaks,valley,LMA\n4000,1,0,3\n", discard=CFR)
    assert result.unjudged == [
        "wear of the outer wires",
        "loss of diameter",
        "loss of strength",
        "corrosion",
        "distortion",
        "heat damage",
    ]
    assert all(clause in result.verdict for clause in result.unjudged)
    assert "No rule limits the log's area loss" in result.verdict


def test_the_valley_clause_is_for_regular_lay(assess):
    log = "hours,breaks,worst,valley\n4000,2,1,2\n"
    assert assess(log, discard=CFR, rope=replace(ROPE, lay="lang")).action != "discard"


def test_filler_wires_are_left_out(assess):
    def numbers(**built):
        rope = ropes.Rope(length=420, diameter=32, lay_length=210, **built)
        return [c.breaks for c in assess("hours,breaks\n10,0\n", discard=CFR, rope=rope).criteria]

    assert numbers(strands=6, wires=25) == [8, 4]
    assert numbers(strands=6, wires=25, fillers=6) == numbers(construction="6x25F") == [6, 3]


@pytest.mark.parametrize(
    ("preset", "built", "message"),
    [
        ("iso4309-6x19s", {"construction": "6x7"}, "this rope has 7; use iso4309-6x7"),
        ("iso4309-6x7", {"strands": 6, "wires": 36}, "N/6d"),
        ("iso4309-6x19s", {"strands": 8, "wires": 19}, "six strands"),
        ("iso4309-6x19s", {"wires": 19, "lay": "lang"}, "use iso4309-6x19s-lang"),
        ("iso4309-6x19s", {"kind": "rotation-resistant"}, "for running ropes"),
        ("osha-1926.1413", {"kind": "standing", "strands": 6}, "use osha-1926.1413-standing"),
        ("osha-1926.1413-rotation-resistant", {"construction": "6x36"}, "six strands is not"),
    ],
)
def test_a_preset_for_another_rope_is_refused(assess, preset, built, message):
    rope = ropes.Rope(length=420, diameter=32, lay_length=210, **built)
    with pytest.raises(rbd.ModelError, match=message):
        assess("hours,breaks\n10,0\n", discard=preset, rope=rope)


def test_rotation_resistant_ropes(assess):
    rope = ropes.Rope(length=100, diameter=20, kind="rotation-resistant")
    options = {"rope": rope, "discard": "osha-1926.1413-rotation-resistant"}
    assert assess("hours,position\n10,5\n20,5.11\n", **options).action == "discard"
    assert assess("hours,position\n10,5\n20,5.13\n", **options).action != "discard"
