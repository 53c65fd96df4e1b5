"""`maxent`: an analytic estimate of the ensemble with every degree fixed."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pfds_dist.analytic import maxent_triangles, motifs
from pfds_dist.analytic.maxent import solve_links
from pfds_dist.analytic.maxent_limits import COARSE, coarseness
from pfds_dist.ensembles.ensemble import Facts, Problem
from pfds_dist.ensembles.summed import LINK, ClassSum, Summed, Sums, every_row, motif_cost
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.prediction import Estimates, Prediction
from pfds_dist.estimates.significance import z_score
from pfds_dist.sampling.mixing import FEWEST_SAMPLES


def _refine(prediction: Prediction, problem: Problem, sums: Sums) -> None:
    classes, link = problem.classes, sums[LINK]
    prediction.fluctuations = fluctuations = Fluctuations(classes, link)
    prediction.diagnostics["coarseness"] = coarseness(fluctuations, link)
    if "triangles" in sums:
        by_class = maxent_triangles.triangles_by_class(classes, link, sums["triangles"])
        prediction.triangles_by_class, prediction.triangles = by_class, by_class.sum() / 3
        variance = maxent_triangles.triangle_variance(fluctuations, sums["triangles"])
        prediction.triangle_sd = math.sqrt(variance)
        if prediction.copies is not None:
            prediction.copies += motifs.copies_from_triangles(classes, prediction.counts, by_class)


class _Maxent(Summed):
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
        if found["coarseness"] > COARSE:
            yield (
                "warning",
                "maxent is only a rough guide here: the network is small, dense or nearly forced "
                f"by its degrees (coarseness {found['coarseness']:.3f}, above {COARSE}). Rely on "
                "rewiring.",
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
        return (
            "The maxent estimates use the maximum-entropy ensemble of Park and Newman, corrected "
            "for exact degrees."
        )


MAXENT = _Maxent(
    name="maxent",
    kinds=("undirected", "directed"),
    sums={
        LINK: ClassSum(
            lambda p, _, span: solve_links(p.classes, p.ranked.forced()),
            every_row(1500, 1),
            whole=True,
        ),
        "triangles": ClassSum(
            lambda p, link, span: maxent_triangles.triangle_terms(p.classes, link, span),
            every_row(2, 2),
        ),
        "motifs": ClassSum(
            lambda p, link, span: motifs.maxent_copies(p.classes, link, span), motif_cost
        ),
    },
    refine=_refine,
    trust=10,
    all_degrees=True,
    approximate=True,
    look=(1, "--"),
    citation="J. Park and M. E. J. Newman (2004). Statistical mechanics of networks. Phys. Rev. E "
    "70, 066117.",
)
