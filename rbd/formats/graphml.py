"""The system graph as GraphML. Values that are not scalars are written as JSON text."""

import io
import json
from typing import Any

import networkx as nx

from rbd.errors import LimitError, ModelError
from rbd.formats.documents import to_json
from rbd.formats.values import from_data, to_data
from rbd.formats.xml import Element
from rbd.model.fields import declared
from rbd.model.rebuild import KINDS
from rbd.support.files import StrPath
from rbd.system import System

_AS_JSON = {n: f for cls in KINDS.values() for n, f in declared(cls).items() if not f.is_plain}
_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, RecursionError)


def write_graphml(system: System) -> bytes:
    def encoded(attributes: Any) -> dict[str, Any]:
        present = {
            key: value for key, value in attributes.items() if value is not None and value != ()
        }
        written = {
            k: to_json(to_data(_AS_JSON[k], v), None) if k in _AS_JSON else v
            for k, v in present.items()
        }
        is_nameless = "kind" in attributes and attributes.get("name", "") is None
        return written | ({"nameless": True} if is_nameless else {})

    graph: Any = nx.DiGraph(**encoded(system.graph.graph))
    graph.add_nodes_from((key, encoded(data)) for key, data in system.graph.nodes.items())
    for group, members in system.graph.adjacency():
        # Editors reorder edges, but the order of members decides take-overs and priorities.
        graph.add_edges_from(
            (group, key, {**edge, "position": i}) for i, (key, edge) in enumerate(members.items())
        )
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, named_key_ids=True)
    return stream.getvalue()


def _refuse_repeats(root: Element, path: StrPath) -> None:
    """NetworkX would let the last of two nodes, or of two values, win."""
    pending = [root]
    while pending:
        seen, children = set(), pending.pop().children
        for child in children:
            identity = child.attributes.get({"node": "id", "data": "key"}.get(child.tag, ""))
            if identity and (child.tag, identity) in seen:
                raise ModelError(
                    f"{path}:{child.line}: the {child.tag} {identity!r} is given twice"
                )
            seen.add((child.tag, identity))
        pending += children


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return dict(pairs)


def read_graphml(text: str, root: Element, path: StrPath) -> System:
    """``root`` is what the safe parser made of the text."""
    _refuse_repeats(root, path)

    def decoded(attributes: dict[str, Any], owner: str) -> dict[str, Any]:
        values = dict(attributes)
        for key in values.keys() & _AS_JSON.keys():
            try:
                data = json.loads(values[key], object_pairs_hook=_without_repeats)
                values[key] = from_data(_AS_JSON[key], data)
            except _MALFORMED as error:
                raise ModelError(f"the {key} of {owner} cannot be read: {error}") from None
        return values | ({"name": None} if values.pop("nameless", False) else {})

    try:
        read: Any = nx.parse_graphml(text)
        if not read.is_directed() or read.is_multigraph():
            raise ModelError(
                "a system's graph is directed, with one edge from a group to each member"
            )
        defaults = read.graph.pop("node_default", {}), read.graph.pop("edge_default", {})
        graph: Any = nx.DiGraph()
        graph.graph.update(decoded(read.graph, "the graph"))
        graph.add_nodes_from(
            (key, decoded(defaults[0] | data, repr(key))) for key, data in read.nodes.items()
        )
        for group, member, edge in sorted(
            read.edges.data(), key=lambda e: e[2].get("position", float("inf"))
        ):
            graph.add_edge(group, member, **(defaults[1] | edge))
        return System.from_graph(graph)
    except LimitError:
        raise
    except (nx.NetworkXError, *_MALFORMED) as error:
        raise ModelError(f"{path}: {error}") from None
