"""Any law as a table of its quantiles, so that the compiled simulator needs no code of the law's.

Each tail is cut into halvings of probability, and each halving into cells that hold a cubic. The
bits of a random float then say which cell it is in. A cell that no cubic fits, at a jump or a gap
of the law, holds many quantiles instead.
"""

import numpy as np

from rbd.errors import ConvergenceError, UnsupportedError
from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import Exponential, Weibull
from rbd.support.checks import Array, Indices

CELL_BITS, OCTAVES, FINE_POINTS = 4, 52, 1024
CELLS = OCTAVES << CELL_BITS
_HAZARD_POINTS = 4096
_TOLERANCE = 1e-6
_PLACES = np.array([0.04, 0.31, 0.69, 0.96])
_CHECKS = np.array([0.0, 0.5, 1.0])
_UNIT_EXPONENTIAL = Weibull(shape=1, scale=1)


class QuantileTables:
    """``cubics`` is by law, tail, cell and power. A NaN points to a row of ``fine``."""

    def __init__(self) -> None:
        self._numbers: dict[Lifetime, int] = {}
        self._cubics: list[Array] = []
        self._fine: list[Array] = [np.zeros(FINE_POINTS)]
        self._hazards: dict[Lifetime, Array] = {}

    def add(self, law: Lifetime) -> tuple[int, float, float]:
        """The law's table, and the scale and the shift to apply to what is read from it."""
        scale, shift = 1.0, 0.0
        if type(law) is Weibull:
            law, scale, shift = Weibull(shape=law.shape, scale=1), law.scale, law.location
        elif type(law) is Exponential:
            scale, law = law.mean, _UNIT_EXPONENTIAL
        number = self._numbers.setdefault(law, len(self._cubics))
        if number == len(self._cubics):
            with np.errstate(all="ignore"):
                self._cubics.append(self._tabulate(law))
        return number, scale, shift

    def add_hazards(self, law: Lifetime, owner: str) -> int:
        """The table from which a life can go on at any age, however few would reach it."""
        if law not in self._hazards:
            with np.errstate(all="ignore"):
                self._hazards[law] = _log_hazards(law, owner)
        return list(self._hazards).index(law)

    def arrays(self) -> tuple[Array, Array, Array]:
        hazards = np.array(list(self._hazards.values())).reshape(-1, 2, _HAZARD_POINTS)
        return np.array(self._cubics), np.array(self._fine), hazards

    def _tabulate(self, law: Lifetime) -> Array:
        tails, cells = np.divmod(np.arange(2 * CELLS), CELLS)
        values = _quantiles(law, tails, cells, np.r_[_PLACES, _CHECKS])
        cubics = np.linalg.solve(np.vander(_PLACES, increasing=True), values[:, :4].T).T
        error = np.abs(cubics @ np.vander(_CHECKS, 4, increasing=True).T - values[:, 4:])
        is_flat = values[:, 4] == values[:, 6]
        # Near 1, a probability's own rounding is all that a finer table would resolve.
        is_blurred = (tails == 1) & (cells < CELLS - (28 << CELL_BITS))
        constant = is_flat | (is_blurred & ~np.isfinite(cubics).all(axis=1))
        cubics[constant] = np.outer(values[constant, 5], [1, 0, 0, 0])
        cubics[constant, 1:] = 0
        fits = (error <= _TOLERANCE * values[:, 4:]).all(axis=1) & np.isfinite(values).all(axis=1)
        rough = np.flatnonzero(~(fits | constant | is_blurred))
        if rough.size:
            cubics[rough, 0], cubics[rough, 1] = np.nan, len(self._fine) + np.arange(rough.size)
            places = (np.arange(FINE_POINTS) + 0.5) / FINE_POINTS
            self._fine += list(_quantiles(law, tails[rough], cells[rough], places))
        return cubics.reshape(2, CELLS, 4)


def _quantiles(law: Lifetime, tails: Indices, cells: Indices, places: Array) -> Array:
    octave, within = np.divmod(cells[:, None], 1 << CELL_BITS)
    chance = np.ldexp(1 + (within + places) / (1 << CELL_BITS), octave - OCTAVES - 1)
    levels = np.where(tails[:, None], 1 - chance, chance)
    if law.axis == "none":
        return np.where(levels <= law.unreliability(), 0.0, np.inf)
    ends = law.unreliability(1.0) if law.axis == "damage" else 1.0
    return np.where(levels > ends, np.inf, np.maximum(law.life(np.minimum(levels, ends)), 0))


def _log_hazards(law: Lifetime, owner: str) -> Array:
    times: Array = law.life(1 - np.exp(-np.geomspace(1e-10, 25, 3072)))
    if law.life(1.0) < np.inf or np.isinf(times).any():
        raise UnsupportedError(
            f"{owner} is repaired imperfectly, which needs a life that can end at any age, and "
            f"ends sooner or later; {law} is not one"
        )
    later: Array = times[-1] * np.geomspace(1.001, 1e6, 1024)
    try:
        hazards: Array = law.cumulative_hazard(np.concatenate([times, later]))
    except ConvergenceError:  # beyond the table, the cumulative hazard goes on as a power of time
        hazards = law.cumulative_hazard(times)
    logs = np.log([np.r_[times, later][: hazards.size], hazards])
    logs = logs[:, np.isfinite(logs).all(axis=0)]
    logs = logs[:, np.r_[True, (np.diff(np.maximum.accumulate(logs, axis=1)) > 0).all(axis=0)]]
    places = np.linspace(0, logs.shape[1] - 1, _HAZARD_POINTS)
    return np.array([np.interp(places, np.arange(row.size), row) for row in logs])
