"""The mean local clustering coefficient. A node of degree 0 or 1 counts as 0."""

import numpy as np

from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.counting import count_node_triangles
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.statistics.triangles import SUMS


def _neighbour_pairs(k: np.ndarray) -> np.ndarray:
    return np.maximum(k * (k - 1.0) / 2, 1)


def node_triangles(batch: Batch) -> np.ndarray:
    """By graph and rank."""
    at_node = np.zeros((len(batch), batch.ranked.n_nodes), np.int64)
    mark = np.zeros(batch.ranked.n_nodes, np.uint8)
    count_node_triangles(batch.edges, *batch.workspace.lists, mark, at_node)
    return at_node


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    degree, at_node = batch.ranked.degree, batch.shared(node_triangles)
    # Whole numbers are summed by class first, so that isomorphic graphs tie exactly.
    first = np.flatnonzero(np.diff(degree, prepend=-1))
    by_class = np.add.reduceat(at_node, first, axis=1) / _neighbour_pairs(degree[first])
    return {"clustering": by_class.cumsum(axis=1)[:, -1] / batch.classes.nodes}


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if (counts := model.subgraphs.get("triangles")) is None:
        return {}
    ((mean, sd),) = counts.combined(np.zeros(1), np.array([[0, 1 / model.classes.nodes]]))
    return {"clustering": Estimate(mean, sd)}


CLUSTERING = Statistic(
    "clustering",
    _measure,
    _predict,
    sums=SUMS,
    cost=50,
    meanings={
        "clustering": "How often two neighbours of a node are linked, averaged over the nodes."
    },
)
