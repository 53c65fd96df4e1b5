"""The links inside each of some named sets of nodes."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import kernel
from pfds_dist.estimates.between_sets import count_tails, links_between
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.graph import annotations_of
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.counting import Lists, file_links
from pfds_dist.statistics.ranking import (
    draw_strongest,
    sharpest,
    shortlist,
    strongest,
    tested_columns,
)
from pfds_dist.statistics.statistic import Columns, Picture, Shortlist, Statistic, View


def _linked_members(ranked: RankedNetwork) -> tuple[np.ndarray, np.ndarray]:
    """Their ranks, and where each set's start."""
    found = annotations_of(ranked.network)
    linked = ranked.network.degrees[found["sets"]] > 0
    starts = np.append(0, np.cumsum(linked))[found["sets/starts"]]
    return ranked.rank_of_node()[found["sets"][linked]], starts


@kernel
def _count(
    batch: np.ndarray,
    lists: Lists,
    members: np.ndarray,
    starts: np.ndarray,
    mark: np.ndarray,
    out: np.ndarray,
) -> None:
    start, stop, up = lists
    for s in range(len(batch)):
        file_links(batch[s], start, stop, up)
        for own in range(len(starts) - 1):
            for i in range(starts[own], starts[own + 1]):
                mark[at(members, i)] = own
            total = 0
            for i in range(starts[own], starts[own + 1]):
                u = at(members, i)
                for j in range(np.int64(start[u]), np.int64(stop[u])):
                    total += mark[at(up, j)] == own
            out[s, own] = total


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    members, starts = batch.ranked.derived(_linked_members)
    out, mark = (
        np.empty((len(batch), len(starts) - 1), np.int64),
        np.full(batch.ranked.n_nodes, -1, np.int32),
    )
    _count(batch.edges, batch.workspace.lists, members, starts, mark, out)
    return {"sets": out}


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    found, classes = annotations_of(model.ranked.network), len(model.classes)
    each = np.arange(len(found["sets/names"]))
    cells = (
        np.repeat(each * classes, np.diff(found["sets/starts"]))
        + model.ranked.class_of_node[found["sets"]]
    )
    members = np.bincount(cells, minlength=len(each) * classes).reshape(len(each), -1)
    return {"sets": links_between(model, members.astype(float), each, each)[0]}


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    found, p = annotations_of(ranked.network), model.p
    size = np.diff(found["sets/starts"])
    if model.lean is not None:
        tails = np.clip(2 * np.minimum(*count_tails(observed, model)), np.finfo(float).tiny, 1)
        p = np.where(np.isnan(observed + model.sd), np.nan, np.where(model.sd > 0, tails, 1))
    names = {"set": found["sets/names"].to_numpy(False), "size": size}
    return names | tested_columns(observed, model.mean, model.sd, np.where(size < 2, np.nan, p))


def _shortlists(table_named: Callable[[str], Any]) -> Iterator[Shortlist]:
    yield shortlist("The sets that differ most", strongest(table_named("sets")), ["set"])


def _pictures(view: View) -> Iterator[Picture]:
    if len(rows := strongest(view.table)):
        caption = "The sets whose inner links differ most from chance, in standard deviations."
        yield Picture(
            "sets", caption, functools.partial(draw_strongest, rows, "set"), drawing.NAMED
        )


SETS = Statistic(
    "sets",
    _measure,
    _predict,
    table=_table,
    keys=2,
    kinds=("undirected", "directed"),
    needs="sets",
    cost=100,
    width=lambda ranked: len(annotations_of(ranked.network)["sets/names"]),
    comparisons=lambda table: (sharpest(table), "set", "the count of links inside {set} is"),
    shortlists=_shortlists,
    pictures=_pictures,
)
