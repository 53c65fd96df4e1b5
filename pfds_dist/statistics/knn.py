"""The mean degree of the neighbours of the nodes of each degree."""

import numpy as np

from pfds_dist.analytic.correlations import mean_neighbour_degree, ratio
from pfds_dist.analytic.maxent import Fluctuations
from pfds_dist.analytic.prediction import Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.significance import z_score
from pfds_dist.statistics.statistic import Columns, Estimate, Statistic


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    k = batch.classes.degree
    each, together, one = np.arange(len(k)), np.zeros_like(k), np.ones_like(k)
    total = tally(batch.cells, (each, together), (one, k))[:, :, 0]
    total += tally(batch.cells, (together, each), (k, one))[:, 0, :]
    return {"knn": ratio(total, k * batch.classes.size)}


def _spread(fluctuations: Fluctuations) -> np.ndarray:
    classes, v = fluctuations.classes, fluctuations.weights
    k = classes.degree.astype(float)
    margins = v * k + np.diag(v @ k)
    variance = fluctuations.variances(v @ k**2 + v.diagonal() * k**2, margins)
    return ratio(np.sqrt(variance), k * classes.size)


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {"knn": Estimate(model.knn)}
    mean = mean_neighbour_degree(model.counts, model.classes.degree)
    return {"knn": Estimate(mean, _spread(model.fluctuations) if model.fluctuations else np.nan)}


def _table(classes: DegreeClasses, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    columns = {
        "k": classes.degree,
        "nodes": classes.size,
        "observed": observed,
        "mean": model.mean,
        "sd": model.sd,
        "z": z_score(observed, model.mean, model.sd),
    }
    linked = classes.degree > 0
    return {name: np.broadcast_to(v, linked.shape)[linked] for name, v in columns.items()}


KNN = Statistic("knn", _measure, _predict, table=_table)
