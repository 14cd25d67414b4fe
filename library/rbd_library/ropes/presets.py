"""The discard criteria of standards. Users must check them against the edition that binds them.

Those of ISO 4309 are from makers' summaries; the others are from the published regulations.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import rbd

if TYPE_CHECKING:  # the command's help lists the presets, and must start quickly
    from rbd_library.ropes.rope import Rope


class Standard(NamedTuple):
    breaks: tuple[str, ...]
    others: tuple[str, ...]  # rules for the log's further columns
    by_eye: tuple[str, ...]  # clauses that no column can show
    kind: str | None = None  # of the ropes that it is for
    lay: str | None = None
    wires: int | None = None  # in each of six strands
    not_for_lang: tuple[str, ...] = ()  # those of its rules that are for regular lay alone


def _iso(in_6d: int, in_30d: int, wires: int, lay: str) -> Standard:
    return Standard(
        (f"{in_6d}/6d", f"{in_30d}/30d"),
        ("2/6d/valley", "10%/diameter", "100%/corrosion", "100%/combined"),
        (
            "a stricter limit of diameter, if this rope has one",
            "breaks at a termination",
            "a broken strand",
            "deformation",
            "heat damage",
        ),
        "running",
        lay,
        wires,
    )


def _osha(kind: str, breaks: tuple[str, ...], *others: str) -> Standard:
    by_eye = "distortion", "corrosion", "heat or electrical damage", "a broken strand"
    return Standard(breaks, (*others, ">5%/nominal"), (*by_eye, "the end connections"), kind)


STANDARDS = {
    "iso4309-6x7": _iso(2, 4, 7, "regular"),
    "iso4309-6x7-lang": _iso(1, 2, 7, "lang"),
    "iso4309-6x19s": _iso(3, 6, 19, "regular"),
    "iso4309-6x19s-lang": _iso(2, 3, 19, "lang"),
    "iso4309-6x25f": _iso(5, 10, 25, "regular"),
    "iso4309-6x25f-lang": _iso(2, 5, 25, "lang"),
    "cfr-56.19024": Standard(
        (">5%/1lay", ">15%/1lay/strand"),
        ("2/1lay/valley", ">33.333%/wear", ">6%/diameter", ">10%/strength"),
        ("corrosion", "distortion", "heat damage"),
        not_for_lang=("2/1lay/valley",),
    ),
    "osha-1926.1413": _osha("running", ("6/1lay", "3/1lay/strand")),
    "osha-1926.1413-rotation-resistant": _osha("rotation-resistant", ("2/6d", "4/30d")),
    "osha-1926.1413-standing": _osha("standing", ("3/1lay",), "2/1lay/end"),
}

# The most that any preset allows of each reading. A loss of area counts as one of strength.
LAXEST_LIMITS = {
    "valley": 2,
    "end": 2,
    "diameter": 10,
    "area": 10,
    "strength": 10,
    "wear": 100 / 3,
    "corrosion": 100,
}

PRESETS = {name: standard.breaks for name, standard in STANDARDS.items()}
"""The rules for broken wires of each preset, by the name that ``assess`` takes in ``discard``."""


def rules_of(preset: str, rope: Rope) -> tuple[str, ...]:
    """A preset's rules, if it is for this rope."""
    if reason := _contradiction(preset, rope):
        family = preset.partition("-")[0]
        fitting = [n for n in STANDARDS if n.startswith(family) and not _contradiction(n, rope)]
        advice = " or ".join(fitting) or "the standard's numbers for it, written as N/6d and N/30d,"
        raise rbd.ModelError(f"the preset {preset} {reason}; use {advice} in --discard")
    standard = STANDARDS[preset]
    left_out = standard.not_for_lang if rope.lay == "lang" else ()
    return tuple(rule for rule in (*standard.breaks, *standard.others) if rule not in left_out)


def _contradiction(preset: str, rope: Rope) -> str:
    standard = STANDARDS[preset]
    if rope.kind and standard.kind not in (None, rope.kind):
        return f"is for {standard.kind} ropes, and this one is {rope.kind}"
    if rope.strands == 6 and standard.kind == "rotation-resistant":
        return "is for rotation-resistant ropes, and one of six strands is not"
    if rope.lay and standard.lay and (rope.lay == "lang") != (standard.lay == "lang"):
        return f"is for {standard.lay} lay, and this rope's is {rope.lay}"
    if standard.wires and rope.wires not in (None, standard.wires):
        return f"is for {standard.wires} wires in a strand, and this rope has {rope.wires}"
    if standard.wires and rope.strands not in (None, 6):
        return f"is for six strands, and this rope has {rope.strands}"
    return ""
