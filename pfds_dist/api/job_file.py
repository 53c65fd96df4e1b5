"""Reading a job file, as far as commands need it that compute nothing."""

import os
import re
import tomllib
from typing import Any

from pfds_dist.addresses import local_path
from pfds_dist.errors import InputError
from pfds_dist.readers.decoding import to_utf8
from pfds_dist.readers.read_options import ReadOptions
from pfds_dist.readers.reader import Reader
from pfds_dist.store.folder import Folder

NO_FILE = ("example:", "generate:")


def load_job(path: str) -> dict[str, Any]:
    """Its content, unchecked."""
    try:
        with open(path, "rb") as file:
            return tomllib.loads(to_utf8(file.read(), Reader(path, ReadOptions())).decode())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from None


def job_path(value: Any, home: str) -> str:
    """A path in a job file that lies in `home`, as it is seen from the current folder."""

    def variable(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise InputError(f"the environment variable {match[1]} is not set")
        return (
            os.path.abspath(os.environ[match[1]]) if _starts_a_path(match) else os.environ[match[1]]
        )

    if not isinstance(value, str) or not value:
        raise InputError(f"{value!r} is not a path")
    value = re.sub(r"\$\{(\w+)\}", variable, value)
    path = None if value.startswith(NO_FILE) else local_path(value)
    return value if path is None else os.path.normpath(os.path.join(home, path))


def _starts_a_path(match: re.Match[str]) -> bool:
    """A relative folder in the environment is meant from the current folder, not the job's."""
    return match.start() == 0 and os.path.exists(os.environ[match[1]])


def is_job_file(target: str) -> bool:
    """A result's folder may end in .toml too."""
    return (
        target.lower().endswith(".toml") and bool(local_path(target)) and not os.path.isdir(target)
    )


def store_of(target: str, job: str | None = None) -> Folder:
    """A job file's store with its `[storage]`, or else the folder `target` with that of `job`."""
    own = is_job_file(target)
    if not (path := target if own else job):
        return Folder(target)
    content = load_job(path)
    if not isinstance(storage := content.get("storage", {}), dict):
        raise InputError(f"{path}: storage must be a table: write [storage] above its keys")
    if own and "store" not in content:
        raise InputError(f"{path} has no key store; give the result's folder, and --job {path}")
    return Folder(job_path(content["store"], os.path.dirname(path)) if own else target, storage)
