"""The geometry of a block diagram: pieces joined in rows, on rails, and in frames.

``dot`` cannot keep rails square, so positions are worked out here and Graphviz only paints.
Points are complex numbers, in points, with y upwards. A piece is entered at the origin, and is left
on its right, at the level of its exit.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from rbd.render.drawing import MUTED, ONWARD, Line, extent, label

GAP, LEAD, ROW_GAP, PADDING = 16, 12, 7, 8
TURN, GUTTER = 14, 22  # beside and between the rows of a series, for the line that joins them
_RADIUS = 6  # of a round corner
_RETURN = {"color": ONWARD, "class": "return"}


@dataclass(eq=False)
class Shape:
    at: complex
    width: float
    height: float
    attributes: dict[str, str]

    @property
    def left(self) -> complex:
        return self.at - self.width / 2

    @property
    def right(self) -> complex:
        return self.at + self.width / 2


@dataclass
class Wire:
    tail: Shape
    head: Shape
    curve: list[complex]  # the control points of cubic Bézier segments
    attributes: dict[str, str] = field(default_factory=dict)
    has_arrow: bool = False


@dataclass
class Piece:
    entry: Shape
    exit: Shape
    width: float
    above: float
    below: float
    shapes: list[Shape]  # in the order of painting
    wires: list[Wire] = field(default_factory=list)

    @property
    def height(self) -> float:
        return self.above + self.below

    @property
    def level(self) -> float:
        """Where the path leaves it: below 0 after several rows."""
        return self.exit.at.imag

    def add(self, other: "Piece", offset: complex) -> None:
        """Take in another piece, moved by ``offset``, and grow to hold it."""
        other.move(offset)
        self.shapes += other.shapes
        self.wires += other.wires
        self.width = max(self.width, offset.real + other.width)
        self.above = max(self.above, other.above + offset.imag)
        self.below = max(self.below, other.below - offset.imag)

    def move(self, offset: complex) -> "Piece":
        if offset:
            for shape in self.shapes:
                shape.at += offset
            for wire in self.wires:
                wire.curve = [point + offset for point in wire.curve]
        return self


def straight(*corners: complex) -> list[complex]:
    """A line through the corners, as Bézier control points."""
    return [corners[0], *(p for a, b in itertools.pairwise(corners) for p in (a, b, b))]


def rounded(*corners: complex) -> list[complex]:
    """The same with round corners, which rails never have."""
    curve = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        start, end = (corner + _RADIUS * (p - corner) / abs(p - corner) for p in (before, after))
        curve += [curve[-1], start, start, (start + corner) / 2, (corner + end) / 2, end]
    return [*curve, curve[-1], corners[-1], corners[-1]]


def single(width: float, height: float, **attributes: str) -> Piece:
    shape = Shape(width / 2, width, height, attributes)
    return Piece(shape, shape, width, height / 2, height / 2, [shape])


def junction() -> Piece:
    return single(5, 5, shape="point")


def corner() -> Piece:
    """An unseen point for wires to end at."""
    return single(0.02, 0.02, shape="point")


def box(lines: Sequence[Line], in_one_row: bool = False, **paint: str) -> Piece:
    width, height = extent(lines, in_one_row)
    paint = {"style": "filled", "fillcolor": "white", **paint}
    return single(
        width + 12, height + (5 if in_one_row else 10), label=label(lines, in_one_row), **paint
    )


def text(lines: Sequence[Line], at: complex = 0) -> Shape:
    return Shape(at, *extent(lines), {"shape": "plaintext", "style": "", "label": label(lines)})


def chain(pieces: Sequence[Piece]) -> Piece:
    whole, *rest = pieces
    for piece in rest:
        whole.add(piece, complex(whole.width + GAP, whole.level))
        whole.wires.append(
            Wire(whole.exit, piece.entry, straight(whole.exit.right, piece.entry.left))
        )
        whole.exit = piece.exit
    return whole


def in_rows(pieces: Sequence[Piece], width: float) -> Piece:
    """In series, in as many rows as this width needs. Arrows lead from each row to the next."""
    first, *rest = map(chain, _rows(pieces, width))
    if not rest:
        return first
    whole, right = first.move(TURN), first.width + 2 * TURN
    whole.width = right
    for row in rest:
        gutter = -whole.below - GUTTER / 2
        whole.add(row, complex(TURN, gutter - GUTTER / 2 - row.above))
        middle = corner().move(complex(right / 2, gutter)).entry
        start, end = whole.exit.right, row.entry.left
        away = rounded(start, complex(right, start.imag), complex(right, gutter), middle.at)
        back = rounded(middle.at, complex(0, gutter), complex(0, end.imag), end)
        whole.shapes.append(middle)
        whole.wires += [
            Wire(whole.exit, middle, away, _RETURN, has_arrow=True),
            Wire(middle, row.entry, back, _RETURN, has_arrow=True),
        ]
        whole.exit, right = row.exit, row.width + 2 * TURN
        whole.width = max(whole.width, right)
    whole.below += PADDING  # so that a branch below is not taken for one more row
    return whole


def unjoined(pieces: Sequence[Piece], width: float) -> Piece:
    """In the same rows, with no path through them."""
    whole = Piece(pieces[0].entry, pieces[0].exit, 0, 0, 0, [])
    for row in _rows(pieces, width):
        top, left = -whole.below - (GUTTER if whole.shapes else 0), 0.0
        for piece in row:
            whole.add(piece, complex(left, top - piece.above))
            left += piece.width + GAP
    return whole


def height_in_rows(pieces: Sequence[Piece], width: float) -> float:
    """Of what ``in_rows`` would make of them."""
    rows = _rows(pieces, width)
    height = (PADDING if len(rows) > 1 else 0.0) - GUTTER
    for row in rows:
        levels = itertools.accumulate((piece.level for piece in row[:-1]), initial=0.0)
        spans = [(y + p.above, y - p.below) for y, p in zip(levels, row, strict=True)]
        height += GUTTER + max(top for top, _ in spans) - min(bottom for _, bottom in spans)
    return height


def unjoined_height(pieces: Sequence[Piece], width: float) -> float:
    return sum(max(piece.height for piece in row) + GUTTER for row in _rows(pieces, width)) - GUTTER


def height_on_rails(pieces: Sequence[Piece]) -> float:
    return sum(piece.height + ROW_GAP for piece in pieces) - ROW_GAP


def _rows(pieces: Sequence[Piece], width: float) -> list[list[Piece]]:
    if sum(piece.width + GAP for piece in pieces) - GAP <= width:
        return [list(pieces)]
    rows: list[list[Piece]] = []
    free = 0.0
    for piece in pieces:
        if piece.width > free:
            rows.append([])
            free = width - 2 * TURN
        rows[-1].append(piece)
        free -= piece.width + GAP
    return rows


def rails(start: Piece, branches: Sequence[tuple[Piece, bool]], end: Piece) -> Piece:
    """Branches one above another between two symbols; those marked true are dashed."""
    levels = [0.0]
    for (upper, _), (lower, _) in itertools.pairwise(branches):
        levels.append(levels[-1] - upper.below - ROW_GAP - lower.above)
    levels = [level - levels[-1] / 2 for level in levels]
    inner = max(branch.width for branch, _ in branches)
    left, right = start.width + LEAD / 2, start.width + inner + 2.5 * LEAD
    for level, (branch, _) in zip(levels, branches, strict=True):
        branch.move(complex(left + LEAD + (inner - branch.width) / 2, level))
    end.move(complex(right + LEAD / 2, (branches[0][0].level + branches[-1][0].level) / 2))
    whole = Piece(
        start.entry, end.exit, right + LEAD / 2 + end.width, 0, 0, start.shapes, start.wires
    )
    inward = _rail(start.exit.right, left, [(b.entry.left, dashed) for b, dashed in branches])
    outward = _rail(end.entry.left, right, [(b.exit.right, dashed) for b, dashed in branches])
    for (branch, dashed), there, back in zip(branches, inward, outward, strict=True):
        style = {"style": "dashed"} if dashed else {}
        whole.wires += [
            Wire(start.exit, branch.entry, straight(*there), style),
            Wire(branch.exit, end.entry, straight(*reversed(back)), style),
        ]
    for branch, _ in branches:
        whole.shapes += branch.shapes
        whole.wires += branch.wires
    whole.shapes += end.shapes
    whole.above = max(levels[0] + branches[0][0].above, start.above, end.above)
    whole.below = max(branches[-1][0].below - levels[-1], start.below, end.below - end.level)
    return whole


def _rail(symbol: complex, x: float, ends: Sequence[tuple[complex, bool]]) -> list[list[complex]]:
    """The corners from a symbol to each end, by a rail at ``x``.

    From the symbol outwards, each way adds only its own stretch of rail, so dashes stay dashes.
    """
    ways: dict[complex, list[complex]] = {}
    low = high = symbol.imag
    for end, _ in sorted(ends, key=lambda each: (each[1], abs(each[0].imag - symbol.imag))):
        reached = complex(x, min(max(end.imag, low), high))
        ways[end] = [*([] if ways else [symbol]), reached, complex(x, end.imag), end]
        low, high = min(low, end.imag), max(high, end.imag)
    return [ways[end] for end, _ in ends]


def captioned(piece: Piece, lines: Sequence[Line]) -> Piece:
    """With small print below it."""
    caption = text(lines)
    _widen(piece, caption.width)
    caption.at = complex(piece.width / 2, -piece.below - 3 - caption.height / 2)
    piece.shapes.append(caption)
    piece.below += 3 + caption.height
    return piece


def framed(piece: Piece, title: Sequence[Line], fill: str, **paint: str) -> Piece:
    headings, height = [text([line]) for line in title], extent(title)[1]
    _widen(piece, extent(title)[0])
    piece.move(PADDING)
    top = piece.above + 4 + height
    for heading in headings:
        heading.at = complex(PADDING + heading.width / 2, top - heading.height / 2)
        top -= heading.height
    piece.width += 2 * PADDING
    piece.above, piece.below = piece.above + height + 8, piece.below + PADDING
    style = {"style": "rounded,filled", "fillcolor": fill, "color": "#9aa5b1", "class": "frame"}
    style |= paint
    centre = complex(piece.width / 2, (piece.above - piece.below) / 2)
    piece.shapes[:0] = [Shape(centre, piece.width, piece.above + piece.below, style), *headings]
    return piece


def negated(piece: Piece) -> Piece:
    """With the ring of a logical NOT where the path leaves it."""
    ring = single(10, 10, shape="circle", style="filled", fillcolor="white", **{"class": "not"})
    piece.add(ring, complex(piece.width, piece.level))
    piece.wires.append(Wire(piece.exit, ring.entry, straight(piece.exit.right, ring.entry.left)))
    piece.exit = ring.exit
    return piece


def controlled(piece: Piece, control: Piece) -> Piece:
    """With a frame above it, in no path, that acts on its first symbol along a dotted line."""
    symbol, frame = piece.entry, control.shapes[0]
    piece.add(control, complex(0, piece.above + 2 * ROW_GAP + control.below))
    x = min(symbol.at.real, control.width / 2)
    line = straight(complex(x, frame.at.imag - frame.height / 2), complex(x, symbol.height / 2))
    paint = {"style": "dotted", "penwidth": "1.5", "color": MUTED, "class": "control"}
    piece.wires.append(Wire(frame, symbol, line, paint))
    return piece


def stacked(piece: Piece) -> Piece:
    """With more sheets behind its outline, as a sign of copies."""
    top = piece.shapes[0]
    paint = {key: value for key, value in top.attributes.items() if key in ("style", "fillcolor")}
    paint |= {"color": MUTED, "penwidth": "0.6"}
    sheets = [Shape(top.at + complex(step, step), top.width, top.height, paint) for step in (6, 3)]
    piece.shapes[:0] = sheets
    piece.width, piece.above = piece.width + 6, piece.above + 6
    return piece


def titled(piece: Piece, lines: Sequence[Line]) -> Piece:
    title = text(lines)
    _widen(piece, title.width)
    title.at = complex(piece.width / 2, piece.above + 10 + title.height / 2)
    piece.shapes.append(title)
    piece.above += 10 + title.height
    return piece


def _widen(piece: Piece, width: float) -> None:
    piece.move(max(width - piece.width, 0) / 2)
    piece.width = max(piece.width, width)
