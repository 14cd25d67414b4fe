"""A block diagram as numbered sheets, each of which is legible on a page, and their painting.

The least text is 8 points. An A4 page with margins of 16 mm has 178 mm across, and 225 mm down
beside a heading and a caption. So a sheet of ``WIDTH`` by ``HEIGHT`` prints with 7 points or more.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rbd.render import pieces
from rbd.render.colors import Coloring
from rbd.render.drawing import MUTED, ONWARD, Drawing, Line, extent, label, new_drawing, wrapped
from rbd.render.labels import number
from rbd.render.pieces import Piece, Shape, Wire

WIDTH, HEIGHT = 576, 728
_MARGIN = 7.2
ROOM = WIDTH - 2 * _MARGIN - 4  # across a sheet, less the thickness of lines
_SPACING, _ARROW, _LEGEND = 40, 7, 40


@dataclass(eq=False)
class DiagramSheet:
    title: str
    draw: Callable[["DiagramSheet", float], Piece]  # given itself, and the height that it may take
    is_sequel: bool = False  # it has what did not fit on the sheet that points to it
    number: int = 0  # until it is drawn
    origin: int = 0  # the number of the first sheet that points to it


@dataclass(eq=False)
class _Pointer(Shape):
    lines: Sequence[Line]
    sheet: DiagramSheet


def pointer(lines: Sequence[Line], sheet: DiagramSheet, style: str = "filled") -> Piece:
    """A box that stands for what is on a sheet. Only sheets that are pointed to are drawn."""
    width, height = extent([*lines, _direction("see sheet 000")])
    paint = {"style": style, "color": ONWARD, "fillcolor": "#eaf3fb", "penwidth": "1.5"}
    paint["class"] = "pointer"
    shape = _Pointer(width / 2 + 6, width + 12, height + 10, paint, lines, sheet)
    return Piece(shape, shape, shape.width, shape.height / 2, shape.height / 2, [shape])


def has_sequel(piece: Piece) -> bool:
    """Whether it breaks off, to go on on another sheet."""
    return any(sheet.is_sequel for sheet in _undrawn(piece))


def drawing_of(
    first: DiagramSheet, title: str | None, notes: str, coloring: Coloring | None = None
) -> Drawing:
    """The first sheet with the notes, and below it all that it leads to."""
    name = wrapped(Line(title or "", 13, bold=True), ROOM)
    footnote = wrapped(Line(notes, 9, MUTED), ROOM)
    drawn: dict[DiagramSheet, Piece] = {}
    waiting = deque([first])
    while waiting:
        sheet = waiting.popleft()
        sheet.number = len(drawn) + 1
        below = footnote if sheet is first else []
        around = extent([*name, *_heading(sheet, 999), *below])[1] + 24
        height = HEIGHT - 2 * _MARGIN - around - (_LEGEND if coloring else 0)
        whole = drawn[sheet] = sheet.draw(sheet, height)
        if below:
            whole.below += 6
            pieces.captioned(whole, below)
        if coloring:
            _add_legend(whole, coloring)
        found = [other for other in dict.fromkeys(_undrawn(whole)) if not other.origin]
        for other in found:
            other.origin = sheet.number
        waiting.extendleft(other for other in reversed(found) if other.is_sequel)
        waiting.extend(other for other in found if not other.is_sequel)
    for sheet, whole in drawn.items():
        _fill_in_pointers(whole, sheet)
        if heading := name + (_heading(sheet, len(drawn)) if len(drawn) > 1 else []):
            pieces.titled(whole, heading)
    return _painted(list(drawn.values()))


def _undrawn(piece: Piece) -> Iterator[DiagramSheet]:
    return (s.sheet for s in piece.shapes if isinstance(s, _Pointer) and not s.sheet.number)


def _direction(text: str) -> Line:
    return Line(text, 9, ONWARD, bold=True)


def _fill_in_pointers(whole: Piece, sheet: DiagramSheet) -> None:
    for shape in whole.shapes:
        if isinstance(shape, _Pointer):
            where = "on this sheet" if shape.sheet is sheet else f"see sheet {shape.sheet.number}"
            shape.attributes["label"] = label([*shape.lines, _direction(where)])


def _heading(sheet: DiagramSheet, count: int) -> list[Line]:
    origin = f"{'continued ' if sheet.is_sequel else ''}from sheet {sheet.origin}"
    about = ", ".join(filter(None, [sheet.title, origin if sheet.origin else ""]))
    text = f"Sheet {sheet.number} of {count}{': ' if about else ''}{about}"
    return wrapped(Line(text, 10, ONWARD, bold=True), ROOM)


def _add_legend(whole: Piece, coloring: Coloring) -> None:
    whole.below += 4
    pieces.captioned(whole, [Line(coloring.title, 9, MUTED)])
    values = coloring.legend()
    for position, value in enumerate(values):
        swatch = pieces.single(
            46,
            16,
            label=label([Line(number(value), 8)]),
            style="filled",
            color=MUTED,
            fillcolor=coloring.color(value),
            penwidth="0.5",
        )
        swatch.move(complex(whole.width / 2 + 46 * (position - len(values) / 2), -whole.below - 12))
        whole.shapes += swatch.shapes
    whole.below += 20


def _painted(sheets: Sequence[Piece]) -> Drawing:
    width = max(sheet.width for sheet in sheets)
    top = height = sum(sheet.height + _SPACING for sheet in sheets) - _SPACING
    drawing = new_drawing(
        layout="nop2",
        rankdir="LR",
        outputorder="nodesfirst",
        margin="0",  # a PDF would have half an inch
        pad=f"{_MARGIN / 72:g}",
        bb=f"0,0,{_point(complex(width, height))}",
    )
    drawing.node_attr.update(shape="box", fixedsize="shape", margin="0", label="")
    drawing.edge_attr.update(dir="none")
    names: dict[Shape, str] = {}
    spans: list[slice] = []
    for sheet in sheets:
        if spans:
            rule = Shape(complex(width / 2, top + _SPACING / 2), width, 1, {"color": "#cbd2d9"})
            _paint(drawing, [rule], [], names)
        sheet.move(complex((width - sheet.width) / 2, top - sheet.above))
        start = len(drawing.body)
        _paint(drawing, sheet.shapes, sheet.wires, names)
        spans.append(slice(start, len(drawing.body)))
        top -= sheet.height + _SPACING
    drawing._spans = spans
    return drawing


def _paint(
    drawing: Drawing, shapes: Sequence[Shape], wires: Sequence[Wire], names: dict[Shape, str]
) -> None:
    for shape in shapes:
        names[shape] = f"n{len(names)}"
        size = {"width": f"{shape.width / 72:.3f}", "height": f"{shape.height / 72:.3f}"}
        drawing.node(names[shape], pos=_point(shape.at), **size, **shape.attributes)
    for wire in wires:
        curve, start, paint = wire.curve, "", dict(wire.attributes)
        if wire.has_arrow:
            # The line ends where the arrowhead begins.
            tip = curve[-1]
            last = next((p for p in reversed(curve) if abs(p - tip) >= _ARROW), tip - 1)
            base = tip + _ARROW * (last - tip) / abs(last - tip)
            curve = [base if abs(p - tip) < _ARROW else p for p in curve]
            start = f"e,{_point(tip)} "
            paint |= {"dir": "forward", "arrowsize": "0.7"}
        route = start + " ".join(map(_point, curve))
        drawing.edge(names[wire.tail], names[wire.head], pos=route, **paint)


def _point(at: complex) -> str:
    return f"{at.real:.1f},{at.imag:.1f}"
