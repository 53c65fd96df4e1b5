"""The tree of tasks that adds a model's parts up."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.tasks import Task
from pfds_dist.store.parts import Arrays

_FAN_IN = 16


def total_name(model: Sampled, samples: int) -> str:
    """The part that holds all the samples of a model."""
    return f"{model.name}-total-{samples}"


@dataclass(frozen=True, kw_only=True)
class Gather(Task):
    """A node of the tree that merges parts in index order: stored parts, or the nodes below it."""

    leaves: tuple[str, ...] = ()
    stored: ClassVar[bool] = False

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        arrays = map(context.parts.require, self.leaves) if self.leaves else inputs
        return Pool.merged(map(Pool.unpack, arrays)).pack()


@dataclass(frozen=True, kw_only=True)
class Total(Gather):
    """The root of that tree, which is stored."""

    stored: ClassVar[bool] = True


def tree(root: str, leaves: list[str]) -> list[Task]:
    """The tasks that merge these parts into the part `root`."""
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
