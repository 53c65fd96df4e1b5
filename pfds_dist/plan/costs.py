"""What a sample costs, in nanoseconds. It sets the size of tasks, and nothing in the result."""

import time
from dataclasses import dataclass

import numpy as np

from pfds_dist.ensembles.sampled import Course, Sampled
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.tasks import Task
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.weights import STAGES
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

_TIMING = "timing"
_MOST_TIMED_LINKS = 4_000_000  # beyond this a trial takes seconds, and the estimate is as good
_TIMED_LINKS = 1 << 16
_FITTING = 20 * STAGES


@dataclass(frozen=True)
class Costs:
    """Of one sample, and of a stream's way to its first."""

    drawing: float
    measuring: float
    warm_up: float

    @property
    def each(self) -> float:
        """Drawing and measuring."""
        return self.drawing + self.measuring


def graph_size(context: Context) -> int:
    """The numbers that a batch holds for one graph: its links, or its longest array."""
    widths = (statistic.width(context.ranked) for statistic in context.statistics)
    return max(context.ranked.network.n_links, len(context.bins) ** 2, *widths)


def measuring_estimate(context: Context) -> float:
    """For the built-in statistics of one graph."""
    return context.ranked.network.n_links * (5 + sum(s.cost for s in context.statistics))


@dataclass(frozen=True, kw_only=True)
class _Timing(Task):
    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        edges, workspace = context.ranked.edges(), context.workspace(heed)

        def measure(batch: Batch) -> None:
            context.measure(batch, custom=False)
            for listing in context.listings.values():
                listing.tally(batch, {})

        measure(Batch(workspace, edges[None]))  # which compiles
        copies = max(1, _TIMED_LINKS // graph_size(context))
        batch, start = Batch(workspace, np.tile(edges, (copies, 1, 1))), time.perf_counter_ns()
        measure(batch)
        found = {"": (time.perf_counter_ns() - start) / copies}
        return found | {model.name: model.slowness(context.problem) for model in context.sampled}


def timing_tasks(context: Context) -> list[Task]:
    """A trial on a worker, if the network is not too large for one."""
    cheap = context.ranked.network.n_links <= _MOST_TIMED_LINKS
    return [_Timing(name=_TIMING, cost=2 * measuring_estimate(context))] * cheap


def read_costs(context: Context, model: Sampled, course: Course) -> Costs:
    """From the trial where there is one, and from the first call of the user's functions."""
    timed = context.parts.read(_TIMING) or {}
    slowness = float(timed.get(model.name, 1))
    measuring = float(timed.get("", measuring_estimate(context)))
    measuring += sum(c.cost + 20.0 * context.ranked.network.n_links for c in context.custom)
    measuring += _FITTING * context.ranked.network.n_links * Rules.of(context.settings.keep).fitted
    return Costs(course.each * slowness, measuring, course.warm_up * slowness)
