"""Each node's own triangles, and the mean degree of its neighbours."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.prediction import Estimate
from pfds_dist.network.graph import text_labels
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.clustering import node_triangles
from pfds_dist.statistics.ranking import draw_strongest, shortlist, strongest, tested_columns
from pfds_dist.statistics.statistic import Columns, Picture, Shortlist, Statistic, View

_NAMES, _TABLE = ("triangles", "knn"), "node-statistics"


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    degree, start = batch.ranked.degree, batch.workspace.bounds[0]
    around = np.add.reduceat(degree[batch.neighbours], start[:-1], axis=1)
    return {"nodes": np.hstack([batch.shared(node_triangles), around / degree])}


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    """Each statistic is adjusted on its own. A node without links has 0 triangles, and no knn."""
    network, frames = ranked.network, []
    for i, (name, lone) in enumerate(zip(_NAMES, (0.0, np.nan), strict=True)):
        found = np.full((4, network.n_nodes), [[lone], [lone], [lone], [np.nan]])
        for row, values in zip(found, (observed, model.mean, model.sd, model.p), strict=True):
            row[ranked.node_of_rank] = np.broadcast_to(values, observed.shape).reshape(2, -1)[i]
        found[3, network.degrees < 2 - i] = np.nan
        keys = {
            "node": text_labels(network).to_numpy(False),
            "degree": network.degrees,
            "statistic": np.full(network.n_nodes, name),
        }
        frames.append(keys | tested_columns(*found))
    return {n: np.concatenate([frame[n] for frame in frames]) for n in frames[0] if n != "ratio"}


def _shortlists(table_named: Callable[[str], Any]) -> Iterator[Shortlist]:
    if len(table := table_named(_TABLE)):
        yield shortlist("The nodes that differ most", strongest(table), ["node", "statistic"])


def _pictures(view: View) -> Iterator[Picture]:
    for name in _NAMES if view.seen else ():
        if len(rows := strongest(view.table[view.table["statistic"] == name])):
            caption = f"The nodes whose {name} differ most from chance, in standard deviations."
            yield Picture(
                f"nodes-{name}",
                caption,
                functools.partial(draw_strongest, rows, "node"),
                drawing.NAMED,
            )


NODES = Statistic(
    "nodes",
    _measure,
    table=_table,
    keys=3,
    stored_as=_TABLE,
    cost=120,
    memory=400,
    comparisons=lambda table: (table, "node value", "for {node}, {statistic} is"),
    shortlists=_shortlists,
    pictures=_pictures,
)
