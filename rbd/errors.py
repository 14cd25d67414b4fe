"""The errors that a user can cause, under one root."""

import difflib
from collections.abc import Iterable


class RbdError(Exception):
    """The root of every error that a user can cause."""


class ModelError(RbdError, ValueError):
    """The model, a file or an argument is wrong. The message names the element."""


class UnsupportedError(RbdError):
    """The question is sound, but the method asked for cannot answer it."""


class LimitError(RbdError):
    """The work would pass one of the stated limits."""


class ConvergenceError(RbdError):
    """A numerical method did not reach its stated accuracy."""


# A sound question that gets no answer, as against a wrong one.
REFUSALS = (UnsupportedError, LimitError, ConvergenceError)


class ModelWarning(UserWarning):
    """The model is valid, but may not mean what its author intends."""


def suggestion(word: object, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A clause that offers the nearest right spelling, or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).casefold(), by_folded, 1, cutoff)
    return f"; did you mean {by_folded[near[0]]!r}?" if near else ""
