"""The likelihoods of small subgraphs, between groups of like degree classes.

A subgraph's is the product of the joint likelihoods at its nodes, over that of its links. Each
node's own degree enters through its star, so grouping errs only by the fourth power of the groups'
width. Tables have one axis of groups for each node of a pattern.
"""

import functools
import itertools
import operator
from collections.abc import Iterable, Sequence

import numpy as np

from pfds_dist.analytic.maxent.stars import (
    INDEPENDENT,
    PRESENT,
    SQUARED,
    Marks,
    Star,
    star_sums,
)
from pfds_dist.estimates.groups import Groups
from pfds_dist.estimates.loops import long_loops
from pfds_dist.estimates.patterns import Link, Pattern

Marked = tuple[Pattern, Marks]


def laid(table: np.ndarray, axes: Sequence[int], nodes: int) -> np.ndarray:
    """A table whose axes are these nodes, ready to be broadcast over all."""
    order = [*axes, *(node for node in range(nodes) if node not in axes)]
    padded = table.reshape(table.shape + (1,) * (nodes - table.ndim))
    return np.ascontiguousarray(padded.transpose([order.index(node) for node in range(nodes)]))


def over(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The ratio, or 0."""
    return above * np.divide(1, below, where=below > 1e-200, out=np.zeros(below.shape))


def _product(tables: Iterable[np.ndarray]) -> np.ndarray:
    """Small tables are multiplied first, which saves most passes over the largest."""
    merged: list[np.ndarray] = []
    for table in sorted(tables, key=lambda table: table.size):
        inside = [all(map(operator.le, other.shape, table.shape)) for other in merged]
        table = functools.reduce(np.multiply, [*itertools.compress(merged, inside), table])
        merged = [*(other for other, used in zip(merged, inside, strict=True) if not used), table]
    return functools.reduce(np.multiply, merged)


class Likelihoods:
    """For the marked patterns that it is told of."""

    def __init__(self, groups: Groups, link: np.ndarray, wanted: Iterable[Marked]) -> None:
        self.classes = groups.classes
        self._pair_weights = functools.cache(lambda weight: groups.average(weight(groups.fine)))
        self.p, self.v = groups.average(link), groups.average(link * (1 - link))
        self.skew = over(groups.average(link * (1 - link) * (1 - 2 * link)), self.v)
        self._single = {PRESENT: self.p, SQUARED: self.v, INDEPENDENT: self.p}
        self._choices: dict[tuple[int, ...], list[np.ndarray]] = {}
        self._loops = long_loops(self.classes, self.v, len(self.classes))
        stars = [Star.at(p, node, marks)[0] for p, marks in wanted for node in range(p.nodes)]
        self._factors = star_sums(groups, link, stars)
        for star, total in self._factors.items():
            total[:] = self._factor(star, total)

    def choices(self, nodes: Sequence[int], of: int) -> list[np.ndarray]:
        """The factors of the number of ways to choose these nodes, all distinct."""
        if (key := (*nodes, of)) not in self._choices:
            n, each = self.classes.size, np.arange(len(self.classes))
            groups = [laid(each, [node], of) for node in nodes]
            self._choices[key] = [
                np.maximum(n[group] - sum(group == before for before in groups[:i]), 0.0)
                for i, group in enumerate(groups)
            ]
        return list(self._choices[key])

    def _factor(self, star: Star, total: np.ndarray) -> np.ndarray:
        """A star's copies, over those that independent links would give."""
        terms = self.choices([0], total.ndim)
        for side in range(len(star.roles[0])):
            used, roles = star.side(side)
            terms += self.choices([0, *used], total.ndim)[1:]
            for other, role in zip(used, roles, strict=True):
                terms.append(laid(self._single[role], [0, other][:: 1 - 2 * side], total.ndim))
        factor = over(total, _product(terms))
        return factor if star.weight else factor * (factor > 1e-4)

    def expected(self, pattern: Pattern, marks: Marks, *, possible: bool = False) -> np.ndarray:
        """Its likelihood, summed over all ways to choose its nodes; or only over those that have
        the degrees for it."""
        nodes = pattern.nodes
        terms = self.choices(range(nodes), nodes)
        for link in sorted(pattern.links):
            terms.append(laid(self._single[marks.get(link, PRESENT)], link, nodes))
        if pattern.pair:
            terms.append(laid(self._pair_weights(pattern.pair[1]), pattern.pair[0], nodes))
        for node in range(nodes):
            star, others = Star.at(pattern, node, marks)
            factor = self._factors[star]
            if possible and len(others) > 1:
                plain, order = Star.at(pattern, node, {})
                axes = [0, *(1 + order.index(other) for other in others)]
                factor = factor * (self._factors[plain] != 0).transpose(axes)
            terms.append(laid(factor, [node, *others], nodes))
        return _product(terms)

    def through_loops(self, pattern: Pattern) -> np.ndarray:
        """The factor by which its links favour each other, by walks through other nodes."""
        nodes, loops, side = pattern.nodes, self._loops, int(pattern.ordered)
        q = {link: laid(over(self.v, self.p), link, nodes) for link in sorted(pattern.links)}
        joined = {frozenset([(i, 0), (j, side)]) for i, j in q}

        def between(one: Link, other: Link) -> np.ndarray:
            (i, s), (j, t) = one, other
            if i == j:
                return laid(loops.beyond[s] if s == t else loops.own[s, t], [i], nodes)
            direct = loops.direct[s, t] * (frozenset([one, other]) not in joined)
            return laid(loops.apart[s, t] - direct, [i, j], nodes)

        total = np.zeros((len(self.classes),) * nodes)
        for first, second in itertools.combinations(q, 2):
            ends = itertools.product(*([(i, 0), (j, side)] for i, j in (first, second)))
            total -= q[first] * q[second] * sum(itertools.starmap(between, ends))
        return np.exp(np.minimum(total, 1, out=total), out=total)
