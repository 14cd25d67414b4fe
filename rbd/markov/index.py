"""Numbering states as they are found."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbd.markov.fields import States
from rbd.support.checks import Indices


class StateIndex:
    """Packs each state into a key, and keeps the keys sorted beside their numbers."""

    def __init__(self, sizes: list[int]) -> None:
        self._places: list[tuple[int, int]] = []  # each field's word, and its weight in it
        word, weight = 0, 1
        for size in sizes:
            if weight * size >= 2**63:
                word, weight = word + 1, 1
            self._places.append((word, weight))
            weight *= size
        self._words = word + 1
        self._keys = self.keys(np.zeros((len(sizes), 0), np.int8))
        self._numbers = np.zeros(0, np.int64)

    def __len__(self) -> int:
        return self._keys.size

    def weight(self, field: int) -> int:
        return self._places[field][1]

    def keys(self, states: States) -> NDArray[Any]:
        words = np.zeros((self._words, states.shape[1]), np.int64)
        for values, (word, weight) in zip(states, self._places, strict=True):
            words[word] += values * np.int64(weight)
        if self._words == 1:
            return np.asarray(words[0])
        return np.ascontiguousarray(words.T).view(f"V{8 * self._words}").ravel()

    def number(self, states: States) -> tuple[Indices, States]:
        """Each state's number, and the states that are new, in the order of their numbers."""
        keys, first, inverse = np.unique(self.keys(states), return_index=True, return_inverse=True)
        places = np.searchsorted(self._keys, keys)
        known = places < len(self)
        known[known] = self._keys[places[known]] == keys[known]
        numbers = np.empty(keys.size, np.int64)
        numbers[known] = self._numbers[places[known]]
        new = np.flatnonzero(~known)
        as_found = new[np.argsort(first[new])]
        numbers[as_found] = len(self) + np.arange(new.size)
        self._keys = np.insert(self._keys, places[new], keys[new])
        self._numbers = np.insert(self._numbers, places[new], numbers[new])
        return numbers[inverse], states[:, first[as_found]]
