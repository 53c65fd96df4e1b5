"""The tasks that walk along a stream of graphs, and measure them."""

import functools
import math
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled, Stream
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.costs import Costs, graph_size
from pfds_dist.plan.tasks import OBSERVED, ReplanError, Report, Task
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

_BATCH_LINKS = 1 << 18  # a batch should stay in cache
_BATCH_NANOSECONDS = 3e8  # drafts are made between batches
_MISJUDGED = 3
_STREAM = "stream/"


class MisjudgedError(ReplanError):
    """Its arguments are a model's name, and the `Costs` that its samples turn out to have."""


def state_name(model: Sampled, stream: int, position: int) -> str:
    """The part that holds a chain as it is after this many samples."""
    return f"{model.state_stem(stream)}-{position}"


def split_draft(draft: Arrays) -> tuple[Arrays, Arrays]:
    """Take a draft apart, into the saved stream and the task's own arrays."""
    saved = {k.removeprefix(_STREAM): draft.pop(k) for k in list(draft) if k.startswith(_STREAM)}
    return saved, draft


@dataclass(frozen=True, kw_only=True)
class StreamTask(Task):
    """Work on one stream, up to the position `stop`.

    A chain is taken up from a saved state. That is only a shortcut: without it, the chain is run
    again from its beginning, to the same graphs.
    """

    model: str
    pace: dict[str, Any]
    stream: int
    stop: int
    anchor: int | None = None
    """The position of that state."""

    def open(
        self, context: Context, heed: Heed, saved: Arrays, position: int, own: Callable[[], Arrays]
    ) -> tuple[Stream, Callable[[], None]]:
        """The stream at `position`, and a function to call wherever a draft could be made.

        A draft holds the stream and what `own` returns.
        """
        model, drawing = context.model(self.model), False
        if not saved and self.anchor is not None:
            saved = context.parts.read(state_name(model, self.stream, self.anchor)) or {}
            saved |= {"position": self.anchor} if saved else {}

        def draft() -> Arrays:
            return {_STREAM + name: value for name, value in stream.save().items()} | own()

        def tell(safe: bool = True) -> None:
            heed((stream.work() - first) / whole, draft if safe else None)

        opened = model.open(
            context.problem, self.pace, self.stream, saved, lambda: tell(not drawing)
        )
        # The stream holds `tell`. In a cycle, its gigabytes would outlive the task.
        stream = weakref.proxy(opened)
        first = stream.work()
        whole = max(stream.work(self.stop) - first, 1)
        stream.seek(position)
        drawing = True
        return opened, tell


@dataclass(frozen=True, kw_only=True)
class Walk(StreamTask):
    """Bring a chain to `stop` without measuring. Its part is the state there."""

    def is_done(self, context: Context) -> bool:
        return context.parts.was_written(self.name)  # the state may have served and gone

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        return self.open(context, heed, split_draft(draft)[0], self.stop, dict)[0].save()


@dataclass(frozen=True, kw_only=True)
class Discard(Task):
    """Remove a state that has served. Its record stays, so that it is not made again."""

    state: str
    shown: ClassVar[bool] = False

    def perform(self, context: Context, report: Report, *inputs: Any) -> None:
        context.parts.delete(self.state, ".arrow")


@dataclass(frozen=True, kw_only=True)
class Segment(StreamTask):
    """Measure the samples at the positions `start` to `stop`."""

    start: int
    costs: Costs
    """What the plan took them to be."""
    saves: bool = False
    """Whether to store the chain's state at the end."""
    watched: bool = False
    """Whether the plan would be another if samples cost much more."""

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        parts, model = context.parts, context.model(self.model)
        course, workspace = model.course(context.problem, self.pace), context.workspace(heed)
        saved, measured = split_draft(draft)
        pool = Pool.of([(measured, 0)] if measured else [])
        position = self.start + len(measured.get("index/sample", ()))
        stream, pause = self.open(context, heed, saved, position, pool.pack)
        observed = context.cached(OBSERVED, lambda: parts.require(OBSERVED))
        values, clock, listings = None, _Clock(self), context.listings.values()
        dealer, most = context.dealer(heed), max(1, _BATCH_LINKS // graph_size(context))
        same = course.constant and not dealer
        count = 1 if context.custom else clock.batch_size()
        while count := min(1 if same else count, most, self.stop - stream.position):
            place, started = course.place(self.stream, stream.position), time.perf_counter_ns()
            edges, drawn = stream.draw(count), time.perf_counter_ns()
            if values is None or not same:  # the only graph is measured once
                deal = functools.partial(dealer, edges, stream.numbers(count)) if dealer else None
                batch = Batch(workspace, edges, deal)
                values = context.measure(batch)
            stream.record(batch, pool)
            pool.append("value", {name: v for name, v in values.items() if v.ndim == 1})
            if not model.weighted:
                pool.add_arrays(place, batch, values, observed)
            for listing in listings:
                listing.tally(batch, pool.totals)
            clock.note(count, drawn - started, time.perf_counter_ns() - drawn)
            pause()
            clock.check(self.stop - stream.position)
            count = min(8 * count, clock.batch_size())
        if self.saves:
            parts.write(state_name(model, self.stream, self.stop), stream.save())
        return pool.pack()


class _Clock:
    """What a segment's samples really cost. The first batch, which may compile, does not count."""

    def __init__(self, segment: Segment) -> None:
        self._segment, self._first = segment, True
        self._samples, self._drawing, self._measuring = 0, 0, 0

    def note(self, samples: int, drawing: int, measuring: int) -> None:
        if not self._first:
            self._samples += samples
            self._drawing += drawing
            self._measuring += measuring
        self._first, self._last = False, (drawing + measuring) / samples

    def batch_size(self) -> int:
        return math.ceil(
            _BATCH_NANOSECONDS / (self._segment.costs.each if self._first else self._last)
        )

    def check(self, left: int) -> None:
        """Ask for a new plan if much more is left than this one foresaw."""
        segment, spent = self._segment, self._drawing + self._measuring
        if segment.watched and spent > 1e9:
            each = spent / self._samples
            if each > _MISJUDGED * segment.costs.each and each * left > max(4e9, 2 * spent):
                drawing, measuring = self._drawing / self._samples, self._measuring / self._samples
                costs = replace(segment.costs, drawing=drawing, measuring=measuring)
                raise MisjudgedError(segment.model, costs)
