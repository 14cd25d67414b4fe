import json
import math
import os
import signal
import subprocess
import sys
import time

import pytest

from commands import ROOT, output, run
from oracles import close
from rbd.cli.main import main

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def rbd(monkeypatch, capsys, tmp_path):
    """The command in this process: its exit code, its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["rbd", *line.replace("@", f"{ROOT}/examples/").split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return call


def test_a_ready_made_model_as_a_file(rbd):
    assert rbd("new asea-brake -o brake.yaml --set pump_failure=0.0004")[0] == 0
    assert "OK, 3 components" in rbd("check brake.yaml")[1]
    found = json.loads(rbd("analyze brake.yaml --set A*.life.rate=4.26e-4 --at 1000 --json")[1])
    assert found["without_repair"]["reliability"] == close([0.48088521385])
    assert found["with_repair"]["mttf"] == close(1512.3540709)
    assert found["steady_state"]["availability"] == close(0.9989643704866)
    assert next(iter(found["importance"])) == "B"
    assert "--force" in rbd("new asea-brake -o brake.yaml")[2]


def test_every_listed_model_is_analysed_and_reported(rbd, tmp_path):
    names = [line for line in rbd("list")[1].splitlines() if not line.startswith(" ")]
    assert {
        "asea-brake",
        "rope-elachachi",
        "rope-kolowrocki",
        "rope-parallel-series",
        "rope-majority-logic",
    } <= set(names)
    for name in names:
        assert "Without repair" in rbd(f"analyze {name} --explain")[1]
        assert rbd(f"report {name} -o out.html")[::2] == (0, "")
        assert "Leading cut sets" in (tmp_path / "out.html").read_text("utf-8")


def test_what_is_left_of_a_rope(rbd):
    line = (
        "analyze rope-kolowrocki --failed strand[3]/wire[2] --failed strand[3]/wire[5] --age "
        "0.4 --at 0.5 --json"
    )
    q = -math.expm1(0.4**2 - 0.9**2)
    assert json.loads(rbd(line)[1])["without_repair"]["reliability"] == close(
        [(1 - q**7) ** 5 * (1 - q**5)]
    )


def test_a_part_with_no_exact_method_is_noted_beside_the_rest(rbd, tmp_path):
    (tmp_path / "m.yaml").write_text(
        "crews: 1\nsystem: {parallel: [{copies: 2, of: a}]}\ncomponents:\n"
        "  a: {life: {law: weibull, shape: 2, scale: 9}, repair: {law: exponential, rate: 1}}"
    )
    code, text, _ = rbd("analyze m.yaml --exact")
    assert (code, "MTTF" in text, "Not solved" in text, "simulate" in text) == (0, True, True, True)
    assert json.loads(rbd("simulate m.yaml --horizon 50 --seed 1 --json")[1])["runs"] == 10_000


def test_fitting_a_table(rbd, tmp_path):
    (tmp_path / "lives.csv").write_text("Hours;Censored;Count\n1,5;no;2\n3;no;1\n4;yes;1\n")
    (fit,) = json.loads(rbd("fit lives.csv --law exponential --json --plot plot.png")[1])["fits"]
    assert fit["law"]["rate"] == close(0.3)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "lives.csv").write_text("time,status\n1,1\n2,0\n")
    assert "lives.csv:2: a status of '1' could mean either" in rbd("fit lives.csv")[2]


def test_a_rope_log(rbd, tmp_path):
    code, text, _ = rbd(
        "rope @rope_log.csv --length 420 --diameter 32 --discard iso4309-6x7 --json --plot "
        "p.svg -o r.html"
    )
    assert (code, json.loads(text)["action"]) == (0, "discard")
    assert 'class="alarm">DISCARD NOW' in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze asea-brak", "did you mean 'asea-brake'"),
        ("analyze missing.yaml", "cannot read missing.yaml"),
        ("analyze asea-brake --at -1", "--at must be"),
        ("analyze asea-brake --set pump_falure=1", "did you mean 'pump_failure'"),
        ("analyze rope-kolowrocki --set wires=many", "copies of 'wire'"),
        ("analyze rope-majority-logic --set min_strands=9", "only 6 members"),
        ("analyze rope-kolowrocki --set load_sharing=2 --exact", "simulate"),
        ("draw asea-brake -o out.bmp", "suffix"),
        ("draw asea-brake -o nowhere/out.svg", "cannot write"),
        ("draw rope-elachachi --set segments=1000 --unfold -o out.svg", "2,000 blocks"),
        ("--limit states=4 draw asea-brake --chain -o out.svg", "more than 4 states"),
        ("report asea-brake -o out.pdf", "suffix is .html"),
        ("compare asea-brake", "at least two"),
        ("rope @rope_log.csv --length 420 --discard 2/6d", "--diameter"),
    ],
)
def test_errors_are_messages(rbd, line, message):
    code, text, errors = rbd(line)
    assert (code, text) == (1, "")
    assert errors.startswith("error: ")
    assert message in errors


def test_the_schema_is_json():
    assert "components" in json.loads(output("-m", "rbd", "schema"))["properties"]


@posix_only
def test_ctrl_c_reports_what_was_done():
    """On a terminal, the progress bar shows when some runs are done."""
    import pty
    import re

    terminal, end = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "rbd",
        "simulate",
        "asea-brake",
        "--runs",
        "1000000000000",
        "--json",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=end,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "120"},
    ) as process:
        os.close(end)
        shown, started = b"", time.monotonic()
        while (
            not re.search(rb"[1-9]\d{3,}/1000000000000", shown) and time.monotonic() < started + 90
        ):
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=30)[0])
    os.close(terminal)
    assert (process.returncode, result["interrupted"]) == (130, True)
    assert 0 < result["runs"] < 10**12


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
DOUBLING = "".join(
    f"  b{i + 1}: {{parallel: [{{copies: 2, of: b{i}}}, {{copies: 3, of: b{i}}}]}}\n"
    for i in range(60)
)
HOSTILE = {
    "aliases.yaml": "a0: &a0 [x, x]\n"
    + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(99)),
    "nested.json": "[" * 1_000_000,
    "large.yaml": "# padding\n" * 2_100_000,
    "laughs.xml": f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><opsa-mef name="&e12;"/>',
    "nested.graphml": "<graphml>" + "<a>" * 1_000_000,
    "doubling.yaml": "components:\n  b0: {life: {law: fixed, reliability: 1}}\n"
    f"blocks:\n{DOUBLING}system: b60",
}


@posix_only
@pytest.mark.parametrize("name", HOSTILE)
def test_refusal_under_a_cap_on_memory_and_time(name, tmp_path):
    capped = (
        "import resource; from rbd.cli.main import main;"
        "resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
        "resource.setrlimit(resource.RLIMIT_CPU, (20, 20)); main()"
    )
    (tmp_path / name).write_text(HOSTILE[name])
    done = run(
        "-c",
        capped,
        "check",
        name,
        folder=tmp_path,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 1
    assert done.stderr.startswith("error: ")
    assert "more than" in done.stderr or "refused" in done.stderr
