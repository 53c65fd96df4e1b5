"""The number of components, and the nodes of the largest. Arcs count in either direction."""

import numpy as np

from pfds_dist.compiled.jit import kernel
from pfds_dist.compiled.union import join_all, root
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.statistic import Statistic


@kernel
def _count(batch: np.ndarray, parent: np.ndarray, size: np.ndarray, out: np.ndarray) -> None:
    for s in range(len(batch)):
        out[0, s] = join_all(batch[s], parent)
        for u in range(len(parent)):
            size[u] = 0
            top = root(parent, np.uint32(u))  # it is the least of its component
            size[top] += 1
            out[1, s] = max(out[1, s], size[top])


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    nodes, out = batch.ranked.n_nodes, np.zeros((2, len(batch)), np.int64)
    _count(batch.edges.reshape(len(batch), -1), *np.empty((2, nodes), np.uint32), out)
    return {"components": out[0] + batch.classes.nodes - nodes, "largest-component": out[1]}


COMPONENTS = Statistic(
    "components",
    _measure,
    kinds=("undirected", "directed", "two-mode"),
    cost=15,
    nouns={"components": "components", "largest-component": "nodes in the largest component"},
)
