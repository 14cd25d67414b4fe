import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import rbd
from oracles import close, fixed
from rbd_library import brakes, ropes

A, B, C = (fixed(name, 0.1) for name in "ABC")
WIRE = rbd.Weibull(shape=2, scale=1)
DAMAGE = rbd.UnifiedDamage(stress_ratio=1.5, ultimate_ratio=1.8, shape=2)


@pytest.fixture
def graph():
    return rbd.System(rbd.series(rbd.k_of_n(2, A, B, C, name="vote"), name="top")).graph.copy()


def test_an_edited_graph_gives_the_edited_numbers(graph):
    graph.nodes["vote"]["k"] = 1
    graph.remove_node("C")
    graph.add_node("D", **graph.nodes["A"])
    graph.add_edge("top", "D", copies=2)
    graph.nodes["A"]["life"] = rbd.Fixed(unreliability=0.5)
    graph.nodes["A"]["colour"] = "a user's own note"
    assert rbd.System.from_graph(graph).reliability() == close(0.95 * 0.81)


def test_a_graph_made_from_nothing():
    graph = nx.DiGraph([("top", 1), ("top", 2)])
    graph.nodes["top"]["kind"] = "parallel"
    nx.set_node_attributes(graph, {n: {"kind": "component", "life": A.life} for n in (1, 2)})
    assert rbd.System.from_graph(graph).unreliability() == close(0.01)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda g: g.add_edge("vote", "top"), "cycle: 'top' -> 'vote' -> 'top'"),
        (lambda g: g.remove_nodes_from("AB"), "k of k_of_n 'vote' is 2"),
        (lambda g: g.remove_nodes_from("ABC"), "'vote' is empty"),
        (lambda g: g.add_node("stray", kind="component", life=WIRE), "'stray'"),
        (lambda g: g.add_edge("top", "new"), "'new' needs a kind"),
        (lambda g: g.add_edge("A", "B"), "'A' cannot have members"),
        (lambda g: g.nodes["A"].update(repiar=WIRE), "did you mean 'repair'"),
        (lambda g: g.nodes["top"].update(k=1), "'top' cannot have the attribute 'k'"),
        (lambda g: g.edges["top", "vote"].update(copies=0), "copies of 'vote'"),
    ],
)
def test_bad_graphs(graph, edit, message):
    edit(graph)
    with pytest.raises(rbd.ModelError, match=message):
        rbd.System.from_graph(graph)


def test_the_systems_own_graph_cannot_be_edited():
    graph = rbd.System(rbd.series(A)).graph
    assert nx.is_frozen(graph)
    with pytest.raises(rbd.ModelError, match="frozen"):
        graph.nodes["A"]["life"] = WIRE
    copy.deepcopy(graph).nodes["A"]["life"] = WIRE
    assert graph.nodes["A"]["life"] == A.life


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rbd.k_of_n(4, A, B, C, name="vote"), "'vote' is 4, but it has only 3"),
        (lambda: rbd.k_of_n(0, A, B), r"k of k_of_n\('A', 'B'\)"),
        (lambda: rbd.parallel(name="none"), "'none' is empty"),
        (lambda: rbd.series([A, B]), "unpack"),
        (lambda: rbd.standby(A, B, switch=1.5, name="s"), "switch of standby 's'"),
        (lambda: rbd.standby(A, B, dormancy=float("nan")), "dormancy"),
        (lambda: rbd.copies(A, 2.5), "copies of 'A'"),
        (lambda: rbd.Component("", WIRE), "not blank"),
        (lambda: rbd.Component("a\x00", WIRE), "control character"),
        (lambda: rbd.Component("a", WIRE, A.life), "repair of 'a'"),
        (lambda: rbd.System(rbd.copies(A, 2)), "inside a group"),
        (lambda: rbd.System(rbd.series(fixed("A[1]", 0.5), rbd.copies(A, 2))), "address of a copy"),
        (lambda: rbd.System(A, crews=0), "crews"),
        (lambda: rbd.System(A, queue="lifo"), "'lifo'"),
        (lambda: rbd.System(rbd.standby(A, A)), "'A' twice"),
        (lambda: rbd.System(rbd.series(A, fixed("A", 0.2))), "two different things are named 'A'"),
        (lambda: rbd.System(rbd.series(A, rbd.parallel(B, name="A"))), "named 'A'"),
        (lambda: rbd.System(brakes.asea(), unit="d"), "mixed units.*'ASEA disc brake'"),
        (
            lambda: rbd.System(rbd.series(ropes.kolowrocki(DAMAGE), brakes.asea())),
            "'wire'.*in_time",
        ),
        (lambda: rbd.network(nx.path_graph(2), 0, 1), "no node or edge has a 'block'"),
        (lambda: rbd.network(nx.path_graph(2), 0, 5), "target 5"),
        (lambda: rbd.network(nx.DiGraph([(1, 0)]), 0, 1), "no path"),
        (lambda: brakes.asea().reliability(), "give t"),
        (lambda: brakes.asea().reliability(-1), "0 or more"),
        (lambda: brakes.asea().reliability([1, float("nan")]), "nan"),
        (lambda: brakes.asea().life(2), "from 0 to 1"),
        (lambda: brakes.asea(pump_repair=-1), "pump_repair"),
        (lambda: brakes.asea().given(failed=["pump"]), "no part 'pump'.*'pumps'"),
        (lambda: brakes.asea().given(failed=["B"], working=["B"]), "both"),
        (lambda: ropes.kolowrocki(WIRE).given(failed=["strand[7]/wire[1]"]), "1 to 6"),
        (lambda: ropes.kolowrocki(WIRE).given(failed=["strand[0]"]), "1 to 6"),
        (lambda: ropes.kolowrocki(WIRE).given(failed=["wire[1]"]), "several copies"),
        (
            lambda: rbd.System(rbd.standby(rbd.copies(rbd.Component("a", WIRE), 2))).given(age=1),
            "reserve",
        ),
    ],
)
def test_bad_models_name_the_element(build, message):
    with pytest.raises(rbd.ModelError, match=message):
        build()


def test_a_member_listed_twice_is_one_thing_and_is_pointed_out():
    with pytest.warns(rbd.ModelWarning, match="'A' twice"):
        assert rbd.System(rbd.k_of_n(2, A, A, B)).unreliability() == close(0.1)


def test_copies_are_always_new_things():
    twice = rbd.series(rbd.parallel(rbd.copies(A, 2)), rbd.parallel(rbd.copies(A, 2)))
    assert rbd.System(twice).reliability() == close(0.99**2)
    with pytest.warns(rbd.ModelWarning, match="'A' is used both inside copies and outside"):
        mixed = rbd.System(rbd.parallel(A, rbd.copies(rbd.series(A, B), 2)))
    assert mixed.unreliability() == close(0.1 * 0.19**2)


def test_names_may_look_like_addresses():
    system = rbd.System(rbd.parallel(rbd.copies(rbd.series(fixed("a/b[1]", 0.5), name="x/y"), 2)))
    assert system.given(failed=["x/y[2]/a/b[1]"]).unreliability() == 0.5


def test_known_states_add_up_and_keep_their_addresses():
    rope = ropes.parallel_series(WIRE, strands=3, wires=2)
    later = rope.given(failed=["strand[2]/wire[1]"]).given(failed=["strand[3]/wire[2]"])
    assert set(later.cut_sets()) == {frozenset([f"strand[1]/wire[{i}]"]) for i in (1, 2)}


def test_the_narrower_age_wins():
    rope = ropes.parallel_series(WIRE, strands=1, wires=3)
    aged = rope.given(ages={"strand[1]/wire[2]": 1, "wire": 2})
    assert aged.hazard(0) == close(2 * (2 + 1 + 2))


def test_systems_pickle_compare_and_serve_threads():
    hoist = rbd.System(
        rbd.series(ropes.elachachi(rbd.Weibull(shape=2, scale=900), segments=3), brakes.asea())
    )
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(hoist.availability, [10.0, 500.0] * 8))
    again = pickle.loads(pickle.dumps(hoist))
    assert (again, hash(again)) == (hoist, hash(hoist))
    assert again != hoist.given(failed=["A1"])
    assert found == close(list(again.availability([10, 500])) * 8)


def test_renaming_a_networks_members_changes_only_their_names():
    links = [("s", "x", A), ("x", "t", fixed("B", 0.2)), ("s", "t", fixed("C", 0.3))]
    graph = rbd.System(
        rbd.network(nx.Graph((a, b, {"block": c}) for a, b, c in links), "s", "t")
    ).graph
    renamed = rbd.System.from_graph(nx.relabel_nodes(graph, {"A": "C", "C": "A", "B": "Z"}))
    assert renamed.unreliability() == close(0.084)
