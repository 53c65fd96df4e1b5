"""Distances where a link of weight w has the length 1 / w."""

import numpy as np

from pfds_dist.compiled.instructions import at, lower_by
from pfds_dist.compiled.jit import kernel
from pfds_dist.estimates.correlations import ratio
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.paths import per_pair, source_notes, sources
from pfds_dist.statistics.statistic import Statistic

_TOGETHER = 16
_SLICE = 1 << 22


@kernel
def _relax(
    lists: np.ndarray,
    lengths: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    origins: np.ndarray,
    distance: np.ndarray,
    waiting: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Bellman and Ford's method, from 16 origins at once, which makes it vector arithmetic.

    By origin, `sums` gains the nodes reached, their distances, and the inverses of those. An origin
    then loses the links that are longer than a way round.
    """
    nodes = len(waiting)
    for first in range(0, len(origins), _TOGETHER):
        for i in range(nodes * _TOGETHER):
            distance[i] = np.inf
        pending = min(_TOGETHER, len(origins) - first)
        for i in range(pending):
            distance[origins[first + i] * _TOGETHER + i], waiting[origins[first + i]] = 0.0, True
        while pending:
            for u in range(nodes):
                if not waiting[u]:
                    continue
                waiting[u], pending = False, pending - 1
                for j in range(np.int64(start[u]), np.int64(stop[u])):
                    v = at(lists, j)
                    nearer = lower_by(distance, v * _TOGETHER, u * _TOGETHER, at(lengths, j))
                    pending += nearer & ~waiting[v]
                    waiting[v] |= nearer
        for i in range(min(_TOGETHER, len(origins) - first)):
            u = origins[first + i]
            last, stop[u] = stop[u], start[u]
            for j in range(start[u], last):
                lists[stop[u]], lengths[stop[u]] = lists[j], lengths[j]
                stop[u] += lengths[j] <= distance[lists[j] * _TOGETHER + i]
        for u in range(nodes):
            for i in range(_TOGETHER):
                d = at(distance, u * _TOGETHER + i)
                reached = 0 < d < np.inf
                sums[0, i] += reached
                sums[1, i] += d if reached else 0.0
                sums[2, i] += 1 / d if reached else 0.0


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    ranked, (lists, start) = batch.ranked, batch.successors
    origins, sums = ranked.derived(sources), np.zeros((len(batch), 3, _TOGETHER))
    distance, waiting = np.empty(ranked.n_nodes * _TOGETHER), np.zeros(ranked.n_nodes, bool)
    step = _TOGETHER * max(1, _SLICE // lists.shape[1])
    for s, lengths in enumerate(1 / batch.successor_weights):
        own, stop = lists[s].copy(), start[1:].copy()
        for first in range(0, len(origins), step):
            batch.workspace.heed()
            some = origins[first : first + step]
            _relax(own, lengths, start, stop, some, distance, waiting, sums[s])
    reached, total, inverse = sums.cumsum(axis=2)[:, :, -1].T
    return {
        "weighted-path-length": ratio(total, reached),
        "weighted-efficiency": per_pair(inverse, ranked),
    }


WEIGHTED_PATHS = Statistic(
    "weighted-paths",
    _measure,
    kinds=("undirected", "directed"),
    needs="weighted",
    cost=5000,
    memory=120,
    titles={
        "weighted-path-length": "The weighted path length",
        "weighted-efficiency": "Weighted efficiency",
    },
    meanings={"weighted-path-length": "The mean distance, if a link of weight w is 1 / w long."},
    notes=source_notes,
)
