"""What is kept of a set of surrogates. It is the content of a chain's part, and of their total."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from pfds_dist.statistics.moments import Moments
from pfds_dist.store.parts import Arrays


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    """The pieces as one, which takes their place in the list."""
    if len(pieces) > 1:
        pieces[:] = [np.concatenate(pieces)]
    return pieces[0]


@dataclass
class Ensemble:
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
    def merged(cls, ensembles: Iterable[Ensemble]) -> Ensemble:
        """All their samples. They are taken one at a time, and the first is reused."""
        remaining = iter(ensembles)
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
    def unpack(cls, arrays: Arrays) -> Ensemble:
        """From a part, which is left as it is."""
        ensemble, samples = cls(), len(arrays["index/sample"])
        for key, values in arrays.items():
            kind, _, name = key.partition("/")
            if kind == "moments":
                ensemble.moments[name] = Moments(values.copy(), samples)
            elif kind == "total":
                ensemble.totals[name] = values.copy()
            else:
                ensemble.columns[key] = [values]
        return ensemble
