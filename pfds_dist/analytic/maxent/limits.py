"""When `maxent` can be trusted, judged from the degrees alone."""

import numpy as np

from pfds_dist.network.classes import DegreeClasses

UNSETTLED = 1e-4
"""Messages that still miss by this share have not converged."""
RARE = 10
"""Counts of a lower mean are far from normal."""


def coarseness_limit(classes: DegreeClasses, link: np.ndarray, *, shapes: bool) -> float:
    """Above it, generated sequences often miss the accuracy that the docs state.

    The shortest loop of arcs that compete for degrees has four of them, and one of links three.
    Where most pairs are linked, induced `shapes` are small differences of large counts.
    """
    weights = classes.pairs * link * (1 - link)
    odds = np.sum(weights * link) / np.sum(weights * (1 - link)) if shapes and weights.any() else 1
    return (0.2 if classes.kind.ordered else 0.08) / max(1.0, float(odds))


def coarseness(classes: DegreeClasses, link: np.ndarray) -> float:
    """The share of a node's freedom, d, that one link typically holds: a mean of p q / d.

    `maxent` expands in that share. Tiny, dense and nearly forced sequences have a large one. The
    mean is over the pairs that fluctuate, or over the links that can lie on triangles, whichever
    gives more.
    """
    v = link * (1 - link)
    weights = classes.pairs * v
    if not weights.any():
        return 0.0
    as_source = np.maximum(weights.sum(axis=1) / classes.size, 1e-300)[:, None]
    as_target = np.maximum(weights.sum(axis=0) / classes.size, 1e-300)
    share = (v / as_source + v / as_target) / 2
    closing = weights * link * np.outer(classes.degree >= 2, classes.degree >= 2)
    return max(float(np.average(share, weights=w)) for w in (weights, closing) if w.any())
