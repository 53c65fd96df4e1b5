"""The mean and variance of the triangle count under `maxent`.

Two links at a node compete for its fixed degree. Hájek's approximation for samples of fixed size
multiplies their joint likelihood by c = 1 - q q' / d, where q = 1 - p and d is the sum of p q over
the node's pairs.
"""

import numpy as np

from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.network.classes import DegreeClasses

_EXCLUSIVE = 1e30
"""Stands for 1 / d where two links that are not forced exclude each other."""


def node_freedom(classes: DegreeClasses, link: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By class: d, and the number of a node's links that are not forced."""
    partners = classes.pairs / classes.size[:, None]
    d = np.sum(partners * link * (1 - link), axis=1)
    return d, classes.degree - np.rint(np.sum(partners * (link == 1), axis=1))


def rivalry(d: np.ndarray, free: np.ndarray) -> np.ndarray:
    """u = 1 / d, so that c = max(0, 1 - u q q')."""
    return np.where(free < 2, _EXCLUSIVE, 1 / np.maximum(d, 1 / _EXCLUSIVE))


@inline
def _factors(
    p_ab: float, p_ac: float, p_bc: float, u_a: float, u_b: float, u_c: float
) -> tuple[float, float]:
    """c at corner a, and the product of c at the other two."""
    q_ab, q_ac, q_bc = 1 - p_ab, 1 - p_ac, 1 - p_bc
    at_b, at_c = max(0.0, 1 - u_b * q_ab * q_bc), max(0.0, 1 - u_c * q_ac * q_bc)
    return max(0.0, 1 - u_a * q_ab * q_ac), at_b * at_c


@summing_kernel
def _row(
    p: np.ndarray, u: np.ndarray, m: np.ndarray, a: int, centre: np.ndarray, out: np.ndarray
) -> None:
    """Sums at one node of class a. `m` counts the other nodes by class."""
    size = len(m)
    d = grand = wedges = triples = 0.0
    for b in range(size):
        v_ab = p[a, b] * (1 - p[a, b])
        on_link = pull = spread = 0.0
        for c in range(size):
            others = m[c] - (c == b)
            own, far = _factors(p[a, b], p[a, c], p[b, c], u[a], u[b], u[c])
            closing = others * p[a, c] * p[b, c] * far
            on_link += closing * own
            pull += closing * (1 - p[a, c])
            spread += closing * own * (1 - p[a, c]) * (1 - p[b, c])
        out[b], centre[b] = on_link, pull
        d += m[b] * v_ab
        grand += m[b] * v_ab * pull
        triples += m[b] * v_ab * spread
    if d > 0:
        for b in range(size):
            centre[b] = centre[b] / d - grand / (2 * d * d)
        for b in range(size):
            part = 0.0
            for c in range(size):
                own, far = _factors(p[a, b], p[a, c], p[b, c], u[a], u[b], u[c])
                centred = p[b, c] * far - centre[b] - centre[c]
                part += (m[c] - (c == b)) * p[a, c] * (1 - p[a, c]) * own * centred * centred
            wedges += m[b] * p[a, b] * (1 - p[a, b]) * part
    out[size] = wedges / 2 + triples / 6


def triangle_terms(classes: DegreeClasses, link: np.ndarray, rows: range) -> np.ndarray:
    """For each class a: the triangles on a link to each class b, given that link, and last the
    variance that pairs and triples of links at one such node add."""
    u = rivalry(*node_freedom(classes, link))
    out = np.empty((len(rows), len(classes) + 1))
    for i, a in enumerate(rows):
        others = classes.size.astype(float)
        others[a] -= 1
        _row(link, u, others, a, np.empty(len(classes)), out[i])
    return out


def triangles_by_class(classes: DegreeClasses, link: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """The expected triangles at the nodes of each class. They add up to three times the mean."""
    return np.sum(classes.pairs * link * terms[:, :-1], axis=1) / 2


def triangle_variance(fluctuations: Fluctuations, terms: np.ndarray) -> float:
    """The variance of the triangle count."""
    higher = float(fluctuations.classes.size @ terms[:, -1])
    return fluctuations.variance(terms[:, :-1]) + max(higher, 0.0)
