"""Riding out a store that does not answer for a while."""

import errno
import logging
import time
from collections.abc import Callable
from typing import TypeVar

from pfds_dist import units
from pfds_dist.errors import RunError

log = logging.getLogger("pfds_dist")
T = TypeVar("T")
_PASSING = ("ESTALE", "EIO", "ETIMEDOUT", "EBUSY", "EREMOTEIO", "EHOSTUNREACH", "EHOSTDOWN")
_PASSING_NAMES = ("Connect", "Timeout", "Payload", "Streaming", "Incomplete", "HTTPClient")
_FORGOTTEN_SECONDS = 120
_OUTAGES: dict[str, tuple[float, float]] = {}
"""By store: when its calls began to fail, and when one last did."""
_TOLD: set[str] = set()


class OutageError(RunError):
    """The store did not answer for as long as the run may wait."""


def may_pass(error: BaseException) -> bool:
    """Whether a call that failed so may succeed later. Object stores raise their own kinds."""
    code = getattr(error, "errno", None) or getattr(error, "code", None)
    if isinstance(error, OSError) and isinstance(code, int) and code in errno.errorcode:
        if errno.errorcode[code] in _PASSING:
            return True
    elif isinstance(code, int) and (code == 429 or 500 <= code < 600):
        return True
    return any(word in kind.__name__ for kind in type(error).__mro__ for word in _PASSING_NAMES)


def patiently(call: Callable[[], T], place: str, patience: float) -> T:
    """Repeat `call` until `place` has been out, for any thread, for `patience` seconds."""
    pause = 0.25
    while True:
        started = time.monotonic()
        try:
            value = call()
        except Exception as error:
            if not may_pass(error):
                raise
            now, (first, last) = time.monotonic(), _OUTAGES.get(place, (started, -1e9))
            if started - last > _FORGOTTEN_SECONDS:
                first = started
            _OUTAGES[place] = first, now
            if now - first >= patience:
                raise
            warn_of_outage(place, patience)
            time.sleep(pause)
            pause = min(2 * pause, 4)
        else:
            if _OUTAGES.pop(place, None) is not None and place in _TOLD:
                log.info("%s answers again", place)
            _TOLD.discard(place)
            return value


def warn_of_outage(place: str, patience: float) -> None:
    """Once for each outage."""
    if place not in _TOLD:
        _TOLD.add(place)
        log.warning("%s does not answer; retrying for up to %s", place, units.duration(patience))
