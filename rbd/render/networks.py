"""A network as a piece of a block diagram. Here ``dot`` finds the places and routes the wires."""

from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx

from rbd.model.topology import Topology
from rbd.render.drawing import MUTED, Line, new_drawing, positions, wrapped
from rbd.render.pieces import Piece, Wire, box, captioned, corner, junction, straight


def network_map(
    topology: Topology, boxes: Callable[[], Sequence[Piece]], width: float, height: float
) -> Piece:
    """Across the room, or down it if that fits better. It may be larger than the room."""

    def excess(piece: Piece) -> float:
        return max(piece.width / width, piece.height / max(height, 1), 1)

    across = network_piece(topology, boxes())
    if excess(across) == 1:
        return across
    return min(across, network_piece(topology, boxes(), is_downward=True), key=excess)


def whereabouts(topology: Topology) -> list[str]:
    """In words, for each of ``topology.members()``."""
    graph = topology.to_networkx({})
    joined, link = (
        ("leads to", "from {} to {}") if topology.directed else ("joined to", "between {} and {}")
    )
    return [
        f"at {place}" + (f", {joined} {', '.join(graph[place])}" if graph[place] else "")
        for place, member in topology.junctions
        if member is not None
    ] + [link.format(a, b) for a, b, member in topology.links if member is not None]


def network_piece(topology: Topology, blocks: Sequence[Piece], is_downward: bool = False) -> Piece:
    """``blocks`` has a piece for each of ``topology.members()``: plain boxes, if it is downward."""
    unused = iter(blocks)
    places = {
        place: _junction(place, is_downward) if member is None else next(unused)
        for place, member in topology.junctions
    }
    start, end = corner(), corner()
    pieces = [start, end, *places.values()]
    hops = [(start, places[topology.source], False), (places[topology.target], end, False)]
    distance = nx.single_source_shortest_path_length(topology.to_networkx({}), topology.source)
    order = {place: (place == topology.target, distance.get(place, 0)) for place in places}
    for a, b, member in topology.links:
        a, b = (a, b) if topology.directed or order[a] <= order[b] else (b, a)
        if member is None:
            hops.append((places[a], places[b], topology.directed))
        else:
            pieces.append(next(unused))
            hops += [(places[a], pieces[-1], False), (pieces[-1], places[b], topology.directed)]

    names = {id(piece): f"n{number}" for number, piece in enumerate(pieces)}
    graph = _arranged(pieces, hops, names, is_downward)
    axis = _point(graph.get_node("n0").attr["pos"]).imag * 1j
    whole = Piece(start.entry, end.exit, 0, 0, 0, [])
    for piece in pieces:
        centre = _point(graph.get_node(names[id(piece)]).attr["pos"])
        whole.add(piece, centre - axis - piece.width / 2)
    for edge in graph.edges():
        tail, head, has_arrow = hops[int(edge.attr["id"])]
        route = [_point(point) - axis for point in edge.attr["pos"].split()]
        curve = route
        if not is_downward:
            bend = complex(route[0].real, tail.level)
            curve = [
                *straight(tail.exit.right, bend, route[0]),
                *route[1:],
                *straight(route[-1], head.entry.left)[1:],
            ]
        whole.wires.append(Wire(tail.exit, head.entry, curve, has_arrow=has_arrow))
    _, _, whole.width, height = map(float, graph.graph_attr["bb"].split(","))
    whole.above, whole.below = height - axis.imag, axis.imag
    return whole


def _junction(name: str, is_downward: bool) -> Piece:
    lines = wrapped(Line(name, 8, MUTED), 80)
    if not is_downward:
        return captioned(junction(), lines)
    # A name below a dot would lie on the wires.
    paint = {"style": "rounded,filled", "fillcolor": "#e4e7eb", "color": MUTED, "penwidth": "0.5"}
    return box(lines or [Line(" ", 8)], len(lines) == 1, **paint)


def _arranged(
    pieces: list[Piece],
    hops: list[tuple[Piece, Piece, bool]],
    names: dict[int, str],
    is_downward: bool,
) -> Any:
    # Routing many curved edges takes dot minutes.
    splines = "spline" if len(hops) < 300 else "line"
    sketch = new_drawing(
        rankdir="TB" if is_downward else "LR",
        nodesep="0.15",
        ranksep="0.22",
        splines=splines,
        nslimit="20",
        mclimit="0.5",
    )
    sketch.node_attr.update(shape="box", fixedsize="true", label="")
    for piece in pieces:
        height = 2 * max(piece.above, piece.below)
        sketch.node(names[id(piece)], width=f"{piece.width / 72:.4f}", height=f"{height / 72:.4f}")
    leaves, enters = ("s", "n") if is_downward else ("e", "w")
    for number, (tail, head, _) in enumerate(hops):
        # A link's block keeps close to where it starts, and so out of the columns of junctions.
        weight = "20" if number < 2 else "2" if head.width > tail.width else "1"
        sketch.edge(
            f"{names[id(tail)]}:{leaves}",
            f"{names[id(head)]}:{enters}",
            id=str(number),
            dir="none",
            weight=weight,
        )
    for rank, piece in (("source", pieces[0]), ("sink", pieces[1])):
        with sketch.subgraph(graph_attr={"rank": rank}) as group:
            group.node(names[id(piece)])
    return positions(sketch)


def _point(text: str) -> complex:
    return complex(*map(float, text.split(",")))
