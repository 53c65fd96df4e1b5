"""What follows from the 2 x 2 blocks of a two-mode network.

A butterfly is a block of ones, and a checkerboard unit one with ones on a diagonal only. With the
margins fixed, both follow from the butterflies B and the paths of three links, P.
"""

import math

import numpy as np

from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.assortativity import degree_products
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.statistics.two_mode_counts import count_meeting_rows

_SUMS = ("butterflies", "butterfly-moments")
_KINDS = ("two-mode",)


def _row_pairs(classes: DegreeClasses) -> int:
    return math.comb(classes.n_rows, 2)


def _overlaps(classes: DegreeClasses) -> float:
    """Their sum over the pairs of rows."""
    return float(classes.size @ (classes.in_degree * (classes.in_degree - 1.0))) / 2


def _apart(classes: DegreeClasses) -> float:
    """The pairs of links that share no node."""
    return math.comb(classes.links, 2) - classes.wedges


def _paths(batch: Batch) -> np.ndarray:
    return degree_products(batch, batch.classes.degree - 1, batch.classes.degree - 1)


def _linear(model: Prediction, fixed: float, *factors: float, over: float = 1) -> Estimate:
    """Of (fixed + the factors times B and P) / over."""
    counts = model.subgraphs["butterflies"]
    ((mean, sd),) = counts.combined(np.array([fixed]), np.array([factors]))
    return Estimate(ratio(mean, over), ratio(sd, over))


def _measure_butterflies(batch: Batch) -> dict[str, np.ndarray]:
    squares = 2 * batch.butterflies + _overlaps(batch.classes)
    return {"butterflies": batch.butterflies, "s2": ratio(squares, _row_pairs(batch.classes))}


def _predict_butterflies(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if "butterflies" not in model.subgraphs:
        return {}
    s2 = _linear(model, _overlaps(model.classes), 2, 0, over=_row_pairs(model.classes))
    return {"butterflies": _linear(model, 0, 1, 0), "s2": s2}


def _meeting_rows(batch: Batch) -> np.ndarray:
    ranked, (start, stop) = batch.ranked, batch.workspace.bounds
    words = ranked.n_rows // 64 + 1
    full = int(np.count_nonzero(ranked.degree[ranked.n_rows :] > words / 2))
    bits, out = np.empty((full + 1, words), np.int64), np.empty(len(batch), np.int64)
    earlier, mark = np.empty(start[-1], np.uint32), np.empty(ranked.n_rows, np.int32)
    count_meeting_rows(batch.neighbours, start, stop, earlier, bits, mark, out)
    return out


def _measure_checkerboards(batch: Batch) -> dict[str, np.ndarray]:
    units, pairs = (
        _apart(batch.classes) + 2 * batch.butterflies - _paths(batch),
        _row_pairs(batch.classes),
    )
    return {"c-score": ratio(units, pairs), "checkerboard-pairs": pairs - _meeting_rows(batch)}


def _predict_checkerboards(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if "butterflies" not in model.subgraphs:
        return {}
    return {"c-score": _linear(model, _apart(model.classes), 2, -1, over=_row_pairs(model.classes))}


def _predict_transitivity(model: Prediction, _: Bins) -> dict[str, Estimate]:
    """A ratio, expanded to second order."""
    if not (counts := model.subgraphs.get("butterflies")):
        return {}
    (butterflies, paths), covariance = counts.mean, counts.covariance
    if not paths > 0:
        return {"transitivity": Estimate(np.nan)}
    share = butterflies / paths
    mean = share + (share * covariance[1, 1] - covariance[0, 1]) / paths**2
    sd = _linear(model, 0, 1, -share).sd / paths
    return {"transitivity": Estimate(4 * max(mean, 0), 4 * sd)}


BUTTERFLIES = Statistic(
    "butterflies",
    _measure_butterflies,
    _predict_butterflies,
    sums=_SUMS,
    kinds=_KINDS,
    cost=60,
    memory=8,
    nouns={"butterflies": "butterflies"},
    titles={"s2": "S\u00b2"},
    meanings={
        "butterflies": "A butterfly is two rows that share the same two columns.",
        "s2": "The mean square of the number of columns that two rows share.",
    },
)
C_SCORE = Statistic(
    "c-score",
    _measure_checkerboards,
    _predict_checkerboards,
    sums=_SUMS,
    kinds=_KINDS,
    cost=40,
    memory=32,
    nouns={"checkerboard-pairs": "checkerboard pairs"},
    titles={"c-score": "The C-score"},
    meanings={
        "c-score": "How much two rows avoid each other: the columns that only the one has, times "
        "those that only the other has.",
        "checkerboard-pairs": "Pairs of rows that share no column.",
    },
)
TWO_MODE_TRANSITIVITY = Statistic(
    "transitivity",
    lambda batch: {"transitivity": ratio(4 * batch.butterflies, _paths(batch))},
    _predict_transitivity,
    sums=_SUMS,
    kinds=_KINDS,
    meanings={"transitivity": "The share of three-link paths that close into a butterfly."},
)
