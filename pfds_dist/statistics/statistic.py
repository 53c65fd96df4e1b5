"""What a statistic is made of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfds_dist.analytic.prediction import Prediction
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins

Columns = dict[str, Any]


@dataclass(frozen=True)
class Estimate:
    """A model's view of one number, or of an array of them. NaN is what it does not know."""

    mean: Any
    sd: Any = np.nan
    se: Any = np.nan
    p: Any = np.nan
    samples: int | None = None


@dataclass(frozen=True)
class Statistic:
    """A statistic: one or more numbers for each graph, or one array, which becomes a table."""

    name: str
    measure: Callable[[Batch], dict[str, np.ndarray]]
    """Values by name, with one entry, or one row, for each graph of the batch."""
    predict: Callable[[Prediction, Bins], dict[str, Estimate]] = lambda prediction, bins: {}
    """Expectations by the same names; nothing if the model does not define them."""
    sums: tuple[str, ...] = ()
    """The sums of a model that `predict` needs."""
    table: Callable[[DegreeClasses, Bins, np.ndarray, Estimate], Columns] | None = None
    """For an array: (classes, bins, observed, estimate) -> one model's rows."""
    undirected: bool = True
    directed: bool = False
    family: tuple[str, ...] = ()
    """Its rows, if they are subgraph counts whose Z-scores make a significance profile."""
    cost: float = 5.0
    """Rough nanoseconds for each link. It sets the length of tasks."""
