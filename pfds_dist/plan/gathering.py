"""The tree of tasks that adds a model's parts up."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.plan.context import Context
from pfds_dist.plan.tasks import Report, Task
from pfds_dist.store.parts import Arrays

_FAN_IN = 16
Leaf = tuple[str, int]
"""A part, and the place of its first sample."""


def total_name(model: Sampled, samples: int) -> str:
    """The part that holds all the samples of a model."""
    return f"{model.name}-total-{samples}"


@dataclass(frozen=True, kw_only=True)
class Gather(Task):
    """A node of the tree. It merges stored parts, or else what the nodes below it return."""

    leaves: tuple[Leaf, ...] = ()
    root: bool = False
    """The root is stored."""
    shown: ClassVar[bool] = False

    def perform(self, context: Context, report: Report, *inputs: Any) -> Arrays | None:
        stored = ((context.parts.require(name), place) for name, place in self.leaves)
        parts = stored if self.leaves else ((arrays, 0) for arrays in inputs)
        arrays = Pool.of(parts).pack(whole=self.root)
        if not self.root:
            return arrays
        context.parts.write(self.name, arrays)
        return None


def tree(root: str, leaves: list[Leaf]) -> list[Task]:
    """The tasks that merge these parts, in this order, into the part `root`."""
    tasks: list[Task] = []
    below = [name for name, _ in leaves]
    while True:
        groups = [slice(i, i + _FAN_IN) for i in range(0, len(below), _FAN_IN)]
        level = [
            Gather(
                name=f"{root}-{len(tasks) + i}" if groups[1:] else root,
                cost=1e7,
                after=tuple(below[group]),
                leaves=() if tasks else tuple(leaves[group]),
                root=not groups[1:],
            )
            for i, group in enumerate(groups)
        ]
        tasks += level
        if len(level) == 1:
            return tasks
        below = [task.name for task in level]
