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
    """Samples in a fixed order. Here each is drawn on its own, so any position is at hand."""

    position = 0

    def __init__(self, model: Sampled, problem: Problem, heed: Callable[[], None]) -> None:
        self._model, self._problem, self._heed = model, problem, heed

    def work(self, position: int | None = None) -> int:
        """In any unit, the work from the beginning to this position; by default, to now."""
        return self.position if position is None else position

    def seek(self, position: int) -> None:
        """Go forward to this position. Whenever it calls `heed`, the stream can be saved."""
        self.position = position

    def draw(self, count: int) -> np.ndarray:
        """The links of the next graphs, in ranks."""
        edges = np.empty((count, self._problem.ranked.network.n_links, 2), np.uint32)
        self._log_weights = np.empty(count)
        for i in range(count):
            self._heed()
            self._log_weights[i] = self._model.draw(self._problem, self.position, edges[i]) or 0
            self.position += 1
        return edges

    def numbers(self, count: int) -> np.ndarray:
        """Those of the last samples that it drew, in the whole run."""
        return np.arange(self.position - count, self.position)

    def record(self, batch: Batch, pool: Pool) -> None:
        """Add to the pool what only the stream knows of the graphs that it drew last."""
        own = {"log_weight": self._log_weights} if self._model.weighted else {}
        pool.append("index", {"sample": self.numbers(len(batch))} | own)

    def save(self) -> Arrays:
        """What spares a later stream the work so far."""
        return {}


@dataclass(frozen=True)
class Course:
    """How a model's samples lie in streams. Costs are rough nanoseconds."""

    lengths: list[int]
    """The run's samples in each stream."""
    each: float
    """The cost of drawing one."""
    longest: int | None = None
    """For chains, the length at which one ends. Other models have a single stream."""
    warm_up: float = 0.0
    constant: bool = False
    """There is only one graph."""

    @property
    def chained(self) -> bool:
        """Whether a position can be reached only through those before it."""
        return self.longest is not None and not self.constant

    def place(self, stream: int, position: int) -> int:
        """A sample's place in the tree of `Moments`."""
        return stream * (self.longest or 0) + position


@dataclass(frozen=True, kw_only=True)
class Sampled(Ensemble):
    """`pace` is what `prepare` returned; it is empty for an estimate before the run."""

    weighted: bool = False
    """Its draws have weights, so only single numbers are kept."""
    pilot: str = ""
    """The name of the part that `prepare` fills, if it needs one."""
    keeps: bool = False
    """It can keep more than the degrees."""
    draws: ClassVar[bool] = True

    @property
    def gives_links(self) -> bool:
        return not self.weighted

    def draw(self, problem: Problem, index: int, edges: np.ndarray) -> float | None:
        """Fill `edges` with draw number `index`. If `weighted`, return the weight's logarithm."""
        raise NotImplementedError

    def prepare(self, problem: Problem, heed: Callable[..., None], draft: Arrays) -> dict[str, Any]:
        """Numbers that must be known before sampling can be planned. See `Task.compute`."""
        raise NotImplementedError

    def pilot_cost(self, problem: Problem) -> float:
        """Rough nanoseconds for `prepare`."""
        return 0.0

    def bytes_per_link(self, problem: Problem) -> int:
        """The memory of a task that draws and measures."""
        return 24

    def stem(self, stream: int) -> str:
        """How the names of a stream's parts start."""
        return f"{self.name}-draws"

    def state_stem(self, stream: int) -> str:
        """How the names of a chain's saved states start."""
        return f"state-{self.name}-{stream}"

    def course(self, problem: Problem, pace: Facts) -> Course:
        """Its streams."""
        return Course([problem.settings.samples], 100.0 * problem.classes.links)

    def slowness(self, problem: Problem) -> float:
        """How many times longer drawing takes on this machine than `course` says."""
        return 1.0

    def open(
        self, problem: Problem, pace: Facts, stream: int, saved: Arrays, heed: Callable[[], None]
    ) -> Stream:
        """A stream at its beginning, or where it was saved. It calls `heed` while it works."""
        return Stream(self, problem, heed)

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
    squares = sums["squares"] + sums.get("large squares", 0)
    sd = np.sqrt(ratio(np.maximum(squares - sums["counts"] * mean, 0), samples - 1))
    mean, sd = ranked.kind.both_ways(mean), ranked.kind.both_ways(sd)
    # A link that was never seen, or always, is not certain unless the degrees force it.
    error = np.maximum(sd / np.sqrt(ess), np.isnan(ranked.forced()) / samples)
    return {
        "link_likelihood": ratio(mean, pairs),
        "link_likelihood_se": ratio(error, pairs),
        "counts": mean,
        "counts_sd": sd,
    }
