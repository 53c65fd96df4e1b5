"""Compiled kernels on disk, which any number of hosts can share and fill at once.

Numba's own cache has an index that concurrent writers corrupt, and misses changes to callees in
other files. Here each kernel is one file, named after its sources, signature and CPU. It appears
whole, with a checksum, and never changes. A damaged or unwritable cache costs a compilation.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache

log = logging.getLogger("pfds_dist")
_UNUSED_SECONDS = 30 * 86400
_DIGEST = "[0-9a-f]" * 16


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "pfds-dist"))


@functools.cache
def _folder(package: Path) -> Path:
    """For this state of the libraries, and of the sources that a kernel of `package` can call."""
    versions = sys.version_info[:2], numba.__version__, llvmlite.__version__
    digest = hashlib.sha256(repr(versions).encode())
    for path in [*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.glob("*.py"))]:
        source = path.read_bytes()
        if b"compiled.jit" in source or path.parent.name == "compiled":
            digest.update(source)
    folder = _root() / f"pfds-kernels-{digest.hexdigest()[:16]}"
    with contextlib.suppress(OSError):
        os.utime(folder)
    return folder


@functools.cache
def _prune() -> None:
    """Remove what no process has used for a month."""
    folders = list(_root().glob(f"pfds-kernels-{_DIGEST}"))
    if not os.environ.get("NUMBA_CACHE_DIR"):  # version 0.1 had a folder for each host
        folders += _root().glob(f"*/{_DIGEST}")
    for folder in folders:
        with contextlib.suppress(OSError):
            if time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(folder)
                if folder.parent != _root():
                    folder.parent.rmdir()


def has_kernels(package: str) -> bool:
    """Whether any of a subpackage's are kept."""
    return _folder(Path(__file__).parent.parent / package).exists()


@functools.cache
def _announce() -> None:
    log.info("compiling kernels, which takes some seconds; they are kept for later runs")


class _SharedCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._package = Path(function.__code__.co_filename).parent
        # Its constructor would look for a folder of Numba's own.
        self._codec: Any = object.__new__(CompileResultCacheImpl)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()
        return _folder(self._package) / f"{self._name}-{key[:24]}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own cache would first load all its compilers, which a kernel here does not need.
        with contextlib.suppress(Exception):
            content = self._path(sig, target_context.codegen()).read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return self._codec.rebuild(target_context, pickle.loads(content[32:]))
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            if data.library.has_dynamic_globals:
                return
            path, content = self._path(sig, data.codegen), serialize.dumps(self._codec.reduce(data))
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary = path.with_name(f"tmp-{uuid.uuid4().hex}")
            try:
                temporary.write_bytes(hashlib.sha256(content).digest() + content)
                os.replace(temporary, path)
            finally:
                temporary.unlink(missing_ok=True)
            _prune()


def keep_compiled(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Make a Numba dispatcher use this cache."""
    dispatcher._cache = _SharedCache(function)
