"""Rope structures, after Mouradi, El Barkany and El Biyaali, "Reliable model of mechanic
behavior of lifting wire ropes".

Each builder takes the wire's law and returns a System whose wires are addressed as
``strand[2]/wire[5]``, or ``strand[2]/segment[40]/wire[5]`` where there are several segments.

The wires are independent, which flatters a rope. With ``load_sharing``, the exponent of
``rbd.load_sharing``, wires that stand side by side share their load, and so do strands.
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
    load_sharing: float = 0.0,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Build a rope of strands in series, each its wires in parallel.

    With ``inner_strands``, an inner layer built the same way stands in parallel with the outer.
    Its wires are as the outer ones unless ``inner_wires`` or ``inner_wire`` says otherwise.
    """
    strand = _side_by_side(rbd.Component("wire", wire), wires, 1, load_sharing, "strand")
    if not inner_strands:
        if inner_wires is not None or inner_wire is not None:
            raise rbd.ModelError("an inner layer needs inner_strands")
        return rbd.System(rbd.series(rbd.copies(strand, strands)), name or "Kolowrocki rope", unit)
    core_wire = rbd.Component("wire", wire if inner_wire is None else inner_wire)
    core_wires = wires if inner_wires is None else inner_wires
    core_strand = _side_by_side(core_wire, core_wires, 1, load_sharing, "inner strand")
    layers = rbd.parallel(
        rbd.series(rbd.copies(strand, strands)), rbd.series(rbd.copies(core_strand, inner_strands))
    )
    return rbd.System(layers, name or "Kolowrocki rope", unit)


def parallel_series(
    wire: object,
    *,
    strands: int = 6,
    wires: int = 7,
    load_sharing: float = 0.0,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Build a rope of strands in parallel, each its wires in series."""
    strand = rbd.series(rbd.copies(rbd.Component("wire", wire), wires), name="strand")
    rope = _side_by_side(strand, strands, 1, load_sharing)
    return rbd.System(rope, name or "parallel-series rope", unit)


def elachachi(
    wire: object,
    *,
    segments: int = 1,
    strands: int = 6,
    wires: int = 7,
    load_sharing: float = 0.0,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Build a rope of strands in parallel, each a series of segments of wires in parallel.

    A segment is one re-anchoring length: beyond it, a broken wire carries load again.
    """
    rope = _side_by_side(_strand(wire, wires, 1, segments, load_sharing), strands, 1, load_sharing)
    return rbd.System(rope, name or "Elachachi rope", unit)


def majority_logic(
    wire: object,
    *,
    min_strands: int,
    min_wires: int = 1,
    segments: int = 1,
    strands: int = 6,
    wires: int = 7,
    load_sharing: float = 0.0,
    name: str | None = None,
    unit: str | None = None,
) -> rbd.System:
    """Build a rope that holds while ``min_strands`` of its strands do.

    Each strand is a series of segments, and each segment needs ``min_wires`` of its wires.
    """
    strand = _strand(wire, wires, min_wires, segments, load_sharing)
    rope = _side_by_side(strand, strands, min_strands, load_sharing)
    return rbd.System(rope, name or "majority-logic rope", unit)


def _strand(wire: object, wires: int, min_wires: int, segments: int, sharing: float) -> rbd.Block:
    name = "strand" if segments == 1 else "segment"
    segment = _side_by_side(rbd.Component("wire", wire), wires, min_wires, sharing, name)
    return segment if segments == 1 else rbd.series(rbd.copies(segment, segments), name="strand")


def _side_by_side(
    block: rbd.Block, count: int, needed: int, sharing: float, name: str | None = None
) -> rbd.Block:
    members = rbd.copies(block, count)
    if sharing:
        return rbd.load_sharing(members, required=needed, exponent=sharing, name=name)
    return (
        rbd.parallel(members, name=name) if needed == 1 else rbd.k_of_n(needed, members, name=name)
    )
