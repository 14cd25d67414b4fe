"""A small chain carried across a run of proof tests.

A leg is the gap before a test, and the test. Neighbouring legs are multiplied in pairs, then pairs
of pairs, and so on. Patterns repeat themselves, so few of the products are distinct.
"""

from collections.abc import Callable

import numpy as np

from rbd.limit import spend
from rbd.markov.generation import Chain
from rbd.numerics.panels import numbered
from rbd.numerics.schedule import falls_due, tests_until
from rbd.support.checks import Array, Indices


class Pattern:
    """The legs from time zero to ``end``. Its matrices are made by ``multiply``."""

    def __init__(self, chain: Chain, end: float) -> None:
        self._chain = chain
        self.tests = tests_until(chain.beats, end)
        spend(4e-7 * self.tests.size)
        self._gaps, gap = _distinct_gaps(self.tests)
        self._due = np.array([falls_due(self.tests, beat) for beat in chain.beats])
        kinds = gap
        for due in self._due:
            kinds = np.unique(2 * kinds + due, return_inverse=True)[1]
        self._examples = np.unique(kinds, return_index=True)[1]
        self._gap_of_kind = gap[self._examples]
        self._words: list[Indices] = [kinds]  # at each level, the product that stands at each place
        self._factors: list[tuple[Indices, Indices]] = []
        while (word := self._words[-1]).size > 1:
            count = word.max() + 2  # the last one is the identity, for a place with no pair
            word = np.r_[word, np.full(word.size % 2, count - 1)]
            pairs, places = np.unique(word[::2] * count + word[1::2], return_inverse=True)
            self._factors.append(np.divmod(pairs, count))
            self._words.append(places)
        self._products: list[Array] = []

    @property
    def matrices(self) -> int:
        """How many it has to keep."""
        return sum(int(word.max()) + 2 for word in self._words) + self._gaps.size

    @property
    def multiplications(self) -> int:
        return self.matrices + 8 * self._gaps.size

    def multiply(self, across: Callable[[Array], Array]) -> None:
        """``across`` gives the matrix of each gap. It has one more state, for the time up."""
        size = len(self._chain)
        legs = across(self._gaps)[self._gap_of_kind]
        for beat, jump in self._chain.tests:
            for kind in np.flatnonzero(self._due[self._chain.beats.index(beat), self._examples]):
                legs[kind, :size, :size] = legs[kind, :size, :size] @ jump
        identity = np.eye(size + 1)[None]
        self._products = [np.concatenate([legs, identity])]
        for first, second in self._factors:
            below = self._products[-1]
            self._products.append(np.concatenate([below[first] @ below[second], identity]))

    @property
    def whole(self) -> Array:
        return np.asarray(self._products[-1][0])

    def carried(self, rows: Array, row: Indices, legs: Indices) -> Array:
        """Each of ``rows[row]`` after its number of legs. They are in order, and distinct."""
        size, place, stride = rows.shape[1], row, 2 * self.tests.size
        for level in reversed(range(len(self._products) - 1)):
            # Those that agree so far share their work.
            keys, next_place = numbered(row * stride + (legs >> level))
            before = np.empty(keys.size, np.int64)
            before[next_place] = place
            rows, place, crossed = rows[before], next_place, (keys % stride).astype(np.int64)
            moves = np.flatnonzero(crossed % 2)
            which, products = self._words[level][crossed[moves] - 1], self._products[level]
            if size < 16:
                rows[moves] = (rows[moves, None, :] @ products[which, :size, :size])[:, 0]
                continue
            for number in np.unique(which):
                chosen = moves[which == number]
                rows[chosen] = rows[chosen] @ products[number, :size, :size]
        return rows[place]


def _distinct_gaps(tests: Array) -> tuple[Array, Indices]:
    """Gaps that differ by rounding alone count as their mean, so that no time is lost."""
    gaps = np.diff(tests)
    order = np.argsort(gaps)
    kind = np.empty(gaps.size, np.int64)
    kind[order] = np.cumsum(np.r_[0, np.diff(gaps[order]) > 1e-15 * tests[-1]])
    return np.bincount(kind, gaps) / np.bincount(kind), kind
