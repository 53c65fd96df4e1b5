"""The expected triangles at the nodes of each class.

Two links at a node are both present with the likelihood p p' (1 - q q' g), where q = 1 - p. Their
rivalry g is a divided difference of their messages, so the sum over triples needs only tables of
pairs.
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.analytic.maxent.ends import Ends
from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.estimates.loops import long_loops
from pfds_dist.network.classes import DegreeClasses


class Corners(NamedTuple):
    """By pair of classes (a, b): p; then r, and g with a like link, at a and at b."""

    link: np.ndarray
    near: np.ndarray
    near_twin: np.ndarray
    far: np.ndarray
    far_twin: np.ndarray
    loops: np.ndarray
    """K between a group of classes and a class."""
    own_loops: np.ndarray
    group: np.ndarray
    size: np.ndarray


def corners(classes: DegreeClasses, link: np.ndarray) -> Corners:
    """What all shards of the sum share."""
    ends, loops = Ends.settled(classes, link), long_loops(classes, link * (1 - link))
    return Corners(
        np.array(link, order="C"),
        ends.ratio,
        ends.twin,
        np.ascontiguousarray(ends.ratio.T),
        np.ascontiguousarray(ends.twin.T),
        np.ascontiguousarray(loops.apart[0, 0][:, loops.group]),
        loops.beyond[0, loops.group],
        loops.group,
        classes.size.astype(float),
    )


@inline
def _rivalry(p1: float, r1: float, twin1: float, p2: float, r2: float, twin2: float) -> float:
    apart = p1 * r1 * (1 - p2) - p2 * r2 * (1 - p1)
    return (r2 - r1) / apart if abs(apart) > 1e-7 * (r1 + r2) else (twin1 + twin2) / 2


@inline
def _both(q1: float, q2: float, rivalry: float) -> float:
    """What is only the messages' own error is 0, so that impossible triangles count nothing."""
    factor = 1 - q1 * q2 * rivalry
    return factor if factor > 1e-4 else 0.0


@inline
def _triangle(t: Corners, a: int, b: int, c: int) -> float:
    ab, ac, bc = t.link[a, b], t.link[a, c], t.link[b, c]
    at_a = _rivalry(ab, t.near[a, b], t.near_twin[a, b], ac, t.near[a, c], t.near_twin[a, c])
    at_b = _rivalry(ab, t.far[a, b], t.far_twin[a, b], bc, t.near[b, c], t.near_twin[b, c])
    at_c = _rivalry(ac, t.far[a, c], t.far_twin[a, c], bc, t.far[b, c], t.far_twin[b, c])
    x, y, z = 1 - ab, 1 - ac, 1 - bc
    closed = ab * ac * bc * _both(x, y, at_a) * _both(x, z, at_b) * _both(y, z, at_c)
    diagrams = 1 - ab * ac * bc * x * y * z * at_a * at_b * at_c  # the weight of all eight
    around = t.loops[t.group[a], b] + t.loops[t.group[a], c] + t.loops[t.group[b], c]
    e = x * y * t.own_loops[a] + x * z * t.own_loops[b] + y * z * t.own_loops[c]
    e += (x * y + x * z + y * z) * around
    loops = 1 + e * (1 + e * (1 / 2 + e * (1 / 6 + e * (1 / 24))))  # exp(e), for any e above 0
    return closed / (max(diagrams, closed, 1e-9) * loops)


@summing_kernel
def _row(t: Corners, a: int, out: np.ndarray) -> None:
    """The classes a <= b <= c. `used` nodes of the latest class are taken."""
    n = t.size
    for b in range(a, len(n)):
        used = 1 if b == a else 0
        pairs = n[a] * (n[b] - used) / (used + 1)
        if pairs > 0 and t.link[a, b] > 0:
            total = pairs * max(0.0, n[b] - used - 1) / (used + 2) * _triangle(t, a, b, b)
            out[b] += total
            for c in range(np.uint64(b + 1), np.uint64(len(n))):
                expected = pairs * n[c] * _triangle(t, a, b, c)
                out[c] += expected
                total += expected
            out[a] += total
            out[b] += total


def triangle_rows(table: Corners, rows: range) -> np.ndarray:
    """For each lowest class of a triangle, the expected corners in every class."""
    out = np.zeros((len(rows), len(table.size)))
    for i, a in enumerate(rows):
        _row(table, a, out[i])
    return out
