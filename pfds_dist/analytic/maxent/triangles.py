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

_LINK, _NEAR, _NEAR_TWIN, _FAR, _FAR_TWIN, _LOOPS = range(6)


class Corners(NamedTuple):
    """What all shards of the sum share."""

    pairs: np.ndarray
    """For class a, by class b: p; r, and g with a like link, at a and then at b; and K."""
    own_loops: np.ndarray
    size: np.ndarray


def corners(classes: DegreeClasses, link: np.ndarray) -> Corners:
    """From the link likelihoods."""
    loops, ends = long_loops(classes, link * (1 - link)), Ends.settled(classes, link)
    around = loops.apart[0, 0][np.ix_(loops.group, loops.group)]
    pairs = np.empty((len(link), 6, len(link)))
    np.stack([link, ends.ratio, ends.twin, ends.ratio.T, ends.twin.T, around], axis=1, out=pairs)
    return Corners(pairs, loops.beyond[0, loops.group], classes.size.astype(float))


@inline
def _rivalry(p1: float, r1: float, twin1: float, p2: float, r2: float, twin2: float) -> float:
    apart = p1 * r1 * (1 - p2) - p2 * r2 * (1 - p1)
    alike = abs(apart) <= 1e-7 * (r1 + r2)
    return (twin1 + twin2 if alike else r2 - r1) / (2.0 if alike else apart)


@inline
def _both(q1: float, q2: float, rivalry: float) -> float:
    """What is only the messages' own error is 0, so that impossible triangles count nothing."""
    factor = 1 - q1 * q2 * rivalry
    return factor if factor > 1e-4 else 0.0


@summing_kernel
def _likelihoods(
    one: np.ndarray, two: np.ndarray, own: np.ndarray, a: int, b: int, out: np.ndarray
) -> None:
    """Of the triangle with each class c from b up. `one` and `two` are the tables of a and b."""
    ab, r_a, twin_a = one[_LINK, b], one[_NEAR, b], one[_NEAR_TWIN, b]
    r_b, twin_b, loops_ab = one[_FAR, b], one[_FAR_TWIN, b], one[_LOOPS, b]
    own_a, own_b = own[a], own[b]
    for c in range(np.uint64(b), np.uint64(len(out))):
        ac, bc = one[_LINK, c], two[_LINK, c]
        at_a = _rivalry(ab, r_a, twin_a, ac, one[_NEAR, c], one[_NEAR_TWIN, c])
        at_b = _rivalry(ab, r_b, twin_b, bc, two[_NEAR, c], two[_NEAR_TWIN, c])
        at_c = _rivalry(ac, one[_FAR, c], one[_FAR_TWIN, c], bc, two[_FAR, c], two[_FAR_TWIN, c])
        x, y, z = 1 - ab, 1 - ac, 1 - bc
        closed = ab * ac * bc * _both(x, y, at_a) * _both(x, z, at_b) * _both(y, z, at_c)
        diagrams = 1 - ab * ac * bc * x * y * z * at_a * at_b * at_c  # the weight of all eight
        e = (x * y + x * z + y * z) * (loops_ab + one[_LOOPS, c] + two[_LOOPS, c])
        e += x * y * own_a + x * z * own_b + y * z * own[c]
        loops = 1 + e * (1 + e * (1 / 2 + e * (1 / 6 + e * (1 / 24))))  # exp(e); never 0
        out[c] = closed / (max(diagrams, closed + 1e-300) * loops)


@summing_kernel
def _row(table: Corners, a: int, likelihood: np.ndarray, out: np.ndarray) -> None:
    """The classes a <= b <= c. `used` nodes of the latest class are taken."""
    n = table.size
    for b in range(a, len(n)):
        used = 1 if b == a else 0
        pairs = n[a] * (n[b] - used) / (used + 1)
        if pairs > 0 and table.pairs[a, _LINK, b] > 0:
            _likelihoods(table.pairs[a], table.pairs[b], table.own_loops, a, b, likelihood)
            total = pairs * max(0.0, n[b] - used - 1) / (used + 2) * likelihood[b]
            out[b] += total
            for c in range(np.uint64(b + 1), np.uint64(len(n))):
                out[c] += pairs * n[c] * likelihood[c]
                total += pairs * n[c] * likelihood[c]
            out[a] += total
            out[b] += total


def triangle_rows(table: Corners, rows: range) -> np.ndarray:
    """For each lowest class of a triangle, the expected corners in every class."""
    out, scratch = np.zeros((len(rows), len(table.size))), np.empty(len(table.size))
    for i, a in enumerate(rows):
        _row(table, a, scratch, out[i])
    return out
