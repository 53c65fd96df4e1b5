"""A user's own statistic: a function of a `Network` that returns a number or a dict of numbers."""

from __future__ import annotations

import importlib
import math
import numbers
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.fingerprint import fingerprint, is_installed

Function = Callable[[Network], Any]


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


@dataclass(frozen=True)
class CustomStatistic:
    """A function that has been tried on the observed network."""

    name: str
    function: Function
    fingerprint: str
    rows: dict[str, str]
    """The row name for each key of its result."""
    observed: dict[str, float]

    @classmethod
    def tried(cls, function: Function, network: Network, taken: set[str]) -> CustomStatistic:
        """Call it once, so that it fails now if it is broken. Its row names join `taken`."""
        inner = getattr(function, "func", function)
        name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        digest = fingerprint(function)
        values = _numbers(name, function(network))
        rows = {}
        for key in values:
            row, copy = key or name, 1
            while row in taken:
                copy += 1
                row = f"{key or name}-{copy}"
            taken.add(row)
            rows[key] = row
        return cls(name, function, digest, rows, {rows[key]: v for key, v in values.items()})

    @property
    def reference(self) -> str:
        """As `module:function`."""
        return f"{getattr(self.function, '__module__', 'module')}:{self.name}"

    def measure(self, batch: Batch) -> dict[str, np.ndarray]:
        """Its values for each graph of the batch."""
        results = []
        for edges in batch.edges:
            batch.workspace.heed()
            values = _numbers(self.name, self.function(batch.ranked.restore(edges)))
            if values.keys() != self.rows.keys():
                raise InputError(
                    f"statistic {self.name} must return the same keys for every network, but "
                    f"{sorted(values.keys() ^ self.rows.keys())} came for only some"
                )
            results.append(values)
        return {row: np.array([r[key] for r in results]) for key, row in self.rows.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers need not have the user's own module: it travels by value.
        inner = getattr(self.function, "func", self.function)
        module = sys.modules.get(getattr(inner, "__module__", ""))
        ship = module is not None and module.__name__ != "__main__" and not is_installed(module)
        ship = ship and module.__name__ not in cloudpickle.list_registry_pickle_by_value()  # type: ignore[union-attr]
        if ship:
            cloudpickle.register_pickle_by_value(module)
        try:
            code = cloudpickle.dumps(self.function)
        finally:
            if ship:
                cloudpickle.unregister_pickle_by_value(module)
        return _received, (self.name, code, self.fingerprint, self.rows, self.observed)


def _received(name: str, code: bytes, *rest: Any) -> CustomStatistic:
    return CustomStatistic(name, cloudpickle.loads(code), *rest)
