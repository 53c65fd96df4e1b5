"""Components by union and find. Each tree's root is its least node."""

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import inline


@inline
def root(parent: np.ndarray, u: np.uint32) -> np.uint32:
    """It halves the path on the way."""
    while at(parent, u) != u:
        parent[u] = at(parent, at(parent, u))
        u = at(parent, u)
    return u


@inline
def join_all(ends: np.ndarray, parent: np.ndarray) -> int:
    """Fill `parent` for these links, listed flat. Returns the number of components."""
    for u in range(len(parent)):
        parent[u] = u
    pieces = len(parent)
    for i in range(0, len(ends), 2):
        u, v = root(parent, at(ends, i)), root(parent, at(ends, i + 1))
        parent[max(u, v)] = min(u, v)
        pieces -= u != v
    return pieces
