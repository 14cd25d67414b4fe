"""A Graphviz graph that renders with the library inside PyGraphviz, and the text in its labels."""

import html
import io
import math
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import graphviz

from rbd.errors import ModelError, warn
from rbd.render.fonts import FAMILY, start_graphviz, text_width
from rbd.support.files import StrPath, write_atomically

INK, MUTED, ALARM = "#1f2933", "#52606d", "#b42318"
ONWARD = "#1a62a3"  # of what leads to another row or sheet
FORMATS = ("svg", "png", "pdf", "dot", "gv")
_DPI, _MOST_PIXELS, _LONGEST_SIDE = 150, 60e6, 30_000
_LEAST_DPI = 72
_TOO_LONG = "one PNG of so many sheets is hard to read; write a PDF, an SVG or a single sheet"
_A4 = 595.28, 841.89  # in points
_LINE_BREAKS = (r"(?<=[,;:] )", r"(?<=[^=] )(?!=)", "")  # between clauses, words and letters
_graphviz_lock = threading.Lock()  # the library has global state


class Drawing(graphviz.Digraph):  # type: ignore[misc]
    """A ``graphviz.Digraph`` whose ``pipe`` and ``write`` need no ``dot`` on the path."""

    # Which statements of ``body`` each sheet has.
    _spans: Sequence[slice] = ()

    @property
    def sheets(self) -> list["Drawing"]:
        """Each sheet of a block diagram as a drawing of its own, which fits an A4 page.

        A drawing to which nodes or edges have been added is one sheet.

        Returns
        -------
        list of Drawing
            In the order of their numbers.

        Examples
        --------
        >>> import rbd
        >>> pumps = [rbd.Component(f"pump {n}", rbd.Exponential(rate=1e-4)) for n in range(20)]
        >>> len(rbd.System(rbd.parallel(*pumps)).diagram().sheets)
        2
        """
        if len(self._spans) < 2 or self._spans[-1].stop != len(self.body):
            return [self]
        attributes = {key: getattr(self, key) for key in ("graph_attr", "node_attr", "edge_attr")}
        return [Drawing(self.name, body=self.body[span], **attributes) for span in self._spans]

    def pipe(
        self, format: str | None = None, *_: Any, encoding: str | None = None, **__: Any
    ) -> Any:
        """The picture as bytes, or as text if an ``encoding`` is given.

        A PDF has a page for each sheet; in other formats they stand one below another.
        """
        format = format or self.format
        if format == "pdf" and len(sheets := self.sheets) > 1:
            return _on_pages(sheet.pipe("pdf") for sheet in sheets)
        with _graphviz_lock:
            graph = _laid_out(self.source, self.graph_attr.get("layout", "dot"))
            if format == "png" and "dpi" not in self.graph_attr:
                width, height = (float(x) / 72 + 1 for x in graph.graph_attr["bb"].split(",")[2:])
                fitting = min(
                    math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height)
                )
                graph.graph_attr["dpi"] = min(_DPI, fitting)
                if fitting < _LEAST_DPI and len(self._spans) > 1:
                    warn(_TOO_LONG)
            data = graph.draw(format=format)
        return data.decode(encoding) if encoding else data

    def write(self, path: StrPath) -> None:
        """Write SVG, PNG, PDF or DOT, by the suffix."""
        format = Path(path).suffix.lower().lstrip(".")
        if format not in FORMATS:
            raise ModelError(f"cannot draw {path}: the suffix must be .svg, .png, .pdf or .dot")
        write_atomically(path, self.source if format in ("dot", "gv") else self.pipe(format))


def new_drawing(**attributes: str) -> Drawing:
    text = {"fontname": FAMILY, "fontsize": "11", "fontcolor": INK}
    graph = {**text, "bgcolor": "white", "pad": "0.15", **attributes}
    return Drawing(
        "rbd", graph_attr=graph, node_attr={**text, "color": INK}, edge_attr={**text, "color": INK}
    )


def _on_pages(pictures: Iterable[bytes]) -> bytes:
    """One PDF, with each picture at the top of an A4 page. Graphviz writes only single pages."""
    import pypdf

    writer, (width, height), margin = pypdf.PdfWriter(), _A4, 45
    for picture in pictures:
        drawn = pypdf.PdfReader(io.BytesIO(picture)).pages[0]
        across, down = float(drawn.mediabox.width), float(drawn.mediabox.height)
        scale = min(1, (width - 2 * margin) / across, (height - 2 * margin) / down)
        placing = scale, 0, 0, scale, (width - scale * across) / 2, height - margin - scale * down
        page = writer.add_blank_page(width, height)
        page.merge_transformed_page(drawn, placing)
        page.compress_content_streams()
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def _laid_out(source: str, engine: str) -> Any:
    """The graph with positions. Those given for the engine ``nop2`` are kept."""
    import pygraphviz

    start_graphviz()
    graph = pygraphviz.AGraph(string=source)
    if engine != "nop2":
        graph.graph_attr.pop("layout", None)
        graph.layout(engine)
    graph.has_layout = True
    return graph


def positions(drawing: Drawing) -> Any:
    """A drawing as ``dot`` lays it out."""
    with _graphviz_lock:
        return _laid_out(drawing.source, "dot")


class Line(NamedTuple):
    text: str
    size: float = 11
    color: str = INK
    bold: bool = False


def wrapped(line: Line, width: float) -> list[Line]:
    """Split at line breaks, and where it is wider than this many points."""

    def fits(text: str) -> bool:
        return extent([line._replace(text=text.rstrip())])[0] <= width

    def rows(text: str, breaks: Sequence[str]) -> Iterator[str]:
        if not breaks or fits(text):
            yield text
            return
        row = ""
        for part in filter(None, re.split(breaks[0], text)):
            if fits(row + part):
                row += part
            else:
                yield row.rstrip()
                *full, row = rows(part, breaks[1:])
                yield from map(str.rstrip, full)
        yield row

    parts = line.text.expandtabs(4).split("\n")
    return [line._replace(text=row) for p in parts for row in rows(p, _LINE_BREAKS) if row.strip()]


def extent(lines: Sequence[Line], in_one_row: bool = False) -> tuple[float, float]:
    # Hinting makes small text a little wider than its outlines.
    widths = [1.07 * text_width(line.text, line.size, line.bold) for line in lines]
    heights = [1.25 * line.size for line in lines]
    if in_one_row:
        return sum(widths) + 8 * (len(lines) - 1), max(heights)
    return max(widths, default=0), sum(heights)


def label(lines: Sequence[Line], in_one_row: bool = False) -> str:
    """An HTML-like label in which the text stays text."""
    if not lines:
        return ""
    cells = []
    for line in lines:
        # Graphviz expands \N and its kin even here, and trips on a bracket that stands alone.
        text = html.escape(line.text).replace("\\", "\\\\").replace("]", "&#93;")
        text = f"<b>{text}</b>" if line.bold else text
        cells.append(
            f'<td><font point-size="{line.size:g}" color="{line.color}">{text}</font></td>'
        )
    rows = ('<td width="8"></td>' if in_one_row else "</tr><tr>").join(cells)
    return f'<<table border="0" cellspacing="0" cellpadding="0"><tr>{rows}</tr></table>>'
