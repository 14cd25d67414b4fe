import json
import random
import re
import shutil
from pathlib import Path

import jsonschema
import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rbd
from oracles import close, fixed, random_repairable, random_tree, to_block
from rbd.formats.schema import schema
from rbd_library import brakes, ropes

SAMPLES = Path(__file__).parent / "samples"
SUFFIXES = [".yaml", ".json", ".graphml"]
SMALL = """\
laws:
  wear: {law: Weibull, shape: 2, scale: 1e3}
components:
  1: {life: wear}
  no: {life: wear}
  Łożysko żółte: {life: {law: exponential, rate: 1e-3}}
system: {series: [{parallel: [1, no]}, Łożysko żółte]}
"""


def load(folder, text, name="model.yaml", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return rbd.load(folder / name)


def saved_again(system, path):
    rbd.save(system, path)
    return rbd.load(path)


def every_kind():
    quick, pump = rbd.Exponential(mean=2), rbd.Exponential(rate=4.26e-4)
    units = rbd.Component("A1", pump, quick), rbd.Component("A2", pump, quick, test_interval=730)
    pumps = rbd.standby(*units, dormancy=0.25, switch=0.99, name="pumps")
    mesh = nx.DiGraph()
    mesh.add_node("a", block=rbd.Component("hub", stats.fisk(3, scale=50000)))
    mesh.add_edge("s", "a", block=rbd.Component("left", rbd.Lognormal(mu=9, sigma=0.5)))
    mesh.add_edge("s", "b", block=rbd.Component("right", rbd.Normal(mean=9000, sd=800)))
    mesh.add_edge(
        "a", "b", block=rbd.Component("cross", rbd.Fixed(reliability=0.9), state="failed")
    )
    mesh.add_edges_from(["at", "bt"])
    valve = rbd.Component("valve", rbd.Weibull(shape=2, scale=9000, location=10))
    wire = rbd.Component("wire", rbd.Erlang(stages=2, rate=1e-4), age=100)
    other = rbd.Component("wire", rbd.Gamma(shape=2.5, scale=7000))
    top = rbd.series(
        rbd.System(pumps, "drive", crews=1, fails_while_down=False),
        rbd.k_of_n(2, rbd.copies(valve, 3), name="valves"),
        rbd.load_sharing(rbd.copies(wire, 4), required=2, exponent=2),
        rbd.parallel(rbd.copies(other, 2), rbd.network(mesh, "s", "t", name="mesh")),
        rbd.Component("shaft", rbd.Weibull(shape=1.5, scale=2e5)),
        rbd.Component("Łożysko", rbd.Exponential(rate=2.5e-5), rbd.Exponential(mean=8.5)),
    )
    causes = [rbd.CommonCause("flood", ["valve"], 0.1)]
    return rbd.System(top, "Every kind", "h", 20, "priority", common_causes=causes)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_frozen_samples_open_whole(suffix):
    assert rbd.load(SAMPLES / f"format_1{suffix}") == every_kind()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
def test_round_trips(suffix, tmp_path):
    wire = rbd.Weibull(shape=2, scale=1 / 3)
    miner = rbd.MinerDamage(
        spectrum=[(200, 1), (90.5, 9)], reference_stress=100, reference_cycles=1e6, slope=3, shape=2
    )
    cluster = ropes.BreakCluster(alpha=1e-3, beta=2, length=100, window=1, breaks=4)
    systems = [
        every_kind(),
        rbd.System(
            rbd.series(
                ropes.kolowrocki(wire, name="a"),
                ropes.elachachi(cluster, segments=9),
                brakes.asea(),
            )
        ),
        ropes.kolowrocki(wire).given(failed=["strand[3]/wire[2]"], age=0.1),
        rbd.System(rbd.Component("alone", miner)),
        *(random_repairable(random.Random(seed)).system() for seed in range(10)),
    ]
    parts = {name: fixed(name, 0.1) for name in "abcde"}
    systems += [
        rbd.System(to_block(random_tree(random.Random(s), list(parts), 3), parts))
        for s in range(15)
    ]
    for system in systems:
        assert saved_again(system, tmp_path / f"model{suffix}") == system
        if suffix == ".json":
            jsonschema.Draft202012Validator(schema()).validate(
                json.loads((tmp_path / "model.json").read_text())
            )


@given(
    st.one_of(
        st.text(st.characters(exclude_categories=["Cs", "Cc"], max_codepoint=0x1FFF0), min_size=1),
        st.sampled_from(["null", "~", "1e3", "true", "<<", "a\nb", " a ", "#", "a#1"]),
    )
)
@settings(max_examples=80)
def test_any_name_is_kept(tmp_path, name):
    if not name.strip() or set(name) & set("\ufffe\uffff"):
        return
    system = rbd.System(rbd.parallel(fixed(name, 0.5), name=name + "!"), name=name)
    for suffix in SUFFIXES:
        assert saved_again(system, tmp_path / f"model{suffix}") == system


def test_deep_nesting_is_saved_flat(tmp_path):
    block = fixed("a", 0.5)
    for _ in range(1500):
        block = rbd.series(block)
    assert saved_again(rbd.System(block), tmp_path / "deep.yaml").reliability() == 0.5


def test_a_users_law_must_be_registered(tmp_path):
    class SquareLaw(rbd.Law):
        scale: float

        def _cumulative_hazard(self, t):
            return (t / self.scale) ** 2

    system = rbd.System(rbd.Component("a", SquareLaw(scale=3)))
    with pytest.raises(rbd.ModelError, match="register_law"):
        rbd.save(system, tmp_path / "model.yaml")
    rbd.register_law(SquareLaw)
    assert saved_again(system, tmp_path / "model.yaml") == system


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
@pytest.mark.filterwarnings("ignore:.*Windows-1250")
def test_files_as_typed(encoding, tmp_path):
    system = load(tmp_path, SMALL.replace("\n", "\r\n"), encoding=encoding)
    assert list(system.cut_sets()) == [{"Łożysko żółte"}, {"1", "no"}]
    assert system.reliability(1000) == close((1 - (1 - 1 / np.e) ** 2) / np.e)


def test_an_accent_typed_in_two_ways(tmp_path):
    assert load(tmp_path, SMALL.replace("żółte]", "z\u0307o\u0301łte]")) == load(tmp_path, SMALL)


def test_a_guessed_code_page_is_named(tmp_path):
    with pytest.warns(rbd.ModelWarning, match="Windows-1251"):
        system = load(tmp_path, SMALL.replace("Łożysko żółte", "Тормоз"), encoding="cp1251")
    assert "Тормоз" in system.graph


def test_all_errors_are_listed_with_line_and_spelling(tmp_path):
    text = """\
unit: h
crew: 2
laws:
  wear: {law: weibul, shape: 2, scale: 1}
  ok: {law: exponential, rate: 1}
components:
  pump: {life: ok, repiar: ok}
  pump: {life: ok}
  valve: {life: {law: exponential, rate: -1}}
  seal: {life: okk}
  ring: {life: {law: exponential, rate: 4,26e-4}}
blocks:
  loop: {series: [loop]}
  vote: {k_of_n: [pump], k: 2}
system: {series: [pumpp, valve, vote, {paralel: [seal]}]}
"""
    with pytest.raises(rbd.ModelError) as caught:
        load(tmp_path, text)
    expected = [
        "2: unknown key 'crew'.*'crews'",
        "4: .*no law 'weibul'.*'weibull'",
        "7: unknown key 'repiar'.*'repair'",
        "8: duplicate key 'pump', first on line 7",
        "9: .*'valve'.*rate must be greater than 0",
        "10: undefined law 'okk'.*'ok'",
        "11: .*decimal point",
        "13: .*cycle",
        "14: k of k_of_n 'vote' is 2",
        "15: undefined name 'pumpp'.*'pump'",
        "15: .*'paralel'.*'parallel'",
    ]
    for line, pattern in zip(str(caught.value).splitlines(), expected, strict=True):
        assert re.search(f"model.yaml:{pattern}", line)


def test_an_unused_component_is_a_warning(tmp_path):
    with pytest.warns(rbd.ModelWarning, match=r"model.yaml:5: .*never used: 'no'"):
        load(tmp_path, SMALL.replace("[1, no]", "[1]"))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("", rbd.ModelError, "one document"),
        ("format: 2\nwhatever: 1", rbd.ModelError, "upgrade rbd"),
        ("system: !!python/object/apply:print [a]", rbd.ModelError, "tag"),
        ("a:\n\tb: 1", rbd.ModelError, ":2: .*spaces"),
        ("system: " + "[" * 500, rbd.LimitError, "100 levels"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)),
            rbd.LimitError,
            "aliases",
        ),
    ],
    ids=range(6),
)
def test_refusals(text, error, message, tmp_path):
    with pytest.raises(error, match=message):
        load(tmp_path, text)


def test_a_file_past_the_limit(tmp_path):
    with rbd.limits(file_bytes=50), pytest.raises(rbd.LimitError, match="50 bytes"):
        load(tmp_path, SMALL)


@pytest.mark.parametrize("kind", ["semicolons", "xlsx"])
def test_parts_lists(kind, tmp_path):
    rows = [
        ["Parts, rev. 2"],
        [],
        ["NAME", "Failure rate (1/h)", "MTTR", "Supplier"],
        [7, "4,26e-4", "1,5", "x"],
    ]
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "parts.dat")
    else:
        (tmp_path / "parts.dat").write_text("\n".join(";".join(map(str, row)) for row in rows))
    expected = rbd.Component("7", rbd.Exponential(rate=4.26e-4), rbd.Exponential(mean=1.5))
    with pytest.warns(rbd.ModelWarning, match="not read.*Supplier"):
        assert load(tmp_path, "parts: parts.dat\nsystem: 7") == rbd.System(expected)


@pytest.mark.parametrize(
    ("heading", "rate"),
    [
        ("Rate, 1e-6/h", 2.5e-6),
        ("Rate (FPMH)", 2.5e-6),
        ("Rate (1/year)", 2.5 / 8760),
        ("MTTF [months]", 1 / (2.5 * 730)),
    ],
)
def test_a_parts_list_in_another_unit_is_converted(heading, rate, tmp_path):
    (tmp_path / "parts.csv").write_text(f"name;{heading}\na;2,5\n")
    system = load(tmp_path, "unit: hours\nparts: parts.csv\nsystem: a")
    assert system.graph.nodes["a"]["life"].rate == pytest.approx(rate, rel=1e-15, abs=0)


def test_graphml_with_a_node_twice(tmp_path):
    with pytest.raises(rbd.ModelError, match="node 'A1' is given twice"):
        load(
            tmp_path,
            (SAMPLES / "format_1.graphml").read_text().replace('"A2"', '"A1"'),
            "a.graphml",
        )


def test_graphml_with_an_undeclared_prefix(tmp_path):
    rbd.save(
        rbd.System(rbd.Component("a", rbd.Exponential(rate=1))), path := tmp_path / "m.graphml"
    )
    path.write_text(path.read_text().replace("</graphml>", "<y:Resources/></graphml>"))
    with pytest.raises(rbd.ModelError, match=r"m\.graphml.*prefix"):
        rbd.load(path)


@pytest.mark.parametrize(("typed", "shape"), [("0_5", None), ('"1_5"', None), ('"1_000"', 1000)])
def test_an_underscore_in_a_law_only_parts_thousands(typed, shape, tmp_path):
    life = f"{{law: weibull, shape: {typed}, scale: 9}}"
    (path := tmp_path / "m.yaml").write_text(f"components:\n  a: {{life: {life}}}\nsystem: a\n")
    if shape:
        assert rbd.parameters(rbd.load(path))["a.life.shape"] == shape
    else:
        with pytest.raises(rbd.ModelError, match=r"m\.yaml:2: .*shape must be a number"):
            rbd.load(path)


def test_a_bad_part_names_its_row(tmp_path):
    (tmp_path / "parts.csv").write_text("name,law,shape,scale\na,weibull,2,5\nb,weibull,2,\n")
    with pytest.raises(rbd.ModelError, match=r"parts.csv:3: part 'b'.*scale is missing"):
        load(tmp_path, "parts: parts.csv\nsystem: {series: [a, b]}")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "model.yaml").write_text("old")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        rbd.save(brakes.asea(), tmp_path / "model.yaml")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.yaml", "old")]


TOKENS = [
    "",
    "-1",
    "0",
    "1e999",
    ".nan",
    "null",
    "[]",
    "{}",
    "[[a]]",
    "{a: b}",
    "true",
    "x",
    "pumps",
    "valve",
    "\t",
    "&a",
    "*a",
    "'",
    "\0",
    "<",
    "1,000",
    "9" * 400,
]


@pytest.mark.parametrize(
    "name", ["format_1.yaml", "format_1.json", "format_1.graphml", "format_1_parts.csv", "tree.xml"]
)
@pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
@given(data=st.data())
@settings(max_examples=80)
def test_a_mutated_file_is_a_model_or_an_error(name, tmp_path, data):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    pieces = re.findall(
        r"\{[^{}]*\}|\[[^][]*\]|[\w.#-]+|." if data.draw(st.booleans()) else r"[\w.#-]+|.",
        (SAMPLES / name).read_text(),
        re.DOTALL,
    )
    words = [i for i, piece in enumerate(pieces) if piece.strip()]
    for _ in range(data.draw(st.integers(1, 2))):
        pieces[data.draw(st.sampled_from(words))] = data.draw(
            st.sampled_from(TOKENS) | st.sampled_from(pieces)
        )
    (tmp_path / name).write_text("".join(pieces))
    try:
        outcome = rbd.load(tmp_path / name.replace("_parts.csv", ".yaml"))
    except rbd.RbdError as error:
        outcome = error
    assert (
        isinstance(outcome, rbd.System)
        or name.partition(".")[0] in str(outcome)
        or "format_1" in str(outcome)
    )
