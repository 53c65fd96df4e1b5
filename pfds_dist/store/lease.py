"""One driver at a time on a store, without a lock that a killed driver would leave stuck.

The holder keeps rewriting a small file. A successor takes over at once if it can see that the
holder's process is gone, and otherwise when the file has stopped changing. Taking over means
creating the file with the next number, which only one successor can do.
"""

import contextlib
import hashlib
import json
import logging
import os
import platform
import threading
import time
import uuid
from collections.abc import Iterator

import psutil

from pfds_dist.errors import PfdsError, RunError, StoreError
from pfds_dist.store.folder import PRIVATE, Folder

log = logging.getLogger("pfds_dist")
_PREFIX = PRIVATE + "lease-"
_BEAT_SECONDS = 3.0
_STALE_SECONDS = 30.0


def _machine() -> str:
    """The same for exactly those processes that can see each other's process ids."""
    marks = [platform.node()]
    with contextlib.suppress(OSError), open("/proc/sys/kernel/random/boot_id") as boot:
        marks += [boot.read(), os.readlink("/proc/self/ns/pid")]
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]


def _is_alive(content: bytes) -> bool | None:
    """Whether the holder runs; None if that cannot be seen from here."""
    try:
        holder = json.loads(content)
        if holder["machine"] != _machine():
            return None
        process = psutil.Process(holder["pid"])
        same = abs(process.create_time() - holder["started"]) < 2
        return same and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except (ValueError, KeyError, TypeError, psutil.Error):
        return None


def _numbers(folder: Folder) -> list[int]:
    return sorted(int(n.removeprefix(_PREFIX)) for n in folder.names() if n.startswith(_PREFIX))


class Lease:
    """The right to write a store's record and final files."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self.token = folder, uuid.uuid4().hex
        numbers = _numbers(folder)
        self._number = max(numbers, default=0) + 1
        self.name = f"{_PREFIX}{self._number}"
        busy = numbers and self._is_held(f"{_PREFIX}{numbers[-1]}")
        if busy or not folder.create(self.name, self._content()):
            raise StoreError(f"another run is writing to {folder}; wait for it, or choose another")
        self._older = numbers

    def confirm(self) -> None:
        """Raise if another driver has taken over, as it may after this one was suspended."""
        if _numbers(self._folder)[-1:] != [self._number] or not self._is_mine():
            raise RunError(f"another run has taken over {self._folder}")

    def _is_mine(self) -> bool:
        return self.token.encode() in (self._folder.read(self.name) or b"")

    def _content(self) -> bytes:
        started = psutil.Process().create_time()
        holder = {"machine": _machine(), "pid": os.getpid(), "started": started}
        return json.dumps({**holder, "token": self.token, "time": time.time()}).encode()

    def _is_held(self, name: str) -> bool:
        first = self._folder.read(name)
        if first is None:
            return False
        if (alive := _is_alive(first)) is not None:
            return alive
        # An empty file was left by a kill or a full disk, unless its first beat is about to come.
        patience = _STALE_SECONDS if first else 2 * _BEAT_SECONDS
        log.info("%s was in use; watching %d s for signs of life", self._folder, patience)
        deadline = time.monotonic() + patience
        while time.monotonic() < deadline:
            time.sleep(0.5)
            if (now := self._folder.read(name)) != first:
                return now is not None
        return False

    def _beat(self, stop: threading.Event) -> None:
        while not stop.wait(_BEAT_SECONDS):
            with contextlib.suppress(PfdsError):
                if self._is_mine():
                    self._folder.write(self.name, self._content())

    def _release(self) -> None:
        with contextlib.suppress(PfdsError):
            if self._is_mine():
                for number in (*self._older, self._number):
                    self._folder.delete(f"{_PREFIX}{number}")


@contextlib.contextmanager
def leased(folder: Folder) -> Iterator[Lease]:
    """Hold the lease on `folder`, or raise `StoreError` if a running driver has it."""
    lease, stop = Lease(folder), threading.Event()
    heart = threading.Thread(target=lease._beat, args=(stop,), daemon=True)
    heart.start()
    try:
        yield lease
    finally:
        stop.set()
        heart.join(5)
        lease._release()
