"""The six connected subgraphs on four nodes."""

import numpy as np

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
