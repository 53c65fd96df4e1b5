"""How nearly the surrogates have each node's strength. A run that keeps strengths measures this."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.prediction import Estimate
from pfds_dist.network.graph import Network, text_labels
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.statistic import Columns, Picture, Statistic, View

ERRORS = ("strength-error", "worst-strength-error")
_LARGE = (0.02, 0.25)


def strength_errors(ranked: RankedNetwork, achieved: np.ndarray) -> np.ndarray:
    """For each row: the root mean square error over the mean strength, and the worst node's
    relative error. Nodes without a link do not count."""
    true = ranked.derived(RankedNetwork.own_strengths)
    error, true = (achieved - true)[:, true > 0], true[true > 0]
    squares = ((error / true.mean()) ** 2).cumsum(axis=1)[:, -1]
    return np.array([np.sqrt(squares / len(true)), np.max(np.abs(error) / true, axis=1)])


def errors_of(ranked: RankedNetwork, surrogate: Network) -> np.ndarray:
    """Those two for one surrogate."""
    edges, weights = ranked.rank_of_node()[surrogate.edges], np.asarray(surrogate.weights)
    return strength_errors(ranked, ranked.strengths(edges, weights)[None])[:, 0]


def summarised(errors: Any) -> dict[str, float]:
    """Those two for many surrogates, as a record holds them."""
    (error, worst), largest = np.median(errors, axis=1), np.max(errors, axis=1)
    return {
        "error": error,
        "worst_node": worst,
        "largest_error": largest[0],
        "largest_worst_node": largest[1],
    }


def verdict(found: Mapping[str, float]) -> tuple[str, str]:
    """A level and a sentence."""
    text = (
        f"Strengths are off by {found['error']:.2%} of the mean strength (root mean square), and "
        f"at the worst node by {found['worst_node']:.1%} of its own, in the median surrogate."
    )
    if found["error"] > _LARGE[0] or found["worst_node"] > _LARGE[1]:
        return "warning", f"{text} That is large: these weights fit other links only so well."
    return "info", text


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    achieved = np.array(list(map(batch.ranked.strengths, batch.edges, batch.weights)))
    return dict(zip(ERRORS, strength_errors(batch.ranked, achieved), strict=True)) | {
        "strengths": achieved
    }


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    side, rank = np.divmod(np.arange(len(observed)), ranked.n_nodes)
    columns = {
        "node": text_labels(ranked.network).take(ranked.node_of_rank[rank]).to_numpy(False),
        "direction": np.array(["out", "in"] if ranked.kind.ordered else ["both"])[side],
        "observed": observed,
        "mean": model.mean,
        "sd": model.sd,
    }
    return {name: np.broadcast_to(v, side.shape)[observed > 0] for name, v in columns.items()}


def _draw(view: View, ax: Any) -> Any:
    rows = view.table.iloc[:: 1 + len(view.table) // 3000]
    ax = drawing.axes(ax, "true strength", "strength in the surrogates", log="xy")
    true, mean, spread = rows["observed"], rows["mean"], 2 * rows["sd"].fillna(0)
    ax.plot(*[[true.min(), true.max()]] * 2, color="0.6", lw=1)
    colour = view.line(view.best)["color"]
    ax.errorbar(
        true, mean, [np.minimum(spread, 0.9 * mean), spread], fmt="o", ms=2.5, lw=0.8, color=colour
    )
    drawing.log_ticks(ax)
    return ax


def _pictures(view: View) -> Iterator[Picture]:
    caption = "Each node's achieved strength, with two standard deviations. On the line it is kept."
    yield Picture("strengths", caption, functools.partial(_draw, view), "What was kept")


STRENGTHS = Statistic(
    "strengths",
    _measure,
    table=_table,
    keys=2,
    kinds=("undirected", "directed"),
    needs="weighted",
    checks=ERRORS,
    cost=30,
    memory=40,
    diagnose=lambda tables, _: {
        "strengths": summarised(tables["samples"][list(ERRORS)].to_numpy().T)
    },
    notes=lambda diagnostics, _: [verdict(diagnostics["strengths"])],
    pictures=_pictures,
)
