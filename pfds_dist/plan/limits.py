"""What a run will need, and the refusal, before it starts, of one that cannot finish."""

import logging
from dataclasses import dataclass

from pfds_dist import units
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network
from pfds_dist.plan.context import Context
from pfds_dist.plan.rounds import first_tasks, measuring_cost, sampling_tasks
from pfds_dist.plan.sums import shards

log = logging.getLogger("pfds_dist")
_LONGEST_SECONDS = 12 * 3600
_INTERPRETER = 300e6


@dataclass(frozen=True)
class Memory:
    """Bytes that a process needs: once, and for each task that it runs at a time."""

    shared: float
    per_task: float

    def total(self, threads: int) -> float:
        """For this many tasks at a time."""
        return self.shared + threads * self.per_task


def memory_needed(context: Context) -> Memory:
    """An upper estimate for a worker."""
    network = context.ranked.network
    links, nodes, cells = network.n_links, network.n_nodes, len(context.ranked.classes) ** 2
    per_link = max([24, *(model.bytes_per_link() for model in context.sampled)])
    per_link += sum(s.memory for s in context.statistics) + 32 * bool(context.custom)
    per_task = max(per_link * links + 40 * cells, 120 * cells)
    return Memory(_INTERPRETER + 16 * links + 48 * nodes + 32 * cells, per_task)


def check_links(network: Network) -> None:
    """Refuse a network in which there is nothing to rewire."""
    if network.n_links == 0:
        raise InputError(f"{network.reading.source} has no links")


def check_request(context: Context) -> None:
    """Refuse what no number of workers could do."""
    classes = context.ranked.classes
    if classes.arcs >= 2**32 or classes.links >= 2**31:
        raise InputError(f"{classes.links:,} links are too many; the limit is {2**31 - 1:,}")
    for model in context.models:
        model.check(context.problem)


def check_time(context: Context, cores: int) -> None:
    """Refuse a model whose cost grows so fast that it would not finish on these cores."""
    settings = context.settings
    costs = {
        f"the {name} sum of {model.name}": sum(task.cost for task in tasks)
        for model in context.summed
        for name, tasks in shards(context, model).items()
    }
    for sampled in context.sampled:
        if not (course := sampled.course(context.problem, {})).longest:  # a chain's pace is unknown
            each = course.each + measuring_cost(context)
            costs[f"{sampled.name} sampling"] = each * settings.samples
    for what, nanoseconds in costs.items():
        seconds = nanoseconds / 1e9 / cores
        estimate = f"{what} has an estimated cost of {units.duration(seconds)} on {cores} cores"
        if seconds > _LONGEST_SECONDS:
            raise InputError(f"{estimate}; leave that model out, use fewer hubs, or add workers")
        if seconds > 120:
            log.info(estimate)


def estimate(context: Context) -> tuple[float, float]:
    """Rough core-hours and bytes of storage."""
    settings, network = context.settings, context.ranked.network
    sampling = [task for model in context.sampled for task in sampling_tasks(context, model, {})]
    hours = sum(task.cost for task in first_tasks(context) + sampling) / 3.6e12
    cells, chained = len(context.ranked.classes) ** 2, any(m.pilot for m in context.sampled)
    storage = 8 * network.n_links * (2 + settings.chains * chained) + 30 * network.n_nodes
    storage += cells * (32 * len(settings.models) + 4 * len(sampling)) + 200 * settings.samples
    return hours, storage + 2e6
