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
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.registry import kind_of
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


def losses(reading: Mapping[str, Any]) -> str:
    """The sentence about a reading's dropped loops and repeats, if it has any."""
    kinds = (("self_loops_dropped", "loop"), ("duplicates_dropped", "repeated link"))
    lost = " and ".join(counted(reading[key], noun) for key, noun in kinds if reading[key])
    return f"Dropped {lost}." * bool(lost)


class Network:
    """A graph without loops or repeated links. It cannot be changed.

    `edges` holds pairs of node numbers from 0. Loops and repeats among them are dropped, and
    counted in `reading`. `labels` or `nodes` gives the number of nodes, isolated ones included.

    >>> network = Network([(0, 1), (1, 0), (2, 1)], labels=["a", "b", "c", "d"])
    >>> network.edges.tolist(), network.degrees.tolist()
    ([[0, 1], [1, 2]], [1, 2, 1, 0])
    """

    edges: np.ndarray
    """One sorted row of two node numbers per link; the smaller first, unless directed."""
    n_nodes: int
    directed: bool
    reading: Reading

    def __init__(
        self, edges: Any, *, labels: Any = None, nodes: int | None = None, directed: bool = False
    ) -> None:
        pairs = _as_pairs(edges)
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
        self.directed = bool(directed)
        self.edges, loops, repeats = _simplify(pairs, self.kind)
        self.reading = Reading(self_loops_dropped=loops, duplicates_dropped=repeats)
        self._labels = _Labels(labels, self.n_nodes)

    @property
    def kind(self) -> Kind:
        """For internal use."""
        return kind_of(vars(self))

    @property
    def n_links(self) -> int:
        """The number of links, L."""
        return len(self.edges)

    @property
    def labels(self) -> np.ndarray:
        """Each node's name: text from a file, the node itself from a graph object."""
        return self._labels.objects

    @cached_property
    def degrees(self) -> np.ndarray:
        """The number of links at each node; in and out together if directed."""
        return _frozen(self._count(0) + self._count(1))

    @cached_property
    def out_degrees(self) -> np.ndarray:
        """The number of arcs that leave each node; the degree if undirected."""
        return _frozen(self._count(0)) if self.directed else self.degrees

    @cached_property
    def in_degrees(self) -> np.ndarray:
        """The number of arcs that enter each node; the degree if undirected."""
        return _frozen(self._count(1)) if self.directed else self.degrees

    def to_networkx(self) -> Any:
        """A NetworkX `Graph` or `DiGraph` whose nodes are the labels."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self.labels)
        graph.add_edges_from(self.labels[self.edges].tolist())
        return graph

    def to_igraph(self) -> Any:
        """An igraph `Graph`, with the labels as text in the attribute `name`."""
        import igraph

        graph = igraph.Graph(n=self.n_nodes, edges=self.edges.tolist(), directed=self.directed)
        graph.vs["name"] = self._labels.text.to_pylist()
        return graph

    def to_scipy(self) -> Any:
        """The adjacency matrix as a SciPy CSR array, in the order of `labels`."""
        from scipy.sparse import csr_array

        arcs = self.edges if self.directed else np.concatenate([self.edges, self.edges[:, ::-1]])
        ones = np.ones(len(arcs), np.int64)
        return csr_array((ones, (arcs[:, 0], arcs[:, 1])), shape=(self.n_nodes, self.n_nodes))

    def __repr__(self) -> str:
        return f"<Network: {self.n_nodes:,} nodes, {self.n_links:,} links, {self.kind.name}>"

    def _count(self, column: int) -> np.ndarray:
        return np.bincount(self.edges[:, column], minlength=self.n_nodes)


class _Labels:
    """Node names, shared by a network and its surrogates, and converted only when asked for."""

    def __init__(self, values: Any, count: int) -> None:
        self.count = count
        if values is not None and not isinstance(values, pa.Array):
            listed = values.tolist() if isinstance(values, np.ndarray) else values
            values = np.fromiter(listed, object, count)
            if len(set(values)) != count:
                raise InputError("two nodes have the same label")
        self.values = values

    @cached_property
    def objects(self) -> np.ndarray:
        if self.values is None:
            return _frozen(np.arange(self.count).astype(object))
        if isinstance(self.values, pa.Array):
            return _frozen(self.values.to_numpy(zero_copy_only=False).astype(object))
        return _frozen(self.values)

    @cached_property
    def stored(self) -> pa.Array | None:
        """Integers if all labels are, otherwise text; None where they are the node numbers."""
        if self.values is None or isinstance(self.values, pa.Array):
            return self.values
        if all(isinstance(v, int | np.integer) and abs(int(v)) < 2**63 for v in self.values):
            return pa.array([int(v) for v in self.values], pa.int64())
        names = [str(v) for v in self.values]
        if len(set(names)) < self.count:  # such as 1 and "1"
            names = [repr(v) for v in self.values]
        return pa.array(names, pa.large_string())

    @cached_property
    def text(self) -> pa.Array:
        stored = pa.array(np.arange(self.count)) if self.stored is None else self.stored
        return stored.cast(pa.large_string())


def text_labels(network: Network) -> pa.Array:
    """The labels as Arrow text."""
    return network._labels.text


def stored_labels(network: Network) -> pa.Array | None:
    """The labels as a store keeps them."""
    return network._labels.stored


def digest(network: Network) -> str:
    """A checksum of the nodes, their labels and the links."""
    state = hashlib.sha256(f"{network.n_nodes},{network.directed},".encode())
    state.update(network.edges.astype("<i4", copy=False).data)
    text = text_labels(network)
    if len(text):
        offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset :][: len(text) + 1]
        state.update(np.diff(offsets).astype("<i8").data)
        state.update(memoryview(text.buffers()[2] or b"")[offsets[0] : offsets[-1]])
    return state.hexdigest()


def with_edges(network: Network, edges: np.ndarray) -> Network:
    """A network with the same nodes and degrees, and these links."""
    other = copy.copy(network)
    other.edges = _simplify(edges, network.kind)[0]
    other.reading = Reading(source=f"a surrogate of {network.reading.source}")
    return other


def with_reading(network: Network, **changes: Any) -> Network:
    """The same network, with these fields of its `reading` changed."""
    other = copy.copy(network)
    other.reading = replace(network.reading, **changes)
    return other


def _frozen(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _as_pairs(edges: Any) -> np.ndarray:
    try:
        pairs = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError):
        raise InputError("edges must be pairs of node numbers") from None
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu" or pairs.min() < 0:
        raise InputError("edges must be pairs of node numbers, counted from 0")
    return pairs


def _simplify(pairs: np.ndarray, kind: Kind) -> tuple[np.ndarray, int, int]:
    """Sorted distinct links, and the numbers of loops and of repeats dropped."""
    words = np.empty(len(pairs), "<i8")
    halves = words.view("<i4").reshape(-1, 2)
    for start in range(0, len(pairs), 1 << 20):
        some = slice(start, start + (1 << 20))
        halves[some, 1], halves[some, 0] = kind.canonical(*pairs[some].T)
    words.sort()
    keep = halves[:, 0] != halves[:, 1]
    loops = len(words) - int(np.count_nonzero(keep))
    keep[1:] &= words[1:] != words[:-1]
    if not keep.all():
        halves = words[keep].view("<i4").reshape(-1, 2)
    edges = np.empty(halves.shape, np.int32)
    edges[:, 0], edges[:, 1] = halves[:, 1], halves[:, 0]
    return _frozen(edges), loops, len(pairs) - loops - len(edges)
