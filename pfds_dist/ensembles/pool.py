"""What is kept of a set of surrogates. It is the content of a chain's part, and of their total."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pfds_dist.estimates.moments import Moments
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.cells import add_powers

Arrays = dict[str, Any]


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    """The pieces as one, which takes their place in the list."""
    if len(pieces) > 1:
        pieces[:] = [np.concatenate(pieces)]
    return pieces[0]


@dataclass
class Pool:
    """Single numbers are kept for every sample, arrays only as moments."""

    columns: dict[str, list[np.ndarray]] = field(default_factory=dict)
    """Pieces of each column. Names start with index/, value/ or probe/."""
    moments: dict[str, Moments] = field(default_factory=dict)
    totals: dict[str, np.ndarray] = field(default_factory=dict)
    """Whatever simply adds up: N(k,k'), its squares, and the swaps."""

    def append(self, kind: str, values: Mapping[str, np.ndarray]) -> None:
        """Lengthen columns."""
        for name, piece in values.items():
            self.columns.setdefault(f"{kind}/{name}", []).append(piece)

    def add_arrays(self, batch: Batch, values: Arrays, observed: Arrays) -> None:
        """Add a batch's arrays to the moments, and its N(k,k') to the totals."""
        for name, rows in values.items():
            if rows.ndim == 2:
                if name not in self.moments:
                    self.moments[name] = Moments.empty(rows.shape[1])
                self.moments[name].add(rows, observed[name])
        if "counts" not in self.totals:
            self.totals |= {n: np.zeros((len(batch.classes),) * 2) for n in ("counts", "squares")}
        add_powers(batch.cells, self.totals["counts"], self.totals["squares"])

    def sort(self) -> None:
        """Make each column one piece, in the order of the samples. Only one is copied at a time."""
        order = np.argsort(_joined(self.columns["index/sample"]), kind="stable")
        for pieces in self.columns.values():
            pieces[:] = [_joined(pieces)[order]]

    def table(self, kind: str) -> dict[str, np.ndarray]:
        """The columns of one kind."""
        return {
            name.removeprefix(f"{kind}/"): _joined(pieces)
            for name, pieces in self.columns.items()
            if name.startswith(f"{kind}/")
        }

    @classmethod
    def merged(cls, pools: Iterable[Pool]) -> Pool:
        """All their samples. They are taken one at a time, and the first is reused."""
        remaining = iter(pools)
        total = next(remaining)
        for other in remaining:
            for name, pieces in other.columns.items():
                total.columns[name] += pieces
            for name, moments in other.moments.items():
                total.moments[name].merge(moments)
            for name, values in other.totals.items():
                total.totals[name] += values
        return total

    def pack(self) -> Arrays:
        """As a part."""
        arrays = {name: _joined(pieces) for name, pieces in self.columns.items()}
        arrays |= {f"moments/{name}": moments.table for name, moments in self.moments.items()}
        return arrays | {f"total/{name}": values for name, values in self.totals.items()}

    @classmethod
    def unpack(cls, arrays: Arrays) -> Pool:
        """From a part, which is left as it is."""
        pool, samples = cls(), len(arrays["index/sample"])
        for key, values in arrays.items():
            kind, _, name = key.partition("/")
            if kind == "moments":
                pool.moments[name] = Moments(values.copy(), samples)
            elif kind == "total":
                pool.totals[name] = values.copy()
            else:
                pool.columns[key] = [values]
        return pool
