"""The exact engines against the simulator. Each interval is at 99.999%, so all hold 997 times in
1,000."""

import pytest

import rbd
from mixtures import lone_part, mixture
from rbd.errors import REFUSALS
from rbd.limit import one_figure
from rbd.simulation import figures, verdicts
from rbd.system import structure_of

pytestmark = pytest.mark.filterwarnings("ignore::rbd.ModelWarning")
T = 4.33  # at no test


def exactly(figure, patience):
    try:
        with rbd.limits(states=800), one_figure("a figure", patience):
            return figure()
    except REFUSALS:
        return None


def compare(system, seed, patience):
    options = {"runs": 10_000, "seed": seed, "confidence": 0.99999}
    runs, unrepaired = (system.simulate(T, repair=repair, **options) for repair in (True, False))
    pairs = {
        "life": (lambda: system.unreliability(T), unrepaired.unreliability),
        "first failure": (lambda: system.unreliability(T, repair=True), runs.unreliability),
        "unavailability": (lambda: system.unavailability(T), runs.unavailability),
        "downtime": (lambda: system.expected_downtime(T), runs.downtime),
        "failures": (lambda: system.expected_failures(T), runs.failures),
        "undetected": (lambda: system.safety(T).pfh * T, runs.undetected_failures or runs.failures),
    }
    solved = {name: exactly(exact, patience) for name, (exact, _) in pairs.items()}
    solved = {name: value for name, value in solved.items() if value is not None}
    assert solved
    for name, value in solved.items():
        low, high = pairs[name][1].interval
        assert low <= value <= high, name


# The later seeds are mixtures in which the engines once disagreed.
@pytest.mark.parametrize("seed", [*range(10), 32, 36, 117])
def test_a_mixture_over_time(seed):
    compare(mixture(seed), seed, 0.4)


@pytest.mark.parametrize("seed", range(8))
def test_a_part_with_other_laws_over_time(seed):
    compare(lone_part(seed), seed, 5)


def is_near(exact, estimate):
    """Within two and a half times its 95% interval."""
    low, high = (estimate.value + 2.5 * (end - estimate.value) for end in estimate.interval)
    return low - 1e-12 <= exact <= high + 1e-12


@pytest.mark.parametrize(
    ("build", "seed"), [*((mixture, s) for s in (2, 3, 62, 82)), (lone_part, 0), (lone_part, 3)]
)
def test_costs_and_stocks_in_the_long_run(build, seed, monkeypatch):
    system = build(seed)
    monkeypatch.setattr(verdicts, "_BUDGET", 0.1)
    structure = structure_of(system)
    assert is_near(system.cost_rate(), figures.cost_rates(structure)["total"])
    if structure.stocks:
        (estimates,) = figures.stock_services(structure).values()
        for name, exact in vars(system.stock_service()["store"]).items():
            assert is_near(exact, estimates[name]), name
