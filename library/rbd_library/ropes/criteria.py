"""When a rope must be discarded: so many broken wires within such a length."""

import math
import re
from dataclasses import dataclass, fields
from fractions import Fraction
from numbers import Real

import rbd

# From secondary sources. Users must check them against the edition that binds them.
PRESETS = {
    "iso4309-6x7": ("2/6d", "4/30d"),
    "iso4309-6x7-lang": ("1/6d", "2/30d"),
    "iso4309-6x19s": ("3/6d", "6/30d"),
    "iso4309-6x19s-lang": ("2/6d", "3/30d"),
    "cfr-56.19024": (">5%/1lay", ">15%/1lay/strand"),
    "osha-1926.1413": ("6/1lay", "3/1lay/strand"),
}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_MILLIMETRES = {"mm": 1, "m": 1000}
_PARTICULARS = {"d": "diameter", "lay": "lay_length", "lays": "lay_length"}


@dataclass(frozen=True, kw_only=True)
class Rope:
    """A rope's particulars. Only those that its criteria use are needed.

    Parameters
    ----------
    length
        Of the inspected part, in metres.
    diameter, lay_length
        In millimetres.
    strands, wires
        The number of strands, and of wires in each.
    """

    length: float
    diameter: float | None = None
    lay_length: float | None = None
    strands: int | None = None
    wires: int | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            value = getattr(self, name)
            is_given = value is not None or name == "length"
            if is_given and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise rbd.ModelError(f"the rope's {name} must be a number above 0, not {value!r}")

        for name, least in (("diameter", 1), ("lay_length", 5)):
            if (getattr(self, name) or least) < least:
                raise rbd.ModelError(
                    f"the rope's {name} is in millimetres, and {getattr(self, name):g} is too small"
                )

    def metres(self, window: str) -> float:
        """The length of a window written as ``6d``, ``1lay``, ``150mm`` or ``0.5m``."""
        size, unit = _parse_window(window)
        millimetres = _MILLIMETRES.get(unit) or needed(self, unit, window)
        metres = size * millimetres / 1000
        if not 0 < metres <= self.length:
            raise rbd.ModelError(
                f"the window {window} is {metres:g} m, but the rope is {self.length:g} m long"
            )
        return metres


@dataclass(frozen=True)
class Criterion:
    """``risk`` is the accepted chance of such a cluster; with none, it is a discard number."""

    name: str  # short, for programs
    wording: str  # for people
    breaks: int
    window: float  # in metres
    strands: int = 1  # above 1, the breaks must be in one strand of so many
    risk: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.breaks, int) and 1 <= self.breaks <= 100):
            raise rbd.ModelError(f"{self.name}: the number of breaks must be from 1 to 100")


def needed(rope: Rope, particular: str, purpose: str) -> float:
    if getattr(rope, particular) is None:
        option = particular.replace("_", "-")
        raise rbd.ModelError(f"{purpose} needs the rope's {particular}: give --{option}")
    return float(getattr(rope, particular))


def risk_criterion(risk: float, breaks: int, window: str, rope: Rope) -> Criterion:
    """The accepted chance that so many breaks share a window."""
    odds = Fraction(f"{risk:g}")
    name = f"risk {risk:g} of {breaks} in {window}"
    wording = f"a {odds.numerator:,} in {odds.denominator:,} chance of {_cluster(breaks, window)}"
    return Criterion(name, wording, breaks, rope.metres(window), risk=risk)


def discard_criteria(text: str, rope: Rope) -> list[Criterion]:
    """Those of a preset, or the one written as ``4/30d``, ``3/1lay/strand`` or ``>5%/1lay``."""
    key = re.sub(r"\s", "", text.casefold()).replace("×", "x")
    if key in PRESETS:
        return [_criterion(rule, rope, key) for rule in PRESETS[key]]
    return [_criterion(key, rope, "")]


def _criterion(rule: str, rope: Rope, preset: str) -> Criterion:
    found = re.fullmatch(rf"(?:([1-9]\d*)|>{_NUMBER}%)/([^/]+)(/strand)?", rule)
    if not found:
        raise rbd.ModelError(
            f"{rule!r} is neither a rule such as 4/30d, 3/1lay/strand or >5%/1lay, "
            f"nor a preset: {', '.join(PRESETS)}"
        )
    count, percent, window, in_one_strand = found.groups()
    if percent:
        wires = needed(rope, "wires", rule)
        if not in_one_strand:
            wires *= needed(rope, "strands", rule)
        count = math.floor(round(float(percent.replace(",", ".")) * wires / 100, 9)) + 1
    name, wording = f"{count} in {window}", _cluster(int(count), window)
    metres, strands = rope.metres(window), 1
    if in_one_strand:
        name, wording = f"{name} in one strand", f"{wording} in one strand"
        strands = int(needed(rope, "strands", rule))
    if preset:
        name, wording = f"{preset}: {name}", f"{wording} under {preset}"
    return Criterion(name, wording, int(count), metres, strands)


def _parse_window(window: str) -> tuple[float, str]:
    """Its size, and its unit: ``mm``, ``m``, or the name of one of the rope's particulars."""
    found = re.fullmatch(rf"{_NUMBER}?\s*(d|lays?|mm|m)", str(window).strip().casefold())
    if not found:
        raise rbd.ModelError(f"a window is written as 6d, 1lay, 150mm or 0.5m, not {window!r}")
    return float((found[1] or "1").replace(",", ".")), _PARTICULARS.get(found[2], found[2])


def _cluster(breaks: int, window: str) -> str:
    """In words, such as "8 breaks within 6 lay lengths"."""
    size, unit = _parse_window(window)
    if unit not in _MILLIMETRES:
        unit = unit.replace("_", " ") + ("" if size == 1 else "s")
    return f"{breaks} {'break' if breaks == 1 else 'breaks'} within {size:g} {unit}"
