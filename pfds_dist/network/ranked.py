"""A network with its nodes renumbered by falling degree, as the kernels want it."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pfds_dist.network.classes import DegreeClasses, forced_pairs
from pfds_dist.network.graph import Network, with_edges

T = TypeVar("T")


class RankedNetwork:
    """Node 0 is the largest hub, and isolated nodes are left out. Rewiring keeps the ranks.

    In a two-mode network all `n_rows` rows come before the columns.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.classes, class_of_node = DegreeClasses.of(network)
        # Kernels look classes up at random, so the smaller the array the faster.
        self.class_of_node = class_of_node.astype(np.uint16 if len(self.classes) <= 2**16 else int)
        order = np.argsort(-network.degrees, kind="stable")
        order = order[: np.count_nonzero(network.degrees)].astype(np.int32)
        is_row = order < (network.n_rows or 0)
        self.node_of_rank = np.concatenate([order[is_row], order[~is_row]])
        self.n_rows = int(np.count_nonzero(is_row))
        self.class_of_rank = self.class_of_node[self.node_of_rank]
        self.degree = network.degrees[self.node_of_rank]
        self.n_nodes = len(self.node_of_rank)
        self.kind = network.kind
        self._derived: dict[Callable[..., Any], Any] = {}
        self._lock = threading.RLock()

    @property
    def targets(self) -> range:
        """The ranks at which a link can end. It starts at a row, if there are any."""
        return range(self.n_rows, self.n_nodes)

    @property
    def pairs(self) -> int:
        """How many links there could be between the ranks."""
        if self.kind.sided:
            return self.n_rows * len(self.targets)
        return self.n_nodes * (self.n_nodes - 1) // self.kind.entries

    def derived(self, make: Callable[["RankedNetwork"], T]) -> T:
        """`make(self)`, made once for all threads."""
        with self._lock:
            if make not in self._derived:
                self._derived[make] = make(self)
            return self._derived[make]

    def rank_of_node(self) -> np.ndarray:
        """0 for an isolated one."""
        rank = np.zeros(self.network.n_nodes, np.uint32)
        rank[self.node_of_rank] = np.arange(self.n_nodes)
        return rank

    def edges(self) -> np.ndarray:
        """The network's links in ranks. Links with the same first end stand together."""
        return self.rank_of_node()[self.network.edges]

    def restore(self, edges: np.ndarray, weights: np.ndarray | None = None) -> Network:
        """The `Network` with these links, given in ranks."""
        return with_edges(self.network, self.node_of_rank[edges], weights)

    def strength_places(self, edges: np.ndarray) -> np.ndarray:
        """Where each end's strength is: at its rank, or for an arc's target after all ranks."""
        return edges + np.array([0, self.n_nodes * self.kind.ordered])

    def strengths(self, edges: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The sums of the weights, by `strength_places`."""
        places = self.strength_places(edges).ravel()
        return np.bincount(places, weights.repeat(2), self.n_nodes * (1 + self.kind.ordered))

    def own_strengths(self) -> np.ndarray:
        """The network's."""
        assert self.network.weights is not None
        return self.strengths(self.edges(), self.network.weights)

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
