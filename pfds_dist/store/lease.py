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
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import psutil

from pfds_dist.errors import PfdsError, RunError, StoreError
from pfds_dist.store.folder import PRIVATE, Folder
from pfds_dist.store.outages import OutageError, warn_of_outage
from pfds_dist.store.record import parse_object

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


def is_alive(holder: Mapping[str, Any]) -> bool | None:
    """Whether the process runs; None if that cannot be seen from here."""
    try:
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


def this_process() -> dict[str, Any]:
    """What `is_alive` knows a process by."""
    return {"machine": _machine(), "pid": os.getpid(), "started": psutil.Process().create_time()}


class Lease:
    """The right to write a store's record and final files."""

    def __init__(self, folder: Folder, member: bool = False) -> None:
        """A cohort's lease covers its members, so a `member` takes over from another at once."""
        self.folder, self.token, self._member = folder, uuid.uuid4().hex, member
        numbers = _numbers(folder)
        self._number = max(numbers, default=0) + 1
        self.name = f"{_PREFIX}{self._number}"
        busy = numbers and self._is_held(f"{_PREFIX}{numbers[-1]}")
        if busy or not folder.create(self.name, self._content({})):
            raise StoreError(f"another run is writing to {folder}; wait for it, or choose another")
        self._older = numbers

    def confirm(self) -> None:
        """Raise if another driver has taken over, as it may while this one is cut off."""
        if _numbers(self.folder)[-1:] != [self._number] or not self.is_in(self.folder):
            raise RunError(f"another run has taken over {self.folder}")

    def is_in(self, folder: Folder) -> bool:
        """Whether this process sees the lease in the folder."""
        return self.token.encode() in (folder.read(self.name) or b"")

    def _content(self, facts: Mapping[str, Any]) -> bytes:
        own = {"token": self.token, "time": time.time(), "member": self._member, "facts": facts}
        return json.dumps(this_process() | own).encode()

    def _is_held(self, name: str) -> bool:
        first = self.folder.read(name)
        if first is None or (self._member and parse_object(first).get("member")):
            return False
        if (alive := is_alive(parse_object(first))) is not None:
            return alive
        # An empty file was left by a kill or a full disk, unless its first beat is about to come.
        patience = _STALE_SECONDS if first else 2 * _BEAT_SECONDS
        log.info("%s was in use; watching %d s for signs of life", self.folder, patience)
        return _changes(self.folder, name, first, patience)

    def _beat(self, stop: threading.Event, facts: Callable[[], Mapping[str, Any]]) -> None:
        # A beat that waited for an outage to end might bring back a lease that was given up.
        folder = self.folder.impatient()
        while not stop.wait(_BEAT_SECONDS):
            try:
                if self.is_in(folder):
                    folder.write(self.name, self._content(facts()))
            except OutageError:
                warn_of_outage(folder.place, self.folder.patience)
            except PfdsError:
                continue

    def _release(self) -> None:
        folder = self.folder.impatient()
        with contextlib.suppress(PfdsError):
            if self.is_in(folder):
                for number in (*self._older, self._number):
                    folder.delete(f"{_PREFIX}{number}")


def _changes(folder: Folder, name: str, first: bytes, seconds: float) -> bool:
    """Whether the file changes within so much time in which the store answers."""
    quiet = time.monotonic()
    while (asked := time.monotonic()) - quiet < seconds:
        if (now := folder.read(name)) != first:
            return now is not None
        if time.monotonic() - asked > _BEAT_SECONDS:  # its holder may have been shut out as long
            quiet = time.monotonic()
        time.sleep(0.5)
    return False


def holder_facts(folder: Folder) -> dict[str, Any] | None:
    """What a running driver last said of itself; None if there is none."""
    name = f"{_PREFIX}{max(_numbers(folder), default=0)}"
    content = folder.read(name)
    if not (holder := parse_object(content)):
        return None
    alive = is_alive(holder)
    if alive is None:  # clocks may differ, so an old time alone does not prove it dead
        fresh = abs(time.time() - holder.get("time", 0)) < 2 * _BEAT_SECONDS
        alive = fresh or _changes(folder, name, content or b"", 2 * _BEAT_SECONDS)
    return holder.get("facts", {}) if alive else None


@contextlib.contextmanager
def leased(
    folder: Folder, facts: Callable[[], Mapping[str, Any]] = dict, *, member: bool = False
) -> Iterator[Lease]:
    """Hold the lease on `folder`, or raise `StoreError` if a running driver has it.

    `facts` go into it with every beat, for `pfds status`.
    """
    lease, stop = Lease(folder, member), threading.Event()
    heart = threading.Thread(target=lease._beat, args=(stop, facts), daemon=True)
    heart.start()
    try:
        yield lease
    finally:
        stop.set()
        heart.join(5)
        lease._release()
