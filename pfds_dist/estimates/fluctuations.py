"""How links fluctuate when the degrees are exact. It is written for ordered pairs of classes."""

from functools import cached_property

import numpy as np

from pfds_dist.estimates.loops import long_loops
from pfds_dist.network.classes import DegreeClasses

_ROUNDS = 100


def fit_ends(weights: np.ndarray, right: np.ndarray, tolerance: float) -> np.ndarray:
    """The least-squares fit x_row + x_column, from its normal equations."""
    from scipy.sparse.linalg import LinearOperator, cg

    size = len(weights)
    diagonal = np.concatenate([weights.sum(axis=1), weights.sum(axis=0)])
    scale = np.divide(1, np.sqrt(diagonal), where=diagonal > 0, out=np.zeros(2 * size))

    def apply(y: np.ndarray) -> np.ndarray:
        x = scale * y
        # The small ridge pins the constant that can be moved from the rows to the columns.
        return (1 + 1e-10) * y + scale * np.concatenate([weights @ x[size:], x[:size] @ weights])

    operator = LinearOperator((2 * size, 2 * size), matvec=apply, dtype=float)
    return scale * cg(operator, scale * right, rtol=tolerance, maxiter=1000)[0]


def both_margins(table: np.ndarray) -> np.ndarray:
    """The row sums, and then the column sums."""
    return np.concatenate([table.sum(axis=1), table.sum(axis=0)])


def _leverage(classes: DegreeClasses, u: np.ndarray) -> np.ndarray:
    """The share of each link's own variance that a fit of b_i + b_j with the weights u removes."""
    loops, size = long_loops(classes, u), len(classes)
    d = both_margins(classes.pairs * u) / np.tile(classes.size, 2)
    source, target = np.divide(1, d, where=d > 0, out=np.zeros(2 * size)).reshape(2, size)
    g = loops.group
    h = (loops.own[0, 0][:, None] + loops.own[-1, -1] + 2 * loops.apart[0, -1])[np.ix_(g, g)]
    h += source[:, None] + target - 2 * np.outer(source, target) * u
    return np.clip(u * h, 0, 1)


class Fluctuations:
    """Variances of sums over links, given that every degree is fixed.

    Independent links of variance u would give a sum of F_ij M_ij the variance sum of u_ij F_ij^2.
    The part of F that is a sum b_i + b_j only counts degrees, so it is taken out. That takes from
    each link's own variance too, so u is what leaves it the right one.
    """

    def __init__(self, classes: DegreeClasses, variance: np.ndarray) -> None:
        """`variance` is that of one link, p (1 - p), by pair of classes."""
        u = variance
        for _ in range(_ROUNDS):
            before, u = u, variance + u * _leverage(classes, u)
            if (np.abs(u - before) <= 1e-4 * u).all():
                break
        self.classes = classes
        self.weights = classes.pairs * u
        """u summed over the ordered pairs of nodes in each pair of classes."""

    def residual(self, values: np.ndarray) -> np.ndarray:
        """What is left of `values`, given by pair of classes, after the fit."""
        fit = fit_ends(self.weights, both_margins(self.weights * values), 1e-12)
        return values - fit[: len(values), None] - fit[len(values) :]

    def variance(self, values: np.ndarray) -> float:
        """Of the sum over links of `values`, given by pair of classes."""
        left = np.sum(self.weights * self.residual(values) ** 2)
        total = _cleared(left, np.sum(self.weights * values**2), 1e-16)
        return float(total / self.classes.kind.entries)

    @cached_property
    def symmetric(self) -> np.ndarray:
        """`weights` for links without a direction. Those between two modes need none."""
        return self.weights + self.weights.T if self.classes.kind.sided else self.weights

    @cached_property
    def inverse(self) -> np.ndarray:
        """The inverse of the undirected normal equations, for many sums at once."""
        diagonal = self.symmetric.sum(axis=1)
        scale = np.divide(1, np.sqrt(diagonal), where=diagonal > 0, out=np.zeros(len(diagonal)))
        scales = np.outer(scale, scale)
        equations = np.eye(len(scale)) + scales * self.symmetric
        if self.classes.kind.sided:  # a constant can be moved from the rows to the columns
            return np.linalg.pinv(equations, rtol=1e-11, hermitian=True) * scales
        return np.linalg.inv(equations + 1e-11 * np.eye(len(scale))) * scales

    def variances(self, independent: np.ndarray, margins: np.ndarray) -> np.ndarray:
        """Of many undirected sums: each has its variance for independent links, and a row of
        `margins`, the row sums of `symmetric` times F."""
        return self.remainder(independent, np.sum((margins @ self.inverse) * margins, axis=1))

    @staticmethod
    def remainder(independent: np.ndarray, explained: np.ndarray) -> np.ndarray:
        """What the degrees leave of a variance."""
        return _cleared(independent - explained, independent, 1e-9)


def _cleared(variance: np.ndarray, reference: np.ndarray, rounding: float) -> np.ndarray:
    """A variance that is only rounding error is 0, so that it gives no Z-score."""
    return np.where(variance > rounding * reference, variance, 0.0)
