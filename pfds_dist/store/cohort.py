"""`cohort.json`: the record of a folder that holds one result for each of many networks."""

from pfds_dist.store.folder import Folder
from pfds_dist.store.record import Record, check_version, parse_object

COHORT, COHORT_FORMAT = "cohort.json", "pfds-dist cohort"


def find_cohort(folder: Folder) -> Record | None:
    """The record, if the folder is a cohort's."""
    record = parse_object(folder.read(COHORT))
    if record.get("format") != COHORT_FORMAT:
        return None
    check_version(folder, record)
    return record
