"""The Markov chain that users see: generated from a system, or made by hand."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy

from rbd.errors import ModelError, suggestion
from rbd.markov.generation import Chain, Sparse, sparse
from rbd.markov.passage import FirstPassage
from rbd.markov.stationary import limit_distribution, mean_reward_to_failure
from rbd.markov.transient import Transient
from rbd.results import Result, Table
from rbd.support import checks
from rbd.support.checks import Array, Times
from rbd.support.files import StrPath
from rbd.support.signatures import curve

if TYPE_CHECKING:
    from rbd.render.drawing import Drawing


@dataclass(frozen=True)
class SteadyState(Result):
    """Long-run figures; with proof tests, their means over time.

    A system that ends up or down for good has no cycle of up and down times: the time that it
    stays in is infinite, and the other is NaN.
    """

    availability: float
    unavailability: float
    failure_frequency: float
    mean_up_time: float
    mean_down_time: float

    @classmethod
    def of(cls, up: float, down: float, frequency: float) -> Self:
        def mean_time(share: float) -> float:
            return share / frequency if frequency else math.inf if share else math.nan

        up, down, frequency = float(up), float(down), float(frequency)
        up, down = (1 - down, down) if down < up else (up, 1 - up)
        return cls(up, down, frequency, mean_time(up), mean_time(down))

    def table(self) -> Table:
        rows = [(name.replace("_", " "), value) for name, value in vars(self).items()]
        return Table(("steady state", "value"), rows)


class MarkovChain:
    """A continuous-time Markov chain whose states are up or down.

    Parameters
    ----------
    rates
        The rate of each transition, by its states ``(from, to)``.
    up
        The states in which the system works.
    initial
        A state, or a mapping of states to probabilities. The default is the first state named.

    Examples
    --------
    >>> chain = MarkovChain({("up", "down"): 0.01, ("down", "up"): 0.99}, up=["up"])
    >>> chain.stationary()
    array([0.99, 0.01])
    """

    def __init__(
        self,
        rates: Mapping[tuple[Any, Any], float],
        up: Iterable[Hashable],
        initial: Hashable | Mapping[Any, float] = None,
    ) -> None:
        numbers, matrix = _read_rates(rates)

        def number(state: Any, role: str) -> int:
            if not isinstance(state, Hashable) or state not in numbers:
                hint = suggestion(state, map(str, numbers))
                raise ModelError(f"the {role} state {state!r} is in no transition{hint}")
            return numbers[state]

        is_up, start = np.zeros(len(numbers), bool), np.zeros(len(numbers))
        listed = [up] if isinstance(up, str) or not isinstance(up, Iterable) else up
        is_up[[number(state, "up") for state in listed]] = True
        if not is_up.any():
            raise ModelError("a chain needs at least one up state")
        if not isinstance(initial, Mapping):
            initial = {next(iter(numbers)) if initial is None else initial: 1.0}
        for state, chance in initial.items():
            what = f"the initial probability of {state!r}"
            start[number(state, "initial")] = checks.probability(chance, what)
        if abs(start.sum() - 1) > 1e-9:
            raise ModelError(f"the initial probabilities sum to {start.sum():g}, not to 1")
        self._chain = Chain(matrix, start / start.sum(), is_up)
        self._labels: Callable[[], Iterable[Hashable]] = list(numbers).copy

    @cached_property
    def states(self) -> list[Any]:
        """The states' labels, in the order of every vector and of the generator."""
        return list(self._labels())

    @property
    def up(self) -> list[Any]:
        """The states in which the system works."""
        return [self.states[state] for state in np.flatnonzero(self._chain.up)]

    @property
    def initial(self) -> Array:
        """The probability of each state at time zero."""
        return self._chain.initial.copy()

    @property
    def generator(self) -> Sparse:
        """The rates as a SciPy sparse array whose rows sum to zero."""
        rates = self._chain.rates
        return scipy.sparse.csr_array(rates - scipy.sparse.diags_array(rates.sum(axis=1)))

    def stationary(self) -> Array:
        """The probability of each state in the long run, from the initial ones."""
        return limit_distribution(self._chain.rates, self._chain.initial)

    def transient(self, t: float | Times) -> Array:
        """The probability of each state at ``t``, along the last axis."""
        times = checks.numbers(t, "the time", 0)
        rows = Transient(self._chain)(times.ravel())
        return np.minimum(rows, 1).reshape(*times.shape, len(self))

    def steady_state(self) -> SteadyState:
        return SteadyState.of(*self.stationary() @ self._chain.rewards())

    @curve
    def availability(self, t: float | Times) -> Any:
        """The probability of being in an up state at ``t``."""
        return self._share(t, 0)

    @curve
    def unavailability(self, t: float | Times) -> Any:
        """The probability of being in a down state at ``t``."""
        return self._share(t, 1)

    @curve
    def reliability(self, t: float | Times) -> Any:
        """The probability of not having entered a down state by ``t``."""
        return self._first_failure().reliability(checks.numbers(t, "the time", 0))

    @curve
    def unreliability(self, t: float | Times) -> Any:
        """The probability of having entered a down state by ``t``."""
        return self._first_failure().unreliability(checks.numbers(t, "the time", 0))

    def mttf(self) -> float:
        """The mean time until a down state is first entered."""
        return mean_reward_to_failure(self._chain.rates, self._chain.initial, self._chain.up)

    def diagram(self) -> "Drawing":
        """The state diagram as a ``graphviz.Digraph``, with rates, and down states marked."""
        from rbd.render.states import state_diagram

        return state_diagram(self)

    def draw(self, path: StrPath) -> None:
        """Write the state diagram as SVG, PNG, PDF or DOT, by the suffix."""
        self.diagram().write(path)

    def __len__(self) -> int:
        return len(self._chain)

    def __repr__(self) -> str:
        return f"<MarkovChain: {len(self):,} states, {self._chain.rates.nnz:,} transitions>"

    def _repr_svg_(self) -> str | None:
        return str(self.diagram().pipe("svg", encoding="utf-8")) if len(self) <= 60 else None

    def _share(self, t: float | Times, column: int) -> Any:
        curves = Transient(self._chain, self._chain.rewards())
        times = checks.numbers(t, "the time", 0)
        return checks.elementwise(lambda flat: np.minimum(curves(flat)[:, column], 1), times)

    def _first_failure(self) -> FirstPassage:
        rates = scipy.sparse.csr_array(self._chain.rates.multiply(self._chain.up[:, None]))
        rates.eliminate_zeros()
        return FirstPassage(replace(self._chain, rates=rates), "the chain")


def labelled(chain: Chain, labels: Callable[[], Iterable[Hashable]]) -> MarkovChain:
    """A generated chain, whose labels are made only if they are asked for."""
    result = MarkovChain.__new__(MarkovChain)
    result._chain, result._labels = chain, labels
    return result


def _read_rates(rates: object) -> tuple[dict[Hashable, int], Sparse]:
    if not isinstance(rates, Mapping) or not rates:
        raise ModelError(f"a chain needs its rates as {{(from, to): rate}}, not {rates!r:.80}")
    numbers: dict[Hashable, int] = {}
    entries = []
    for pair, rate in rates.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ModelError(f"a transition is a pair of two different states, not {pair!r}")
        source, target = (numbers.setdefault(state, len(numbers)) for state in pair)
        value = checks.non_negative(rate, f"the rate from {pair[0]!r} to {pair[1]!r}")
        entries.append((source, target, value))
    sources, targets, values = zip(*entries, strict=True)
    matrix = sparse(len(numbers), [(sources, targets, values)])
    matrix.eliminate_zeros()
    return numbers, matrix
