"""The schema accepts just what ``load`` does, however one entry of a model is changed."""

import json
import re
from functools import reduce
from itertools import product
from operator import getitem

import jsonschema
import pytest

import rbd
from rbd.formats.schema import schema
from rbd.formats.values import file_fields
from rbd.laws.registry import law_class, law_names
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.rules import RULES, Network

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")

# What depends on other entries, on other files, or on SciPy.
BEYOND_A_SCHEMA = re.compile(
    "above its capacity|"
    r"undefined (name|law)|but it has only|is not in its graph|has no path|no node or edge has"
    r"|needs at least two members|common cause '\w+': there is no|twice|already|cannot read"
    r"|there is no encoding|stress_ratio must be above 1|slope_below needs|spectrum has no cycles"
    r"|window must not be longer|initial_stress must be below|base must not be 1"
    r"|must end within|at most its interval|sum to"
    r"|a cycle|needs one to convert it to|parts\.csv|links\.csv"
    r"|a column cannot mean"
    r"|ScipyLaw: (?!distribution is missing|arguments)"
)
MISSING = object()
NUMBERS = [MISSING, None, -1, 0, 1.5]
PLAIN_TEXTS = ["-1", "−1", "0", "-0", "0.5", ".5", "0,5", " 1 ", "1.", "1.0", "+2", "1,5", "1 000"]
NOT_NUMBERS = ["1,000", "1.2.3", "1 0", "nan", "2 h"]
PLAIN_TEXTS += ["50%", "100 %", "100,1%", "150%", "200%", "1,000.5", "200e1", "1_0", "0_1"]
# The size of these takes arithmetic, so the schema lets them all pass.
SCALED_TEXTS = ["5e-1", "0.1e1", "20e-1", "2×10^-3", "2 x 10 ** -3", "10^-3", "10⁻³"]

RATE = {"law": "exponential", "rate": 0.5}
AB = {"a": {"life": "wear"}, "b": {"life": "wear"}}
SETTINGS = {
    "unit": "h",
    "crews": 1,
    "queue": "priority",
    "fails_while_down": False,
    "downtime_cost": 5,
    "demand": 5,
}
CAUSES = {"common_causes": {"flood": {"members": ["a", "b"], "beta": 0.1}}}
LIFE = ("components", "a", "life")
PART = {"repair": RATE, "test_interval": 9, "age": 1, "state": "failed"}
SHARES = {"detected": 0.5, "start_failure": 0.5, "dormancy": 0.5}
RECORDS = [
    {"tests": [{"interval": 9, "coverage": 0.5, "offset": 1, "duration": 1, "staggered": True}]},
    {"maintenance": {"age": 9, "duration": 1}},
    {"maintenance": {"interval": 9, "offset": 1, "duration": 1}},
    {"imperfect": {"kind": 1, "q": 0.5}},
    {"spares": {"name": "store", "count": 1, "lead_time": 1}},
    {"costs": {"failure": 1, "planned": 1, "test": 1}},
    {"capacity": 9, "levels": [{"capacity": 0, "share": 0.5}]},
]
FACTORS = [
    {"beta": 0.1, "detected_beta": 0.1, "split": "hazard"},
    {"mgl": [0.1]},
    {"alpha": [0.9, 0.1], "staggered": True},
]
GROUPS = {
    "series": {"series": [{"copies": 2, "of": "b"}], "name": "line"},
    "parallel": {"parallel": [{"series": ["a"]}]},
    "k_of_n": {"k_of_n": ["a"], "k": 1},
    "standby": {"standby": ["a"], "required": 1, "dormancy": 0.5, "switch": 0.5}
    | {"returns": True, "exclusive": True},
    "switched": {"switched": ["b", {"standby": ["a"]}]},
    "grace": {"grace": "a", "time": 1},
    "negation": {"negation": "a"},
    "load_sharing": {"load_sharing": ["a"], "required": 1, "exponent": 2},
    "network": {
        "network": [{"from": "s", "to": "t", "block": "a"}],
        "nodes": {"s": "b"},
        "source": "s",
        "target": "t",
        "directed": True,
    },
    "system": {"system": "a", **SETTINGS, "common_causes": {}},
}
LAWS = {
    "exponential": {"rate": 0.5},
    "fixed": {"reliability": 0.5},
    "unified_damage": {"stress_ratio": 1.2, "ultimate_ratio": 2, "shape": 2, "exponent": 8},
    "miner_damage": dict.fromkeys(law_class("miner_damage").parameter_names(), 2)
    | {"spectrum": [[2, 1]]},
    "formula": {"expression": "mul(0.1, exponential(2, t))"},
    "scipy": {"distribution": "fisk", "arguments": {"c": 3}},
    "break_count": dict.fromkeys(law_class("break_count").parameter_names(), 1) | {"level": 0.5},
    "rupture_law": dict.fromkeys(law_class("rupture_law").parameter_names(), 2)
    | {"initial_strength": 9},
}


def with_part(**fields):
    return {"components": {"a": {"life": RATE} | fields}, "system": "a"}


def with_group(kind):
    return {"laws": {"wear": RATE}, "components": AB, "system": GROUPS[kind]}


def with_law(name):
    parameters = LAWS.get(name) or dict.fromkeys(law_class(name).parameter_names(), 2)
    return with_part(life={"law": name, **parameters})


def changes(value):
    """What might be typed in its place."""
    yield from [MISSING, None, "word", []]
    if isinstance(value, bool):
        yield from ["No", " TRUE ", "y", 0]
    elif isinstance(value, int | float):
        yield from [True, -1, 0, 1.5, 1e16, str(value)]
    elif isinstance(value, str):
        yield from [value.upper(), " ", 2, {"copies": 2, "of": value}]
    elif isinstance(value, dict):
        yield from [{}, value | {"unknown": 1}, {key.upper(): v for key, v in value.items()}]
    else:
        yield from [value[0], [*value, value[0]]]


def places(document, *path):
    yield path
    if isinstance(value := at(document, path), dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(document, *path, key)


def changed(document, path, value):
    copy = json.loads(json.dumps(document))
    holder = at(copy, path[:-1])
    if value is MISSING:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value
    return copy


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    """Whether the schema takes a document, and what ``load`` has against it."""
    folder, validator = tmp_path_factory.mktemp("schema"), jsonschema.Draft202012Validator(schema())
    (folder / "parts.csv").write_text("name,rate,notes\nvalve,0.5,\n")
    (folder / "links.csv").write_text("from,to\ns,t\n")

    def verdicts(document):
        (folder / "model.json").write_text(json.dumps(document))
        try:
            rbd.load(folder / "model.json")
        except rbd.ModelError as error:
            return validator.is_valid(document), str(error).replace(str(folder), "")
        return validator.is_valid(document), None

    return verdicts


def at(document, path):
    return reduce(getitem, path, document)


def disagreements(judge, document, paths, changes=changes):
    assert judge(document) == (True, None)
    found = []
    for path in paths:
        for value in changes(at(document, path)):
            is_valid, error = judge(changed(document, path, value))
            is_excused = is_valid and (
                value in SCALED_TEXTS or all(map(BEYOND_A_SCHEMA.search, (error or "").split("\n")))
            )
            if is_valid == bool(error) and not is_excused:
                found.append(f"{path} = {value!r}: {error or 'only the schema refuses it'}")
    return found


def test_the_samples_hold_every_declared_field():
    samples = {Behaviour: {"life", *PART, *SHARES}.union(*RECORDS)}
    samples |= {CommonCause: {"members"}.union(*FACTORS)}
    samples |= {rule: GROUPS[kind] for kind, rule in RULES.items() if rule is not Network}
    assert [
        name for cls, own in samples.items() for name in file_fields(cls) if name not in own
    ] == []


def test_the_top_of_a_model(judge):
    top = {"$schema": "rbd.json", "format": 1, "name": "Plant", **SETTINGS, **CAUSES}
    blocks = {"both": {"parallel": ["a", "b"]}}
    document = with_group("series") | top | {"blocks": blocks, "system": "both"}
    paths = [path for key in top for path in places(document, key)]
    paths += [(key,) for key in document if key not in top] + [("laws", "wear"), ("blocks", "both")]
    assert disagreements(judge, document, paths) == []
    for other in (document | {"unknown": 1}, document | {"Crews": 1}, [document]):
        is_valid, error = judge(other)
        assert error and not is_valid


def test_a_component(judge):
    document = with_part(**PART, name="pump")
    assert disagreements(judge, document, places(document, "components", "a")) == []


@pytest.mark.parametrize("fields", [SHARES, *RECORDS], ids=lambda fields: next(iter(fields)))
def test_a_component_as_it_is_run(judge, fields):
    document = with_part(**fields) | {"system": {"parallel": [{"copies": 2, "of": "a"}]}}
    paths = [path for key in fields for path in places(document, "components", "a", key)]
    assert disagreements(judge, document, paths) == []


@pytest.mark.parametrize("factors", FACTORS, ids=lambda factors: next(iter(factors)))
def test_the_factors_of_a_common_cause(judge, factors):
    causes = {"common_causes": {"flood": {"members": ["a", "b"], **factors}}}
    document = with_group("series") | causes | {"system": {"parallel": ["a", "b"]}}
    paths = [path for key in factors for path in places(document, "common_causes", "flood", key)]
    assert disagreements(judge, document, paths) == []


def test_an_assembly(judge):
    life = {"system": "wire", "name": "rope", "components": {"wire": {"life": RATE}}}
    paths = [LIFE, *((*LIFE, key) for key in life)]
    assert disagreements(judge, with_part(life=life), paths) == []


def test_a_parts_list(judge):
    table = {"file": "parts.csv", "encoding": "utf-8", "decimal": ".", "quantity": "series"}
    table |= {"column": {"B": "rate"}, "ignore": ["notes"]}
    document = {"parts": table, "system": "valve"}
    assert disagreements(judge, document, places(document, "parts")) == []


def test_a_network_in_a_file(judge):
    usual = {"each_link": {"life": RATE, "age": 1}, "each_node": RATE}
    document = {"system": {"network": "links.csv", "source": "s", "target": "t", **usual}}
    paths = [("system", key) for key in ("network", *usual)] + [("system", "each_link", "age")]
    assert disagreements(judge, document, paths) == []


@pytest.mark.parametrize(
    ("document", "path", "text"),
    [
        (with_law("exponential"), (*LIFE, "rate"), "250 FIT"),
        (with_law("exponential"), (*LIFE, "rate"), "2,5×10⁻⁶ 1/h"),
        (with_law("weibull"), (*LIFE, "scale"), "5 years"),
        (with_law("weibull"), (*LIFE, "shape"), "5 years"),
        (with_law("scipy"), (*LIFE, "arguments", "scale"), "5 years"),
        (with_part(age=1), ("components", "a", "age"), "1 000h"),
        (with_part(**RECORDS[1]), ("components", "a", "maintenance", "duration"), "30 min"),
        (with_part(**SHARES), ("components", "a", "detected"), "1 h"),
    ],
)
def test_numbers_with_units(judge, document, path, text):
    is_valid, error = judge(changed(document | {"unit": "h"}, path, text))
    assert is_valid == (error is None) == (path[-1] not in ("shape", "detected"))


@pytest.mark.parametrize("kind", RULES)
def test_a_group(judge, kind):
    document = with_group(kind)
    assert disagreements(judge, document, places(document, "system")) == []


@pytest.mark.parametrize("name", law_names())
def test_a_law(judge, name):
    document = with_law(name)
    spellings = [name.upper(), name.title().replace("_", ""), name[:-1]]
    assert disagreements(judge, document, [(*LIFE, "law")], lambda _: spellings) == []
    parameters = [path for path in places(document, *LIFE) if path[3:] not in [(), ("law",)]]
    assert disagreements(judge, document, parameters, lambda _: NUMBERS) == []


@pytest.mark.parametrize("name", ["exponential", "fixed"])
@pytest.mark.parametrize("values", list(product([MISSING, None, 0.5], repeat=2)))
def test_a_law_takes_just_one_of_two_parameters(judge, name, values):
    given = zip(law_class(name).parameter_names(), values, strict=True)
    law = {"law": name} | {key: value for key, value in given if value is not MISSING}
    is_valid, error = judge(with_part(life=law))
    assert is_valid == (error is None) == (values.count(0.5) == 1)


@pytest.mark.parametrize(
    ("document", "path"),
    [
        (with_part() | {"format": 1}, ("format",)),
        (with_part() | {"crews": 1}, ("crews",)),
        (with_part(age=1), ("components", "a", "age")),
        (with_law("fixed"), (*LIFE, "reliability")),
        (with_law("erlang"), (*LIFE, "stages")),
        (with_law("normal"), (*LIFE, "mean")),
        (with_law("exponential"), (*LIFE, "rate")),
        (with_part(**RECORDS[3]), ("components", "a", "imperfect", "kind")),
        (with_law("break_count"), (*LIFE, "level")),
        (with_law("break_count"), (*LIFE, "breaks")),
    ],
    ids=lambda value: value[-1] if isinstance(value, tuple) else "",
)
def test_numbers_as_text(judge, document, path):
    texts = PLAIN_TEXTS + NOT_NUMBERS + SCALED_TEXTS
    assert disagreements(judge, document, [path], lambda _: texts) == []


def with_cause(name="flood", **factors):
    causes = {"common_causes": {name: {"members": ["a", "b"], **factors}}}
    return with_group("series") | causes | {"system": {"parallel": ["a", "b"]}}


FIXED = {"law": "Fixed", "reliability": 0.5}
WEIBULL = {"law": "weibull", "shape": 2, "scale": 9}


@pytest.mark.parametrize(
    ("document", "loads"),
    [
        (with_part(test_interval=9, tests={"interval": 9}), False),
        (with_part(test_interval=9, tests=[]), True),
        (with_part(test_interval=None, tests={"interval": 9}), True),
        (with_part(levels=RECORDS[-1]["levels"], capacity=None), False),
        (with_part(levels=RECORDS[-1]["levels"], capacity=0), True),
        (with_part(levels=[]), True),
        (with_cause(beta=0.1, staggered=" Yes"), False),
        (with_cause(beta=0.1, staggered="no"), True),
        (with_cause(" ", beta=0.1), False),
        (with_part(name="a\x01"), False),
        (with_part(name="\ta\nb"), True),
        (with_part(repair=FIXED), False),
        (with_part(repair={"law": "unified damage", **LAWS["unified_damage"]}), False),
        (with_part(maintenance={"age": 9, "duration": FIXED}), False),
        (with_part(maintenance={"age": 9, "duration": "-0,5"}), False),
        (with_part(maintenance={"age": 9, "duration": "-0"}), True),
        (with_part(life=WEIBULL | {"location": False}), True),
        (with_part(life=WEIBULL | {"location": True}), False),
        (changed(with_law("scipy"), (*LIFE, "arguments", "c"), True), True),
        (with_group("series") | {"system": {"switched": ["b", {"series": ["a"]}]}}, False),
        (with_part(life=" ") | {"laws": {" ": RATE}}, True),
    ],
)
def test_rules_within_one_entry(judge, document, loads):
    is_valid, error = judge(document)
    assert is_valid == (error is None) == loads


def test_a_law_reads_a_quoted_number_as_it_does_a_bare_one(tmp_path):
    laws = [
        {"law": "fixed", "reliability": "99.5 %"},
        {"law": "scipy", "distribution": "expon", "arguments": {"scale": "1 000"}},
    ]
    read = []
    for law in laws:
        (tmp_path / "model.json").write_text(json.dumps(with_part(life=law)))
        read += rbd.parameters(rbd.load(tmp_path / "model.json")).items()
    assert {("a.life.reliability", 0.995), ("a.life.scale", 1000)} <= set(read)
