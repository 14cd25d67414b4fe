"""A network as a piece of a block diagram. Here ``dot`` finds the places and routes the wires."""

from collections.abc import Sequence
from typing import Any

import networkx as nx

from rbd.model.topology import Topology
from rbd.render.drawing import MUTED, Line, new_drawing, positions
from rbd.render.pieces import Piece, Wire, captioned, junction, single, straight


def network_piece(topology: Topology, blocks: Sequence[Piece]) -> Piece:
    """``blocks`` has a piece for each of ``topology.members()``."""
    unused = iter(blocks)
    places = {
        place: captioned(junction(), [Line(place, 8, MUTED)]) if member is None else next(unused)
        for place, member in topology.junctions
    }
    start, end = _corner(), _corner()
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
    graph = _arranged(pieces, hops, names)
    axis = _point(graph.get_node("n0").attr["pos"]).imag * 1j
    whole = Piece(start.entry, end.exit, 0, 0, 0, [])
    for piece in pieces:
        piece.move(_point(graph.get_node(names[id(piece)]).attr["pos"]) - axis - piece.width / 2)
        whole.shapes += piece.shapes
        whole.wires += piece.wires
    for edge in graph.edges():
        tail, head, has_arrow = hops[int(edge.attr["id"])]
        route = [_point(point) - axis for point in edge.attr["pos"].split()]
        curve = [
            *straight(tail.exit.right, route[0]),
            *route[1:],
            *straight(route[-1], head.entry.left)[1:],
        ]
        whole.wires.append(Wire(tail.exit, head.entry, curve, {"arrow": ""} if has_arrow else {}))
    _, _, whole.width, height = map(float, graph.graph_attr["bb"].split(","))
    whole.above, whole.below = height - axis.imag, axis.imag
    # The piece must end on its axis, wherever the target came to lie.
    last = _corner().move(whole.width + 8)
    bend = complex(whole.width + 2, end.exit.at.imag)
    whole.wires.append(
        Wire(end.exit, last.entry, straight(end.exit.at, bend, bend.real, last.entry.at))
    )
    whole.shapes += last.shapes
    whole.exit, whole.width = last.exit, whole.width + 8 + last.width
    return whole


def _arranged(
    pieces: list[Piece], hops: list[tuple[Piece, Piece, bool]], names: dict[int, str]
) -> Any:
    # Routing many curved edges takes dot minutes.
    splines = "spline" if len(hops) < 300 else "line"
    sketch = new_drawing(
        None,
        rankdir="LR",
        nodesep="0.2",
        ranksep="0.35",
        splines=splines,
        nslimit="20",
        mclimit="0.5",
    )
    sketch.node_attr.update(shape="box", fixedsize="true", label="")
    for piece in pieces:
        height = 2 * max(piece.above, piece.below)
        sketch.node(names[id(piece)], width=f"{piece.width / 72:.4f}", height=f"{height / 72:.4f}")
    for number, (tail, head, _) in enumerate(hops):
        weight = "20" if number < 2 else "1"
        sketch.edge(
            f"{names[id(tail)]}:e",
            f"{names[id(head)]}:w",
            id=str(number),
            dir="none",
            weight=weight,
        )
    for rank, piece in (("source", pieces[0]), ("sink", pieces[1])):
        with sketch.subgraph(graph_attr={"rank": rank}) as group:
            group.node(names[id(piece)])
    return positions(sketch)


def _corner() -> Piece:
    return single(0.02, 0.02, shape="point")


def _point(text: str) -> complex:
    return complex(*map(float, text.split(",")))
