"""Undirected networks. A class is a degree."""

import numpy as np

from pfds_dist.network.kinds.kind import Kind


def _classify(degrees: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, ...]:
    sizes = np.bincount(degrees)
    k = np.flatnonzero(sizes)
    return k, k, sizes[k], (np.cumsum(sizes > 0) - 1).astype(np.int32)[degrees]


UNDIRECTED = Kind(
    "undirected",
    ordered=False,
    classify=_classify,
    degrees={"min": "degree", "max": "degree"},
    correlated={"": ("degree", "degree")},
    models=("rewiring", "maxent", "z3-approx", "z3", "z4"),
    statistics=("triangles", "transitivity", "assortativity", "knn", "profile"),
)
