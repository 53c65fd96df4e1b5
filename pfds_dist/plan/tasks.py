"""Tasks: small frozen records that read from the store and write one part. They can run twice."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.plan.context import Context, Heed, Registered
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

OBSERVED = "observed"
_DRAFT_SECONDS = 2.0
_DRAFT_SHARE = 1 / 50  # of a task's time


class Report(Protocol):
    """How a task tells its executor the share done, and that work has been stored."""

    def __call__(self, done: float | None = None, stored: bool = False) -> None: ...


class ReplanError(Exception):
    """The tasks no longer fit the work or the workers. What they have stored is kept."""


class _Drafts:
    """The `Heed` of one attempt at a task. Every few seconds it stores the work so far."""

    def __init__(self, context: Context, name: str, report: Report) -> None:
        self._parts, self._name, self._report = context.parts, name, report
        self.found = self._parts.read_draft(name)
        self._exists, self._begun = bool(self.found), time.monotonic()
        self._wait(context.ranked.network.n_links * 2e-8)

    def _wait(self, cost: float) -> None:
        self._due = time.monotonic() + max(_DRAFT_SECONDS, cost / _DRAFT_SHARE)

    def __call__(
        self, done: float | None = None, draft: Callable[[], Arrays] | None = None
    ) -> None:
        self._report(done)
        start = time.monotonic()
        ending = done and (start - self._begun) * (1 - done) / done < _DRAFT_SECONDS
        if draft and start >= self._due + _DRAFT_SECONDS * bool(ending):
            work = time.thread_time()
            self._parts.write_draft(self._name, draft())
            # A store that stalled once must not put the next draft off for long.
            self._wait(min(time.monotonic() - start, 10 * (time.thread_time() - work)))
            self._exists = True
            self._report(done, stored=True)

    def remove(self) -> None:
        if self._exists:
            self._parts.delete(self._name, ".draft")


@dataclass(frozen=True, kw_only=True)
class Task:
    """A unit of work. Its part has its name."""

    name: str
    cost: float
    """Rough nanoseconds, for the time left."""
    after: tuple[str, ...] = ()
    samples: int = 0
    """How many it makes, for the rate."""
    shown: ClassVar[bool] = True
    """Whether it counts in the progress."""

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        """The task's arrays. `draft` is the last that an earlier attempt passed to `heed`."""
        raise NotImplementedError

    def is_done(self, context: Context) -> bool:
        """Whether an earlier attempt has finished it."""
        return context.parts.has(self.name)

    def perform(self, context: Context, report: Report, *inputs: Any) -> Any:
        """Do the task. `inputs` are what the tasks before it returned."""
        if not self.is_done(context):
            drafts = _Drafts(context, self.name, report)
            context.parts.write(self.name, self.compute(context, drafts, drafts.found))
            drafts.remove()


@dataclass(frozen=True, kw_only=True)
class Call(Task):
    """`function(report)`, whose value goes back to the driver. It must bear being called twice."""

    function: Callable[[Report], Any]
    registered: Registered = field(default_factory=Registered)

    def perform(self, context: Any, report: Report, *inputs: Any) -> Any:
        return self.function(report)


@dataclass(frozen=True, kw_only=True)
class Observe(Task):
    """Measure the observed network."""

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        batch = Batch(context.workspace(heed), context.ranked.edges()[None])
        values = {name: rows[0] for name, rows in context.measure(batch, custom=False).items()}
        return values | {
            name: v for custom in context.custom for name, v in custom.observed.items()
        }


@dataclass(frozen=True, kw_only=True)
class Pilot(Task):
    """What a sampled model must find out first."""

    model: str

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        return context.model(self.model).prepare(context.problem, heed, draft)


def pilot_task(context: Context, model: Sampled) -> Pilot:
    """For a model that has a pilot."""
    return Pilot(name=model.pilot, cost=model.pilot_cost(context.problem), model=model.name)


def read_pace(context: Context, model: Sampled) -> dict[str, Any]:
    """What the model's pilot found."""
    found = context.parts.require(model.pilot) if model.pilot else {}
    return {name: value.item() for name, value in found.items()}
