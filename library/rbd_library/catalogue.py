"""Ready-made models of the ``rbd`` command. Each keyword can be changed with ``--set``.

The ropes have the paper's wire: a Weibull law of shape 2 on the fraction of its life.
"""

import rbd
from rbd_library import brakes, ropes


def rope_kolowrocki(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    inner_strands: int = 0,
    load_sharing: float = 0,
    unit: str | None = None,
    construction: str | None = None,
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
        construction=construction,
    )


def rope_parallel_series(
    *,
    shape: float = 2,
    scale: float = 1,
    strands: int = 6,
    wires: int = 7,
    load_sharing: float = 0,
    unit: str | None = None,
    construction: str | None = None,
) -> rbd.System:
    """A 6×7 rope: strands in parallel, each its wires in series."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.parallel_series(
        wire,
        strands=strands,
        wires=wires,
        load_sharing=load_sharing,
        unit=unit,
        construction=construction,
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
    construction: str | None = None,
) -> rbd.System:
    """A 6×7 rope: strands in parallel, each a series of segments of wires in parallel."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.elachachi(
        wire,
        strands=strands,
        wires=wires,
        segments=segments,
        load_sharing=load_sharing,
        unit=unit,
        construction=construction,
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
    construction: str | None = None,
) -> rbd.System:
    """A 6×7 rope that needs some of its strands, each some of its wires."""
    wire = rbd.Weibull(shape=shape, scale=scale)
    return ropes.majority_logic(
        wire,
        min_strands=min_strands,
        min_wires=min_wires,
        segments=segments,
        strands=strands,
        wires=wires,
        load_sharing=load_sharing,
        unit=unit,
        construction=construction,
    )


def rope_set(
    *,
    shape: float = 2,
    scale: float = 1,
    count: int = 4,
    required: int | None = None,
    load_sharing: float = 1,
    construction: str = "6x7",
    unit: str | None = None,
) -> rbd.System:
    """The ropes of a multi-rope hoist, which share its load; each fails with its first strand."""
    rope = ropes.kolowrocki(rbd.Weibull(shape=shape, scale=scale), construction=construction)
    return ropes.rope_set(
        rope, ropes=count, required=required, load_sharing=load_sharing, unit=unit
    )


def calliper_brake(
    *,
    torque: float = 600e3,
    callipers: int = 8,
    clamping_force: float = 100e3,
    radius: float = 2,
    friction: float = 0.4,
    friction_sd: float = 0.03,
    shortfall: float = 1e-6,
    failure_rate: float = 1e-5,
    repair_time: float = 4,
    detected: float = 0.3,
    test_interval: float = 168,
    beta: float = 0.02,
) -> rbd.System:
    """A disc brake that needs as many callipers as its torque asks. Synthetic data."""
    return brakes.calliper(
        torque=torque,
        callipers=callipers,
        clamping_force=clamping_force,
        radius=radius,
        friction=rbd.Normal(mean=friction, sd=friction_sd) if friction_sd else friction,
        shortfall=shortfall,
        life=rbd.Exponential(rate=failure_rate),
        repair=rbd.Exponential(mean=repair_time),
        detected=detected,
        test_interval=test_interval,
        beta=beta,
        unit="h",
    )
