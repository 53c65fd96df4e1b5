"""A digest of what a function does, so that a changed function cannot continue an old result.

It covers the code, defaults and closure, and the user's own functions and data that the code names.
It ignores comments, line numbers and the file's name. Installed libraries count by name only.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist.network.graph import Network, Reading
from pfds_dist.network.labels import Labels

_DATA_PACKAGES = ("networkx", "scipy", "pandas", "pfds_dist", "types", "argparse")
_RELEASED_HOMES = {
    "pfds_dist.readers.reading": "pfds_dist.readers",
    "pfds_dist.estimates.correlations": "pfds_dist.analytic.correlations",
    "pfds_dist.estimates.exponents": "pfds_dist.analytic.powerlaw",
    "pfds_dist.api.result": "pfds_dist.result",
    "pfds_dist.network.labels": "pfds_dist.network.graph",
}
"""Stored digests name our functions and classes as format 1 did."""
_LEFT_OUT: dict[type, set[str]] = {
    Reading: {"warnings", "full"},
    Labels: {"_n_rows"},
    Network: {"two_mode", "attributes", "_annotations"},
}
_IF_SET: dict[type, set[str]] = {Network: {"n_rows", "weights"}}
"""They also lack the fields that our objects have gained since."""


def is_installed(module: types.ModuleType) -> bool:
    """Whether the module belongs to Python, to an installed package or to this one."""
    if module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if file is None or module.__name__.partition(".")[0] == "pfds_dist":
        return True
    return file.startswith(sysconfig.get_path("stdlib")) or "-packages" in file


def fingerprint(function: Any) -> str:
    """The digest. It is the same in every process of one Python version."""
    return _digest(function, ())[:16]


def _digest(thing: Any, path: tuple[int, ...]) -> str:
    if thing is None or isinstance(thing, str | bytes | int | float | complex):
        return repr(thing)
    if id(thing) in path or len(path) > 40:
        return "again"
    parts = [_digest(part, (*path, id(thing))) for part in _parts(thing)]
    if isinstance(thing, set | frozenset):
        parts.sort()
    name = "_Labels" if type(thing) is Labels else type(thing).__name__
    return hashlib.sha256(repr([name, parts]).encode()).hexdigest()


def _names(code: types.CodeType) -> set[str]:
    nested = (_names(c) for c in code.co_consts if isinstance(c, types.CodeType))
    return set(code.co_names).union(*nested)


def _attributes(value: Any, names: list[str]) -> Iterator[Any]:
    """A file's attributes are read unasked, so they count only for code that names them."""
    if isinstance(value, Network) and value.attributes and "attributes" in names:
        yield dict(value.attributes)


def _function_parts(function: types.FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    names = sorted(_names(function.__code__))
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # not yet assigned
            yield cell.cell_contents
            yield from _attributes(cell.cell_contents, names)
    for value in (function.__globals__[n] for n in names if n in function.__globals__):
        yield value
        yield from _attributes(value, names)
        if isinstance(value, types.ModuleType) and not is_installed(value):
            yield [vars(value)[name] for name in names if name in vars(value)]


def _parts(thing: Any) -> Iterator[Any]:
    home = sys.modules.get(str(getattr(thing, "__module__", "")))
    if isinstance(thing, types.ModuleType):
        yield thing.__name__
    elif isinstance(thing, types.CodeType):
        yield from (thing.co_code, thing.co_consts, thing.co_names)
    elif isinstance(thing, list | tuple | set | frozenset):
        yield from thing
    elif isinstance(thing, dict):
        yield from thing.items()
    elif isinstance(thing, np.ndarray):
        plain = thing.dtype.kind not in "OT"
        yield thing.shape
        yield hashlib.sha256(thing.tobytes()).digest() if plain else thing.tolist()
    elif isinstance(thing, functools.partial):
        yield from (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, types.MethodType):
        yield from (thing.__func__, thing.__self__)
    elif hasattr(thing, "__wrapped__") and not isinstance(thing, types.FunctionType):
        yield thing.__wrapped__
    elif hasattr(thing, "__qualname__") and home is not None and is_installed(home):
        yield _RELEASED_HOMES.get(home.__name__, home.__name__)
        yield "_Labels" if thing is Labels else thing.__qualname__
    elif isinstance(thing, types.FunctionType):
        yield from _function_parts(thing)
    elif isinstance(thing, type):
        yield from thing.__bases__
        yield {
            k: v for k, v in vars(thing).items() if k[0] != "_" or isinstance(v, types.FunctionType)
        }
    else:
        yield type(thing)
        yield from _state(thing)


def _state(thing: Any) -> Iterator[Any]:
    """An object's data, without what it has cached."""
    home = sys.modules.get(type(thing).__module__)
    foreign = home is not None and is_installed(home) and hasattr(thing, "__dict__")
    if foreign and type(thing).__module__.partition(".")[0] not in _DATA_PACKAGES:
        return  # such as a logger or a client, whose state differs from one process to the next
    if hasattr(thing, "to_dict"):
        with contextlib.suppress(TypeError):
            yield thing.to_dict()
            return
    if hasattr(thing, "__dict__"):
        yield {
            name: value
            for name, value in vars(thing).items()
            if "cache" not in name
            and name not in _LEFT_OUT.get(type(thing), ())
            and (value is not None or name not in _IF_SET.get(type(thing), ()))
            and not isinstance(getattr(type(thing), name, None), functools.cached_property)
        }
        return
    with contextlib.suppress(pickle.PicklingError, TypeError, AttributeError):
        yield pickle.dumps(thing)
