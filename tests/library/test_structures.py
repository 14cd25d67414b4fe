import math

import numpy as np
import pytest

import rbd
from oracles import close
from rbd_library import brakes, ropes

WIRE = rbd.Weibull(shape=2, scale=1)


def broken(count):
    return ropes.majority_logic(WIRE, min_strands=1, min_wires=8 - count)


@pytest.mark.parametrize(
    ("rope", "expected"),
    [
        (ropes.kolowrocki(WIRE), [5.7938014808e-14, 1.5545625964e-4, 0.21884219366, 1.1418317462]),
        (
            ropes.parallel_series(WIRE),
            [9.5481314183e-8, 0.31812172063, 0.99454116598, 0.57460669351],
        ),
        (broken(1), [9.5481314183e-8, 0.31812172063, 0.99454116598, 0.57460669351]),
        (
            ropes.elachachi(WIRE, segments=10),
            [8.1072611051e-79, 3.024173818e-22, 1.4760726048e-3, 1.2614955011],
        ),
        (
            ropes.majority_logic(WIRE, min_strands=4),
            [1.8008066087e-41, 3.4790443491e-13, 1.1964603654e-3, 1.4737008299],
        ),
        (broken(3), [1.4039065335e-27, 4.1871307732e-5, 0.65361847686, 0.95244885684]),
        (broken(6), [9.3360081975e-68, 8.60985939e-20, 7.3386383458e-5, 1.5967782023]),
    ],
)
def test_reference_ropes(rope, expected):
    assert [*rope.unreliability([0.1, 0.5, 1]), rope.mttf()] == close(expected, 2e-10)


def test_ropes_against_damage():
    wire, damage = rbd.UnifiedDamage(stress_ratio=1.5, ultimate_ratio=1.8, shape=2), [0.25, 0.5, 1]
    assert wire.loading_factor == close(2.5348639213)
    assert wire.reliability(damage) == close([0.81078948811, 0.59795625143, 0.36787944117])
    assert ropes.kolowrocki(wire).reliability(damage) == close(
        [0.99994790949, 0.98985571991, 0.78115780634]
    )
    assert ropes.parallel_series(wire).reliability(damage) == close(
        [0.79211836827, 0.15319126229, 0.0054588340173]
    )


def test_an_inner_layer_stands_in_parallel():
    rope = ropes.kolowrocki(
        rbd.Fixed(unreliability=0.5), strands=2, wires=2, inner_strands=3, inner_wires=1
    )
    assert rope.unreliability() == close((1 - 0.75**2) * (1 - 0.5**3))


def test_what_is_left_of_a_rope_with_broken_wires():
    rope = ropes.kolowrocki(WIRE).given(failed=["strand[3]/wire[2]", "strand[3]/wire[5]"], age=0.4)
    q = -math.expm1(0.4**2 - 0.9**2)
    assert rope.reliability(0.5) == close((1 - q**7) ** 5 * (1 - q**5))
    assert next(rope.cut_sets()) == {f"strand[3]/wire[{i}]" for i in (1, 3, 4, 6, 7)}


def test_two_ropes_are_two():
    left, right = (ropes.kolowrocki(WIRE, name=name) for name in ("left", "right"))
    both = rbd.System(rbd.parallel(left, right))
    assert both.unreliability(1) == close(0.21884219366**2)
    assert both.given(failed=["left/strand[1]"]).unreliability(1) == close(0.21884219366)
    with pytest.raises(rbd.ModelError, match="could mean 'left/strand"):
        both.given(failed=["strand[1]"])


def test_two_named_brakes_are_two():
    both = rbd.System(rbd.parallel(brakes.asea(name="front"), brakes.asea(name="rear")))
    assert both.steady_state().unavailability == close((1 - 0.9989643704866) ** 2, 1e-9)


STATES = [
    "A1 on duty",
    "B failed; A1 on duty",
    "A2 on duty",
    "B failed; A2 on duty",
    "A1 failed; A2 on duty",
    "A2 failed; A1 on duty",
    "A1, B failed; A2 on duty",
    "A1, A2 failed",
    "A2, B failed; A1 on duty",
]
ROUNDED = {
    "pump_failure": 0.0004,
    "common_failure": 0.0007,
    "pump_repair": 0.8203,
    "common_repair": 0.6377,
}


def test_the_brakes_chain_is_the_papers():
    a, b, m, n = 0.000426, 0.000661, 0.820312, 0.637681
    expected = np.array(
        [
            [0, b, 0, 0, a, 0, 0, 0, 0],
            [n, 0, 0, 0, 0, 0, 0, 0, 0],
            [0, 0, 0, b, 0, a, 0, 0, 0],
            [0, 0, n, 0, 0, 0, 0, 0, 0],
            [0, 0, m, 0, 0, 0, b, a, 0],
            [m, 0, 0, 0, 0, 0, 0, a, b],
            [0, 0, 0, m, n, 0, 0, 0, 0],
            [0, 0, 0, 0, m, m, 0, 0, 0],
            [0, m, 0, 0, 0, n, 0, 0, 0],
        ]
    )
    chain = brakes.asea().markov_chain()
    order = [chain.states.index(state) for state in STATES]
    assert len(chain.states) == 9
    assert chain.generator.toarray()[np.ix_(order, order)] == close(
        expected - np.diag(expected.sum(axis=1))
    )
    assert set(chain.up) == {STATES[i] for i in (0, 2, 4, 5)}


@pytest.mark.parametrize(
    ("rates", "chances", "availability", "lives"),
    [
        (
            {},
            [0.4992230489, 5.176299872e-4, 2.591363363e-4, 1.174828125e-7, 1.345732834e-7],
            0.9989643704866,
            [1280.5007579, 1512.3540709],
        ),
        (
            ROUNDED,
            [0.4992083847, 5.481287333e-4, 2.433104108e-4, 1.168156979e-7, 1.186445987e-7],
            0.9989033902574,
            [1239.6694215, 1428.1742032],
        ),
    ],
)
def test_the_brakes_table(rates, chances, availability, lives):
    brake = brakes.asea(**rates)
    chain = brake.markov_chain()
    found = dict(zip(chain.states, chain.stationary(), strict=True))
    expected = [chances[i] for i in (0, 1, 0, 1, 2, 2, 3, 4, 3)]
    assert [found[state] for state in STATES] == close(expected, 5e-10)
    assert brake.steady_state().availability == close(availability, 1e-13)
    assert [brake.mttf(), brake.mttf(repair=True)] == close(lives)
    assert chain.mttf() == close(lives[1])


def test_the_brakes_other_figures():
    brake = brakes.asea()
    steady = brake.steady_state()
    assert brake.reliability(1000) == close(0.48088521385)
    assert steady.failure_frequency == close(6.6053623305e-4)
    assert (steady.mean_up_time, steady.mean_down_time) == close((1512.353631, 1.5678617789), 5e-10)
