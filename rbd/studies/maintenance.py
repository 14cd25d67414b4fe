"""When to replace, and how often to test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from rbd import checks
from rbd.checks import Array
from rbd.errors import ModelError, UnsupportedError
from rbd.exact.plan import reusing_diagrams
from rbd.laws.adapter import as_law
from rbd.laws.base import Law
from rbd.model.addresses import Addresses
from rbd.numerics.quadrature import integrate_many
from rbd.results import Result, Table
from rbd.studies.parameters import with_parameters
from rbd.system import System, structure_of

_LEVELS = np.r_[
    np.geomspace(1e-14, 0.02, 25), np.linspace(0.04, 0.96, 24), 1 - np.geomspace(0.02, 1e-13, 16)
]


@dataclass(frozen=True)
class Replacement(Result):
    """``age`` is infinite, and prints as "never", if running to failure costs least."""

    age: float
    cost_rate: float
    run_to_failure_cost_rate: float

    def table(self) -> Table:
        rows = [
            ("replace at age", "never" if math.isinf(self.age) else self.age),
            ("cost per unit of time", self.cost_rate),
            ("the same, run to failure", self.run_to_failure_cost_rate),
        ]
        return Table(("figure", "value"), rows)


def optimal_replacement(
    law_or_system: object, planned_cost: float, failure_cost: float
) -> Replacement:
    """The age of replacement with the least long-run cost per unit of time.

    The whole is renewed at that age or at its failure, whichever is first, and nothing is
    repaired in between. Each cost is the full cost of one replacement.

    Examples
    --------
    >>> import rbd
    >>> wear = rbd.Weibull(shape=2.5, scale=1000)
    >>> round(rbd.optimal_replacement(wear, planned_cost=1, failure_cost=5).age, 3)
    493.047
    """
    life: Law | System = (
        law_or_system if isinstance(law_or_system, System) else as_law(law_or_system)
    )
    planned = checks.positive(planned_cost, "planned_cost")
    failure = checks.positive(failure_cost, "failure_cost")
    mean = life.mean_from_zero() if isinstance(life, Law) else life.mttf()
    if not mean:
        raise ModelError(f"{life} has failed from the start")
    best = Replacement(math.inf, failure / mean, failure / mean)
    if planned >= failure or math.isinf(mean):
        return best
    ages = np.unique(
        np.r_[life.life(_LEVELS), life.life(_LEVELS[0]) * np.array([1e-17, 0.5, 0.999])]
    )
    ages = ages[ages > 0]
    ages = np.r_[ages[0] * np.geomspace(1e-17, 0.9, 12), ages]

    def served(starts: Array, ends: Array) -> Array:
        return integrate_many(
            lambda t, _: life.reliability(t), np.column_stack([starts, ends]), "the service"
        )

    service = np.cumsum(served(np.r_[0, ages[:-1]], ages))

    def cycle(age: float, near: int) -> tuple[float, float]:
        """The mean cost and length of a cycle, from a known age at or below this one."""
        cost = planned * life.reliability(age) + failure * life.unreliability(age)
        return cost, service[near] + served(ages[near : near + 1], np.array([age]))[0]

    def slope(age: float, near: int) -> float:
        cost, length = cycle(age, near)
        return (failure - planned) * min(life.hazard(age), 1e300) * length - cost

    rates = (planned * life.reliability(ages) + failure * life.unreliability(ages)) / service
    dips = np.flatnonzero((rates[1:-1] <= rates[:-2]) & (rates[1:-1] < rates[2:]))
    for near in dips[rates[dips + 1] < best.cost_rate * (1 - 1e-9)]:
        age, low, high = ages[near + 1], ages[near], ages[near + 2]
        if slope(low, near) < 0 < slope(high, near):
            age = scipy.optimize.brentq(slope, low, high, args=(near,), xtol=1e-13 * low)
        cost, length = cycle(age, near)
        if cost / length < best.cost_rate:
            best = Replacement(float(age), float(cost / length), failure / mean)
    return best


def longest_test_interval(
    system: System,
    target: float,
    parts: Iterable[str] | None = None,
    *,
    horizon: float | None = None,
) -> float:
    """The longest interval of proof tests that keeps the mean unavailability within ``target``.

    Parameters
    ----------
    parts
        The components to test together at that interval; by default, all that have one now.
    horizon
        Take the mean over [0, horizon], and not the long-run one. It is needed if other parts
        keep intervals of their own. The result is infinite if no test is needed by then.
    """
    structure, target = structure_of(system), checks.level(target, "the target")
    tested = [node for node in structure.components if node.test_interval]
    addresses = Addresses(structure)
    names = [parts] if isinstance(parts, str) else parts
    chosen = tested if names is None else [m.node for name in names for m in addresses.find(name)]
    if not chosen:
        raise ModelError("no component has a test_interval; name the parts to test")
    if horizon is None and set(tested) - set(chosen):
        raise UnsupportedError("other parts keep their own test intervals, so give a horizon")

    def excess(log_interval: float) -> float:
        trial = with_parameters(
            system, {f"{n.key}.test_interval": math.exp(log_interval) for n in chosen}
        )
        mean = (
            trial.steady_state().unavailability
            if horizon is None
            else trial.mean_unavailability(horizon)
        )
        return math.log(max(mean, 1e-300) / target)

    start = math.log(horizon or chosen[0].test_interval or chosen[0].options["life"].life(0.01))
    short = math.log(min(node.options["life"].life(0.01) for node in chosen))
    with reusing_diagrams():
        low = high = start
        before = excess(start)
        is_met = before <= 0
        while (before <= 0) == is_met:
            if is_met and (horizon is not None or high > start + 60):
                return math.inf
            low, high = (high, high + 1.5) if is_met else (low - 1.5, low)
            now = excess(high if is_met else low)
            # Once the gains dwindle, it is the rest of the system that decides.
            if (
                not is_met
                and now > 0
                and (low < start - 60 or (before - now < 1e-3 * now and low < short))
            ):
                raise ModelError(
                    f"no interval meets {target:g}: even with frequent tests the mean "
                    f"unavailability is about {target * math.exp(now):.3g}"
                )
            before = now
        return math.exp(scipy.optimize.brentq(excess, low, high, xtol=1e-10) - 2e-10)
