"""Power laws: the mean neighbour degree they imply, and the fit of gamma."""

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from pfds_dist.errors import InputError
from pfds_dist.estimates.exponents import Exponent

_FEWEST_TAIL_NODES = 10


def knn_power_law(k: ArrayLike, links: int, gamma: float) -> np.ndarray:
    """<k'>_k for degrees distributed as k^-gamma, with `link_z3_approx`. Needs gamma > 2."""
    if not gamma > 2:
        raise InputError(f"the power-law form needs gamma above 2, not {gamma:g}")
    # SciPy's hyp2f1 loses digits here when gamma is near a whole number.
    context = mpmath.mp.clone()
    context.dps = 25
    g = context.mpf(gamma)

    def at(degree: float) -> float:
        if degree <= 0:
            return np.nan
        z = -2 * links / degree
        top, bottom = context.hyp2f1(1, g - 2, g - 1, z), context.hyp2f1(1, g - 1, g, z)
        return float(context.re((g - 1) / (g - 2) * top / bottom))

    return np.vectorize(at, otypes=[float])(np.asarray(k, float))


def knn_power_law_elementary(k: ArrayLike, links: int) -> np.ndarray:
    """`knn_power_law` at gamma = 2.5, in elementary functions."""
    x = np.asarray(k, float) / (2 * links)
    return np.arcsin(np.sqrt(1 / (1 + x))) / (np.sqrt(x) - x * np.arctan(x**-0.5))


def fit_gamma(degrees: ArrayLike, sizes: ArrayLike | None = None) -> Exponent:
    """The maximum-likelihood exponent of a discrete power law in the tail of the degrees.

    The tail starts where the Kolmogorov-Smirnov distance to the fit is least (Clauset, Shalizi and
    Newman, 2009). `sizes`, if given, is the number of nodes with each degree.
    """
    k, group = np.unique(np.asarray(degrees), return_inverse=True)
    n = np.bincount(group, None if sizes is None else np.asarray(sizes, float))
    k, n = k[k > 0], n[k > 0]
    starts = [i for i in range(len(k) - 2) if n[i:].sum() >= _FEWEST_TAIL_NODES]
    if not starts:
        raise InputError("there are too few distinct degrees to estimate gamma; give --gamma")
    return min((_fit_tail(k[i:], n[i:]) for i in starts), key=lambda fit: fit[0])[1]


def _fit_tail(k: np.ndarray, n: np.ndarray) -> tuple[float, Exponent]:
    from scipy.optimize import minimize_scalar
    from scipy.special import zeta

    mean_log = np.average(np.log(k), weights=n)

    def cost(gamma: float) -> float:
        return float(gamma * mean_log + np.log(zeta(gamma, k[0])))

    gamma = minimize_scalar(cost, bounds=(1.01, 20), options={"xatol": 1e-8}).x
    curvature = (cost(gamma + 1e-3) - 2 * cost(gamma) + cost(gamma - 1e-3)) / 1e-6
    above = 1 - np.cumsum(n) / n.sum()
    fitted = zeta(gamma, np.array([k + 1, k])) / zeta(gamma, k[0])
    distance = np.abs(fitted - [above, above + n / n.sum()]).max()
    return distance, Exponent(
        float(gamma), float(n.sum() * curvature) ** -0.5, int(k[0]), int(k[-1])
    )
