"""Handing a job to a batch system, after working out what it will need there."""

import logging
import os
from dataclasses import dataclass
from typing import Any

from pfds_dist import units
from pfds_dist.api.driver import Run
from pfds_dist.api.job import Job
from pfds_dist.api.steering import state
from pfds_dist.cluster.batch_systems import LOGS, memory_bytes, submit_job, worker_lifetime
from pfds_dist.cluster.queues import QUEUED, RUNNING
from pfds_dist.errors import InputError, PfdsError, StoreError
from pfds_dist.plan.limits import (
    check_lifetime,
    check_time,
    estimate,
    estimated_costs,
    memory_needed,
)
from pfds_dist.store.batch_jobs import SUBMISSION
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import json_bytes

log = logging.getLogger("pfds_dist")
_PAUSE = 0.8  # Dask pauses a worker at this share of its memory


@dataclass
class Needs:
    """Rough totals. Memory is for one worker; it and storage are in bytes."""

    core_hours: float = 0.0
    memory: float = 0.0
    storage: float = 0.0


def estimate_job(job: Job, folder: Folder) -> Needs:
    """Read the networks, and refuse now what the driver would refuse later."""
    needs, cluster = Needs(), job.cluster
    cores = (cluster.workers or 1) * cluster.cores
    for index, address in enumerate(job.inputs):
        try:
            # A cohort's members are named only when it starts; an unused name stands in for theirs.
            place = folder.child(f".estimate-{index}") if job.is_cohort else folder
            own, file = job.only(address)
            context = Run(own.read(file), job.request.on_cores(cores), place).context
            for _, costs in estimated_costs(context):
                check_lifetime(costs, sum(worker_lifetime(cluster)))
            check_time(context, cores)
        except InputError as error:
            if not job.is_cohort:
                raise
            log.warning("%s", error)
            continue
        seconds, storage = estimate(context)
        needs.core_hours += seconds / 3600
        needs.storage += storage
        needs.memory = max(needs.memory, memory_needed(context).total(cluster.cores) / _PAUSE)
    if needs.memory > memory_bytes(cluster.memory):
        raise InputError(
            f"a worker with {cluster.cores} cores needs about {units.size(needs.memory)} of "
            f"memory, but the job asks for {cluster.memory}"
        )
    return needs


def submit(job: Job, folder: Folder, driver: Any, command: str) -> str:
    """Queue the driver's job, and leave word of it in the store. Returns its id."""
    if (found := state(folder))["state"] in (QUEUED, RUNNING):
        raise StoreError(
            f"a job for {folder} is already {found['state']}; see pfds status and pfds cancel"
        )
    record = {"system": job.cluster.kind, "logs": os.path.abspath(LOGS), "command": command}
    created = folder.path and not folder.path.exists()
    folder.write(SUBMISSION, json_bytes(record))  # a store that cannot be written to fails here
    try:
        record["job"] = submit_job(job.cluster, driver)
    except PfdsError:
        folder.delete(SUBMISSION)
        if created and folder.path:
            folder.path.rmdir()
        raise
    folder.write(SUBMISSION, json_bytes(record))
    return record["job"]
