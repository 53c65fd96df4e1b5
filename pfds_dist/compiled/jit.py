"""The one place where Numba's options are set."""

import contextlib
import functools
import hashlib
import os
import platform
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_NUMBA: Any = numba  # its type stubs lack the options used here


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation, never the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


@functools.cache
def _cache_folder(package: Path) -> str:
    """A folder per host and per state of the sources that a kernel of `package` can call.

    Numba misses changes to callees in other files, and hosts that compile at the same moment
    into one shared folder have corrupted it.
    """
    digest = hashlib.sha256()
    for path in [*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.glob("*.py"))]:
        source = path.read_bytes()
        if b"compiled.jit" in source or path.parent.name == "compiled":
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "pfds-dist")
    return os.path.join(root, platform.node() or "host", digest.hexdigest()[:16])


def _compile(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    # Without the runtime there is no reference counting in inner loops. The price is that a
    # kernel allocates nothing: its caller passes the output and scratch arrays.
    dispatcher: Any = _NUMBA.njit(nogil=True, error_model="numpy", _nrt=False, **options)(function)
    if _NUMBA.config.DISABLE_JIT:
        return dispatcher
    previous = _NUMBA.config.CACHE_DIR
    _NUMBA.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        with contextlib.suppress(RuntimeError, OSError):  # no folder is writable
            dispatcher._cache = _ForgivingCache(function)
    finally:
        _NUMBA.config.CACHE_DIR = previous
    return dispatcher


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function`, with the GIL released."""
    return _compile(function)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Like `kernel`, but floating-point sums may be reordered, so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into the kernels that call it."""
    return _compile(function, forceinline=True)
