"""The six connected subgraphs on four nodes."""

import numpy as np

from pfds_dist.estimates.patterns import Pattern
from pfds_dist.network.classes import DegreeClasses

SHAPES = ("path4", "star4", "cycle4", "paw", "diamond", "clique4")

_COPIES = np.array(
    [
        [1, 0, 4, 2, 6, 12],
        [0, 1, 0, 1, 2, 4],
        [0, 0, 1, 0, 1, 3],
        [0, 0, 0, 1, 4, 12],
        [0, 0, 0, 0, 1, 6],
        [0, 0, 0, 0, 0, 1],
    ]
)
"""_COPIES[i, j]: how many copies of shape i lie in shape j."""


def induced(copies: np.ndarray) -> np.ndarray:
    """Induced counts from counts of copies, with the shapes along the first axis."""
    counts = copies.copy()
    for i in reversed(range(len(SHAPES))):
        counts[i] -= _COPIES[i, i + 1 :] @ counts[i + 1 :]
    return counts


def beyond_one(classes: DegreeClasses) -> np.ndarray:
    """A node's other links."""
    return classes.degree - 1.0


def _beyond_two(classes: DegreeClasses) -> np.ndarray:
    return classes.degree - 2.0


def _per_neighbour_pair(classes: DegreeClasses) -> np.ndarray:
    """What one triangle adds to the clustering coefficient of a node."""
    return (classes.degree >= 2) / np.maximum(classes.degree * (classes.degree - 1.0) / 2, 1)


TRIANGLE = Pattern.of("0-1 0-2 1-2")
TRIANGLE_PATTERNS = (TRIANGLE, Pattern.of("0-1 0-2 1-2", _per_neighbour_pair))
SHAPE_PATTERNS = (
    Pattern.of("0-1", beyond_one, beyond_one),
    TRIANGLE,
    Pattern.of("0-1 1-2 2-3 3-0"),
    Pattern.of("0-1 0-2 1-2", _beyond_two),
    Pattern.of("0-1 1-2 2-3 3-0 0-2"),
    Pattern.of("0-1 1-2 2-3 3-0 0-2 1-3"),
)


def shapes_from_patterns(classes: DegreeClasses) -> tuple[np.ndarray, np.ndarray]:
    """The induced counts are a constant plus a matrix times the counts of `SHAPE_PATTERNS`.

    With the degrees fixed, so are the stars. A path is a link with one more at either end, unless
    those close a triangle.
    """
    k, fixed, matrix = classes.degree.astype(float), np.zeros(6), np.eye(6)
    fixed[1] = classes.size @ (k * (k - 1) * (k - 2)) / 6
    matrix[:2, 1] = -3, 0
    return induced(fixed), induced(matrix)
