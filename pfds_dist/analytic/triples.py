"""Triangle likelihoods summed over triples of degree classes.

Each function gives the terms of a range of first classes, so that any split into ranges can be
summed apart. Weights count distinct nodes: n(n-1)/2 pairs and n(n-1)(n-2)/6 triples in one class.
"""

import numpy as np

from pfds_dist.analytic.likelihoods import triangle_z4
from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.network.classes import DegreeClasses


def other_hubs(classes: DegreeClasses, members: list[np.ndarray], count: int) -> list[np.ndarray]:
    """Degrees of the `count` largest nodes beside `members`, each an array of degrees.

    Ties count as nodes. There are fewer if the network runs out of nodes.
    """
    count = min(count, classes.nodes - len(members))
    if count <= 0:
        return []
    reach = count + len(members)
    top = np.repeat(classes.degree, np.minimum(classes.size, reach))[::-1][:reach]
    earlier_equals = np.array([np.sum(top[:i] == top[i]) for i in range(reach)])
    taken = np.sum([np.equal.outer(top, k) for k in np.broadcast_arrays(*members)], axis=0)
    place = np.argsort(earlier_equals[:, None] < taken, axis=0, kind="stable")
    return list(top[place[:count]])


def factorised_triangles(classes: DegreeClasses, link: np.ndarray, rows: range) -> np.ndarray:
    """Products of three link likelihoods, over the nodes of degree 2 or more."""
    n = np.where(classes.degree >= 2, classes.size, 0).astype(float)
    others = np.tile(n, (len(rows), 1))
    others[np.arange(len(rows)), rows] -= 1
    p = link[rows.start : rows.stop]
    reach = others * p
    closed = ((reach @ link) * reach).sum(axis=1) - (reach * p) @ link.diagonal()
    return n[rows] * closed / 6


@inline
def _z4_triangle(k1: float, k2: float, k3: float, nodes: float, links: float) -> float:
    """`triangle_z4` with its eight diagrams written out. Needs degrees of 2 or more."""
    a0, a1, a2 = (nodes - 2 - k1) * (nodes - 1 - k1), k1 * (nodes - 1 - k1), k1 * (k1 - 1)
    b0, b1, b2 = (nodes - 2 - k2) * (nodes - 1 - k2), k2 * (nodes - 1 - k2), k2 * (k2 - 1)
    c0, c1, c2 = (nodes - 2 - k3) * (nodes - 1 - k3), k3 * (nodes - 1 - k3), k3 * (k3 - 1)
    rest = links - k1 - k2 - k3
    room = (nodes - 3) * (nodes - 4) / 2 - rest
    none = a0 * b0 * c0 * (rest + 1) * (rest + 2) * (rest + 3)
    one = (a1 * b1 * c0 + a1 * b0 * c1 + a0 * b1 * c1) * room * (rest + 2) * (rest + 3)
    two = (a2 * b1 * c1 + a1 * b2 * c1 + a1 * b1 * c2) * room * (room - 1) * (rest + 3)
    three = a2 * b2 * c2 * room * (room - 1) * (room - 2)
    return three / (none + one + two + three)


@summing_kernel
def _z4_row(k: np.ndarray, n: np.ndarray, a: int, nodes: float, links: float) -> float:
    """The triples of classes a <= b <= c."""
    total = 0.0
    for b in range(a, len(k)):
        pairs = n[a] * (n[a] - 1) / 2 if a == b else n[a] * n[b]
        if pairs == 0:
            continue
        last = (n[a] - 2) / 3 if a == b else (n[b] - 1) / 2
        part = last * _z4_triangle(k[a], k[b], k[b], nodes, links) if last > 0 else 0.0
        for c in range(np.uint64(b + 1), np.uint64(len(k))):
            part += n[c] * _z4_triangle(k[a], k[b], k[c], nodes, links)
        total += pairs * part
    return total


def _hub_row(classes: DegreeClasses, a: int, hubs: int) -> float:
    k, n = classes.degree, classes.size.astype(float)
    b, c = (index + a for index in np.triu_indices(len(k) - a))
    ab, bc, ac = (b == a).astype(int), (b == c).astype(int), (c == a).astype(int)
    triples = n[a] * (n[b] - ab) * (n[c] - ac - bc) / ((1 + ab) * (1 + bc + ac))
    b, c, triples = b[triples > 0], c[triples > 0], triples[triples > 0]
    if not len(triples):
        return 0.0
    fixed = other_hubs(classes, [k[a], k[b], k[c]], hubs)
    return float(triples @ triangle_z4(k[a], k[b], k[c], classes.nodes, classes.links, hubs=fixed))


def exact_triangles(classes: DegreeClasses, hubs: int, rows: range) -> np.ndarray:
    """`triangle_z4` over all triples, with the `hubs` largest other nodes fixed too."""
    k, n = classes.degree.astype(float), classes.size.astype(float)
    nodes, links = float(classes.nodes), float(classes.links)
    terms = np.zeros(len(rows))
    for i, a in enumerate(rows):
        if k[a] >= 2:
            terms[i] = _hub_row(classes, a, hubs) if hubs else _z4_row(k, n, a, nodes, links)
    return terms
