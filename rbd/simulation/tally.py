"""The sums of a simulation. Runs are summed in fixed blocks and blocks in order, so the result is
the same to the last bit however the work is shared out."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbd.checks import Array
from rbd.simulation.program import Program

BLOCK = 32
# A run's outcome has these figures, then the first two again for each name that can be blamed.
FAILURES, DOWNTIME, FIRST_FAILURE, REPLACEMENTS, OUTCOMES = range(5)

_RUN = np.dtype([("stream", "u8"), ("now", "f8"), ("tickets", "i8"), ("dirty", "i8")])
_SLOT = np.dtype([("time", "f8"), ("item", "i8")])


@dataclass(frozen=True)
class Job:
    program: Program
    times: Array  # rising, the horizon last
    seed: int
    outcomes: int


@dataclass
class Tally:
    moments: Array  # the sum and the sum of squares of each figure
    counts: Array  # at each time, the change in the runs that have failed, and that are down
    runs: int = 0

    def add(self, moments: Array, counts: Array, runs: int) -> "Tally":
        in_order = np.add.accumulate(np.concatenate([self.moments[None], moments]))[-1]
        return Tally(in_order, self.counts + counts, self.runs + runs)


def run_chunk(job: Job, first: int, last: int, stop: Any) -> tuple[Array, Array, float]:
    """The sums of each block of these runs, their counts, and the seconds that they took."""
    from rbd.simulation.kernel import run_blocks

    started, program = time.perf_counter(), job.program
    half = 1 << max(program.clocks - 1, 1).bit_length()
    calendar = np.zeros(2 * half, _SLOT)
    calendar["time"], calendar["item"][half:] = np.inf, np.arange(half)
    scratch = np.zeros((3, len(program.items) + program.lists.size), np.int32)
    moments = np.zeros((-(-(last - first) // BLOCK), 2, job.outcomes))
    counts = np.zeros((2, job.times.size))
    # An executor may hand over arrays that are read-only, for which numba would compile anew.
    lists, cubics, fine, times, stop = (
        np.require(array, requirements=["C", "W"])
        for array in (program.lists, program.cubics, program.fine, job.times, stop)
    )
    run_blocks(
        program.items.copy(), program.edges.copy(), program.sites.copy(), lists, cubics, fine,
        program.clocks, np.zeros(1, _RUN), calendar, scratch, np.zeros(job.outcomes), times,
        float(times[-1]), np.uint64(job.seed), first, last, moments, counts, stop,
    )  # fmt: skip
    return moments, counts, time.perf_counter() - started
