"""Fitted exponents."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Exponent:
    """A fitted exponent, its standard error, and the degrees that the fit used."""

    value: float
    error: float
    k_min: int
    k_max: int


def fit_nu(k: ArrayLike, knn: ArrayLike, k_min: float) -> Exponent | None:
    """nu in <k'>_k ~ k^-nu, by least squares on logarithms, over the degrees from `k_min` up.

    None if there are fewer than five such degrees.
    """
    x, y = np.asarray(k, float), np.asarray(knn, float)
    used = (x >= max(k_min, 1)) & (y > 0)
    if len(np.unique(x[used])) < _FEWEST_POINTS:
        return None
    line, covariance = np.polyfit(np.log(x[used]), np.log(y[used]), 1, cov=True)
    return Exponent(
        -float(line[0]), float(covariance[0, 0]) ** 0.5, int(x[used].min()), int(x[used].max())
    )
