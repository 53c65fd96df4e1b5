"""The sums of the analytic models, cut into shards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pfds_dist.ensembles.summed import LINK, Summed, link_table
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.settings import Settings
from pfds_dist.plan.tasks import Task
from pfds_dist.store.parts import Arrays

_SECOND = 1e9
_SLICE_NANOSECONDS = 2e8
_START_NANOSECONDS, _SAMPLE_NANOSECONDS = 5e9, 130
"""What a run costs once, and for each link of each sample, on two cores."""
_SPARE_SHARE = 0.15


def _read_rows(context: Context, names: Sequence[str]) -> np.ndarray:
    """The rows of a sum, from the parts of its shards."""
    return np.concatenate([context.parts.require(name)["rows"] for name in names])


def split_rows(rows: range, cost: np.ndarray, target: float) -> list[range]:
    """Consecutive ranges of about equal cost, each near `target`. `cost` is by row, from row 0."""
    total = np.cumsum(cost[rows.start : rows.stop])
    count = int(min(len(rows), np.ceil(total[-1] / target)))
    cuts = np.searchsorted(total, total[-1] * np.arange(1, count) / count, "right")
    bounds = (np.unique([0, *cuts, len(rows)]) + rows.start).tolist()
    return list(map(range, bounds, bounds[1:]))


@dataclass(frozen=True, kw_only=True)
class Shard(Task):
    """Some rows of a sum over pairs, triples or quadruples of degree classes."""

    model: str
    sum: str
    rows: range
    link_parts: tuple[str, ...] = ()

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        problem, total = context.problem, context.model(self.model).sums[self.sum]
        link = np.empty((0, 0))
        if self.link_parts:
            link = context.cached(
                f"{self.model} link", lambda: link_table(_read_rows(context, self.link_parts))
            )
        if total.prepare:
            link = context.cached(f"{self.model} {self.sum}", lambda: total.prepare(problem, link))
        slices = split_rows(self.rows, total.cost(problem), _SLICE_NANOSECONDS)
        pieces = [draft["rows"]] if draft else []
        begun = int(draft.get("next", self.rows.start + sum(map(len, pieces))))

        def joined() -> Arrays:
            return {"rows": np.concatenate(pieces), "next": begun}

        for rows in [self.rows] if total.whole else slices:
            if rows.start >= begun:
                heed((rows.start - self.rows.start) / len(self.rows), joined if pieces else None)
                pieces.append(total.rows(problem, link, rows))
                begun = rows.stop
        return {"rows": np.concatenate(pieces)}


def left_out(context: Context, model: Summed) -> dict[str, float]:
    """What a run of the default models and statistics skips, with the nanoseconds that this saves.

    It does not depend on the number of samples, which can be raised later.
    """
    classes, settings = context.ranked.classes, context.settings
    asked = {*settings.models}, {*settings.statistics}
    if asked != ({*classes.kind.models}, {*classes.kind.statistics}):
        return {}
    usual = _START_NANOSECONDS + Settings.samples * _SAMPLE_NANOSECONDS * classes.links
    costs = {
        statistic: sum(float(model.sums[name].cost(context.problem).sum()) for name in names)
        for statistic, names in model.optional.items()
        if statistic in settings.statistics
    }
    return {statistic: cost for statistic, cost in costs.items() if cost > _SPARE_SHARE * usual}


def shards(context: Context, model: Summed) -> dict[str, list[Shard]]:
    """The tasks of each sum that the run's statistics need of a model."""
    wanted = {LINK, *(name for statistic in context.statistics for name in statistic.sums)}
    wanted -= {name for statistic in left_out(context, model) for name in model.optional[statistic]}
    found: dict[str, list[Shard]] = {}
    stem = f"{model.name}-{model.method}" if model.method else model.name
    for name in [name for name in model.sums if name in wanted]:
        total = model.sums[name]
        cost = total.cost(context.problem)
        # At least 20 ms a task; then up to 64 tasks; then more only to keep each within a minute.
        target = min(max(0.02 * _SECOND, cost.sum() / 64), 60 * _SECOND)
        everything = range(len(cost))
        link_parts = tuple(shard.name for shard in found.get(LINK, ()))
        found[name] = [
            Shard(
                name=f"{stem}-{name}-{rows.start}-{rows.stop}",
                cost=float(cost[rows].sum()),
                after=link_parts,
                link_parts=link_parts,
                model=model.name,
                sum=name,
                rows=rows,
            )
            for rows in ([everything] if total.whole else split_rows(everything, cost, target))
        ]
    return found


def read_sums(context: Context, model: Summed) -> dict[str, np.ndarray]:
    """A model's finished sums."""
    return {
        name: _read_rows(context, [task.name for task in tasks])
        for name, tasks in shards(context, model).items()
    }
