"""Degree correlations from N(k,k'), the number of links by ordered pair of degree classes."""

import numpy as np
from numpy.typing import ArrayLike


def ratio(top: ArrayLike, bottom: ArrayLike) -> np.ndarray:
    """top / bottom, and NaN where bottom is 0."""
    divisor = np.asarray(bottom, float)
    return np.asarray(top, float) / np.where(divisor == 0, np.nan, divisor)


def link_counts(likelihood: ArrayLike, sizes: ArrayLike) -> np.ndarray:
    """N(k,k') from the link likelihood by pair of classes. A link inside a class counts twice."""
    n = np.asarray(sizes, float)
    pairs = np.outer(n, n) - np.diag(n)
    return np.where(pairs > 0, pairs * np.asarray(likelihood), 0.0)


def mean_neighbour_degree(counts: ArrayLike, degrees: ArrayLike) -> np.ndarray:
    """<k'>_k = sum of k' N(k,k') over sum of N(k,k'), for each class k.

    >>> mean_neighbour_degree([[0, 3], [3, 0]], [1, 3]).tolist()
    [3.0, 1.0]
    """
    table = np.asarray(counts, float)
    return ratio(table @ np.asarray(degrees, float), table.sum(axis=1))


def assortativity(counts: ArrayLike, first: ArrayLike, second: ArrayLike | None = None) -> float:
    """Pearson's correlation between the degrees at the two ends of a link; NaN if one is constant.

    `first` holds each class's degree as a row, and `second` as a column, if that differs.
    """
    table = np.asarray(counts, float)
    x = standardised(first, table.sum(axis=1))
    y = standardised(first if second is None else second, table.sum(axis=0))
    value = float(ratio(x @ table @ y, table.sum()))
    return 0.0 if abs(value) < 1e-14 else value  # no more than rounding


def standardised(values: ArrayLike, weights: np.ndarray) -> np.ndarray:
    """`values` with weighted mean 0 and variance 1; NaN if they are constant."""
    x = np.asarray(values, float)
    if len(np.unique(x[weights > 0])) < 2:
        return np.full(len(x), np.nan)
    x = x - np.average(x, weights=weights)
    return x / np.sqrt(np.average(x * x, weights=weights))


def correlation_profile(counts_a: ArrayLike, counts_b: ArrayLike) -> np.ndarray:
    """R_{A|B}(k,k') = N_A / N_B; NaN where N_B is 0."""
    return ratio(counts_a, counts_b)


def profile_z_score(
    counts_a: ArrayLike, counts_b: ArrayLike, sd_a: ArrayLike, sd_b: ArrayLike
) -> np.ndarray:
    """Z_{A|B}(k,k') = (N_A - N_B) / sqrt(sd_A^2 + sd_B^2); NaN where both spreads are 0."""
    return ratio(np.subtract(counts_a, counts_b), np.hypot(sd_a, sd_b))
