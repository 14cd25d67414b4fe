"""The system graph as GraphML. Values that are not scalars are written as JSON text."""

import io
import json
from collections import Counter
from typing import Any

import networkx as nx

from rbd.errors import ModelError, suggestion
from rbd.formats.documents import to_json
from rbd.formats.graph_files import MALFORMED
from rbd.formats.model_reader import read_assembly
from rbd.formats.model_writer import field_to_data
from rbd.formats.values import is_assembly, is_by_name, law_from_data, record_class
from rbd.formats.xml import Element
from rbd.laws.base import Law
from rbd.model.fields import Field, declared
from rbd.model.rebuild import KINDS
from rbd.model.topology import Topology
from rbd.support.advice import AS_A_NETWORK
from rbd.support.files import StrPath
from rbd.system import System

_AS_JSON = {n: f for cls in KINDS.values() for n, f in declared(cls).items() if not f.is_plain}
_KEY = "rbd_key"  # editors give nodes new ids, so each holds its own as data too


def write_graphml(system: System) -> bytes:
    def encoded(attributes: Any) -> dict[str, Any]:
        present = {
            key: value for key, value in attributes.items() if value is not None and value != ()
        }
        written = {
            k: to_json(field_to_data(_AS_JSON[k], v), None) if k in _AS_JSON else v
            for k, v in present.items()
        }
        is_nameless = "kind" in attributes and attributes.get("name", "") is None
        return written | ({"nameless": True} if is_nameless else {})

    graph: Any = nx.DiGraph(**encoded(system.graph.graph))
    for key, data in system.graph.nodes.items():
        graph.add_node(key, **encoded(data), **{_KEY: key, "label": key})
    for group, members in system.graph.adjacency():
        # Editors reorder edges, but the order of members decides take-overs and priorities.
        graph.add_edges_from(
            (group, key, {**edge, "position": i}) for i, (key, edge) in enumerate(members.items())
        )
    writer: Any = nx.GraphMLWriter(graph, named_key_ids=True)
    # The graph and its nodes have attributes of one name, such as crews, but an id is unique.
    for element in writer.xml.findall("key[@for='graph']"):
        element.set("id", f"graph_{element.get('id')}")
    for element in writer.xml.findall("graph/data"):
        element.set("key", f"graph_{element.get('key')}")
    stream = io.BytesIO()
    writer.dump(stream)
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


def _from_data(field: Field, data: Any) -> Any:
    if field.kind is Law:
        is_system = isinstance(data, dict) and is_assembly(data)
        return read_assembly(to_json(data, None)) if is_system else law_from_data(data)
    if field.kind is Topology:
        junctions = tuple((place, member) for place, member in data["junctions"])
        links = tuple((a, b, member) for a, b, member in data["links"])
        return Topology(junctions, links, data["source"], data["target"], data["directed"])
    if is_by_name(field):
        return [_declared(field.kind, {**item, "name": name}) for name, item in data.items()]
    if field.records:
        items = data if field.is_list else [data]
        records = [_declared(record_class(field, item, "it"), item) for item in items]
        return records if field.is_list else records[0]
    return data


def _declared(cls: type, data: dict[str, Any]) -> object:
    """A number in place of a law is a fixed time."""
    fields = declared(cls)
    if unknown := [key for key in data if key not in fields]:
        raise ModelError(f"unknown key {unknown[0]!r}{suggestion(unknown[0], fields)}")
    if missing := [key for key, field in fields.items() if field.is_required and key not in data]:
        raise ModelError(f"it needs {missing[0]!r}")
    nested = {k: _from_data(fields[k], v) for k, v in data.items() if isinstance(v, dict)}
    return cls(**data | nested)


def _check_whole(graph: Any) -> None:
    """Every file that rbd has written has the positions of members, and the system's queue."""
    if not any(data.get("kind") in KINDS for data in graph.nodes.values()):
        raise ModelError(
            f"this is a plain graph, whose nodes have no kind of block; {AS_A_NETWORK}"
        )
    is_ours = any(_KEY in data for data in graph.nodes.values())
    is_ours |= any("position" in edge for *_, edge in graph.edges.data())
    if is_ours and not {"queue", "fails_while_down"} & graph.graph.keys():
        raise ModelError(
            "the graph has lost its own data, as it does in Gephi, and with it any unit, crews and "
            'common causes. Copy the <key for="graph"> lines, and the <data> lines directly '
            "inside <graph>, back from the file that rbd wrote"
        )


def _with_own_keys(graph: Any) -> Any:
    """A node that was copied in an editor goes by its id, if the original still has its own."""
    keys = {node: data.pop(_KEY, node) for node, data in graph.nodes.items()}
    keys = {node: node if keys.get(key) == key else key for node, key in keys.items()}
    for key, count in Counter(keys.values()).items():
        if count > 1:
            raise ModelError(f"{count} nodes have the {_KEY} {key!r}; give each its own name there")
    return nx.relabel_nodes(graph, keys)


def read_graphml(text: str, root: Element, path: StrPath) -> System:
    """``root`` is what the safe parser made of the text."""
    _refuse_repeats(root, path)

    def decoded(attributes: dict[str, Any], owner: str) -> dict[str, Any]:
        values = dict(attributes)
        for key in values.keys() & _AS_JSON.keys():
            try:
                data = json.loads(values[key], object_pairs_hook=_without_repeats)
                values[key] = _from_data(_AS_JSON[key], data)
            except MALFORMED as error:
                raise ModelError(f"the {key} of {owner} cannot be read: {error}") from None
        return values | ({"name": None} if values.pop("nameless", False) else {})

    try:
        read: Any = nx.parse_graphml(text)
        defaults = read.graph.pop("node_default", {}), read.graph.pop("edge_default", {})
        for data in read.nodes.values():
            data |= defaults[0] | data
        _check_whole(read)
        if not read.is_directed() or read.is_multigraph():
            raise ModelError(
                "a system's graph is directed, with one edge from a group to each member"
            )
        read = _with_own_keys(read)
        graph: Any = nx.DiGraph()
        graph.graph.update(decoded(read.graph, "the graph"))
        graph.add_nodes_from((key, decoded(data, repr(key))) for key, data in read.nodes.items())
        for group, member, edge in sorted(
            read.edges.data(), key=lambda e: e[2].get("position", float("inf"))
        ):
            graph.add_edge(group, member, **(defaults[1] | edge))
        return System.from_graph(graph)
    except MALFORMED as error:
        raise ModelError(f"{path}: {error}") from None
