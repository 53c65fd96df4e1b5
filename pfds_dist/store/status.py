"""How far a stored run has come."""

from typing import Any

from pfds_dist.store.cohort import find_cohort
from pfds_dist.store.folder import Folder
from pfds_dist.store.parts import Parts
from pfds_dist.store.record import is_whole, read_record


def status(folder: Folder) -> dict[str, Any]:
    """Whether it is complete, and how many of its tasks are done. Checksums are verified."""
    if cohort := find_cohort(folder):
        started = [
            folder.child(name) for name in cohort["sources"] if folder.child(name).contents()
        ]
        members = [status(member) for member in started]
        done = sum(member["complete"] for member in members)
        return {
            "complete": cohort["complete"] and done == len(cohort["sources"]),
            **{
                key: sum(member[key] for member in members) for key in ("tasks_done", "tasks_total")
            },
            "networks_done": done,
            "networks_total": len(cohort["sources"]),
        }
    record = read_record(folder)
    parts = Parts(folder, record["id"])
    plan = parts.plan()
    return {
        "complete": is_whole(folder, record),
        "tasks_done": len(parts.finished(plan)),
        "tasks_total": len(plan),
        "samples": record["settings"]["samples"],
        "seed": record["seed"],
    }
