"""Compiled counts over a two-mode network, whose rows and columns each fall in degree."""

import numpy as np

from pfds_dist.compiled.instructions import at, count_bits
from pfds_dist.compiled.jit import kernel
from pfds_dist.statistics.neighbours import append, rewind


@kernel
def count_butterflies(
    batch: np.ndarray,
    place: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    lists: np.ndarray,
    seen: np.ndarray,
    out: np.ndarray,
) -> None:
    """Each is met from its corner of highest degree. Nodes join the graph in the order `place`,
    by rising degree, and `start` is in that order too."""
    for s in range(len(batch)):
        rewind(stop, start)
        for i in range(batch.shape[1]):
            a, b = place[batch[s, i, 0]], place[batch[s, i, 1]]
            append(lists, stop, max(a, b), min(a, b))
        for u in range(len(seen)):
            seen[u] = 0
        total = base = 0
        for u in range(len(stop)):
            # A count from an earlier node is below `base`, so none has to be cleared.
            base += 1 << 32
            for i in range(np.int64(start[u]), np.int64(stop[u])):
                v = at(lists, i)
                for j in range(np.int64(at(start, v)), np.int64(at(stop, v))):
                    w = at(lists, j)
                    paths = max(at(seen, w), base)
                    total += paths - base
                    seen[w] = paths + 1
                append(lists, stop, v, u)
        out[s] = total


@kernel
def count_nested(
    lists: np.ndarray, start: np.ndarray, firsts: np.ndarray, seen: np.ndarray, out: np.ndarray
) -> None:
    """out[s, c]: the neighbours that the nodes firsts[c]:firsts[c + 1], which are of one degree,
    share with the fuller nodes of their mode."""
    for s in range(len(lists)):
        for u in range(len(seen)):
            seen[u] = 0
        for c in range(len(firsts) - 1):
            total = 0
            for i in range(start[firsts[c]], start[firsts[c + 1]]):
                total += seen[lists[s, i]]
            for i in range(start[firsts[c]], start[firsts[c + 1]]):
                seen[lists[s, i]] += 1
            out[s, c] = total


@kernel
def count_meeting_rows(
    lists: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    earlier: np.ndarray,
    bits: np.ndarray,
    mark: np.ndarray,
    out: np.ndarray,
) -> None:
    """The pairs of rows that share a column. The fullest columns keep their rows in `bits`, whose
    last row is scratch, and the others in the lists `earlier`."""
    rows, full, union = len(mark), len(bits) - 1, bits[len(bits) - 1]
    for s in range(len(lists)):
        rewind(stop, start)
        for column in range(full + 1):
            for word in range(len(union)):
                bits[column, word] = 0
        total = 0
        for u in range(rows):
            mark[u], words = -1, 0
            for i in range(start[u], start[u + 1]):
                own = np.int64(lists[s, i]) - rows
                if own < full:
                    words = (u >> 6) + 1
                    for word in range(words):
                        union[word] |= bits[own, word]
                    bits[own, u >> 6] |= 1 << (u & 63)
            for i in range(start[u], start[u + 1]):
                v = lists[s, i]
                if v >= rows + full:
                    for j in range(start[v], stop[v]):
                        w = earlier[j]
                        total += (mark[w] != u) & ~(union[w >> 6] >> (w & 63)) & 1
                        mark[w] = u
                    append(earlier, stop, v, u)
            for word in range(words):
                total += count_bits(union[word])
                union[word] = 0
        out[s] = total
