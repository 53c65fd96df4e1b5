"""The rich-club coefficient: the density of links among the nodes of degree above k.

It changes only at degrees that occur, so the thresholds are 0 and those degrees, as long as two
nodes remain.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.ranking import tested_columns
from pfds_dist.statistics.statistic import Columns, Picture, Statistic, View


def _from_here_up(values: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.flip(np.cumsum(np.flip(values, axis), axis), axis)


def _clubs(classes: DegreeClasses) -> tuple[np.ndarray, np.ndarray]:
    """The lowest class of each club, and the club's pairs of nodes."""
    members = _from_here_up(classes.size).astype(float)
    lowest = np.flatnonzero((members >= 2) & (classes.degree > 0))
    return lowest, (members * (members - 1) / 2)[lowest]


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    each = np.arange(len(batch.classes))
    one = np.ones_like(each)
    links = _from_here_up(tally(batch.cells, (each, 0 * each), (one, one))[:, :, 0])
    lowest, pairs = _clubs(batch.classes)
    return {"rich-club": links[:, lowest] / pairs}


def _measure_weighted(batch: Batch) -> dict[str, np.ndarray]:
    """Opsahl's: the weight inside the club, over that of as many of the heaviest links."""
    size, lowest = len(batch.classes), _clubs(batch.classes)[0]
    heaviest = batch.ranked.derived(_heaviest)
    cell = (
        batch.ranked.class_of_rank[batch.edges.max(axis=2)] + size * np.arange(len(batch))[:, None]
    )
    links, weight = (
        _from_here_up(np.bincount(cell.ravel(), w, size * len(batch)).reshape(-1, size))[:, lowest]
        for w in (None, batch.weights.ravel())
    )
    return {"weighted-rich-club": weight / np.where(links > 0, heaviest[links - 1], 1)}


def _heaviest(ranked: RankedNetwork) -> np.ndarray:
    return np.cumsum(np.sort(np.asarray(ranked.network.weights))[::-1])


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    lowest, pairs = _clubs(model.classes)
    links = np.triu(_from_here_up(model.counts, axis=0)).sum(axis=1)[lowest] / 2
    variance = np.full(len(lowest), np.nan)
    if model.fluctuations:
        margins = np.triu(_from_here_up(model.fluctuations.weights, axis=0))[lowest]
        variance = model.fluctuations.variances(margins.sum(axis=1) / 2, margins)
    return {"rich-club": Estimate(links / pairs, np.sqrt(variance) / pairs)}


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    classes = ranked.classes
    lowest = _clubs(classes)[0]
    clubs = {
        "k": np.append(0, classes.degree)[lowest],
        "nodes": _from_here_up(classes.size)[lowest],
    }
    return clubs | tested_columns(observed, model.mean, model.sd, model.p)


def _comparisons(table: Any) -> tuple[Any, str, str]:
    return table, "rich club", "the link density among the nodes of degree above {k} is"


def draw(view: View, ax: Any, what: str = "links") -> Any:
    """The observed links over those expected, and a band around 1."""
    table, model = view.table, view.best
    rows = table[(table["model"] == model) & (table["k"] > 0)]
    ax = drawing.axes(ax, "nodes of degree above k", f"{what}: observed / expected", log="x")
    spread = 2 * rows["sd"] / rows["mean"].where(rows["mean"] > 0)
    ax.fill_between(
        rows["k"],
        np.maximum(1 - spread, 0),
        1 + spread,
        color=view.line(model)["color"],
        alpha=0.18,
        lw=0,
    )
    ax.axhline(1, **view.line(model))
    ax.plot(rows["k"], rows["ratio"], "o-", color=drawing.OBSERVED, ms=3, lw=1, label="observed")
    drawing.log_ticks(ax)
    ax.legend(loc="upper left", **drawing.LEGEND)
    return ax


def _pictures(view: View) -> Iterator[Picture]:
    if view.seen and (view.table["k"] > 0).any():
        caption = (
            "Above the band, the best-connected nodes link to each other more than their "
            "degrees explain."
        )
        yield Picture("rich-club", caption, functools.partial(draw, view))


def _weighted_pictures(view: View) -> Iterator[Picture]:
    if (view.table["k"] > 0).any():
        caption = "Above the band, the heaviest links lie among the best-connected nodes."
        yield Picture("weighted-rich-club", caption, functools.partial(draw, view, what="weight"))


WEIGHTED_RICH_CLUB = Statistic(
    "weighted-rich-club",
    _measure_weighted,
    table=_table,
    needs="weighted",
    cost=40,
    memory=32,
    comparisons=lambda table: (
        table,
        "weighted rich club",
        "the share of weight among the nodes of degree above {k} is",
    ),
    pictures=_weighted_pictures,
)
RICH_CLUB = Statistic(
    "rich-club", _measure, _predict, table=_table, comparisons=_comparisons, pictures=_pictures
)
