"""What is found of a mission."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from rbd.errors import suggestion
from rbd.results import ByName, Result, Table
from rbd.simulation.intervals import Estimate, table_of


class Shares(ByName[float]):
    def __init__(self, columns: tuple[str, str], values: Mapping[str, float]) -> None:
        self._columns, self._values = columns, dict(values)

    def table(self) -> Table:
        return Table(self._columns, list(self._values.items()))

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            hint = suggestion(name, self._values)
            raise KeyError(f"there is no {self._columns[0]} {name!r}{hint}")
        return self._values[name]


@dataclass(frozen=True)
class MissionSimulation(Result):
    """What ``Mission.simulate`` found, each figure as an ``Estimate`` with its interval.

    Attributes
    ----------
    runs
        The number of missions that were simulated.
    seed
        The seed that gives this result again.
    confidence
        The level of the intervals.
    reliability
        The chance that the mission succeeds.
    unreliability
        The chance that it fails.
    by_phase
        The chance of failing in each phase, by its name.
    involved
        For each part and common cause, the share of the failed missions in which it was among the
        failures that brought the diagram down, the greatest first. It is empty if no mission
        failed.

    Examples
    --------
    >>> import rbd
    >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
    >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
    >>> found = mission.simulate(runs=2000, seed=1)
    >>> list(found.by_phase), found.involved["motor"].value
    (['up', 'down'], 1.0)
    """

    runs: int
    seed: int
    confidence: float
    reliability: Estimate
    unreliability: Estimate
    by_phase: Mapping[str, Estimate]
    involved: Mapping[str, Estimate]

    def table(self) -> Table:
        """Give the estimates as a table.

        Returns
        -------
        Table
            A row for each figure, with its interval. Of the parts involved, it has the first five.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> mission.simulate(runs=100, seed=1).table().columns
        ('figure', 'estimate', 'standard error', '95% low', '95% high')
        """
        named = {"reliability": self.reliability, "unreliability": self.unreliability}
        named |= {f"fails in {name}": figure for name, figure in self.by_phase.items()}
        named |= {f"share with {name}": share for name, share in islice(self.involved.items(), 5)}
        return table_of(named, self.confidence)
