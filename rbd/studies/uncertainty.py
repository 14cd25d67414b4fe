"""Bands on any figure, from uncertain parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from rbd.errors import ModelError
from rbd.laws.adapter import as_law
from rbd.laws.fitting import Fit
from rbd.results import Result, Table
from rbd.studies.sweeps import Measure, Model, measured, variant
from rbd.support import checks
from rbd.support.checks import Array
from rbd.system import study_cache


@dataclass(frozen=True, eq=False)
class Band(Result):
    """A figure's spread; each has the shape of the measure. ``samples`` has a row for each draw."""

    mean: Any
    median: Any
    low: Any
    high: Any
    confidence: float
    samples: Array = field(repr=False)

    def table(self) -> Table:
        level = f"{100 * self.confidence:g}%"
        rows = np.column_stack([np.ravel(x) for x in (self.mean, self.median, self.low, self.high)])
        return Table(("mean", "median", f"{level} low", f"{level} high"), rows.tolist())


def uncertainty(
    model: Model,
    uncertain: Mapping[str, object],
    measure: Measure,
    *,
    samples: int = 256,
    confidence: float = 0.9,
    seed: int = 0,
) -> Band:
    """Find how uncertain parameters spread a measure, by scrambled Sobol sampling.

    Parameters
    ----------
    model
        A system, or a builder that takes the uncertain values as keywords.
    uncertain
        For each path, a law or a SciPy distribution; or for the path of a whole law, such as
        ``"wire.life"``, a ``Fit``. Paths are independent; all that one path matches move together.
    samples
        Rounded up to a power of two.
    """
    if not isinstance(uncertain, Mapping) or not uncertain:
        raise ModelError("uncertain must map at least one parameter to its distribution or fit")
    confidence = checks.level(confidence)
    doublings = (checks.count(samples, "samples") - 1).bit_length()
    points = scipy.stats.qmc.Sobol(2 * len(uncertain), rng=seed).random_base2(doublings) + 2.0**-31
    draws: dict[str, Any] = {}
    for column, (path, source) in enumerate(uncertain.items()):
        first, second = points[:, column], points[:, len(uncertain) + column]
        if isinstance(source, Fit):
            draws[path] = list(map(source.draw, first, second))
        else:
            draws[path] = as_law(source, f"the distribution of {path!r}").life(first).tolist()
    cache = study_cache(model)
    rows = (dict(zip(draws, row, strict=True)) for row in zip(*draws.values(), strict=True))
    results = np.array([measured(measure, variant(model, changes, cache)) for changes in rows])
    levels = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    method: Any = "hazen" if np.isfinite(results).all() else "inverted_cdf"
    median, low, high = np.quantile(results, levels, axis=0, method=method)
    return Band(results.mean(axis=0), median, low, high, confidence, results)
