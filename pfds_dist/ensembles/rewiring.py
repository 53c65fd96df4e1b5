"""`rewiring`: exactly uniform samples, from chains of swaps."""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from pfds_dist.ensembles.ensemble import Facts, Outcome, Problem
from pfds_dist.ensembles.pool import Arrays, Pool
from pfds_dist.ensembles.sampled import (
    Course,
    Sampled,
    Stream,
    class_tables,
    defined_values,
    plain_estimate,
)
from pfds_dist.network.kinds.registry import kind_of
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.compound import MOST_EXCHANGES
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.mixing import FEWEST_SAMPLES, diagnose, is_constant
from pfds_dist.sampling.pilot import Pace, choose_pace
from pfds_dist.sampling.schedule import Schedule
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.probes import LINKS, probes
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.wording import counted

_USUAL_GAP = 3.0


def _swap_cost(links: int) -> float:
    """Rough nanoseconds for an attempted swap. It is slower once the chain outgrows the caches."""
    return 20 if links < 500_000 else 35 if links < 4_000_000 else 75


def _by_chain(values: np.ndarray, chain: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(chain, kind="stable")
    return np.split(values[order], np.flatnonzero(np.diff(chain[order])) + 1)


def _kept_methods(found: Facts) -> str:
    """How a chain keeps more than the degrees, and how far that is known to be uniform."""
    if "complete" not in found:
        return ""
    text = f" Some steps made up to {MOST_EXCHANGES} swaps at once."
    if "window" in found:
        text += (
            f" Windows of {counted(found['window'], 'step')} that cut the graph apart were undone."
        )
    if found["complete"]:
        return (
            f"{text} The chain reaches every graph that keeps all this, and is uniform over them."
        )
    return (
        f"{text} The chain is uniform over the graphs that it reaches from the observed one. "
        "Single swaps do not always reach all that keep this; the longer steps do in all small "
        "cases that were enumerated, but that is not proven for larger networks."
    )


class _ChainStream(Stream):
    def __init__(self, schedule: Schedule, number: int, chain: Chain) -> None:
        self._schedule, self._number, self._chain = schedule, number, chain

    def work(self, position: int | None = None) -> int:
        return self._chain.steps if position is None else self._schedule.steps(position)

    def seek(self, position: int) -> None:
        self._chain.advance(self.work(position) - self.work())
        self.position = position

    def draw(self, count: int) -> np.ndarray:
        chain, gap = self._chain, self._schedule.gap
        self._before, self.position = chain.accepted, self.position + count
        if count > 1:
            return chain.collect(gap, count)
        chain.advance(gap)
        return chain.edges()[None]  # a large graph is measured where it lies

    def numbers(self, count: int) -> np.ndarray:
        return self._schedule.samples(self._number, self.position - count, self.position)

    def record(self, batch: Batch, pool: Pool) -> None:
        count, samples = len(batch), self.numbers(len(batch))
        pool.append("index", {"chain": np.full(count, self._number), "sample": samples})
        pool.append("probe", probes(batch))
        swaps = pool.totals.setdefault("swaps", np.zeros(2))
        swaps += count * self._schedule.gap, self._chain.accepted - self._before

    def save(self) -> Arrays:
        return {"state": self._chain.state, "steps": self._chain.steps}


class _Rewiring(Sampled):
    def prepare(self, problem: Problem, heed: Callable[..., None], draft: Arrays) -> dict[str, Any]:
        ranked, s = problem.ranked, problem.settings
        workspace = Workspace(ranked, Bins.for_classes(ranked.classes, "log"))

        def watch(edges: np.ndarray) -> list[float]:
            batch = Batch(workspace, edges[None])
            cycles = batch.butterflies if ranked.kind.sided else batch.triangles
            return [values[0] for values in (*probes(batch).values(), cycles)]

        pace = asdict(choose_pace(ranked, watch, s.seed, s.burn_in, s.gap, heed, draft, s.keep))
        return {k: v for k, v in pace.items() if k != "window" or Rules.of(s.keep).connected}

    def pilot_cost(self, problem: Problem) -> float:
        links, s = problem.classes.links, problem.settings
        points = 0 if s.gap and s.burn_in is not None else 32
        return links * (10 + points * (_swap_cost(links) + 50))

    def bytes_per_link(self, problem: Problem) -> int:
        return 64 + 128 * Rules.of(problem.settings.keep).narrows

    def stem(self, stream: int) -> str:
        return f"chain-{stream}"

    def state_stem(self, stream: int) -> str:
        return f"state-{stream}"

    def schedule(self, problem: Problem, pace: Facts) -> Schedule:
        """The chains. Before the pilot has run, a usual gap stands in for its choice."""
        s, gap = problem.settings, problem.settings.gap or _USUAL_GAP
        chosen = Pace(**pace) if pace else Pace(s.burn_in or 5 * gap, gap)
        return Schedule.of(chosen, problem.classes.links, s.seed, s.chains, s.keep)

    def course(self, problem: Problem, pace: Facts) -> Course:
        schedule, swap = self.schedule(problem, pace), _swap_cost(problem.classes.links)
        if Rules.of(schedule.keep).connected:
            swap *= 6 + problem.classes.links / schedule.window / 2 * bool(pace)
        lengths, gap = schedule.lengths(problem.settings.samples), schedule.gap
        return Course(lengths, gap * swap, schedule.length, schedule.burn_in * swap, not gap)

    def slowness(self, problem: Problem) -> float:
        chain, steps = Chain(problem.ranked, np.uint64(0)), 200_000
        chain.advance(steps // 10)  # which compiles
        start = time.perf_counter_ns()
        chain.advance(steps)
        return (time.perf_counter_ns() - start) / steps / _swap_cost(problem.classes.links)

    def open(
        self, problem: Problem, pace: Facts, stream: int, saved: Arrays, heed: Callable[[], None]
    ) -> Stream:
        schedule, steps = self.schedule(problem, pace), 0
        if saved:  # in format 1 only its name says where a state was saved
            steps = int(saved["steps"] if "steps" in saved else schedule.steps(saved["position"]))
        chain = schedule.open(problem.ranked, stream, saved.pop("state", None), steps, heed)
        return _ChainStream(schedule, stream, chain)

    def outcome(self, problem: Problem, pool: Pool, observed: Facts, pace: Facts) -> Outcome:
        chain, signs, unique = (
            pool.table("index")["chain"],
            pool.table("probe"),
            Pace(**pace).unique,
        )
        sure = unique and problem.ranked.network.weights is None
        estimates = {name: moments.estimate() for name, moments in pool.moments.items()}
        mixing = {name: diagnose(_by_chain(values, chain)) for name, values in signs.items()}
        for name, defined, values in defined_values(pool, estimates):
            mixing[name] = diagnose(_by_chain(values, chain[defined]))
            estimates[name] = plain_estimate(values, observed[name], mixing[name].ess, sure)
        attempted, accepted = pool.totals["swaps"]
        stuck = (
            not unique and len(chain) > 1 and is_constant(signs[LINKS]) and accepted < len(chain)
        )
        found = {
            **pace,
            "unique": unique,
            "chains": len(np.unique(chain)),
            "acceptance": accepted / attempted if attempted else None,
            "mixed": not stuck and all(verdict.mixed for verdict in mixing.values()),
            "ess": min(verdict.ess for verdict in mixing.values()),
            "rhat": max(
                (verdict.rhat for verdict in mixing.values() if verdict.rhat), default=None
            ),
            "by_statistic": {name: asdict(verdict) for name, verdict in mixing.items()},
        }
        if (rules := Rules.of(problem.settings.keep)).narrows:
            found["complete"] = unique or rules.is_complete(problem.ranked.network)
        tables = class_tables(problem.ranked, pool, found["ess"])
        return Outcome(estimates, found, tables, pool.table("index") | pool.table("value"))

    def notes(self, found: Facts, samples: int) -> Iterator[tuple[str, str]]:
        if found["unique"]:
            return
        if samples < FEWEST_SAMPLES:
            yield "warning", f"{samples} samples are too few to judge mixing or to trust a spread."
        elif not found["mixed"]:
            rhat = f", R-hat {found['rhat']:.2f}" if found["rhat"] else ""
            figures = f"effective sample size {found['ess']:.0f} of {samples}{rhat}"
            yield (
                "warning",
                "Perhaps no other graph keeps all that was asked. "
                * ("complete" in found and not found["acceptance"])
                + "The chains have not mixed "
                f"({figures if found['acceptance'] else 'no swap was accepted'}), so the "
                "rewiring Z and p cannot be trusted. Run into a new folder with a larger "
                f"--gap than {found['gap']:g} and a larger --burn-in than {found['burn_in']:g}.",
            )
        elif not found["settled"]:
            yield (
                "warning",
                "The pilot chain moved too slowly to show that it had mixed. Check with a larger "
                "--gap.",
            )

    def describe(self, found: Facts, record: Facts) -> Iterator[str]:
        if not found["unique"]:
            rhat = f", R-hat {found['rhat']:.2f}" if found["rhat"] else ""
            yield (
                f"Rewiring: {counted(record['settings']['samples'], 'sample')} from "
                f"{counted(found['chains'], 'chain')}, burn-in {found['burn_in']:g} and gap "
                f"{found['gap']:g} sweeps, {found['acceptance']:.0%} of swaps accepted, effective "
                f"sample size {found['ess']:,.0f}{rhat}."
            )

    def methods(self, found: Facts, record: Facts) -> str:
        if found["unique"] and record["network"].get("weighted"):
            return f"All {record['settings']['samples']:,} surrogates have the observed links."
        if found["unique"]:
            return "The ensemble has a single member."
        seeds = ", ".join(str(source["seed"]) for source in record.get("merged", [record]))
        rhat = f" and the largest split R-hat {found['rhat']:.3f}" if found["rhat"] else ""
        moves = "link swaps" if "complete" in found else kind_of(record["network"]).moves
        text = (
            f"We drew {counted(record['settings']['samples'], 'surrogate')} from "
            f"{counted(found['chains'], 'Markov chain')} of degree-preserving "
            f"{moves}, in which refused moves "
            f"count as steps (seed {seeds}). Each chain had a burn-in of {found['burn_in']:g} "
            f"attempted swaps per link, and {found['gap']:g} between samples. The smallest "
            f"effective sample size was {found['ess']:,.0f}{rhat}."
        )
        text += _kept_methods(found)
        if any(
            STATISTICS[name].listing
            for name in record["settings"]["statistics"]
            if name in STATISTICS
        ):
            return text
        return text + (
            " Z is the observed value less "
            "the ensemble mean, over the ensemble's standard deviation. P-values are two-sided "
            "and empirical, with each tail taken as (r + 1)/(n + 1); q-values are their "
            "Benjamini-Hochberg adjustment."
        )


REWIRING = _Rewiring(
    name="rewiring",
    kinds=("undirected", "directed", "two-mode"),
    pilot="pilot",
    keeps=True,
    trust=0,
    all_degrees=True,
    look=(0, "-"),
)
