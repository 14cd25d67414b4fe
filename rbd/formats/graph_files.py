"""Plain graphs as other programs write them: GraphML, GML and node-link JSON."""

import json
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from rbd.errors import ModelError
from rbd.formats import xml
from rbd.formats.text import decode, read_bytes

SUFFIXES = (".graphml", ".xml", ".gml", ".json")
Data = dict[str, Any]

# GML's own numbers need a point, so 1e-5 would be read as 1 and a key "e".
_BARE_EXPONENT = re.compile(r'("[^"]*")|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d)')
MALFORMED = (
    nx.NetworkXError,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    RecursionError,
    SyntaxError,
)


class PlainGraph(NamedTuple):
    nodes: dict[Hashable, Data]
    links: list[tuple[Hashable, Hashable, Data]]
    is_directed: bool
    two_way: frozenset[int] = frozenset()  # the places of links with no arrowhead, or with two


def read_graph(path: str, encoding: str | None) -> PlainGraph:
    suffix = Path(path).suffix.lower()
    if suffix in (".graphml", ".xml"):
        text = xml.read_xml(path, encoding)
        root = xml.parse_xml(text, path)
        if (count := sum(child.tag == "graph" for child in root.children)) != 1:
            raise ModelError(f"{path} must be GraphML with one graph, but it has {count}")
        read = _graphml
    else:
        text = decode(read_bytes(path), path, encoding)
        read = _gml if suffix == ".gml" else _node_link
    try:
        return read(text)
    except MALFORMED as error:
        raise ModelError(f"{path} cannot be read as a graph: {error}") from None


def _graphml(text: str) -> PlainGraph:
    # Two links with one id, or with none, are still two links. The id then carries the arrowheads.
    text = re.sub(r"""(<edge\b[^>]*?)\sid=("[^"]*"|'[^']*')""", r"\1", text)
    pieces = re.split(r"(?<=<edge)(?=\s)", text)
    text = pieces[0] + "".join(f' id="{_heads(p)} {i}"{p}' for i, p in enumerate(pieces[1:]))
    graph: Any = nx.parse_graphml(text, force_multigraph=True)
    for_nodes, for_links = (graph.graph.get(f"{of}_default", {}) for of in ("node", "edge"))
    links, two_way = [], set()
    for place, (a, b, key, data) in enumerate(graph.edges(keys=True, data=True)):
        heads = str(key).partition(" ")[0]
        links.append((b, a, for_links | data) if heads == "back" else (a, b, for_links | data))
        if heads == "both":
            two_way.add(place)
    nodes = {node: for_nodes | data for node, data in graph.nodes.items()}
    return PlainGraph(nodes, links, graph.is_directed(), frozenset(two_way))


def _heads(edge: str) -> str:
    """yEd calls every graph directed, and shows the way of a link only by its arrowheads."""
    if not (arrows := re.search(r"<\w+:Arrows\b[^>]*", edge)):
        return "forth"
    back, forth = (
        bool(re.search(rf"""{end}=["'](?!none)""", arrows[0])) for end in ("source", "target")
    )
    return "both" if back == forth else "back" if back else "forth"


def _gml(text: str) -> PlainGraph:
    text = _BARE_EXPONENT.sub(lambda found: found[1] or f"{found[2]}.0", text)
    if not re.search(r"\bmultigraph\s+1", text):  # few files that have parallel links say so
        text = re.sub(r"\bmultigraph\s+0", "", text, count=1)
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    graph: Any = nx.parse_gml(text, label="id")
    return PlainGraph(dict(graph.nodes.items()), list(graph.edges(data=True)), graph.is_directed())


def _node_link(text: str) -> PlainGraph:
    """A node with no id is known by its place in the list, as D3 has it."""
    data = json.loads(text)
    lists = [key for key in ("links", "edges") if isinstance(data, dict) and key in data]
    if len(lists) != 1:
        raise ValueError("node-link JSON has a list 'nodes', and a list 'links' or 'edges'")
    nodes: dict[Hashable, Data] = {}
    for place, node in enumerate(data.get("nodes", [])):
        own = dict(node) if isinstance(node, dict) else {"id": node}
        if nodes.setdefault(key := _hashable(own.pop("id", place)), own) is not own:
            raise ValueError(f"the node {key!r} is given twice")
    is_listed = bool(nodes)
    known: dict[Hashable, Hashable] = {
        own["name"]: key for key, own in nodes.items() if "name" in own
    }
    known |= {str(key): key for key in nodes}
    links = []
    for link in data[lists[0]]:
        own, ends = dict(link), []
        for names in (("source", "from"), ("target", "to")):
            if not (given := [name for name in names if name in own]):
                raise ValueError(f"the link {link} has no {names[0]!r}")
            end = _hashable(own.pop(given[0]))
            if is_listed and str(end) not in known:
                raise ValueError(f"a link ends at {end!r}, which is not among the nodes")
            ends.append(known.get(str(end), end))
            nodes.setdefault(ends[-1], {})
        links.append((ends[0], ends[1], own))
    if not isinstance(is_directed := data.get("directed", False), int):
        raise ValueError(f"'directed' must be true or false, not {is_directed!r}")
    return PlainGraph(nodes, links, bool(is_directed))


def _hashable(value: Any) -> Hashable:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
