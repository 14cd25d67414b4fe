"""A binary decision diagram as flat arrays, evaluated a level at a time for all times together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rbd.checks import Indices
from rbd.numerics.pairs import Pair, Values, gap, normalised

FAILED, WORKS = 0, 1
_CELLS = 16_000_000
_CANCELLATION = 1e-5  # a difference below this share of its terms has too few digits left


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes 0 and 1 are the ends. The others come in levels, each after those that it leads to."""

    high: NDArray[np.int32]  # where a node leads if its variable works
    low: NDArray[np.int32]
    starts: Indices  # the first node of each level, then the number of nodes
    members: Indices  # the member that each level decides on
    copies: Indices  # and which copy of it
    root: int

    @cached_property
    def levels(self) -> list[slice]:
        return [slice(*ends) for ends in zip(self.starts[:-1], self.starts[1:], strict=True)]

    def evaluate(self, works: Values, fails: Values) -> Pair:
        """The arguments have a row for each member and a column for each time."""
        parts = [self._nodes(works[:, t], fails[:, t])[self.root] for t in self._batches(works)]
        both = np.concatenate(parts, axis=1)
        return normalised(both[0], both[1])

    def sensitivities(self, works: Values, fails: Values) -> Pair:
        """For each member, its Birnbaum importance, and the chance of failure while it works."""
        parts = [self._sensitivities(works[:, t], fails[:, t]) for t in self._batches(works)]
        birnbaum, residual = (np.concatenate(side, axis=1) for side in zip(*parts, strict=True))
        return birnbaum, residual

    def _batches(self, works: Values) -> list[slice]:
        width = max(1, _CELLS // (3 * self.high.size))
        return [slice(first, first + width) for first in range(0, works.shape[1], width)]

    def _nodes(self, works: Values, fails: Values) -> Values:
        """Both tails of every node."""
        values = np.empty((self.high.size, 2, works.shape[1]), works.dtype)
        values[FAILED, 0] = values[WORKS, 1] = 0
        values[FAILED, 1] = values[WORKS, 0] = 1
        for level, member in zip(self.levels, self.members, strict=True):
            high, low = values.take(self.high[level], 0), values.take(self.low[level], 0)
            high *= works[member]
            low *= fails[member]
            np.add(high, low, out=values[level])
        return values

    def _sensitivities(self, works: Values, fails: Values) -> Pair:
        values = self._nodes(works, fails)
        width, depth = works.shape[1], len(self.levels)
        reach = np.zeros((self.high.size, width), works.dtype)
        reach[self.root] = 1
        # The failing paths that jump from above the present level to each level below it.
        jumping = np.zeros((depth + 1, width), works.dtype)
        jumping[self._level_of[self.root]] = values[self.root, 1]
        birnbaum = np.zeros(works.shape, works.dtype)
        residual = np.tile(values[self.root, 1], (len(works), 1))
        doubtful = []
        for number in reversed(range(depth)):
            level, member = self.levels[number], self.members[number]
            weight = reach[level]
            high, low = values.take(self.high[level], 0), values.take(self.low[level], 0)
            if not self.copies[number]:
                total = (weight * gap((high[:, 0], high[:, 1]), (low[:, 0], low[:, 1]))).sum(axis=0)
                birnbaum[member] = total
                residual[member] = (weight * high[:, 1]).sum(axis=0) + jumping[: number + 1].sum(0)
                if works.dtype != object:
                    terms = (weight * np.minimum(low[:, 1], high[:, 0])).sum(axis=0)
                    doubtful += [number] * bool((total < _CANCELLATION * terms).any())
            for targets, chance, ends in ((self.high, works, high), (self.low, fails, low)):
                flow = weight * chance[member]
                _add_rows(reach, targets[level], flow)
                _add_rows(jumping, self._level_of[targets[level]], flow * ends[:, 1])
        if doubtful:
            from rbd.exact.kernels import refine_birnbaum

            levels = np.array(doubtful)
            birnbaum[self.members[levels]] = refine_birnbaum(
                self.high, self.low, self._level_of, self.starts, levels,
                works[self.members], fails[self.members], values, reach, _CANCELLATION,
            )  # fmt: skip
        return birnbaum, residual

    @cached_property
    def _level_of(self) -> Indices:
        """One more than each node's level, so that the ends have 0."""
        return np.repeat(np.arange(self.starts.size), np.diff(np.r_[0, self.starts]))


def _add_rows(target: Values, rows: NDArray[np.integer], amounts: Values) -> None:
    width = target.shape[1]
    cells = rows if width == 1 else (rows[:, None] * np.int64(width) + np.arange(width)).ravel()
    np.add.at(target.reshape(-1), cells, amounts.ravel())
