"""Analytic models: sums over degree classes, in pieces that can be taken apart."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pfds_dist.ensembles.ensemble import Ensemble, Outcome, Problem
from pfds_dist.estimates.prediction import Prediction
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.profile import count_variance
from pfds_dist.statistics.statistic import Statistic

LINK = "link"
Sums = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class ClassSum:
    """A sum over tuples of degree classes, with rows of output for each first class."""

    rows: Callable[[Problem, Any, range], np.ndarray]
    """(problem, link likelihoods, first classes) -> those rows."""
    cost: Callable[[Problem], np.ndarray]
    """Rough nanoseconds for each row. It sets the split into tasks, and which sums are refused."""
    whole: bool = False
    """The rows depend on each other, so one task does them all."""
    prepare: Callable[[Problem, np.ndarray], Any] | None = None
    """Makes, once in a process, what `rows` is given in place of the link likelihoods."""


def link_table(rows: np.ndarray) -> np.ndarray:
    """The link likelihoods in the `LINK` sum. Any further rows are the model's own."""
    return rows[: rows.shape[1]]


@dataclass(frozen=True, kw_only=True)
class Summed(Ensemble):
    """A model that needs no samples."""

    sums: Mapping[str, ClassSum] = field(default_factory=dict)
    """First `LINK`, its link likelihood by pair of classes; then those that statistics ask for."""
    optional: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By statistic, sums that a default run leaves out if they would slow it much."""
    method: str = ""
    """Names its present way to sum, in parts and diagnostics, so that two are never mixed."""
    refine: Callable[[Prediction, Problem, Sums], None] = lambda prediction, problem, sums: None
    """Fills in what the model knows beyond its link likelihood and its mean triangle count."""

    @property
    def gives_links(self) -> bool:
        return LINK in self.sums

    @property
    def rough(self) -> bool:
        return not self.all_degrees

    def predict(self, problem: Problem, sums: Sums) -> Prediction:
        """The model's prediction, from its finished sums."""
        classes = problem.classes
        link = link_table(sums[LINK]) if LINK in sums else None
        prediction = Prediction(problem.ranked, link, classes.pairs, classes.wedges)
        if self.method:
            prediction.diagnostics["method"] = self.method
        if "triangles" in sums and sums["triangles"].ndim == 1:
            prediction.triangles = math.fsum(sums["triangles"])
        if "motifs" in sums:
            prediction.copies = sums["motifs"].sum(axis=0)
        self.refine(prediction, problem, sums)
        return prediction

    def outcome(
        self, problem: Problem, sums: Sums, statistics: Sequence[Statistic], bins: Bins
    ) -> Outcome:
        """What each statistic makes of that prediction."""
        model, each = self.predict(problem, sums), np.arange(len(problem.classes))
        estimates = {row: e for s in statistics for row, e in s.predict(model, bins).items()}
        if model.link is None:
            return Outcome(estimates, model.diagnostics)
        tables = {
            "link_likelihood": np.where(model.pairs > 0, model.link, np.nan),
            "counts": model.counts,
            "counts_sd": np.sqrt(count_variance(model, Bins(each, each, each))),
        }
        return Outcome(estimates, model.diagnostics, tables)


def every_row(nanoseconds: float, power: int) -> Callable[[Problem], np.ndarray]:
    """The cost of a sum whose rows each have D^power terms."""
    return lambda p: np.full(len(p.classes), nanoseconds * float(len(p.classes)) ** power)


def falling(problem: Problem) -> np.ndarray:
    """By row, the number of classes from that one up."""
    return np.arange(len(problem.classes), 0, -1.0)


def motif_cost(problem: Problem) -> np.ndarray:
    """The cost of the sums for four-node subgraphs."""
    return every_row(50, 2)(problem) + falling(problem) ** 3 / 2
