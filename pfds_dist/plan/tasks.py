"""Tasks: small frozen records that read from the store and write one part. They can run twice."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.plan.context import Context, Heed
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

OBSERVED = "observed"


@dataclass(frozen=True, kw_only=True)
class Task:
    """A unit of work. Its part has its name."""

    name: str
    cost: float
    """Rough nanoseconds, for the time left."""
    after: tuple[str, ...] = ()
    stored: ClassVar[bool] = True

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        """The task's arrays. `inputs` are those of the tasks before it that store nothing."""
        raise NotImplementedError

    def tidy(self, context: Context) -> None:
        """Remove what the stored part has made needless."""

    def perform(self, context: Context, heed: Heed, *inputs: Any) -> Arrays | None:
        """Do the task, unless an earlier attempt has."""
        context.check_version()
        if not self.stored:
            return self.compute(context, heed, *inputs)
        if not context.parts.has(self.name):
            context.parts.write(self.name, self.compute(context, heed, *inputs))
            self.tidy(context)
        return None


@dataclass(frozen=True, kw_only=True)
class Observe(Task):
    """Measure the observed network."""

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        batch = Batch(context.workspace(heed), context.ranked.edges()[None])
        values = {name: rows[0] for name, rows in context.measure(batch, custom=False).items()}
        return values | {
            name: v for custom in context.custom for name, v in custom.observed.items()
        }


@dataclass(frozen=True, kw_only=True)
class Pilot(Task):
    """What a sampled model must find out first."""

    model: str

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        return context.model(self.model).prepare(context.problem, heed)


def pilot_task(context: Context, model: Sampled) -> Pilot:
    """For a model that has a pilot."""
    return Pilot(name=model.pilot, cost=model.pilot_cost(context.problem), model=model.name)


def read_pace(context: Context, model: Sampled) -> dict[str, Any]:
    """What the model's pilot found."""
    found = context.parts.require(model.pilot) if model.pilot else {}
    return {name: value.item() for name, value in found.items()}
