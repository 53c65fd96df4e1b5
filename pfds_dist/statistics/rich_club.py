"""The rich-club coefficient: the density of links among the nodes of degree above k.

It changes only at degrees that occur, so the thresholds are 0 and those degrees, as long as two
nodes remain.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.estimates.significance import q_values, z_score
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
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


def _table(classes: DegreeClasses, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    lowest = _clubs(classes)[0]
    p = np.broadcast_to(model.p, lowest.shape)
    return {
        "k": np.append(0, classes.degree)[lowest],
        "nodes": _from_here_up(classes.size)[lowest],
        "observed": observed,
        "mean": model.mean,
        "sd": model.sd,
        "ratio": ratio(observed, model.mean),
        "z": z_score(observed, model.mean, model.sd),
        "p": p,
        "q": q_values(p),
    }


def _comparisons(table: Any) -> tuple[Any, str, str]:
    return table, "rich club", "the link density among the nodes of degree above {k} is"


def draw(view: View, ax: Any) -> Any:
    """The observed links over those expected, and a band around 1."""
    table, model = view.table, view.best
    rows = table[(table["model"] == model) & (table["k"] > 0)]
    ax = drawing.axes(ax, "nodes of degree above k", "links: observed / expected", log="x")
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


RICH_CLUB = Statistic(
    "rich-club", _measure, _predict, table=_table, comparisons=_comparisons, pictures=_pictures
)
