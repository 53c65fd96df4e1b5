"""What a run will need, and the refusal, before it starts, of one that cannot finish."""

import logging
from dataclasses import dataclass

import psutil

from pfds_dist import units
from pfds_dist.ensembles.sampled import Course
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, annotations_of
from pfds_dist.plan.context import Context
from pfds_dist.plan.costs import Costs, measuring_estimate, read_costs
from pfds_dist.plan.exports import check_room
from pfds_dist.plan.request import check_read
from pfds_dist.plan.rounds import first_tasks
from pfds_dist.plan.settings import Settings
from pfds_dist.plan.sums import shards
from pfds_dist.sampling.constraints import Rules
from pfds_dist.store.encoding import table_file

log = logging.getLogger("pfds_dist")
_LONGEST_SECONDS = 12 * 3600
_INTERPRETER = 300e6
RAISE_WALLTIME = "raise walltime under [cluster], or the workers' --lifetime"


@dataclass(frozen=True)
class Memory:
    """Bytes that a process needs: once, and for each task that it runs at a time."""

    shared: float
    per_task: float

    def total(self, threads: int) -> float:
        """For this many tasks at a time."""
        return self.shared + threads * self.per_task


LEAST_MEMORY = Memory(_INTERPRETER, 0)


def memory_needed(context: Context) -> Memory:
    """An upper estimate for a worker."""
    network = context.ranked.network
    links, nodes, cells = network.n_links, network.n_nodes, len(context.ranked.classes) ** 2
    per_link = max([24, *(model.bytes_per_link(context.problem) for model in context.sampled)])
    per_link += sum(s.memory for s in context.statistics) + 32 * bool(context.custom)
    per_link += 0 if network.weights is None else 16 + 64 * Rules.of(context.settings.keep).fitted
    widths = sum(statistic.width(context.ranked) for statistic in context.statistics)
    per_task = max(per_link * links + 40 * cells + 500 * widths, 120 * cells)
    return Memory(_INTERPRETER + 16 * links + 48 * nodes + 80 * cells, per_task)


def check_links(network: Network) -> None:
    """Refuse a network in which there is nothing to rewire."""
    if network.n_links == 0:
        raise InputError(f"{network.reading.source} has no links")


def check_kept(network: Network, settings: Settings) -> None:
    """Refuse what cannot be kept of this network, and the rewiring of a full matrix."""
    rules = Rules.of(settings.keep)
    rules.check(network)
    if network.reading.full and not any(c.needs == "weighted" for c in rules.constraints):
        raise InputError(
            f"{network.reading.source} is a full weighted matrix, whose links leave nothing to "
            "rewire; give --threshold to keep the heavier ones, or --keep links to move the weights"
        )


def check_request(context: Context) -> None:
    """Refuse what no number of workers could do."""
    classes = context.ranked.classes
    if classes.arcs >= 2**32 or classes.links >= 2**31:
        raise InputError(f"{classes.links:,} links are too many; the limit is {2**31 - 1:,}")
    for model in context.models:
        model.check(context.problem)
    check_kept(context.ranked.network, context.settings)
    for statistic in context.statistics:
        statistic.width(context.ranked)
    for name in annotations_of(context.ranked.network):
        check_read(name, context.models, context.statistics)
    for name, listing in context.listings.items():
        size = listing.size(context.ranked, context.settings)
        if table_file(name) not in context.parts.folder.names():
            check_room(context.parts.folder, size, f"the table of {name}")


def check_tables_fit(context: Context) -> None:
    """Refuse a long table that this process could not hold as a DataFrame."""
    for name, listing in context.listings.items():
        needed, free = (
            8 * listing.size(context.ranked, context.settings),
            psutil.virtual_memory().available,
        )
        if needed > free:
            raise InputError(
                f"the table of {name} needs about {units.size(needed)} of memory, but "
                f"{units.size(free)} are free; narrow it with backbone, min_degree or pairs"
            )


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
            each = course.each + measuring_estimate(context)
            costs[f"{sampled.name} sampling"] = each * settings.samples
    for what, nanoseconds in costs.items():
        seconds = nanoseconds / 1e9 / cores
        estimate = f"{what} has an estimated cost of {units.duration(seconds)} on {cores} cores"
        if seconds > _LONGEST_SECONDS:
            raise InputError(f"{estimate}; leave that model out, use fewer hubs, or add workers")
        if seconds > 120:
            log.info(estimate)


def check_lifetime(costs: Costs, seconds: float) -> None:
    """Refuse samples of which not even one would fit into a worker's life."""
    if costs.each / 1e9 > seconds:
        raise InputError(
            f"one sample takes about {units.duration(costs.each / 1e9)}, but a worker stays only "
            f"{units.duration(seconds)}; {RAISE_WALLTIME}"
        )


def estimated_costs(context: Context) -> list[tuple[Course, Costs]]:
    """For each sampled model, before any pilot has run."""
    courses = [(model, model.course(context.problem, {})) for model in context.sampled]
    return [(course, read_costs(context, model, course)) for model, course in courses]


def estimate(context: Context) -> tuple[float, float]:
    """Rough seconds of one core, the user's functions included, and bytes of storage."""
    settings, network = context.settings, context.ranked.network
    work, sampling, states = sum(task.cost for task in first_tasks(context)), 0.0, 0
    for course, costs in estimated_costs(context):
        sampling += settings.samples * costs.each + len(course.lengths) * costs.warm_up
        states += settings.chains * course.chained
    cells, parts = (
        len(context.ranked.classes) ** 2,
        int(min(sampling / 1e9, settings.samples, 4000)),
    )
    storage = 8.0 * network.n_links * (2 + states) + 30 * network.n_nodes
    storage += cells * (32 * len(settings.models) + 4 * parts) + 200 * settings.samples
    storage += sum(listing.size(context.ranked, settings) for listing in context.listings.values())
    return (work + sampling) / 1e9, storage + 2e6
