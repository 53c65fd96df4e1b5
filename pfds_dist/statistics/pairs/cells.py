"""Pairs of rows with the same two degrees have one law, so those of one overlap share a verdict.

Each pair of classes has a slot for every overlap from the least observed to the largest, one for
all below, and one for all above. A cell is a slot that holds observed pairs.
"""

import numpy as np

from pfds_dist.estimates.correlations import ratio
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.pairs.overlaps import Walk, tally_overlaps
from pfds_dist.statistics.pairs.tested import Chunk, Tested, class_pair

_COUNTS, _POWERS = "overlap counts", "overlap powers"


class Cells:
    """They are in the order of their fuller class, their other class, and their overlap."""

    def __init__(self, ranked: RankedNetwork) -> None:
        self._class_of, self.tested = ranked.class_of_node, ranked.derived(Tested)
        pooled = self.tested.pooled
        self._low, high = np.full(len(pooled), 2**31), np.zeros(len(pooled), np.int64)
        visited = np.zeros(len(pooled), np.int64)
        for u, w, overlap in self.tested.chunks():
            pair = class_pair(self._class_of[u], self._class_of[w])
            np.minimum.at(self._low, pair, overlap)
            np.maximum.at(high, pair, overlap)
            np.add.at(visited, pair, 1)
        zeros = (pooled - visited) * (self.tested.listed is None)
        self._low[zeros > 0] = 0
        self._first = np.append(0, np.cumsum(np.maximum(high - self._low + 1, 0) + 2))
        seen = np.zeros(self._first[-1], np.int64)
        seen[self._first[:-1] + 1] = zeros
        for chunk in self.tested.chunks():
            np.add.at(seen, self._slot(chunk), 1)
        self._slots = np.flatnonzero(seen)
        self._cell_of_slot = np.cumsum(seen > 0) - 1
        self.pairs = seen[self._slots]
        """The tested pairs in each cell."""
        self._pair = np.searchsorted(self._first, self._slots, "right") - 1
        self.overlap = self._slots - self._first[self._pair] - 1 + self._low[self._pair]
        self.fuller, self.other = (c[self._pair] for c in np.tril_indices(len(self.tested.size)))
        self.pooled = pooled[self._pair]
        """The pairs of its two degrees that each surrogate has."""

    def _slot(self, chunk: Chunk) -> np.ndarray:
        pair = class_pair(self._class_of[chunk[0]], self._class_of[chunk[1]])
        return self._first[pair] + 1 + chunk[2] - self._low[pair]

    def of(self, chunk: Chunk) -> np.ndarray:
        """The cell of each observed pair."""
        return self._cell_of_slot[self._slot(chunk)]

    def tally(self, batch: Batch, totals: dict[str, np.ndarray]) -> None:
        """Add the overlaps in these surrogates."""
        if _COUNTS not in totals:
            totals[_COUNTS] = np.zeros(self._first[-1], np.int64)
            totals[_POWERS] = np.zeros((len(self._low), 2), np.int64)
        walk = Walk.of(self.tested.ranks, batch.workspace.bounds[0])
        layout = self.tested.class_of, self._low, self._first
        tally_overlaps(walk, batch.neighbours, *layout, totals[_COUNTS], totals[_POWERS])

    def sampled(self, totals: dict[str, np.ndarray], samples: int) -> np.ndarray:
        """By cell: the mean, the spread and the two tails, each (r + 1) / (n + 1)."""
        n, below = samples * self.pooled, np.append(0, np.cumsum(totals[_COUNTS]))
        end = below[self._first[self._pair + 1]]
        at_least = np.where(self.overlap > 0, end - below[self._slots], n)
        at_most = n - (end - below[self._slots + 1])
        total, squares = totals[_POWERS][self._pair].T
        # About the nearest whole number the squares are exact, so a fixed overlap has no spread.
        near = np.rint(total / n).astype(np.int64)
        left = (squares - near * (2 * total - near * n)) - (total - near * n) ** 2.0 / n
        sd = np.sqrt(ratio(np.maximum(left, 0), n - 1))
        return np.column_stack([total / n, sd, (at_least + 1) / (n + 1), (at_most + 1) / (n + 1)])
