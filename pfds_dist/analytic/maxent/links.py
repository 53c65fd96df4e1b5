"""Link likelihoods, from messages between the degree classes.

Everything is written for arcs, from a row class to a column class. An undirected network is the
symmetric case.
"""

import numpy as np
from scipy.special import expit

from pfds_dist.analytic.maxent.ends import TOLERANCE, Ends
from pfds_dist.errors import RunError
from pfds_dist.estimates.fluctuations import both_margins, fit_ends
from pfds_dist.network.classes import DegreeClasses

_ROUNDS = 200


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


def _first_guess(classes: DegreeClasses, wanted: np.ndarray) -> np.ndarray:
    start = np.log(np.maximum(wanted, 1) / np.tile(classes.size, 2) / np.sqrt(wanted.sum() / 2))
    return start[: len(classes), None] + start[len(classes) :]


def solve_links(classes: DegreeClasses, forced: np.ndarray) -> tuple[np.ndarray, float]:
    """The link likelihood by pair of classes, and how far the messages are from agreeing with it.

    `forced` is 1 or 0 where known, otherwise NaN. A link's odds are the product of its two
    messages. Newton's method finds each node's scale of them, so the degrees are always right.
    """
    free, ordered = np.isnan(forced), classes.kind.ordered
    if not free.any():
        return forced, 0.0
    pairs = classes.pairs * free
    ends = np.concatenate([classes.size * classes.out_degree, classes.size * classes.in_degree])
    wanted = ends - both_margins(classes.pairs * (forced == 1))
    logit, shift = _first_guess(classes, wanted), np.zeros(free.shape)
    sides = [Ends(classes) for _ in range(1 + ordered)]
    for _ in range(_ROUNDS):
        logit = _fit_degrees(pairs, wanted, logit, not ordered)
        link = np.where(free, expit(logit), forced)
        miss = max(side.adjust(p, 1) for side, p in zip(sides, (link, link.T), strict=False))
        if miss < TOLERANCE:
            break
        logit -= shift
        shift = -np.log(sides[0].ratio * sides[-1].ratio.T)
        logit += shift
    return link, miss
