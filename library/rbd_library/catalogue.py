"""The ready-made ropes of the ``rbd`` command. Each keyword can be changed with ``--set``.

The ropes have the paper's wire: a Weibull law of shape 2 on the fraction of its life.
"""

import rbd
from rbd_library import ropes


def rope_kolowrocki(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    inner_strands: int = 0,
    load_sharing: float = 0,
    unit: str | None = None,
) -> rbd.System:
    """A 6×7 rope: strands in series, each its wires in parallel."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.kolowrocki(
        wire,
        strands=strands,
        wires=wires,
        inner_strands=inner_strands,
        load_sharing=load_sharing,
        unit=unit,
    )


def rope_parallel_series(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    load_sharing: float = 0,
    unit: str | None = None,
) -> rbd.System:
    """A 6×7 rope: strands in parallel, each its wires in series."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.parallel_series(
        wire, strands=strands, wires=wires, load_sharing=load_sharing, unit=unit
    )


def rope_elachachi(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    segments: int = 1,
    load_sharing: float = 0,
    unit: str | None = None,
) -> rbd.System:
    """A 6×7 rope: strands in parallel, each a series of segments of wires in parallel."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.elachachi(
        wire, strands=strands, wires=wires, segments=segments, load_sharing=load_sharing, unit=unit
    )


def rope_majority_logic(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    segments: int = 1,
    min_strands: int = 4,
    min_wires: int = 1,
    load_sharing: float = 0,
    unit: str | None = None,
) -> rbd.System:
    """A 6×7 rope that needs some of its strands, each some of its wires."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    needed = {"min_strands": min_strands, "min_wires": min_wires, "segments": segments}
    return ropes.majority_logic(
        wire,
        strands=strands,
        wires=wires,
        load_sharing=load_sharing,
        name=None,
        unit=unit,
        **needed,
    )
