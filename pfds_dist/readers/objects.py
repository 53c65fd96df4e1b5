"""Graphs that are already in memory. None of them is changed."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pfds_dist.network.graph import Network, end_nodes
from pfds_dist.readers.arrays import array_links, as_weights
from pfds_dist.readers.finishing import to_network
from pfds_dist.readers.frames import frame_links, frame_rows
from pfds_dist.readers.links import Links
from pfds_dist.readers.modes import declared_columns
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.as_degrees import read_degrees
from pfds_dist.readers.tables.as_margins import read_margins


def _is(thing: Any, module: str, name: str) -> bool:
    """Without importing a library that the caller has not."""
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], name))


def object_links(graph: Any, reader: Reader) -> Links:
    """The links of a NetworkX or igraph graph, a DataFrame, a matrix or an array of edges."""
    if _is(graph, "networkx", "Graph"):
        reader.format = "networkx"
        return _networkx(graph, reader)
    if _is(graph, "igraph", "Graph"):
        reader.format = "igraph"
        return _igraph(graph, reader)
    if _is(graph, "pandas", "DataFrame"):
        reader.format = "dataframe"
        return frame_links(graph, reader)
    reader.format = "array"
    if not hasattr(graph, "shape"):
        if not isinstance(graph, Iterable) or isinstance(graph, bytes | dict):
            raise reader.error(
                f"a {type(graph).__name__} is not a path, a graph, a matrix or a list of links"
            )
        graph = _listed_array(list(graph), reader)
    return array_links(graph, reader, text=False)


def object_degrees(degrees: Any, reader: Reader) -> Any:
    """The degrees in a graph, a mapping from nodes, a table, or any sequence of them."""
    if _is(degrees, "networkx", "Graph") or _is(degrees, "igraph", "Graph"):
        return to_network(object_links(degrees, reader), reader, False).degrees
    if _is(degrees, "pandas", "DataFrame"):
        return read_degrees(frame_rows(degrees), reader)
    if isinstance(degrees, set | frozenset) or (
        np.ma.isMaskedArray(degrees) and np.ma.is_masked(degrees)
    ):
        raise reader.error("a degree sequence needs a degree for each node, which this may lack")
    if "DegreeView" in type(degrees).__name__:
        degrees = dict(degrees)
    return list(degrees.values()) if isinstance(degrees, Mapping) else degrees


def object_margins(margins: Any, reader: Reader) -> list[Any]:
    """The row and column sums in a pair of sequences, a table, or a two-mode graph."""
    if _is(margins, "networkx", "Graph") or _is(margins, "igraph", "Graph"):
        margins = to_network(object_links(margins, reader), reader, False)
    if isinstance(margins, Network) and margins.two_mode:
        return [margins.degrees[side] for side in end_nodes(margins)]
    if _is(margins, "pandas", "DataFrame"):
        return read_margins(frame_rows(margins), reader)
    sides = list(margins) if isinstance(margins, Iterable) else []
    if len(sides) != 2 or not all(isinstance(side, Iterable) for side in sides):
        raise reader.error("two modes need two lists of degrees: (row sums, column sums)")
    return [object_degrees(side, reader) for side in sides]


def _listed_array(rows: list[Any], reader: Reader) -> np.ndarray:
    if (
        not all(isinstance(row, list | tuple | np.ndarray) for row in rows)
        or len(set(map(len, rows))) != 1
    ):
        raise reader.error(
            "a list of links needs pairs of nodes (for a degree sequence, give degrees=True)"
        )
    array = np.fromiter((item for row in rows for item in row), object).reshape(len(rows), -1)
    numeric = all(isinstance(item, int | float | np.number) for item in array.flat)
    numeric = numeric and not (np.abs(array) >= 2**53).any()
    # Tuples are links, even three of three numbers each, which could pass for a matrix.
    return (
        np.array(rows)
        if numeric and not (isinstance(rows[0], tuple) and array.shape == (3, 3))
        else array
    )


def _weights(values: list[Any], links: Links, reader: Reader) -> Links:
    links.weighted = any(value is not None for value in values)
    if links.weighted and reader.reads_weights:
        links.weights = as_weights(values, links, reader)
    return links


def _networkx(graph: Any, reader: Reader) -> Links:
    number = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=reader.options.weight or "weight"))
    pairs = np.array([(number[u], number[v]) for u, v, _ in edges], np.int64).reshape(-1, 2)
    modes = declared_columns([mode for _, mode in graph.nodes(data="bipartite")])
    directed = graph.is_directed()
    links = Links(pairs, list(number), arcs=directed, directed=directed, is_column=modes)
    names = dict.fromkeys(name for _, data in graph.nodes(data=True) for name in data)
    links.attributes = {
        name: [v for _, v in graph.nodes(data=name)] for name in names if isinstance(name, str)
    }
    return _weights([weight for _, _, weight in edges], links, reader)


def _igraph(graph: Any, reader: Reader) -> Links:
    labels: Any = range(graph.vcount())
    typed = "type" in graph.vs.attributes() and set(graph.vs["type"]) == {False, True}
    modes = declared_columns(graph.vs["type"]) if typed else None
    if "name" in graph.vs.attributes():
        sides = modes if modes is not None and reader.two_mode else [0] * graph.vcount()
        if len(set(zip(sides, graph.vs["name"], strict=True))) == graph.vcount():
            labels = graph.vs["name"]
        else:
            reader.notice("Some nodes share a name, so nodes are labelled by their ids.")
    pairs, directed = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2), graph.is_directed()
    links = Links(pairs, labels, arcs=directed, directed=directed, is_column=modes)
    links.attributes = {name: graph.vs[name] for name in graph.vs.attributes() if name != "name"}
    key = reader.options.weight or "weight"
    return _weights(graph.es[key] if key in graph.es.attributes() else [], links, reader)
