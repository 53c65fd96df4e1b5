"""The correlation profile: N(k,k') by ordered pair of degree bins."""

import numpy as np

from pfds_dist.analytic.correlations import correlation_profile
from pfds_dist.analytic.maxent import Fluctuations
from pfds_dist.analytic.prediction import Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.significance import q_values, z_score
from pfds_dist.statistics.statistic import Columns, Estimate, Statistic


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    of_class, one = batch.bins.of_class, np.ones(len(batch.classes))
    counts = tally(batch.cells, (of_class, of_class), (one, one))
    return {"profile": (counts + counts.transpose(0, 2, 1)).reshape(len(batch), -1)}


def _independent_variance(weights: np.ndarray, bins: Bins) -> np.ndarray:
    """A link inside a bin counts twice, which doubles the variance per ordered pair."""
    return bins.add(weights) * (1 + np.eye(len(bins)))


def _fixed_degree_variance(fluctuations: Fluctuations, bins: Bins) -> np.ndarray:
    """Cell (A, B) has the margins w[a, B] on the classes a in A, and w[b, A] on those in B."""
    w, inverse = bins.add_columns(fluctuations.weights), fluctuations.inverse
    within = np.empty((len(bins), len(bins)))
    for row in range(len(bins)):
        inside = bins.of_class == row
        within[row] = np.sum(w[inside] * (inverse[np.ix_(inside, inside)] @ w[inside]), axis=0)
    spread = w[:, bins.of_class]
    explained = within + within.T + 2 * bins.add(spread * inverse * spread.T)
    return fluctuations.remainder(_independent_variance(fluctuations.weights, bins), explained)


def _linked(classes: DegreeClasses) -> np.ndarray:
    """`erdos-renyi` links isolated nodes too, but they belong to no cell."""
    return np.outer(classes.degree > 0, classes.degree > 0)


def count_variance(model: Prediction, bins: Bins) -> np.ndarray:
    """The variance of N(k,k') by pair of bins: with the degrees fixed for undirected `maxent`,
    otherwise for independent links."""
    if model.fluctuations and not model.classes.directed:
        return _fixed_degree_variance(model.fluctuations, bins)
    p = np.clip(np.nan_to_num(np.asarray(model.link)), 0, 1)
    weights = _linked(model.classes) * model.pairs * p * (1 - p)
    return bins.add(weights) if model.classes.directed else _independent_variance(weights, bins)


def _predict(model: Prediction, bins: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    mean = bins.add(_linked(model.classes) * model.counts)
    return {"profile": Estimate(mean.ravel(), np.sqrt(count_variance(model, bins)).ravel())}


def _table(classes: DegreeClasses, bins: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    first, second = np.indices((len(bins), len(bins))).reshape(2, -1)
    nodes = np.bincount(bins.of_class, classes.size * (classes.degree > 0))
    p = np.where((first == second) & (nodes[first] < 2), np.nan, model.p)
    # A cell and its mirror image are one test.
    q = q_values(np.where(first <= second, p, np.nan)).reshape(len(bins), -1)
    return {
        "k1_min": bins.low[first],
        "k1_max": bins.high[first],
        "k2_min": bins.low[second],
        "k2_max": bins.high[second],
        "observed": observed,
        "mean": model.mean,
        "sd": model.sd,
        "ratio": correlation_profile(observed, model.mean),
        "z": z_score(observed, model.mean, model.sd),
        "p": p,
        "q": np.fmin(q, q.T).ravel(),
    }


PROFILE = Statistic("profile", _measure, _predict, table=_table)
