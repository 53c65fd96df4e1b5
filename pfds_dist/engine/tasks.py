"""Tasks: small frozen records that read from the store and write one part. They can run twice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from pfds_dist.analytic.models import MODELS, ClassSum
from pfds_dist.engine.context import Context, Heed
from pfds_dist.rewiring.pilot import Pace, choose_pace
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

OBSERVED, PILOT, LINK = "observed", "pilot", "link"
_SLICE_NANOSECONDS = 2e8


@dataclass(frozen=True, kw_only=True)
class Task:
    """A unit of work. Its part has its name."""

    name: str
    cost: float
    """Rough nanoseconds, for the time left."""
    after: tuple[str, ...] = ()
    stored: ClassVar[bool] = True

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        """The task's arrays. `inputs` are those of the tasks before it that store nothing."""
        raise NotImplementedError

    def tidy(self, context: Context) -> None:
        """Remove what the stored part has made needless."""

    def perform(self, context: Context, heed: Heed, *inputs: Any) -> Arrays | None:
        """Do the task, unless an earlier attempt has."""
        context.check_version()
        if not self.stored:
            return self.compute(context, heed, *inputs)
        if not context.parts.has(self.name):
            context.parts.write(self.name, self.compute(context, heed, *inputs))
            self.tidy(context)
        return None


@dataclass(frozen=True, kw_only=True)
class Observe(Task):
    """Measure the observed network."""

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        batch = Batch(context.workspace(heed), context.ranked.edges()[None])
        values = {name: rows[0] for name, rows in context.measure(batch, custom=False).items()}
        return values | {
            name: v for custom in context.custom for name, v in custom.observed.items()
        }


@dataclass(frozen=True, kw_only=True)
class Pilot(Task):
    """Choose burn-in and gap."""

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        s = context.settings
        return asdict(choose_pace(context.ranked, s.seed, s.burn_in, s.gap, heed))


def read_pace(context: Context) -> Pace:
    """What the pilot chose."""
    return Pace(**{name: value.item() for name, value in context.parts.require(PILOT).items()})


def class_sum(model: str, name: str) -> ClassSum:
    """A model's sum of this name."""
    found = MODELS[model].link if name == LINK else MODELS[model].sums[name]
    assert found is not None
    return found


def read_rows(context: Context, names: Sequence[str]) -> np.ndarray:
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

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        problem, total, link = context.problem, class_sum(self.model, self.sum), np.empty((0, 0))
        if self.link_parts:
            link = context.cached(f"{self.model} link", lambda: read_rows(context, self.link_parts))
        slices = split_rows(self.rows, total.cost(problem), _SLICE_NANOSECONDS)
        pieces = []
        for rows in [self.rows] if total.whole else slices:
            heed((rows.start - self.rows.start) / len(self.rows))
            pieces.append(total.rows(problem, link, rows))
        return {"rows": np.concatenate(pieces)}
