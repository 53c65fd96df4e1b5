"""Two weighted clustering coefficients, as means over all nodes, with 0 below degree 2."""

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import kernel
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.statistic import Statistic


@kernel
def _sum_triangles(
    edges: np.ndarray,
    weights: np.ndarray,
    largest: float,
    lists: tuple[np.ndarray, np.ndarray, np.ndarray],
    filed: np.ndarray,
    mark: np.ndarray,
    out: np.ndarray,
) -> None:
    """By node: its triangles' geometric mean weights, their two weights at it, and its strength."""
    start, stop, up = lists
    for u in range(len(stop)):
        stop[u] = start[u]
    for i in range(len(edges)):
        u, v, weight = (
            max(edges[i, 0], edges[i, 1]),
            min(edges[i, 0], edges[i, 1]),
            weights[i] / largest,
        )
        up[stop[u]], filed[stop[u]] = v, weight
        stop[u] += 1
        out[u, 2] += weight
        out[v, 2] += weight
    for u in range(len(stop)):
        if stop[u] - start[u] < 2:
            continue
        for i in range(start[u], stop[u]):
            mark[up[i]] = filed[i]
        for i in range(start[u], stop[u]):
            v, uv = up[i], filed[i]
            for j in range(np.int64(start[v]), np.int64(stop[v])):
                w = at(up, j)
                if mark[w]:
                    uw, vw = mark[w], filed[j]
                    mean = np.cbrt(uv * uw * vw)
                    for node, own in ((u, uv + uw), (np.int64(v), uv + vw), (np.int64(w), uw + vw)):
                        out[node, 0] += mean
                        out[node, 1] += own
        for i in range(start[u], stop[u]):
            mark[up[i]] = 0.0


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    lists, k = batch.workspace.lists, batch.ranked.degree
    sums, filed, mark = np.zeros((len(batch), len(k), 3)), np.empty(len(lists[2])), np.zeros(len(k))
    for edges, weights, out in zip(batch.edges, batch.weights, sums, strict=True):
        _sum_triangles(edges, weights, weights.max(), lists, filed, mark, out)
    others = np.maximum(k - 1.0, 1)
    local = {
        "onnela": 2 * sums[:, :, 0] / (k * others),
        "barrat": sums[:, :, 1] / np.maximum(sums[:, :, 2] * others, 1e-300),
    }
    return {name: c.cumsum(axis=1)[:, -1] / batch.classes.nodes for name, c in local.items()}


WEIGHTED_CLUSTERING = Statistic(
    "weighted-clustering",
    _measure,
    needs="weighted",
    cost=120,
    memory=40,
    titles={"onnela": "Onnela's clustering", "barrat": "Barrat's clustering"},
    meanings={
        "onnela": "Each triangle counts with the geometric mean of its weights, over the largest.",
        "barrat": "Each triangle at a node counts with the weights of that node's two links.",
    },
)
