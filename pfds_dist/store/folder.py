"""A folder, local or remote, in which a file appears whole or not at all."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pfds_dist.addresses import filesystem, local_path, redacted
from pfds_dist.errors import PfdsError, RunError, StoreError

PRIVATE = ".pfds-"
"""Starts the names of temporary files and of leases."""
_TEMPORARY = PRIVATE + "tmp-"


class Folder:
    """A path or an fsspec URL. Neither its text nor its errors show credentials."""

    def __init__(
        self, address: str | os.PathLike[str], options: Mapping[str, Any] | None = None
    ) -> None:
        path = local_path(address)
        self.path = None if path is None else Path(path).absolute()
        self.url, self.options = os.fspath(address).rstrip("/") or "/", dict(options or {})

    def __str__(self) -> str:
        return redacted(self.url, self.options)

    def __repr__(self) -> str:
        return f"Folder({str(self)!r})"

    def child(self, name: str) -> Folder:
        """The folder of this name inside this one."""
        child = Folder(f"{self.url}/{name}", self.options)
        child.path = self.path and self.path / name
        return child

    def read(self, name: str) -> bytes | None:
        """The file's content, or None if there is no such file."""
        with self._errors("read", name), contextlib.suppress(FileNotFoundError, NotADirectoryError):
            if self.path:
                return (self.path / name).read_bytes()
            remote, root = self._remote()
            return bytes(remote.cat_file(f"{root}/{name}"))
        return None

    def write(self, name: str, data: Any, *, durable: bool = False) -> None:
        """Replace the file. `durable` also waits until a local disk has it."""
        with self._errors("write", name):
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
                os.replace(temporary, target)
            finally:
                temporary.unlink(missing_ok=True)

    def create(self, name: str, data: bytes) -> bool:
        """Write the file only if it does not exist. Of two callers, one gets True."""
        with self._errors("write", name), contextlib.suppress(FileExistsError):
            if self.path:
                self.path.mkdir(parents=True, exist_ok=True)
                with open(self.path / name, "xb") as file:
                    file.write(data)
            else:
                remote, root = self._remote()
                remote.pipe_file(f"{root}/{name}", data, mode="create")
            return True
        return False

    def delete(self, name: str) -> None:
        """Remove a file, if it is there."""
        with self._errors("delete", name), contextlib.suppress(FileNotFoundError):
            if self.path:
                (self.path / name).unlink()
            else:
                remote, root = self._remote()
                remote.rm_file(f"{root}/{name}")

    def names(self, inside: str = "") -> list[str]:
        """The entries of this folder, or of a folder inside it; none if it does not exist."""
        with self._errors("list", inside), contextlib.suppress(FileNotFoundError):
            if self.path:
                if self.path.is_file():
                    raise StoreError(f"{self} is a file, where a folder is needed")
                return sorted(os.listdir(self.path / inside))
            remote, root = self._remote()
            entries = remote.ls(f"{root}/{inside}".rstrip("/"), detail=False)
            names = (
                entry.removeprefix(f"{root}/{inside}".rstrip("/")).strip("/") for entry in entries
            )
            return sorted(name for name in names if name)
        return []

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

    @contextlib.contextmanager
    def _errors(self, verb: str, name: str) -> Iterator[None]:
        try:
            yield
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
            unusable = isinstance(error, PermissionError | NotADirectoryError | FileNotFoundError)
            raise (StoreError if unusable or code == errno.EROFS else RunError)(message) from None
