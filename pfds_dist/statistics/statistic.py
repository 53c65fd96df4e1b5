"""What a statistic is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.listing import Listing

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Any]


@dataclass(frozen=True)
class View:
    """A statistic's finished table, with what it takes to draw it."""

    table: pd.DataFrame
    best: str
    """The most trustworthy model in it."""
    seen: bool
    """False for a degree sequence, where nothing was observed."""
    line: Callable[[str], dict[str, Any]]
    """A model's line, as arguments for Matplotlib."""
    compare: Callable[[str, str], pd.DataFrame]
    sided: bool = False
    """The network has rows and columns."""


@dataclass(frozen=True)
class Picture:
    """A figure of the report. `draw` takes the axes as `ax`."""

    name: str
    caption: str
    draw: Callable[..., Any]
    section: str = "Who links to whom"


@dataclass(frozen=True)
class Shortlist:
    """A few rows for people. The first `names` columns hold users' text."""

    title: str
    head: list[str]
    rows: list[list[str]]
    names: int = 1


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
    table: Callable[[RankedNetwork, Bins, np.ndarray, Estimate], Columns] | None = None
    """For an array: (network, bins, observed, estimate) -> one model's rows."""
    keys: int = 1
    """How many of those columns say what a row is about."""
    stored_as: str = ""
    """The name of that table, if not its own."""
    width: Callable[[RankedNetwork], int] = lambda ranked: 0
    """The length of the array, if it can far exceed the links. It may refuse the network."""
    kinds: tuple[str, ...] = ("undirected",)
    needs: str = ""
    """The option without which it is refused."""
    derive: Callable[[dict[str, np.ndarray], Mapping[str, np.ndarray]], None] | None = None
    """For numbers that depend on the ensemble: given all samples' values, it replaces some."""
    checks: tuple[str, ...] = ()
    """Its numbers that stay in the table of samples, and are compared with nothing."""
    family: tuple[str, ...] = ()
    """Its rows, if they are subgraph counts whose Z-scores make a significance profile."""
    cost: float = 5.0
    memory: int = 0
    """Rough nanoseconds, and bytes beyond what all statistics share, for each link."""
    nouns: Mapping[str, str] = field(default_factory=dict)
    """By row, what it counts."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """By row, an explanation for the report."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """By row, how a sentence about it starts, if not with its name."""
    comparisons: Callable[[pd.DataFrame], tuple[pd.DataFrame, str, str]] | None = None
    """For a finding from its table: the rows to judge, a noun for one, and a template for one."""
    pictures: Callable[[View], Iterable[Picture]] = lambda view: ()
    diagnose: Callable[[Mapping[str, Any], RankedNetwork], dict[str, Any]] = lambda *_: {}
    """Entries for the run's diagnostics, from its tables by name."""
    notes: Callable[[Mapping[str, Any], RankedNetwork], Iterable[tuple[str, str]]] = lambda *_: ()
    """From those entries, what a reader must be told: a level, and a sentence."""
    describe: Callable[[Mapping[str, Any]], Iterable[str]] = lambda diagnostics: ()
    """Those entries as sentences."""
    findings: Callable[[Mapping[str, Any]], Iterable[tuple[str, str]]] = lambda diagnostics: ()
    """Those entries as findings: a sentence and a verdict."""
    shortlists: Callable[[Callable[[str], pd.DataFrame]], Iterable[Shortlist]] = lambda table: ()
    """From the result's tables by name."""
    methods: str = ""
    """Its part of the methods paragraph."""
    reads: tuple[str, ...] = ()
    """The options that are refused unless a statistic of the run reads them."""
    variants: Mapping[str, Statistic] = field(default_factory=dict)
    """What stands in for it in some of its kinds."""
    listing: Listing | None = None
    """For one whose table is too long for one task."""

    @property
    def table_name(self) -> str:
        """As a result has it."""
        return self.stored_as or self.name

    @property
    def rows(self) -> set[str]:
        """The single numbers that it has words for."""
        return {self.name, *self.family, *self.nouns, *self.titles, *self.meanings, *self.checks}

    def of(self, kind: Kind) -> Statistic:
        """As it is for this kind of network."""
        return self.variants.get(kind.name, self)
