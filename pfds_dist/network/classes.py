"""Degree classes: nodes of equal degree are interchangeable in every model here."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfds_dist.network.graph import Network, end_counts
from pfds_dist.network.kinds.kind import Kind


@dataclass(frozen=True, eq=False)
class DegreeClasses:
    """The distinct degrees, ascending, with their numbers of nodes.

    Where pairs have no order, the in- and the out-degree are both the degree.
    """

    out_degree: np.ndarray
    in_degree: np.ndarray
    size: np.ndarray
    kind: Kind
    n_rows: int = 0
    """Of a two-mode network. Its empty rows and empty columns share the first class."""

    @classmethod
    def of(cls, network: Network) -> tuple[DegreeClasses, np.ndarray]:
        """The classes of a network, and the class of each node."""
        out_degree, in_degree, size, of_node = network.kind.classify(*end_counts(network))
        return cls(out_degree, in_degree, size, network.kind, network.n_rows or 0), of_node

    def __len__(self) -> int:
        return len(self.size)

    @cached_property
    def degree(self) -> np.ndarray:
        """The number of links at a node of each class."""
        return (self.out_degree + self.in_degree) // self.kind.entries

    @cached_property
    def nodes(self) -> int:
        """N."""
        return int(self.size.sum())

    @property
    def n_columns(self) -> int:
        """Of a two-mode network."""
        return self.nodes - self.n_rows

    @cached_property
    def arcs(self) -> int:
        """The number of ones in the adjacency matrix."""
        return int(self.size @ self.out_degree)

    @property
    def links(self) -> int:
        """L."""
        return self.arcs // self.kind.entries

    @property
    def wedges(self) -> float:
        """The number of paths of two links."""
        return float(self.size @ (self.degree * (self.degree - 1.0))) / 2

    @property
    def pairs(self) -> np.ndarray:
        """Ordered pairs of distinct nodes, by pair of classes."""
        size = self.size.astype(float)
        pairs = np.outer(size, size)
        np.fill_diagonal(pairs, size * (size - 1))
        return pairs


def forced_pairs(classes: DegreeClasses, counts: np.ndarray) -> np.ndarray:
    """Where the degrees leave no choice: 1 always linked, 0 never linked, NaN free.

    `counts` is N(k,k') of any one graph with these degrees. It is a flow from row classes to
    column classes, and can change on a pair only along a cycle of its residual graph.
    """
    from scipy.sparse import block_array, csr_array
    from scipy.sparse.csgraph import connected_components

    residual = block_array(
        [[None, csr_array(counts < classes.pairs)], [csr_array(counts.T > 0), None]]
    )
    component = connected_components(residual, connection="strong")[1]
    free = component[: len(classes), None] == component[None, len(classes) :]
    return np.where(free & (classes.pairs > 0), np.nan, counts > 0)
