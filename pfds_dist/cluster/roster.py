"""The workers of a `distributed` cluster, each checked as it joins and watched until it leaves.

Tasks ask for a Dask resource that only checked workers are given. So one that is unfit gets no
task and no code, and stays as it is for the cluster's other users.
"""

import contextlib
import logging
import platform
import threading
import time
import uuid
from dataclasses import dataclass, field
from typing import Any

from pfds_dist import units
from pfds_dist._version import __version__
from pfds_dist.cluster import on_worker
from pfds_dist.errors import InputError, PfdsError, RunError
from pfds_dist.plan.limits import RAISE_WALLTIME, Memory
from pfds_dist.store.lease import Lease

log = logging.getLogger("pfds_dist")
LOST = "the connection to the Dask scheduler was lost"
_ANSWER_SECONDS = 60
_RECHECK_SECONDS = 15
_LONG_SECONDS = 10  # a worker that is lost after less work than this was not short of time
_VERSION = "__import__('pfds_dist').__version__"


@dataclass
class Worker:
    """What is known of one."""

    title: str
    threads: int
    memory: float
    """At which it pauses; 0 if it has no limit."""
    lifetime: float | None = None
    checked: bool = False
    unfit: str = ""
    blind: str | None = None
    """Why it does not see the store; None before it has looked."""
    look_at: float = 0.0
    paused: bool = False
    running: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By key: the share done, and the seconds of work that are not stored."""
    stores: int = 0
    joined: float = field(default_factory=time.monotonic)

    @property
    def problem(self) -> str:
        """Why it counts as absent, if it does."""
        idle = self.paused and not self.running
        return self.unfit or self.blind or "is paused, being short of memory" * idle

    def lacks(self, memory: Memory) -> str:
        """Why it is too small, if it is."""
        needed = memory.total(self.threads)
        return (
            f"pauses at {units.size(self.memory)}, but this network needs about "
            f"{units.size(needed)} of memory on a worker with {self.threads} threads "
            f"({units.size(memory.total(1))} with one)"
        ) * (0 < self.memory < needed)


def _python_problem(versions: dict[str, Any]) -> str:
    theirs, ours = versions["host"]["python"].split(".")[:2], platform.python_version_tuple()[:2]
    differs = f"runs Python {'.'.join(theirs)}, but this is Python {'.'.join(ours)}"
    return f"{differs}; use the same version everywhere" * (tuple(theirs) != ours)


class Roster:
    """A thread keeps it up to date. Other threads only read it, and set `lease`."""

    def __init__(self, client: Any, memory: Memory) -> None:
        self._client, self._memory = client, memory
        self.resource = f"pfds-{uuid.uuid4().hex[:12]}"
        self.workers: dict[str, Worker] = {}
        self.lease: Lease | None = None
        self.error: PfdsError | None = None
        self.changes = self.progress_count = self.refreshes = 0
        """`changes` counts the times that the usable workers became others."""
        self.active_at = time.monotonic()
        """When they last changed, or a task was last seen to run or end."""
        self._usable: set[str] = set()
        self._fruitless_losses = self._most = 0
        self._wake, self._closed = threading.Event(), False
        threading.Thread(target=self._watch, daemon=True, name="pfds-roster").start()

    def usable(self) -> list[Worker]:
        """Those that can do the run's tasks now."""
        ready = (w for w in self.workers.values() if w.checked and not w.problem)
        return [w for w in ready if self.lease is None or w.blind is not None]

    def problems(self) -> str:
        """Of the first few workers that have one."""
        found = [f"{w.title} {w.problem}" for w in self.workers.values() if w.problem]
        return "; ".join(found[:2]) + f"; and so on for {len(found) - 2} more" * bool(found[2:])

    def note_progress(self) -> None:
        """A task has stored work."""
        self.progress_count += 1
        self._fruitless_losses, self.active_at = 0, time.monotonic()

    def look_again(self) -> None:
        """Have every worker look for the store, and return when they have."""
        for worker in self.workers.values():
            worker.look_at = 0
        wanted = self.refreshes + 2
        while self.refreshes < wanted and not self.error:
            self._wake.set()
            time.sleep(0.01)

    def close(self, *, tidy: bool) -> None:
        """With `tidy`, take this driver out of the workers' heartbeats."""
        self._closed = True
        self._wake.set()
        if tidy and (enlisted := [a for a, w in self.workers.items() if w.blind is not None]):
            with contextlib.suppress(Exception):
                self._ask(on_worker.dismiss, enlisted, self.resource, seconds=2)

    def _watch(self) -> None:
        try:
            if problem := _python_problem(self._scheduler("versions")):
                raise InputError(f"the scheduler {problem}")
            while not self._closed:
                self._wake.clear()
                with contextlib.suppress(TimeoutError):  # Dask drops a worker that stays silent
                    self._refresh()
                self.refreshes += 1
                self._wake.wait(0.4 + len(self.workers) / 200)
        except PfdsError as error:
            self.error = error
        except BaseException as error:  # a closing client raises all kinds
            self.error = RunError(LOST)
            self.error.__cause__ = error

    def _scheduler(self, operation: str, **arguments: Any) -> Any:
        if self._client.status != "running":
            raise RunError(LOST)
        call = getattr(self._client.scheduler, operation)
        return self._client.sync(call, callback_timeout=_ANSWER_SECONDS, **arguments)

    def _ask(
        self, function: Any, addresses: list[str], *arguments: Any, seconds: float = _ANSWER_SECONDS
    ) -> Any:
        """The answers by address. A dying worker gives none."""
        if not addresses:
            return {}
        answers = self._client.run(
            function, *arguments, workers=addresses, on_error="return", callback_timeout=seconds
        )
        return {a: answer for a, answer in answers.items() if not isinstance(answer, OSError)}

    def _refresh(self) -> None:
        found = self._scheduler("identity", n_workers=-1)["workers"]
        workers = {a: self.workers.get(a) or _joined(a, about) for a, about in found.items()}
        told = {address: worker.problem for address, worker in workers.items()}
        for address, worker in workers.items():
            work = found[address]["metrics"].get(self.resource, {})
            worker.running, worker.paused = (
                work.get("running", {}),
                found[address]["status"] == "paused",
            )
            if work.get("stores", 0) > worker.stores:
                worker.stores = work["stores"]
                self.note_progress()
        for address in self.workers.keys() - workers.keys():
            self._lose(self.workers[address])
        self.workers = workers
        self._check([address for address, worker in workers.items() if not worker.checked])
        self._show_store()
        for address, worker in workers.items():
            if worker.problem and not told[address] and (self._usable or self.usable()):
                log.warning("%s %s; going on without it", worker.title, worker.problem)
        usable = {worker.title for worker in self.usable()}
        if usable != self._usable or any(worker.running for worker in workers.values()):
            self.changes += usable != self._usable
            self.active_at = time.monotonic()
        self._usable, self._most = usable, max(self._most, len(usable))

    def _check(self, addresses: list[str]) -> None:
        """Each step sends only what the steps before have shown to be safe."""

        def passed(answers: dict[str, Any], judge: Any) -> list[str]:
            for address, answer in answers.items():
                self.workers[address].unfit = judge(self.workers[address], answer)
                self.workers[address].checked = bool(self.workers[address].unfit)
            return [address for address in answers if not self.workers[address].unfit]

        if addresses:
            question = {"msg": {"op": "versions"}, "workers": addresses, "on_error": "ignore"}
            answers = self._scheduler("broadcast", **question)
            addresses = passed(answers, lambda _, versions: _python_problem(versions))
            addresses = passed(self._ask(eval, addresses, _VERSION, {}), _package_problem)
            for address in passed(self._ask(on_worker.describe, addresses), self._size_problem):
                self.workers[address].checked = True

    def _size_problem(self, worker: Worker, limits: Any) -> str:
        if isinstance(limits, BaseException):
            return f"cannot load pfds-dist ({limits})"
        worker.memory, worker.lifetime = worker.memory * limits["pause"], limits["lifetime"]
        return worker.lacks(self._memory)

    def _show_store(self) -> None:
        now, fit = (
            time.monotonic(),
            {a: w for a, w in self.workers.items() if w.checked and not w.unfit},
        )
        due = [address for address, worker in fit.items() if worker.look_at <= now]
        if self.lease is not None:
            looks = 10 if any(not fit[address].blind for address in due) else 1
            for address, blind in self._ask(
                on_worker.enlist, due, self.resource, self.lease, looks
            ).items():
                fit[address].blind = str(blind)
                fit[address].look_at = now + _RECHECK_SECONDS if blind else float("inf")

    def _lose(self, worker: Worker) -> None:
        if worker.blind != "" or self._closed:
            return
        expired = worker.lifetime and time.monotonic() - worker.joined > worker.lifetime - 5
        if expired:
            log.info("%s has left at the end of its time", worker.title)
        else:
            log.warning("%s was lost; its tasks go to others", worker.title)
        unstored = max((seconds for _, seconds in worker.running.values()), default=0)
        self._fruitless_losses += unstored > (0 if expired else _LONG_SECONDS)
        if self._fruitless_losses >= max(3, 2 * self._most):
            raise RunError(
                f"{self._fruitless_losses} workers in a row have left without storing anything, "
                f"the "
                f"last after {units.duration(unstored)} of work. One sample or sum takes longer "
                f"than a worker stays; {RAISE_WALLTIME}"
            )


def _joined(address: str, about: dict[str, Any]) -> Worker:
    named = isinstance(about["name"], str) and about["name"] != address
    title = f"worker {about['name']} at {address}" if named else f"worker {address}"
    return Worker(title, about["nthreads"], about.get("memory_limit") or 0)


def _package_problem(_: Worker, version: Any) -> str:
    if isinstance(version, BaseException):
        return f"cannot load pfds-dist ({version}); install version {__version__} everywhere"
    return (
        f"runs pfds-dist {version}, but this is version {__version__}; install the same version "
        "everywhere"
    ) * (version != __version__)
