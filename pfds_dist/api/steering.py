"""Whether a run is queued, running, dead or done; and ending its batch jobs."""

import time
from typing import Any

from pfds_dist.cluster.batch_systems import last_words, remove_keys
from pfds_dist.cluster.queues import ENDED, QUEUED, RUNNING, UNKNOWN, cancel_job, job_state
from pfds_dist.errors import RunError, StoreError
from pfds_dist.store.batch_jobs import CANCEL, SUBMISSION, find_submission, find_workers
from pfds_dist.store.cohort import find_cohort
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import holder_facts, is_alive
from pfds_dist.store.record import json_bytes
from pfds_dist.store.status import status

DEAD, DONE = "dead", "done"
_CANCEL_SECONDS = 15
_NOTHING: dict[str, Any] = {"complete": False, "tasks_done": 0, "tasks_total": 0}


def state(folder: Folder) -> dict[str, Any]:
    """`state` and `reason`, and for a running driver what it says of itself. "" if all is quiet."""
    found = dict.fromkeys(("state", "reason"), "") | dict.fromkeys(
        ("workers", "rate", "seconds_left")
    )
    submission, workers = find_submission(folder), find_workers(folder).values()
    job = str(submission.get("job", ""))
    queue, reason = job_state(submission["system"], job) if job else (ENDED, "")
    found |= {"job": job or None, "resume": submission.get("command")}
    if (facts := holder_facts(folder)) is not None:
        return found | facts | {"state": RUNNING}
    if queue == RUNNING or any(is_alive(driver) for driver in workers):
        asked = [job_state(w["system"], w["jobs"][0]) for w in workers if w["jobs"]]
        why = next((f": {reason}" for state, reason in asked if state == QUEUED and reason), "")
        reason = f"waiting for workers{why}" if asked else "the driver is starting or ending"
        return found | {"state": RUNNING, "reason": reason, "workers": 0}
    if submission.get("cancelled"):
        return found | {"reason": "it was cancelled"}
    if queue == QUEUED:
        return found | {"state": QUEUED, "reason": reason}
    words = last_words(submission["logs"], job) if job else ""
    if queue == UNKNOWN and not words and not folder.contents():
        return found | {
            "state": QUEUED,
            "reason": "as far as is known; the batch system does not answer here",
        }
    return found | {"reason": "; ".join(filter(None, [reason, words]))}


def full_status(folder: Folder) -> dict[str, Any]:
    """`state`, with how much of the run is stored. Checksums are verified."""
    found = state(folder)  # first, so that a run that ends meanwhile is not taken for dead
    begun = folder.contents() or not (found["state"] or found["job"])
    stored = status(folder) if begun else _NOTHING
    cohort = find_cohort(folder) or {}
    if not found["state"]:
        ended = stored["complete"] or (cohort.get("failed") and cohort.get("ended", True))
        found |= {"state": DONE, "reason": ""} if ended else {"state": DEAD}
    return stored | found


def forget_submission(folder: Folder) -> None:
    """Once its run is finished, a job has nothing more to say."""
    folder.delete(SUBMISSION)


def cancel(folder: Folder) -> list[str]:
    """End the driver's job and the workers', and remove their keys. Returns the jobs' ids."""
    submission, drivers = find_submission(folder), find_workers(folder)
    if not submission and not drivers:
        if holder_facts(folder) is not None:
            raise StoreError(f"the run in {folder} has no batch jobs; stop it where it was started")
        status(folder)  # which refuses what is no result
        return []
    for name in drivers:  # so that none replaces the workers, wherever it runs
        folder.write(CANCEL + name, b"cancel")
    ended = _end(submission.get("system", ""), [submission["job"]] if "job" in submission else [])
    deadline = time.monotonic() + _CANCEL_SECONDS
    while time.monotonic() < deadline:  # a driver that can still act ends its workers itself
        left = find_workers(folder)
        drivers |= left
        waiting = any(is_alive(driver) is not False for driver in left.values())
        if not waiting and not any(job_state(submission["system"], j)[0] == RUNNING for j in ended):
            break
        time.sleep(0.5)
    for name, driver in drivers.items():
        if name in left:
            _end(driver["system"], driver["jobs"])
            remove_keys(driver["keys"] or "")
            folder.delete(name)
        ended += driver["jobs"]
        folder.delete(CANCEL + name)
    if submission:
        folder.write(SUBMISSION, json_bytes(submission | {"cancelled": True}))
    return ended


def _end(system: str, jobs: list[str]) -> list[str]:
    alive = [job for job in map(str, jobs) if job_state(system, job)[0] != ENDED]
    for job in alive:
        if not cancel_job(system, job):
            raise RunError(f"job {job} cannot be cancelled from here; try on a login node")
    return alive
