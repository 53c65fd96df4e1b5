"""The split of a model's missing samples into tasks, by their cost and the number of cores.

It decides how long a run takes, and nothing else: a sample is the same graph whoever reaches it,
and its moments are added in an order of their own.
"""

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pfds_dist.ensembles.sampled import Course, Sampled
from pfds_dist.plan.context import Context
from pfds_dist.plan.costs import Costs
from pfds_dist.plan.segments import Discard, Segment, StreamTask, Walk, state_name
from pfds_dist.plan.tasks import Task

_SECOND = 1e9
_TASKS_A_SECOND = 50  # far below what a scheduler can do
_MOST_TASKS = 4000
Gaps = dict[int, list[range]]
"""By stream, the positions that no part holds."""


@dataclass(frozen=True)
class Split:
    """Times are rough nanoseconds."""

    context: Context
    model: Sampled
    pace: dict[str, Any]
    course: Course
    costs: Costs
    gaps: Gaps
    cores: int

    @property
    def _missing(self) -> list[int]:
        return [sum(map(len, gaps)) for gaps in self.gaps.values()]

    @property
    def _overhead(self) -> float:
        """Of a task: taking a chain up, and storing its state and its part."""
        ranked = self.context.ranked
        return 5e6 + 60 * ranked.network.n_links + 40 * len(ranked.classes) ** 2

    def duration(self, *, spread: bool | None = None) -> float:
        """Until all is done. If `spread`, chains also run ahead, so as to measure anywhere."""
        spread = self.spread if spread is None else spread
        costs, longest, total = self.costs, max(self._missing), sum(self._missing)
        if not self.course.chained:
            return max(total / self.cores, 1) * costs.each
        if spread:
            path = longest * costs.drawing + costs.each
            return costs.warm_up + max(path, total * (costs.each + costs.drawing) / self.cores)
        return costs.warm_up + max(longest, total / self.cores) * costs.each

    @property
    def spread(self) -> bool:
        """Whether that pays."""
        return self.duration(spread=True) < 0.8 * self.duration(spread=False)

    @property
    def busy_cores(self) -> float:
        """How many cores the samples would keep busy, were nothing done twice."""
        return sum(self._missing) * self.costs.each / max(self.duration() - self.costs.warm_up, 1)

    def _length(self) -> int:
        """The most samples in a task, such that the tasks come in whole waves over the cores."""
        total, each = sum(self._missing), self.costs.each
        cores = (
            self.cores
            if self.spread or not self.course.chained
            else min(self.cores, len(self.gaps))
        )
        usual = max(_SECOND, cores * _SECOND / _TASKS_A_SECOND, 100 * self._overhead)
        waves = min(max(1, round(total * each / cores / usual)), max(20, _MOST_TASKS // cores))
        sizes = [len(gap) for gaps in self.gaps.values() for gap in gaps]
        wanted = max(waves * cores, len(sizes))
        lengths = range(1, max(sizes) + 1)
        fits = bisect.bisect_left(
            lengths, True, key=lambda n: sum(-(-s // n) for s in sizes) <= wanted
        )
        return max(lengths[fits], int(max(0.1 * _SECOND, 5 * self._overhead) / each))

    def tasks(self, states: set[str]) -> list[Task]:
        """Each stream's tasks in order. `states` has the names of those that are stored."""
        length, spread = self._length(), self.spread
        pieces = {
            s: [p for gap in gaps for p in _cut(gap, length)] for s, gaps in self.gaps.items()
        }
        width = sum(map(len, pieces.values())) if spread or not self.course.chained else len(pieces)
        watched = width < 0.6 * self.cores  # otherwise the cores are busy, whatever samples cost
        replay = max(0.01 * length * self.costs.each, 2 * self._overhead) if spread else 2 * _SECOND
        tasks: list[Task] = []
        for stream, own in pieces.items():
            found = list(self._stream_tasks(stream, own, states, spread, replay, watched))
            tasks += [*found, *self._discards(stream, found)]
        return tasks

    def _stream_tasks(
        self,
        stream: int,
        pieces: list[range],
        states: set[str],
        spread: bool,
        replay: float,
        watched: bool,
    ) -> Iterator[StreamTask]:
        """A task may replay the chain at a cost of up to `replay`. For more it waits for a walk."""
        model, costs, course = self.model, self.costs, self.course
        common: dict[str, Any] = {"model": model.name, "pace": self.pace, "stream": stream}
        stem = f"{model.state_stem(stream)}-"
        stored = [int(name.removeprefix(stem)) for name in states if name.startswith(stem)]
        makers: dict[int, tuple[str, ...]] = dict.fromkeys(stored, ())
        anchors = sorted(makers)
        for piece, following in itertools.zip_longest(pieces, pieces[1:]):
            start, stop = piece.start, piece.stop
            before = bisect.bisect_right(anchors, start)
            anchor = anchors[before - 1] if before else None
            way = (start - (anchor or 0)) * costs.drawing + costs.warm_up * (anchor is None)
            way, after = way * course.chained, () if anchor is None else makers[anchor]
            if way > replay:
                name = state_name(model, stream, start)
                yield Walk(name=name, cost=way, after=after, anchor=anchor, stop=start, **common)
                anchor, after, way = start, (name,), 0
                makers[start] = after
                bisect.insort(anchors, start)
            name = f"{model.stem(stream)}-{start}-{stop}"
            # The last state lets a later run add samples.
            last = stop == course.lengths[stream] != course.longest
            saves = course.chained and (last or (not spread and following is not None))
            yield Segment(
                name=name,
                cost=way + len(piece) * costs.each,
                samples=len(piece),
                after=after,
                anchor=anchor,
                start=start,
                stop=stop,
                costs=costs,
                saves=saves,
                watched=watched,
                **common,
            )
            if saves and stop not in makers:
                makers[stop] = (name,)
                bisect.insort(anchors, stop)

    def _discards(self, stream: int, tasks: list[StreamTask]) -> Iterator[Task]:
        users: dict[int, list[str]] = {}
        for task in tasks:
            if task.anchor is not None:
                users.setdefault(task.anchor, []).append(task.name)
        for anchor, names in users.items():
            state = state_name(self.model, stream, anchor)
            yield Discard(name=f"discard-{state}", cost=0, after=tuple(names), state=state)

    def gains_from(self, cores: int) -> bool:
        """Whether a split for this many cores would be done much sooner than this one."""
        if self.spread or not self.course.chained:
            now = max(self._length() * self.costs.each, replace(self, cores=cores).duration())
        else:
            now = replace(self, cores=cores).duration(spread=False)
        return now > 1.5 * replace(self, cores=cores).duration() + 3 * _SECOND


def _cut(gap: range, length: int) -> list[range]:
    """Into equal pieces of at most this length."""
    count = -(-len(gap) // length)
    bounds = [gap.start + len(gap) * i // count for i in range(count + 1)]
    return list(map(range, bounds, bounds[1:]))
