"""When a rope must be discarded: so many broken wires within such a length, or so much lost."""

import math
import re
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction

import rbd
from rbd_library.ropes.presets import STANDARDS, rules_of
from rbd_library.ropes.rope import MILLIMETRES, NUMBER, Rope, needed, parse_window

# What each further rule limits, in words.
PLACES = {"valley": "in the valleys", "end": "at an end connection"}
LOSSES = {
    "diameter": "loss of diameter",
    "nominal": "loss of nominal diameter",
    "area": "loss of metallic area",
    "strength": "loss of strength",
    "wear": "wear of the outer wires",
    "corrosion": "severity of corrosion",
    "combined": "combined severity",
}


@dataclass(frozen=True)
class _Rule:
    name: str  # short, for programs
    clause: str  # for people
    _: KW_ONLY
    preset: str = ""  # that it belongs to
    is_share_of_wires: bool = False  # its number of breaks was given in per cent

    @property
    def wording(self) -> str:
        return f"{self.clause} under {self.preset}" if self.preset else self.clause


@dataclass(frozen=True)
class Criterion(_Rule):
    """``risk`` is the accepted chance of such a cluster; with none, it is a discard number."""

    reading = "breaks"

    breaks: int
    window: float  # in metres
    strands: int = 1  # above 1, the breaks must be in one strand of so many
    risk: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.breaks, int) and 1 <= self.breaks <= 100):
            raise rbd.ModelError(f"{self.name}: the number of breaks must be from 1 to 100")


@dataclass(frozen=True)
class Limit(_Rule):
    """On one of the log's further readings: breaks in one of ``PLACES``, or one of ``LOSSES``."""

    reading: str
    limit: float
    may_equal: bool = False  # a rope is discarded only beyond the limit
    window: float = 0.0


def risk_criterion(risk: float, breaks: int, window: str, rope: Rope) -> Criterion:
    """The accepted chance that so many breaks share a window."""
    odds = Fraction(f"{risk:g}")
    name = f"risk {risk:g} of {breaks} in {window}"
    clause = f"a {odds.numerator:,} in {odds.denominator:,} chance of {_cluster(breaks, window)}"
    return Criterion(name, clause, breaks, rope.metres(window), risk=risk)


def discard_criteria(text: str, rope: Rope) -> list[Criterion | Limit]:
    """Those of a preset, or the one written as ``4/30d``, ``>5%/1lay`` or ``>6%/diameter``."""
    key = re.sub(r"\s", "", str(text).casefold()).replace("×", "x")
    if key not in STANDARDS:
        return [_parsed(key, rope)]
    own = [_parsed(rule, rope) for rule in rules_of(key, rope)]
    return [replace(c, name=f"{key}: {c.name}", preset=key) for c in own]


def _parsed(rule: str, rope: Rope) -> Criterion | Limit:
    if found := re.fullmatch(rf"(>?){NUMBER}%/({'|'.join(LOSSES)})", rule):
        beyond, limit, reading = bool(found[1]), float(found[2].replace(",", ".")), found[3]
        if not 0 < limit <= 100:
            raise rbd.ModelError(f"the limit in {rule!r} must be above 0% and at most 100%")
        clause = f"{'over ' if beyond else ''}{limit:.3g}% {LOSSES[reading]}"
        return Limit(f"{found[1]}{limit:g}% {reading}", clause, reading, limit, beyond)
    found = re.fullmatch(rf"(?:([1-9]\d*)|>{NUMBER}%)/([^/]+)(?:/(strand|valley|end))?", rule)
    if not found:
        raise rbd.ModelError(
            f"{rule!r} is neither a rule such as 4/30d, 3/1lay/strand, >5%/1lay, 2/1lay/valley or "
            f">6%/diameter, nor a preset: {', '.join(STANDARDS)}"
        )
    count, percent, window, place = found.groups()
    if percent:
        wires = needed(rope, "wires", rule) - (rope.fillers or 0)
        if place != "strand":
            wires *= needed(rope, "strands", rule)
        count = math.floor(round(float(percent.replace(",", ".")) * wires / 100, 9)) + 1
    breaks, where = int(count), f" {PLACES.get(place, 'in one strand')}" if place else ""
    name, clause = f"{count} in {window}{where}", _cluster(breaks, window) + where
    metres, is_share = rope.metres(window), bool(percent)
    if place in PLACES:
        return Limit(name, clause, place, breaks, window=metres, is_share_of_wires=is_share)
    strands = int(needed(rope, "strands", rule)) if place else 1
    return Criterion(name, clause, breaks, metres, strands, is_share_of_wires=is_share)


def _cluster(breaks: int, window: str) -> str:
    """In words, such as "8 breaks within 6 lay lengths"."""
    size, unit = parse_window(window)
    if unit not in MILLIMETRES:
        unit = unit.replace("_", " ") + ("" if size == 1 else "s")
    return f"{breaks} {'break' if breaks == 1 else 'breaks'} within {size:g} {unit}"
