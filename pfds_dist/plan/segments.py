"""The tasks that draw graphs and measure them."""

from dataclasses import dataclass
from typing import Any

from pfds_dist.ensembles.pool import Pool
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.tasks import OBSERVED, Task
from pfds_dist.statistics.batch import Batch
from pfds_dist.store.parts import Arrays

_BATCH_LINKS = 1 << 18  # a batch should stay in cache


def _state_name(stream: int, position: int) -> str:
    return f"state-{stream}-{position}"


@dataclass(frozen=True, kw_only=True)
class Segment(Task):
    """The samples at positions `start` to `stop` of one stream.

    A chain continues from the state that the segment before saved. That is only a shortcut: without
    it, the chain is run again from its beginning, to the same graphs.
    """

    model: str
    pace: dict[str, Any]
    stream: int
    start: int
    stop: int
    begun: int
    """A run with fewer samples has stored a part from `start` up to this position."""

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        parts, problem, model = context.parts, context.problem, context.model(self.model)
        course, workspace = model.course(problem, self.pace), context.workspace(heed)
        earlier = parts.read(f"{model.stem(self.stream)}-{self.start}-{self.begun}")
        position, pool = (self.begun, Pool.unpack(earlier)) if earlier else (self.start, Pool())
        saved = parts.read(_state_name(self.stream, position)) if course.longest else None
        total = (
            (self.stop - position) * course.each
            if saved
            else course.warm_up + self.stop * course.each
        )
        stream = model.open(
            problem, self.pace, self.stream, position, saved, lambda cost: heed(cost / (total or 1))
        )
        observed = parts.require(OBSERVED)
        most = max(1, _BATCH_LINKS // max(problem.classes.links, len(workspace.bins) ** 2))
        values = None
        while count := min(1 if course.constant else most, self.stop - stream.position):
            edges = stream.draw(count)
            if values is None or not course.constant:  # the only graph is measured once
                batch = Batch(workspace, edges)
                values = context.measure(batch)
            stream.record(batch, pool)
            pool.append("value", {name: v for name, v in values.items() if v.ndim == 1})
            if not model.weighted:
                pool.add_arrays(batch, values, observed)
            heed((stream.position - position) / (self.stop - position))
        if self.stop != course.longest and (state := stream.save()):
            parts.write(_state_name(self.stream, self.stop), state)
        return pool.pack()

    def tidy(self, context: Context) -> None:
        if self.pace:
            for position in {self.start, self.begun} - {0}:
                context.parts.delete(_state_name(self.stream, position))
