"""A user's own statistic: a function of a `Network` that returns a number or a dict of numbers."""

from __future__ import annotations

import importlib
import math
import numbers
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import cloudpickle
import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.fingerprint import fingerprint, is_installed

Function = Callable[[Network], Any]
_PACKING = threading.Lock()  # cloudpickle's registry is global


def load_function(reference: str, folder: str | None = None) -> Function:
    """The function `module:function`. Its module may lie in `folder` or in the current one."""
    module, _, name = reference.partition(":")
    module = module.removesuffix(".py")
    sys.path.extend(path for path in (folder, os.getcwd()) if path and path not in sys.path)
    try:
        found: Any = importlib.import_module(module or "?")
    except ModuleNotFoundError as error:
        if not f"{module or '?'}.".startswith(f"{error.name}."):
            raise  # the module is there, and its own import failed
        raise InputError(f"statistic {reference!r}: there is no module {module!r}") from None
    for attribute in name.split("."):
        found = getattr(found, attribute, None)
    if not callable(found):
        raise InputError(f"statistic {reference!r}: {module} has no function {name!r}")
    return found


def _numbers(name: str, result: Any) -> dict[str, float]:
    """A function's result by key. A single number has the key ""."""
    items = result.items() if isinstance(result, Mapping) else [("", result)]
    values = {}
    for key, value in items:
        if isinstance(value, np.ndarray | np.bool_) and value.shape == ():
            value = value.item()
        if not isinstance(value, numbers.Real):
            raise InputError(
                f"statistic {name} must return a number or a dict of numbers, "
                f"not {type(value).__name__}" + (f" for the key {key!r}" if key != "" else "")
            )
        values[str(key)] = float(value) if math.isfinite(value) else math.nan
    if not values:
        raise InputError(f"statistic {name} returned an empty dict")
    return values


class _Code:
    """A function that travels by value, and is unpacked only where it is called."""

    def __init__(self, function: Function | None, packed: bytes | None = None) -> None:
        self._function, self._packed = function, packed

    def __call__(self, network: Network) -> Any:
        if self._function is None:
            self._function = cloudpickle.loads(self._packed)
        return self._function(network)

    def __reduce__(self) -> tuple[Any, ...]:
        with _PACKING:
            self._packed = self._packed or _by_value(self._function)
        return _Code, (None, self._packed)


def _by_value(function: Any) -> bytes:
    """Workers need not have the user's own module."""
    module: Any = sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))
    ship = module is not None and module.__name__ != "__main__" and not is_installed(module)
    if not ship or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return cloudpickle.dumps(function)
    cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function)
    finally:
        cloudpickle.unregister_pickle_by_value(module)


@dataclass(frozen=True)
class CustomStatistic:
    """The fields from `rows` on are filled by trying it on the observed network."""

    name: str
    reference: str
    """As `module:function`."""
    function: Function
    fingerprint: str
    rows: dict[str, str] = field(default_factory=dict)
    """The row name for each key of its result."""
    observed: dict[str, float] = field(default_factory=dict)
    cost: float = 0.0
    """The nanoseconds that a call took."""

    @classmethod
    def of(cls, function: Function) -> CustomStatistic:
        """Its digest is taken here, where the user's modules are."""
        inner = getattr(function, "func", function)
        name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        reference = f"{getattr(function, '__module__', 'module')}:{name}"
        return cls(name, reference, _Code(function), fingerprint(function))

    def tried(self, network: Network, taken: set[str]) -> CustomStatistic:
        """Call it, so that it fails now if it is broken. Its row names join `taken`."""
        modules, start = len(sys.modules), time.perf_counter_ns()
        values = _numbers(self.name, self.function(network))
        cost = time.perf_counter_ns() - start
        if len(sys.modules) > modules and 2e7 < cost < 2e10:  # that may have been mostly imports
            start = time.perf_counter_ns()
            self.function(network)
            cost = time.perf_counter_ns() - start
        rows = {}
        for key in values:
            row, copy = key or self.name, 1
            while row in taken:
                copy += 1
                row = f"{key or self.name}-{copy}"
            taken.add(row)
            rows[key] = row
        return replace(self, rows=rows, observed={rows[k]: v for k, v in values.items()}, cost=cost)

    def measure(self, batch: Batch) -> dict[str, np.ndarray]:
        """Its values for each graph of the batch."""
        results = []
        for s in range(len(batch)):
            batch.workspace.heed()
            values = _numbers(self.name, self.function(batch.network(s)))
            if values.keys() != self.rows.keys():
                raise InputError(
                    f"statistic {self.name} must return the same keys for every network, but "
                    f"{sorted(values.keys() ^ self.rows.keys())} came for only some"
                )
            results.append(values)
        return {row: np.array([r[key] for r in results]) for key, row in self.rows.items()}
