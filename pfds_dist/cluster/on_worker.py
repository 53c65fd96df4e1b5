"""What runs on a `distributed` worker. These functions travel by name, never as code."""

import asyncio
import importlib
import time
from concurrent.futures import CancelledError
from typing import Any

from pfds_dist.errors import PfdsError
from pfds_dist.store.lease import Lease

_ATTRIBUTE = "pfds_work"


class _Work:
    """What a worker does for one driver. Its heartbeats carry that to the scheduler."""

    def __init__(self) -> None:
        self.running: dict[str, tuple[float, float]] = {}
        """By key: the share done, and when work was last stored."""
        self.stores = 0

    def __call__(self, worker: Any) -> dict[str, Any]:
        now = time.monotonic()
        running = {key: (share, now - since) for key, (share, since) in dict(self.running).items()}
        return {"running": running, "stores": self.stores}


async def describe(dask_worker: Any) -> dict[str, Any]:
    """The worker's limits. It first imports what tasks need, which may fail."""
    await asyncio.to_thread(importlib.import_module, "pfds_dist.plan.rounds")
    manager = dask_worker.memory_manager
    return {"pause": manager.memory_pause_fraction or 1.0, "lifetime": dask_worker.lifetime}


async def enlist(resource: str, lease: Lease, looks: int, dask_worker: Any) -> str:
    """Let the worker take tasks that need `resource` if it sees the store; or say why not."""
    blind = await asyncio.to_thread(_why_blind, lease, looks)
    work = vars(dask_worker).setdefault(_ATTRIBUTE, {}).setdefault(resource, _Work())
    # Replaced, not changed: a heartbeat may be going through the metrics.
    dask_worker.metrics = {**dask_worker.metrics, resource: work}
    await dask_worker.set_resources(**{resource: 0 if blind else 1e9})
    return blind


def dismiss(resource: str, dask_worker: Any) -> None:
    """Leave nothing of a driver in the heartbeats of a worker that lives on."""
    dask_worker.metrics = {name: m for name, m in dask_worker.metrics.items() if name != resource}
    vars(dask_worker).get(_ATTRIBUTE, {}).pop(resource, None)


def _why_blind(lease: Lease, looks: int) -> str:
    reason = ""
    for look in range(looks):  # a shared file system may take a moment to show a new file
        time.sleep(0.3 * bool(look))
        try:
            if lease.is_in(lease.folder.impatient()):
                return ""
        except PfdsError as error:
            reason = f" ({error})"
            break
    return f"does not see the store {lease.folder}{reason}"


def perform(resource: str, context: Any, task: Any, *inputs: Any) -> Any:
    """Do a task, and stop when it is cancelled or the worker closes."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    key, work = str(worker.get_current_task()), vars(worker)[_ATTRIBUTE].get(resource, _Work())
    work.running[key] = 0.0, time.monotonic()

    def report(done: float | None = None, stored: bool = False) -> None:
        share, since = work.running.get(key, (0.0, 0.0))
        work.running[key] = share if done is None else done, time.monotonic() if stored else since
        work.stores += stored
        if worker.status.name in ("closing", "closed"):
            raise Reschedule
        if getattr(worker.state.tasks.get(key), "state", None) == "cancelled":
            raise CancelledError

    try:
        return task.perform(context, report, *inputs)
    finally:
        work.running.pop(key, None)
