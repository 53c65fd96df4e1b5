"""Models that draw graphs. One with independent draws needs only a name and `draw`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pfds_dist.ensembles.ensemble import Ensemble, Facts, Outcome, Problem
from pfds_dist.ensembles.pool import Arrays, Pool
from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.prediction import Estimate, Estimates
from pfds_dist.estimates.significance import p_value, tails
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.mixing import is_constant
from pfds_dist.statistics.batch import Batch


class Stream:
    """Samples in a fixed order, from `position` on. Here each is drawn on its own."""

    def __init__(self, model: Sampled, problem: Problem, position: int) -> None:
        self._model, self._problem, self.position = model, problem, position

    def draw(self, count: int) -> np.ndarray:
        """The links of the next graphs, in ranks."""
        edges = np.empty((count, self._problem.ranked.network.n_links, 2), np.uint32)
        drawn = [self._model.draw(self._problem, self.position + i, e) for i, e in enumerate(edges)]
        self._log_weights, self.position = np.array(drawn), self.position + count
        return edges

    def record(self, batch: Batch, pool: Pool) -> None:
        """Add to the pool what only the stream knows of the graphs that it drew last."""
        own = {"log_weight": self._log_weights} if self._model.weighted else {}
        pool.append("index", {"sample": np.arange(self.position - len(batch), self.position)} | own)

    def save(self) -> Arrays | None:
        """What spares a later stream the way to this position."""
        return None


@dataclass(frozen=True)
class Course:
    """How a model's samples lie in streams. Costs are rough nanoseconds."""

    lengths: list[int]
    """The run's samples in each stream."""
    each: float
    """The cost of drawing one."""
    longest: int | None = None
    """For chains, whose samples follow from each other: the length at which one ends."""
    warm_up: float = 0.0
    constant: bool = False
    """There is only one graph."""


@dataclass(frozen=True, kw_only=True)
class Sampled(Ensemble):
    """`pace` is what `prepare` returned; it is empty for an estimate before the run."""

    weighted: bool = False
    """Its draws have weights, so only single numbers are kept."""
    pilot: str = ""
    """The name of the part that `prepare` fills, if it needs one."""
    draws: ClassVar[bool] = True

    @property
    def gives_links(self) -> bool:
        return not self.weighted

    def draw(self, problem: Problem, index: int, edges: np.ndarray) -> float | None:
        """Fill `edges` with draw number `index`. If `weighted`, return the weight's logarithm."""
        raise NotImplementedError

    def prepare(self, problem: Problem, heed: Callable[..., None]) -> dict[str, Any]:
        """Numbers that must be known before sampling can be planned."""
        raise NotImplementedError

    def pilot_cost(self, problem: Problem) -> float:
        """Rough nanoseconds for `prepare`."""
        return 0.0

    def bytes_per_link(self) -> int:
        """The memory of a task that draws and measures."""
        return 24

    def stem(self, stream: int) -> str:
        """How the names of a stream's parts start."""
        return f"{self.name}-draws"

    def course(self, problem: Problem, pace: Facts) -> Course:
        """Its streams."""
        return Course([problem.settings.samples], 100.0 * problem.classes.links)

    def open(
        self,
        problem: Problem,
        pace: Facts,
        stream: int,
        position: int,
        saved: Arrays | None,
        heed: Callable[[float], None],
    ) -> Stream:
        """A stream at this position. `heed` is told the cost of the work so far."""
        return Stream(self, problem, position)

    def outcome(self, problem: Problem, pool: Pool, observed: Facts, pace: Facts) -> Outcome:
        """From all its samples, in order."""
        estimates = {name: moments.estimate() for name, moments in pool.moments.items()}
        for name, _, values in defined_values(pool, estimates):
            estimates[name] = plain_estimate(values, observed[name], len(values))
        index = pool.table("index")
        tables = class_tables(problem.ranked, pool, len(index["sample"]))
        samples = {"chain": 0 * index["sample"]} | index | pool.table("value")
        return Outcome(estimates, {}, tables, samples)


def defined_values(
    pool: Pool, estimates: Estimates
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each single number's name, where it is finite, and those values.

    One that is nowhere finite gets its null estimate here instead.
    """
    for name, column in pool.table("value").items():
        defined = np.isfinite(column)
        if defined.any():
            yield name, defined, column[defined].astype(float, copy=False)
        else:
            estimates[name] = Estimate(np.nan, samples=len(column))


def plain_estimate(values: np.ndarray, observed: Any, ess: float, sure: bool = False) -> Estimate:
    """From equally likely samples. If `sure`, even one shows that there is no spread."""
    n = len(values)
    mean, sd = values.mean(), values.std(ddof=1) if n > 1 else np.nan
    if is_constant(values):
        mean, sd = values[0], 0.0 if n > 1 or sure else np.nan
    return Estimate(mean, sd, sd / np.sqrt(ess), p_value(*tails(values, observed), n), n)


def class_tables(ranked: RankedNetwork, pool: Pool, ess: float) -> dict[str, np.ndarray]:
    """Link likelihoods and N(k,k'). All pairs of nodes in a pair of classes are pooled."""
    pairs, sums, samples = ranked.classes.pairs, pool.totals, len(pool.table("index")["sample"])
    mean = sums["counts"] / samples
    sd = np.sqrt(ratio(np.maximum(sums["squares"] - sums["counts"] * mean, 0), samples - 1))
    mean, sd = ranked.kind.both_ways(mean), ranked.kind.both_ways(sd)
    # A link that was never seen, or always, is not certain unless the degrees force it.
    error = np.maximum(sd / np.sqrt(ess), np.isnan(ranked.forced()) / samples)
    return {
        "link_likelihood": ratio(mean, pairs),
        "link_likelihood_se": ratio(error, pairs),
        "counts": mean,
        "counts_sd": sd,
    }
