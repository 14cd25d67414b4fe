"""Ctrl-C ends the command at once, with the code 130 and no traceback.

Python's own handler waits for compiled code to return, and a compiler may swallow the exception
that it raises. So a thread that the signal wakes does the ending.
"""

import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rbd.support.files import writing

INTERRUPTED = 130
before_ending: list[Callable[[], None]] = []
_is_caught = threading.Event()


@contextmanager
def ending_at_once() -> Iterator[None]:
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    _is_caught.clear()
    listener, alarm = socket.socketpair()
    alarm.setblocking(False)
    watcher = threading.Thread(target=_watch, args=[listener], daemon=True)
    watcher.start()
    earlier = signal.set_wakeup_fd(alarm.fileno())
    signal.signal(signal.SIGINT, _handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(earlier)
        alarm.close()
        watcher.join()


@contextmanager
def caught() -> Iterator[None]:
    """Inside, Ctrl-C raises KeyboardInterrupt as usual, for work that keeps what it has done."""
    _is_caught.set()
    try:
        yield
    except KeyboardInterrupt:
        _end()
    # The flag stays set, since the watcher may not have seen the signal that ended the work yet.


def _handle(*_: object) -> None:
    if _is_caught.is_set():
        raise KeyboardInterrupt


def _watch(listener: socket.socket) -> None:
    with listener:
        while number := listener.recv(1):
            if number[0] == signal.SIGINT and not _is_caught.is_set():
                _end()


def _end() -> None:
    writing.acquire(timeout=5)  # a file that is being written is finished first
    for step in before_ending:
        step()
    with suppress(OSError):
        os.write(2, b"interrupted\n")
    os._exit(INTERRUPTED)
