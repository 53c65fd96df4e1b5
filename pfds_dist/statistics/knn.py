"""The mean degree of the neighbours of the nodes of each degree."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.correlations import mean_neighbour_degree, ratio
from pfds_dist.estimates.exponents import fit_nu
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.estimates.significance import z_score
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.statistic import Columns, Picture, Statistic, View


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    k = batch.classes.degree
    each, together, one = np.arange(len(k)), np.zeros_like(k), np.ones_like(k)
    total = tally(batch.cells, (each, together), (one, k))[:, :, 0]
    total += tally(batch.cells, (together, each), (k, one))[:, 0, :]
    return {"knn": ratio(total, k * batch.classes.size)}


def _spread(fluctuations: Fluctuations) -> np.ndarray:
    classes, v = fluctuations.classes, fluctuations.symmetric
    k = classes.degree.astype(float)
    margins = v * k + np.diag(v @ k)
    variance = fluctuations.variances(v @ k**2 + v.diagonal() * k**2, margins)
    return ratio(np.sqrt(variance), k * classes.size)


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {"knn": Estimate(model.knn)}
    counts = model.counts + model.counts.T if model.classes.kind.sided else model.counts
    mean = mean_neighbour_degree(counts, model.classes.degree)
    return {"knn": Estimate(mean, _spread(model.fluctuations) if model.fluctuations else np.nan)}


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    classes = ranked.classes
    modes = {"mode": np.where(classes.in_degree > 0, "column", "row")} if classes.kind.sided else {}
    columns = {
        **modes,
        "k": classes.degree,
        "nodes": classes.size,
        "observed": observed,
        "mean": model.mean,
        "sd": model.sd,
        "z": z_score(observed, model.mean, model.sd),
    }
    linked = classes.degree > 0
    return {name: np.broadcast_to(v, linked.shape)[linked] for name, v in columns.items()}


def _decay_exponents(tables: Mapping[str, Any], ranked: RankedNetwork) -> dict[str, Any]:
    """nu over the degrees from sqrt(2L) up, where two such nodes would expect a link or more."""
    table, classes = tables["knn"], ranked.classes
    curves = {
        model: (rows["k"], rows["mean"]) for model, rows in table.groupby("model", sort=False)
    }
    first = table.drop_duplicates("k")
    curves["observed"] = first["k"], first["observed"]
    fits = {str(name): fit_nu(*curve, math.sqrt(classes.arcs)) for name, curve in curves.items()}
    return {"nu": {name: asdict(fit) for name, fit in fits.items() if fit}}


def _describe(diagnostics: Mapping[str, Any]) -> Iterator[str]:
    if fits := diagnostics.get("nu"):
        first = next(iter(fits.values()))
        values = ", ".join(f"{fit['value']:.2f} ({name})" for name, fit in fits.items())
        yield (
            f"Mean neighbour degree goes as k^-nu for k from {first['k_min']:,} to "
            f"{first['k_max']:,}, with nu = {values}."
        )


def draw(view: View, ax: Any, mode: str = "row") -> Any:
    """Each model's curve, and a band around the best. With two modes, it is for one of them."""
    table, label = view.table, "degree k"
    if "mode" in table:
        table, label = table[table["mode"] == mode], f"degree k of a {mode}"
    ax = drawing.axes(ax, label, "mean degree of neighbours", log="xy")
    best = table[table["model"] == view.best]
    if best["observed"].notna().any():
        ax.plot(
            best["k"],
            best["observed"],
            "o",
            color=drawing.OBSERVED,
            ms=4 if len(best) < 50 else 2,
            label="observed",
        )
    for model, rows in table.groupby("model", sort=False):
        ax.plot(rows["k"], rows["mean"], **view.line(str(model)))
    lower = np.maximum(best["mean"] - 2 * best["sd"], best["mean"] / 3)
    upper = best["mean"] + 2 * best["sd"]
    ax.fill_between(best["k"], lower, upper, color=view.line(view.best)["color"], alpha=0.18, lw=0)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** 0.2)  # room for the legend
    drawing.log_ticks(ax)
    ax.legend(loc="upper center", ncols=3, **drawing.LEGEND)
    return ax


def _pictures(view: View) -> Iterator[Picture]:
    caption = (
        "The mean degree of a node's neighbours. The band, where there is one, is two "
        f"standard deviations around {view.best}; points outside it are not "
        "explained by the degrees."
    )
    yield Picture("neighbour-degree", caption, functools.partial(draw, view))
    if "mode" in view.table:
        yield Picture(
            "neighbour-degree-columns", caption, functools.partial(draw, view, mode="column")
        )


_TWO_MODE = Statistic("knn", _measure, _predict, table=_table, keys=2, pictures=_pictures)
KNN = replace(
    _TWO_MODE,
    keys=1,
    kinds=("undirected", "two-mode"),
    diagnose=_decay_exponents,
    describe=_describe,
    variants={"two-mode": _TWO_MODE},
)
