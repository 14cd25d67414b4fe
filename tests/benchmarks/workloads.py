"""What rbd's benchmarks and the peers' have in common."""

from pathlib import Path

import numpy as np

ARALIA = Path(__file__).resolve().parents[3] / "shared" / "aralia"
TIMES = np.linspace(1, 1000, 1000)


def wire_shape(number):
    return 1.8 + number * 0.7548776662 % 0.4


def wire_scale(number):
    return 1000 + number * 0.6180339887 % 400
