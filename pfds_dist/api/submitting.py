"""What a job will need of a batch system, worked out before it waits in a queue."""

import logging
from dataclasses import dataclass

from pfds_dist import units
from pfds_dist.api.driver import Run
from pfds_dist.api.job import Job
from pfds_dist.cluster.batch_systems import memory_bytes
from pfds_dist.errors import InputError
from pfds_dist.plan.limits import check_time, estimate, memory_needed
from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")


@dataclass
class Needs:
    """Rough totals. Memory is for one worker; it and storage are in bytes."""

    core_hours: float = 0.0
    memory: float = 0.0
    storage: float = 0.0


def estimate_job(job: Job, folder: Folder) -> Needs:
    """Read the networks, and refuse now what the driver would refuse later."""
    needs, cluster = Needs(), job.cluster
    for index, address in enumerate(job.inputs):
        try:
            # A cohort's members are named only when it starts; an unused name stands in for theirs.
            place = folder.child(f".estimate-{index}") if job.is_cohort else folder
            context = Run(job.read(address), job.request, place).context
            check_time(context, (cluster.workers or 1) * cluster.cores)
        except InputError as error:
            if not job.is_cohort:
                raise
            log.warning("%s", error)
            continue
        hours, storage = estimate(context)
        needs.core_hours += hours
        needs.storage += storage
        needs.memory = max(needs.memory, memory_needed(context).total(cluster.cores))
    if needs.memory > memory_bytes(cluster.memory):
        raise InputError(
            f"a worker with {cluster.cores} cores needs about {units.size(needs.memory)} of "
            f"memory, but the job asks for {cluster.memory}"
        )
    return needs
