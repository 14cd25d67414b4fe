import datetime

import numpy as np
import pytest

import rbd
from oracles import close
from rbd_library import ropes

ROPE = ropes.Rope(length=100, diameter=30, lay_length=200, strands=6, wires=19)
LOG = "hours,broken wires\n1000,2\n2000,8\n3000,18\n4000,32\n"


@pytest.fixture
def assess(tmp_path):
    def run(text, **options):
        (tmp_path / "log.csv").write_text(text)
        return ropes.assess(tmp_path / "log.csv", ROPE, **{"discard": "iso4309-6x19s", **options})

    return run


def test_counts_on_a_power_law_give_it_back():
    trend = ropes.fit_breaks([0, 1000, 2000, 3000, 4000], [0, 2, 8, 18, 32])
    assert (trend.alpha, trend.beta) == close((2e-6, 2), 1e-6)


def test_trend_intervals_cover_nine_times_in_ten():
    rng, times = np.random.default_rng(1), np.arange(1, 11) * 500.0
    counts = np.cumsum(rng.poisson(np.diff(1e-6 * times**2, prepend=0), (500, 10)), axis=1)
    found = [ropes.fit_breaks(times, row).intervals for row in counts]
    for name, truth in (("alpha", 1e-6), ("beta", 2)):
        assert np.mean(
            [low < truth < high for low, high in (f[name] for f in found)]
        ) == pytest.approx(0.9, abs=0.04)


def test_the_risk_and_its_time_are_those_of_the_cluster_law(assess):
    result = assess(LOG, risk=1e-3, breaks=7)
    law = ropes.BreakCluster(alpha=2e-6, beta=2, length=100, window=1.2, breaks=7)
    risk = result.criteria[-1]
    assert (risk.risk, risk.time) == close((law.unreliability(4000), law.life(1e-3)), 1e-5)
    assert risk.interval[0] < risk.time < risk.interval[1]
    assert result.governing is min(result.criteria, key=lambda outlook: outlook.time)
    assert "competent person" in str(result)


def test_forecasts_of_a_discard_cover_nine_ropes_in_ten(assess):
    rng, hits, visits = np.random.default_rng(2), [], np.arange(1, 9) * 500
    for _ in range(150):
        born, places = (
            np.sqrt(np.cumsum(rng.exponential(size=600)) / 2e-6),
            rng.uniform(0, 100, 600),
        )
        spans = (np.sort(places[:n]) for n in range(6, 600))
        due = born[next(p.size for p in spans if (p[5:] - p[:-5]).min() <= 0.9) - 1]
        log = "hours,breaks\n" + "".join(f"{t},{(born <= t).sum()}\n" for t in visits)
        low, high = assess(log, discard="6/30d").criteria[0].interval
        hits.append(low < due < high)
    assert np.mean(hits) == pytest.approx(0.9, abs=0.07)


@pytest.mark.parametrize(
    ("text", "options", "verdict"),
    [
        ("hours,breaks,worst\n500,3,3\n", {}, "DISCARD NOW: the worst window holds 3"),
        ("hours,breaks,worst 6d\n500,3,3\n900,4,\n", {}, "DISCARD NOW: the worst window holds 3"),
        ("hours,breaks,worst 30d\n500,4,4\n", {}, "RECOUNT NOW"),
        ("hours,breaks,worst 6d,worst 30d\n500,4,2,4\n", {}, "No count is at"),
        (
            "hours,position\n500,7.00\n500,40\n900,7.1\n900,7.18\n",
            {},
            "DISCARD NOW: the worst window holds 3",
        ),
        ("hours,position\n500,7.00\n900,7.1\n900,7.19\n", {}, "No count is at"),
        ("hours,breaks,worst\n500,3,3\n", {"discard": "osha-1926.1413"}, "RECOUNT NOW"),
        (
            "hours,breaks,worst strand\n500,3,3\n",
            {"discard": "cfr-56.19024"},
            "DISCARD NOW: the worst window holds 3",
        ),
        ("hours,breaks\n500,700\n", {}, "DISCARD NOW"),
        ("hours,breaks\n1000,200\n2000,300\n", {}, "RECOUNT NOW"),
        ("hours,breaks\n1000,200\n2000,300\n", {"risk": 1e-3, "breaks": 8}, "WITHDRAW NOW"),
        (
            "hours,breaks,worst 6d\n1000,20,1\n2000,80,\n3000,320,\n",
            {"discard": "3/6d"},
            "RECOUNT NOW",
        ),
        ("hours,broken wires,broken wires (in 6d)\n1000,9,3\n", {}, "DISCARD NOW"),
        ("no,hours,breaks,worst\n1,1000,1,1\n# 2,2000,9,3\n", {}, "DISCARD NOW"),
        ("hours,position\n1,12\n2,12\n3,12\n", {"counts": "new"}, "DISCARD NOW"),
        (
            "hours,breaks,worst\n1000,1,1\n2000,4,3\n3000,14,7\n",
            {"discard": (), "risk": 1e-3, "breaks": 8},
            "WITHDRAW NOW",
        ),
        (LOG, {"risk": 1e-9, "breaks": 5}, "WITHDRAW NOW"),
        (
            "hours,breaks\n500,0\n900,1\n",
            {},
            "No count is at a discard number. There is no forecast: too little",
        ),
    ],
)
def test_the_verdict_comes_first(assess, text, options, verdict):
    result = assess(text, **options)
    assert str(result).startswith(verdict)
    assert result.action == verdict.split()[0].lower().replace("no", "none")


def test_a_weak_spot_brings_the_date_forward(assess):
    even, weak = (
        assess(
            f"hours,breaks,worst 30d\n1000,2,\n2000,8,\n3000,18,\n4000,32,{n}\n", discard="6/30d"
        ).governing
        for n in (2, 5)
    )
    assert weak.at_weak_spot
    assert 4000 < weak.time < 4500 < even.time


def test_a_trend_that_lags_the_counts_is_doubted(assess):
    verdict = assess("hours,breaks\n1000,5\n2000,6\n3000,6\n4000,7\n5000,9\n6000,14\n").verdict
    assert "may be too late" in verdict
    assert "slowing down" in verdict


def test_dates(assess):
    log = (
        "date,hours,breaks\n2025-04-11,1000,2\n"
        "2025-07-20,2000,8\n2025-10-28,3000,18\n2026-02-05,4000,32\n"
    )
    first = assess(log).governing
    assert first.date == datetime.date(2025, 1, 1) + datetime.timedelta(int(first.time / 10))
    later = assess(log, today=datetime.date(2026, 5, 16))
    law = ropes.BreakCluster(alpha=2e-6, beta=2, length=100, window=0.18, breaks=3)
    assert later.criteria[0].risk_today == close(law.unreliability(5000), 1e-5)
    assert "Its date has passed" in str(assess(log, today=datetime.date(2036, 1, 1)))
    soonest = min(outlook.date_interval[0] for outlook in later.criteria)
    assert soonest < datetime.date(2026, 5, 16) < first.date
    assert "earliest date for any criterion has passed" in str(later)
    by_days = assess(log, axis="date", installed=datetime.date(2025, 1, 1)).governing
    assert (by_days.time, by_days.date) == (close(first.time / 10, 1e-6), first.date)


def test_new_breaks_in_any_order(assess):
    new = assess("hours,breaks\n4000,14\n3000,10\n2000,6\n1000,2\n", counts="new")
    assert new.criteria == assess(LOG).criteria


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LOG + "5000,30\n", {}, ":6: .*falls from 32 to 30.*--counts new"),
        ("date,breaks\n2025-01-01,2\n2025-02-01,5\n", {}, ":2: .*--installed"),
        ("hours,breaks\n10,2.5\n", {}, ":2: .*whole number"),
        ("hours,breaks,worst\n10,2,3\n", {}, "more than the total"),
        ("hours,position\n1,5\n1,6\n2,5\n2,9\n", {}, ":4: .*--counts new"),
        ('hours,breaks,remarks\n1,2,"kink\n2,8,ok\n', {}, ":2: a quotation mark"),
        ("hours,breaks\n1,4\n\nhours,breaks,worst\n3,6,1\n", {}, ":4: a second table"),
        ("hours,position (feet)\n1,5\n", {}, "'feet'"),
        ("hours,breaks,breaks over 12d\n1,5,4\n", {}, "seems to count breaks"),
        ("hours,total,new breaks\n1,5,5\n2,40,1\n", {}, ":3: the total is 40"),
        ("date,hours,breaks\n2025-01-01,10,1\n2025-01-09,3000,2\n", {}, "do not fit"),
        (LOG, {"discard": ()}, "--risk with --breaks"),
        (LOG, {"discard": "iso"}, "nor a preset"),
        (LOG, {"discard": "3/500m"}, "100 m long"),
    ],
)
def test_doubtful_logs(assess, text, options, message):
    with pytest.raises(rbd.ModelError, match=message):
        assess(text, **options)
