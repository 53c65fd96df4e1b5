"""The joint likelihood of the links at one node, averaged over groups of degree classes."""

import functools
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pfds_dist.analytic.maxent.ends import ANGLES, Ends
from pfds_dist.compiled.jit import summing_kernel
from pfds_dist.estimates.groups import Groups
from pfds_dist.estimates.patterns import Link, Pattern, Weight

ABSENT, PRESENT, SQUARED, INDEPENDENT = range(4)
"""How a pair counts: not at all; as x, which is 1 if it is linked; as (x - p)^2; or as p."""
Roles = tuple[int, ...]
Marks = Mapping[Link, int]
"""The roles of a pattern's links, where they are not `PRESENT`."""
_ROWS = 16


class Star(NamedTuple):
    """The links at a node to distinct neighbours."""

    roles: tuple[Roles, ...]
    """For each neighbour: of the link to it, and if directed also of the one from it."""
    weight: Weight | None

    @classmethod
    def at(cls, pattern: Pattern, node: int, marks: Marks) -> "tuple[Star, list[int]]":
        """The star at a node of a pattern, and the neighbours in its order."""
        roles = {
            other: tuple(marks.get(link, PRESENT) * (link in pattern.links) for link in links)
            for other in pattern.neighbours(node)
            for links in [pattern.between(node, other)]
        }
        order = sorted(roles, key=roles.__getitem__)
        return cls(tuple(roles[other] for other in order), pattern.weights[node]), order

    def side(self, side: int) -> tuple[list[int], Roles]:
        """The neighbours that have a link on this side, counted from 1, and those links' roles."""
        used = [i for i, roles in enumerate(self.roles) if roles[side]]
        return [i + 1 for i in used], tuple(self.roles[i][side] for i in used)


@summing_kernel
def _polynomials(
    terms: np.ndarray, t: np.ndarray, angles: np.ndarray, starts: np.ndarray, out: np.ndarray
) -> None:
    """By node, group and angle: the sum over the group of a cubic in z, which has these terms."""
    for a in range(len(t)):
        for k in range(ANGLES):
            cos, sin = angles[a, 0, k].real, angles[a, 0, k].imag
            for group in range(len(starts) - 1 if angles[a, 1, k] else 0):
                real = imaginary = 0.0
                for b in range(starts[group], starts[group + 1]):
                    own, rest = t[a, b], 1 - t[a, b]
                    scale = own / (own * own + 2 * own * rest * cos + rest * rest)
                    x, y = (own + rest * cos) * scale, rest * sin * scale
                    u, v = terms[2, a, b] + terms[3, a, b] * x, terms[3, a, b] * y
                    u, v = terms[1, a, b] + u * x - v * y, u * y + v * x
                    real += terms[0, a, b] + u * x - v * y
                    imaginary += u * y + v * x
                out[a, group, k] = complex(real, imaginary)


def _paired(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """By node, the real part of the sum over angles, for each row of one and each of the other."""
    return one.conj().view(float) @ other.view(float).swapaxes(1, 2)


class _Side:
    """The links of one direction, at one node of each of some classes."""

    def __init__(self, groups: Groups, link: np.ndarray, ends: Ends, rows: np.ndarray) -> None:
        order = np.argsort(groups.of_class, kind="stable")
        starts = np.searchsorted(groups.of_class[order], np.arange(len(groups.classes) + 1))
        self._starts, self._angles = starts.astype(np.uint64), ends.angles[rows]
        p, r = (np.take(table[rows], order, axis=1) for table in (link, ends.ratio))
        self._t = p * r / (1 - p + p * r)
        self._partners = groups.fine.size[order] - (order == rows[:, None])
        self._lines = {PRESENT: (0, 1), SQUARED: (p * p, 1 - 2 * p), INDEPENDENT: (p, 0)}
        self._totals: dict[Roles, np.ndarray] = {}
        self._joints: dict[Roles, np.ndarray] = {(): np.ones(len(rows))}

    def _total(self, *roles: int) -> np.ndarray:
        """By node, group and angle: the sum of the product of these roles for one neighbour."""
        if (key := tuple(sorted(roles))) not in self._totals:
            terms = np.zeros((4, *self._t.shape))
            terms[0] = self._partners
            for done, (constant, slope) in enumerate(map(self._lines.__getitem__, key), 1):
                raised = terms[:done] * slope
                terms[:done] *= constant
                terms[1 : done + 1] += raised
            self._totals[key] = np.zeros((len(self._t), len(self._starts) - 1, ANGLES), complex)
            _polynomials(terms, self._t, self._angles, self._starts, self._totals[key])
        return self._totals[key]

    def joint(self, roles: Roles) -> np.ndarray:
        """By node and their groups, the sum over all choices of up to three distinct neighbours."""
        if roles not in self._joints:
            self._joints[roles] = self._distinct(*roles)
        return self._joints[roles]

    def _distinct(self, one: int, two: int = ABSENT, three: int = ABSENT) -> np.ndarray:
        total, weights = self._total, self._angles[:, 1:]
        first, each = total(one) * weights, np.arange(len(self._starts) - 1)
        if not two:
            return first.sum(axis=2).real
        if not three:
            joint = _paired(first, total(two))
            joint[:, each, each] -= _paired(weights, total(one, two))[:, 0]
            return joint
        pairs = (first[:, :, None] * total(two)[:, None]).reshape(len(first), -1, ANGLES)
        joint = _paired(pairs, total(three)).reshape(-1, *[len(each)] * 3)
        joint[:, each, each] -= _paired(total(one, two) * weights, total(three))
        joint.swapaxes(2, 3)[:, each, each] -= _paired(total(one, three) * weights, total(two))
        joint[:, :, each, each] -= _paired(first, total(two, three))
        joint[:, each, each, each] += 2 * _paired(weights, total(one, two, three))[:, 0]
        return joint


def star_sums(groups: Groups, link: np.ndarray, stars: Iterable[Star]) -> dict[Star, np.ndarray]:
    """Each star's expected copies, by the group of its centre and then those of its neighbours."""
    classes, size = groups.fine, len(groups.classes)
    found = {star: np.zeros((size,) * (1 + len(star.roles))) for star in stars}
    counts = {star: classes.size * (star.weight(classes) if star.weight else 1.0) for star in found}
    tables = (link, link.T)[: 1 + classes.kind.ordered]
    settled = [(table, Ends.settled(classes, table)) for table in tables]
    order = np.argsort(groups.of_class, kind="stable")
    for rows in np.array_split(order, -(-len(order) // _ROWS)):
        sides = [_Side(groups, table, ends, rows) for table, ends in settled]
        present, place = np.unique(groups.of_class[rows], return_inverse=True)
        add = 1.0 * (place == np.arange(len(present))[:, None])
        for star, total in found.items():
            joints = [
                side.joint(star.side(s)[1]).reshape(-1, *(size if r[s] else 1 for r in star.roles))
                for s, side in enumerate(sides)
            ]
            product = functools.reduce(np.multiply, joints).reshape(len(rows), -1)
            total.reshape(size, -1)[present] += (add * counts[star][rows]) @ product
    return found
