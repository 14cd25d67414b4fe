"""The records of all that has events of its own: parts, shocks, orders, and timers."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from rbd.errors import LimitError
from rbd.laws.base import Law
from rbd.laws.derived import NEVER_FAILS, aged, hazard_share, is_memoryless
from rbd.laws.lifetime import Lifetime
from rbd.limit import current_limits
from rbd.model.addresses import Addresses
from rbd.model.modes import Part
from rbd.model.rules import Grace
from rbd.model.structure import Cause, Node
from rbd.model.unfolded import Item, Subsystem, Unfolded
from rbd.model.upkeep import AgeReplacement, BlockReplacement, Stock
from rbd.numerics.schedule import Beat
from rbd.simulation.records import (
    AT_ONCE,
    E_FOLDS,
    FURTHER_TEST,
    ITEM,
    NO_REPAIR,
    NONE,
    ORDER,
    SHOCK,
    STOP,
    TIMER,
)
from rbd.simulation.sampling import QuantileTables


class Clocks:
    """``items`` has room for the groups too. ``numbers`` says where each part and group is."""

    def __init__(self, model: Unfolded, addresses: Addresses, ages: Mapping[Node, float]) -> None:
        self.model, self._addresses, self._ages = model, addresses, ages
        self.tables, self.lists = QuantileTables(), list[int]()
        self.blames: dict[str, int] = {}
        self.halted_shocks: dict[Item | None, list[int]] = defaultdict(list)
        self._subsystems = {subsystem: number for number, subsystem in enumerate(model.subsystems)}
        self._likes: dict[Hashable, int] = {}
        self._described: dict[Hashable, int] = {}
        self._struck: dict[tuple[Subsystem, Cause], tuple[int, int]] = {}
        shocks = [
            (subsystem, cause, partner)
            for subsystem in model.subsystems
            for cause, parts in subsystem.shocks.items()
            for partner in self._partners(cause, parts)
        ]
        groups = [item for item in model.items if item.members]
        graced = [group for group in groups if isinstance(group.gate.rule, Grace)]
        tested = {
            part.gate: part.behaviour.tests[1:] for part in model.parts if part.behaviour.tests
        }
        orders = sum(stock.count + len(users) for stock, users in model.stocks.items())
        if orders > current_limits().blocks:
            raise LimitError(
                "the stocks hold too many spares to simulate; raise rbd.limits(blocks=...)"
            )
        self._used = len(model.parts)
        self.count = (
            self._used + len(shocks) + len(graced) + orders + sum(map(len, tested.values()))
        )
        self.numbers = {part: number for number, part in enumerate(model.parts)}
        self.numbers |= {group: self.count + number for number, group in enumerate(groups)}
        self.items: Any = np.zeros(self.count + len(groups), ITEM)
        for name in ("subsystem", "partner", "sibling", "stock", "blame"):
            self.items[name] = NONE
        self.items["replace_at"] = self.items["block_at"] = np.inf

        self._parts()
        for shock in shocks:
            self._shock(*shock)
        for number, (stock, users) in enumerate(model.stocks.items()):
            self._stock(stock, users, number)
        self.timers = {group: self._aside(TIMER) for group in graced}
        for group, timer in self.timers.items():
            self.items["partner"][timer] = self.numbers[group]

    def span(self, numbers: list[int]) -> tuple[int, int]:
        self.lists += numbers
        return len(self.lists) - len(numbers), len(self.lists)

    def listed(self, items: list[Item]) -> tuple[int, int]:
        return self.span([self.numbers[item] for item in items])

    def _parts(self) -> None:
        modes: list[Item] = []  # of one copy of a component, which come one after another
        for number, part in enumerate(self.model.parts):
            if (first := self._described.setdefault(part.gate, number)) < number:
                self.items[number] = self.items[first]  # another copy of it
            else:
                self._describe(self.items[number], part)
            record = self.items[number]
            record["subsystem"] = self._subsystems[part.subsystem] if part.subsystem else NONE
            modes = [*modes, part] if part.mode.number > 1 else [part]
            record["instance"] = self.numbers[modes[0]]
            if part.behaviour.maintenance:
                for mode in modes:
                    own = self.items[self.numbers[mode]]
                    own["reach"], own["reach_end"] = self.listed(
                        [m for m in modes if m is not mode]
                    )

    def _describe(self, record: Any, part: Item) -> None:
        node, own, tables = part.gate.node, part.gate.part, self.tables
        self._name(record, self._addresses.label(node), part.gate)
        record["first_life"], record["life"] = map(tables.add, (own.life, own.renewed_life))
        record["wears"] = not is_memoryless(own.renewed_life)
        record["replace_at"] = np.inf if node.behaviour.state else self._ages.get(node, np.inf)
        record["first_age"] = node.behaviour.age
        record["starts_failed"] = own.life.unreliability(0.0) == 1
        record["repair"] = self._law(own.repair, AT_ONCE if self._is_renewed(part) else NO_REPAIR)
        record["hides"] = own.mode.is_hidden and part.gate.restored
        record["is_detected"] = own.mode.is_detected
        record["start_failure"] = own.behaviour.start_failure
        if own.behaviour.dormancy is not None:
            record["has_dormancy"], record["dormancy"] = True, own.behaviour.dormancy
        test = record
        for position, beat in enumerate(own.beats):
            if position:
                test["sibling"] = self._aside(FURTHER_TEST)
                test = self.items[test["sibling"]]
            test["interval"], test["offset"] = beat
        record["wait"] = record["interval"]
        if own.mode.is_test:
            record["kind"], record["duration"] = STOP, own.behaviour.tests[0].duration
            record["planned_share"] = record["duration"] / record["interval"]
        self._upkeep(record, own, repr(part.gate))

    def _upkeep(self, record: Any, part: Part, title: str) -> None:
        own, plan = part.behaviour, part.behaviour.maintenance
        record["has_upkeep"] = any([plan, own.imperfect, own.costs])
        if own.costs:
            record["failure_cost"], record["planned_cost"] = own.costs.failure, own.costs.planned
        if own.spares:
            lead_time = _usual(own.spares.lead_time)
            record["wait"] += lead_time
            record["memory"] = E_FOLDS * lead_time
        every = math.inf
        if isinstance(plan, AgeReplacement):
            every, record["renews_others"] = plan.age, True
        elif isinstance(plan, BlockReplacement):
            every = record["memory"] = max(plan.interval, record["memory"])
        if plan and part.mode.is_hidden and not own.tests:
            record["wait"] += every
        if plan and part.mode.number <= 1:  # the first mode keeps the plan for all
            record["is_maintained"], record["stop"] = True, self._law(part.planned_stop, AT_ONCE)
            record["planned_share"] = _usual(part.planned_stop) / every if part.planned_stop else 0
            if isinstance(plan, AgeReplacement):
                record["replace_at"] = plan.age
            else:
                record["block"], record["block_offset"] = Beat.of(plan.interval, plan.offset)
        if plan and part.mode.number:
            record["memory"] = max(record["memory"], every)
        if own.imperfect:
            kind, q = record["kijima"], record["q"] = own.imperfect.kind, own.imperfect.q
            record["hazards"], record["share"] = (
                self.tables.add_hazards(own.life, title),
                part.share,
            )
            forgets = _usual(own.life) / (1 - q) if kind == 2 and q < 1 else math.inf
            record["memory"] = max(record["memory"], E_FOLDS * min(forgets, every))

    def _is_renewed(self, part: Item) -> bool:
        node = part.gate.node
        return part.gate.restored or (node in self._ages and not node.behaviour.state)

    def _partners(self, cause: Cause, parts: list[Item]) -> list[Item | None]:
        """The members that have a clock of shocks each; or None, for the cause's one clock."""
        if is_memoryless(cause.law) or not any(map(self._is_renewed, parts)):
            return [None]
        return list(parts)

    def _shock(self, subsystem: Subsystem, cause: Cause, partner: Item | None) -> None:
        number, parts = self._next(SHOCK), subsystem.shocks[cause]
        record = self.items[number]
        record["subsystem"] = record["instance"] = self._subsystems[subsystem]
        record["is_detected"] = parts[0].mode.is_detected
        self.halted_shocks[subsystem.halting].append(number)
        first: Lifetime
        if partner is None:
            first, recurs = cause.life, any(map(self._is_renewed, parts))
        else:
            member, node = self.items[self.numbers[partner]], partner.gate.node
            age = record["first_age"] = node.behaviour.age
            first, recurs = hazard_share(aged(cause.law, age), cause.share), True
            record["partner"], record["sibling"] = self.numbers[partner], member["partner"]
            member["partner"] = number
            taken = next(strike.taken for strike in node.strikes if strike.shock is cause)
            record["beta"] = taken / (taken + partner.gate.part.share) if taken else 0
            if taken:
                record["kijima"], record["hazards"] = member["kijima"], member["hazards"]
                record["share"] = taken
        record["first_life"] = self.tables.add(first)
        record["life"] = self.tables.add(hazard_share(cause.law, cause.share))
        record["repair"] = self._law(None, AT_ONCE if recurs else NO_REPAIR)
        if (subsystem, cause) not in self._struck:
            self._struck[subsystem, cause] = self.listed(parts)
        record["reach"], record["reach_end"] = self._struck[subsystem, cause]
        self._name(record, self._addresses.cause_label(cause.whole), cause)

    def _stock(self, stock: Stock, users: list[Item], instance: int) -> None:
        """It has a clock for each order that can be open, and the first holds the stock's data."""
        orders = [self._aside(ORDER) for _ in range(stock.count + len(users))]
        self.items["stock"][[*orders, *(self.numbers[user] for user in users)]] = orders[0]
        record = self.items[orders[0]]
        record["required"], record["instance"] = stock.count, instance
        record["life"], (record["reach"], record["reach_end"]) = (
            self.tables.add(stock.lead_time),
            self.listed(users),
        )

    def _next(self, kind: int) -> int:
        self.items["kind"][self._used] = kind
        self._used += 1
        return self._used - 1

    def _aside(self, kind: int) -> int:
        """A clock that has no life, and does not run until it is set."""
        record = self.items[number := self._next(kind)]
        record["first_life"] = record["life"] = self.tables.add(NEVER_FAILS)
        record["repair"], record["starts_failed"] = self._law(None, NO_REPAIR), True
        record["like"] = self._likes.setdefault(kind, len(self._likes))
        return number

    def _law(self, law: Law | None, without: int) -> tuple[int, float, float]:
        return (without, 0, 0) if law is None else self.tables.add(law)

    def _name(self, record: Any, name: str, like: Hashable) -> None:
        record["blame"] = self.blames.setdefault(name, len(self.blames))
        record["like"] = self._likes.setdefault(like, len(self._likes))


def _usual(law: Lifetime) -> float:
    """About its mean, and finite even if that is not."""
    return law.life(0.7)
