"""Z, p and q."""

import numpy as np
from numpy.typing import ArrayLike

from pfds_dist.estimates.correlations import ratio

LEVEL = 0.05


def z_score(observed: ArrayLike, mean: ArrayLike, sd: ArrayLike) -> np.ndarray:
    """(observed - mean) / sd; NaN where sd is 0."""
    return ratio(np.subtract(observed, mean), sd)


def tails(values: np.ndarray, observed: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Along the first axis, how many values are at least, and at most, the observed one.

    Values that differ by rounding alone are ties, and count in both.
    """
    slack = 1e-13 * np.abs(np.asarray(observed, float))
    return np.sum(values >= observed - slack, axis=0), np.sum(values <= observed + slack, axis=0)


def p_value(at_least: np.ndarray, at_most: np.ndarray, samples: int) -> np.ndarray:
    """Twice the smaller tail, each taken as (r + 1) / (n + 1). NaN if nothing could be compared."""
    p = np.minimum(1, 2 * (np.minimum(at_least, at_most) + 1) / (samples + 1))
    return np.where(at_least + at_most > 0, p, np.nan)


def q_values(p: np.ndarray, tests: np.ndarray | None = None) -> np.ndarray:
    """The Benjamini-Hochberg adjustment of those p that are not NaN. Each may stand for `tests`."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    ranks = np.arange(1, len(order) + 1) if tests is None else np.cumsum(tests[order])
    scaled = p[order] * ranks[-1:] / ranks
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q


def significance_profile(z: np.ndarray) -> np.ndarray:
    """Z-scores scaled to unit length (Milo et al., 2004). Undefined ones stay NaN."""
    return ratio(z, np.sqrt(np.nansum(z**2)))
