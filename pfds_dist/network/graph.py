"""A simple graph with labelled nodes."""

import copy
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.errors import InputError
from pfds_dist.network.attributes import Attributes, as_attributes
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.registry import kind_of
from pfds_dist.network.labels import Labels, frozen
from pfds_dist.network.simplifying import as_pairs, simplify, summed_weights
from pfds_dist.wording import counted

_MAX_NODES = 2**31 - 1


@dataclass(frozen=True)
class Reading:
    """Where a network came from, and all that was dropped or assumed on the way."""

    source: str = "a graph in memory"
    format: str = "object"
    columns: tuple[str, ...] = ()
    self_loops_dropped: int = 0
    duplicates_dropped: int = 0
    notices: tuple[str, ...] = ()
    first_links: tuple[tuple[str, str], ...] = ()
    options: tuple[tuple[str, Any], ...] = ()
    """The reading options that were given."""
    degrees_only: bool = False
    """The links were made up to fit a degree sequence, so nothing was observed."""
    warnings: tuple[str, ...] = ()
    """Those of the notices whose doubt could change the network."""
    full: bool = False
    """It is a weighted matrix in which nearly every pair is a link."""


def losses(reading: Mapping[str, Any]) -> str:
    """The sentence about a reading's dropped loops and repeats, if it has any."""
    kinds = (("self_loops_dropped", "loop"), ("duplicates_dropped", "repeated link"))
    lost = " and ".join(counted(reading[key], noun) for key, noun in kinds if reading[key])
    return f"Dropped {lost}." * bool(lost)


class Network:
    """A graph without loops or repeated links. It cannot be changed.

    `edges` holds pairs of node numbers from 0. Loops and repeats among them are dropped, and
    counted in `reading`. `labels` or `nodes` gives the number of nodes, isolated ones included.
    With `n_rows` it has two modes: so many first nodes are rows, and the others columns.
    The `weights` of repeated links add up. `attributes` has a value for each node, by name.

    >>> network = Network([(0, 1), (1, 0), (2, 1)], labels=["a", "b", "c", "d"])
    >>> network.edges.tolist(), network.degrees.tolist()
    ([[0, 1], [1, 2]], [1, 2, 1, 0])
    """

    edges: np.ndarray
    """One sorted row of two node numbers per link; the smaller first, unless directed."""
    n_nodes: int
    directed: bool
    two_mode: bool
    n_rows: int | None
    """None unless it has two modes."""
    weights: np.ndarray | None
    """One for each row of `edges`, if it is weighted."""
    attributes: Attributes
    """By name, an array with a value for each node, or None."""
    reading: Reading

    def __init__(
        self,
        edges: Any,
        *,
        labels: Any = None,
        nodes: int | None = None,
        directed: bool = False,
        n_rows: int | None = None,
        weights: Any = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> None:
        pairs = as_pairs(edges)
        needed = int(pairs.max()) + 1 if len(pairs) else 0
        if labels is not None:
            if nodes is not None and nodes != len(labels):
                raise InputError(f"there are {len(labels)} labels for {nodes} nodes")
            nodes = len(labels)
        self.n_nodes = needed if nodes is None else int(nodes)
        if needed > self.n_nodes:
            raise InputError(f"a link names node {needed - 1}, but there are {nodes} nodes")
        if self.n_nodes > _MAX_NODES:
            raise InputError(f"node numbers must be below {_MAX_NODES:,}; give labels instead")
        self.directed, self.two_mode = bool(directed), n_rows is not None
        self.n_rows = None if n_rows is None else int(n_rows)
        if self.n_rows is not None and weights is not None:
            raise InputError("weights are not offered for two-mode networks")
        if self.n_rows is not None:
            pairs = self._rows_first(pairs, self.n_rows)
        self.edges, loops, repeats = simplify(pairs, self.kind)
        self.weights = None if weights is None else summed_weights(pairs, weights, self.kind)
        self.attributes = as_attributes(attributes, self.n_nodes)
        self.reading = Reading(
            self_loops_dropped=loops, duplicates_dropped=repeats * (weights is None)
        )
        self._labels = Labels(labels, self.n_nodes, self.n_rows or 0)
        self._annotations: Mapping[str, Any] = {}

    def _rows_first(self, pairs: np.ndarray, n_rows: int) -> np.ndarray:
        if self.directed:
            raise InputError("a two-mode network has no directions")
        if not 0 <= n_rows <= self.n_nodes:
            raise InputError(f"n_rows must be from 0 to the {self.n_nodes} nodes, not {n_rows}")
        is_row = pairs < n_rows
        if (inside := is_row[:, 0] == is_row[:, 1]).any():
            u, v = pairs[inside.argmax()]
            raise InputError(f"the link of the nodes {u} and {v} lies inside one mode")
        return pairs if is_row[:, 0].all() else np.sort(pairs, axis=1)

    @property
    def kind(self) -> Kind:
        """For internal use."""
        return kind_of(vars(self))

    @property
    def n_links(self) -> int:
        """The number of links, L."""
        return len(self.edges)

    @property
    def n_columns(self) -> int | None:
        """None unless it has two modes."""
        return None if self.n_rows is None else self.n_nodes - self.n_rows

    @property
    def labels(self) -> np.ndarray:
        """Each node's name: text from a file, the node itself from a graph object."""
        return self._labels.objects

    @cached_property
    def degrees(self) -> np.ndarray:
        """The number of links at each node; in and out together if directed."""
        return frozen(self._count(0) + self._count(1))

    @cached_property
    def out_degrees(self) -> np.ndarray:
        """The number of arcs that leave each node; the degree if undirected."""
        return frozen(self._count(0)) if self.directed else self.degrees

    @cached_property
    def in_degrees(self) -> np.ndarray:
        """The number of arcs that enter each node; the degree if undirected."""
        return frozen(self._count(1)) if self.directed else self.degrees

    def to_networkx(self) -> Any:
        """A NetworkX `Graph` or `DiGraph` whose nodes are the labels.

        Rows have the attribute `bipartite` 0, and columns 1. If a row and a column share a label,
        all nodes are pairs such as ("row", label) and ("column", label).
        """
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        nodes, rows = self.labels, self.n_rows
        if rows is not None and len(set(nodes)) < len(nodes):
            nodes = np.fromiter(zip(node_modes(self), nodes, strict=True), object, len(nodes))
        graph.add_nodes_from(nodes)
        for name, values in self.attributes.items():
            graph.add_nodes_from(
                (n, {name: v}) for n, v in zip(nodes, values, strict=True) if v is not None
            )
        for mode, some in enumerate(() if rows is None else (nodes[:rows], nodes[rows:])):
            graph.add_nodes_from(some, bipartite=mode)
        if self.weights is None:
            graph.add_edges_from(nodes[self.edges].tolist())
        else:
            graph.add_weighted_edges_from(
                zip(*nodes[self.edges.T], self.weights.tolist(), strict=True)
            )
        return graph

    def to_igraph(self) -> Any:
        """An igraph `Graph`, with the labels as text in the attribute `name`.

        With two modes, `type` is true for the columns.
        """
        import igraph

        graph = igraph.Graph(n=self.n_nodes, edges=self.edges.tolist(), directed=self.directed)
        for name, values in self.attributes.items():
            graph.vs[name] = values.tolist()
        if self.weights is not None:
            graph.es["weight"] = self.weights.tolist()
        graph.vs["name"] = self._labels.text.to_pylist()
        if self.n_rows is not None:
            graph.vs["type"] = [node >= self.n_rows for node in range(self.n_nodes)]
        return graph

    def to_scipy(self) -> Any:
        """The matrix of links or weights as a SciPy CSR array, in the order of `labels`."""
        from scipy.sparse import csr_array

        arcs = self.edges if self.directed else np.concatenate([self.edges, self.edges[:, ::-1]])
        values = (
            np.ones(len(arcs), np.int64)
            if self.weights is None
            else np.resize(self.weights, len(arcs))
        )
        return csr_array((values, (arcs[:, 0], arcs[:, 1])), shape=(self.n_nodes, self.n_nodes))

    def biadjacency(self) -> Any:
        """The rows by columns of a two-mode network, as a SciPy CSR array."""
        if self.n_rows is None:
            raise InputError("this network has one mode; read it with two_mode=True")
        return self.to_scipy()[: self.n_rows, self.n_rows :]

    def __repr__(self) -> str:
        size, weighted = (
            size_text(self.n_nodes, self.n_rows),
            ", weighted" * (self.weights is not None),
        )
        return f"<Network: {size}, {self.n_links:,} links, {self.kind.name}{weighted}>"

    def _count(self, column: int) -> np.ndarray:
        return np.bincount(self.edges[:, column], minlength=self.n_nodes)


def size_text(nodes: int, n_rows: int | None) -> str:
    """Such as "34 nodes", or "18 rows, 14 columns"."""
    if n_rows is None:
        return counted(nodes, "node")
    return f"{counted(n_rows, 'row')}, {counted(nodes - n_rows, 'column')}"


def node_modes(network: Network) -> list[str]:
    """Whether each node of a two-mode network is a "row" or a "column"."""
    return ["row"] * (network.n_rows or 0) + ["column"] * (network.n_columns or 0)


def end_counts(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The sums of each node's row and of its column in the matrix of ordered pairs."""
    if network.two_mode:
        return network._count(0), network._count(1)
    return network.out_degrees, network.in_degrees


def end_nodes(network: Network) -> tuple[slice, slice]:
    """The nodes that can be a link's first end, and its second."""
    return slice(0, network.n_rows), slice(network.n_rows or 0, None)


def shape_of(about: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Network` that a record or a part holds beside the nodes and links."""
    n_rows = int(about["n_rows"]) if about.get("two_mode") else None
    return {"directed": bool(about["directed"]), "n_rows": n_rows}


def annotations_of(network: Network) -> Mapping[str, Any]:
    """Arrays that say what is asked of its nodes, by the option that gave them."""
    return network._annotations


def with_annotations(network: Network, more: Mapping[str, Any]) -> Network:
    """The same network, with these too."""
    other = copy.copy(network)
    other._annotations = {**network._annotations, **more}
    return other


def with_attributes(network: Network, more: Mapping[str, Any]) -> Network:
    """The same network, with these too."""
    other = copy.copy(network)
    other.attributes = {**network.attributes, **as_attributes(more, network.n_nodes)}
    return other


def subnetwork(network: Network, kept: np.ndarray) -> Network:
    """The marked nodes, and the links among them."""
    links, given = kept[network.edges].all(axis=1), network._labels.values
    other = Network(
        (np.cumsum(kept) - 1)[network.edges[links]],
        labels=given.filter(kept) if isinstance(given, pa.Array) else network.labels[kept],
        directed=network.directed,
        n_rows=network.n_rows and int(kept[: network.n_rows].sum()),
        weights=None if network.weights is None else network.weights[links],
        attributes={name: values[kept] for name, values in network.attributes.items()},
    )
    other.reading = network.reading
    return other


def text_labels(network: Network) -> pa.Array:
    """The labels as Arrow text."""
    return network._labels.text


def stored_labels(network: Network) -> pa.Array | None:
    """The labels as a store keeps them."""
    return network._labels.stored


def digest(network: Network) -> str:
    """A checksum of the nodes, their labels, the links and their weights."""
    state = hashlib.sha256(f"{network.n_nodes},{network.directed},".encode())
    state.update(f"{network.n_rows} rows,".encode() * network.two_mode)
    state.update(network.edges.astype("<i4", copy=False).data)
    state.update(b"" if network.weights is None else network.weights.astype("<f8").data)
    text = text_labels(network)
    if len(text):
        offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset :][: len(text) + 1]
        state.update(np.diff(offsets).astype("<i8").data)
        state.update(memoryview(text.buffers()[2] or b"")[offsets[0] : offsets[-1]])
    return state.hexdigest()


def with_edges(network: Network, edges: np.ndarray, weights: np.ndarray | None = None) -> Network:
    """A network with the same nodes and degrees, and these links."""
    other = copy.copy(network)
    other.edges = simplify(edges, network.kind)[0]
    other.weights = None if weights is None else summed_weights(edges, weights, network.kind)
    other.reading = Reading(source=f"a surrogate of {network.reading.source}")
    return other


def with_reading(network: Network, **changes: Any) -> Network:
    """The same network, with these fields of its `reading` changed."""
    other = copy.copy(network)
    other.reading = replace(network.reading, **changes)
    return other
