"""Running tasks on a `distributed` cluster, whose workers may die or never come."""

import contextlib
import functools
import logging
import queue
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

from pfds_dist import units
from pfds_dist._version import __version__
from pfds_dist.cluster.description import DEFAULT_WAIT
from pfds_dist.cluster.executor import Executor, last_tasks, task_graph
from pfds_dist.cluster.progress import Progress
from pfds_dist.errors import InputError, RunError
from pfds_dist.plan.context import Context
from pfds_dist.plan.limits import Memory
from pfds_dist.plan.tasks import Task
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import Lease

log = logging.getLogger("pfds_dist")
_METRIC = "pfds-dist"
_SHARES: dict[Any, float] = {}
"""How much is done of each task that runs in this process. Heartbeats carry it to the scheduler."""


class WorkersDiedError(RunError):
    """Dask gave a task up because its workers kept dying. Resubmitting starts a new count."""


def _call_on_worker(context: Context, task: Task, *inputs: Any) -> Any:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    # Replaced, not changed: the worker's own thread may be reading the metrics.
    worker.metrics = {**worker.metrics, _METRIC: lambda _: dict(_SHARES)}

    def heed(done: float | None = None) -> None:
        if getattr(worker.state.tasks.get(key), "state", None) == "cancelled":
            raise CancelledError
        if done is not None:
            _SHARES[key] = done

    try:
        return task.perform(context, heed, *inputs)
    finally:
        _SHARES.pop(key, None)


def _sees(folder: Folder, name: str, token: str) -> bool:
    for _ in range(10):  # a shared file system may take a moment to show a new file
        if token.encode() in (folder.read(name) or b""):
            return True
        time.sleep(0.3)
    return False


class ClusterExecutor(Executor):
    """Any `distributed.Client`."""

    concurrent_runs = 8

    def __init__(
        self,
        client: Any,
        progress: bool | None = None,
        wait: float = DEFAULT_WAIT,
        expected_cores: int = 0,
    ) -> None:
        """`wait` is how many seconds to go on without any worker."""
        super().__init__(progress)
        self._client, self._wait, self._expected_cores = client, wait, expected_cores

    def admit(self, memory: Memory) -> int:
        def version() -> str:  # nested, so that it reaches a worker that lacks this package
            try:
                return str(__import__("pfds_dist").__version__)
            except ImportError:
                return "not at all"

        workers = self._await_workers()
        with self._connected():
            versions = self._client.run(version, on_error="ignore")
        for address, found in versions.items():
            if found != __version__:
                raise InputError(
                    f"worker {address} runs pfds-dist {found}, but this is version "
                    f"{__version__}; install the same version everywhere"
                )
        for address, worker in workers.items():
            needed, limit = memory.total(worker["nthreads"]), worker.get("memory_limit")
            if limit and needed > limit:
                raise InputError(
                    f"this network needs about {units.size(needed)} of memory on a worker with "
                    f"{worker['nthreads']} threads ({units.size(memory.total(1))} with one), "
                    f"but {address} has {units.size(limit)}"
                )
        return max(self._expected_cores, sum(worker["nthreads"] for worker in workers.values()))

    def check_store(self, context: Context, lease: Lease) -> None:
        folder = context.parts.folder
        with self._connected():
            seen = self._client.run(_sees, folder, lease.name, lease.token, on_error="return")
        for address, answer in seen.items():
            if answer is not True and not isinstance(answer, OSError):  # a dying worker is no sign
                raise InputError(
                    f"worker {address} does not see the store {folder}"
                    + (f" ({answer})" if answer else "")
                    + "; give a store on a shared file system or in S3"
                )

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        lost = RunError("the connection to the Dask scheduler was lost")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError) as error:
            raise lost from error
        except Exception as error:
            if self._client.status != "running":
                raise lost from error
            raise

    def _await_workers(self) -> dict[str, Any]:
        start, told = time.monotonic(), False
        while not self.stop.is_set():
            with self._connected():
                client = self._client
                workers = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=60)
            if workers["workers"]:
                return workers["workers"]
            waited = time.monotonic() - start
            if waited > self._wait:
                raise RunError(f"the cluster has had no workers for {units.duration(self._wait)}")
            if not told and waited > min(2, self._wait / 2):
                log.warning(
                    "the cluster has no workers; waiting up to %s", units.duration(self._wait)
                )
                told = True
            time.sleep(0.2)
        raise CancelledError

    def _run(self, context: Context, tasks: Sequence[Task], progress: Progress) -> None:
        from distributed import KilledWorker

        # A key that is still live would bring back an old future, so each attempt has its own.
        attempt = uuid.uuid4().hex[:8]
        keys = {task.name: f"{task.name}-{attempt}" for task in tasks}
        graph = task_graph(tasks, functools.partial(_call_on_worker, context), keys)
        names = {keys[task.name]: task.name for task in last_tasks(tasks)}
        ended: queue.Queue[Any] = queue.Queue()
        with self._connected():
            futures = self._client.get(graph, list(names), sync=False)
        try:
            for future in futures:
                future.add_done_callback(ended.put)
            for _ in futures:
                future = self._next(ended, progress, names)
                if future.status == "cancelled":
                    raise RunError("the Dask scheduler was lost, or it cancelled the run's tasks")
                if future.status == "error":
                    error = future.exception()
                    if isinstance(error, KilledWorker):
                        raise WorkersDiedError(
                            f"workers keep dying in task {names[future.key]}; "
                            "check their memory, their walltime and their logs"
                        )
                    raise error.with_traceback(future.traceback())
                progress.finish(names[future.key])
        finally:
            # This stops what still runs. `Client.cancel` would too, but on futures that depend on
            # each other it can break the scheduler's stream to the user's client.
            for future in futures:
                future.release()

    def _next(self, ended: queue.Queue[Any], progress: Progress, names: Mapping[str, str]) -> Any:
        while not self.stop.is_set():
            with contextlib.suppress(queue.Empty):
                return ended.get(timeout=1)
            for worker in self._await_workers().values():
                for key, share in worker["metrics"].get(_METRIC, {}).items():
                    if key in names:
                        progress.update(names[key], share)
            progress.update("", None)
        raise CancelledError
