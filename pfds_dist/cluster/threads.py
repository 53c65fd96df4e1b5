"""Tasks in the calling process. The kernels release the GIL, and nothing listens on any port."""

import logging
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from pfds_dist import units
from pfds_dist.cluster.executor import Executor, Round
from pfds_dist.cluster.progress import Progress
from pfds_dist.errors import InputError
from pfds_dist.plan.limits import Memory
from pfds_dist.plan.tasks import Report, Task

log = logging.getLogger("pfds_dist")
_SURELY_THERE = 400e6  # below this many bytes, the slow import that finds the limit is spared


def machine_cores() -> int:
    """It knows the limits of containers and batch jobs."""
    from dask.system import CPU_COUNT

    return CPU_COUNT


class ThreadExecutor(Executor):
    """Dask's threaded scheduler."""

    def __init__(self, workers: int | None, progress: bool | None, wait: float) -> None:
        super().__init__(progress, wait)
        self._most = self._threads = workers or machine_cores()
        self._free = threading.Semaphore(self._most)  # the networks of a cohort share the cores

    def admit(self, memory: Memory) -> None:
        self._threads = self._most
        if memory.total(self._most) > _SURELY_THERE:
            from distributed.system import memory_limit

            limit = memory_limit()
            if memory.total(1) > limit:
                raise InputError(
                    f"this network needs about {units.size(memory.total(1))} of memory, "
                    f"but this machine allows {units.size(limit)}"
                )
            self._threads = min(self._most, int((limit - memory.shared) // memory.per_task))
            if self._threads < self._most:
                log.info("memory allows only %d of the %d workers", self._threads, self._most)

    def cores(self, *, settled: bool = False) -> int:
        return self._threads

    def _run(self, work: Round, progress: Progress) -> dict[str, Any]:
        import dask.threaded

        over = threading.Event()

        def call(task: Task, *inputs: Any) -> Any:
            def report(done: float | None = None, stored: bool = False) -> None:
                if over.is_set() or self.stop.is_set():
                    raise CancelledError
                progress.update(task.name, done)

            with self._free:
                report()
                result = task.perform(work.context, report, *inputs)
            progress.finish(task.name)
            return result

        pool, names = ThreadPoolExecutor(self._threads, "pfds"), [t.name for t in work.awaited]
        try:
            return dict(
                zip(names, dask.threaded.get(work.graph(call), names, pool=pool), strict=True)
            )
        finally:
            over.set()
            # Tasks notice within a slice. One that is compiling, or in a user's code, is left.
            closer = threading.Thread(
                target=pool.shutdown, kwargs={"cancel_futures": True}, daemon=True
            )
            closer.start()
            closer.join(1.5)


class InlineExecutor(Executor):
    """Dask's synchronous scheduler, for a whole run inside one task of another executor."""

    is_inline = True

    def __init__(self, report: Report, wait: float) -> None:
        super().__init__(False, wait)
        self._report = report

    def run(self, work: Round, title: str) -> None:
        import dask.local

        def call(task: Task, *inputs: Any) -> Any:
            result = task.perform(work.context, self._report, *inputs)
            self._report(stored=True)
            return result

        dask.local.get_sync(work.graph(call), [task.name for task in work.awaited])
