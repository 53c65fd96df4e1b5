"""The two rounds of a run: all that sampling must know first, and then the missing samples."""

import collections
import itertools
from dataclasses import dataclass

from pfds_dist.ensembles.sampled import Course, Sampled
from pfds_dist.plan.context import Context
from pfds_dist.plan.costs import Costs, measuring_estimate, read_costs
from pfds_dist.plan.gathering import Leaf, total_name, tree
from pfds_dist.plan.segments import Segment, Walk, split_draft, state_name
from pfds_dist.plan.splitting import Gaps, Split
from pfds_dist.plan.sums import shards
from pfds_dist.plan.tasks import OBSERVED, Observe, Task, pilot_task, read_pace


def first_tasks(context: Context) -> list[Task]:
    """All that does not wait for a pilot: the observed values and the analytic sums."""
    tasks: list[Task] = [Observe(name=OBSERVED, cost=measuring_estimate(context))]
    tasks += [pilot_task(context, model) for model in context.sampled if model.pilot]
    for model in context.summed:
        tasks += itertools.chain.from_iterable(shards(context, model).values())
    return tasks


@dataclass(frozen=True)
class Sampling:
    """A model's share of the second round."""

    parts: list[str]
    """All that the finished run has of it."""
    tasks: list[Task]
    split: Split | None
    """None if no sample is missing."""


def _ranges(names: set[str], model: Sampled, course: Course) -> dict[str, tuple[int, range]]:
    """For those names that are of the model's samples: the stream, and the positions."""
    streams, found = {model.stem(s): s for s in range(len(course.lengths))}, {}
    for name in names:
        stem, *bounds = name.rsplit("-", 2)
        if stem in streams and len(bounds) == 2 and all(map(str.isdecimal, bounds)):
            found[name] = streams[stem], range(*map(int, bounds))
    return found


def _adopt_drafts(context: Context, model: Sampled, course: Course) -> None:
    """Make parts of what unfinished segments have measured, since the new split may differ."""
    parts = context.parts
    for name, (stream, held) in _ranges(parts.recorded(".draft"), model, course).items():
        saved, measured = split_draft(parts.read_draft(name))
        if measured:
            stop = held.start + len(measured["index/sample"])
            if course.chained:
                parts.write(state_name(model, stream, stop), saved)
            parts.write(f"{model.stem(stream)}-{held.start}-{stop}", measured)
            parts.delete(name, ".draft")


def _covered(context: Context, model: Sampled, course: Course) -> tuple[list[Leaf], Gaps]:
    """Sound parts that do not overlap, and the gaps between them."""
    ranges = _ranges(context.parts.recorded(), model, course)
    wanted = [name for name, (s, held) in ranges.items() if held.stop <= course.lengths[s]]
    by_stream = collections.defaultdict(list)
    for name in context.parts.finished(wanted):
        stream, held = ranges[name]
        by_stream[stream].append((held.start, -held.stop, name))
    leaves: list[Leaf] = []
    gaps: Gaps = {}
    for stream, length in enumerate(course.lengths):
        reached = 0
        for start, stop, name in [*sorted(by_stream[stream]), (length, -length, "")]:
            if start > reached:
                gaps.setdefault(stream, []).append(range(reached, start))
            if start >= reached:
                leaves += [(name, course.place(stream, start))] * bool(name)
                reached = -stop
    return leaves, gaps


def plan_sampling(context: Context, model: Sampled, cores: int, costs: Costs | None) -> Sampling:
    """The tasks for what the store lacks. `costs` are those seen in an earlier attempt, if any."""
    parts, pace = context.parts, read_pace(context, model)
    course = model.course(context.problem, pace)
    _adopt_drafts(context, model, course)
    leaves, gaps = _covered(context, model, course)
    tasks, split = [], None
    if gaps:
        costs = costs or read_costs(context, model, course)
        split, recorded = Split(context, model, pace, course, costs, gaps, cores), parts.recorded()
        states = {name for name in recorded & parts.recorded(".arrow") if name.startswith("state-")}
        tasks = split.tasks(states)
    for task in tasks:
        if isinstance(task, Segment):
            leaves.append((task.name, course.place(task.stream, task.start)))
        elif isinstance(task, Walk) and task.name in recorded:
            parts.delete(task.name)
    leaves.sort(key=lambda leaf: leaf[1])
    root = total_name(model, context.settings.samples)
    tasks += [] if parts.has(root) else tree(root, leaves)
    return Sampling([*(name for name, _ in leaves), root], tasks, split)


def sweep(context: Context) -> None:
    """Remove all drafts, and all states but those from which more samples would start."""
    parts, kept = context.parts, set()
    for model in context.sampled:
        lengths = model.course(context.problem, read_pace(context, model)).lengths
        kept |= {state_name(model, stream, length) for stream, length in enumerate(lengths)}
    for file in parts.folder.names("parts"):
        name, dot, ending = file.rpartition(".")
        if ending == "draft" or (name.startswith("state-") and name not in kept):
            parts.delete(name, dot + ending)
