"""The two rounds of a run. Their split depends on the network and the settings, not on workers."""

import collections
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.plan.context import Context
from pfds_dist.plan.gathering import total_name, tree
from pfds_dist.plan.segments import Segment
from pfds_dist.plan.sums import shards
from pfds_dist.plan.tasks import OBSERVED, Observe, Task, pilot_task

_SECOND = 1e9


def measuring_cost(context: Context) -> float:
    """Rough nanoseconds for the statistics of one graph."""
    return context.ranked.network.n_links * (5 + sum(s.cost for s in context.statistics))


def first_tasks(context: Context) -> list[Task]:
    """All that does not wait for a pilot: the observed values and the analytic sums."""
    tasks: list[Task] = [Observe(name=OBSERVED, cost=measuring_cost(context))]
    tasks += [pilot_task(context, model) for model in context.sampled if model.pilot]
    for model in context.summed:
        tasks += itertools.chain.from_iterable(shards(context, model).values())
    return tasks


def _segments(
    context: Context, model: Sampled, pace: dict[str, Any], recorded: Iterable[str]
) -> Iterator[Segment]:
    course = model.course(context.problem, pace)
    each = course.each + measuring_cost(context)
    if course.longest:
        # A segment takes a second or more, and enough samples to repay saving the chain's state.
        length = int(max(_SECOND / each, min(50, 30 * _SECOND / each), 4))
        if context.custom:  # their cost is unknown, and often large
            length = min(length, 50)
        length = -(-course.longest // max(1, round(course.longest / length)))
    else:
        length = int(min(max(_SECOND / each, 5), 50 if context.custom else 5000))
    stops: dict[str, list[int]] = collections.defaultdict(list)
    for name in recorded:
        head, _, last = name.rpartition("-")
        stops[head] += [int(last)] if last.isdecimal() else []
    for stream, count in enumerate(course.lengths):
        stem = model.stem(stream)
        for start in range(0, count, length):
            stop = min(start + length, count)
            begun = max((s for s in stops[f"{stem}-{start}"] if s < stop), default=start)
            yield Segment(
                name=f"{stem}-{start}-{stop}",
                cost=(stop - begun) * each + (0 if begun else course.warm_up),
                after=(f"{stem}-{start - length}-{start}",) if start and course.longest else (),
                model=model.name,
                pace=pace,
                stream=stream,
                start=start,
                stop=stop,
                begun=begun,
            )


def sampling_tasks(
    context: Context, model: Sampled, pace: dict[str, Any], recorded: Iterable[str] = ()
) -> list[Task]:
    """A model's segments, and the tree that adds them up."""
    leaves = list(_segments(context, model, pace, recorded))
    root = total_name(model, context.settings.samples)
    return [*leaves, *tree(root, [leaf.name for leaf in leaves])]
