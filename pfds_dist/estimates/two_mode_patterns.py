"""The subgraphs behind the statistics of two-mode networks. Arcs lead from rows to columns."""

import numpy as np

from pfds_dist.estimates.patterns import Pattern
from pfds_dist.estimates.shapes import beyond_one
from pfds_dist.network.classes import DegreeClasses


def nested_share(classes: DegreeClasses) -> np.ndarray:
    """What one shared neighbour adds to the nestedness of two nodes, by pair of classes."""
    k = classes.degree
    return (k[:, None] != k) / np.maximum(np.minimum.outer(k, k), 1)


BUTTERFLY_PATTERNS = (Pattern.of("0>2 0>3 1>2 1>3"), Pattern.of("0>1", beyond_one, beyond_one))
"""Butterflies, and paths of three links."""
NESTED_PATTERNS = (
    Pattern.of("0>2 1>2").with_pair((0, 1), nested_share),
    Pattern.of("2>0 2>1").with_pair((0, 1), nested_share),
)
"""Two rows that share a column, and two columns that share a row."""
