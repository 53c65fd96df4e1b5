"""Nestedness by overlap and decreasing fill (Almeida-Neto et al., 2008), from 0 to 100.

Two rows of unequal sums score the share of the emptier one's columns that the fuller has too. Ties
and empty rows score 0, and count in the mean.
"""

import math

import numpy as np

from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.statistics.two_mode_counts import count_nested

_SIDES = {"nodf": (1, 1), "nodf-rows": (1, 0), "nodf-columns": (0, 1)}


def _scale(classes: DegreeClasses, sides: tuple[int, int]) -> np.ndarray:
    pairs = sides[0] * math.comb(classes.n_rows, 2) + sides[1] * math.comb(classes.n_columns, 2)
    return ratio(100, pairs)


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    ranked, start = batch.ranked, batch.workspace.bounds[0]
    firsts = np.flatnonzero(np.diff(ranked.class_of_rank.astype(int), prepend=-1, append=-1))
    shared = np.empty((len(batch), len(firsts) - 1), np.int64)
    count_nested(batch.neighbours, start, firsts, np.empty(ranked.n_nodes, np.int64), shared)
    scores, split = shared / ranked.degree[firsts[:-1]], np.searchsorted(firsts, ranked.n_rows)
    # Added in a fixed order, so that equal graphs tie exactly whatever the batch.
    rows, columns = (side.cumsum(axis=1)[:, -1] for side in np.split(scores, [split], axis=1))
    return {
        name: (sides[0] * rows + sides[1] * columns) * _scale(batch.classes, sides)
        for name, sides in _SIDES.items()
    }


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if not (counts := model.subgraphs.get("nested")):
        return {}
    found = counts.combined(np.zeros(3), np.array(list(_SIDES.values())))
    return {
        name: Estimate(*np.multiply(moments, _scale(model.classes, sides)))
        for (name, sides), moments in zip(_SIDES.items(), found, strict=True)
    }


NODF = Statistic(
    "nodf",
    _measure,
    _predict,
    sums=("nested", "nested-moments"),
    kinds=("two-mode",),
    cost=10,
    titles={"nodf": "NODF", "nodf-rows": "NODF of the rows", "nodf-columns": "NODF of the columns"},
    meanings={"nodf": "Nestedness: how far emptier rows and columns are subsets of fuller ones."},
)
