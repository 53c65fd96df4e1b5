"""Expected counts of the connected four-node subgraphs, from link likelihoods.

Copies are counted whether or not other links join their nodes. Only the clique needs four nested
sums. The others are sums over a pair of nodes, whose two further nodes factorise. A node takes part
only in a role that its degree allows.
"""

import numpy as np

from pfds_dist.analytic.maxent_triangles import node_freedom, rivalry
from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.estimates.shapes import SHAPES
from pfds_dist.network.classes import DegreeClasses


@inline
def _three_links(u: float, q1: float, q2: float, q3: float) -> float:
    """The factor for three links at a node. For rare links it is (1 - 1/k)(1 - 2/k), exactly."""
    share = u * (q1 * q2 + q1 * q3 + q2 * q3) * (1 / 3)
    return max(0.0, 1 - share) * max(0.0, 1 - 2 * share)


@inline
def _clique(p: np.ndarray, u: np.ndarray, a: int, b: int, c: int, e: int) -> float:
    ab, ac, bc = 1 - p[a, b], 1 - p[a, c], 1 - p[b, c]
    ae, be, ce = 1 - p[a, e], 1 - p[b, e], 1 - p[c, e]
    rivals = _three_links(u[a], ab, ac, ae) * _three_links(u[b], ab, bc, be)
    rivals *= _three_links(u[c], ac, bc, ce) * _three_links(u[e], ae, be, ce)
    return p[a, b] * p[a, c] * p[b, c] * p[a, e] * p[b, e] * p[c, e] * rivals


@summing_kernel
def _cliques(p: np.ndarray, u: np.ndarray, n: np.ndarray, a: int) -> float:
    """The classes a <= b <= c <= e. `used` nodes of the latest class are taken."""
    total = 0.0
    for b in range(a, len(n)):
        used_b = 1 if b == a else 0
        pairs = n[a] * (n[b] - used_b) / (used_b + 1)
        for c in range(b, len(n)):
            used = used_b + 1 if c == b else 0
            triples = pairs * (n[c] - used) / (used + 1)
            if triples <= 0:
                continue
            part = (n[c] - used - 1) / (used + 2) * _clique(p, u, a, b, c, c)
            for e in range(np.uint64(c + 1), np.uint64(len(n))):
                part += n[e] * _clique(p, u, a, b, c, e)
            total += triples * part
    return total


def _two_more(m: np.ndarray, t: np.ndarray, r1: np.ndarray, r2: np.ndarray) -> np.ndarray:
    """By row, the sum over ordered pairs of distinct nodes of t t' (1 - r1 r1')(1 - r2 r2')."""
    mt = m * t
    sums = [(mt * r).sum(axis=1) ** 2 for r in (1, r1, r2, r1 * r2)]
    same = (mt * t * (1 - r1**2) * (1 - r2**2)).sum(axis=1)
    return np.maximum(sums[0] - sums[1] - sums[2] + sums[3] - same, 0)


def _root(u: np.ndarray, q: np.ndarray) -> np.ndarray:
    """r, such that the factor for two links at a node is 1 - r r'."""
    return np.minimum(1, np.sqrt(u) * q)


def _dense_shapes(
    classes: DegreeClasses, p: np.ndarray, a: int, u: np.ndarray, after: np.ndarray
) -> tuple[float, float, float]:
    """Cycles, diamonds and cliques for class a. after[a, b] is u at a, given its link to b."""
    k, n, q = classes.degree, classes.size.astype(float), 1 - p
    second = n - (np.arange(len(n)) == a)
    m = (second - np.eye(len(n))) * (k >= 2)  # m[b, c]: nodes of class c beside a and b
    t = p[a] * p * np.maximum(0, 1 - u * q[a] * q)
    opposite = _two_more(m, t, _root(u[a], q[a]), _root(u[:, None], q))
    cycles = n[a] * (second * (k >= 2)) @ opposite / 8
    if k[a] < 3:
        return cycles, 0.0, 0.0
    t *= np.maximum(0, 1 - u[a] * q[a, :, None] * q[a])
    t *= np.maximum(0, 1 - (u * q[a])[:, None] * q)
    tips = _two_more(m, t, _root(after[a, :, None], q[a]), _root(after[:, a, None], q))
    return cycles, n[a] * (second * (k >= 3) * p[a]) @ tips / 4, _cliques(p, u, n, a)


def _dense_rows(
    classes: DegreeClasses, p: np.ndarray, rows: range, u: np.ndarray, after: np.ndarray
) -> np.ndarray:
    out = np.zeros((len(rows), len(SHAPES)))
    for i, a in enumerate(rows):
        if classes.degree[a] >= 2:
            out[i, [2, 4, 5]] = _dense_shapes(classes, p, a, u, after)
    return out


def maxent_copies(classes: DegreeClasses, link: np.ndarray, rows: range) -> np.ndarray:
    """By class, the cycles, diamonds and cliques. `copies_from_triangles` has the other shapes."""
    d, free = node_freedom(classes, link)
    after = rivalry(d[:, None] - (1 - link) ** 2, free[:, None] - (link < 1))
    return _dense_rows(classes, link, rows, rivalry(d, free), after)


def copies_from_triangles(
    classes: DegreeClasses, counts: np.ndarray, triangles: np.ndarray
) -> np.ndarray:
    """Paths, stars and paws. With exact degrees they follow from N(k,k') and triangles by class."""
    k = classes.degree.astype(float)
    paths = (k - 1) @ counts @ (k - 1) / 2 - triangles.sum()
    stars = classes.size @ (k * (k - 1) * (k - 2)) / 6
    return np.array([paths, stars, 0, triangles @ (k - 2), 0, 0])


def factorised_copies(classes: DegreeClasses, link: np.ndarray, rows: range) -> np.ndarray:
    """By class, all six shapes as products of their link likelihoods."""
    k, n, p = classes.degree, classes.size.astype(float), link
    out = _dense_rows(classes, p, rows, np.zeros(len(k)), np.zeros_like(p))
    reach = p @ n - p.diagonal()
    for i, a in enumerate(rows):
        second = n - (np.arange(len(n)) == a)
        inner = second * (k >= 2) * p[a]
        if k[a] >= 2:
            shared = p @ (second * p[a]) - p[a] * p.diagonal()
            out[i, 0] = n[a] * inner @ ((reach[a] - p[a]) * (reach - p[a]) - shared) / 2
        if k[a] >= 3:
            s1, s2, s3 = (second @ p[a] ** power for power in (1, 2, 3))
            out[i, 1] = n[a] * (s1**3 - 3 * s1 * s2 + 2 * s3) / 6
            closed = p @ inner - p[a] * p.diagonal()
            out[i, 3] = n[a] * (inner * closed) @ (reach[a] - 2 * p[a]) / 2
    return out
