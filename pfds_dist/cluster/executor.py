"""Running tasks as a Dask graph, wherever that is."""

import contextlib
import functools
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pfds_dist.cluster.progress import Progress
from pfds_dist.errors import RunError
from pfds_dist.plan.limits import Memory
from pfds_dist.plan.tasks import Call, ReplanError, Report, Task
from pfds_dist.store.lease import Lease

_MOST_DEATHS = 3


class WorkersDiedError(RunError):
    """Dask gave a task up because its workers kept dying. Resubmitting starts a new count."""


@dataclass(frozen=True)
class Round:
    """Tasks that are submitted together."""

    context: Any
    """The tasks' `Context`; None for a `Call`."""
    tasks: Sequence[Task]
    regret: Callable[[int], bool] = lambda cores: False
    """Whether the tasks should be planned again, now that there are so many cores."""
    meanwhile: Callable[[], None] = lambda: None
    """Work for a driver that would otherwise wait."""

    def graph(self, call: Callable[..., Any], suffix: str = "") -> dict[str, Any]:
        """The Dask graph in which `call(task, *inputs)` does each task. Keys end in `suffix`."""
        names = {task.name for task in self.tasks}
        return {
            task.name + suffix: (
                functools.partial(call, task),
                *(name + suffix for name in task.after if name in names),
            )
            for task in self.tasks
        }

    @property
    def awaited(self) -> list[Task]:
        """The tasks whose end the driver waits for. The others only hand data on."""
        needed = {name for task in self.tasks for name in task.after}
        return [task for task in self.tasks if task.shown or task.name not in needed]


class Executor:
    """Where tasks run."""

    concurrent_runs = 1
    """How many large networks of a cohort keep it busy."""
    lifetime = math.inf
    """The seconds after which every worker leaves."""
    is_inline = False
    """It has one core, so the size of tasks hardly matters."""
    progress_count = 0
    """It rises whenever a task stores work."""

    def __init__(self, progress: bool | None, wait: float) -> None:
        """`wait` is for how many seconds to go on without workers, or without the store."""
        self.progress, self.wait = progress, wait
        self.stop = threading.Event()
        """Set from any thread to end all of this executor's runs."""
        self._shown: list[Progress] = []

    def admit(self, memory: Memory) -> None:
        """Wait for workers, and refuse a run that they cannot do."""

    def check_store(self, lease: Lease) -> None:
        """Refuse a store that the workers do not see."""

    def cores(self, *, settled: bool = False) -> int:
        """How many tasks can run at once. `settled` waits for workers that are just joining."""
        return 1

    def facts(self) -> dict[str, Any]:
        """For `pfds status`."""
        return {"workers": self.cores()} | next((p.facts() for p in self._shown), {})

    @contextlib.contextmanager
    def showing(
        self, title: str, costs: Mapping[str, float], samples: int = 0
    ) -> Iterator[Progress]:
        """A bar, unless there is one already."""
        progress = Progress(title, costs, False if self._shown else self.progress, samples)
        self._shown = [*self._shown, progress]
        try:
            yield progress
        finally:
            self._shown = [other for other in self._shown if other is not progress]
            progress.close()

    def run(self, work: Round, title: str) -> None:
        """Do the tasks, showing progress."""
        if work.tasks:
            costs = {task.name: task.cost for task in work.tasks if task.shown}
            with self.showing(title, costs, sum(task.samples for task in work.tasks)) as progress:
                self._run(work, progress)

    def call(self, name: str, function: Callable[[Report], Any]) -> Any:
        """The value of a function that runs on a worker."""
        work, deaths = Round(None, [Call(name=name, cost=1, function=function)]), 0
        while True:
            try:
                return self._run(work, Progress(name, {}, False))[name]
            except (ReplanError, WorkersDiedError) as error:
                deaths += isinstance(error, WorkersDiedError)
                if deaths == _MOST_DEATHS:
                    raise

    def _run(self, work: Round, progress: Progress) -> dict[str, Any]:
        """The values of the awaited calls, by name."""
        raise NotImplementedError
