"""A Markov chain as a state diagram."""

import numpy as np
import scipy

from rbd.errors import LimitError
from rbd.limit import current_limits
from rbd.markov.chain import MarkovChain
from rbd.render.drawing import (
    ALARM,
    INK,
    MUTED,
    Drawing,
    Line,
    label,
    new_drawing,
    positions,
    wrapped,
)
from rbd.render.labels import number
from rbd.render.sheets import HEIGHT, WIDTH

_MOST_STATES_TO_TURN, _MARGINS = 60, 22


def state_diagram(chain: MarkovChain) -> Drawing:
    """States lie in columns by the number of transitions that it takes to reach them.

    They lie in rows instead where that fits a page better.
    """
    most = current_limits().drawn_blocks // 10
    if len(chain) > most or chain.generator.nnz > 3 * most:
        raise LimitError(
            f"{chain!r} is too large to draw: at most {most:,} states and {3 * most:,} "
            "transitions, which grow with rbd.limits(drawn_blocks=...)"
        )
    drawing = new_drawing(rankdir="LR", nodesep="0.22", ranksep="0.3", nslimit="20")
    drawing.node_attr.update(shape="box", style="rounded,filled", margin="0.12,0.08")
    drawing.edge_attr.update(fontsize="9", arrowsize="0.7")
    up, starts = set(chain.up), chain.initial > 0
    for index, state in enumerate(chain.states):
        text = str(state)
        lines = wrapped(Line(text.replace("; ", ";\n") if len(text) > 18 else text, 10), 160)
        if starts[index]:
            lines.append(Line("start", 8, MUTED))
        if state in up:
            drawing.node(f"s{index}", label(lines), fillcolor="white")
        else:
            lines.append(Line("DOWN", 8, ALARM, bold=True))
            drawing.node(f"s{index}", label(lines), fillcolor="#fdecea", color=ALARM, penwidth="2")
    rates = chain.generator.tocoo()
    steps = scipy.sparse.csgraph.dijkstra(
        abs(rates), indices=np.flatnonzero(starts), unweighted=True, min_only=True
    )
    for source, target, rate in zip(rates.row, rates.col, rates.data, strict=True):
        if source != target:
            # A way back is laid out as a way forward, so that it does not bend the columns.
            is_back = (steps[source], source) > (steps[target], target)
            ends = (target, source) if is_back else (source, target)
            color = MUTED if is_back else INK
            paint = {"color": color, "fontcolor": color, "dir": "back" if is_back else "forward"}
            drawing.edge(*(f"s{end}" for end in ends), f" {number(rate)} ", **paint)
    if len(chain) <= _MOST_STATES_TO_TURN and (across := _excess(drawing)) > 1:
        drawing.graph_attr["rankdir"] = "TB"
        if _excess(drawing) >= across:
            drawing.graph_attr["rankdir"] = "LR"
    return drawing


def _excess(drawing: Drawing) -> float:
    """How many times too large it is for a sheet."""
    graph = positions(drawing)  # its attributes last only as long as it does
    width, height = map(float, graph.graph_attr["bb"].split(",")[2:])
    return max((width + _MARGINS) / WIDTH, (height + _MARGINS) / HEIGHT)
