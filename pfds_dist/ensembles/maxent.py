"""`maxent`: an analytic estimate of the ensemble with every degree fixed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pfds_dist.analytic import motifs, wedge_sums
from pfds_dist.analytic.maxent import subgraphs, triangles
from pfds_dist.analytic.maxent.limits import RARE, UNSETTLED, coarseness, coarseness_limit
from pfds_dist.analytic.maxent.links import solve_links
from pfds_dist.analytic.maxent.overlaps import OverlapLaws
from pfds_dist.ensembles.ensemble import Facts, Outcome, Problem
from pfds_dist.ensembles.summed import LINK, ClassSum, Summed, Sums, every_row, falling, motif_cost
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.patterns import Counts, Pattern
from pfds_dist.estimates.prediction import Estimates, Prediction
from pfds_dist.estimates.shapes import SHAPE_PATTERNS, TRIANGLE_PATTERNS
from pfds_dist.estimates.significance import z_score
from pfds_dist.estimates.triad_types import TRIAD_PATTERNS
from pfds_dist.estimates.two_mode_patterns import BUTTERFLY_PATTERNS, NESTED_PATTERNS
from pfds_dist.sampling.mixing import FEWEST_SAMPLES
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.pairs.cells import Cells
from pfds_dist.statistics.pairs.table import OVERLAPS
from pfds_dist.statistics.pairs.tested import Tested
from pfds_dist.statistics.statistic import Statistic


def _links(problem: Problem, *_: Any) -> np.ndarray:
    link, miss = solve_links(problem.classes, problem.ranked.forced())
    return np.vstack([link, np.full(len(link), miss)])


def _moments(patterns: Sequence[Pattern], groups: Callable[[Problem], int]) -> ClassSum:
    def cost(problem: Problem) -> np.ndarray:
        size, nodes = len(problem.classes), max(pattern.nodes for pattern in patterns)
        cells = min(size, groups(problem)) ** nodes
        tables = 3e7 * len(patterns) + 50 * len(patterns) ** 2 * cells
        return np.full(size, tables / size + 1200 * size + 600 * cells ** (1 - 1 / nodes))

    return ClassSum(
        lambda p, link, _: subgraphs.moments(p.classes, link, patterns, groups(p)),
        cost,
        whole=True,
    )


def _overlaps(problem: Problem, laws: OverlapLaws, span: range) -> np.ndarray:
    cells = problem.ranked.derived(Cells)
    bounds = np.searchsorted(cells.fuller, [*span, span.stop])
    own = map(slice, bounds, bounds[1:])
    found = [
        laws.tails(a, cells.other[at], cells.overlap[at])
        for a, at in zip(span, own, strict=True)
        if at.stop > at.start
    ]
    return np.concatenate([np.empty((0, 4)), *found])


def _overlap_cost(problem: Problem) -> np.ndarray:
    classes, tested = problem.classes, problem.ranked.derived(Tested).size > 0
    steps = np.cumsum(tested * (20 + np.minimum(classes.degree[: len(tested)], 60))) * tested
    return 1 + np.pad(
        steps * (12.0 * (len(classes) - len(tested)) + 300), (0, len(classes) - len(tested))
    )


def _triad_groups(problem: Problem) -> int:
    """Their cube is the cost, which stays a small share of a default run's."""
    return int(np.clip(problem.classes.links ** (1 / 3) * 1.25, 32, 80))


def _counts(moments: np.ndarray, independent: np.ndarray) -> Counts:
    """The exact sum for independent links, times what fixing the degrees does between groups."""
    fixed, free = moments[:, :2].T
    factor = np.divide(fixed, free, where=free != 0, out=np.ones(len(free)))
    return Counts(independent.sum(axis=0) * factor, moments[:, 2:])


def _refine(prediction: Prediction, problem: Problem, sums: Sums) -> None:
    classes, link, found = problem.classes, prediction.link, prediction.subgraphs
    assert link is not None
    prediction.fluctuations = Fluctuations(classes, link * (1 - link))
    prediction.diagnostics |= {
        "coarseness": coarseness(classes, link),
        "coarseness_limit": coarseness_limit(classes, link, shapes="motifs" in sums),
        "message_error": sums[LINK][-1, 0],
    }
    if "triangles" in sums:
        corners = sums["triangles"].sum(axis=0)
        prediction.triangles = corners.sum() / 3
    if "triangle-moments" in sums:
        means = [pattern.from_corners(classes, corners) for pattern in TRIANGLE_PATTERNS]
        found["triangles"] = Counts(np.array(means), sums["triangle-moments"][:, 2:])
        prediction.triangle_sd = math.sqrt(max(found["triangles"].covariance[0, 0], 0))
    if "motif-moments" in sums:
        found["motifs"] = counts = _counts(sums["motif-moments"], sums["motifs"])
        counts.mean[0] = (classes.degree - 1) @ prediction.counts @ (classes.degree - 1) / 2
        counts.mean[[1, 3]] = [SHAPE_PATTERNS[i].from_corners(classes, corners) for i in (1, 3)]
    if "triad-moments" in sums:
        found["triads"] = _counts(sums["triad-moments"], sums["triads"])
    if "butterfly-moments" in sums:
        found["butterflies"] = _counts(sums["butterfly-moments"], sums["butterflies"])
    if "nested-moments" in sums:
        found["nested"] = _counts(sums["nested-moments"], sums["nested"])


class _Maxent(Summed):
    def outcome(
        self, problem: Problem, sums: Sums, statistics: Sequence[Statistic], bins: Bins
    ) -> Outcome:
        """Its diagnostics also name the counts that are rare."""
        outcome = super().outcome(problem, sums, statistics, bins)
        counted = {row for statistic in statistics for row in statistic.nouns}
        outcome.diagnostics["rare"] = [
            row for row, e in outcome.estimates.items() if row in counted and 0 < e.mean < RARE
        ]
        return outcome

    def compare(self, estimates: Mapping[str, Estimates]) -> dict[str, Any]:
        """For each single number, how far it lies from the samples."""
        if (sampled := estimates.get("rewiring")) is None:
            return {}
        apart = {
            name: {
                "in_sd": z_score(e.mean, sampled[name].mean, sampled[name].sd),
                "in_se": z_score(e.mean, sampled[name].mean, sampled[name].se),
                "relative": z_score(e.mean, sampled[name].mean, abs(sampled[name].mean)),
            }
            for name, e in estimates[self.name].items()
            if np.ndim(e.mean) == 0
        }
        return {"against_rewiring": apart}

    def notes(self, found: Facts, samples: int) -> Iterator[tuple[str, str]]:
        if found["message_error"] > UNSETTLED:
            yield (
                "warning",
                "maxent is only a rough guide here: its messages did not converge (they miss by "
                f"{found['message_error']:.1e}). Rely on rewiring.",
            )
        elif found["coarseness"] > (limit := found["coarseness_limit"]):
            yield (
                "warning",
                "maxent is only a rough guide here: the network is small, dense or nearly forced "
                f"by its degrees (coarseness {found['coarseness']:.3f}, above {limit:.2g}). "
                "Rely on rewiring.",
            )
        if found["rare"]:
            yield (
                "info",
                f"maxent expects fewer than {RARE} of {', '.join(found['rare'])}. Such counts "
                "are far from normal, so judge them by rewiring's p and not by Z.",
            )
        apart = {
            name: d
            for name, d in found.get("against_rewiring", {}).items()
            if d["in_sd"] is not None
        }
        if apart and samples >= FEWEST_SAMPLES:
            name = max(apart, key=lambda name: abs(apart[name]["in_sd"]))
            far = apart[name]
            level = "warning" if abs(far["in_sd"]) > 0.5 and abs(far["in_se"]) > 4 else "info"
            share = (
                ""
                if far["relative"] is None or "assortativity" in name
                else f" ({far['relative']:+.2%})"
            )
            yield (
                level,
                f"maxent and rewiring differ most on {name}: by {abs(far['in_sd']):.2f} sd{share}.",
            )

    def methods(self, found: Facts, record: Facts) -> str:
        how = "by the cavity method " if found.get("method") == self.method else ""
        return (
            "The maxent estimates use the maximum-entropy ensemble of Park and Newman, corrected "
            f"{how}for exact degrees."
        )


MAXENT = _Maxent(
    name="maxent",
    method="cavity",
    kinds=("undirected", "directed", "two-mode"),
    sums={
        LINK: ClassSum(_links, every_row(1500, 1), whole=True),
        "triangles": ClassSum(
            lambda _, corners, span: triangles.triangle_rows(corners, span),
            lambda p: 5 * falling(p) ** 2,
            prepare=lambda p, link: triangles.corners(p.classes, link),
        ),
        "motifs": ClassSum(
            lambda p, link, span: motifs.looped_copies(
                p.classes, link, span, np.full(len(link), 3)
            ),
            lambda p: motif_cost(p) / 4,
        ),
        "triads": ClassSum(
            lambda p, dyads, span: motifs.triad_copies(p.classes, dyads, TRIAD_PATTERNS, span),
            lambda p: every_row(0.25, 2)(p) + every_row(100, 1)(p),
            prepare=lambda _, link: motifs.dyads(link),
        ),
        "butterflies": ClassSum(
            lambda p, link, span: wedge_sums.butterflies(p.classes, link, span), every_row(0.3, 2)
        ),
        "nested": ClassSum(
            lambda p, link, span: wedge_sums.nested(p.classes, link, span), every_row(0.3, 2)
        ),
        OVERLAPS: ClassSum(
            _overlaps, _overlap_cost, prepare=lambda p, link: OverlapLaws(p.classes, link)
        ),
        "butterfly-moments": _moments(BUTTERFLY_PATTERNS, lambda _: 36),
        "nested-moments": _moments(NESTED_PATTERNS, lambda _: 100),
        "triangle-moments": _moments(TRIANGLE_PATTERNS, lambda _: 48),
        "motif-moments": _moments(SHAPE_PATTERNS, lambda _: 24),
        "triad-moments": _moments(TRIAD_PATTERNS, _triad_groups),
    },
    optional={"triads": ("triads", "triad-moments")},
    refine=_refine,
    trust=10,
    all_degrees=True,
    approximate=True,
    look=(1, "--"),
    citation="J. Park and M. E. J. Newman (2004). Statistical mechanics of networks. Phys. Rev. E "
    "70, 066117.",
)
