"""The small integers that make up a state. A batch of states is an array: field by state."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rbd.errors import UnsupportedError
from rbd.laws.derived import Aged, is_memoryless
from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import phases
from rbd.model.rules import Standby
from rbd.model.structure import Cause
from rbd.model.unfolded import Item, Subsystem, Unfolded

States: TypeAlias = NDArray[np.signedinteger[Any]]


@dataclass
class PartFields:
    """A part's laws as stages and rates, and its fields. A field that it lacks is None."""

    life: tuple[int, float]
    repair: tuple[int, float] | None
    failed: int
    phase: int | None = None  # of its life or of its repair, whichever is running
    hidden: int | None = None  # how many of the failed await a proof test
    queued: int | None = None  # how many of the failed await a crew


@dataclass
class Fields:
    model: Unfolded
    sizes: list[int] = field(default_factory=list)
    parts: dict[Item, PartFields] = field(default_factory=dict)
    duty: dict[Item, list[int]] = field(default_factory=dict)  # of each standby member: in service
    queues: dict[Subsystem, list[int]] = field(default_factory=dict)  # each waiting item, from 1

    def __post_init__(self) -> None:
        self._starts = []
        waiting = [subsystem for subsystem in self.model.subsystems if _keeps_queue(subsystem)]
        for item in self.model.items:
            self._starts.append(len(self.sizes))
            if not item.members:
                self.parts[item] = self._part(item, item.subsystem in waiting)
            elif isinstance(item.gate.rule, Standby):
                most = item.gate.rule.required
                self.duty[item] = [self._add(min(unit.size, most)) for unit in item.members]
        self._starts.append(len(self.sizes))
        for subsystem in waiting:
            length = sum(part.size for part in subsystem.repaired) - (subsystem.crews or 0)
            self.queues[subsystem] = [
                self._add(subsystem.repaired[-1].index + 1) for _ in range(length)
            ]
        self.dtype = np.min_scalar_type(-max(self.sizes) - 1)

    def span(self, items: range) -> range:
        """The fields of a span of items."""
        return range(self._starts[items.start], self._starts[items.stop])

    def starts(self, part: Item) -> Iterator[tuple[int, int, float]]:
        """The ways in which a part can start: number failed, phase and probability."""
        life = part.gate.life
        if life.axis == "none":
            ways = [(0, 0, life.reliability()), (part.size, 0, life.unreliability())]
            yield from (way for way in ways if way[2] > 0)
        elif isinstance(life, Aged):
            stages, rate = self.parts[part].life
            logs = np.array(
                [k * math.log(rate * life.age) - math.lgamma(k + 1) for k in range(stages)]
            )
            weights = np.exp(logs - logs.max())
            yield from ((0, k, weight) for k, weight in enumerate(weights / weights.sum()))
        else:
            yield 0, 0, 1.0

    def _add(self, highest: int) -> int:
        self.sizes.append(highest + 1)
        return len(self.sizes) - 1

    def _part(self, part: Item, queues: bool) -> PartFields:
        life = stages_of(part.gate.life, f"the life of {part.gate!r}")
        repair = stages_of(part.repair, f"the repair of {part.gate!r}") if part.repair else None
        fields = PartFields(life, repair, self._add(part.size))
        stages = max(life[0], repair[0] if repair else 1)
        if stages > 1:
            fields.phase = self._add(stages - 1)
        if part.test_interval:
            fields.hidden = self._add(part.size)
        if queues and repair:
            fields.queued = self._add(part.size)
        return fields


def chain_stages(law: Lifetime) -> tuple[int, float] | None:
    """The stages and rate with which a law enters a chain exactly, if it can."""
    if law.axis == "none":
        return 1, 0.0
    return phases(law.law if isinstance(law, Aged) else law)


def stages_of(law: Lifetime, what: str) -> tuple[int, float]:
    stages = chain_stages(law)
    if stages is None:
        raise UnsupportedError(
            f"{what} is {law}, but the parts here depend on each other, and their Markov chain "
            "takes only exponential and Erlang laws; use simulate()"
        )
    return stages


def shock_rate(cause: Cause) -> float:
    if not is_memoryless(cause.life):
        raise UnsupportedError(
            f"the life of common cause {cause.name!r} is {cause.life}, but among repaired parts "
            "a Markov chain takes only shocks at a constant rate; use simulate()"
        )
    return stages_of(cause.life, f"common cause {cause.name!r}")[1]


def _keeps_queue(subsystem: Subsystem) -> bool:
    """Among parts that are all alike, the order of the queue makes no difference."""
    return subsystem.crews is not None and not subsystem.by_priority and len(subsystem.repaired) > 1
