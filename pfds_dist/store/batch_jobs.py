"""Hidden files that say which batch jobs work on a store, so that they can be shown and ended."""

from pfds_dist.store.folder import PRIVATE, Folder
from pfds_dist.store.record import Record, parse_object

SUBMISSION = PRIVATE + "submitted"
"""By `pfds submit`: the batch `system`, the driver's `job` and its `logs`, and the `command`."""
WORKERS = PRIVATE + "workers-"
"""Starts the name of one by each driver: its process, the `system`, its `jobs` and its `keys`."""
CANCEL = PRIVATE + "cancel-"
"""Followed by such a name, it asks that driver to stop."""


def find_submission(folder: Folder) -> Record:
    """Empty if there is none."""
    return parse_object(folder.read(SUBMISSION))


def find_workers(folder: Folder) -> dict[str, Record]:
    """By the names of their files."""
    found = {n: parse_object(folder.read(n)) for n in folder.names() if n.startswith(WORKERS)}
    return {name: record for name, record in found.items() if record}
