"""Compiled counts over the links of one graph, whose nodes are numbered by falling degree.

A link is filed under its lower-degree end. Then no list is longer than sqrt(2L), and each
triangle is met once, from its lowest-degree corner.
"""

import numpy as np

from pfds_dist.compiled.instructions import at, prefetch
from pfds_dist.compiled.jit import inline, kernel

_AHEAD = 16
SLACK = 2 * _AHEAD
"""Kernels read this far beyond the last list."""
Lists = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The arguments start, stop and up of `file_links`."""


@inline
def file_links(edges: np.ndarray, start: np.ndarray, stop: np.ndarray, up: np.ndarray) -> None:
    """Fill up[start[u]:stop[u]] with the neighbours of u that outrank it."""
    for u in range(len(stop)):
        stop[u] = start[u]
    last = len(edges) - 1
    for i in range(len(edges)):
        far, near = min(i + 2 * _AHEAD, last), min(i + _AHEAD, last)
        prefetch(stop, max(at(edges, 2 * far), at(edges, 2 * far + 1)))
        prefetch(up, stop[max(at(edges, 2 * near), at(edges, 2 * near + 1))])
        a, b = at(edges, 2 * i), at(edges, 2 * i + 1)
        u = max(a, b)
        up[stop[u]] = min(a, b)
        stop[u] += 1


@inline
def look_ahead(lists: Lists, u: int) -> None:
    """Start loading the lists that a walk will visit soon after those of u's neighbours.

    It goes through the room of u, not its list, whose length no branch predictor can guess. What
    lies in unused room is 0 or left from another graph, so it is a node too.
    """
    start, stop, up = lists
    for i in range(np.int64(start[u]), np.int64(start[u + 1])):
        far = at(up, i + 2 * _AHEAD)
        prefetch(start, far)
        prefetch(stop, far)
        prefetch(up, at(start, at(up, i + _AHEAD)))


@inline
def set_marks(mark: np.ndarray, up: np.ndarray, first: int, last: int, value: int) -> None:
    """Give the nodes up[first:last] this mark."""
    for i in range(first, last):
        mark[up[i]] = value


@kernel
def count_node_triangles(
    batch: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    up: np.ndarray,
    mark: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[s, u] += triangles at node u of graph s."""
    for s in range(len(batch)):
        file_links(batch[s], start, stop, up)
        for u in range(len(stop)):
            look_ahead((start, stop, up), u)
            if stop[u] - start[u] < 2:
                continue
            set_marks(mark, up, start[u], stop[u], 1)
            for i in range(start[u], stop[u]):
                v = up[i]
                for j in range(start[v], stop[v]):
                    if mark[up[j]]:
                        out[s, u] += 1
                        out[s, v] += 1
                        out[s, up[j]] += 1
            set_marks(mark, up, start[u], stop[u], 0)
