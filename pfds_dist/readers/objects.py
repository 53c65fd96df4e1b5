"""Graphs that are already in memory. None of them is changed."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.readers.arrays import array_links, as_weights, matrix_links
from pfds_dist.readers.links import Links, named_links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.columns import link_columns, named_pair, weight_column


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
    if links.weighted and reader.options.threshold is not None:
        links.weights = as_weights(values, reader)
    return links


def _networkx(graph: Any, reader: Reader) -> Links:
    number = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=reader.options.weight or "weight"))
    pairs = np.array([(number[u], number[v]) for u, v, _ in edges], np.int64).reshape(-1, 2)
    modes = {str(mode) for _, mode in graph.nodes(data="bipartite") if mode is not None}
    directed = graph.is_directed()
    links = Links(pairs, list(number), arcs=directed, directed=directed, two_mode=len(modes) == 2)
    return _weights([weight for _, _, weight in edges], links, reader)


def _igraph(graph: Any, reader: Reader) -> Links:
    labels: Any = range(graph.vcount())
    if "name" in graph.vs.attributes():
        if len(set(graph.vs["name"])) == graph.vcount():
            labels = graph.vs["name"]
        else:
            reader.notice("Some nodes share a name, so nodes are labelled by their ids.")
    pairs, directed = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2), graph.is_directed()
    two_mode = "type" in graph.vs.attributes() and set(graph.vs["type"]) == {False, True}
    links = Links(pairs, labels, arcs=directed, directed=directed, two_mode=two_mode)
    key = reader.options.weight or "weight"
    return _weights(graph.es[key] if key in graph.es.attributes() else [], links, reader)


def frame_links(frame: Any, reader: Reader, *, text: bool = False) -> Links:
    """An edge list, or an adjacency matrix whose index and columns name the same nodes."""
    names, options = [str(name) for name in frame.columns], reader.options
    if frame.empty or len(names) < 2:
        raise reader.error("a table of links needs two columns and some rows")
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    same = len(frame) == len(names) > 2 and set(map(str, frame.index)) == set(names)
    labelled = frame.index.dtype.kind not in "iu" and not named_pair(names) and len(names) > 3
    guessed = numeric and (same or labelled) and not options.format and options.source is None
    if guessed or options.format == "matrix":
        values = as_weights(frame, reader)
        row, column = np.nonzero(values)
        rows, columns = list(frame.index), list(frame.columns)
        if text or (same and set(rows) != set(columns)):
            rows, columns = list(map(str, rows)), names
        return matrix_links((row, column, values[row, column]), rows, columns, reader)
    head = [[str(value) for value in row] for row in frame.head(1000).itertuples(index=False)]
    pair = link_columns(names, head, len(names), reader)
    weight = weight_column(names, head, pair, len(names), reader)
    reader.columns = tuple(names[i] for i in pair)
    ends = frame.iloc[:, list(pair)]
    if (missing := ends.isna().any(axis=1).to_numpy()).any():
        raise reader.error(
            f"a link needs two nodes, but one is missing in row {np.argmax(missing) + 1}"
        )
    if text and not all(kind.kind in "iuf" for kind in ends.dtypes):
        links = named_links([pa.array(ends.astype(str).to_numpy(object).ravel(), pa.string())])
    else:
        mixed = ends.dtypes.nunique() > 1 and all(kind.kind in "iu" for kind in ends.dtypes)
        links = array_links(ends.to_numpy(object if mixed else None), reader, text=text)
    links.weighted = weight is not None
    if weight is not None and options.threshold is not None:
        links.weights = as_weights(frame.iloc[:, weight].to_numpy(object, na_value=np.nan), reader)
    return links
