"""Every declared field reaches every engine, key and file, and so does each field of a record.

A new field is covered with no edit, unless it matters only in a certain place: see ``NEEDS`` and
``hosted``.
"""

import dataclasses
import inspect
import math
import pickle
import warnings
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import pytest

import rbd
from rbd.exact.cache import Cache
from rbd.exact.plan import Module, Plan, system_gates
from rbd.laws.base import Count, Law, NonNegative, Positive, Probability
from rbd.missions.mission import structures_of
from rbd.model import rules
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.blocks import make_group
from rbd.model.fields import COST, KNOWN, LABEL, OUTPUT, WITH_REPAIR, Whole, declared
from rbd.model.gates import Question
from rbd.model.rebuild import group_of
from rbd.model.rules import RULES, Grace, Negation, Network, Policy, Standby, Switched
from rbd.model.topology import Topology
from rbd.model.upkeep import OneOrTwo
from rbd.system import structure_of

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")

T, RUNS = 2.7, 2000
REFUSED = "refused"
LIFE, REPAIR = rbd.Exponential(rate=0.6), rbd.Exponential(rate=0.4)
# A chain takes only the second, and the simulator is much quicker with the first.
WEARING, IN_STAGES = rbd.Weibull(shape=2, scale=2), rbd.Erlang(stages=2, rate=1.0)
SPARE = rbd.Component("spare", rbd.Exponential(rate=3.0), rbd.Exponential(rate=0.2))
PLACES = (("s", None), ("m", None), ("t", None))
SAMPLES = {
    Law: [rbd.Exponential(rate=0.2), rbd.Exponential(rate=0.9)],
    Positive: [1.0, 2.0],
    NonNegative: [0.5, 2.0],
    Probability: [0.25, 0.75],
    Count: [1, 2],
    Whole: [1, 0],
    OneOrTwo: [1, 2],
    bool: [False, True],
    Topology: [
        Topology(PLACES, (("s", "m", 0), ("s", "t", 1), ("m", "t", 2)), "s", "t", False),
        Topology(PLACES, (("s", "m", 0), ("s", "m", 1), ("m", "t", 2)), "s", "t", False),
    ],
}
# Where the samples of the type would not fit the other fields.
FITTING = {
    ("offset", NonNegative): [0.8, 0.25],
    ("duration", NonNegative): [0.8, 0.25],  # the first is still going on at T
    ("detected_beta", Probability): [0.75, 0.5],
    ("mgl", Probability): [(0.75,), (0.5,)],
    ("alpha", Probability): [(0.5, 0.5), (0.75, 0.25)],
}
# What must be set beside a field, for it to mean anything.
NEEDS = {
    (CommonCause, "staggered"): {"alpha": (0.5, 0.5)},
    (rbd.Costs, "planned"): {"maintenance": rbd.AgeReplacement(1.0)},
    (rbd.Costs, "test"): {"test_interval": 1.0},
    (Behaviour, "levels"): {"capacity": 3.0},
    (rbd.Level, "capacity"): {"capacity": 3.0},
    (rbd.Level, "share"): {"capacity": 3.0},
}


def samples(field, tag):
    """Its default and other values of its type, for a block whose names begin with ``tag``."""
    if field.choices:
        found = list(field.choices)
    elif (field.name, field.hint) in FITTING:
        found = FITTING[field.name, field.hint]
    elif field.records:
        found = [record(field, cls, tag, {}) for cls in field.records]
    elif field.is_list and field.kind is str:
        found = [(f"{tag}0", f"{tag}1"), (f"{tag}1", f"{tag}2")]
    elif field.is_list and dataclasses.is_dataclass(field.kind):
        found = [(field.kind(**completed(field.kind, tag, {})),)]
    elif field.hint is str:
        found = [f"{tag} one", f"{tag} two"]
    elif field.hint in SAMPLES and not field.is_list:
        found = SAMPLES[field.hint]
    else:
        raise LookupError(f"add samples of {field.hint} to SAMPLES, for the field {field.name!r}")
    is_needed = field.is_required or field.name == "beta"  # with no mgl or alpha in its place
    return found if is_needed else list(dict.fromkeys([field.default, *found]))


def least(cls, tag):
    return {name: samples(f, tag)[0] for name, f in declared(cls).items() if f.is_required}


def record(field, cls, tag, values):
    """A value for the field. With nothing set, a record would be as good as none."""
    first = next(iter(declared(cls).values()))
    made = cls(**(least(cls, tag) or {first.name: samples(first, tag)[-1]}) | values)
    return (made,) if field.is_list else made


def completed(cls, tag, values):
    values = least(cls, tag) | values
    if cls is CommonCause and not (values.get("mgl") or values.get("alpha")):
        return {"beta": SAMPLES[Probability][0]} | values
    return values


def units(tag):
    return [rbd.Component(f"{tag}{i}", LIFE, rbd.Exponential(rate=0.3 * 2**i)) for i in range(3)]


def members_of(cls, tag, subject=None):
    a, b, c = units(tag)
    if subject == (CommonCause, "detected_beta"):
        return [rbd.parallel(*(dataclasses.replace(unit, detected=0.5) for unit in (a, b)))]
    if subject == (CommonCause, "split"):
        return [rbd.parallel(*(dataclasses.replace(unit, repair=None) for unit in (a, b)))]
    if subject == (Standby, "exclusive"):
        return [a, c]
    special = {
        Policy: [rbd.parallel(a, rbd.series(b, c))],
        Switched: [a, rbd.standby(b, c)],
        Grace: [a],
        Negation: [a],
    }
    return special.get(cls, [a, b, c])


def build(cls, tag, values, subject=None):
    """A block named ``tag``, in which one value of the class has these fields."""
    if cls is Behaviour:
        return rbd.Component(tag, **{"life": LIFE, "repair": REPAIR} | values)
    values = completed(cls, tag, values)
    if cls is CommonCause:
        return build(Policy, tag, {"common_causes": [CommonCause(**values)]}, subject)
    return group_of(cls, tag, values, dict(enumerate(members_of(cls, tag, subject))))


def hosted(block, tag, subject):
    """The block in a place where the field matters."""
    _, other, last = units(tag)
    if subject in [(Behaviour, "start_failure"), (Behaviour, "dormancy")]:
        return rbd.standby(other, block)
    if subject == (Standby, "exclusive"):
        return rbd.series(block, rbd.standby(other, last, exclusive=True))
    if subject == (rbd.ProofTest, "staggered"):
        return rbd.parallel(rbd.copies(block, 2))
    if subject == (rbd.Stock, "name"):
        return rbd.series(
            block, dataclasses.replace(other, spares=rbd.Stock(**least(rbd.Stock, tag)))
        )
    return block


class Case(NamedTuple):
    """One field, and what is set beside it. ``inner`` is a record's class and field."""

    cls: type
    name: str
    beside: tuple = ()
    inner: tuple = ()

    @property
    def field(self):
        return declared(self.cls)[self.name]

    @property
    def subject(self):
        """The class and the name of the field that varies."""
        return self.inner or (self.cls, self.name)

    @property
    def varied(self):
        cls, name = self.subject
        return declared(cls)[name]

    def values(self, tag="x"):
        values = samples(self.varied, tag)
        if not self.inner:
            return values
        return [record(self.field, self.inner[0], tag, {self.varied.name: v}) for v in values]

    def blocks(self, tag="x"):
        """Alike but for this field."""
        return blocks_of(self, tag)

    def systems(self):
        return systems_of(self)

    def pairs(self):
        return list(zip(self.blocks("x"), self.blocks("y")[1:], strict=False))

    def settings(self, wearing):
        """A field may matter only with another: a queue with few crews, an age with wear."""
        yield self
        for name, other in declared(self.cls).items():
            if name != self.name and other.metadata not in (LABEL, COST, OUTPUT):
                for value in [wearing] if other.kind is Law else samples(other, "x"):
                    yield self._replace(beside=((name, value),))

    def __str__(self):
        inner = [self.inner[0].__name__, self.inner[1]] if self.inner else []
        return "-".join([self.cls.__name__, self.name, *inner, *(name for name, _ in self.beside)])


@cache
def blocks_of(case, tag):
    """Made once, so that their figures are computed once."""
    beside, subject = NEEDS.get(case.subject, {}) | dict(case.beside), case.subject
    blocks = [build(case.cls, tag, beside | {case.name: v}, subject) for v in case.values(tag)]
    return [hosted(block, tag, subject) for block in blocks]


@cache
def systems_of(case):
    return [beside_a_spare(block) for block in case.blocks()]


def beside_a_spare(*blocks, join=rbd.parallel):
    return rbd.System(join(*blocks, SPARE))


def in_one_chain(*blocks):
    """In parallel but for a load that is too small to show."""
    return rbd.load_sharing(*blocks, exponent=1e-13)


def simulated(system, repair=True):
    return system.simulate(T, runs=RUNS, seed=1, repair=repair)


EXACT = {
    "life": lambda system: system.unreliability(T),
    "first failure": lambda system: system.reliability(T, repair=True),
    "availability": lambda system: system.unavailability(T),
    "chain": lambda system: system.markov_chain().unavailability(T),
}
ENGINES = EXACT | {
    "simulated life": lambda system: simulated(system, repair=False).unreliability.value,
    "simulated availability": lambda system: simulated(system).unavailability.value,
}
WITHOUT_REPAIR = ("life", "simulated life")

CLASSES = [Behaviour, *RULES.values(), CommonCause]
OUTER = [Case(cls, name) for cls in CLASSES for name in declared(cls)]
FIELDS = OUTER + [
    case._replace(inner=(cls, name))
    for case in OUTER
    for cls in case.field.records
    for name in declared(cls)
]
BEARING = [case for case in FIELDS if case.field.metadata not in (LABEL, COST, OUTPUT)]
COSTING = [case for case in FIELDS if case.field.metadata == COST]
# Exponential parts are counted and have closed forms; others are sorted and solved as chains.
STAGED = [
    case._replace(beside=(("life", IN_STAGES),))
    for case in BEARING
    if case.cls is Behaviour
    and case.name not in ("life", "detected", "maintenance")
    and not case.inner
]
# Solved alone by methods that a chain does not have.
NOT_IN_A_CHAIN = [(Grace, "time"), (CommonCause, "split"), (rbd.AgeReplacement, "duration")]
WITH_PATHS = [
    case
    for case in FIELDS + STAGED
    if not (case.varied.is_list or case.varied.records or case.subject == (rbd.Stock, "name"))
    and (case.cls is not CommonCause or case.field.kind in (int, float))
]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=str)


def answer(engine, system):
    try:
        return ENGINES[engine](system)
    except rbd.UnsupportedError:
        return REFUSED


def close(value):
    return value if value == REFUSED else pytest.approx(value, rel=1e-8, abs=0)


def figure(engine, *blocks, join=rbd.parallel):
    return kept_answer(engine, blocks, join)


@cache
def kept_answer(engine, blocks, join):
    return answer(engine, beside_a_spare(*blocks, join=join))


def from_each_alone(engine, x, y, join=rbd.parallel):
    """Independent blocks multiply: unreliabilities in parallel, and reliabilities in series."""
    first, second = figure(engine, x, join=join), figure(engine, y, join=join)
    if REFUSED in (first, second):
        return REFUSED
    return first * second / figure(engine, join=join)


@pytest.mark.parametrize("engine", EXACT)
@each(BEARING + STAGED)
def test_two_that_differ_in_one_field_are_not_solved_as_one(case, engine):
    join = rbd.series if engine == "first failure" else rbd.parallel
    for x, y in case.pairs():
        assert figure(engine, x, y, join=join) == close(from_each_alone(engine, x, y, join))


@each(BEARING + STAGED)
def test_two_that_differ_in_one_field_are_not_lumped_in_one_chain(case):
    for x, y in case.pairs():
        system, expected = beside_a_spare(in_one_chain(x, y)), from_each_alone("availability", x, y)
        found = answer("availability", system)
        assert found == close(expected) or (found == REFUSED and case.subject in NOT_IN_A_CHAIN)


def test_a_slight_shared_load_puts_parts_in_one_chain():
    structure = structure_of(rbd.System(in_one_chain(*units("x"))))
    plan = Plan(system_gates(structure, Question.AVAILABILITY), Cache(), Question.AVAILABILITY)
    assert [(type(leaf), len(leaf.gate.leaves())) for leaf in plan.leaves] == [(Module, 3)]


@pytest.mark.parametrize(
    ("case", "engine"),
    [(case, "availability") for case in BEARING]
    + [(Case(Behaviour, "age", (("life", WEARING),)), "life")],
    ids=str,
)
def test_two_that_differ_in_one_field_are_not_simulated_as_one(case, engine):
    for x, y in case.pairs():
        estimate = figure(f"simulated {engine}", x, y)
        if estimate == REFUSED:
            assert REFUSED in [figure(f"simulated {engine}", block) for block in (x, y)]
        elif (exact := from_each_alone(engine, x, y)) != REFUSED:
            assert abs(estimate - exact) <= 4 * math.sqrt(exact * (1 - exact) / RUNS)


@pytest.mark.parametrize("engine", ENGINES)
@each([case for case in FIELDS if case not in COSTING])
def test_an_engine_changes_its_answer_or_refuses_unless_the_field_has_no_bearing(case, engine):
    def tells_apart(setting):
        blocks = setting.blocks() if engine in EXACT else setting.blocks()[:2]
        answers = [figure(engine, block) for block in blocks]
        return [
            answers[0] != REFUSED and (b == REFUSED or b != close(a)) for a, b in pairwise(answers)
        ]

    def refuses_whole(setting):
        """A record or a grace time has no value at which an exact engine has to take it."""
        may_refuse = engine in EXACT and (case.inner or case.cls is Grace)
        return may_refuse and all(figure(engine, block) == REFUSED for block in setting.blocks())

    role = case.field.metadata
    if role in (LABEL, OUTPUT) or (role == WITH_REPAIR and engine in WITHOUT_REPAIR):
        assert not any(tells_apart(case))
    else:
        settings = case.settings(IN_STAGES if engine in EXACT else WEARING)
        assert any(all(tells_apart(setting)) or refuses_whole(setting) for setting in settings)


@cache
def priced(case):
    """Systems that have costs at every value. Only the outermost may put a price on downtime."""
    spare = dataclasses.replace(SPARE, costs=rbd.Costs(failure=1.0))
    if case.cls is Policy:
        block = rbd.parallel(build(Behaviour, "x", {}), spare)
        return [rbd.System(block, **{case.name: value}) for value in case.values()]
    return [rbd.System(rbd.parallel(block, spare)) for block in case.blocks()]


@each(COSTING)
def test_a_cost_changes_the_cost_rate_and_the_simulated_cost(case):
    for cost in (rbd.System.cost_rate, lambda system: simulated(system).cost.value):
        assert all(b != close(a) for a, b in pairwise(map(cost, priced(case))))


@pytest.mark.parametrize("engine", ENGINES)
@each(COSTING)
def test_a_cost_changes_no_other_answer(case, engine):
    first, *others = (answer(engine, system) for system in priced(case))
    assert others == [close(first)] * len(others)


def as_mission(block):
    """Its phases are alike, so it fails as the system does by T."""
    whole = rbd.parallel(block, SPARE)
    return rbd.Mission([rbd.Phase("first", whole, 1.0), rbd.Phase("second", whole, T - 1)])


def as_plant(block):
    """It meets its demand just while the system works."""
    pipe = rbd.Component("pipe", rbd.Fixed(unreliability=0), capacity=1)
    return rbd.System(rbd.series(rbd.parallel(block, SPARE), pipe))


def exported(system, path):
    """What a fault tree cannot express is refused, or left out with a warning."""
    with warnings.catch_warnings(record=True) as losses:
        warnings.simplefilter("always")
        rbd.save(system, path)
    return REFUSED if losses else rbd.load(path).unavailability(T)


# Other ways to the figures of ENGINES: the model, its figure, and the engine that has it too.
OTHER_WAYS = {
    "mission": (as_mission, lambda m: m.unreliability(), "life"),
    "repaired mission": (as_mission, lambda m: m.reliability(repair=True), "first failure"),
    "output": (as_plant, lambda s: s.output(1, T, repair=False).unmet, "life"),
    "repaired output": (as_plant, lambda s: s.output(1, T).unmet, "availability"),
    "bound": (beside_a_spare, lambda s: s.unreliability_bounds(T)[0], "life"),
    "fault tree": (beside_a_spare, lambda s: exported(s, "tree.xml"), "availability"),
}


@each(BEARING + STAGED)
def test_missions_output_and_exports_agree_with_the_system_or_refuse(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for way, (model_of, figure_of, engine) in OTHER_WAYS.items():
        for block in case.blocks()[1:]:
            with suppress(rbd.UnsupportedError):
                found, exact = figure_of(model_of(block)), figure(engine, block)
                assert found == REFUSED or found == pytest.approx(exact, rel=2e-8, abs=0), way


@each(BEARING)
def test_a_simulated_mission_agrees_with_the_system_or_refuses(case):
    block = case.blocks()[-1]
    with suppress(rbd.UnsupportedError):
        found = as_mission(block).simulate(RUNS, 1).reliability.value
        if (exact := figure("first failure", block)) != REFUSED:
            assert abs(found - exact) <= 4 * math.sqrt(exact * (1 - exact) / RUNS)


@each([case for case in FIELDS if case.field.metadata == OUTPUT])
def test_a_field_of_output_changes_the_exact_and_the_simulated_output(case):
    def plant(value):
        if case.cls is Policy:
            return rbd.System(build(Behaviour, "x", {"capacity": 1}), **{case.name: value})
        return rbd.System(build(case.cls, "x", NEEDS.get(case.subject, {}) | {case.name: value}))

    plants = [plant(value) for value in case.values() if value is not None]
    for found in (
        [system.output(t=T) for system in plants],
        [system.simulate_output(t=T, runs=RUNS, seed=1) for system in plants],
    ):
        shortfalls = [getattr(each.shortfall, "value", each.shortfall) for each in found]
        assert len(shortfalls) > 1 and all(b != close(a) for a, b in pairwise(shortfalls))


def held(case, system):
    """The field's value, as the engines will see it."""
    value = structure_of(system).by_key["x"].declared
    return getattr(value.common_causes[0] if case.cls is CommonCause else value, case.name)


def path_of(case):
    if case.inner:
        holder = f"x.{case.name}{'[1]' if case.field.is_list else ''}"
        owner = least(rbd.Stock, "x")["name"] if case.inner[0] is rbd.Stock else holder
        return f"{owner}.{case.varied.name}"
    return f"{least(CommonCause, 'x')['name'] if case.cls is CommonCause else 'x'}.{case.name}"


@pytest.mark.parametrize("suffix", ["yaml", "json", "graphml"])
@each(FIELDS)
def test_a_field_survives_saving(case, suffix, tmp_path):
    for system, value in zip(case.systems(), case.values(), strict=True):
        if value == case.field.default:  # as it is in the systems of the other fields
            continue
        rbd.save(system, tmp_path / f"model.{suffix}")
        loaded = rbd.load(tmp_path / f"model.{suffix}")
        assert (held(case, loaded), loaded) == (value, system)


@each(FIELDS)
def test_a_field_survives_pickling_given_and_changes_to_other_parameters(case):
    for system, value in zip(case.systems(), case.values(), strict=True):
        assert held(case, pickle.loads(pickle.dumps(system))) == value
        assert held(case, system.given(failed=["spare"])) == value
        assert held(case, rbd.with_parameters(system, {"spare.life.rate": 2})) == value
        if case.field.metadata != KNOWN:
            part = "x" if case.cls is Behaviour else "x0"
            assert held(case, system.given(ages={part: 1})) == value


@each(FIELDS)
def test_systems_that_differ_in_one_field_are_not_equal(case):
    assert all(first != second for first, second in pairwise(case.systems()))


@each(WITH_PATHS)
def test_a_sweep_gives_what_fresh_systems_give(case):
    engines = [e for e in EXACT if REFUSED not in [figure(e, block) for block in case.blocks()]]
    first, values = case.systems()[0], samples(case.varied, "x")
    changed = [rbd.with_parameters(first, {path_of(case): value}) for value in values]
    assert changed == case.systems()
    for engine in engines[-1:] if case.inner else engines:
        swept = rbd.sweep(first, path_of(case), values, EXACT[engine])
        assert swept.results.tolist() == [close(figure(engine, block)) for block in case.blocks()]


@each([case for case in FIELDS if case.varied.kind in (int, float) and not case.varied.is_list])
def test_a_number_is_among_the_parameters(case):
    assert rbd.parameters(case.systems()[-1])[path_of(case)] == samples(case.varied, "x")[-1]


@each([case for case in FIELDS if case.varied.kind is float and case.varied.is_list])
def test_each_number_of_a_list_is_among_the_parameters(case):
    found, values = rbd.parameters(case.systems()[-1]), case.values()[-1]
    assert tuple(found[f"{path_of(case)}[{i + 1}]"] for i in range(len(values))) == values


@each([case for case in FIELDS if case.cls is not Network])
def test_the_public_constructor_takes_the_field_with_its_default(case):
    classes = {Behaviour: rbd.Component, Policy: rbd.System, CommonCause: rbd.CommonCause}
    constructor = classes.get(case.cls) or getattr(rbd, case.cls.kind)
    parameter = inspect.signature(constructor).parameters[case.name]
    assert parameter.default == (parameter.empty if case.field.is_required else case.field.default)

    values = completed(case.cls, "x", NEEDS.get(case.subject, {}) | {case.name: case.values()[-1]})
    if case.cls is CommonCause:
        made = constructor(**values)
    elif case.cls is Behaviour:
        made = constructor("x", **values)
    elif case.cls is Policy:
        made = constructor(rbd.parallel(*units("x")), **values).as_block().rule
    else:  # what is required comes before the members, and so by position
        leading = [values.pop(name) for name in least(case.cls, "x")]
        made = constructor(*leading, *members_of(case.cls, "x"), **values).rule
    assert getattr(made, case.name) == case.values()[-1]


def test_a_field_of_a_type_with_no_samples_is_not_passed_over():
    with pytest.raises(LookupError, match=r"add samples of .*complex.* 'phase'"):
        least(dataclasses.make_dataclass("Wave", [("phase", complex)]), "x")


def with_a_new_field(value):
    cls = type(value)
    traits = {}
    if cls in RULES.values():
        traits = {"kind": cls.kind, "static": cls.is_static, "ordered": cls.is_ordered}
        traits["coherent"] = cls.is_coherent

    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Extended(cls, **traits):
        novelty: Probability = 0.0

    return Extended(**vars(value), novelty=0.5)


def novel(cls, model_of):
    """A model in which one value of the class has a field that no engine knows."""
    if cls is CommonCause:  # its shocks are made with the system
        cause = with_a_new_field(CommonCause(**completed(cls, "x", {})))
        return model_of(build(Policy, "x", {"common_causes": [cause]}))
    model = model_of(build(cls, "x", {}))
    structure = structures_of(model)[1] if isinstance(model, rbd.Mission) else structure_of(model)
    holder = structure.by_key["x"]
    holder.declared = with_a_new_field(holder.declared)
    return model


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)
def test_a_field_that_no_engine_knows_is_refused(cls, engine):
    system = novel(cls, beside_a_spare)
    is_never_solved = cls is Negation and engine not in ("life", "availability")
    reason = "needs a coherent system" if is_never_solved else "does not handle the"
    with pytest.raises(rbd.UnsupportedError, match=reason):
        ENGINES[engine](system)


def with_capacities(block):
    """The flow then passes through the block's own group, which is no longer all or nothing."""
    graph = rbd.System(block).graph.copy()
    for size, part in enumerate(graph.nodes.values(), 1):
        if "life" in part:
            part["capacity"] = size
    return beside_a_spare(rbd.System.from_graph(graph))


EVERY_OTHER_WAY = {way: entry[:2] for way, entry in OTHER_WAYS.items()} | {
    "simulated mission": (as_mission, lambda mission: mission.simulate(1)),
    "simulated output": (as_plant, lambda system: system.simulate_output(1, T)),
    "flow": (with_capacities, lambda system: system.output(1, T)),
    "cut sets": (beside_a_spare, lambda system: list(system.cut_sets())),
    "rare events": (beside_a_spare, lambda system: system.simulate(T, rare=True)),
}


@pytest.mark.parametrize("way", EVERY_OTHER_WAY)
@pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)
def test_a_field_that_no_engine_knows_is_refused_by_every_other_way(
    cls, way, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    model_of, figure_of = EVERY_OTHER_WAY[way]
    with pytest.raises(rbd.UnsupportedError, match=r"does not handle|coherent|cannot express"):
        figure_of(novel(cls, model_of))


@dataclasses.dataclass(frozen=True)
class PriorityAnd(rules._Rule, kind="priority_and", static=False, ordered=True, coherent=True):
    def needed(self, size):
        return 1


@pytest.mark.parametrize("engine", ENGINES)
def test_an_unknown_rule_is_never_solved_as_a_vote(engine):
    system = rbd.System(make_group(PriorityAnd, units("x"), "x"))
    with pytest.raises(AssertionError, match=r"unreachable.*PriorityAnd"):
        ENGINES[engine](system)


@pytest.mark.parametrize("way", [way for way in EVERY_OTHER_WAY if way != "flow"])
def test_an_unknown_rule_is_solved_by_no_other_way(way):
    model_of, figure_of = EVERY_OTHER_WAY[way]
    with pytest.raises(AssertionError, match=r"unreachable.*PriorityAnd"):
        figure_of(model_of(make_group(PriorityAnd, units("x"), "x")))
