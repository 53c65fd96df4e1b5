"""The correlation between the degrees at the two ends of a link.

A directed network has four: `assortativity-out-in` is between the out-degree of an arc's source
and the in-degree of its target.
"""

from collections.abc import Iterator

import numpy as np

from pfds_dist.estimates.correlations import assortativity, standardised
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.statistic import Statistic


def _rows(classes: DegreeClasses) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for ending, (first, second) in classes.kind.correlated.items():
        yield f"assortativity{ending}", getattr(classes, first), getattr(classes, second)


def degree_products(batch: Batch, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For each graph, the sum over links of x at one end times y at the other."""
    together = np.zeros(len(x), np.uint32)
    return tally(batch.cells, (together, together), (x, y))[:, 0, 0]


def _centre(values: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The values less a whole number near their mean; then the mean and the spread of those."""
    shifted = values - round(np.average(values, weights=ends))
    mean = np.average(shifted, weights=ends)
    return shifted, mean, np.sqrt(np.average((shifted - mean) ** 2, weights=ends))


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    classes, values = batch.classes, {}
    for name, first, second in _rows(classes):
        x, x_mean, x_sd = _centre(first, classes.size * classes.out_degree)
        y, y_mean, y_sd = _centre(second, classes.size * classes.in_degree)
        covariance = degree_products(batch, x, y) / classes.links - x_mean * y_mean
        values[name] = covariance / (x_sd * y_sd or np.nan)
    return values


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    counts, estimates = model.counts, {}
    for name, first, second in _rows(model.classes):
        mean, sd = assortativity(counts, first, second), np.nan
        if model.fluctuations and not np.isnan(mean):
            x, y = standardised(first, counts.sum(axis=1)), standardised(second, counts.sum(axis=0))
            sd = model.fluctuations.variance(np.outer(x, y)) ** 0.5 / model.classes.links
        estimates[name] = Estimate(mean, sd)
    return estimates


_MEANINGS = {
    "assortativity": "Whether linked nodes have like degrees (above 0) or unlike ones (below 0).",
    **{
        f"assortativity-{a}-{b}": f"The correlation of a link's source's {a}-degree with its "
        f"target's {b}-degree."
        for a in ("in", "out")
        for b in ("in", "out")
    },
}
ASSORTATIVITY = Statistic(
    "assortativity",
    _measure,
    _predict,
    kinds=("undirected", "directed", "two-mode"),
    meanings=_MEANINGS,
)
