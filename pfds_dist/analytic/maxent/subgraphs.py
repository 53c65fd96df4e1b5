"""Means and covariances of the counts of small subgraphs.

Write y = x - p for a link's deviation. A count is a sum of uncorrelated terms, one for each part of
the subgraph: the product of y over the part's links, times the expected number of its completions.
The y at a node add up to 0, and the terms are rewritten with that until none counts a degree.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pfds_dist.analytic.maxent.likelihoods import Likelihoods, Marked, laid, over
from pfds_dist.analytic.maxent.stars import INDEPENDENT, PRESENT, SQUARED, Marks
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.groups import Groups
from pfds_dist.estimates.patterns import Link, Pattern
from pfds_dist.network.classes import DegreeClasses

_CENTRINGS = 3
Terms = dict[int, np.ndarray]
"""For one part, by the number of a pattern: the coefficients of the product of y."""


def _marked(pattern: Pattern, role: int) -> Marks:
    return dict.fromkeys(pattern.links, role)


def _around(part: Pattern, patterns: Sequence[Pattern]) -> Iterator[tuple[int, Pattern]]:
    for i, pattern in enumerate(patterns):
        yield from ((i, copy) for copy in pattern.copies if part.links <= copy.links)


def _beside(part: Pattern, leaf: int) -> Iterator[Link]:
    """The links that would result from moving a loose end to another node of the part."""
    (link,) = part.at(leaf)
    for other in sorted(set(range(part.nodes)) - set(link)):
        yield part.between(sum(link) - leaf, other)[part.ordered and link[0] == leaf]


def _summed(term: np.ndarray, weights: np.ndarray, node: int) -> np.ndarray:
    axes = "abcd"[: weights.ndim]
    return np.einsum(f"...{axes},{axes}->...{axes.replace(axes[node], '')}", term, weights)


def _products(terms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    flat = terms.reshape(len(terms), -1)
    return (flat * weights.ravel()) @ flat.T


class _Covariance:
    """Parts are taken from the largest down, since rewriting one adds to smaller ones."""

    def __init__(self, tables: Likelihoods, patterns: Sequence[Pattern]) -> None:
        self._tables, self._patterns = tables, patterns
        self._received: dict[Pattern, Terms] = {}
        self._partners = tables.classes.size - np.eye(len(tables.classes))
        self._fluctuations = Fluctuations(tables.classes, tables.v)

    def _share(self, part: Pattern, node: int, link: Link) -> np.ndarray:
        """What one link to `node` holds of the variance at its other end."""
        v = self._tables.v if link[1] == node else self._tables.v.T
        share = over(v, np.sum(v * self._partners, axis=1, keepdims=True))
        return laid(np.minimum(share, 0.5), [sum(link) - node, node], part.nodes)

    def _completions(self, part: Pattern, weights: np.ndarray) -> Terms:
        terms: Terms = {}
        for i, copy in _around(part, self._patterns):
            others = tuple(range(part.nodes, copy.nodes))
            table = self._tables.expected(copy, _marked(part, SQUARED), possible=True)
            table = table.sum(axis=others) / math.factorial(len(others)) if others else table
            terms[i] = np.add(terms[i], table, out=table) if i in terms else table
        return dict(zip(terms, over(np.array(list(terms.values())), weights), strict=True))

    def _hand_down(self, smaller: Pattern, i: int, term: np.ndarray) -> None:
        received = self._received.setdefault(smaller.standard, {})
        for names in smaller.namings(smaller.standard):
            received[i] = received.get(i, 0) + np.moveaxis(term, range(term.ndim), names)

    def _centre(self, part: Pattern, terms: Terms, weights: np.ndarray, leaves: list[int]) -> None:
        """The y to all far ends add up to 0, so those to nodes outside the part add up to minus
        those inside it. What is common to all far ends is moved there."""
        shares = {leaf: over(weights, weights.sum(leaf, keepdims=True)) for leaf in leaves}
        for i, term in terms.items():
            alone = {leaf: _summed(term, shares[leaf], leaf) for leaf in leaves}
            taken = {leaf: np.zeros(mean.shape) for leaf, mean in alone.items()}
            for leaf in leaves * (_CENTRINGS if leaves[1:] else 1):
                mean = _summed(term, shares[leaf], leaf)
                term -= np.expand_dims(mean, leaf)
                taken[leaf] += mean
            for leaf in leaves:
                rest = part.links - set(part.at(leaf))
                for link in _beside(part, leaf):
                    moved = -taken[leaf]
                    if link in rest:
                        # y^2 = v + (q - p) y. The completions have this as if no other loose end
                        # took a share.
                        skew = laid(self._tables.skew, link, part.nodes).squeeze(leaf)
                        moved = skew * (moved + alone[leaf])
                    self._hand_down(part.of_links(rest | {link}), i, moved / part.symmetries)

    def _rivals(
        self, part: Pattern, node: int, terms: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """Two copies that differ in one inner node compete at each of its neighbours."""
        links, rest = part.at(node), [other for other in range(part.nodes) if other != node]
        rivalry = np.ones(()) * math.prod(self._share(part, node, link) for link in links)
        others = self._tables.choices([*rest, node], part.nodes)[-1]
        pull, push = (
            _summed(terms, table, node).reshape(len(terms), -1)
            for table in (weights, rivalry * others)
        )
        total = (pull @ push.T + push @ pull.T) / 2 - _products(terms, weights * rivalry)
        return (-1) ** len(links) * total

    def of(self, part: Pattern) -> np.ndarray:
        """What the terms of one part add."""
        weights = self._tables.expected(part, _marked(part, SQUARED))
        terms = self._completions(part, weights)
        for i, table in self._received.pop(part, {}).items():
            terms[i] = terms.get(i, 0) + table
        leaves = [node for node in range(part.nodes) if len(part.at(node)) == 1]
        if len(part.links) == 1:
            terms = {i: self._fluctuations.residual(term) for i, term in terms.items()}
            weights = self._fluctuations.weights
        else:
            self._centre(part, terms, weights, leaves)
            for leaf in leaves:  # centring has taken from the links' own variances
                weights = weights / (1 - self._share(part, leaf, *part.at(leaf)))
        stacked = np.array(list(terms.values()))
        total = _products(stacked, weights)
        for node in sorted(set(range(part.nodes)) - set(leaves)):
            total += self._rivals(part, node, stacked, weights)
        added = np.zeros((len(self._patterns),) * 2)
        added[np.ix_(list(terms), list(terms))] = total / part.symmetries
        return added


def moments(
    classes: DegreeClasses, link: np.ndarray, patterns: Sequence[Pattern], groups: int
) -> np.ndarray:
    """A row for each pattern: the mean of its count, that for independent links, and then its
    covariance with each. The ratio of the two means hardly depends on the number of groups."""
    parts = list(dict.fromkeys(part for pattern in patterns for part in pattern.parts()))
    parts.sort(key=lambda part: (-part.nodes, -len(part.links)))
    wanted: list[Marked] = [(p, _marked(p, r)) for p in patterns for r in (PRESENT, INDEPENDENT)]
    for part in parts:
        copies = [copy for _, copy in _around(part, patterns)]
        wanted += [(copy, _marked(part, SQUARED)) for copy in (part, *copies)]
        wanted += [(copy, {}) for copy in copies]
    tables = Likelihoods(Groups.of(classes, groups), link, wanted)
    means = [
        [
            np.vdot(tables.expected(p, {}), tables.through_loops(p)) / p.symmetries,
            tables.expected(p, _marked(p, INDEPENDENT)).sum() / p.symmetries,
        ]
        for p in patterns
    ]
    return np.column_stack([means, sum(map(_Covariance(tables, patterns).of, parts))])
