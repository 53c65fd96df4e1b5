"""A batch system's worker jobs, kept at their number for as long as a driver runs."""

import contextlib
import logging
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pfds_dist import units
from pfds_dist.cluster import queues
from pfds_dist.cluster.batch_systems import LOGS, exit_file, last_words, submit_job
from pfds_dist.cluster.description import Cluster
from pfds_dist.errors import PfdsError, RunError
from pfds_dist.store.batch_jobs import CANCEL, WORKERS
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import this_process
from pfds_dist.store.record import json_bytes

log = logging.getLogger("pfds_dist")
_ASK_SECONDS = 10  # between questions to the batch system; each takes a share of its time
_RESTART_SECONDS = 30  # for a job's nanny to bring a crashed worker back
_LONGEST_PAUSE = 300
_MOST_FAILURES = 6


@dataclass
class _Slot:
    """The place of one worker job."""

    name: str = ""
    job: str = ""
    seen: float | None = None
    """When its worker was last connected."""
    due: float = 0.0
    """When to ask about its job, or to submit one."""
    failures: int = 0


class WorkerJobs:
    """A job that ends is replaced: at once if it has served, and otherwise ever more slowly."""

    def __init__(
        self,
        cluster: Cluster,
        scheduler: Any,
        make: Callable[[str], Any],
        keys: str | None,
        folder: Folder,
    ) -> None:
        self._cluster, self._scheduler, self._make, self._keys = cluster, scheduler, make, keys
        self._folder, self._record = folder.impatient(), WORKERS + uuid.uuid4().hex[:8]
        self._slots = [_Slot() for _ in range(cluster.workers or 1)]
        self._recorded: list[str] | None = None
        self._served = False
        self._error: BaseException | None = None
        self._stop, self._submitting = threading.Event(), threading.Lock()

    def start(self) -> None:
        """Submit the first job, whose refusal is an error, and leave the others to a thread."""
        self._write_record()
        self._submit(self._slots[0])
        threading.Thread(target=self._keep, daemon=True, name="pfds-jobs").start()

    def check(self) -> None:
        """Raise if the run was cancelled, or no worker will ever come."""
        if self._error:
            raise self._error

    def close(self) -> None:
        """End the jobs."""
        self._stop.set()
        with self._submitting:
            for slot in self._slots:
                self._end(slot)
        with contextlib.suppress(PfdsError):
            for name in (self._record, CANCEL + self._record):
                self._folder.delete(name)

    def _keep(self) -> None:
        try:
            while not self._stop.wait(0.5):
                connected = [str(w.name) for w in list(self._scheduler.workers.values())]
                for slot in self._slots:
                    self._tend(slot, any(name.startswith(slot.name) for name in connected))
                with contextlib.suppress(PfdsError):
                    if self._folder.read(CANCEL + self._record) is not None:
                        self._error = RunError("the run was cancelled")
                        return
        except Exception as error:
            self._error = error

    def _tend(self, slot: _Slot, connected: bool) -> None:
        now = time.monotonic()
        if slot.job and connected:
            slot.seen, slot.failures, self._served = now, 0, True
        elif slot.job and (why := self._why_ended(slot)):
            job = slot.job
            self._end(slot)
            if slot.seen is None:
                words = last_words(LOGS, job)
                self._failed(
                    slot,
                    f"worker job {job} ended before it connected ({why})"
                    + f": {words}" * bool(words),
                )
            else:
                slot.due = now
        elif not slot.job and now >= slot.due:
            try:
                self._submit(slot)
            except RunError as error:
                self._failed(slot, str(error))
        self._write_record()

    def _why_ended(self, slot: _Slot) -> str:
        now = time.monotonic()
        with contextlib.suppress(OSError):
            if status := exit_file(slot.name).read_text().strip():
                return f"exit status {status}"
        if slot.seen is not None and now - slot.seen > _RESTART_SECONDS:
            return "it lost the scheduler"
        if now >= slot.due:
            slot.due = now + _ASK_SECONDS * max(1, len(self._slots) / 10)
            state, reason = queues.job_state(self._cluster.kind, slot.job)
            if state == queues.ENDED:
                return reason or "it has left the queue"
        return ""

    def _failed(self, slot: _Slot, what: str) -> None:
        slot.failures += 1
        if not self._served and all(other.failures >= _MOST_FAILURES for other in self._slots):
            raise RunError(f"no worker has started in {_MOST_FAILURES} attempts: {what}")
        pause = min(2.0**slot.failures, _LONGEST_PAUSE)
        slot.due = time.monotonic() + pause
        log.warning("%s; submitting another in %s", what, units.duration(pause))

    def _submit(self, slot: _Slot) -> None:
        with self._submitting:
            if not self._stop.is_set():
                slot.name, slot.seen = f"pfds-{uuid.uuid4().hex[:8]}", None
                slot.job = submit_job(self._cluster, self._make(slot.name), "a worker job")
                slot.due = time.monotonic() + _ASK_SECONDS

    def _end(self, slot: _Slot) -> None:
        if job := slot.job:
            slot.job = ""
            queues.cancel_job(self._cluster.kind, job)
            with contextlib.suppress(OSError):
                exit_file(slot.name).unlink()

    def _write_record(self) -> None:
        jobs = [slot.job for slot in self._slots if slot.job]
        with self._submitting, contextlib.suppress(PfdsError):
            if jobs != self._recorded and not self._stop.is_set():
                own = {"system": self._cluster.kind, "jobs": jobs, "keys": self._keys}
                self._folder.write(self._record, json_bytes(this_process() | own))
                self._recorded = jobs
