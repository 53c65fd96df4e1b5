"""Link likelihoods of greatest entropy, and how links fluctuate when the degrees are exact.

Everything is written for arcs, from a row class to a column class. An undirected network is the
symmetric case.
"""

from functools import cached_property

import numpy as np
from scipy.special import expit

from pfds_dist.errors import RunError
from pfds_dist.network.classes import DegreeClasses

_CORRECTIONS = 12


def _solve(weights: np.ndarray, right: np.ndarray, tolerance: float) -> np.ndarray:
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


def _margins(table: np.ndarray) -> np.ndarray:
    return np.concatenate([table.sum(axis=1), table.sum(axis=0)])


def _fit_degrees(
    pairs: np.ndarray, wanted: np.ndarray, logit: np.ndarray, symmetric: bool
) -> np.ndarray:
    """Add row and column terms to `logit` until the expected degrees are right (Newton)."""
    size = len(pairs)
    scale = np.maximum(wanted, 1)
    p = expit(logit)
    miss = wanted - _margins(pairs * p)
    for _ in range(200):
        if np.abs(miss / scale).max() < 1e-11:
            return logit
        step = _solve(pairs * p * (1 - p), miss, 1e-6)
        if symmetric:
            step = np.tile((step[:size] + step[size:]) / 2, 2)
        step *= min(1, 2 / np.abs(step).max())
        before = miss @ (miss / scale)
        for _ in range(30):
            trial = logit + (step[:size, None] + step[size:])
            p = expit(trial)
            miss = wanted - _margins(pairs * p)
            if miss @ (miss / scale) < before:
                break
            step /= 2
        logit = trial
    raise RunError("the maxent equations did not converge; leave that model out with --models")


def solve_links(classes: DegreeClasses, forced: np.ndarray) -> np.ndarray:
    """The link likelihood by pair of classes. `forced` is 1 or 0 where known, otherwise NaN."""
    free = np.isnan(forced)
    if not free.any():
        return forced
    size, n = len(classes), classes.size
    pairs = classes.pairs * free
    ends = np.concatenate([n * classes.out_degree, n * classes.in_degree])
    wanted = ends - _margins(classes.pairs * (forced == 1))
    start = np.log(np.maximum(wanted, 1) / np.tile(n, 2) / np.sqrt(wanted.sum() / 2))
    logit = _fit_degrees(pairs, wanted, start[:size, None] + start[size:], not classes.directed)
    shift = np.zeros_like(logit)
    for _ in range(_CORRECTIONS):
        # A link uses up some of the fixed degree at both ends. In a normal approximation to the
        # rest of each degree, that adds p (1/d + 1/d') to its log-odds. Capping 1/d at 1, the
        # exact value for a leaf, makes this iteration contract.
        p = expit(logit)
        u = 1 / np.maximum(_margins(pairs * p * (1 - p)) / np.tile(n, 2), 1)
        change = p * (u[:size, None] + u[size:]) - shift
        shift += change
        logit = _fit_degrees(pairs, wanted, logit + change, not classes.directed)
        if np.abs(change * free).max() < 1e-4:
            break
    return np.where(free, expit(logit), forced)


class Fluctuations:
    """Variances of sums over links, given that every degree is fixed.

    Independent links would give a sum of F_ij M_ij the variance sum of v_ij F_ij^2, with
    v = p (1 - p). The part of F that is a sum b_i + b_j only counts degrees, so it is taken out.
    """

    def __init__(self, classes: DegreeClasses, link: np.ndarray) -> None:
        self.classes = classes
        self.weights = classes.pairs * link * (1 - link)
        """v summed over the ordered pairs of nodes in each pair of classes."""

    def variance(self, values: np.ndarray) -> float:
        """Of the sum over links of `values`, given by pair of classes."""
        size = len(values)
        fit = _solve(self.weights, _margins(self.weights * values), 1e-12)
        left = np.sum(self.weights * (values - fit[:size, None] - fit[size:]) ** 2)
        total = _cleared(left, np.sum(self.weights * values**2), 1e-16)
        return float(total if self.classes.directed else total / 2)

    @cached_property
    def inverse(self) -> np.ndarray:
        """The inverse of the undirected normal equations, for many sums at once."""
        diagonal = self.weights.sum(axis=1)
        scale = np.divide(1, np.sqrt(diagonal), where=diagonal > 0, out=np.zeros(len(diagonal)))
        scales = np.outer(scale, scale)
        return np.linalg.inv((1 + 1e-11) * np.eye(len(scale)) + scales * self.weights) * scales

    def variances(self, independent: np.ndarray, margins: np.ndarray) -> np.ndarray:
        """Of many undirected sums: each has its variance for independent links, and a row of
        `margins`, the row sums of `weights` times F."""
        return self.remainder(independent, np.sum((margins @ self.inverse) * margins, axis=1))

    @staticmethod
    def remainder(independent: np.ndarray, explained: np.ndarray) -> np.ndarray:
        """What the degrees leave of a variance."""
        return _cleared(independent - explained, independent, 1e-9)


def _cleared(variance: np.ndarray, reference: np.ndarray, rounding: float) -> np.ndarray:
    """A variance that is only rounding error is 0, so that it gives no Z-score."""
    return np.where(variance > rounding * reference, variance, 0.0)
