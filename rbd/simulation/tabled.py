"""Rough figures of a program's laws, read from its tables, for many parts at once.

They are good to a few per cent, which is enough to plan runs and to bound what runs may miss.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbd.simulation.records import AT_ONCE, Program
from rbd.simulation.sampling import CELL_BITS, CELLS, OCTAVES
from rbd.support.checks import Array

FOR_EVER = 1e150  # a time whose square is still a float

_OCTAVE, _WITHIN = np.divmod(np.arange(CELLS + 1), 1 << CELL_BITS)
_EDGES = np.ldexp(1 + _WITHIN / (1 << CELL_BITS), _OCTAVE - OCTAVES - 1)  # of the cells of a tail
_FAILS = np.r_[_EDGES[:-1], 1 - _EDGES[-2::-1]]
_WORKS = np.r_[1 - _EDGES[:-1], _EDGES[-2::-1]]


class Grid:
    """One table as a broken line through the ends of its cells."""

    def __init__(self, cubics: Array, fine: Array) -> None:
        starts = cubics[:, :, 0].copy()
        rough = np.isnan(starts)
        starts[rough] = fine[cubics[:, :, 1][rough].astype(int), 0]
        times = np.maximum.accumulate(np.maximum(np.r_[starts[0], starts[1, ::-1]], 0))
        finite = times < np.inf
        self.times = np.r_[0.0, times[finite][:1], times[finite]]
        before = self.times.size - finite.sum()
        self.fails = np.r_[np.zeros(before), _FAILS[finite]]
        self.works = np.r_[np.ones(before), _WORKS[finite]]
        if self.works[-1] < 1e-12:  # else it may never fail
            self.fails[-1], self.works[-1] = 1, 0
        areas = np.diff(self.times) * (self.works[1:] + self.works[:-1]) / 2
        self.areas = np.r_[0.0, np.cumsum(areas)]

    def mean_within(self, x: Array) -> Array:
        beyond = np.clip(x - self.times[-1], 0, FOR_EVER) * self.works[-1]
        return np.asarray(np.interp(x, self.times, self.areas) + beyond)

    def residual(self, shift: float) -> Array:
        """The table of what is left of a life, plus ``shift``, at a random moment of it."""
        times, areas = np.r_[0.0, shift + self.times], np.r_[0.0, shift + self.areas]
        ends = np.interp(np.array([_EDGES, 1 - _EDGES]) * areas[-1], areas, times)
        cubics = np.zeros((2, CELLS, 4))
        cubics[:, :, 0], cubics[:, :, 1] = ends[:, :-1], np.diff(ends)
        return cubics


class Tabled:
    """The methods take an array of laws, and times with a row for each law, or one for all."""

    def __init__(self, program: Program) -> None:
        self.grids = [Grid(cubics, program.fine) for cubics in program.cubics]

    def unreliability(self, laws: Any, x: Any) -> Array:
        return self._read(laws, x, lambda grid, z: np.interp(z, grid.times, grid.fails), 0, 1)

    def reliability(self, laws: Any, x: Any) -> Array:
        return self._read(laws, x, lambda grid, z: np.interp(z, grid.times, grid.works), 1, 0)

    def mean_within(self, laws: Any, x: Any) -> Array:
        """The mean of the lesser of the time and ``x``."""
        scaled = self._read(laws, x, Grid.mean_within, 0, 0) * laws["scale"][:, None]
        idle = np.where(laws["table"] < 0, np.inf, laws["shift"])[:, None]
        return np.where(laws["table"][:, None] == AT_ONCE, 0.0, np.minimum(x, idle) + scaled)

    def spread(self, laws: Any) -> Array:
        """The range between the quartiles, over the median."""
        first, median, third = (
            self._time(laws, lambda grid, q=level: np.interp(q, grid.fails, grid.times))
            for level in (0.25, 0.5, 0.75)
        )
        with np.errstate(invalid="ignore"):
            return np.where((median > 0) & (median < np.inf), (third - first) / median, 0.0)

    def memory(self, laws: Any) -> Array:
        """The time within which 99% of the spells that are under way at a random moment end."""
        return self._time(
            laws, lambda grid: np.interp(0.99 * grid.areas[-1], grid.areas, grid.times)
        )

    def longest(self, laws: Any) -> Array:
        """The greatest finite time that can be drawn; infinity for a law that is switched off."""
        return self._time(laws, lambda grid: grid.times[-1])

    def _time(self, laws: Any, of_grid: Callable[..., Any]) -> Array:
        times = np.zeros(len(laws))
        for table in np.unique(laws["table"][laws["table"] >= 0]):
            times[laws["table"] == table] = of_grid(self.grids[table])
        return np.asarray(laws["shift"] + laws["scale"] * times)

    def _read(
        self, laws: Any, x: Any, formula: Callable[[Grid, Array], Any], before: float, after: float
    ) -> Array:
        """``before`` is the value until a law begins, and ``after`` that of an instant one."""
        x = x - laws["shift"][:, None]
        values = np.full(x.shape, float(before))
        values[laws["table"] == AT_ONCE] = after
        for table in np.unique(laws["table"][laws["table"] >= 0]):
            rows = laws["table"] == table
            scaled = x[rows] / laws["scale"][rows, None]
            values[rows] = np.where(scaled < 0, before, formula(self.grids[table], scaled))
        return values
