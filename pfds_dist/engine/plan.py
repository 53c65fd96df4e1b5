"""The split of a run into tasks. It depends on the network and the settings, not on workers."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterable, Iterator

from pfds_dist.analytic.models import MODELS
from pfds_dist.engine.context import Context
from pfds_dist.engine.sampling import Draws, Gather, Segment, Total, segment_name
from pfds_dist.engine.settings import REWIRING, SEQUENTIAL
from pfds_dist.engine.tasks import (
    LINK,
    OBSERVED,
    PILOT,
    Observe,
    Pilot,
    Shard,
    Task,
    class_sum,
    split_rows,
)
from pfds_dist.rewiring.pilot import Pace
from pfds_dist.rewiring.schedule import Schedule
from pfds_dist.statistics.registry import STATISTICS

_FAN_IN = 16
_SECOND = 1e9


def total_name(model: str, samples: int) -> str:
    """The part that holds a sampled model's whole ensemble."""
    return f"{model}-total-{samples}"


def shards(context: Context, model: str) -> dict[str, list[Shard]]:
    """The tasks of each sum that the run's statistics need of a model."""
    wanted = {name for s in context.settings.statistics for name in STATISTICS[s].sums}
    names = [LINK] if MODELS[model].link else []
    found: dict[str, list[Shard]] = {}
    for name in names + [name for name in MODELS[model].sums if name in wanted]:
        total = class_sum(model, name)
        cost = total.cost(context.problem)
        # At least 20 ms a task; then up to 64 tasks; then more only to keep each within a minute.
        target = min(max(0.02 * _SECOND, cost.sum() / 64), 60 * _SECOND)
        everything = range(len(cost))
        link_parts = tuple(shard.name for shard in found.get(LINK, ()))
        found[name] = [
            Shard(
                name=f"{model}-{name}-{rows.start}-{rows.stop}",
                cost=float(cost[rows].sum()),
                after=link_parts,
                link_parts=link_parts,
                model=model,
                sum=name,
                rows=rows,
            )
            for rows in ([everything] if total.whole else split_rows(everything, cost, target))
        ]
    return found


def _measuring_cost(context: Context) -> float:
    links = context.ranked.network.n_links
    return links * (5 + sum(STATISTICS[name].cost for name in context.settings.statistics))


def _swap_cost(links: int) -> float:
    """Rough nanoseconds for an attempted swap. It is slower once the chain outgrows the caches."""
    return 20 if links < 500_000 else 35 if links < 4_000_000 else 75


def first_tasks(context: Context) -> list[Task]:
    """All that does not wait for the pilot: the observed values and the analytic sums."""
    links, measuring = context.ranked.network.n_links, _measuring_cost(context)
    tasks: list[Task] = [Observe(name=OBSERVED, cost=measuring)]
    settings = context.settings
    if REWIRING in settings.models:
        points = 0 if settings.gap and settings.burn_in is not None else 32
        tasks.append(Pilot(name=PILOT, cost=links * (10 + points * (_swap_cost(links) + 50))))
    for model in settings.analytic:
        tasks += itertools.chain.from_iterable(shards(context, model).values())
    return tasks


def schedule_for(context: Context, pace: Pace) -> Schedule:
    """The chains of this run."""
    settings = context.settings
    return Schedule.of(pace, context.ranked.network.n_links, settings.seed, settings.chains)


def _segments(context: Context, schedule: Schedule, recorded: Iterable[str]) -> Iterator[Segment]:
    swap = _swap_cost(context.ranked.network.n_links)
    each = schedule.gap * swap + _measuring_cost(context)
    # A segment takes a second or more, and enough samples to repay saving the chain's state.
    length = int(max(_SECOND / each, min(50, 30 * _SECOND / each), 4))
    if context.custom:  # their cost is unknown, and often large
        length = min(length, 50)
    pieces = max(1, round(schedule.length / length))
    length = -(-schedule.length // pieces)
    stops = collections.defaultdict(list)
    for name in recorded:
        if name.startswith("chain-"):
            chain, start, stop = map(int, name.split("-")[1:])
            stops[chain, start].append(stop)
    for chain, count in enumerate(schedule.lengths(context.settings.samples)):
        for start in range(0, count, length):
            stop = min(start + length, count)
            begun = max((s for s in stops[chain, start] if s < stop), default=start)
            yield Segment(
                name=segment_name(chain, start, stop),
                cost=(stop - begun) * each + (0 if begun else schedule.burn_in * swap),
                after=(segment_name(chain, start - length, start),) if start else (),
                schedule=schedule,
                chain=chain,
                start=start,
                stop=stop,
                begun=begun,
            )


def draw_cost(context: Context) -> float:
    """Rough nanoseconds for one draw of sequential sampling."""
    ranked = context.ranked
    return ranked.network.n_links * (1.5 * ranked.n_nodes + 100) + _measuring_cost(context) + 1e4


def _draws(context: Context) -> Iterator[Draws]:
    each, samples = draw_cost(context), context.settings.samples
    length = int(min(max(_SECOND / each, 5), 50 if context.custom else 5000))
    for start in range(0, samples, length):
        draws = range(start, min(start + length, samples))
        yield Draws(name=f"draws-{start}-{draws.stop}", cost=len(draws) * each, draws=draws)


def _tree(root: str, leaves: list[str]) -> list[Task]:
    tasks: list[Task] = []
    below, level = leaves, 0
    while True:
        groups = [tuple(below[i : i + _FAN_IN]) for i in range(0, len(below), _FAN_IN)]
        if len(groups) == 1:
            return [
                *tasks,
                Total(name=root, cost=1e7, after=groups[0], leaves=() if level else groups[0]),
            ]
        below = [f"{root}-{level}-{i}" for i in range(len(groups))]
        for name, group in zip(below, groups, strict=True):
            tasks.append(Gather(name=name, cost=1e7, after=group, leaves=() if level else group))
        level += 1


def sampling_tasks(context: Context, pace: Pace | None, recorded: Iterable[str] = ()) -> list[Task]:
    """The chains, the sequential draws, and the trees that add them up."""
    sampled: dict[str, list[Task]] = {}
    if pace is not None:
        sampled[REWIRING] = list(_segments(context, schedule_for(context, pace), recorded))
    if SEQUENTIAL in context.settings.models:
        sampled[SEQUENTIAL] = list(_draws(context))
    tasks = []
    for model, leaves in sampled.items():
        root = total_name(model, context.settings.samples)
        tasks += leaves + _tree(root, [leaf.name for leaf in leaves])
    return tasks
