"""The estimators that the commands fall back on where a figure has no exact method."""

from collections.abc import Sequence

from rbd.checks import Array
from rbd.model.structure import Structure
from rbd.simulation.estimated import (
    CONFIDENCE,
    SEED,
    EstimatedAvailability,
    EstimatedLife,
    EstimatedSteadyState,
    Progress,
)
from rbd.simulation.estimates import Estimate

__all__ = [
    "CONFIDENCE",
    "SEED",
    "EstimatedAvailability",
    "EstimatedLife",
    "EstimatedSteadyState",
    "availability",
    "first_failure",
    "long_run",
    "weak_points",
]


def first_failure(
    structure: Structure, times: Array, risks: Sequence[float], repair: bool, progress: Progress
) -> EstimatedLife:
    raise NotImplementedError


def availability(structure: Structure, times: Array, progress: Progress) -> EstimatedAvailability:
    raise NotImplementedError


def long_run(structure: Structure, progress: Progress) -> EstimatedSteadyState:
    raise NotImplementedError


def weak_points(
    structure: Structure, time: float | None, repair: bool, most: int, progress: Progress
) -> dict[str, dict[str, Estimate | int]]:
    raise NotImplementedError
