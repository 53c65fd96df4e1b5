"""Groups of like degree classes, for sums whose terms change smoothly with the degrees."""

import heapq
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from pfds_dist.network.classes import DegreeClasses


def _best_cut(places: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """The cut along one degree that takes most from the weighted squares, and its lower side."""
    best = 0.0, np.empty(0, bool)
    for place in places:
        order = np.argsort(place, kind="stable")
        x, w = place[order] - np.average(place, weights=weights), weights[order]
        below, above = np.cumsum(w)[:-1], np.cumsum(w[::-1])[-2::-1]
        gain = np.cumsum(w * x)[:-1] ** 2 * (1 / below + 1 / above) * (np.diff(x) > 0)
        if len(gain) and gain.max() > best[0]:
            best = gain.max(), place <= place[order[gain.argmax()]]
    return best


@dataclass(frozen=True)
class Groups:
    """Each class belongs to one."""

    fine: DegreeClasses
    of_class: np.ndarray

    @classmethod
    @lru_cache(8)
    def of(cls, classes: DegreeClasses, most: int) -> "Groups":
        """At most so many, by cutting again and again where that gains most. Hubs weigh more."""
        if len(classes) <= most:
            return cls(classes, np.arange(len(classes)))
        degrees = np.array([classes.out_degree, classes.in_degree]) + 0.5
        places = np.log(degrees / (classes.nodes - degrees))
        weights = classes.size * (classes.degree + 0.5) ** 1.5
        group, cuts = np.zeros(len(classes), np.int64), list[tuple[float, int, np.ndarray]]()
        changed = [0]
        for new in range(1, most):
            for g in changed:
                members = np.flatnonzero(group == g)
                gain, lower = _best_cut(places[:, members], weights[members])
                if gain:
                    heapq.heappush(cuts, (-gain, g, members[~lower]))
            if not cuts:
                break
            _, old, upper = heapq.heappop(cuts)
            group[upper], changed = new, [old, new]
        return cls(classes, group)

    @cached_property
    def classes(self) -> DegreeClasses:
        """The groups as classes, with their mean degrees."""
        fine, size = self.fine, self.add(self.fine.size)
        out_degree, in_degree = (
            self.add(fine.size * k) / size for k in (fine.out_degree, fine.in_degree)
        )
        return DegreeClasses(out_degree, in_degree, size, fine.kind)

    @cached_property
    def _members(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(self.fine)), (self.of_class, np.arange(len(self.fine)))))

    def add(self, values: np.ndarray) -> np.ndarray:
        """Sums by group, along the first axis."""
        return self._members @ values

    def average(self, table: np.ndarray) -> np.ndarray:
        """Means over the pairs of nodes, by pair of groups."""
        total = self.add(self.add(self.fine.pairs * table).T).T
        return total / np.maximum(self.classes.pairs, 1)
