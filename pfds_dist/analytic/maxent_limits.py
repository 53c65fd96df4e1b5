"""When `maxent` can be trusted, judged from the degrees alone."""

import numpy as np

from pfds_dist.estimates.fluctuations import Fluctuations

COARSE = 0.02
"""Above this coarseness, most generated sequences miss the accuracy that the docs state."""


def coarseness(fluctuations: Fluctuations, link: np.ndarray) -> float:
    """The share of a node's freedom, d, that one link typically holds: a mean of p q / d.

    `maxent` treats the rest of a node's degree as a sum of many small terms. Tiny, dense and nearly
    forced sequences have few such terms. The mean is over the pairs that fluctuate, or over the
    links that can lie on triangles, whichever gives more.
    """
    classes, weights = fluctuations.classes, fluctuations.weights
    if not weights.any():
        return 0.0
    v = link * (1 - link)
    as_source = np.maximum(weights.sum(axis=1) / classes.size, 1e-300)[:, None]
    as_target = np.maximum(weights.sum(axis=0) / classes.size, 1e-300)
    share = (v / as_source + v / as_target) / 2
    closing = weights * link * np.outer(classes.degree >= 2, classes.degree >= 2)
    return max(float(np.average(share, weights=w)) for w in (weights, closing) if w.any())
