"""Triangles, and transitivity: the share of two-link paths that are closed."""

import numpy as np

from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.butterflies import TWO_MODE_TRANSITIVITY
from pfds_dist.statistics.statistic import Statistic

SUMS = ("triangles", "triangle-moments")


def _predict_triangles(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.triangles is None:
        return {}
    sd = np.nan if model.triangle_sd is None else model.triangle_sd
    return {"triangles": Estimate(model.triangles, sd)}


def _predict_transitivity(model: Prediction, bins: Bins) -> dict[str, Estimate]:
    if not (count := _predict_triangles(model, bins).get("triangles")):
        return {}
    scale = ratio(3, model.wedges)
    return {"transitivity": Estimate(scale * count.mean, scale * count.sd)}


TRIANGLES = Statistic(
    "triangles",
    lambda batch: {"triangles": batch.triangles},
    _predict_triangles,
    sums=SUMS,
    cost=30,
    nouns={"triangles": "triangles"},
)
TRANSITIVITY = Statistic(
    "transitivity",
    lambda batch: {"transitivity": ratio(3 * batch.triangles, batch.classes.wedges)},
    _predict_transitivity,
    sums=SUMS,
    kinds=("undirected", "two-mode"),
    variants={"two-mode": TWO_MODE_TRANSITIVITY},
    meanings={"transitivity": "The share of two-link paths that close into a triangle."},
)
