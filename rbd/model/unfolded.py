"""Gates with their copies unfolded, for the engines that follow each part through time."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from rbd.errors import LimitError
from rbd.laws.base import Law
from rbd.limit import current_limits
from rbd.model.behaviour import Behaviour
from rbd.model.gates import Gate, Vote
from rbd.model.modes import Mode
from rbd.model.rules import Policy, Standby, Switched
from rbd.model.structure import Cause, Node
from rbd.model.upkeep import Stock
from rbd.support.walks import Call, unwind


@dataclass(eq=False)
class Subsystem:
    """One instance of a system: its crews, its shocks, and whether it halts when down."""

    node: Node
    halting: "Item | None" = None
    repaired: list["Item"] = field(default_factory=list)  # in order of first mention
    shocks: dict[Cause, list["Item"]] = field(default_factory=dict)

    @property
    def crews(self) -> int | None:
        """The number of crews, if a part can ever have to wait for one."""
        crews = self.node.policy.crews
        return crews if crews and crews < sum(part.size for part in self.repaired) else None

    @property
    def by_priority(self) -> bool:
        return self.node.policy.queue == "priority"


@dataclass(eq=False, slots=True)
class Item:
    """A group, a part, or ``size`` like parts of which only the number that failed is kept."""

    gate: Gate
    numbers: dict[Node, int]  # which copy it is
    members: list["Item"] = field(default_factory=list)
    size: int = 1
    alike: tuple[Gate, ...] = ()  # the named parts that it stands for
    subsystem: Subsystem | None = None
    index: int = 0

    @property
    def repair(self) -> Law | None:
        return self.gate.part.repair

    @property
    def behaviour(self) -> Behaviour:
        return self.gate.part.behaviour

    @property
    def mode(self) -> Mode:
        return self.gate.part.mode


class Run(NamedTuple):
    """Like members of a group. They are ``counted`` as one item, or may be ``sorted``."""

    members: list[tuple[Gate, int]]
    counted: bool = False
    sorted: bool = False


def one_by_one(gate: Gate) -> Iterator[Run]:
    return (Run([member]) for member in zip(gate.members, gate.copies, strict=True))


class Unfolded:
    """``items`` has members before their groups, and parts in order of first mention."""

    def __init__(self, top: Gate, runs: Callable[[Gate], Iterator[Run]] = one_by_one) -> None:
        self.items: list[Item] = []
        self.subsystems: list[Subsystem] = []
        self.symmetries: list[list[range]] = []  # spans of items that may trade places
        self._runs = runs
        self._outer_subsystems: dict[Node, Subsystem] = {}
        self._most = current_limits().blocks
        self.top = unwind(self._place(top, {}, {}, {}))
        self.parts = [item for item in self.items if not item.members]

    @cached_property
    def stocks(self) -> dict[Stock, list[Item]]:
        """The parts that draw on each."""
        users = defaultdict(list)
        for part in self.parts:
            if part.behaviour.spares:
                users[part.behaviour.spares].append(part)
        return dict(users)

    @cached_property
    def switches(self) -> dict[Item, Item]:
        """Of each standby group that has one."""
        switched = [item for item in self.items if isinstance(item.gate.rule, Switched)]
        assert all(isinstance(item.members[1].gate.rule, Standby) for item in switched)
        return {item.members[1]: item.members[0] for item in switched}

    @cached_property
    def vital(self) -> list[Item]:
        """The items whose failure is the top's, even while a planned stop has it down already."""
        found = {self.top: None}
        for item in reversed(self.items):
            is_static = isinstance(item.gate.rule, Vote | Policy)
            if item in found and is_static and item.gate.required == item.gate.size:
                found |= dict.fromkeys(item.members)
        return list(found)

    def _place(
        self,
        gate: Gate,
        placed: dict[Gate, Item],
        numbers: dict[Node, int],
        subsystems: dict[Node, Subsystem],
    ) -> Call[Item]:
        if gate in placed:
            return placed[gate]
        item = placed[gate] = Item(gate, {**numbers, **gate.numbers} if gate.numbers else numbers)
        if isinstance(gate.rule, Policy):
            subsystems = {
                **subsystems,
                gate.node: Subsystem(gate.node, item if gate.halts else None),
            }
            self.subsystems.append(subsystems[gate.node])
        for run in self._runs(gate) if gate.members else ():
            if run.counted:
                part = yield self._place(run.members[0][0], {}, numbers, subsystems)
                part.size = sum(copies or 1 for _, copies in run.members)
                part.alike = tuple(member for member, _ in run.members)
                item.members.append(part)
                continue
            spans = []
            for member, copies in run.members:
                if len(self.items) + copies > self._most:
                    raise LimitError(
                        f"{gate!r} unfolds to more than {self._most:,} blocks; "
                        "raise rbd.limits(blocks=...)"
                    )
                for number in range(copies or 1):
                    start = len(self.items)
                    inner = {**numbers, member.node: number} if copies else numbers
                    unit = yield self._place(member, {} if copies else placed, inner, subsystems)
                    item.members.append(unit)
                    spans.append(range(start, len(self.items)))
            if run.sorted and len(spans) > 1:
                self.symmetries.append(spans)
        if not gate.members:
            self._enrol(item, subsystems)
        item.index = len(self.items)
        self.items.append(item)
        return item

    def _enrol(self, part: Item, subsystems: dict[Node, Subsystem]) -> None:
        if (owner := part.gate.part.owner) is not None:
            part.subsystem = self._subsystem(owner, subsystems)
            if part.repair is not None:
                part.subsystem.repaired.append(part)
        for cause in part.gate.causes:
            self._subsystem(cause.system, subsystems).shocks.setdefault(cause, []).append(part)

    def _subsystem(self, system: Node, subsystems: dict[Node, Subsystem]) -> Subsystem:
        if system not in subsystems and system not in self._outer_subsystems:
            self._outer_subsystems[system] = Subsystem(system)
            self.subsystems.append(self._outer_subsystems[system])
        return subsystems.get(system) or self._outer_subsystems[system]
