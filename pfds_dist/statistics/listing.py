"""A statistic whose table is too long for one task."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch

Arrays = dict[str, Any]


@dataclass(frozen=True)
class Conclusion:
    """What a result holds of a listing, beside its table."""

    diagnostics: dict[str, Any]
    notes: list[tuple[str, str]]
    """Each has a level and a sentence."""
    tables: dict[str, Any]
    networks: dict[str, Network] = field(default_factory=dict)
    """By file name."""


class Listing:
    """One task judges what the models found. Others then write the table's rows, piece by piece."""

    def size(self, ranked: RankedNetwork, settings: Any) -> float:
        """The bytes that it may take. It refuses what is too long."""
        raise NotImplementedError

    def tally(self, batch: Batch, totals: dict[str, np.ndarray]) -> None:
        """Add the batch to sums of whole numbers."""
        raise NotImplementedError

    def judge(self, ranked: RankedNetwork, evidence: Mapping[str, Arrays]) -> Arrays:
        """From each model's sums, or its totals and `samples`. The most trusted comes first."""
        raise NotImplementedError

    def pieces(self, ranked: RankedNetwork, settings: Any, judged: Arrays) -> list[range]:
        """What one task each can write."""
        raise NotImplementedError

    def rows(
        self, ranked: RankedNetwork, settings: Any, judged: Arrays, piece: range
    ) -> tuple[pa.Table, Arrays]:
        """Those of a piece, and what `conclude` must know of them."""
        raise NotImplementedError

    def conclude(
        self, ranked: RankedNetwork, settings: Any, judged: Arrays, pieces: list[Arrays]
    ) -> Conclusion:
        """Once all pieces are written."""
        raise NotImplementedError
