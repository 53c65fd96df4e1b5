"""Running tasks on a `distributed` cluster, whose workers may be unfit, die or never come."""

import contextlib
import functools
import logging
import math
import queue
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from pfds_dist import units
from pfds_dist.cluster import on_worker
from pfds_dist.cluster.executor import Executor, Round, WorkersDiedError
from pfds_dist.cluster.progress import Progress
from pfds_dist.cluster.roster import LOST, Roster, Worker
from pfds_dist.errors import InputError, RunError, StoreError
from pfds_dist.plan.limits import Memory
from pfds_dist.plan.tasks import Call, ReplanError
from pfds_dist.store.lease import Lease
from pfds_dist.store.outages import OutageError
from pfds_dist.store.parts import MissingPartError

log = logging.getLogger("pfds_dist")
_SETTLE_SECONDS = 3


class ClusterExecutor(Executor):
    """Any `distributed.Client`."""

    concurrent_runs = 8
    _roster: Roster

    def __init__(
        self,
        client: Any,
        progress: bool | None,
        wait: float,
        expected_cores: int = 0,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        """`expected_cores` are those of a cluster that we started; `check` raises if it failed."""
        super().__init__(progress, wait)
        self._client, self._expected_cores, self._check = client, expected_cores, check
        self._empty_since: float | None = None
        self._told = False

    def close(self) -> None:
        """Stop watching the workers."""
        if hasattr(self, "_roster"):
            self._roster.close(tidy=not self._expected_cores)

    def admit(self, memory: Memory) -> None:
        if not hasattr(self, "_roster"):
            self._roster = Roster(self._client, memory)
        for worker in self._await_workers(refuse=self._roster.lease is None):
            if problem := worker.lacks(memory):  # a network of a cohort may need more than others
                raise InputError(f"{worker.title} {problem}")

    def check_store(self, lease: Lease) -> None:
        if self._roster.lease is None:
            self._roster.lease = lease
            self._roster.look_again()
            self._await_workers(refuse=True)

    def cores(self, *, settled: bool = False) -> int:
        changes = -1
        while settled and not self._expected_cores and changes != self._roster.changes:
            changes = self._roster.changes
            self.stop.wait(_SETTLE_SECONDS)
        return max(self._expected_cores, sum(w.threads for w in self._roster.usable()), 1)

    @property
    def lifetime(self) -> float:  # type: ignore[override]
        return max((w.lifetime or math.inf for w in self._roster.usable()), default=math.inf)

    @property
    def progress_count(self) -> int:  # type: ignore[override]
        return self._roster.progress_count

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"workers": len(self._roster.usable())}

    def _await_workers(self, *, refuse: bool = False) -> list[Worker]:
        """With `refuse`, it is an error if all the workers that are expected turn out unfit."""
        roster = self._roster
        while not self.stop.is_set():
            self._check()
            if roster.error or self._client.status != "running":
                raise roster.error or RunError(LOST)
            present = list(roster.workers.values())
            if usable := roster.usable():
                self._empty_since, self._told = None, False
                return usable
            if (
                refuse
                and all(w.unfit or w.blind for w in present)
                and sum(w.threads for w in present) >= max(self._expected_cores, 1)
            ):
                hint = "; give a store on a shared file system or in S3" * bool(present[0].blind)
                raise InputError(roster.problems() + hint)
            self._wait_longer(joining=not all(w.problem for w in present))
            time.sleep(0.05)
        raise CancelledError

    def _wait_longer(self, joining: bool) -> None:
        since = self._empty_since = self._empty_since or time.monotonic()
        waited, limit = time.monotonic() - since, units.duration(self.wait)
        why = f" ({problems})" if (problems := self._roster.problems()) else ""
        if not self._roster.refreshes or (joining and waited < self.wait + 60):
            return
        if waited > self.wait:
            raise RunError(f"the cluster has had no workers for {limit}{why}")
        if not self._told and waited > min(2, self.wait / 2):
            self._told = True
            log.warning("the cluster has no workers%s; waiting up to %s", why, limit)

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise RunError(LOST) from error
            raise

    def _run(self, work: Round, progress: Progress) -> dict[str, Any]:
        self._await_workers()
        # A key that is still live would bring back an old future, so each attempt has its own.
        roster, suffix = self._roster, f"-{uuid.uuid4().hex[:8]}"
        watch = self._watcher(work, progress, suffix)
        call = functools.partial(on_worker.perform, roster.resource, work.context)
        tasks = {task.name + suffix: task for task in work.awaited}
        ended: queue.Queue[Any] = queue.Queue()
        with self._connected():
            futures = self._client.get(
                work.graph(call, suffix), list(tasks), resources={roster.resource: 1}, sync=False
            )
        values: dict[str, Any] = {}
        try:
            for future in futures:
                future.add_done_callback(ended.put)
            work.meanwhile()
            while len(values) < len(futures):
                watch()
                with contextlib.suppress(queue.Empty):
                    future = ended.get(timeout=0.5)
                    task = tasks[future.key]
                    self._check_outcome(future, task.name)
                    try:
                        values[task.name] = future.result(5) if isinstance(task, Call) else None
                    except TimeoutError:  # it was lost with its worker, and is being done again
                        future.add_done_callback(ended.put)
                        continue
                    future.release()
                    roster.note_progress()
                    progress.finish(task.name)
        finally:
            # This stops what still runs. `Client.cancel` would too, but on futures that depend on
            # each other it can break the scheduler's stream to the user's client.
            for future in futures:
                future.release()
        return values

    def _watcher(self, work: Round, progress: Progress, suffix: str) -> Callable[[], None]:
        """A function that shows progress, and raises if the round should not go on as it is."""
        roster = self._roster
        changes, cores, refreshes, begun = roster.changes, self.cores(), -1, time.monotonic()

        def watch() -> None:
            nonlocal cores, refreshes
            if refreshes == roster.refreshes and not roster.error and not self.stop.is_set():
                return
            refreshes, deserted = roster.refreshes, not roster.usable()
            for worker in self._await_workers():
                for key, (share, _) in worker.running.items():
                    if key.endswith(suffix):
                        progress.update(key.removesuffix(suffix), share)
            progress.update("", None)
            # Dask leaves tasks with a worker that has paused, and does not hand those that were
            # left without any to one that is enlisted later.
            idle = time.monotonic() - max(roster.active_at, begun) > 3 + len(roster.workers) / 50
            if deserted or (idle and roster.changes != changes):
                raise ReplanError
            if self.cores() >= 1.5 * cores and work.regret(cores := self.cores()):
                raise ReplanError

        return watch

    def _check_outcome(self, future: Any, name: str) -> None:
        from distributed import KilledWorker

        if future.status == "cancelled":
            raise RunError("the Dask scheduler was lost, or it cancelled the run's tasks")
        if future.status != "error":
            return
        error = future.exception()
        if isinstance(error, KilledWorker):
            raise WorkersDiedError(
                f"workers keep dying in task {name}; check their memory, their walltime and "
                f"their logs"
            )
        if isinstance(error, MissingPartError | OutageError | StoreError):
            before = sum(not worker.blind for worker in self._roster.workers.values())
            self._roster.look_again()  # a worker may have lost the store
            if before > len(self._roster.usable()) > 0:
                raise ReplanError
        raise error.with_traceback(future.traceback())
