"""The tasks that draw graphs and measure them, and those that add their parts up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pfds_dist.engine.context import Context, Heed
from pfds_dist.engine.ensemble import Ensemble
from pfds_dist.engine.tasks import OBSERVED, Task
from pfds_dist.rewiring.chain import Chain
from pfds_dist.rewiring.schedule import Schedule
from pfds_dist.rewiring.sequential import draw_graph
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.cells import add_powers
from pfds_dist.statistics.moments import Moments
from pfds_dist.statistics.probes import probes
from pfds_dist.store.parts import Arrays

_BATCH_LINKS = 1 << 18  # a batch should stay in cache


def segment_name(chain: int, start: int, stop: int) -> str:
    """The part with the samples at these positions of a chain."""
    return f"chain-{chain}-{start}-{stop}"


def _state_name(chain: int, position: int) -> str:
    return f"state-{chain}-{position}"


def _batch_size(workspace: Workspace) -> int:
    return max(1, _BATCH_LINKS // max(workspace.ranked.network.n_links, len(workspace.bins) ** 2))


def _batches(workspace: Workspace, chain: Chain, gap: int, count: int) -> Iterator[Batch]:
    most = _batch_size(workspace)
    for done in range(0, count, most):
        if most == 1:  # a large graph is measured where it lies
            chain.advance(gap)
            yield Batch(workspace, chain.edges()[None])
        else:
            yield Batch(workspace, chain.collect(gap, min(most, count - done)))


@dataclass(frozen=True, kw_only=True)
class Segment(Task):
    """The samples at positions `start` to `stop` of one chain.

    It continues from the state that the segment before saved. That is only a shortcut: without it,
    the chain is run again from its beginning, to the same graphs.
    """

    schedule: Schedule
    chain: int
    start: int
    stop: int
    begun: int
    """A run with fewer samples has stored a part from `start` up to this position."""

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        parts, schedule, size = context.parts, self.schedule, len(context.ranked.classes)
        earlier = parts.read(segment_name(self.chain, self.start, self.begun))
        position = self.begun if earlier else self.start
        ensemble = Ensemble.unpack(earlier) if earlier else Ensemble()
        shapes = {"counts": (size, size), "squares": (size, size), "swaps": (2,)}
        ensemble.totals = ensemble.totals or {name: np.zeros(s) for name, s in shapes.items()}
        saved = parts.read(_state_name(self.chain, position)) or {}
        first, last = schedule.steps(position) if saved else 0, schedule.steps(self.stop)

        def heed_steps(steps: int) -> None:
            heed((steps - first) / max(last - first, 1))

        chain = schedule.open(
            context.ranked, self.chain, position, saved.pop("state", None), heed_steps
        )
        observed, count, before = parts.require(OBSERVED), self.stop - position, chain.accepted
        samples = schedule.samples(self.chain, position, self.stop)
        ensemble.append("index", {"chain": np.full(count, self.chain), "sample": samples})

        # Where only one graph has these degrees, it is measured once and counted many times.
        draws, copies = (count, 1) if schedule.gap else (1, count)
        for batch in _batches(context.workspace(heed), chain, schedule.gap, draws):
            values, signs = context.measure(batch), probes(batch)
            for _ in range(copies):
                _record(ensemble, batch, values, observed)
                ensemble.append("probe", signs)
            heed_steps(chain.steps)
        ensemble.totals["swaps"] += count * schedule.gap, chain.accepted - before
        if self.stop < schedule.length and schedule.gap:
            parts.write(_state_name(self.chain, self.stop), {"state": chain.state})
        return ensemble.pack()

    def tidy(self, context: Context) -> None:
        for position in {self.start, self.begun} - {0}:
            context.parts.delete(_state_name(self.chain, position))


def _record(ensemble: Ensemble, batch: Batch, values: Arrays, observed: Arrays) -> None:
    ensemble.append("value", {name: v for name, v in values.items() if v.ndim == 1})
    for name, rows in values.items():
        if rows.ndim == 2:
            if name not in ensemble.moments:
                ensemble.moments[name] = Moments.empty(rows.shape[1])
            ensemble.moments[name].add(rows, observed[name])
    add_powers(batch.cells, ensemble.totals["counts"], ensemble.totals["squares"])


@dataclass(frozen=True, kw_only=True)
class Draws(Task):
    """Some draws of sequential sampling, with their weights."""

    draws: range

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        ranked, workspace, ensemble = context.ranked, context.workspace(heed), Ensemble()
        links, most = ranked.network.n_links, _batch_size(workspace)
        for done in range(0, len(self.draws), most):
            draws = self.draws[done : done + most]
            edges, weights = np.empty((len(draws), links, 2), np.uint32), np.empty(len(draws))
            for i, draw in enumerate(draws):
                heed((done + i) / len(self.draws))
                weights[i] = draw_graph(ranked.degree, context.settings.seed, draw, edges[i])
            values = context.measure(Batch(workspace, edges))
            ensemble.append("index", {"sample": np.array(draws), "log_weight": weights})
            ensemble.append("value", {name: v for name, v in values.items() if v.ndim == 1})
        return ensemble.pack()


@dataclass(frozen=True, kw_only=True)
class Gather(Task):
    """A node of the tree that merges parts in index order: stored parts, or the nodes below it."""

    leaves: tuple[str, ...] = ()
    stored: ClassVar[bool] = False

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        arrays = map(context.parts.require, self.leaves) if self.leaves else inputs
        return Ensemble.merged(map(Ensemble.unpack, arrays)).pack()


@dataclass(frozen=True, kw_only=True)
class Total(Gather):
    """The root of that tree, which is stored."""

    stored: ClassVar[bool] = True
