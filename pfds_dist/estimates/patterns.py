"""Small subgraphs whose copies are counted, whether or not other links join their nodes."""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pfds_dist.network.classes import DegreeClasses

Weight = Callable[[DegreeClasses], np.ndarray]
Link = tuple[int, int]


@dataclass(frozen=True)
class Pattern:
    """On the nodes 0, 1, ... A copy counts with the product of its nodes' weights."""

    links: frozenset[Link]
    ordered: bool
    weights: tuple[Weight | None, ...]
    """By node: a value for each degree class, or None for 1."""
    pair: tuple[Link, Weight] | None = None
    """Two nodes, and a further weight by their two classes, in either order."""

    @classmethod
    def of(cls, text: str, *weights: Weight) -> "Pattern":
        """From links such as "0-1 1-2", or arcs such as "0>1", and the first nodes' weights."""
        links = frozenset((int(link[0]), int(link[2])) for link in text.split())
        nodes = max(map(max, links)) + 1
        return cls(links, ">" in text, (*weights, *[None] * nodes)[:nodes])._renamed(range(nodes))

    @property
    def nodes(self) -> int:
        """How many it has."""
        return len(self.weights)

    def _renamed(self, names: "range | tuple[int, ...]") -> "Pattern":
        links = [(names[i], names[j]) for i, j in self.links]
        links = links if self.ordered else [(min(link), max(link)) for link in links]
        weights = tuple(self.weights[names.index(i)] for i in range(self.nodes))
        renamed = Pattern(frozenset(links), self.ordered, weights)
        if self.pair is None:
            return renamed
        (i, j), weight = self.pair
        return renamed.with_pair((names[i], names[j]), weight)

    def with_pair(self, nodes: Link, weight: Weight) -> "Pattern":
        """With this weight for two of its nodes."""
        return replace(self, pair=((min(nodes), max(nodes)), weight))

    @functools.cached_property
    def copies(self) -> list["Pattern"]:
        """Its distinct copies on the same nodes."""
        return list(dict.fromkeys(map(self._renamed, itertools.permutations(range(self.nodes)))))

    def between(self, node: int, other: int) -> list[Link]:
        """The link that could join two nodes; or the arc to the other, and the one from it."""
        if self.ordered:
            return [(node, other), (other, node)]
        return [(min(node, other), max(node, other))]

    def at(self, node: int) -> list[Link]:
        """The links at a node."""
        return sorted(link for link in self.links if node in link)

    def neighbours(self, node: int) -> list[int]:
        """The nodes at their other ends."""
        return sorted({sum(link) - node for link in self.at(node)})

    def of_links(self, links: Collection[Link]) -> "Pattern":
        """The pattern of these links, without weights. Its nodes keep their order."""
        used = sorted(set(itertools.chain(*links)))
        renamed = frozenset((used.index(i), used.index(j)) for i, j in links)
        return Pattern(renamed, self.ordered, (None,) * len(used))

    @functools.cached_property
    def standard(self) -> "Pattern":
        """The one copy that stands for all."""
        return min(self.copies, key=lambda copy: sorted(copy.links))

    def parts(self) -> Iterator["Pattern"]:
        """The standard form of every choice of its links."""
        for count in range(1, len(self.links) + 1):
            for chosen in itertools.combinations(sorted(self.links), count):
                yield self.of_links(chosen).standard

    @property
    def symmetries(self) -> int:
        """The renamings of its nodes that leave it as it is."""
        return math.factorial(self.nodes) // len(self.copies)

    def namings(self, copy: "Pattern") -> list[tuple[int, ...]]:
        """The new names of its nodes, in every way that turns it into `copy`."""
        every = itertools.permutations(range(self.nodes))
        return [names for names in every if self._renamed(names) == copy]

    def from_corners(self, classes: DegreeClasses, corners: np.ndarray) -> float:
        """The count of a triangle with at most one weight, from the triangles' corners by class."""
        weight = self.weights[0]
        return float(corners @ weight(classes) if weight else corners.sum() / 3)


@dataclass(frozen=True)
class Counts:
    """The means and covariances of the counts of some patterns."""

    mean: np.ndarray
    covariance: np.ndarray

    def combined(self, fixed: np.ndarray, matrix: np.ndarray) -> list[tuple[float, float]]:
        """The mean and spread of each count that is `fixed` plus `matrix` times these.

        What is only rounding error is 0. A variance below that is unknown.
        """
        mean, size = fixed + matrix @ self.mean, np.abs(fixed) + np.abs(matrix) @ np.abs(self.mean)
        variance = np.sum(matrix @ self.covariance * matrix, axis=1)
        rounding = 1e-9 * (matrix**2 @ np.abs(self.covariance.diagonal())) + (1e-12 * size) ** 2
        sd = np.sqrt(np.where(variance < -rounding, np.nan, variance * (variance > rounding) + 0))
        return list(zip(np.where(mean > 1e-12 * size, mean, 0), sd, strict=True))
