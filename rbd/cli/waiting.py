"""On a terminal, a line that shows what is being worked on."""

import itertools
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rbd.cli.interrupts import before_ending
from rbd.support.progress import watched

_QUIET_SECONDS, _TICK = 0.3, 0.1


class _Line:
    """It is drawn by a thread, so that it also moves while the work says nothing."""

    def __init__(self) -> None:
        self._text, self._width, self._started = "working", 0, time.monotonic()
        self._lock, self._is_over = threading.RLock(), threading.Event()

    def show(self, work: str, share: float | None) -> None:
        self._text = work if share is None else f"{work} {share:.0%}"

    def run(self) -> None:
        self._is_over.wait(_QUIET_SECONDS)
        for spinner in itertools.cycle("|/-\\"):
            with self._lock:
                if self._is_over.is_set():
                    return
                text = f"{spinner} {self._text} ({time.monotonic() - self._started:.0f} s)"
                self._draw(text[: shutil.get_terminal_size().columns - 1])
            self._is_over.wait(_TICK)

    def say(self, text: str) -> None:
        with self._lock:
            self._draw("")
            print(text, flush=True)

    def end(self) -> None:
        with self._lock:
            self._is_over.set()
            self._draw("")

    def _draw(self, text: str) -> None:
        if text or self._width:
            os.write(sys.stderr.fileno(), f"\r{text.ljust(self._width)}\r".encode())
        self._width = len(text)


@contextmanager
def waiting() -> Iterator[Callable[[str], None]]:
    """It gives a way to print that keeps clear of the line."""
    line = _Line()
    if sys.stderr is not None and sys.stderr.isatty():
        threading.Thread(target=line.run, daemon=True).start()
    before_ending.append(line.end)
    try:
        with watched(line.show):
            yield line.say
    finally:
        line.end()
        before_ending.remove(line.end)
