"""What a system delivers, as users get it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rbd.errors import ModelError, UnsupportedError
from rbd.model.addresses import Addresses
from rbd.output.request import Culprit, Request, is_below
from rbd.results import ByName, Result, Table
from rbd.simulation.intervals import Estimate, unstacked
from rbd.support import checks
from rbd.support.checks import Array

FIGURES = {
    "mean": "mean capacity",
    "met": "demand met",
    "unmet": "demand not met",
    "delivered": "share delivered",
    "shortfall": "mean shortfall",
}


class Losses(ByName[Any]):
    """For each part and common cause, the output that it costs: the greatest first.

    A loss is how much smaller the mean shortfall would be if that one part never failed and always
    had its full capacity. Of a copied part, it is that of one copy, and any copy's address finds
    it. The losses need not add up to the shortfall, as outages overlap.

    Examples
    --------
    >>> import rbd
    >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.1), capacity=50)
    >>> round(rbd.System(rbd.parallel(rbd.copies(belt, 2))).output().losses["belt"], 6)
    5.0
    """

    def __init__(self, asked: Request, found: Sequence[tuple[Culprit, Any]]) -> None:
        def size(entry: tuple[Culprit, Any]) -> float:
            return float(f"{np.mean(getattr(entry[1], 'value', entry[1])):.10g}")

        ranked = sorted(found, key=size, reverse=True)
        self._values = {culprit.label: loss for culprit, loss in ranked}
        self.copies = {culprit.label: culprit.copies for culprit, _ in ranked}
        self._addresses, self._times = Addresses(asked.structure.apart), asked.times

    def __getitem__(self, address: str) -> Any:
        if address in self._values:
            return self._values[address]
        try:
            labels = [self._addresses.label(node) for node, _ in self._addresses.find(address)]
        except ModelError as error:
            raise KeyError(str(error)) from None
        if len(labels) > 1 or labels[0] not in self._values:
            raise KeyError(f"{address!r} is not one part; name one, such as {next(iter(self))!r}")
        return self._values[labels[0]]

    def table(self) -> Table:
        """Give the losses as a table.

        Returns
        -------
        Table
            A row for each part and common cause, the greatest loss first.

        Examples
        --------
        >>> import rbd
        >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.5), capacity=50)
        >>> rbd.System(belt).output().losses.table().rows
        [('belt', 1, 25.0)]
        """
        columns = ["loss"]
        if self._times is not None and self._times.ndim:
            columns = [f"loss at {time:g}" for time in self._times]
        if isinstance(next(iter(self.values())), Estimate):
            columns += ["low", "high"]
        rows = [(label, self.copies[label], *_cells(loss)) for label, loss in self.items()]
        return Table(("part", "copies", *columns), rows)


@dataclass(frozen=True, eq=False)
class _Delivery(Result):
    demand: float
    t: Any
    horizon: float | None
    repair: bool
    mean: Any
    met: Any
    unmet: Any
    delivered: Any
    shortfall: Any
    levels: Array = field(repr=False)
    probabilities: Any = field(repr=False)
    _find_losses: Callable[[], Losses] = field(repr=False)

    @cached_property
    def losses(self) -> Losses:
        """The loss that each part causes. It is worked out when it is first asked for."""
        return self._find_losses()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_find_losses": _left_behind}


def _left_behind() -> Losses:
    raise UnsupportedError("ask for the losses before the result is pickled")


@dataclass(frozen=True, eq=False)
class Output(_Delivery):
    """How much a system delivers. For a list of times, each figure is an array.

    Attributes
    ----------
    demand
        How much was wanted.
    t
        The time of the figures, if they are at one. With no ``horizon`` either, the long run.
    horizon
        The time up to which they are means, if they are.
    repair
        Whether parts are repaired.
    mean
        The mean of what it can deliver, whatever the demand.
    met
        The probability that it can deliver the whole demand; for a mean, the share of the time.
    unmet
        The probability that it cannot. It is right however small it is.
    delivered
        The share of the demand that is delivered. A surplus makes up for nothing.
    shortfall
        The mean of the demand that is not delivered. It is right however small it is.
    levels
        Each amount that it may be able to deliver, rising.
    probabilities
        The probability of each level. ``distribution`` has the two as a dictionary.
    losses
        The ``Losses`` that its parts cause.

    Examples
    --------
    >>> import rbd
    >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.5), capacity=50)
    >>> rbd.System(rbd.parallel(rbd.copies(belt, 2))).output(demand=80).distribution
    {0.0: 0.25, 50.0: 0.5, 100.0: 0.25}
    """

    def below(self, amount: float) -> Any:
        """The probability that it can deliver only less than this amount.

        Parameters
        ----------
        amount
            In the unit of the capacities.

        Returns
        -------
        float or array
            What ``unmet`` would be with this demand.

        Examples
        --------
        >>> import rbd
        >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.5), capacity=50)
        >>> rbd.System(rbd.parallel(rbd.copies(belt, 2))).output().below(50)
        0.25
        """
        is_less = is_below(self.levels, checks.non_negative(amount, "the amount"))
        chance = np.minimum(self.probabilities[is_less].sum(axis=0), 1)
        return chance if chance.ndim else float(chance)

    @property
    def distribution(self) -> dict[float, Any]:
        """The probability of each level."""
        chances = self.probabilities if self.probabilities.ndim > 1 else self.probabilities.tolist()
        return dict(zip(self.levels.tolist(), chances, strict=True))

    def table(self) -> Table:
        """Give the figures as a table.

        Returns
        -------
        Table
            A row for each figure; or for a list of times, a row for each time.

        Examples
        --------
        >>> import rbd
        >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.5), capacity=50)
        >>> rbd.System(belt).output().table().rows[:2]
        [('demand', 50.0), ('mean capacity', 25.0)]
        """
        if np.ndim(self.t):
            columns = [self.t, *(getattr(self, name) for name in FIGURES)]
            return Table(("time", *FIGURES.values()), np.column_stack(columns).tolist())
        rows = [(words, getattr(self, name)) for name, words in FIGURES.items()]
        return Table(("figure", "value"), [("demand", self.demand), *rows])


@dataclass(frozen=True, eq=False)
class SimulatedOutput(_Delivery):
    """How much a system delivers, as ``System.simulate_output`` estimates it.

    Attributes
    ----------
    demand
        How much was wanted.
    t
        The time of the figures, if they are at one. With no ``horizon`` either, they are those of
        the long run.
    horizon
        The time up to which they are means, if they are.
    repair
        Whether parts are repaired.
    mean
        The ``Estimate`` of the mean of what it can deliver, whatever the demand.
    met
        The estimated probability that it can deliver the whole demand.
    unmet
        The estimated probability that it cannot.
    delivered
        The estimated share of the demand that is delivered.
    shortfall
        The estimated mean of the demand that is not delivered.
    levels
        Each amount that it could deliver in some run, rising.
    probabilities
        The estimated probability of each level.
    runs
        How many runs were made.
    seed
        The seed that gives this result again.
    confidence
        The level of the intervals.

    Examples
    --------
    >>> import rbd
    >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.1), capacity=50)
    >>> low, high = rbd.System(belt).simulate_output(runs=1000, seed=1).mean.interval
    >>> low < 45 < high
    True
    """

    runs: int
    seed: int
    confidence: float
    _below: Callable[[float], Estimate] = field(repr=False)

    def below(self, amount: float) -> Estimate:
        """The probability that it can deliver only less than this amount.

        Parameters
        ----------
        amount
            In the unit of the capacities.

        Returns
        -------
        Estimate
            What ``unmet`` would be with this demand.

        Examples
        --------
        >>> import rbd
        >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.1), capacity=50)
        >>> rbd.System(belt).simulate_output(runs=100, seed=1).below(60).value
        1.0
        """
        return self._below(checks.non_negative(amount, "the amount"))

    @property
    def distribution(self) -> dict[float, Estimate]:
        """The probability of each level."""
        return dict(zip(self.levels.tolist(), unstacked(self.probabilities), strict=True))

    def table(self) -> Table:
        """Give the estimates as a table.

        Returns
        -------
        Table
            A row for each figure, with its interval.

        Examples
        --------
        >>> import rbd
        >>> belt = rbd.Component("belt", rbd.Fixed(unreliability=0.5), capacity=50)
        >>> rbd.System(belt).simulate_output(runs=100, seed=1).table().columns
        ('figure', 'estimate', 'low', 'high')
        """
        rows = [(words, *_cells(getattr(self, name))) for name, words in FIGURES.items()]
        demand = ("demand", self.demand, None, None)
        return Table(("figure", "estimate", "low", "high"), [demand, *rows])


def output_of(
    asked: Request, levels: Array, chances: Array, losses: Callable[[], Losses]
) -> Output:
    """``chances`` has a row for each level, and a column for each time."""
    is_reached = chances.any(axis=1)
    levels, chances = levels[is_reached], chances[is_reached] / chances.sum(axis=0)
    short, is_finite = asked.shortfalls(levels), levels < np.inf
    mean = np.where(chances[~is_finite].any(axis=0), np.inf, 0)
    mean += levels[is_finite] @ chances[is_finite]
    delivered = np.where(short > 0, levels / asked.demand, 1)
    shares = np.minimum(np.array([short == 0, short > 0, delivered]) @ chances, 1)
    figures: list[Any] = [mean, *shares, short @ chances]
    t: Any = asked.times
    if t is None or not t.ndim:
        figures, chances = [figure.item() for figure in figures], chances[:, 0]
        t = None if t is None else t.item()
    return Output(asked.demand, t, asked.horizon, asked.repair, *figures, levels, chances, losses)  # type: ignore[call-arg]


def _cells(figure: Any) -> list[float]:
    if isinstance(figure, Estimate):
        return [figure.value, *figure.interval]
    return [float(value) for value in np.ravel(figure)]
