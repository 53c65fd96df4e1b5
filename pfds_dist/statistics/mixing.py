"""The links between each two groups of nodes, and how many lie within groups."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.compiled.jit import kernel
from pfds_dist.errors import InputError
from pfds_dist.estimates.between_sets import links_between
from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.graph import annotations_of, end_counts
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.ranking import tested_columns
from pfds_dist.statistics.statistic import Columns, Picture, Statistic, View
from pfds_dist.wording import printable

_MOST_GROUPS = 1000
_MOST_NAMED = 24


class _Groups:
    first: np.ndarray
    second: np.ndarray

    def __init__(self, ranked: RankedNetwork) -> None:
        found, ordered = annotations_of(ranked.network), ranked.kind.ordered
        self.of_node, self.names = found["group"], found["group/names"].to_numpy(False)
        count = len(self.names)
        if count > _MOST_GROUPS:
            raise InputError(
                f"there are {count:,} groups, and mixing takes up to {_MOST_GROUPS:,}. Is the "
                "attribute a name or a measure? For many sets of nodes, see --sets."
            )
        self.of_rank = self.of_node[ranked.node_of_rank].astype(np.uint32)
        self.first, self.second = (
            np.indices((count, count)).reshape(2, -1) if ordered else np.triu_indices(count)
        )
        self.cell = np.zeros((count, count), np.uint32)
        self.cell[self.second, self.first] = self.cell[self.first, self.second] = range(
            len(self.first)
        )
        leaving, arriving = (
            np.bincount(self.of_node, k, count) for k in end_counts(ranked.network)
        )
        self._chance = leaving @ arriving / ranked.classes.arcs**2
        self._links = ranked.network.n_links

    def assortativity(self, within: Any, shift: float = 1.0) -> np.ndarray:
        """Newman's, from the links within groups."""
        return ratio(within / self._links - shift * self._chance, 1 - self._chance)


@kernel
def _count(batch: np.ndarray, group: np.ndarray, cell: np.ndarray, out: np.ndarray) -> None:
    for s in range(len(batch)):
        for i in range(batch.shape[1]):
            out[s, cell[group[batch[s, i, 0]], group[batch[s, i, 1]]]] += 1


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    groups = batch.ranked.derived(_Groups)
    counts = np.zeros((len(batch), len(groups.first)), np.int64)
    _count(batch.edges, groups.of_rank, groups.cell, counts)
    within = counts[:, groups.cell.diagonal()].sum(axis=1)
    return {
        "within-group-links": within,
        "group-assortativity": groups.assortativity(within),
        "mixing": counts,
    }


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if model.link is None:
        return {}
    groups = model.ranked.derived(_Groups)
    members = np.zeros((len(groups.names), len(model.classes)))
    np.add.at(members, (groups.of_node, model.ranked.class_of_node), 1)
    cells, within = links_between(model, members, groups.first, groups.second)
    share = Estimate(groups.assortativity(within.mean), groups.assortativity(within.sd, 0))
    return {"within-group-links": within, "group-assortativity": share, "mixing": cells}


def _table(ranked: RankedNetwork, _: Bins, observed: np.ndarray, model: Estimate) -> Columns:
    groups = ranked.derived(_Groups)
    lone = (groups.first == groups.second) & (np.bincount(groups.of_node)[groups.first] < 2)
    names = {"group1": groups.names[groups.first], "group2": groups.names[groups.second]}
    return names | tested_columns(observed, model.mean, model.sd, np.where(lone, np.nan, model.p))


def _draw(view: View, ax: Any) -> Any:
    rows = view.table[view.table["model"] == view.best]
    names = list(dict.fromkeys(rows["group1"]))
    first, second = (
        rows[end].map({n: i for i, n in enumerate(names)}) for end in ("group1", "group2")
    )
    grid = np.full((len(names),) * 2, np.nan)
    grid[first, second] = grid[second, first] = rows["z"]
    grid[second, first] = rows["z"]
    ax = drawing.axes(ax, "group at the first end", "group at the second end")
    drawing.heat_map(ax, grid, f"Z: observed against {view.best}")
    labels = [printable(name)[:7] for name in names] if len(names) <= _MOST_NAMED else []
    for axis, turn in ((ax.xaxis, 90 * (sum(map(len, labels)) > 36)), (ax.yaxis, 0)):
        axis.set_ticks(range(len(labels)), labels, rotation=turn, fontsize=7, parse_math=False)
    return ax


def _pictures(view: View) -> Iterator[Picture]:
    if view.table["z"].notna().any():
        caption = (
            "Links between each two groups, in standard deviations: red is more than expected, "
            "blue is fewer. Hatched cells have no value."
        )
        yield Picture("mixing", caption, functools.partial(_draw, view), drawing.NAMED)


MIXING = Statistic(
    "mixing",
    _measure,
    _predict,
    table=_table,
    keys=2,
    kinds=("undirected", "directed"),
    needs="group",
    width=lambda ranked: len(ranked.derived(_Groups).first),
    nouns={"within-group-links": "links within groups"},
    titles={"group-assortativity": "Assortativity by group"},
    meanings={"group-assortativity": "Above 0, links stay within groups; at 1, all do."},
    comparisons=lambda table: (
        table,
        "group pairing",
        "the count of links of {group1} with {group2} is",
    ),
    pictures=_pictures,
)
