"""Load sharing with any laws, in the cases that come down to single integrals."""

from collections.abc import Callable, Sequence

import numpy as np

from rbd.errors import UnsupportedError
from rbd.exact.standby import standby_life
from rbd.laws.derived import Retimed
from rbd.laws.lifetime import Lifetime
from rbd.laws.tabulated import Tabulated, density_of
from rbd.numerics.densities import convolve, mixture

Units = Sequence[tuple[Lifetime, int]]


def sharing_life(
    units: Units,
    size: int,
    required: int,
    exponent: float,
    vote: Callable[[int, Units], Lifetime],
    title: str,
) -> Lifetime:
    """``units`` are those of the group's ``size`` that have not failed; ``vote`` gives the life
    of a k-of-n group of independent lives."""
    left = sum(count for _, count in units)

    def speed(survivors: int) -> float:
        return float((size / survivors) ** exponent)

    if left == required:
        return Retimed(vote(left, units), speed(left))
    if left == required + 1:
        pace = speed(left - 1) / speed(left)
        return Retimed(_second_failure(units, pace, vote, title), speed(left))
    if required == 1 and exponent == 1:
        # The survivors together always age at the pace of all, so the lives simply add up.
        return Retimed(standby_life(units, 1, 0.0, 1.0, title), size)
    raise UnsupportedError(
        f"{title} has no deterministic method: with laws other than exponential and Erlang, the "
        "group must fail at its first or second failure, or have required=1 and exponent=1; "
        "use simulate()"
    )


def _second_failure(
    units: Units, pace: float, vote: Callable[[int, Units], Lifetime], title: str
) -> Lifetime:
    left = sum(count for _, count in units)
    terms = []
    for i, (life, count) in enumerate(units):
        others = [(other, n - (i == j)) for j, (other, n) in enumerate(units) if n - (i == j)]
        rest = density_of(vote(left - 1, others))
        terms.append(
            (count * pace, convolve(density_of(life), rest, f"the life of {title}", 1, pace))
        )
    unshared = vote(left - 1, units)  # at time zero and for ever, the pace makes no difference
    return Tabulated(
        mixture(terms, unshared.unreliability(0.0)), title, unshared.reliability(np.inf)
    )
