"""`arrays.zarr`: the network, its degree classes, and each model's tables by pair of classes."""

from __future__ import annotations

import numpy as np

from pfds_dist.analytic.correlations import ratio
from pfds_dist.analytic.prediction import Prediction
from pfds_dist.engine.ensemble import Ensemble
from pfds_dist.network.graph import stored_labels
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.profile import count_variance
from pfds_dist.store.formats import ARRAYS, ZarrWriter

_PAIR = ("class1", "class2")
_TABLES = ("link_likelihood", "link_likelihood_se", "counts", "counts_sd")


class ArrayWriter:
    """Takes one model at a time, so that only one model's tables are unpacked at once."""

    def __init__(self, ranked: RankedNetwork, models: list[str], observed: bool) -> None:
        self._zarr, self._ranked, self._models = ZarrWriter(), ranked, models
        network, classes, add = ranked.network, ranked.classes, self._zarr.add
        labels = stored_labels(network)
        add("edges", ("link", "end"), network.edges)
        add(
            "labels",
            ("node",),
            np.arange(network.n_nodes) if labels is None else labels.to_numpy(False),
        )
        add("node_class", ("node",), ranked.class_of_node.astype(np.int32))
        add("class_size", ("degree_class",), classes.size)
        for name in ("degree", "in_degree", "out_degree") if classes.directed else ("degree",):
            add(name, ("degree_class",), getattr(classes, name))
        if observed:
            add("observed_counts", _PAIR, ranked.class_counts())
        add("model", ("model",), np.array(models, object))
        shape = (len(models), len(classes), len(classes))
        self._tables = {
            name: self._zarr.create(name, ("model", *_PAIR), shape, float) for name in _TABLES
        }

    def _put(self, model: str, **tables: np.ndarray) -> None:
        for name, values in tables.items():
            self._tables[name][self._models.index(model)] = values

    def add_prediction(self, model: str, prediction: Prediction) -> None:
        """An analytic model's tables."""
        each = np.arange(len(prediction.classes))
        self._put(
            model,
            link_likelihood=np.where(prediction.pairs > 0, np.asarray(prediction.link), np.nan),
            counts=prediction.counts,
            counts_sd=np.sqrt(count_variance(prediction, Bins(each, each, each))),
        )

    def add_ensemble(self, model: str, ensemble: Ensemble, samples: int, ess: float) -> None:
        """Rewiring's tables. All pairs of nodes in a pair of classes are pooled."""
        classes, sums = self._ranked.classes, ensemble.totals
        mean = sums["counts"] / samples
        sd = np.sqrt(ratio(np.maximum(sums["squares"] - sums["counts"] * mean, 0), samples - 1))
        if not classes.directed:
            mean, sd = mean + mean.T, sd + sd.T
        # A link that was never seen, or always, is not certain unless the degrees force it.
        error = np.maximum(sd / np.sqrt(ess), np.isnan(self._ranked.forced()) / samples)
        self._put(
            model,
            link_likelihood=ratio(mean, classes.pairs),
            link_likelihood_se=ratio(error, classes.pairs),
            counts=mean,
            counts_sd=sd,
        )

    def files(self) -> dict[str, bytes]:
        """The finished files, by their names in the result."""
        return {f"{ARRAYS}/{key}": data for key, data in self._zarr.drain(last=True).items()}
