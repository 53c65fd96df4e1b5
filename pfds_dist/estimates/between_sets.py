"""The links between sets of nodes, whose members may be any part of each degree class.

A set is a row with its number of nodes in each class.
"""

import numpy as np

from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.prediction import Estimate, Prediction

_ROWS = 4096


def _over_pairs(table: np.ndarray, x: np.ndarray, y: np.ndarray, same: np.ndarray) -> np.ndarray:
    """The sum of a table by class over the ordered pairs of distinct nodes, from x to y."""
    return np.sum((x @ table) * y, axis=1) - same * (x @ table.diagonal())


class _Explained:
    """What the fit of b_i + b_j takes from a variance, node by node.

    Means over the classes solve the normal equations by class. Deviations within a class meet only
    its own nodes. Arcs have two sides at each node, out and in.
    """

    def __init__(self, fluctuations: Fluctuations) -> None:
        from scipy.linalg import cholesky

        classes, w = fluctuations.classes, fluctuations.weights
        self.u = w / np.maximum(classes.pairs, 1)
        self.ordered = classes.kind.ordered
        w = np.block([[0 * w, w], [w.T, 0 * w]]) if self.ordered else w
        total, self._size = w.sum(axis=1), np.tile(classes.size, 1 + self.ordered)
        self._scale = np.divide(1, np.sqrt(total), where=total > 0, out=np.zeros(len(w)))
        equations = w * np.outer(self._scale, self._scale) + (1 + 1e-11) * np.eye(len(w))
        self._factor = cholesky(equations, lower=True, overwrite_a=True)
        own = total / self._size - (0 if self.ordered else self.u.diagonal())
        self._within = np.divide(
            1, own, where=(own > 1e-12) & (self._size > 1), out=np.zeros(len(w))
        )

    def margins(self, x: np.ndarray, y: np.ndarray, same: np.ndarray) -> list[np.ndarray]:
        """By side and class, the sum over nodes of their u to the other set, and of its square."""
        inside = same[:, None] * self.u.diagonal()
        leaving, arriving = y @ self.u.T - inside, x @ self.u - inside
        powers = [(x * leaving**n, y * arriving**n) for n in (1, 2)]
        if self.ordered:
            return [np.hstack(sides) for sides in powers]
        return [one + other * ~same[:, None] for one, other in powers]

    def __call__(self, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
        from scipy.linalg import solve_triangular

        between = solve_triangular(self._factor, (sums * self._scale).T, lower=True)
        return np.sum(between**2, axis=0) + (squares - sums**2 / self._size) @ self._within


def links_between(
    model: Prediction, sets: np.ndarray, first: np.ndarray, second: np.ndarray
) -> tuple[Estimate, Estimate]:
    """For each of these pairs of sets, which are the same or disjoint; and for the total of those
    that are the same, if they are disjoint from each other."""
    assert model.link is not None
    p = np.where(model.pairs > 0, model.link, 0.0)
    explained = _Explained(model.fluctuations) if model.fluctuations else None
    found, totals = np.full((4, len(first)), np.nan), [np.zeros((1, 1))] * 2
    for start in range(0, len(first), _ROWS):
        some = slice(start, start + _ROWS)
        x, y, same = sets[first[some]], sets[second[some]], first[some] == second[some]
        twice = np.where(same, model.classes.kind.entries, 1)
        found[0, some] = _over_pairs(p, x, y, same) / twice
        if explained:
            margins, v = explained.margins(x, y, same), p * (1 - p)
            found[1, some] = independent = _over_pairs(explained.u, x, y, same) / twice
            found[2, some] = Fluctuations.remainder(independent, explained(*margins))
            third, second_moment = (_over_pairs(t, x, y, same) for t in (v * (1 - 2 * p), v))
            found[3, some] = third / np.maximum(second_moment, 1e-300)
            totals = [total + same @ m for total, m in zip(totals, margins, strict=True)]
    mean, independent, variance, lean = found
    inside = first == second
    left = (
        Fluctuations.remainder(independent @ inside, explained(*totals))[0] if explained else np.nan
    )
    # The degrees make a count more symmetric, as drawing without replacement does.
    share = np.divide(variance, independent, where=independent > 0, out=np.zeros(len(mean)))
    return Estimate(mean, np.sqrt(variance), lean=lean * (2 * share - 1)), Estimate(
        mean @ inside, np.sqrt(left)
    )


def count_tails(count: np.ndarray, model: Estimate) -> tuple[np.ndarray, np.ndarray]:
    """The likelihoods of at least and of at most this count, by the shifted binomial or negative
    binomial law with the model's three moments. Both are continued to real parameters."""
    from scipy.special import betainc

    variance, lean = np.maximum(model.sd**2, 1e-300), np.clip(model.lean, -0.999999, 0.999999)
    p = (1 - lean) / 2
    trials = variance / (p * (1 - p))
    shift = model.mean - trials * p

    def reaches(x: np.ndarray, p: np.ndarray) -> np.ndarray:
        inner = betainc(np.maximum(x, 1e-300), np.maximum(trials - x + 1, 1e-300), p)
        return np.where(x <= 0, 1.0, np.where(x >= trials + 1, 0.0, inner))

    return reaches(count - shift, p), reaches(trials - (count - shift), 1 - p)
