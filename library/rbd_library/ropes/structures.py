"""Rope structures, after Mouradi, El Barkany and El Biyaali, "Reliable model of mechanic
behavior of lifting wire ropes".

Each builder takes the wire's law and returns a System whose wires are addressed as
``strand[2]/wire[5]``, or ``strand[2]/segment[40]/wire[5]`` where there are several segments.
The wires are independent, which flatters a rope.
"""

import rbd


def kolowrocki(
    wire: object,
    *,
    strands: int = 6,
    wires: int = 7,
    inner_strands: int = 0,
    inner_wires: int | None = None,
    inner_wire: object = None,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Strands in series, each its wires in parallel.

    With ``inner_strands``, an inner layer built the same way stands in parallel with the outer.
    Its wires are as the outer ones unless ``inner_wires`` or ``inner_wire`` says otherwise.
    """
    strand = rbd.parallel(rbd.copies(rbd.Component("wire", wire), wires), name="strand")
    if not inner_strands:
        if inner_wires is not None or inner_wire is not None:
            raise rbd.ModelError("an inner layer needs inner_strands")
        return rbd.System(rbd.series(rbd.copies(strand, strands)), name or "Kolowrocki rope", unit)
    core_wire = rbd.Component("wire", wire if inner_wire is None else inner_wire)
    core_wires = rbd.copies(core_wire, wires if inner_wires is None else inner_wires)
    core_strand = rbd.parallel(core_wires, name="inner strand")
    layers = rbd.parallel(
        rbd.series(rbd.copies(strand, strands)), rbd.series(rbd.copies(core_strand, inner_strands))
    )
    return rbd.System(layers, name or "Kolowrocki rope", unit)


def parallel_series(
    wire: object,
    *,
    strands: int = 6,
    wires: int = 7,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Strands in parallel, each its wires in series."""
    strand = rbd.series(rbd.copies(rbd.Component("wire", wire), wires), name="strand")
    rope = rbd.parallel(rbd.copies(strand, strands))
    return rbd.System(rope, name or "parallel-series rope", unit)


def elachachi(
    wire: object,
    *,
    segments: int = 1,
    strands: int = 6,
    wires: int = 7,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Strands in parallel, each a series of segments, each segment its wires in parallel.

    A segment is one re-anchoring length: beyond it, a broken wire carries load again.
    """
    rope = rbd.parallel(rbd.copies(_strand(wire, wires, 1, segments), strands))
    return rbd.System(rope, name or "Elachachi rope", unit)


def majority_logic(
    wire: object,
    *,
    min_strands: int,
    min_wires: int = 1,
    segments: int = 1,
    strands: int = 6,
    wires: int = 7,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """``min_strands`` strands must work; each is a series of segments that need ``min_wires``."""
    strand = _strand(wire, wires, min_wires, segments)
    rope = rbd.k_of_n(min_strands, rbd.copies(strand, strands))
    return rbd.System(rope, name or "majority-logic rope", unit)


def _strand(wire: object, wires: int, min_wires: int, segments: int) -> rbd.Block:
    bundle = rbd.copies(rbd.Component("wire", wire), wires)
    name = "strand" if segments == 1 else "segment"
    if min_wires == 1:
        segment = rbd.parallel(bundle, name=name)
    else:
        segment = rbd.k_of_n(min_wires, bundle, name=name)
    return segment if segments == 1 else rbd.series(rbd.copies(segment, segments), name="strand")
