"""Mission: a thin front that picks a method and delegates."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from rbd.errors import ModelError, UnsupportedError
from rbd.exact.cache import Cache
from rbd.missions.joining import Joining, as_written, without_banks
from rbd.missions.logic import phase_gates, source_name
from rbd.missions.phases import Calendar, Phase
from rbd.missions.results import MissionSimulation, Shares
from rbd.missions.solution import Solution
from rbd.model.addresses import Addresses
from rbd.model.behaviour import CommonCause
from rbd.model.fields import check_name, make
from rbd.model.given import given
from rbd.model.graph import contents
from rbd.model.preconditions import require_repair
from rbd.model.rules import Policy
from rbd.model.structure import Structure
from rbd.model.validation import compile_system
from rbd.simulation.intervals import Estimate, share, unstacked
from rbd.simulation.phased import count_failures
from rbd.support import checks
from rbd.support.files import StrPath

if TYPE_CHECKING:
    from rbd.render.drawing import Drawing

SETTINGS = ("unit", "crews", "queue", "common_causes")  # those of a system that it has too


class Mission:
    """Phases, one after another, over the same parts. It never changes.

    A part keeps its state and its age from phase to phase, and ages where it is not needed. The
    mission fails when the present diagram is first down, which may be on entering a phase.

    Parameters
    ----------
    phases
        Each a ``Phase``. The same name is the same part in all of them, and so are the same
        ``copies`` of a block.
    name
        A name for drawings, reports and messages.
    unit
        The unit of time of all laws and durations, such as ``"h"``. It is not converted.
    cycles
        How many times the phases are gone through.
    crews
        How many components can be under repair at once, in any phase. By default all can.
    queue
        Who gets a crew next: ``"fifo"`` or ``"priority"``, as for a ``System``.
    common_causes
        The ``CommonCause`` shocks that fail several components at once, in any phase.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.copies(rbd.Component("pump", rbd.Exponential(rate=1e-3)), 2)
    >>> fill = rbd.Phase("fill", rbd.series(pump), duration=10)
    >>> hold = rbd.Phase("hold", rbd.parallel(pump), duration=100)
    >>> print(rbd.Mission([fill, hold]).by_phase())
    phase  fails in it
    -----  -----------
    fill   0.0198013
    hold   0.0088766
    """

    def __init__(
        self,
        phases: Iterable[Phase],
        name: str | None = None,
        unit: str | None = None,
        *,
        cycles: int = 1,
        crews: int | None = None,
        queue: str = "fifo",
        common_causes: Iterable[CommonCause] = (),
    ) -> None:
        if name is not None:
            check_name(name, "the name of a mission")
        title = f"mission {name!r}" if name else "the mission"
        self._phases = _checked(phases, title)
        self._names = [phase.name for phase in self._phases]
        self._calendar = Calendar.of(self._phases, checks.count(cycles, f"the cycles of {title}"))
        if not math.isfinite(self.duration * max(phase.ageing for phase in self._phases)):
            raise ModelError(f"{title} is too long: its duration or its ageing overflows")
        settings = {"unit": unit, "crews": crews, "queue": queue, "common_causes": common_causes}
        self._written = as_written(self._phases, make(Policy, settings, title), name)
        self._structure = compile_system(Joining(self._written, self._names).whole())
        for node in self._structure.components:
            if node.behaviour.life.axis == "damage":
                raise UnsupportedError(
                    f"{node!r} has a law of damage, but a phase lasts for a time; convert it with "
                    "UnifiedDamage.in_time(life)"
                )
        self._cache, self._solutions = Cache(), dict[bool, Solution]()

    @property
    def phases(self) -> tuple[Phase, ...]:
        """The phases of one cycle, in their order."""
        return self._phases

    @property
    def cycles(self) -> int:
        """How many times the phases are gone through."""
        return self._calendar.cycles

    @property
    def duration(self) -> float:
        """The length of all its cycles together, in the unit of the laws."""
        return self.cycles * sum(phase.duration for phase in self._phases)

    @property
    def name(self) -> str | None:
        """The name that it was given, or None."""
        return self._structure.root.name

    @property
    def unit(self) -> str | None:
        """Its own unit, or that of a system in a phase."""
        return self._structure.unit

    @property
    def is_repairable(self) -> bool:
        """Whether any component comes back after a failure."""
        return self._structure.is_repairable

    def given(
        self,
        failed: Iterable[str] = (),
        working: Iterable[str] = (),
        ages: Mapping[str, float] | None = None,
        *,
        age: float | None = None,
    ) -> "Mission":
        """Give the mission as it is when begun from a known state.

        Parameters
        ----------
        failed
            The names or addresses of parts that have failed. They are never repaired.
        working
            The names or addresses of parts that are taken never to fail.
        ages
            The ages of parts or groups that work now, by name or address, in the unit of the laws.
        age
            The age of every other part.

        Returns
        -------
        Mission
            A new mission. This one is left as it is.

        Examples
        --------
        >>> import rbd
        >>> pumps = rbd.copies(rbd.Component("pump", rbd.Exponential(rate=0.001)), 2)
        >>> mission = rbd.Mission([rbd.Phase("fill", rbd.series(pumps), duration=500)])
        >>> round(mission.given(working=["pump[1]"]).reliability(), 6)  # exp(-0.5)
        0.606531
        """
        whole = given(self._structure, failed, working, ages or {}, age)
        phases = [
            Phase(phase.name, block, phase.duration, phase.ageing)
            for phase, block in zip(self._phases, without_banks(whole), strict=True)
        ]
        return changed(self, phases=phases, common_causes=self._structure.root.policy.common_causes)

    def reliability(self, *, repair: bool = False) -> float:
        """Give the probability of getting through every phase of every cycle.

        Parameters
        ----------
        repair
            Whether failed parts are repaired, in every phase, until the mission fails. By default
            none is.

        Returns
        -------
        float
            The probability that the mission succeeds.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> round(mission.reliability(), 6)  # exp(-1)
        0.367879
        """
        return solution_of(self, repair).tails[0]

    def unreliability(self, *, repair: bool = False) -> float:
        """Give the probability that the mission fails.

        Parameters
        ----------
        repair
            Whether failed parts are repaired, in every phase, until the mission fails. By default
            none is.

        Returns
        -------
        float
            The probability. It is computed directly and not as 1 - R, so a small one keeps its
            digits.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> round(mission.unreliability(), 6)  # 1 - exp(-1)
        0.632121
        """
        return solution_of(self, repair).tails[1]

    def by_phase(self, *, repair: bool = False) -> Shares:
        """Give the probability of failing in each phase, in any cycle.

        Parameters
        ----------
        repair
            Whether failed parts are repaired, in every phase, until the mission fails. By default
            none is.

        Returns
        -------
        Mapping of str to float
            By the names of the phases, in their order. They sum to the unreliability, and print as
            a table.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> {name: round(chance, 4) for name, chance in mission.by_phase().items()}
        {'up': 0.3935, 'down': 0.2387}
        """
        figures = solution_of(self, repair).by_phase.tolist()
        return Shares(("phase", "fails in it"), dict(zip(self._names, figures, strict=True)))

    def criticality(self, *, repair: bool = False) -> Shares:
        """The share of failed missions that would succeed if a part or a common cause never failed.

        Parameters
        ----------
        repair
            Whether failed parts are repaired, in every phase, until the mission fails. By default
            none is.

        Returns
        -------
        Mapping of str to float
            By name, the greatest first. All the copies of a part are taken together, and a perfect
            part is still struck by its common causes. It prints as a table.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> round(mission.criticality()["motor"], 6)
        1.0
        """
        found = solution_of(self, repair).criticalities(self._addresses)
        return Shares(("part", "criticality"), dict(sorted(found.items(), key=lambda p: -p[1])))

    def simulate(
        self,
        runs: int = 100_000,
        seed: int | None = None,
        *,
        repair: bool = True,
        confidence: float = 0.95,
    ) -> MissionSimulation:
        """Estimate the mission's figures by discrete-event simulation.

        Parameters
        ----------
        runs
            The number of missions to simulate. Cycles in which nothing happens take no time.
        seed
            A whole number from 0 on. One seed gives one result. By default a seed is drawn, and the
            result tells it.
        repair
            Whether failed parts are repaired.
        confidence
            The level of the intervals, which are those of Clopper and Pearson.

        Returns
        -------
        MissionSimulation
            An ``Estimate`` of each figure, with its interval.

        Examples
        --------
        >>> import rbd
        >>> motor = rbd.Component("motor", rbd.Exponential(rate=0.001))
        >>> mission = rbd.Mission([rbd.Phase(name, motor, duration=500) for name in ("up", "down")])
        >>> low, high = mission.simulate(runs=2000, seed=1).reliability.interval
        >>> low < mission.reliability() < high
        True
        """
        seed = checks.seed(seed)
        return simulated(self, checks.count(runs, "runs"), seed, repair, checks.level(confidence))

    def diagram(self, *, unfold: bool | Iterable[str] = False) -> "Drawing":
        """Lay out the block diagrams of the phases.

        Parameters
        ----------
        unfold
            True draws every copy, and a list of names draws the copies of those blocks. By default
            each block is drawn once, with its count.

        Returns
        -------
        graphviz.Digraph
            The diagram. It shows in Jupyter, and needs no Graphviz on the system.

        Examples
        --------
        >>> import rbd
        >>> pumps = rbd.copies(rbd.Component("pump", rbd.Exponential(rate=0.001)), 2)
        >>> mission = rbd.Mission([rbd.Phase("fill", rbd.series(pumps), duration=500)])
        >>> "fill" in mission.diagram().source
        True
        """
        from rbd.render.missions import mission_diagram

        return mission_diagram(self, unfold)

    def draw(self, path: StrPath, *, unfold: bool | Iterable[str] = False) -> None:
        """Write the block diagrams of the phases to a file.

        Parameters
        ----------
        path
            The file, whose suffix picks the format: ``.svg``, ``.png``, ``.pdf`` or ``.dot``.
        unfold
            True draws every copy, and a list of names draws the copies of those blocks. By default
            each block is drawn once, with its count.

        Examples
        --------
        >>> import rbd
        >>> pumps = rbd.copies(rbd.Component("pump", rbd.Exponential(rate=0.001)), 2)
        >>> mission = rbd.Mission([rbd.Phase("fill", rbd.series(pumps), duration=500)])
        >>> mission.draw("mission.svg")
        """
        self.diagram(unfold=unfold).write(path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mission) and self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash((self.name, self.cycles, *self._names))

    def __repr__(self) -> str:
        name, cycles = f" {self.name!r}" if self.name else "", f", {self.cycles:,} cycles"
        return f"<Mission{name}: {', '.join(self._names)}{cycles if self.cycles > 1 else ''}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Mission, **_arguments(self)), ()

    def _contents(self) -> tuple[object, ...]:
        phases = [(phase.name, phase.duration, phase.ageing) for phase in self._phases]
        return phases, self.cycles, contents(self._written.graph)

    @cached_property
    def _addresses(self) -> Addresses:
        return Addresses(self._structure.apart)


def solution_of(mission: Mission, repair: bool) -> Solution:
    if (repair := bool(repair)) not in mission._solutions:
        if repair:
            require_repair(mission._structure, "repair=True")
        phases = phase_gates(mission._structure, mission._names, repair)
        mission._solutions[repair] = Solution(phases, mission._calendar, repair, mission._cache)
    return mission._solutions[repair]


def simulated(
    mission: Mission, runs: int, seed: int, repair: bool, level: float, budget: float = math.inf
) -> MissionSimulation:
    """It makes fewer runs if they would take more work than the ``budget``."""
    structure, addresses, calendar = mission._structure, mission._addresses, mission._calendar
    phases = phase_gates(structure, mission._names, repair, is_simulated=True)
    sources = {addresses.label(n): source_name(addresses, n) for n in structure.apart.components}
    for cause in structure.apart.causes:
        sources[addresses.cause_label(cause)] = source_name(addresses, cause)
    times = calendar.durations, calendar.speeds, calendar.cycles
    runs, by_phase, by_source = count_failures(
        phases, times, structure, sources, runs, seed, budget
    )

    def estimate(count: int, of: int = runs) -> Estimate:
        return unstacked(share(int(count), of, level))[0]

    failed = int(by_phase.sum())
    ranked = Counter(by_source).most_common() if failed else []
    return MissionSimulation(
        runs,
        seed,
        level,
        estimate(runs - failed),
        estimate(failed),
        dict(zip(mission._names, map(estimate, by_phase), strict=True)),
        {name: estimate(count, failed) for name, count in ranked},
    )


def structures_of(mission: Mission) -> tuple[Structure, Structure]:
    """As it was written, to save and draw; and with each part once, to list them."""
    return mission._written, mission._structure


def changed(mission: Mission, **arguments: Any) -> Mission:
    return Mission(**_arguments(mission) | arguments)


def _arguments(mission: Mission) -> dict[str, Any]:
    policy = mission._written.root.policy
    settings = {key: getattr(policy, key) for key in SETTINGS}
    return {"phases": mission.phases, "name": mission.name, "cycles": mission.cycles, **settings}


def _checked(phases: object, title: str) -> tuple[Phase, ...]:
    if not isinstance(phases, Iterable):
        raise ModelError(f"{title} needs a list of phases, not {phases!r:.80}")
    listed = tuple(phases)
    if not listed:
        raise ModelError(f"{title} is empty: it needs at least one phase")
    for phase in listed:
        if not isinstance(phase, Phase):
            raise ModelError(f"{title} has a phase that is not an rbd.Phase: {phase!r:.80}")
    for name, count in Counter(phase.name for phase in listed).items():
        if count > 1:
            raise ModelError(f"{title} has two phases named {name!r}; give each its own name")
    return listed
