"""A piece of a mission in which nothing is repaired, for any laws.

Its diagram holds through a phase if it holds at the end, which is a *check*. Each life is cut at
those ends into independent stretches in series (the method of Esary and Ziehms), which makes the
mission one structure. Of many cycles, only the last one decides.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from rbd.errors import UnsupportedError
from rbd.exact.cache import Cache
from rbd.exact.evaluation import Evaluator
from rbd.exact.life import life_of
from rbd.exact.modules import Modules
from rbd.exact.plan import Plan, static_rule
from rbd.laws.lifetime import Lifetime
from rbd.limit import spend
from rbd.missions.counted import Counted
from rbd.missions.cycles import Passage
from rbd.missions.logic import Sources, sources_of, together, without_sources
from rbd.missions.phases import Calendar
from rbd.missions.stretches import gains_of
from rbd.missions.sweep import PhaseSweep, TooWideError
from rbd.model.gates import HELD, Gate, Part, Vote, all_of
from rbd.model.rules import Grace, Negation, Network
from rbd.support.checks import Array
from rbd.support.walks import Call, below, unwind

_STRETCH = Part(HELD["working"])  # its chances are filled in from outside
_CELLS_AT_ONCE = 2_000_000  # stretches times columns


class Unrepaired:
    """One that ``is_quick`` takes the parts as they come, and may raise ``TooWideError``."""

    method = "closed forms and decision diagrams"

    def __init__(
        self,
        phases: Sequence[Gate | None],
        calendar: Calendar,
        cache: Cache,
        is_quick: bool = False,
    ) -> None:
        self._calendar, self._cache, self._is_quick = calendar, cache, is_quick
        self._phases, top = phases, together([phase for phase in phases if phase])
        gates = list(below(top))
        for gate in gates:
            if isinstance(gate.rule, Grace) and not calendar.keeps_time:
                raise UnsupportedError(
                    f"{gate!r} goes by the clock while its parts age at other speeds; "
                    "use simulate()"
                )
        modules = _plain_modules(gates) if is_quick else Modules(top, {}).found - {top}
        self._modules = list(_outermost(top, modules))
        self._lives = [self._life(module) for module in self._modules]
        self._checks, self._last = range(len(phases)), np.array([calendar.cycles - 1])
        self._windows: dict[range, _Window] = {}
        if is_quick:
            _ = self._whole

    @cached_property
    def tails(self) -> tuple[float, float]:
        works, fails = self._whole.tails(self._last_gains)
        return works.item(), fails.item()

    def passage(self, cycles: Array) -> Passage:
        if self._calendar.cycles == 1 and isinstance(self._whole, PhaseSweep):
            return self._whole.passage(self._last_gains)
        count, rows = len(self._phases), []
        first = -count if self._calendar.cycles > 1 else 0
        for phase in range(count):
            checks = range(first and first + phase, phase + 1)
            if checks not in self._windows:
                self._windows[checks] = self._window(checks, len(checks) - 1, is_split=True)
            gains = gains_of(self._lives, self._calendar, checks, cycles)
            rows.append(self._windows[checks].passage(gains))
        return Passage(*np.concatenate(rows, axis=1))

    def tails_without(self, each: Sequence[Sources]) -> Iterator[tuple[float, float]]:
        """For each set of parts and causes, the tails if those never failed."""
        rows = defaultdict(list)
        for row, module in enumerate(self._modules):
            for source in sources_of(module):
                rows[source].append(row)
        width = 1 + _CELLS_AT_ONCE // self._last_gains.size
        for first in range(0, len(each), width):
            some = each[first : first + width]
            gains = np.repeat(self._last_gains, len(some), axis=2)
            for column, sources in enumerate(some):
                own = sorted({row for source in sources for row in rows[source]})
                changed = without_sources(sources, [self._modules[row] for row in own])
                lives = [self._life(module) for module in changed if module]
                new = gains_of(lives, self._calendar, self._checks, self._last)
                gains[own, :, column] = new[:, :, 0]
            yield from zip(*(side.tolist() for side in self._whole.tails(gains)), strict=True)

    @cached_property
    def _last_gains(self) -> Array:
        return gains_of(self._lives, self._calendar, self._checks, self._last)

    @cached_property
    def _whole(self) -> "_Window":
        lumped = 0 if self._calendar.cycles == 1 else len(self._checks)
        return self._window(self._checks, lumped, is_split=False)

    def _window(self, checks: range, lumped: int, is_split: bool) -> "_Window":
        gates = [self._phases[check % len(self._phases)] for check in checks]
        if not self._is_quick and (counted := Counted.of(gates, self._modules)):
            return counted
        try:
            return PhaseSweep(gates, self._modules, lumped, self._cache)
        except TooWideError:
            if self._is_quick:
                raise
        return _Planned(gates, self._modules, is_split, self._cache)

    def _life(self, module: Gate) -> Lifetime:
        life = life_of(module, self._cache)
        _ = life.breakpoints  # a Formula may fall, and refuses here
        return life


def _plain_modules(gates: list[Gate]) -> set[Gate]:
    """Those that take no search to find: the parts, and what is copied."""
    found = set()
    for gate in gates:
        if not gate.members:
            found.add(gate)
        elif gate.is_dynamic:
            raise TooWideError
        elif any(gate.copies):
            found.update(m for m, copies in zip(gate.members, gate.copies, strict=True) if copies)
    return found


def _outermost(top: Gate, modules: Container[Gate]) -> Iterator[Gate]:
    """In order of first mention."""
    pending, seen = [top], set()
    while pending:
        if (gate := pending.pop()) in seen:
            continue
        seen.add(gate)
        if gate in modules:
            yield gate
        elif gate.is_dynamic:
            raise UnsupportedError(
                f"{gate!r} shares parts or shocks with what the phases need in other ways; "
                "use simulate()"
            )
        else:
            pending += gate.members[::-1]


class _Planned:
    """All of some checks hold, by the exact plan. If it ``is_split``, it has two halves of columns:
    in the first, the last check is left out, and in the second it must fail."""

    def __init__(
        self, checks: Sequence[Gate | None], modules: Sequence[Gate], is_split: bool, cache: Cache
    ) -> None:
        node = modules[0].node
        self._modules = {module: row for row, module in enumerate(modules)}
        # Of each copy of each module, the checks at which a stretch ends, and that stretch.
        self._stretches: dict[tuple[Gate, int], list[tuple[int, Gate]]] = {}
        self._switch, always = Gate(_STRETCH, node), Gate(_STRETCH, node)
        gates = [
            unwind(self._at(check, gate, {})) if gate else always
            for check, gate in enumerate(checks)
        ]
        if is_split:
            fails = Gate(Negation(), node, gates[-1:], [0])
            gates[-1] = Gate(Vote(1), node, [self._switch, fails], [0, 0])
        # With the last check first, a walk meets the stretches of one life together.
        plan = Plan(all_of(node, list(dict.fromkeys(gates[::-1]))), cache)
        self._evaluator = Evaluator(plan)
        self._rows = {leaf.gate: row for row, leaf in enumerate(plan.leaves)}

    def tails(self, gains: Array, is_switched: Array | bool = False) -> tuple[Array, Array]:
        spend(self._evaluator.size * (1e-5 + 1e-7 * gains.shape[2]))
        works, fails = self._evaluator.blank(gains.shape[2])
        works[:], fails[:] = 1, 0
        if (row := self._rows.get(self._switch)) is not None:
            works[row], fails[row] = 1 - is_switched, is_switched
        for (module, _), stretches in self._stretches.items():
            ends, rows = zip(*((end + 1, self._rows[leaf]) for end, leaf in stretches), strict=True)
            own = np.add.reduceat(gains[self._modules[module], : ends[-1]], [0, *ends[:-1]])
            works[[*rows]], fails[[*rows]] = np.exp(-own), -np.expm1(-own)
        return self._evaluator.evaluate(works, fails)

    def passage(self, gains: Array) -> Passage:
        """Of the last check."""
        works, fails = self.tails(np.tile(gains, 2), np.repeat([0.0, 1.0], gains.shape[2]))
        (before, falls), (failed, _) = works.reshape(2, 1, -1), fails.reshape(2, 1, -1)
        return Passage(before, failed, falls)

    def _at(self, check: int, gate: Gate, done: dict[Gate, Gate]) -> Call[Gate]:
        if gate in self._modules and gate not in done:
            done[gate] = self._survives(gate, 0, check)
        elif gate not in done:
            members = []
            for member, copies in zip(gate.members, gate.copies, strict=True):
                if copies:
                    members += [self._survives(member, copy, check) for copy in range(copies)]
                else:
                    members.append((yield self._at(check, member, done)))
            rule = static_rule(gate)
            made = Vote(rule) if isinstance(rule, int) else Network(rule)
            done[gate] = Gate(made, gate.node, members, [0] * len(members))
        return done[gate]

    def _survives(self, module: Gate, copy: int, check: int) -> Gate:
        stretches = self._stretches.setdefault((module, copy), [])
        stretches.append((check, Gate(_STRETCH, module.node)))
        return all_of(module.node, [leaf for _, leaf in stretches])


_Window: TypeAlias = Counted | PhaseSweep | _Planned
