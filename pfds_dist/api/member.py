"""One network of a cohort. It is read, combined and reported on a worker.

A small one is run there whole, as one task. For a large one the driver plans the tasks in between.
"""

import functools
import logging
import os
import threading
from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from typing import Any

from pfds_dist.addresses import local_path
from pfds_dist.api.driver import Run
from pfds_dist.api.job import Job
from pfds_dist.api.job_file import NO_FILE
from pfds_dist.api.result import Result
from pfds_dist.api.running import finish, reported
from pfds_dist.cluster.executor import Executor, WorkersDiedError
from pfds_dist.cluster.threads import InlineExecutor
from pfds_dist.errors import InputError, PfdsError, RunError
from pfds_dist.network.graph import Network, with_reading
from pfds_dist.plan.limits import estimate, memory_needed
from pfds_dist.plan.tasks import Report
from pfds_dist.report.text import reading_lines
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import Record

log = logging.getLogger("pfds_dist")
_LARGE_FILE = 50e6
_INLINE_MEMORY = 100e6
_MOST_SENT_LINKS = 1_000_000


@dataclass(frozen=True)
class Member:
    """What a worker needs to know of it."""

    job: Job
    address: str
    name: str
    folder: Folder
    inline_seconds: float
    """A run that is estimated to take longer is split over the cluster."""


@dataclass(frozen=True)
class _Outcome:
    """Either a summary with its warnings, or a run that has only begun."""

    lines: list[str] = field(default_factory=list)
    summary: Any = None
    warnings: list[str] = field(default_factory=list)
    begun: Run | None = None


def _stamp(path: str) -> tuple[int, int] | None:
    """Another host may have another file under the same name."""
    try:
        about = os.stat(path)
    except OSError:
        return None
    return about.st_size, int(about.st_mtime)


def _read_there(member: Member, path: str | None, stamp: Any, report: Report) -> _Outcome | None:
    """None if this worker cannot see what the driver would read."""
    if path and _stamp(path) != stamp:
        return None
    try:
        network = (
            with_reading(member.job.read(path), source=member.address)
            if path
            else member.job.read(member.address)
        )
    except InputError:
        if path or member.address.startswith(NO_FILE):
            raise
        return None
    return _start(member, network, report)


def _start(member: Member, network: Network, report: Report) -> _Outcome:
    run, lines = (
        Run(network, member.job.request, member.folder, member.name),
        reading_lines(network),
    )
    small = memory_needed(run.context).per_task < _INLINE_MEMORY
    if small and estimate(run.context)[0] <= member.inline_seconds:
        result = finish(run, InlineExecutor(report, member.folder.patience), csv=member.job.csv)
        return _Outcome(lines, result.summary, result.warnings)
    with run.held():
        run.begin()
    return _Outcome(lines, begun=run)


def _report(folder: Folder, record: Record, csv: bool, _: Report) -> _Outcome:
    result = reported(Result(folder, record), folder, csv)
    return _Outcome(summary=result.summary, warnings=result.warnings)


def _outcome(member: Member, executor: Executor, large: threading.Semaphore) -> _Outcome:
    is_file = not member.address.startswith(NO_FILE) and local_path(member.address)
    path = os.path.abspath(is_file) if is_file else None
    stamp, outcome = path and _stamp(path), None
    if stamp or not path:
        read = functools.partial(
            executor.call, "network", functools.partial(_read_there, member, path, stamp)
        )
        if stamp and stamp[0] > _LARGE_FILE:  # type: ignore[operator]
            with large:
                outcome = read()
        else:
            outcome = read()
    if outcome is None:
        with large:
            network = member.job.read(member.address)
            if network.n_links > _MOST_SENT_LINKS:
                outcome = _start(replace(member, inline_seconds=-1), network, lambda *_, **__: None)
        outcome = outcome or executor.call("network", functools.partial(_start, member, network))
    for line in outcome.lines:
        log.info("%s: %s", member.name, line)
    if (run := outcome.begun) is None:
        return outcome
    with large, run.started(executor) as lease:
        record = run.execute(executor, lease)
        return executor.call(
            "report", functools.partial(_report, member.folder, record, member.job.csv)
        )


def run_member(member: Member, executor: Executor, large: threading.Semaphore) -> Any:
    """Its summary, or as text the error that stopped it. `large` admits the large ones."""
    try:
        outcome = _outcome(member, executor, large)
    except Exception as error:
        # A lost cluster or a full disk would fail all the others too.
        own = not isinstance(error, RunError | CancelledError) or isinstance(
            error, WorkersDiedError
        )
        if executor.stop.is_set() or not own:
            raise
        log.error("%s failed: %s", member.name, error, exc_info=not isinstance(error, PfdsError))
        return str(error)
    for warning in outcome.warnings:
        log.warning("%s: %s", member.name, warning)
    return outcome
