"""Closed forms for series, parallel and k-of-n groups of independent members.

Arguments have a row for each member. Every sum is of terms of one sign.
"""

import decimal
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from rbd.errors import LimitError
from rbd.numerics.pairs import Pair, Values, gap, normalised

_COMPILED_FROM = 3e6  # members times counts times times
_MOST_WORK = 3e10


def all_of(holds: Values, does_not: Values) -> Pair:
    """The chances that all rows hold, and that some do not. Rows are folded in halves."""
    folds = 0
    while len(holds) > 1:
        half = len(holds) // 2
        every = holds[:half] * holds[half : 2 * half]
        some = holds[:half] * does_not[half : 2 * half]
        some += does_not[:half]
        if len(holds) % 2:
            some[0] += every[0] * does_not[-1]
            every[0] *= holds[-1]
        folds += 1
        holds, does_not = (every, some) if folds % 6 else normalised(every, some)
    return normalised(holds[0], does_not[0])


def all_others(holds: Values, does_not: Values) -> Pair:
    """For each row, the chances that all the others hold, and that some do not."""

    def earlier(holds: Values, does_not: Values) -> Pair:
        every, some = np.ones_like(holds), np.zeros_like(holds)
        every[1:] = np.cumprod(holds[:-1], axis=0)
        some[1:] = np.cumsum(every[:-1] * does_not[:-1], axis=0)
        return normalised(every, some)

    every, some = earlier(holds, does_not)
    every_later, some_later = (side[::-1] for side in earlier(holds[::-1], does_not[::-1]))
    return every * every_later, some + every * some_later


def at_least_of_copies(needed: int, copies: int, holds: Values, does_not: Values) -> Pair:
    """The binomial tails: at least ``needed`` of the copies hold, and fewer do."""
    if needed <= 0 or needed > copies:
        certain = np.ones_like(holds), np.zeros_like(holds)
        return certain if needed <= 0 else (certain[1], certain[0])
    if copies == 1:
        return holds, does_not
    if needed < copies - needed + 1:  # count the other way, so that a parallel group is a power
        enough, too_few = at_least_of_copies(copies - needed + 1, copies, does_not, holds)
        return too_few, enough
    if holds.dtype == object:
        tails: Any = np.frompyfunc(_decimal_tails, 4, 2)(needed, copies, holds, does_not)
        return tails[0], tails[1]
    if needed == copies:
        log = copies * np.where(does_not < 0.5, np.log1p(-does_not), np.log(holds))
        return np.exp(log), -np.expm1(log)
    # The incomplete beta function is given the smaller probability, which has all its digits.
    rare = holds < does_not
    a = np.where(rare, needed, copies - needed + 1).astype(float)
    x = np.minimum(holds, does_not)
    lower = scipy.special.betainc(a, copies + 1 - a, x)
    upper, large = 1 - lower, lower > 0.5
    upper[large] = scipy.special.betaincc(a[large], copies + 1 - a[large], x[large])
    return np.where(rare, lower, upper), np.where(rare, upper, lower)


def copy_sensitivity(needed: int, copies: int, works: Values, fails: Values) -> Pair:
    """One copy's Birnbaum importance, and the chance of failure while it works."""
    with_it = at_least_of_copies(needed - 1, copies - 1, works, fails)
    return gap(with_it, at_least_of_copies(needed, copies - 1, works, fails)), with_it[1]


def at_least(needed: int, counts: Sequence[int], works: Values, fails: Values) -> Pair:
    """The chances that at least ``needed`` members work, and that fewer do."""
    fatal = sum(counts) - needed + 1
    if fatal < needed:
        enough, too_few = at_least(fatal, counts, fails, works)
        return too_few, enough
    work = _check_work(needed, counts, works)
    if max(counts) == 1 and works.dtype != object and work > _COMPILED_FROM:
        from rbd.exact.kernels import count_events

        return normalised(*count_events(works, fails, needed))
    chances = _none(needed, works[0])
    for count, holds, does_not in zip(counts, works, fails, strict=True):
        chances = _with_copies(chances, count, holds, does_not)
    return normalised(chances[-1], chances[:-1].sum(axis=0))


def vote_sensitivities(needed: int, counts: Sequence[int], works: Values, fails: Values) -> Pair:
    """For one copy of each member: its Birnbaum importance, and the chance of failure while it
    works. The counts of the members before it and after it are combined."""
    fatal = sum(counts) - needed + 1
    threshold = min(needed, fatal)
    happens, does_not = (fails, works) if fatal < needed else (works, fails)
    _check_work(threshold, counts, works)
    birnbaum, residual = np.empty_like(works), np.empty_like(works)
    width = max(1, 20_000_000 // (len(counts) * threshold))
    for first in range(0, works.shape[1], width):
        yes, no = happens[:, first : first + width], does_not[:, first : first + width]
        earlier = [_none(threshold, yes[0])]
        for row, count in enumerate(counts[:-1]):
            earlier.append(_with_copies(earlier[-1], count, yes[row], no[row]))
        later = earlier[0]
        for row in reversed(range(len(counts))):
            before = _with_copies(earlier.pop(), counts[row] - 1, yes[row], no[row])
            birnbaum[row, first : first + width] = (before[:-1] * later[-2::-1]).sum(axis=0)
            if fatal < needed:  # the others fail it on their own
                without = before * np.cumsum(later[::-1], axis=0)
            else:  # the others are two or more short
                without = before[:-2] * np.cumsum(later[:-2], axis=0)[::-1]
            residual[row, first : first + width] = without.sum(axis=0)
            later = _with_copies(later, counts[row], yes[row], no[row])
    return birnbaum, residual


def _none(threshold: int, like: Values) -> Values:
    """The chances of each count of events below the threshold, then of reaching it."""
    chances = np.zeros((threshold + 1, *like.shape), like.dtype)
    chances[0] = 1
    return chances


def _with_copies(chances: Values, copies: int, happens: Values, does_not: Values) -> Values:
    if copies <= 1:
        if not copies:
            return chances
        result = chances * does_not
        result[-1] = chances[-1]
        result[1:] += chances[:-1] * happens
        return result
    threshold = len(chances) - 1
    result = np.zeros_like(chances)
    tail = at_least_of_copies(0, copies, happens, does_not)
    for more in range(min(copies, threshold) + 1):
        beyond = at_least_of_copies(more + 1, copies, happens, does_not)
        result[more:-1] += chances[: threshold - more] * gap(tail, beyond)
        result[-1] += chances[threshold - more] * tail[0]
        tail = beyond
    return result


def _check_work(threshold: int, counts: Sequence[int], works: Values) -> float:
    work = threshold * sum(min(count, threshold) for count in counts)
    if work > _MOST_WORK:
        raise LimitError(
            f"a k-of-n group of {sum(counts):,} unlike members that turns on {threshold:,} of "
            "them is too large to solve exactly; use simulate()"
        )
    return float(work * works.shape[1])


def _decimal_tails(
    needed: int, copies: int, holds: decimal.Decimal, does_not: decimal.Decimal
) -> tuple[decimal.Decimal, decimal.Decimal]:
    """Sum the tail that lies away from the mean, whose terms fall."""
    if not holds or not does_not:
        return holds, does_not
    if needed <= copies * holds:
        too_few, enough = _decimal_tails(copies - needed + 1, copies, does_not, holds)
        return enough, too_few
    term = math.comb(copies, needed) * holds**needed * does_not ** (copies - needed)
    total = term
    for count in range(needed, copies):
        term *= holds * (copies - count) / (does_not * (count + 1))
        if total + term == total:
            break
        total += term
    return total, 1 - total
