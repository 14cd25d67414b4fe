import math
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rbd
from oracles import BruteForce, close, fixed, random_tree, to_block

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")


def random_case(seed):
    rng = random.Random(seed)
    names = list("abcdefgh")[: rng.randint(3, 8)]
    tree = random_tree(rng, names, rng.randint(1, 3))
    chances = {n: rng.choice([rng.random(), 10 ** -rng.uniform(1, 25), 1 - 1e-9]) for n in names}
    system = rbd.System(to_block(tree, {name: fixed(name, q) for name, q in chances.items()}))
    return system, BruteForce(tree, chances)


@pytest.mark.parametrize("seed", range(120))
def test_probability_and_sets(seed):
    system, truth = random_case(seed)
    assert system.unreliability() == close(float(truth.unreliability()))
    assert system.reliability() == close(float(1 - truth.unreliability()))
    for found, count, expected in [
        (list(system.cut_sets()), system.count_cut_sets(), truth.cut_sets()),
        (list(system.path_sets()), system.count_path_sets(), truth.path_sets()),
    ]:
        assert set(found) == expected
        assert len(found) == count == len(expected)
        assert list(map(len, found)) == sorted(map(len, found))
    assert set(system.cut_sets(max_order=2)) == {s for s in truth.cut_sets() if len(s) <= 2}
    chances = [float(math.prod(truth.chances[name] for name in s)) for s in truth.cut_sets()]
    assert [s.probability for s in system.ranked_cut_sets()] == close(sorted(chances)[::-1], 1e-9)


@pytest.mark.parametrize("seed", range(200, 280))
def test_importance(seed):
    system, truth = random_case(seed)
    total, importance, cuts = truth.unreliability(), system.importance(), truth.cut_sets()
    halves = dict.fromkeys(truth.names, Fraction(1, 2))
    assert set(importance) == set(truth.names)
    for name in truth.names:
        part = importance[name]
        failed, perfect = truth.unreliability(**{name: 1}), truth.unreliability(**{name: 0})
        assert part.birnbaum == close(float(failed - perfect), 1e-9)
        decides = truth.unreliability(**halves | {name: 1}) - truth.unreliability(
            **halves | {name: 0}
        )
        assert part.structural == close(float(decides))
        if total:
            assert part.criticality == close(float(1 - perfect / total), 1e-9)
            assert part.raw == close(float(failed / total), 1e-9)
            assert part.rrw == close(float(total / perfect) if perfect else math.inf, 1e-9)
            covered = [s for s in truth.down if any(name in cut and cut <= s for cut in cuts)]
            assert part.fussell_vesely == close(float(truth.probability(covered) / total), 1e-9)


@pytest.mark.parametrize("seed", range(300, 340))
def test_known_states(seed):
    system, truth = random_case(seed)
    first, last = truth.names[0], truth.names[-1]
    known = system.given(failed=[first], working=[last] * (last != first))
    assert known.unreliability() == close(float(truth.unreliability(**{last: 0} | {first: 1})))
    reduced = {s - {first} for s in truth.cut_sets() if last not in s or last == first}
    assert set(known.cut_sets()) == {s for s in reduced if not any(t < s for t in reduced)}


@given(st.integers(1, 4), st.integers(1, 3), st.floats(1e-30, 0.999), st.data())
def test_copies_equal_members_written_out(strands, wires, q, data):
    needed = data.draw(st.integers(1, strands + 1)), data.draw(st.integers(1, wires))
    strand = rbd.k_of_n(needed[1], rbd.copies(fixed("w", q), wires), name="s")
    shared, other = fixed("x", 0.1), fixed("y", 0.2)
    folded = rbd.System(
        rbd.parallel(
            rbd.k_of_n(needed[0], rbd.copies(strand, strands), shared), rbd.series(shared, other)
        )
    )
    written = [
        rbd.k_of_n(needed[1], *(fixed(f"s[{i + 1}]/w[{j + 1}]", q) for j in range(wires)))
        for i in range(strands)
    ]
    plain = rbd.System(
        rbd.parallel(rbd.k_of_n(needed[0], *written, shared), rbd.series(shared, other))
    )
    assert folded.unreliability() == close(plain.unreliability())
    assert set(folded.cut_sets()) == set(plain.cut_sets())
    assert folded.count_path_sets() == plain.count_path_sets()
    wire = f"s[{strands}]/w[{wires}]"
    for measure in ("birnbaum", "raw", "rrw", "fussell_vesely", "structural"):
        expected = getattr(plain.importance()[wire], measure)
        assert getattr(folded.importance()[wire], measure) == close(expected, 1e-9)
