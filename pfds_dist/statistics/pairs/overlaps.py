"""The columns that rows share, compiled. Only pairs that share any are visited.

The rows `members` are taken in turn. Each column lists, in `earlier`, those that it has met.
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import inline, kernel
from pfds_dist.statistics.neighbours import append, rewind


class Walk(NamedTuple):
    """The ranks of the rows, and scratch memory."""

    members: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    earlier: np.ndarray
    shared: np.ndarray
    met: np.ndarray

    @classmethod
    def of(cls, members: np.ndarray, start: np.ndarray) -> "Walk":
        """At its beginning. `start` is where each node's list does."""
        earlier, (shared, met) = (
            np.empty(start[-1], np.uint32),
            np.zeros((2, len(members) + 1), np.uint32),
        )
        return cls(members, start, start[:-1].copy(), earlier, shared, met)


@inline
def _meet(walk: Walk, lists: np.ndarray, u: int, counting: bool) -> int:
    """Let member u join its columns. `shared` gets its overlaps with the first so many of `met`."""
    count = 0
    for i in range(walk.start[walk.members[u]], walk.start[walk.members[u] + 1]):
        v = lists[i]
        for j in range(np.int64(walk.start[v]), np.int64(walk.stop[v]) if counting else 0):
            w = at(walk.earlier, j)
            walk.met[np.uint64(count)] = w
            count += walk.shared[w] == 0
            walk.shared[w] += 1
        append(walk.earlier, walk.stop, v, u)
    return count


@kernel
def list_overlaps(
    walk: Walk, lists: np.ndarray, u: int, first: int, last: int, out: np.ndarray
) -> tuple[int, int]:
    """Go on from member u. For those from `first` to before `last`, fill `out` with that member, an
    earlier one and their overlap. Returns the next member, and the places filled."""
    filled = 0
    while u < last and filled + u <= out.shape[1]:
        for i in range(_meet(walk, lists, u, u >= first)):
            w = walk.met[i]
            out[0, filled], out[1, filled], out[2, filled] = u, w, walk.shared[w]
            walk.shared[w], filled = 0, filled + 1
        u += 1
    return u, filled


@kernel
def tally_overlaps(
    walk: Walk,
    batch: np.ndarray,
    class_of: np.ndarray,
    low: np.ndarray,
    first_slot: np.ndarray,
    counts: np.ndarray,
    powers: np.ndarray,
) -> None:
    """Add each graph's overlaps above 0 to the slots of `Cells`, and to the sums of powers."""
    for s in range(len(batch)):
        rewind(walk.stop, walk.start)
        for u in range(len(walk.members)):
            for i in range(_meet(walk, batch[s], u, True)):
                w = at(walk.met, i)
                overlap, walk.shared[w] = np.int64(at(walk.shared, w)), 0
                fuller = at(class_of, w)
                pair = np.uint64(fuller * (fuller + 1) // 2 + class_of[u])
                slot = first_slot[pair] + max(overlap - low[pair] + 1, 0)
                counts[np.uint64(min(slot, at(first_slot, pair + np.uint64(1)) - 1))] += 1
                powers[pair, 0] += overlap
                powers[pair, 1] += overlap * overlap
