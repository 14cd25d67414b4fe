"""OxiDD's managers: their capacity, their recursion, and their diagrams as arrays."""

import contextvars
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from oxidd.util import DDMemoryError

from rbd.exact.diagram import FAILED, WORKS, Diagram
from rbd.limit import Deadline, current_limits, too_many_nodes
from rbd.support.checks import Indices

T = TypeVar("T")
_SMALL = 24
_STACK_PER_VARIABLE = 2000
_stack_size_lock = threading.Lock()


def within_capacity(
    kind: Any,
    variables: int,
    work: Callable[[Any], T],
    deadline: Deadline,
    title: str,
    expected: int,
) -> T:
    """Do the work in a manager, and again in a larger one each time that it runs out of nodes."""
    most = current_limits().bdd_nodes
    capacity = max(1 << 18, 8 * variables, 8 * expected)
    while True:
        try:
            return with_manager(kind, variables, min(capacity, most), work, deadline)
        except DDMemoryError:
            if capacity >= most:
                raise too_many_nodes(title) from None
            capacity *= 8


def with_manager(
    kind: Any, variables: int, capacity: int, work: Callable[[Any], T], deadline: Deadline
) -> T:
    """All but small work gets a thread: OxiDD needs a stack as deep as the variables are many,
    and one of its operations cannot be interrupted. Past the deadline the thread is left to end
    by itself, which it does when that operation is over."""

    def run() -> T:
        if capacity < 2 * variables + 8:
            raise DDMemoryError
        manager = kind(capacity, min(max(capacity // 8, 1024), 1 << 23), 1)
        manager.add_vars(variables)
        return work(manager)

    if variables <= _SMALL:
        return run()
    outcome: Future[T] = Future()

    def report() -> None:
        try:
            outcome.set_result(run())
        except BaseException as error:
            outcome.set_exception(error)

    with _stack_size_lock:
        usual = threading.stack_size((16 + variables * _STACK_PER_VARIABLE // 2**20) * 2**20)
        try:
            threading.Thread(
                target=contextvars.copy_context().run, args=[report], daemon=True
            ).start()
        finally:
            threading.stack_size(usual)
    while not wait([outcome], timeout=0.2).done:
        deadline.check()
    return outcome.result()


def flatten(function: Any, members: Indices, copies: Indices) -> Diagram:
    """A BDD or a ZBDD as arrays, given the member and the copy of each variable.

    Writing it out and parsing the text is far quicker than walking its nodes from Python.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        function.manager.export_dddmp(path, [function], ascii=True)
        header, _, body = path.read_bytes().partition(b".nodes\n")
    fields = {line.split()[0]: line.split()[1:] for line in header.splitlines()}
    body = body.removesuffix(b".end\n").translate(bytes.maketrans(b"FETB", b"0011"))
    _, variable, high, low = np.fromstring(body, np.int32, sep=" ").reshape(-1, 4).T
    is_end = high == 0
    inner = np.flatnonzero(~is_end)
    inner = inner[np.argsort(-variable[inner], kind="stable")]
    numbers = np.zeros(1 + variable.size, np.int32)
    numbers[1:][is_end] = variable[is_end]
    numbers[1 + inner] = 2 + np.arange(inner.size)
    firsts = np.flatnonzero(np.diff(variable[inner], prepend=-1))
    used = np.array(fields.get(b".ids", []), np.int64)[variable[inner[firsts]]]
    ends = np.array([FAILED, WORKS], np.int32)
    return Diagram(
        np.concatenate([ends, numbers[high[inner]]]),
        np.concatenate([ends, numbers[low[inner]]]),
        2 + np.r_[firsts, inner.size],
        members[used],
        copies[used],
        int(numbers[int(fields[b".rootids"][0])]),
    )
