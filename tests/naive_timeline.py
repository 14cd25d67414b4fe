"""The naive chain with proof tests and with parts held in a state, stepped by SciPy's expm."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from oracles import NaiveChain, names_in, works

HIDDEN = -1  # in place of a stage


@dataclass
class Timeline(NaiveChain):
    perfect: tuple = ()  # parts with no failures of their own
    dead: tuple = ()  # parts that have failed for good
    shocks: bool = True

    @classmethod
    def of(cls, model):
        return cls(**vars(model))

    def held(self, name, is_sound):
        if name == "shock":
            return replace(self, shocks=False, dead=() if is_sound else tuple(self.cause[0]))
        return replace(self, perfect=(name,)) if is_sound else replace(self, dead=(name,))

    def build(self, stop=False, most=400):
        """Whether it has few enough states."""
        self.names, self.groups = names_in(self.tree), list(self._standby_groups(self.tree))
        duty = {}
        for group in self.groups:
            sound = [i for i, unit in enumerate(group[2]) if works(unit, self.dead, duty)]
            duty[id(group)] = frozenset(sound[: group[1]])
        start = tuple(sorted(self.dead)), (0,) * len(self.names), tuple(duty.values())
        numbers, states, entries = {start: 0}, [start], []
        tested = [name for name in self.names if self.parts[name].interval]
        for source, state in enumerate(states):
            if len(states) > most:
                return False
            is_over = stop and not self._up(state)
            changes = [] if is_over else [(None, *move) for move in self._events(state)]
            changes += [(n, 1, state[:2] if is_over else self._tested(state, n)) for n in tested]
            for kind, rate, after in changes:
                for chance, target in self._settle(state, after) if rate else []:
                    if numbers.setdefault(target, len(states)) == len(states):
                        states.append(target)
                    entries.append((kind, source, numbers[target], float(rate * chance)))
        self.matrices = {kind: np.zeros((len(states),) * 2) for kind in (None, *tested)}
        for kind, source, target, rate in entries:
            self.matrices[kind][source, target] += rate
        rates = self.matrices.pop(None)
        up = np.array([self._up(state) for state in states])
        self.rewards = np.column_stack([up, ~up, up * (rates @ ~up)])
        self.rates = rates - np.diag(rates.sum(axis=1))
        return True

    def until(self, end, start=None):
        """The distribution at the end, and the integrals of being up, being down, and failing."""
        size = len(self.rates)
        state = np.r_[np.eye(size)[0] if start is None else start, 0, 0, 0]
        whole = np.block([[self.rates, self.rewards], [np.zeros((3, size + 3))]])
        tests = sorted(
            (k * self.parts[name].interval, order, name)
            for order, name in enumerate(self.matrices)
            for k in range(1, int(end / self.parts[name].interval) + 1)
        )
        now, steps = 0, {}
        for time, _, name in [*tests, (end, 0, None)]:
            if time - now not in steps:
                steps[time - now] = linalg.expm(whole * (time - now))
            state, now = state @ steps[time - now], time
            if name:
                state[:size] = state[:size] @ self.matrices[name]
        return state[:size], state[size:]

    def down_at(self, time):
        return self.until(time)[0] @ self.rewards[:, 1]

    def long_run(self, period):
        """The means of the three rewards."""
        across = np.array([self.until(period, start)[0] for start in np.eye(len(self.rates))])
        for _ in range(40):
            across = across @ across
            across /= across.sum(axis=1, keepdims=True)
        return self.until(period, across[0])[1] / period

    def _ordered(self, failed, stages):
        known = [n for n in failed if self._is_repaired(n) and stages[n] != HIDDEN]
        if not (self.crews and self.queue == "fifo"):
            known = []
        rest = sorted(set(failed) - set(known))
        order = (*sorted(known[: self.crews]), *known[self.crews or 0 :], *rest)
        return order, tuple(stages[name] for name in self.names)

    def _is_repaired(self, name):
        return self.parts[name].repair and name not in self.dead

    def _failing(self, failed, stages, names):
        hidden = {name: HIDDEN if self.parts[name].interval else 0 for name in names}
        return self._ordered((*failed, *names), stages | hidden)

    def _tested(self, state, name):
        stages = dict(zip(self.names, state[1], strict=True))
        if stages[name] != HIDDEN:
            return state[:2]
        others = [other for other in state[0] if other != name]
        return self._ordered(others + [name] * bool(self.parts[name].repair), stages | {name: 0})

    def _events(self, state):
        failed, stages = state[0], dict(zip(self.names, state[1], strict=True))
        running = self.fails_while_down or self._up(state)
        speeds, (members, beta) = self._speeds(self.tree, 1, state, {}), self.cause
        waiting = [name for name in failed if self._is_repaired(name) and stages[name] != HIDDEN]
        if self.queue == "priority":
            waiting.sort(key=self.names.index)
        for name, stage in stages.items():
            part, onward = self.parts[name], self._ordered(failed, stages | {name: stage + 1})
            if name in waiting[: self.crews]:
                back = self._ordered([n for n in failed if n != name], stages | {name: 0})
                yield part.repair, back if stage + 1 == part.repair_stages else onward
            elif name not in failed and name not in self.perfect:
                rate = running * part.failure * speeds[name] * (1 - beta * (name in members))
                is_last = stage + 1 == part.life_stages
                yield rate, self._failing(failed, stages, [name]) if is_last else onward
        struck = [name for name in self.names if name in members and name not in failed]
        if struck and self.shocks:
            rate = running * beta * self.parts[struck[0]].failure
            yield rate, self._failing(failed, stages, struck)
