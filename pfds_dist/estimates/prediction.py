"""What a model expects: of the whole ensemble, and of one statistic."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.patterns import Counts
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.network.ranked import RankedNetwork


@dataclass(frozen=True)
class Estimate:
    """A model's view of one number, or of an array of them. NaN is what it does not know."""

    mean: Any
    sd: Any = np.nan
    se: Any = np.nan
    p: Any = np.nan
    samples: int | None = None
    lean: Any = None
    """For a count with an analytic p: its third central moment over its second."""


Estimates = dict[str, Estimate]


@dataclass
class Prediction:
    """What an analytic model knows of the ensemble. Statistics take their expectations from it."""

    ranked: RankedNetwork
    link: np.ndarray | None
    pairs: np.ndarray
    """The ordered pairs of nodes that the model can link, by pair of classes."""
    wedges: float
    fluctuations: Fluctuations | None = None
    triangles: float | None = None
    triangle_sd: float | None = None
    copies: np.ndarray | None = None
    """Of the four-node shapes, not induced."""
    subgraphs: dict[str, Counts] = field(default_factory=dict)
    """Of the patterns behind "triangles", "motifs" and "triads", with their covariances."""
    knn: np.ndarray | None = None
    """Only for a model without link likelihoods."""
    diagnostics: dict[str, Any] = field(default_factory=dict)

    @property
    def classes(self) -> DegreeClasses:
        """The degrees."""
        return self.ranked.classes

    @property
    def counts(self) -> np.ndarray:
        """The expected N(k,k')."""
        assert self.link is not None
        return np.where(self.pairs > 0, self.pairs * self.link, 0.0)
