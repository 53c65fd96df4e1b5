"""The names of a network's nodes."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.errors import InputError


def frozen(array: np.ndarray) -> np.ndarray:
    """The array, which can no longer be written to."""
    array.flags.writeable = False
    return array


class Labels:
    """Node names, shared by a network and its surrogates, and converted only when asked for."""

    def __init__(self, values: Any, count: int, n_rows: int = 0) -> None:
        """A row may have the name of a column."""
        self.count, self._n_rows = count, n_rows
        if values is not None and not isinstance(values, pa.Array):
            listed = values.tolist() if isinstance(values, np.ndarray) else values
            values = np.fromiter(listed, object, count)
            if not self._are_distinct(values):
                raise InputError("two nodes have the same label")
        self.values = values

    def _are_distinct(self, names: Any) -> bool:
        return len(set(names[: self._n_rows])) + len(set(names[self._n_rows :])) == self.count

    @cached_property
    def objects(self) -> np.ndarray:
        if self.values is None:
            return frozen(np.arange(self.count).astype(object))
        if isinstance(self.values, pa.Array):
            return frozen(self.values.to_numpy(zero_copy_only=False).astype(object))
        return frozen(self.values)

    @cached_property
    def stored(self) -> pa.Array | None:
        """Integers if all labels are, otherwise text; None where they are the node numbers."""
        if self.values is None or isinstance(self.values, pa.Array):
            return self.values
        if all(isinstance(v, int | np.integer) and abs(int(v)) < 2**63 for v in self.values):
            return pa.array([int(v) for v in self.values], pa.int64())
        names = [str(v) for v in self.values]
        if not self._are_distinct(names):  # such as 1 and "1"
            names = [repr(v) for v in self.values]
        return pa.array(names, pa.large_string())

    @cached_property
    def text(self) -> pa.Array:
        stored = pa.array(np.arange(self.count)) if self.stored is None else self.stored
        return stored.cast(pa.large_string())
