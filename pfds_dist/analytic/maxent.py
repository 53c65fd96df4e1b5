"""Link likelihoods of greatest entropy.

Everything is written for arcs, from a row class to a column class. An undirected network is the
symmetric case.
"""

import numpy as np
from scipy.special import expit

from pfds_dist.errors import RunError
from pfds_dist.estimates.fluctuations import both_margins, fit_ends
from pfds_dist.network.classes import DegreeClasses

_CORRECTIONS = 12


def _fit_degrees(
    pairs: np.ndarray, wanted: np.ndarray, logit: np.ndarray, symmetric: bool
) -> np.ndarray:
    """Add row and column terms to `logit` until the expected degrees are right (Newton)."""
    size = len(pairs)
    scale = np.maximum(wanted, 1)
    p = expit(logit)
    miss = wanted - both_margins(pairs * p)
    for _ in range(200):
        if np.abs(miss / scale).max() < 1e-11:
            return logit
        step = fit_ends(pairs * p * (1 - p), miss, 1e-6)
        if symmetric:
            step = np.tile((step[:size] + step[size:]) / 2, 2)
        step *= min(1, 2 / np.abs(step).max())
        before = miss @ (miss / scale)
        for _ in range(30):
            trial = logit + (step[:size, None] + step[size:])
            p = expit(trial)
            miss = wanted - both_margins(pairs * p)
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
    wanted = ends - both_margins(classes.pairs * (forced == 1))
    start = np.log(np.maximum(wanted, 1) / np.tile(n, 2) / np.sqrt(wanted.sum() / 2))
    logit = _fit_degrees(pairs, wanted, start[:size, None] + start[size:], not classes.kind.ordered)
    shift = np.zeros_like(logit)
    for _ in range(_CORRECTIONS):
        # A link uses up some of the fixed degree at both ends. In a normal approximation to the
        # rest of each degree, that adds p (1/d + 1/d') to its log-odds. Capping 1/d at 1, the
        # exact value for a leaf, makes this iteration contract.
        p = expit(logit)
        u = 1 / np.maximum(both_margins(pairs * p * (1 - p)) / np.tile(n, 2), 1)
        change = p * (u[:size, None] + u[size:]) - shift
        shift += change
        logit = _fit_degrees(pairs, wanted, logit + change, not classes.kind.ordered)
        if np.abs(change * free).max() < 1e-4:
            break
    return np.where(free, expit(logit), forced)
