"""The figures that stand in for exact ones, and the settings that they share."""

from collections.abc import Mapping
from dataclasses import dataclass

from rbd.simulation.estimates import Estimate

SEED = 1
CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class EstimatedLife:
    """Figures of the first failure. ``life`` has the time to each unreliability.

    A value that the runs cannot resolve is NaN, and its interval is a bound on one side.
    """

    reliability: Estimate
    unreliability: Estimate
    mttf: Estimate | None
    life: Mapping[float, Estimate]


@dataclass(frozen=True, eq=False)
class EstimatedAvailability:
    """Figures at each time. Beyond the time that the budget reaches, the values are NaN."""

    availability: Estimate
    unavailability: Estimate
    mean_unavailability: Estimate


@dataclass(frozen=True)
class EstimatedSteadyState:
    """Long-run figures. With no failure seen, the mean up and down times are NaN."""

    availability: Estimate
    unavailability: Estimate
    failure_frequency: Estimate
    mean_up_time: Estimate
    mean_down_time: Estimate
