"""From any pairs of nodes to sorted, distinct links."""

from typing import Any

import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.labels import frozen


def as_pairs(edges: Any) -> np.ndarray:
    """An array of two columns."""
    try:
        pairs = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError):
        raise InputError("edges must be pairs of node numbers") from None
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu" or pairs.min() < 0:
        raise InputError("edges must be pairs of node numbers, counted from 0")
    return pairs


def simplify(pairs: np.ndarray, kind: Kind) -> tuple[np.ndarray, int, int]:
    """Sorted distinct links, and the numbers of loops and of repeats dropped."""
    words = np.empty(len(pairs), "<i8")
    halves = words.view("<i4").reshape(-1, 2)
    for start in range(0, len(pairs), 1 << 20):
        some = slice(start, start + (1 << 20))
        halves[some, 1], halves[some, 0] = kind.canonical(*pairs[some].T)
    words.sort()
    keep = halves[:, 0] != halves[:, 1]
    loops = len(words) - int(np.count_nonzero(keep))
    keep[1:] &= words[1:] != words[:-1]
    if not keep.all():
        halves = words[keep].view("<i4").reshape(-1, 2)
    edges = np.empty(halves.shape, np.int32)
    edges[:, 0], edges[:, 1] = halves[:, 1], halves[:, 0]
    return frozen(edges), loops, len(pairs) - loops - len(edges)


def link_words(pairs: np.ndarray, kind: Kind) -> np.ndarray:
    """One number for each pair, in the order of the links."""
    first, second = kind.canonical(*pairs.T)
    return first.astype(np.int64) << 32 | second.astype(np.int64)


def summed_weights(pairs: np.ndarray, weights: Any, kind: Kind) -> np.ndarray:
    """For each link that `simplify` gives, the sum of its pairs' weights."""
    try:
        values = np.asarray(weights, float)
    except (TypeError, ValueError):
        raise InputError("weights must be numbers") from None
    if values.shape != (len(pairs),):
        raise InputError(f"there are {values.size} weights for {len(pairs)} links")
    kept = pairs[:, 0] != pairs[:, 1]
    words, values = link_words(pairs, kind)[kept], values[kept]
    order = np.argsort(words, kind="stable")
    firsts = np.flatnonzero(np.diff(words[order], prepend=-1))
    with np.errstate(over="ignore"):
        sums = np.add.reduceat(values[order], firsts)
    if not ((values > 0).all() and np.isfinite(sums).all()):
        raise InputError("weights must be finite, and above 0")
    return frozen(sums)
