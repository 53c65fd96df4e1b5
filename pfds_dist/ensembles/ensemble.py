"""What every null model says of itself. It is then either `Sampled` or `Summed`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from pfds_dist.estimates.prediction import Estimates
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.network.ranked import RankedNetwork

Facts = Mapping[str, Any]


@dataclass(frozen=True)
class Problem:
    """What a model is given."""

    ranked: RankedNetwork
    settings: Any
    """The run's `Settings`, which are declared in the layer above."""

    @property
    def classes(self) -> DegreeClasses:
        """The degrees."""
        return self.ranked.classes


@dataclass(frozen=True)
class Outcome:
    """What a model has found."""

    estimates: Estimates
    diagnostics: dict[str, Any]
    by_classes: dict[str, np.ndarray] = field(default_factory=dict)
    """Link likelihoods and N(k,k'), named as in `arrays.zarr`."""
    samples: dict[str, np.ndarray] = field(default_factory=dict)
    """The columns of `samples.parquet`, which the most trusted model that has any fills."""


@dataclass(frozen=True, kw_only=True)
class Ensemble:
    """Its methods are given its own diagnostics, as `run.json` holds them."""

    name: str
    kinds: tuple[str, ...] = ("undirected",)
    trust: int = 50
    """The report leads with the lowest."""
    all_degrees: bool = False
    """It stands for the graphs in which every node has its degree."""
    approximate: bool = False
    """It does so by an estimate, which the report then names."""
    reads: tuple[str, ...] = ()
    """The settings that are refused unless a model of the run reads them."""
    look: tuple[int, str] = (-1, "-")
    """Its place in the palette, and its dashes, which tell models apart in grey print too."""
    citation: str = ""
    draws: ClassVar[bool] = False

    @property
    def gives_links(self) -> bool:
        """Whether its outcome has link likelihoods."""
        return False

    @property
    def rough(self) -> bool:
        """Whether it is an estimate that fixes fewer degrees than all."""
        return False

    def check(self, problem: Problem) -> None:
        """Refuse a problem before any work starts."""

    def compare(self, estimates: Mapping[str, Estimates]) -> dict[str, Any]:
        """Further diagnostics, from the estimates of all the run's models."""
        return {}

    def notes(self, found: Facts, samples: int) -> Iterable[tuple[str, str]]:
        """What a reader must be told: a level, "warning" or "info", and a sentence."""
        return ()

    def describe(self, found: Facts, record: Facts) -> Iterable[str]:
        """Its diagnostics as sentences."""
        return ()

    def methods(self, found: Facts, record: Facts) -> str:
        """Its part of the methods paragraph. "{models}" stands for all that give this text."""
        return ""
