"""The correlation profile: N(k,k') by ordered pair of degree bins."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.correlations import correlation_profile
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.estimates.significance import q_values, z_score
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.cells import tally
from pfds_dist.statistics.statistic import Columns, Picture, Statistic, View
from pfds_dist.wording import span


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    of_class, one = batch.bins.of_class, np.ones(len(batch.classes))
    counts = tally(batch.cells, (of_class, of_class), (one, one))
    return {"profile": (counts + counts.transpose(0, 2, 1)).reshape(len(batch), -1)}


def _independent_variance(weights: np.ndarray, bins: Bins) -> np.ndarray:
    """A link inside a bin counts twice, which doubles the variance per ordered pair."""
    return bins.add(weights) * (1 + np.eye(len(bins)))


def _fixed_degree_variance(fluctuations: Fluctuations, bins: Bins) -> np.ndarray:
    """Cell (A, B) has the margins w[a, B] on the classes a in A, and w[b, A] on those in B."""
    w, inverse = bins.add_columns(fluctuations.symmetric), fluctuations.inverse
    within = np.empty((len(bins), len(bins)))
    for row in range(len(bins)):
        inside = bins.of_class == row
        within[row] = np.sum(w[inside] * (inverse[np.ix_(inside, inside)] @ w[inside]), axis=0)
    spread = w[:, bins.of_class]
    explained = within + within.T + 2 * bins.add(spread * inverse * spread.T)
    return fluctuations.remainder(_independent_variance(fluctuations.symmetric, bins), explained)


def _linked(classes: DegreeClasses) -> np.ndarray:
    """`erdos-renyi` links isolated nodes too, but they belong to no cell."""
    return np.outer(classes.degree > 0, classes.degree > 0)


def count_variance(model: Prediction, bins: Bins) -> np.ndarray:
    """The variance of N(k,k') by pair of bins: with the degrees fixed for `maxent` without arcs,
    otherwise for independent links."""
    if model.fluctuations and model.classes.kind.sided:
        return np.triu(_fixed_degree_variance(model.fluctuations, bins))
    if model.fluctuations and not model.classes.kind.ordered:
        return _fixed_degree_variance(model.fluctuations, bins)
    p = np.clip(np.nan_to_num(np.asarray(model.link)), 0, 1)
    weights = _linked(model.classes) * model.pairs * p * (1 - p)
    return bins.add(weights) if model.classes.kind.ordered else _independent_variance(weights, bins)


def _predict(model: Prediction, bins: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    mean = bins.add(_linked(model.classes) * model.counts)
    return {"profile": Estimate(mean.ravel(), np.sqrt(count_variance(model, bins)).ravel())}


def _table(ranked: RankedNetwork, bins: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    classes = ranked.classes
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


def _two_mode_table(
    ranked: RankedNetwork, bins: Bins, observed: np.ndarray, model: Estimate
) -> Columns:
    """k1 is a row's degree, and k2 a column's."""
    classes = ranked.classes
    is_column = np.bincount(bins.of_class, classes.in_degree) > 0
    kept = np.outer(~is_column, is_column).ravel()
    every = _table(ranked, bins, observed, model)
    columns = {name: np.broadcast_to(values, kept.shape)[kept] for name, values in every.items()}
    return columns | {"q": q_values(columns["p"])}


def _with_limits(table: Any) -> Any:
    limits = {k: list(map(span, table[f"{k}_min"], table[f"{k}_max"])) for k in ("k1", "k2")}
    return table.assign(**limits)


def _two_mode_comparisons(table: Any) -> tuple[Any, str, str]:
    place = "the count of links between rows of degree {k1} and columns of degree {k2} is"
    return _with_limits(table), "degree pairing", place


def _comparisons(table: Any) -> tuple[Any, str, str]:
    upper = _with_limits(table[table["k1_min"] <= table["k2_min"]])
    ends = 1 + (upper["k1_min"] == upper["k2_min"])  # N(k,k') has a link inside a bin twice
    rows = upper.assign(observed=upper["observed"] / ends, mean=upper["mean"] / ends)
    return rows, "degree pairing", "the count of links from degree {k1} to degree {k2} is"


def draw(view: View, value: str, model: str, against: str | None, ax: Any) -> Any:
    """A heat map of the "ratio" or of "z"."""
    first, second = (model, against) if against else ("observed", model)
    cells = view.compare(first, second)
    grid = cells.pivot(index="k2_min", columns="k1_min", values=value).to_numpy(float)
    ends = ("of the row", "of the column") if view.sided else ("at one end", "at the other end")
    ax = drawing.axes(ax, *(f"degree {end}" for end in ends))
    words = ("links", "/") if value == "ratio" else ("Z", "against")
    drawing.heat_map(ax, grid, f"{words[0]}: {first} {words[1]} {second}", ratios=value == "ratio")
    for axis, starts in (
        (ax.xaxis, np.unique(cells["k1_min"])),
        (ax.yaxis, np.unique(cells["k2_min"])),
    ):
        places = np.arange(0, len(starts), -(-len(starts) // 7))
        axis.set_ticks(places, [str(k) for k in starts[places]])
    return ax


def _pictures(view: View) -> Iterator[Picture]:
    maps = {"ratio": "as a ratio", "z": "in standard deviations"}
    for value, what in maps.items() if view.seen else ():
        caption = (
            f"Links between nodes of each degree, {what}: red is more than expected, blue is "
            "fewer. Hatched cells have no value. Ticks give the lowest degree of a bin."
        )
        yield Picture(
            f"profile-{value}", caption, functools.partial(draw, view, value, view.best, None)
        )


_TWO_MODE = Statistic(
    "profile",
    _measure,
    _predict,
    table=_two_mode_table,
    keys=4,
    comparisons=_two_mode_comparisons,
    pictures=_pictures,
)
PROFILE = replace(
    _TWO_MODE,
    table=_table,
    kinds=("undirected", "two-mode"),
    comparisons=_comparisons,
    variants={"two-mode": _TWO_MODE},
)
