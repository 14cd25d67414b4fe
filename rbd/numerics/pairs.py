"""A probability and its complement, carried side by side.

Arrays may hold floats or, where floats would underflow, decimals: so the constants are integers.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Values: TypeAlias = NDArray[Any]
Pair: TypeAlias = tuple[Values, Values]


def normalised(works: Values, fails: Values) -> Pair:
    """The smaller of the two is the accurate one, and the larger follows from it."""
    return np.where(fails < works, 1 - fails, works), np.where(fails < works, fails, 1 - works)


def gap(better: Pair, worse: Pair) -> Values:
    """How much likelier one is to work than the other, from the side with less to cancel."""
    return np.where(worse[1] < better[0], worse[1] - better[1], better[0] - worse[0])
