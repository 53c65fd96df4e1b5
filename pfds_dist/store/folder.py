"""A folder, local or remote, in which a file appears whole or not at all."""

from __future__ import annotations

import contextlib
import copy
import errno
import os
import shutil
import time
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pfds_dist.addresses import filesystem, local_path, redacted
from pfds_dist.errors import PfdsError, RunError, StoreError
from pfds_dist.store.outages import OutageError, may_pass, patiently

PRIVATE = ".pfds-"
"""Starts the names of temporary files and of leases."""
_TEMPORARY = PRIVATE + "tmp-"
T = TypeVar("T")


def _when_free(call: Callable[[], T], *, always: bool = False) -> T:
    """Windows, and shares that it serves, refuse to replace or delete a file that is open."""
    for attempt in range(9 if always or os.name == "nt" else 0):
        with contextlib.suppress(PermissionError):
            return call()
        time.sleep(0.01 * 2**attempt)
    return call()


class Folder:
    """A path or an fsspec URL. Neither its text nor its errors show credentials."""

    def __init__(
        self, address: str | os.PathLike[str], options: Mapping[str, Any] | None = None
    ) -> None:
        path = local_path(address)
        self.path = None if path is None else Path(path).absolute()
        self.url, self.options = os.fspath(address).rstrip("/") or "/", dict(options or {})
        self.place = f"the store {self}"
        """What an outage is known by. The folders inside this one share it."""
        self.patience = 0.0
        """For how many seconds to retry while the store does not answer."""

    def __str__(self) -> str:
        return redacted(self.url, self.options)

    def __repr__(self) -> str:
        return f"Folder({str(self)!r})"

    def child(self, name: str) -> Folder:
        """The folder of this name inside this one."""
        child = copy.copy(self)
        child.url, child.path = f"{self.url}/{name}", self.path and self.path / name
        return child

    def impatient(self) -> Folder:
        """The same folder, for calls that must not wait for an outage to end."""
        other = copy.copy(self)
        other.patience = 0.0
        return other

    def read(self, name: str) -> bytes | None:
        """The file's content, or None if there is no such file."""

        def attempt() -> bytes | None:
            with contextlib.suppress(FileNotFoundError, NotADirectoryError):
                if self.path:
                    return _when_free((self.path / name).read_bytes)
                remote, root = self._remote()
                return bytes(remote.cat_file(f"{root}/{name}"))
            return None

        return self._do("read", name, attempt)

    def write(self, name: str, data: Any, *, durable: bool = False) -> None:
        """Replace the file. `durable` also waits until a local disk has it."""

        def attempt() -> None:
            if not self.path:
                remote, root = self._remote()
                remote.pipe_file(f"{root}/{name}", bytes(data))
                return
            target = self.path / name
            target.parent.mkdir(parents=True, exist_ok=True)
            # Temporary files lie at the top, where no reader of a Zarr or Parquet folder looks.
            temporary = self.path / f"{_TEMPORARY}{uuid.uuid4().hex}"
            try:
                with open(temporary, "wb") as file:
                    file.write(data)
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
                _when_free(lambda: os.replace(temporary, target), always=True)
            finally:
                temporary.unlink(missing_ok=True)

        self._do("write", name, attempt)

    def create(self, name: str, data: bytes) -> bool:
        """Write the file only if it is new. Of callers with different data, one gets True."""

        def attempt() -> bool:
            with contextlib.suppress(FileExistsError):
                if self.path:
                    self.path.mkdir(parents=True, exist_ok=True)
                    with open(self.path / name, "xb") as file:
                        file.write(data)
                else:
                    remote, root = self._remote()
                    remote.pipe_file(f"{root}/{name}", data, mode="create")
                return True
            return False

        # An attempt may have got through although its answer was lost.
        return self._do("write", name, attempt) or self.read(name) == data

    def delete(self, name: str) -> None:
        """Remove a file, if it is there."""

        def attempt() -> None:
            with contextlib.suppress(FileNotFoundError):
                if self.path:
                    _when_free((self.path / name).unlink)
                else:
                    remote, root = self._remote()
                    remote.rm_file(f"{root}/{name}")

        self._do("delete", name, attempt)

    def names(self, inside: str = "") -> list[str]:
        """The entries of this folder, or of a folder inside it; none if it does not exist."""

        def attempt() -> list[str]:
            with contextlib.suppress(FileNotFoundError):
                if self.path:
                    if self.path.is_file():
                        raise StoreError(f"{self} is a file, where a folder is needed")
                    return sorted(os.listdir(self.path / inside))
                remote, root = self._remote()
                place = f"{root}/{inside}".rstrip("/")
                names = (e.removeprefix(place).strip("/") for e in remote.ls(place, detail=False))
                return sorted(name for name in names if name)
            return []

        return self._do("list", inside, attempt)

    def contents(self) -> list[str]:
        """The entries that someone would miss."""
        return [n for n in self.names() if not n.startswith(PRIVATE) and n != ".DS_Store"]

    def sweep(self) -> None:
        """Remove the temporary files that killed processes left."""
        for name in self.names():
            if name.startswith(_TEMPORARY):
                self.delete(name)

    def free_bytes(self) -> int | None:
        """The room on a local disk."""
        if not self.path:
            return None
        return shutil.disk_usage(
            next(p for p in (self.path, *self.path.parents) if p.exists())
        ).free

    def _remote(self) -> tuple[Any, str]:
        return filesystem(self.url, self.options)

    def _do(self, verb: str, name: str, attempt: Callable[[], T]) -> T:
        try:
            return patiently(attempt, self.place, self.patience)
        except PfdsError:
            raise
        except Exception as error:  # object stores raise their own kinds
            if self.path and not isinstance(error, OSError):
                raise
            code, place = getattr(error, "errno", None), f"{self}/{name}".rstrip("/")
            reason = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
            message = redacted(f"cannot {verb} {place}: {reason}", self.options)
            if code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise RunError(f"{message}. The disk is full; make room first.") from None
            if may_pass(error):
                raise OutageError(message) from None
            unusable = isinstance(error, PermissionError | NotADirectoryError | FileNotFoundError)
            raise (StoreError if unusable or code == errno.EROFS else RunError)(message) from None
