"""Which nodes are rows, and which columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.network.graph import Network, end_nodes
from pfds_dist.readers.links import Links, end_names, split_columns, taken_labels
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.wording import counted

TWO_MODE = (
    "This {} a two-mode network{}. Without --two-mode, rewiring will mix its modes, linking nodes "
    "of the same kind."
)
_FIRST = ("0", "false", "top", "row", "rows", "left")


def declared_columns(modes: Sequence[Any]) -> np.ndarray | None:
    """From an attribute of the nodes that has two values. A node without one gets -1."""
    words = [None if mode is None else str(mode).lower().removesuffix(".0") for mode in modes]
    values = [word for word in dict.fromkeys(words) if word is not None]
    if len(values) != 2:
        return None
    first = next((word for word in values if word in _FIRST), values[0])
    return np.array([-1 if word is None else word != first for word in words], np.int8)


def _named(links: Links, link: int) -> str:
    return " and ".join(end_names(links, link))


def _sides(pairs: np.ndarray, nodes: int) -> np.ndarray:
    """By end and node, whether it is that end of a link."""
    sides = np.zeros((2, nodes), bool)
    sides[0, pairs[:, 0]] = sides[1, pairs[:, 1]] = True
    return sides


def _inferred(links: Links, reader: Reader) -> np.ndarray:
    """For a graph that declares no modes: by its links' ends, or else by its only colouring."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, (u, v) = len(links.labels), links.pairs.T
    first, second = _sides(links.pairs, count)
    if not (first & second).any():
        reader.notice("No modes are declared, so the links' first ends were taken as the rows.")
        return second
    # Each node has a copy of either colour, and a link joins unlike copies.
    doubled = np.append(u, u + count), np.append(v + count, v)
    graph = coo_array((np.ones(2 * len(u)), doubled), (2 * count, 2 * count))
    as_row, as_column = connected_components(graph, directed=False)[1].reshape(2, count)
    if (odd := as_row[u] == as_column[u]).any():
        raise reader.error(
            f"it has no two modes: a link near {_named(links, odd.argmax())} lies inside one mode, "
            "wherever they are drawn"
        )
    is_column = as_column == as_row[u[0]]
    if ((first | second) & ~is_column & (as_row != as_row[u[0]])).any():
        raise reader.error(
            "it declares no modes, and falls into parts that could each be turned round; give its "
            "nodes the attribute bipartite, with 0 for rows and 1 for columns"
        )
    reader.notice("No modes are declared, so that of the first link's first end is the rows.")
    return is_column


def sort_modes(links: Links, reader: Reader, transpose: bool) -> int:
    """Put the rows first, among the nodes and in each pair. Returns their number."""
    if reader.options.nodes is not None:
        raise reader.error("--nodes does not say which mode the nodes are of; leave it out")
    if links.is_column is None and links.listed:
        split_columns(links)
        if len(links.pairs) > 20 and 2 * len(links.pairs) == len(links.labels):
            reader.warn("No name occurs twice in its column. See --source, --target and --split.")
    modes = _inferred(links, reader) if links.is_column is None else links.is_column
    if (modes < 0).any():
        name = links.labels[int(np.argmax(modes < 0))]
        raise reader.error(f"the node {excerpt(name)} has no mode, though others have")
    if links.empty_columns:
        links.labels = pa.concat_arrays(
            [links.labels, pa.array(links.empty_columns, pa.large_string())]
        )
        modes = np.append(modes, np.ones(len(links.empty_columns), bool))
    is_column = modes.astype(bool) ^ transpose
    if (inside := is_column[links.pairs[:, 0]] == is_column[links.pairs[:, 1]]).any():
        raise reader.error(f"the link of {_named(links, inside.argmax())} lies inside one mode")
    order = np.argsort(is_column, kind="stable")
    pairs = np.argsort(order).astype(np.int32)[links.pairs]
    pairs.sort(axis=1)
    links.pairs, links.labels = pairs, taken_labels(links.labels, order)
    links.attributes = {
        name: taken_labels(values, order) for name, values in links.attributes.items()
    }
    links.arcs, links.directed, links.mirrored = None, False, False
    return len(order) - int(np.count_nonzero(is_column))


def note_empty(network: Network, reader: Reader) -> None:
    """They change the statistics that are means over pairs, but neither Z nor p."""
    sides = zip(("empty row", "empty column"), end_nodes(network), strict=True)
    counts = {noun: int(np.sum(network.degrees[some] == 0)) for noun, some in sides}
    if network.two_mode and any(counts.values()):
        listed = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
        reader.notice(f"Kept {listed}, which count in means over pairs, but change no Z.")


def warn_of_two_modes(links: Links, pairs: np.ndarray, reader: Reader) -> None:
    """If a network that is read with one mode has two. `pairs` are the links that are kept."""
    if links.is_column is not None:
        reader.warn(TWO_MODE.format("is", ""))
    elif links.arcs is None and reader.format != "maf":
        sides = _sides(pairs, len(links.labels))
        # Stars and separate links have two sides too, but are not taken for two-mode networks.
        counts = sides.sum(axis=1)
        if not (sides[0] & sides[1]).any() and counts.min() > 1 and len(pairs) > counts.max():
            reader.warn(TWO_MODE.format("looks like", ": no name occurs in both columns"))
