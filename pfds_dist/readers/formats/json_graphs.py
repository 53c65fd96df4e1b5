"""JSON: node-link data as NetworkX, D3 and others write it, and Cytoscape's .cyjs."""

import json
import re
from typing import Any

import numpy as np

from pfds_dist.readers.formats.declared import Attributes, DeclaredGraph
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import MAX_DEPTH, Reader

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))
Items = list[dict[str, Any]]


def _loaded(data: bytes, reader: Reader) -> Any:
    brackets = np.frombuffer(_STRING.sub(b"", data).translate(None, _NO_BRACKET), np.uint8)
    steps = np.isin(brackets, list(b"[{")).astype(np.int8) * 2 - 1
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise reader.error(f"the JSON is nested deeper than the limit of {MAX_DEPTH}")
    try:
        return json.loads(data)
    except ValueError as error:
        reason, line = getattr(error, "msg", "a number is too long"), getattr(error, "lineno", None)
        raise reader.error(f"the JSON is cut off or malformed ({reason})", line) from None


def _text(value: Any) -> str:
    """An id as text. NetworkX writes a tuple as a list."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return json.dumps(int(value) if isinstance(value, float) and value.is_integer() else value)


def _items(value: Any, key: str) -> Items:
    """A list of objects, from the forms that programs use."""
    if isinstance(value, dict):
        return [
            {**(item if isinstance(item, dict) else {}), key: name} for name, item in value.items()
        ]
    items = []
    for item in value if isinstance(value, list) else ():
        if isinstance(item, list) and key == "edge":
            item = (
                dict(zip(("source", "target", "weight"), item, strict=False))
                if len(item) < 4
                else {}
            )
        item = item if isinstance(item, dict) else {key: item}
        inner = [
            item[k] for k in ("attributes", "metadata", "data") if isinstance(item.get(k), dict)
        ]
        items.append({k: v for part in (*inner, item) for k, v in part.items()} if inner else item)
    return items


def _nodes_and_edges(top: Any, reader: Reader) -> tuple[Items, Items]:
    content = top.get("elements", top) if isinstance(top, dict) else top
    if isinstance(content, list):  # links alone, or Cytoscape's nodes and links together
        items = _items(content, "edge")
        linked = [any(source in item for source, _ in _ENDS) for item in items]
        if any(linked) and all(
            yes or "id" in item for yes, item in zip(linked, items, strict=True)
        ):
            return [i for i, yes in zip(items, linked, strict=True) if not yes], [
                i for i, yes in zip(items, linked, strict=True) if yes
            ]
    elif isinstance(content, dict):
        nodes = _items(content.get("nodes", content.get("vertices")), "id")
        if isinstance(rows := content.get("adjacency"), list) and len(rows) == len(nodes):
            return nodes, [
                {**other, "source": node.get("id"), "target": other.get("id")}
                for node, row in zip(nodes, rows, strict=True)
                for other in _items(row, "id")
            ]
        if key := next((key for key in ("links", "edges") if content.get(key)), None):
            return nodes, _items(content[key], "edge")
    raise reader.error(
        'this JSON holds no network: it needs "links" or "edges" with a source and a target, or '
        'Cytoscape\'s "elements"'
    )


def _attributes(item: dict[str, Any]) -> Attributes:
    return {key.lower(): _text(v) for key, v in item.items() if not isinstance(v, dict | None)}


def _end(value: Any) -> Any:
    """After a layout, D3's links hold the nodes themselves."""
    if isinstance(value, dict):
        return next((value[key] for key in ("id", "name", "index") if key in value), None)
    return value


def _ids(nodes: Items, ends: list[Any]) -> list[str]:
    """By what the links name the nodes: an id, their position, or another key."""
    named, keys = set(map(_text, ends)), ("id", "key", "name", "label")
    choices = [[_text(n[key]) for n in nodes] for key in keys if all(key in n for n in nodes)]
    fitting = [ids for ids in choices if named <= set(ids)]
    positions = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    by_place = list(map(str, range(len(nodes))))
    # Numbers in a link are not the text "3" that some node is called.
    typed = fitting and any(type(n.get(key)) is int for n in nodes[:1] for key in keys)
    if positions and not typed:
        return by_place
    return next(iter(fitting or choices), by_place)


def read_json(data: bytes, reader: Reader) -> Links:
    """Without a list of nodes, they are those that the links name."""
    top = _loaded(data, reader)
    if isinstance(top, dict) and isinstance(graphs := top.get("graphs"), list):
        top = graphs[reader.choose_member("graph", [str(i + 1) for i in range(len(graphs))])]
    elif isinstance(top, dict) and isinstance(top.get("graph"), dict) and "nodes" not in top:
        top = top["graph"]
    nodes, edges = _nodes_and_edges(top, reader)
    keys = next((pair for pair in _ENDS if edges and pair[0] in edges[0]), _ENDS[0])
    ends = [_end(edge.get(key)) for edge in edges for key in keys]
    if None in ends:
        raise reader.error(
            f"link {ends.index(None) // 2 + 1} of the JSON lacks its {keys[0]} or its {keys[1]}"
        )
    about = top if isinstance(top, dict) else {}
    cytoscape = "elements" in about
    graph = DeclaredGraph(reader, directed=about.get("directed") is True)
    ids = _ids(nodes, ends) if nodes else list(dict.fromkeys(map(_text, ends)))
    nodes = nodes or [{"id": name} for name in ids]
    own = all("id" in node for node in nodes) and [_text(node["id"]) for node in nodes] == ids
    for node, name in zip(nodes, ids, strict=True):
        attributes = _attributes(node)
        label = (
            {}
            if own
            else {
                "label": attributes.get("id")
                or attributes.get("name")
                or attributes.get("label", "")
            }
        )
        graph.add_node(0, attributes | label | {"id": name})
    for edge, source, target in zip(edges, ends[::2], ends[1::2], strict=True):
        graph.add_edge(0, _attributes(edge) | {"source": _text(source), "target": _text(target)})
    # NetworkX's ids are the nodes. Other programs count them, and have a name beside.
    counted = "multigraph" not in about and all(re.fullmatch(r"n?\d+", name) for name in ids)
    links = graph.links(named=not own or cytoscape or counted)
    links.mirrored = "adjacency" in about and not graph.directed
    links.arcs = links.arcs if "directed" in about else None
    return links


JSON = Format(
    "json",
    read_json,
    by_lines=False,
    mark=rb'\s*(\{\s*("(?:[^"\\\n]|\\.)*"\s*:|\}\s*$)|\[\s*([\[{]|\]\s*$))',
    suffixes=(".json", ".cyjs"),
)
