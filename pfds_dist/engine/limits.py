"""What a run will need, and the refusal, before it starts, of one that cannot finish."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass

from pfds_dist import units
from pfds_dist.analytic.models import MODELS
from pfds_dist.analytic.partition import MAX_ORDER
from pfds_dist.analytic.powerlaw import fit_gamma
from pfds_dist.engine.context import Context
from pfds_dist.engine.plan import draw_cost, first_tasks, sampling_tasks, shards
from pfds_dist.engine.settings import REWIRING, SEQUENTIAL
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network
from pfds_dist.rewiring.pilot import Pace

log = logging.getLogger("pfds_dist")
_LONGEST_SECONDS = 12 * 3600
_USUAL_GAP = 3.0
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
    network, settings = context.ranked.network, context.settings
    links, nodes, cells = network.n_links, network.n_nodes, len(context.ranked.classes) ** 2
    per_link = 56 if REWIRING in settings.models else 24
    per_link += 16 * ("motifs4" in settings.statistics) + 32 * bool(context.custom)
    per_task = max(per_link * links + 40 * cells, 120 * cells)
    return Memory(_INTERPRETER + 16 * links + 48 * nodes + 32 * cells, per_task)


def check_links(network: Network) -> None:
    """Refuse a network in which there is nothing to rewire."""
    if network.n_links == 0:
        raise InputError(f"{network.reading.source} has no links")


def check_request(context: Context) -> None:
    """Refuse what no number of workers could do."""
    settings, classes = context.settings, context.ranked.classes
    if classes.arcs >= 2**32 or classes.links >= 2**31:
        raise InputError(f"{classes.links:,} links are too many; the limit is {2**31 - 1:,}")
    for model in settings.analytic:
        order = min(MODELS[model].order + settings.hubs, classes.nodes)
        if MODELS[model].order and order > MAX_ORDER:
            pairs = math.comb(order, 2)
            tuples = math.comb(len(classes) + MODELS[model].order - 1, MODELS[model].order)
            seconds = 2.0 ** min(pairs, 900) * tuples * 1e-8
            raise InputError(
                f"{model} with {settings.hubs} hubs fixes {order} degrees: 2^{pairs} diagrams for "
                f"each of {tuples:,} terms, an estimated cost of {units.duration(seconds)} of one "
                f"core or more. At most {MAX_ORDER} can be fixed, so use --hubs "
                f"{MAX_ORDER - MODELS[model].order} or fewer."
            )
    if "powerlaw" in settings.models and settings.gamma is None:
        fit = fit_gamma(classes.degree, classes.size)
        if fit.value <= 2:
            raise InputError(
                f"gamma is estimated as {fit.value:.2f} +/- {fit.error:.2f}, but the model "
                "powerlaw needs it above 2; give --gamma, or leave that model out"
            )


def check_time(context: Context, cores: int) -> None:
    """Refuse a model whose cost grows so fast that it would not finish on these cores."""
    settings = context.settings
    costs = {
        f"the {name} sum of {model}": sum(task.cost for task in tasks)
        for model in settings.analytic
        for name, tasks in shards(context, model).items()
    }
    if SEQUENTIAL in settings.models:
        costs["sequential sampling"] = draw_cost(context) * settings.samples
    for what, nanoseconds in costs.items():
        seconds = nanoseconds / 1e9 / cores
        estimate = f"{what} has an estimated cost of {units.duration(seconds)} on {cores} cores"
        if seconds > _LONGEST_SECONDS:
            raise InputError(f"{estimate}; leave that model out, use fewer hubs, or add workers")
        if seconds > 120:
            log.info(estimate)


def estimate(context: Context) -> tuple[float, float]:
    """Rough core-hours and bytes of storage, with a usual gap standing in for the pilot's."""
    settings, network = context.settings, context.ranked.network
    gap = settings.gap or _USUAL_GAP
    pace = Pace(settings.burn_in or 5 * gap, gap) if REWIRING in settings.models else None
    sampling = sampling_tasks(context, pace)
    hours = sum(task.cost for task in first_tasks(context) + sampling) / 3.6e12
    cells = len(context.ranked.classes) ** 2
    storage = 8 * network.n_links * (2 + settings.chains * bool(pace)) + 30 * network.n_nodes
    storage += cells * (32 * len(settings.models) + 4 * len(sampling)) + 200 * settings.samples
    return hours, storage + 2e6
