"""How far a stored run has come."""

import contextlib
from typing import Any

from pfds_dist.errors import StoreError
from pfds_dist.store.cohort import find_cohort
from pfds_dist.store.folder import Folder
from pfds_dist.store.parts import Parts
from pfds_dist.store.record import (
    SURROGATES,
    SURROGATES_FORMAT,
    is_whole,
    parse_object,
    read_record,
    surrogates_id,
)


def status(folder: Folder) -> dict[str, Any]:
    """Whether it is complete, and how many of its tasks are done. Checksums are verified."""
    if cohort := find_cohort(folder):
        members = []
        for name in cohort["sources"]:
            with contextlib.suppress(StoreError):  # not started, or among the failed
                members.append(status(folder.child(name)))
        done = sum(member["complete"] for member in members)
        return {
            "complete": cohort["complete"] and done == len(cohort["sources"]),
            **{
                key: sum(member[key] for member in members) for key in ("tasks_done", "tasks_total")
            },
            "networks_done": done,
            "networks_total": len(cohort["sources"]),
            "failed": cohort.get("failed", {}),
        }
    if (record := parse_object(folder.read(SURROGATES))).get("format") == SURROGATES_FORMAT:
        complete, run = record["complete"], surrogates_id(record)
    else:
        record = read_record(folder)
        complete, run = is_whole(folder, record), record["id"]
    parts = Parts(folder, run)
    plan = parts.plan()
    return {
        "complete": complete,
        "tasks_done": len(parts.finished(plan)),
        "tasks_total": len(plan),
        "samples": record["settings"]["samples"],
        "seed": record["settings"]["seed"],
    }
