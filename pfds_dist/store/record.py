"""`run.json`: what a store holds, and whether it is finished."""

import hashlib
import json
from typing import Any

from pfds_dist._version import __version__
from pfds_dist.errors import StoreError
from pfds_dist.store.folder import Folder

FORMAT, FORMAT_VERSION = "pfds-dist", 2
RECORD, REPORT = "run.json", "report.html"
SURROGATES, SURROGATES_FORMAT = "sample.json", "pfds-dist surrogates"
_SPARE = "parts/run.copy"
Record = dict[str, Any]


def checksum(data: Any) -> str:
    """The SHA-256 of bytes."""
    return hashlib.sha256(data).hexdigest()


def json_checksum(value: Any) -> str:
    """The SHA-256 of a JSON value, whatever its layout."""
    return checksum(json.dumps(value, sort_keys=True).encode())


def json_bytes(value: Any) -> bytes:
    """A JSON file for people and for any parser."""
    return (json.dumps(value, indent=1, allow_nan=False) + "\n").encode()


def parse_object(data: bytes | None) -> Record:
    """A JSON object; an empty one for anything else."""
    try:
        value = json.loads(data or b"")
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def write_record(folder: Folder, record: Record) -> None:
    """Store the record, and a spare copy from which a damaged one is mended."""
    body = {"format": FORMAT, "format_version": FORMAT_VERSION, **record}
    body["format_version"] = FORMAT_VERSION  # an older run that goes on gets newer parts
    body.pop("checksum", None)
    data = json_bytes({**body, "checksum": json_checksum(body)})
    folder.write(RECORD, data, durable=True)
    folder.write(_SPARE, data)


def surrogates_id(record: Record) -> str:
    """What identifies the parts of `pfds sample`."""
    keys = ("format", "format_version", "files", "network", "settings")
    return json_checksum({key: record[key] for key in keys})[:32]


def unfinished(record: Record) -> Record:
    """The record without what only a finished run has."""
    kept = {k: v for k, v in record.items() if k not in ("files", "listed", "diagnostics", "notes")}
    return kept | {"complete": False}


def check_version(folder: Folder, record: Record) -> None:
    """Refuse what a later release wrote."""
    version = record.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise StoreError(
            f"{folder} has format version {version}, but pfds-dist {__version__} reads only "
            f"up to version {FORMAT_VERSION}; upgrade pfds-dist"
        )


def find_record(folder: Folder) -> Record | None:
    """The folder's record, or None if the folder is empty. Anything else is refused.

    If only the spare copy is sound, the record comes back as not complete.
    """
    contents = folder.contents()
    if not contents:
        return None
    ours = False
    for name in (RECORD, _SPARE):
        record = parse_object(folder.read(name))
        if record.get("format") != FORMAT:
            continue
        ours = True
        check_version(folder, record)
        if record.pop("checksum", None) == json_checksum(record):
            return record if name == RECORD else {**record, "complete": False}
    if "cohort.json" in contents:
        raise StoreError(
            f"{folder} holds a cohort, with each network's result in a folder inside it"
        )
    if ours:
        raise StoreError(f"{folder}/{RECORD} is damaged, and so is its copy; run into a new folder")
    raise StoreError(
        f"{folder} is not a pfds result, and holds other files ({contents[0]}); "
        "choose a new or empty folder"
    )


def read_record(folder: Folder) -> Record:
    """The record of a folder that must have one."""
    record = find_record(folder)
    if record is None:
        raise StoreError(f"there is no result at {folder}")
    return record


def read_checked(folder: Folder, record: Record, name: str) -> bytes:
    """A final file, after comparing it with its checksum in the record."""
    data = folder.read(name)
    if data is None or checksum(data) != (record["files"].get(name) or record["listed"][name]):
        state = "missing" if data is None else "damaged"
        raise StoreError(f"{folder}/{name} is {state}; run the same command again to restore it")
    return data


def is_whole(folder: Folder, record: Record) -> bool:
    """Whether the run finished and every final file is still what it wrote."""
    try:
        return record["complete"] and all(read_checked(folder, record, n) for n in record["files"])
    except StoreError:
        return False
