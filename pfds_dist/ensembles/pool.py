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

    def add_arrays(self, place: int, batch: Batch, values: Arrays, observed: Arrays) -> None:
        """Add a batch's arrays to the moments, from this place on, and N(k,k') to the totals."""
        for name, rows in values.items():
            if rows.ndim == 2:
                self._moments(name, rows.shape[1]).add(place, rows, observed[name])
        add_powers(batch.cells, len(batch.classes), self.totals)

    def _moments(self, name: str, width: int) -> Moments:
        if name not in self.moments:
            self.moments[name] = Moments(width)
        return self.moments[name]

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

    def take(self, kind: str) -> dict[str, np.ndarray]:
        """The same, which the pool then no longer has."""
        table = self.table(kind)
        for name in table:
            del self.columns[f"{kind}/{name}"]
        return table

    def pack(self, *, whole: bool = False) -> Arrays:
        """As a part. A `whole` one gives up the places of its moments, to be smaller."""
        arrays = {name: _joined(pieces) for name, pieces in self.columns.items()}
        for name, moments in self.moments.items():
            arrays[f"moments/{name}"], blocks = moments.packed(whole=whole)
            arrays |= {} if whole else {f"blocks/{name}": blocks}
        return arrays | {f"total/{name}": values for name, values in self.totals.items()}

    @classmethod
    def of(cls, parts: Iterable[tuple[Arrays, int]]) -> Pool:
        """The samples of these parts, which are taken one at a time and left as they are.

        Each comes with the place for its moments if it is whole, as all those of format 1 are.
        """
        pool = cls()
        for arrays, place in parts:
            unplaced = np.array([[place, 1, len(arrays["index/sample"])]])
            for key, values in arrays.items():
                kind, _, name = key.partition("/")
                if kind == "moments":
                    blocks = arrays.get(f"blocks/{name}", unplaced)
                    pool._moments(name, values.shape[1]).add_packed(values, blocks)
                elif kind == "total" and name in pool.totals:
                    pool.totals[name] += values
                elif kind == "total":
                    pool.totals[name] = values.copy()
                elif kind != "blocks":
                    pool.columns.setdefault(key, []).append(values)
        return pool
