"""A network with its nodes renumbered by falling degree, as the kernels want it."""

from functools import cached_property

import numpy as np

from pfds_dist.network.classes import DegreeClasses, forced_pairs
from pfds_dist.network.graph import Network, with_edges


class RankedNetwork:
    """Node 0 is the largest hub, and isolated nodes are left out. Rewiring keeps the ranks."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.classes, class_of_node = DegreeClasses.of(network)
        # Kernels look classes up at random, so the smaller the array the faster.
        self.class_of_node = class_of_node.astype(np.uint16 if len(self.classes) <= 2**16 else int)
        order = np.argsort(-network.degrees, kind="stable")
        self.node_of_rank = order[: np.count_nonzero(network.degrees)].astype(np.int32)
        self.class_of_rank = self.class_of_node[self.node_of_rank]
        self.degree = network.degrees[self.node_of_rank]
        self.n_nodes = len(self.node_of_rank)
        self.kind = network.kind

    def edges(self) -> np.ndarray:
        """The network's links in ranks. Links with the same first end stand together."""
        rank = np.zeros(self.network.n_nodes, np.uint32)
        rank[self.node_of_rank] = np.arange(self.n_nodes)
        return rank[self.network.edges]

    def restore(self, edges: np.ndarray) -> Network:
        """The `Network` with these links, given in ranks."""
        return with_edges(self.network, self.node_of_rank[edges])

    def class_counts(self) -> np.ndarray:
        """The observed N(k,k'): links by ordered pair of classes."""
        size = len(self.classes)
        counts = np.zeros(size * size, np.int64)
        for start in range(0, self.network.n_links, 1 << 22):
            row, column = self.class_of_node[self.network.edges[start : start + (1 << 22)]].T
            np.add.at(counts, row.astype(np.int64) * size + column, 1)
        return self.kind.both_ways(counts.reshape(size, size))

    def forced(self) -> np.ndarray:
        """By pair of classes: 1 always linked, 0 never linked, NaN free."""
        return self._forced

    @cached_property
    def _forced(self) -> np.ndarray:
        return forced_pairs(self.classes, self.class_counts())
