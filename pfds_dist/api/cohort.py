"""Many networks under one job: one cluster, a result for each, and one combined table."""

import logging
import os
import re
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import pandas as pd

from pfds_dist.addresses import redacted
from pfds_dist.api.driver import one_blas_thread
from pfds_dist.api.identity import check_same_run
from pfds_dist.api.job import Job
from pfds_dist.api.member import Member, run_member
from pfds_dist.api.running import DRAWING
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.starting import open_executor
from pfds_dist.errors import StoreError
from pfds_dist.plan.limits import LEAST_MEMORY
from pfds_dist.plan.settings import CHANGEABLE, Settings, differences
from pfds_dist.report.cohort import cohort_files
from pfds_dist.store.cohort import COHORT, COHORT_FORMAT, find_cohort
from pfds_dist.store.csv_files import write_csv_copies
from pfds_dist.store.encoding import to_parquet
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import leased
from pfds_dist.store.record import REPORT, Record, json_bytes

log = logging.getLogger("pfds_dist")
_SUMMARY = "summary.parquet"
_MOST_UNDER_WAY = 512
_SUFFIXES = re.compile(r"(\.\w{1,8})?(\.(gz|bz2|xz|zip))?$")


def _member_names(job: Job, earlier: dict[str, str]) -> dict[str, str]:
    """A folder name for each input. Those of an earlier run keep theirs."""
    known = {source: name for name, source in earlier.items()}
    taken, names = (
        {name.lower() for name in earlier} | {COHORT, _SUMMARY, REPORT, "summary.csv", "figures"},
        {},
    )
    for address in job.inputs:
        name = known.get(_source(job, address))
        if name is None:
            file, *member = job.members.get(address, [address])
            base = "-".join([_SUFFIXES.sub("", os.path.basename(redacted(file)), count=1), *member])
            stem = name = re.sub(r"[^\w.-]+", "_", base).strip("._")[:80] or "network"
            copy = 1
            while name.lower() in taken:
                copy += 1
                name = f"{stem}-{copy}"
            taken.add(name.lower())
        names[name] = address
    return names


def _source(job: Job, address: str) -> str:
    file, *member = job.members.get(address, [address])
    return "#".join([os.path.abspath(file) if os.path.exists(file) else redacted(file), *member])


def _planned(job: Job, folder: Folder) -> tuple[Job, Record, dict[str, str]]:
    """The job with the cohort's seed, the record to start with, and the members."""
    earlier = find_cohort(folder)
    if earlier is None and folder.contents():
        raise StoreError(f"{folder} holds other files; choose a new or empty folder for the cohort")
    stored = Settings.from_json(earlier["settings"]) if earlier else None
    settings = job.request.settings(job.reading, stored)
    if stored:
        check_same_run(folder, differences(stored, settings, CHANGEABLE))
    sources = earlier["sources"] if earlier else {}
    if earlier:  # the job file or its data may have moved as a whole
        current = {_source(job, address) for address in job.inputs}
        sources = {name: source for name, source in sources.items() if source in current}
    members = _member_names(job, sources)
    record = {
        "format": COHORT_FORMAT,
        "format_version": 1,
        "complete": False,
        "settings": settings.to_json(),
    }
    record["sources"] = {name: _source(job, address) for name, address in members.items()}
    given = {
        **job.request.given,
        **{n: getattr(settings, n) for n in ("seed", "samples", "chains")},
    }
    return replace(job, request=replace(job.request, given=given)), record, members


def _run_all(
    job: Job,
    members: dict[str, str],
    folder: Folder,
    executor: Executor,
    note: Callable[[str, Any], None],
) -> None:
    """Keep a few more networks under way than there are cores. `note` gets each outcome."""
    large, waiting = threading.Semaphore(executor.concurrent_runs), list(members.items())[::-1]
    running: dict[Any, str] = {}
    pool = ThreadPoolExecutor(_MOST_UNDER_WAY, "pfds-network")
    try:
        while waiting or running:
            while waiting and len(running) < min(2 * executor.cores(), _MOST_UNDER_WAY):
                name, address = waiting.pop()
                # While many wait, whole networks keep all cores busy at the least cost.
                inline = 120 if len(waiting) >= 2 * executor.cores() else 5
                member = Member(*job.only(address), name, folder.child(name), inline)
                running[pool.submit(run_member, member, executor, large)] = name
            for future in wait(running, 1, FIRST_COMPLETED).done:
                note(running.pop(future), future.result())
    finally:
        executor.stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def run_cohort(job: Job, folder: Folder) -> tuple[pd.DataFrame, dict[str, str]]:
    """The combined summary, and by name the networks that failed, with their reasons."""
    _planned(job, folder)
    with open_executor(job.cluster, folder) as executor:
        executor.admit(LEAST_MEMORY)
        with leased(folder, executor.facts) as lease, one_blas_thread():
            executor.check_store(lease)
            cores = executor.cores(settled=job.request.counts_workers)
            request = job.request.on_cores(
                max(-(-cores // len(job.inputs)), min(cores, Settings.chains))
            )
            job, record, members = _planned(replace(job, request=request), folder)
            log.info("%d networks, seed %d", len(members), record["settings"]["seed"])
            folder.write(COHORT, json_bytes(record), durable=True)
            folder.delete(_SUMMARY)
            folder.delete(REPORT)
            outcomes: dict[str, Any] = {}

            def failed() -> dict[str, str]:
                return {n: outcomes[n] for n in members if isinstance(outcomes.get(n), str)}

            def note(name: str, outcome: Any) -> None:
                outcomes[name] = outcome
                progress.finish(name)
                if isinstance(outcome, str):
                    folder.write(COHORT, json_bytes(record | {"failed": failed(), "ended": False}))

            samples = len(members) * record["settings"]["samples"]
            with executor.showing("networks", dict.fromkeys(members, 1), samples) as progress:
                _run_all(job, members, folder, executor, note)
            lease.confirm()
            summary, failures = pd.DataFrame(columns=["network"]), failed()
            if tables := {name: outcomes[name].summary for name in members if name not in failures}:
                summary = pd.concat(tables, names=["network"]).reset_index(0).reset_index(drop=True)
                folder.write(_SUMMARY, to_parquet(summary))
                if job.csv or "summary.csv" in folder.names():
                    write_csv_copies(folder, [_SUMMARY])
            with DRAWING:
                files = cohort_files(tables, {n: outcomes[n].warnings for n in tables}, failures)
            for file, data in files.items():
                folder.write(file, data)
            ending = {"complete": not failures, "failed": failures}
            folder.write(COHORT, json_bytes(record | ending), durable=True)
    return summary, failures
