"""Graphs with the same degrees, measured together."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from pfds_dist.compiled.instructions import aligned_empty
from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import Cells, collect_cells
from pfds_dist.statistics.counting import SLACK, Lists
from pfds_dist.statistics.neighbours import fill_lists, fill_values
from pfds_dist.statistics.two_mode_counts import count_butterflies
from pfds_dist.statistics.wedges import TriangleCounter

T = TypeVar("T")


class _once(Generic[T]):
    """`cached_property` without Python 3.11's lock, under which threads would count in turn."""

    def __init__(self, make: Callable[[Any], T]) -> None:
        self._make, self.__doc__ = make, make.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> T:
        value = vars(instance)[self._make.__name__] = self._make(instance)
        return value


class Workspace:
    """What the batches of one chain share. It belongs to one thread."""

    def __init__(
        self, ranked: RankedNetwork, bins: Bins, heed: Callable[[], None] = lambda: None
    ) -> None:
        self.ranked, self.bins, self.heed = ranked, bins, heed

    @_once
    def lists(self) -> Lists:
        """Room for `counting.file_links`."""
        ranked = self.ranked
        # A node is outranked by at most as many neighbours as its rank; twice that for arcs.
        room = np.minimum(ranked.degree, np.arange(ranked.n_nodes) * 2 // ranked.kind.entries)
        start = np.concatenate([[0], np.cumsum(room)]).astype(np.uint32)
        stop = aligned_empty(ranked.n_nodes, np.uint32)
        up = aligned_empty(int(start[-1]) + SLACK, np.uint32)
        up[:] = 0
        return start, stop, up

    @_once
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each node's list of all its neighbours starts; and room for where it stops."""
        start = np.concatenate([[0], np.cumsum(self.ranked.degree)]).astype(np.uint32)
        return start, np.empty(self.ranked.n_nodes, np.uint32)

    @_once
    def butterfly_memory(self) -> tuple[np.ndarray, ...]:
        """For `count_butterflies`."""
        order = np.argsort(self.ranked.degree, kind="stable")
        start = np.concatenate([[0], np.cumsum(self.ranked.degree[order])]).astype(np.uint32)
        lists, seen = np.empty(start[-1], np.uint32), np.empty(len(order), np.int64)
        return np.argsort(order).astype(np.uint32), start, self.bounds[1], lists, seen

    @_once
    def triangle_counter(self) -> TriangleCounter:
        """It uses `lists`."""
        return TriangleCounter(self.lists, self.ranked.network.n_links)


class Batch:
    """`edges[s]` holds the links of graph s, in ranks. What statistics share is computed once.

    Small graphs come many at a time, so that the time goes to compiled code and not to Python.
    """

    def __init__(
        self, workspace: Workspace, edges: np.ndarray, deal: Callable[[], np.ndarray] | None = None
    ) -> None:
        """`deal` makes the surrogates' weights. Without it, the links are the network's own."""
        self.workspace, self.edges, self._deal = workspace, edges, deal
        self._shared: dict[Callable[..., Any], Any] = {}
        self.ranked, self.bins = workspace.ranked, workspace.bins
        self.classes = self.ranked.classes

    def __len__(self) -> int:
        return len(self.edges)

    def shared(self, make: Callable[["Batch"], T]) -> T:
        """`make(self)`, made once."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return self._shared[make]

    @_once
    def weights(self) -> np.ndarray:
        """By graph and link, if the network has any."""
        own: Any = self.ranked.network.weights
        return self._deal() if self._deal else np.tile(own, (len(self), 1))

    def network(self, s: int) -> Network:
        """Graph s, with its labels and any weights."""
        weighted = self.ranked.network.weights is not None
        return self.ranked.restore(self.edges[s], self.weights[s] if weighted else None)

    @_once
    def cells(self) -> Cells:
        """N(k,k') of each graph."""
        ranked = self.ranked
        return collect_cells(
            self.edges, ranked.class_of_rank, len(self.classes), ranked.kind.ordered
        )

    @_once
    def triangles(self) -> np.ndarray:
        """The triangle count of each graph."""
        return self.workspace.triangle_counter.count(self.edges)

    @_once
    def neighbours(self) -> np.ndarray:
        """For each graph, the lists that `Workspace.bounds` delimits."""
        lists = np.empty((len(self), 2 * self.edges.shape[1]), np.uint32)
        fill_lists(self.edges, *self.workspace.bounds, True, lists)
        return lists

    @_once
    def successors(self) -> tuple[np.ndarray, np.ndarray]:
        """Like lists of where a path can go next, and where each starts."""
        if not self.ranked.network.directed:
            return self.neighbours, self.workspace.bounds[0]
        leaving = self.classes.out_degree[self.ranked.class_of_rank]
        start, lists = (
            np.append(0, np.cumsum(leaving)).astype(np.uint32),
            np.empty(self.edges.shape[:2], np.uint32),
        )
        fill_lists(self.edges, start, self.workspace.bounds[1], False, lists)
        return lists, start

    @_once
    def successor_weights(self) -> np.ndarray:
        """In the order of those lists."""
        (lists, start), both = self.successors, not self.ranked.network.directed
        out = np.empty(lists.shape)
        fill_values(self.edges, self.weights, start, self.workspace.bounds[1], both, out)
        return out

    @_once
    def butterflies(self) -> np.ndarray:
        """The cycles of four links in each graph."""
        out = np.empty(len(self), np.int64)
        count_butterflies(self.edges, *self.workspace.butterfly_memory, out)
        return out
