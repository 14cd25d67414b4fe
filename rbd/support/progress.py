"""Telling whoever waits what is being worked on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def announce(work: str, share: float | None = None) -> None:
    """``share`` is how much of the work is done, if that is known."""
    if watcher := _watcher.get():
        watcher(work, share)
