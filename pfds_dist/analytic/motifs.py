"""Expected copies of small subgraphs, were the links independent.

Copies are counted whether or not other links join their nodes. Only the clique needs four nested
sums. The others are sums over a pair of nodes, whose further nodes factorise.
"""

from collections.abc import Sequence

import numpy as np

from pfds_dist.compiled.jit import summing_kernel
from pfds_dist.estimates.patterns import Pattern
from pfds_dist.estimates.shapes import SHAPES
from pfds_dist.network.classes import DegreeClasses


@summing_kernel
def _cliques(p: np.ndarray, n: np.ndarray, a: int) -> float:
    """The classes a <= b <= c <= e. `used` nodes of the latest class are taken."""
    total = 0.0
    for b in range(a, len(n)):
        used_b = 1 if b == a else 0
        pairs = n[a] * (n[b] - used_b) / (used_b + 1) * p[a, b]
        for c in range(b, len(n)):
            used = used_b + 1 if c == b else 0
            triples = pairs * (n[c] - used) / (used + 1) * p[a, c] * p[b, c]
            if triples <= 0:
                continue
            part = (n[c] - used - 1) / (used + 2) * p[a, c] * p[b, c] * p[c, c]
            for e in range(np.uint64(c + 1), np.uint64(len(n))):
                part += n[e] * p[a, e] * p[b, e] * p[c, e]
            total += triples * part
    return total


def looped_copies(classes: DegreeClasses, p: np.ndarray, rows: range, k: np.ndarray) -> np.ndarray:
    """By class, the cycles, diamonds and cliques in which a node has at most `k` links."""
    n, out = classes.size.astype(float), np.zeros((len(rows), len(SHAPES)))
    for i, a in enumerate(rows):
        if k[a] >= 2:
            second = n - (np.arange(len(n)) == a)
            m, t = (second - np.eye(len(n))) * (k >= 2), p[a] * p  # [b, c]: c beside a and b
            two_more = np.maximum(np.sum(m * t, axis=1) ** 2 - np.sum(m * t * t, axis=1), 0)
            out[i, 2] = n[a] * (second * (k >= 2)) @ two_more / 8
        if k[a] >= 3:
            out[i, 4:] = n[a] * (second * (k >= 3) * p[a]) @ two_more / 4, _cliques(p, n, a)
    return out


def factorised_copies(classes: DegreeClasses, link: np.ndarray, rows: range) -> np.ndarray:
    """By class, all six shapes. A node takes part only in a role that its degree allows."""
    k, n, p = classes.degree, classes.size.astype(float), link
    out = looped_copies(classes, p, rows, k)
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


def dyads(link: np.ndarray) -> dict[tuple[bool, ...], np.ndarray]:
    """The likelihood of the arc to a node, of that from it, or of both, by pair of classes."""
    return {(True, False): link, (False, True): link.T, (True, True): link * link.T}


def triad_copies(
    classes: DegreeClasses,
    tables: dict[tuple[bool, ...], np.ndarray],
    patterns: Sequence[Pattern],
    rows: range,
) -> np.ndarray:
    """By the class of its node 0, each directed pattern of two or three nodes, from `dyads`.

    Node 0 must be joined to the others, and only it may have a weight.
    """
    span, out = slice(rows.start, rows.stop), np.empty((len(rows), len(patterns)))
    others = classes.size - (np.arange(len(classes)) == np.array(rows)[:, None])
    onward: dict[tuple[tuple[bool, ...], ...], np.ndarray] = {}
    for i, pattern in enumerate(patterns):
        first, second, far = (
            tuple(link in pattern.links for link in pattern.between(*pair))
            for pair in ((0, 1), (0, 2), (1, 2))
        )
        near = tables[first][span]
        if pattern.nodes == 3 and not any(far):
            near = (np.sum(others * near, axis=1, keepdims=True) - near) * tables[second][span]
        elif pattern.nodes == 3:
            if (first, far) not in onward:
                onward[first, far] = (others * near) @ tables[far] - near * tables[far].diagonal()
            near = onward[first, far] * tables[second][span]
        weight = classes.size * (pattern.weights[0](classes) if pattern.weights[0] else 1)
        out[:, i] = weight[span] * np.sum(others * near, axis=1) / pattern.symmetries
    return out
