"""Many laws evaluated together, the common ones as whole arrays."""

from collections.abc import Sequence

import numpy as np

from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import Exponential, Fixed, Weibull
from rbd.support.checks import Array

_CACHED_CELLS = 16_000


class LawBatch:
    def __init__(self, laws: Sequence[Lifetime]) -> None:
        weibulls, fixed = [], []
        others: dict[int, tuple[Lifetime, list[int]]] = {}
        for row, law in enumerate(laws):
            if type(law) is Weibull:
                weibulls.append((row, law.shape, law.scale, law.location))
            elif type(law) is Exponential:
                weibulls.append((row, 1.0, law.mean, 0.0))
            elif type(law) is Fixed:
                fixed.append((row, *law.probabilities))
            else:
                others.setdefault(id(law), (law, []))[1].append(row)
        self._weibulls = np.array(weibulls).reshape(-1, 4)
        self._fixed = np.array(fixed).reshape(-1, 3)
        self._others = list(others.values())

    def tails(self, t: Array, works: Array, fails: Array) -> None:
        """Fill in a row of each array for each law."""
        if self._fixed.size:
            rows = self._fixed[:, 0].astype(int)
            works[rows], fails[rows] = self._fixed[:, 1:2], self._fixed[:, 2:]
        for block in self._blocks(t):
            rows, shape, scale, location = block[:, 0].astype(int), *block.T[1:, :, None]
            logs = np.log(scale / scale[0])
            if len(block) > 8 and not location.any() and (shape * (1 + abs(logs))).max() < 50:
                # Quicker than a power, and as accurate while the scales are this close.
                spent = np.log(t / scale[0]) - logs
                np.exp(np.multiply(spent, shape, out=spent), out=spent)
            else:
                spent = (np.maximum(t - location, 0) / scale) ** shape
            lost = np.expm1(np.negative(spent, out=spent))
            works[rows] = 1 + lost if spent.min() > -4 else np.exp(spent)
            fails[rows] = np.negative(lost, out=lost)
        for law, listed in self._others:
            works[listed], fails[listed] = law.tails(t)

    def densities(self, t: Array, works: Array) -> Array:
        """Given the laws' reliabilities at these times."""
        densities = np.zeros(works.shape)
        for block in self._blocks(t):
            rows, shape, scale, location = block[:, 0].astype(int), *block.T[1:, :, None]
            hazard = shape / scale * (np.maximum(t - location, 0) / scale) ** (shape - 1)
            densities[rows] = np.where((t < location) | (works[rows] == 0), 0, hazard * works[rows])
        for law, listed in self._others:
            densities[listed] = law.density(t)
        return densities

    def _blocks(self, t: Array) -> list[Array]:
        height = max(1, _CACHED_CELLS // max(t.size, 1))
        return [self._weibulls[i : i + height] for i in range(0, len(self._weibulls), height)]
