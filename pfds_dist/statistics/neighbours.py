"""Lists of all the neighbours of each node.

`lists[start[u]:start[u + 1]]` holds the neighbours of u. `start` is the same for every graph.
"""

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import inline, kernel


@inline
def rewind(stop: np.ndarray, start: np.ndarray) -> None:
    """Empty every list."""
    for u in range(len(stop)):
        stop[u] = start[u]


@inline
def append(lists: np.ndarray, stop: np.ndarray, u: int, v: int) -> None:
    """Add v to the list of u."""
    place = at(stop, u)
    lists[place], stop[np.uint64(u)] = v, place + 1


@kernel
def fill_lists(
    batch: np.ndarray, start: np.ndarray, stop: np.ndarray, both: bool, out: np.ndarray
) -> None:
    """The lists of each graph. Unless they go `both` ways, they hold only the arcs' targets."""
    for s in range(len(batch)):
        rewind(stop, start)
        for i in range(batch.shape[1]):
            append(out[s], stop, batch[s, i, 0], batch[s, i, 1])
            if both:
                append(out[s], stop, batch[s, i, 1], batch[s, i, 0])


@kernel
def fill_values(
    batch: np.ndarray,
    values: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    both: bool,
    out: np.ndarray,
) -> None:
    """A value for each link, in the order of those lists."""
    for s in range(len(batch)):
        rewind(stop, start)
        for i in range(batch.shape[1]):
            for end in range(1 + both):
                append(out[s], stop, batch[s, i, end], values[s, i])
