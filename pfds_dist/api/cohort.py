"""Many networks under one job: one cluster, a result for each, and one combined table."""

import logging
import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from pfds_dist.addresses import redacted
from pfds_dist.api.driver import Run, check_same_run
from pfds_dist.api.job import Job
from pfds_dist.api.running import finish
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.starting import open_executor
from pfds_dist.errors import PfdsError, RunError, StoreError
from pfds_dist.network.kinds.registry import kind_of
from pfds_dist.plan.settings import Settings, differences
from pfds_dist.report.text import reading_lines
from pfds_dist.store.cohort import COHORT, COHORT_FORMAT, find_cohort
from pfds_dist.store.encoding import to_parquet
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import leased
from pfds_dist.store.record import Record, json_bytes

log = logging.getLogger("pfds_dist")
_SUMMARY = "summary.parquet"
_SUFFIXES = re.compile(r"(\.\w{1,8})?(\.(gz|bz2|xz|zip))?$")


def _member_names(inputs: tuple[str, ...], earlier: dict[str, str]) -> dict[str, str]:
    """A folder name for each input. Those of an earlier run keep theirs."""
    known = {source: name for name, source in earlier.items()}
    taken, names = {name.lower() for name in earlier} | {COHORT, _SUMMARY}, {}
    for address in inputs:
        name = known.get(_source(address))
        if name is None:
            base = _SUFFIXES.sub("", os.path.basename(redacted(address)), count=1)
            stem = name = re.sub(r"[^\w.-]+", "_", base).strip("._")[:80] or "network"
            copy = 1
            while name.lower() in taken:
                copy += 1
                name = f"{stem}-{copy}"
            taken.add(name.lower())
        names[name] = address
    return names


def _source(address: str) -> str:
    return os.path.abspath(address) if os.path.exists(address) else redacted(address)


def _planned(job: Job, folder: Folder) -> tuple[Job, Record, dict[str, str]]:
    """The job with the cohort's seed, the record to start with, and the members."""
    earlier = find_cohort(folder)
    if earlier is None and folder.contents():
        raise StoreError(f"{folder} holds other files; choose a new or empty folder for the cohort")
    stored = Settings.from_json(earlier["settings"]) if earlier else None
    settings = job.request.settings(kind_of(job.reading), stored)
    if stored:
        check_same_run(folder, differences(stored, settings, ["samples"]))
    sources = earlier["sources"] if earlier else {}
    if earlier:  # the job file or its data may have moved as a whole
        current = {_source(address) for address in job.inputs}
        sources = {name: source for name, source in sources.items() if source in current}
    members = _member_names(job.inputs, sources)
    record = {
        "format": COHORT_FORMAT,
        "format_version": 1,
        "complete": False,
        "settings": settings.to_json(),
    }
    record["sources"] = {name: _source(address) for name, address in members.items()}
    given = {**job.request.given, "seed": settings.seed, "samples": settings.samples}
    return replace(job, request=replace(job.request, given=given)), record, members


def _run_member(job: Job, name: str, address: str, folder: Folder, executor: Executor) -> Any:
    """The member's summary, or the error that stopped it."""
    try:
        network = job.read(address)
        log.info("%s", "\n".join(reading_lines(network)))
        result = finish(Run(network, job.request, folder.child(name)), executor)
    except Exception as error:
        if executor.stop.is_set() or isinstance(error, RunError):
            executor.stop.set()  # a lost cluster or a full disk would fail all the others too
            raise
        log.error("%s failed: %s", name, error, exc_info=not isinstance(error, PfdsError))
        return error
    for warning in result.warnings:
        log.warning("%s: %s", name, warning)
    return result.summary


def run_cohort(job: Job, folder: Folder) -> tuple[pd.DataFrame, dict[str, str]]:
    """The combined summary, and by name the networks that failed, with their reasons."""
    _planned(job, folder)
    # Each run limits linear algebra to one thread, and the first to end must not lift that.
    with (
        open_executor(job.cluster) as executor,
        leased(folder),
        threadpool_limits(1, "blas"),
    ):
        job, record, members = _planned(job, folder)
        log.info("%d networks, seed %d", len(members), record["settings"]["seed"])
        folder.write(COHORT, json_bytes(record), durable=True)
        folder.delete(_SUMMARY)
        if executor.concurrent_runs > 1:
            executor.progress = False  # several bars cannot share a line
        pool = ThreadPoolExecutor(executor.concurrent_runs)
        try:
            futures = {
                n: pool.submit(_run_member, job, n, a, folder, executor) for n, a in members.items()
            }
            for future in futures.values():  # the cause first, not the cancellations it led to
                if isinstance(error := future.exception(), PfdsError):
                    raise error
            outcomes = {name: future.result() for name, future in futures.items()}
        finally:
            executor.stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
        failed = {name: str(e) for name, e in outcomes.items() if isinstance(e, Exception)}
        tables = {name: table for name, table in outcomes.items() if name not in failed}
        summary = pd.DataFrame(columns=["network"])
        if tables:
            summary = pd.concat(tables, names=["network"]).reset_index(0).reset_index(drop=True)
            folder.write(_SUMMARY, to_parquet(summary))
        folder.write(
            COHORT, json_bytes(record | {"complete": not failed, "failed": failed}), durable=True
        )
    return summary, failed
