"""Running tasks as a Dask graph. This module does so on threads of the calling process."""

import contextlib
import functools
import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from pfds_dist import units
from pfds_dist.cluster.progress import Progress
from pfds_dist.errors import InputError
from pfds_dist.plan.context import Context
from pfds_dist.plan.limits import Memory
from pfds_dist.plan.tasks import Task
from pfds_dist.store.lease import Lease

log = logging.getLogger("pfds_dist")
_SURELY_THERE = 400e6  # below this many bytes, the slow import that finds the limit is spared


def task_graph(
    tasks: Sequence[Task], call: Callable[..., Any], keys: Mapping[str, str]
) -> dict[str, Any]:
    """The Dask graph in which `call(task, *inputs)` does each task. Finished ones are left out."""
    return {
        keys[task.name]: (
            functools.partial(call, task),
            *(keys[n] for n in task.after if n in keys),
        )
        for task in tasks
    }


def last_tasks(tasks: Sequence[Task]) -> list[Task]:
    """The tasks whose end the driver waits for. The others only hand data on."""
    return [task for task in tasks if task.stored]


class Executor:
    """Where tasks run."""

    concurrent_runs = 1
    """How many networks of a cohort keep it busy."""

    def __init__(self, progress: bool | None) -> None:
        self.progress = progress
        self.stop = threading.Event()
        """Set from any thread to end all of this executor's runs."""

    def admit(self, memory: Memory) -> int:
        """Refuse a run that the workers cannot do; otherwise return their number of cores."""
        raise NotImplementedError

    def check_store(self, context: Context, lease: Lease) -> None:
        """Refuse a store that the workers do not see."""

    def run(self, context: Context, tasks: Sequence[Task], title: str) -> None:
        """Do the tasks, showing progress."""
        if not tasks:
            return
        costs = {task.name: task.cost for task in last_tasks(tasks)}
        with contextlib.closing(Progress(title, costs, self.progress)) as progress:
            self._run(context, tasks, progress)

    def _run(self, context: Context, tasks: Sequence[Task], progress: Progress) -> None:
        raise NotImplementedError


class ThreadExecutor(Executor):
    """Dask's threaded scheduler. The kernels release the GIL, and nothing listens on any port."""

    def __init__(self, workers: int | None = None, progress: bool | None = None) -> None:
        from dask.system import CPU_COUNT

        super().__init__(progress)
        self._most = self._threads = workers or CPU_COUNT

    def admit(self, memory: Memory) -> int:
        self._threads = self._most
        if memory.total(self._most) > _SURELY_THERE:
            from distributed.system import memory_limit

            limit = memory_limit()  # it knows the limits of containers and batch jobs
            if memory.total(1) > limit:
                raise InputError(
                    f"this network needs about {units.size(memory.total(1))} of memory, "
                    f"but this machine allows {units.size(limit)}"
                )
            self._threads = min(self._most, int((limit - memory.shared) // memory.per_task))
            if self._threads < self._most:
                log.info("memory allows only %d of the %d workers", self._threads, self._most)
        return self._threads

    def _run(self, context: Context, tasks: Sequence[Task], progress: Progress) -> None:
        import dask.threaded

        over = threading.Event()

        def call(task: Task, *inputs: Any) -> Any:
            def heed(done: float | None = None) -> None:
                if over.is_set() or self.stop.is_set():
                    raise CancelledError
                progress.update(task.name, done if task.stored else None)

            result = task.perform(context, heed, *inputs)
            if task.stored:
                progress.finish(task.name)
            return result

        graph = task_graph(tasks, call, {task.name: task.name for task in tasks})
        pool = ThreadPoolExecutor(self._threads, "pfds")
        try:
            dask.threaded.get(graph, [task.name for task in last_tasks(tasks)], pool=pool)
        finally:
            over.set()
            # Tasks notice within a slice. One that is compiling, or in a user's code, is left.
            closer = threading.Thread(
                target=pool.shutdown, kwargs={"cancel_futures": True}, daemon=True
            )
            closer.start()
            closer.join(1.5)
