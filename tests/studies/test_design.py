"""The cheapest redundancy, against every design built by hand."""

import itertools
import math
import random

import pytest

import rbd
from oracles import close, fixed, repairable

LIFE = rbd.Exponential(mean=1000)


def rope(strands, wires):
    strand = rbd.k_of_n(2, rbd.copies(fixed("wire", 0.1), wires), name="strand")
    return rbd.k_of_n(5, rbd.copies(strand, strands))


def test_nested_copies_multiply():
    best = rbd.cheapest_redundancy(
        rbd.System(rope(7, 3)), {"wire": 10, "strand": 1}, reliability=0.34
    )
    assert (best.counts, best.cost) == ({"wire": 2, "strand": 5}, 105)
    assert best.achieved == close(0.9**10)


def test_fixed_counts_multiply_too():
    system = rbd.System(rbd.series(rbd.copies(rbd.series(rope(5, 2), name="rope"), 3)))
    assert rbd.cheapest_redundancy(system, {"wire": 10}, reliability=0.04).cost == 300


def test_more_units_under_a_steep_load_are_worse():
    units = rbd.copies(rbd.Component("unit", LIFE), 2)
    system = rbd.System(rbd.load_sharing(units, exponent=3))
    best = rbd.cheapest_redundancy(system, {"unit": 1}, reliability=0.7, at=300)
    assert (best.counts, best.achieved) == ({"unit": 1}, close(math.exp(-0.3), 1e-8))
    with pytest.raises(rbd.ModelError, match=r"the best, with 1 of 'unit', reaches 0\.740818"):
        rbd.cheapest_redundancy(system, {"unit": 1}, reliability=0.8, at=300)


def test_a_design_with_no_exact_method_stops_nothing_cheaper():
    units = rbd.copies(rbd.Component("unit", rbd.Weibull(shape=2, scale=1000)), 2)
    system = rbd.System(rbd.standby(units, required=2, dormancy=0.5))
    assert rbd.cheapest_redundancy(system, {"unit": 1}, reliability=0.9, at=200).cost == 2


def test_a_target_near_zero_is_not_rounded_away():
    system = rbd.System(rbd.Component("a", rbd.Fixed(reliability=1e-20)))
    best = rbd.cheapest_redundancy(system, {"a": 1}, reliability=2.5e-20)
    assert (best.counts, best.achieved) == ({"a": 3}, close(3e-20))


def test_blocks_whose_copies_differ_are_refused():
    system = rbd.System(rope(5, 2)).given(failed=["strand[1]"])
    with pytest.raises(rbd.ModelError, match="copies of 'wire' differ"):
        rbd.cheapest_redundancy(system, {"wire": 1}, reliability=0.5)


def random_family(rng, with_repair):
    """A function from the numbers of a, of the unit that holds it, and of b, to a system."""
    rates = [rng.uniform(0.1, 2) for _ in range(3)]
    tested = {"test_interval": 0.5} if with_repair and rng.random() < 0.2 else {}
    a, b = repairable("a", rates[0], 2), repairable("b", rates[1], 1, **tested)
    needed = rng.choice([1, 1, 2, 3])
    kind, options = rng.choice(
        [
            (lambda *members: rbd.k_of_n(needed, *members), {}),
            (rbd.standby, {"required": needed, "dormancy": 0.3}),
            (rbd.standby, {"required": needed, "switch": 0.5}),
            (rbd.load_sharing, {"required": needed, "exponent": rng.choice([1, 3])}),
        ]
    )
    policy = rng.choice([{}, {}, {"crews": 1, "queue": "priority"}, {"fails_while_down": False}])
    is_struck = rng.random() < 0.4

    def build(parts, units, others):
        if units + others < needed:
            return None
        inner = rbd.parallel(rbd.copies(a, parts)) if parts > 1 else a
        unit = rbd.series(inner, name="unit")
        group = kind(rbd.copies(unit, units), rbd.copies(b, others), **options)
        causes = [rbd.CommonCause("dust", ["b"], 0.3)] if is_struck and others > 1 else []
        whole = rbd.series(group, repairable("c", rates[2] / 50, 5))
        return rbd.System(whole, common_causes=causes, **policy)

    return build


@pytest.mark.parametrize("seed", range(20))
def test_against_enumeration(seed, most=2):
    rng = random.Random(seed)
    with_repair = seed % 2 == 1
    build = random_family(rng, with_repair)
    costs = {name: rng.uniform(1, 5) for name in ("a", "unit", "b")}
    designs = []
    for parts, units, others in itertools.product(range(1, most + 1), repeat=3):
        if design := build(parts, units, others):
            figure = design.steady_state().availability if with_repair else design.reliability(0.7)
            cost = (costs["a"] * parts + costs["unit"]) * units + costs["b"] * others
            designs.append((cost, figure))

    def cheapest(target):
        goal = {"availability": target} if with_repair else {"reliability": target, "at": 0.7}
        return rbd.cheapest_redundancy(build(1, 2, 2), costs, max_copies=most, **goal)

    target = rng.choice(designs)[1] * (1 - 1e-7)
    best = cheapest(target)
    cost, figure = min(design for design in designs if design[1] >= target)
    assert (best.cost, best.achieved) == (close(cost), close(figure, 1e-8))
    highest = max(figure for _, figure in designs)
    with pytest.raises(rbd.ModelError, match="no design meets") as refusal:
        cheapest((1 + highest) / 2)
    assert float(str(refusal.value).split()[-1]) == close(highest, 1e-8)
