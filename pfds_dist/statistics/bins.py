"""Bins of degree for the correlation profile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pfds_dist.network.classes import DegreeClasses

BinRule = str | tuple[int, ...]
""""log", "exact", or the degrees at which bins start."""


@dataclass(frozen=True, eq=False)
class Bins:
    """The bins that hold a node with links. Both limits are inclusive."""

    low: np.ndarray
    high: np.ndarray
    of_class: np.ndarray
    """Isolated nodes are put in the first bin, where they count for nothing."""

    @classmethod
    def of(cls, degree: np.ndarray, rule: BinRule) -> Bins:
        """The bins for classes of these degrees."""
        top = int(degree.max())
        if rule == "exact":
            starts = np.arange(1, top + 1)
        elif rule == "log":
            starts = 2 ** np.arange(top.bit_length())
        else:
            starts = np.union1d([1], [k for k in map(int, rule) if 1 <= k <= top]).astype(np.int64)
        linked = np.maximum(degree, degree[degree > 0].min())
        used, of_class = np.unique(
            np.searchsorted(starts, linked, "right") - 1, return_inverse=True
        )
        return cls(starts[used], np.append(starts[1:] - 1, top)[used], of_class)

    @classmethod
    def for_classes(cls, classes: DegreeClasses, rule: BinRule) -> Bins:
        """With two modes, the bins of the rows are followed by those of the columns."""
        if not classes.kind.sided:
            return cls.of(classes.degree, rule)
        rows, columns = (
            cls.of(classes.degree[(classes.in_degree > 0) == mode], rule) for mode in (False, True)
        )
        return cls(
            np.append(rows.low, columns.low),
            np.append(rows.high, columns.high),
            np.append(rows.of_class, len(rows) + columns.of_class),
        )

    def __len__(self) -> int:
        return len(self.low)

    def add_columns(self, table: np.ndarray) -> np.ndarray:
        """Sum the columns of each bin. The classes must ascend in their bins."""
        return np.add.reduceat(table, np.searchsorted(self.of_class, np.arange(len(self))), axis=1)

    def add(self, table: np.ndarray) -> np.ndarray:
        """Sum a table by pair of classes into one by pair of bins."""
        return self.add_columns(self.add_columns(table).T).T
