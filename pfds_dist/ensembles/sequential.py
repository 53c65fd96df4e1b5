"""`sequential`: importance sampling that needs no chain, and counts the graphs."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from pfds_dist.ensembles.ensemble import Facts, Outcome, Problem
from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Course, Sampled, defined_values
from pfds_dist.estimates.prediction import Estimate, Estimates
from pfds_dist.sampling.mixing import is_constant
from pfds_dist.sampling.sequential import draw_graph, judge_weights, normalised
from pfds_dist.wording import number


class _Sequential(Sampled):
    def draw(self, problem: Problem, index: int, edges: np.ndarray) -> float:
        return draw_graph(problem.ranked.degree, problem.settings.seed, index, edges)

    def stem(self, stream: int) -> str:
        return "draws"

    def course(self, problem: Problem, pace: Facts) -> Course:
        each = problem.classes.links * (1.5 * problem.ranked.n_nodes + 100) + 1e4
        return Course([problem.settings.samples], each)

    def outcome(self, problem: Problem, pool: Pool, observed: Facts, pace: Facts) -> Outcome:
        log_weights = pool.table("index")["log_weight"]
        estimates: Estimates = {}
        for name, defined, values in defined_values(pool, estimates):
            n = len(values)
            share = normalised(log_weights[defined])
            mean = values[0] if is_constant(values) else share @ values
            squares = 0 * values if is_constant(values) else (values - mean) ** 2
            estimates[name] = Estimate(
                mean, np.sqrt(share @ squares), np.sqrt(share**2 @ squares), samples=n
            )
        return Outcome(estimates, asdict(judge_weights(log_weights)))

    def notes(self, found: Facts, samples: int) -> Iterator[tuple[str, str]]:
        if not found["reliable"]:
            yield (
                "warning",
                f"Sequential sampling has an effective sample size of {found['ess']:.1f} from "
                f"{samples} draws, which is too small to trust its means or its count of graphs.",
            )

    def describe(self, found: Facts, record: Facts) -> Iterator[str]:
        yield (
            f"Sequential sampling: ln(number of graphs) = {found['log_count']:,.3f} +/- "
            f"{number(found['log_count_se'], 2)}, effective sample size {found['ess']:,.0f}."
        )

    def methods(self, found: Facts, record: Facts) -> str:
        return "Sequential importance sampling followed Blitzstein and Diaconis."


SEQUENTIAL = _Sequential(
    name="sequential",
    weighted=True,
    trust=20,
    all_degrees=True,
    approximate=True,
    citation="J. Blitzstein and P. Diaconis (2011). A sequential importance sampling algorithm "
    "for generating random graphs with prescribed degrees. Internet Mathematics 6, 489.",
)
