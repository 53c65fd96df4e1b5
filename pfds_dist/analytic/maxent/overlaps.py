"""The law of the number of columns that two rows share, with both rows' sums exact.

A column weighs w0, w1 or w2, by its messages from the other rows, if none, one or both of the two
hold it. With C columns shared, S = r + r' - 2C are held by one, and

    P(C) is proportional to binomial(S, r - C) [z^S y^C] product of (w0 + w1 z + w2 y).

The coefficient is taken at its saddle point, so the relative error does not grow in the tails.
"""

import math

import numpy as np

from pfds_dist.analytic.maxent.ends import ANGLES, Ends
from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.network.classes import DegreeClasses

_LEAST = np.finfo(float).tiny
_UNDERFLOW, _NEGLIGIBLE = 735.0, 25.0
"""Falls in log P: beyond all floating-point numbers, and beyond what adds to a sum."""


@summing_kernel
def _weigh(
    spectrum: np.ndarray, t: np.ndarray, scale: np.ndarray, allowed: np.ndarray, w: np.ndarray
) -> None:
    """By angle, `spectrum` has cos, sin, and the weights for 0, 1 and 2, with one row taken out."""
    for a in range(len(t)):
        w[0, a] = w[1, a] = w[2, a] = 0.0
    for k in range(len(spectrum)):
        own = spectrum[k]
        for a in range(len(t)):
            x, y = 1 - t[a] + t[a] * own[0, a], t[a] * own[1, a]
            size = 1 / (x * x + y * y)
            for held in range(3):
                w[held, a] += (own[2 + 2 * held, a] * x + own[3 + 2 * held, a] * y) * size
    for held in range(3):
        for a in range(len(t)):
            w[held, a] = max(w[held, a], 1e-12) * allowed[held, a] * scale[a] ** held


@inline
def _at_the_mean(variance: float) -> float:
    """log P that a count is its mean. It is exact for a Poisson law, and for no variance."""
    v = max(variance, 1e-300)
    return v * math.log(v) - v - math.lgamma(v + 1)


@summing_kernel
def _coefficient(w: np.ndarray, n: np.ndarray, singles: int, shared: int, at: np.ndarray) -> float:
    """Its logarithm. `at` holds log z and log y, and is moved on to the next overlap's saddle."""
    for attempt in range(200):
        z, y = math.exp(at[0]), math.exp(at[1])
        ones = twos = v01 = v02 = v12 = 0.0
        for a in range(len(n)):
            size = 1 / (w[0, a] + w[1, a] * z + w[2, a] * y)
            p0, p1, p2 = w[0, a] * size, w[1, a] * z * size, w[2, a] * y * size
            ones, twos = ones + n[a] * p1, twos + n[a] * p2
            v01, v02, v12 = v01 + n[a] * p0 * p1, v02 + n[a] * p0 * p2, v12 + n[a] * p1 * p2
        determinant = max(v01 * v02 + v01 * v12 + v02 * v12, 1e-300)
        miss1, miss2 = singles - ones, shared - twos
        step1 = ((v02 + v12) * miss1 + v12 * miss2) / determinant
        step2 = (v12 * miss1 + (v01 + v12) * miss2) / determinant
        gain = miss1 * step1 + miss2 * step2
        if gain < 1e-4 or attempt == 199:
            break
        # A step that changes no odds by more than e^1.5 always descends.
        share = min(1.0, 1.5 / max(abs(step1), abs(step2), abs(step1 - step2)))
        at[0], at[1] = at[0] + share * step1, at[1] + share * step2
    total = -gain / 2 - singles * at[0] - shared * at[1]
    for a in range(len(n)):
        total += n[a] * math.log(w[0, a] + w[1, a] * z + w[2, a] * y)
    least = max(min(v01 + v02, v01 + v12, v02 + v12), 1e-150)
    for i, ahead in enumerate((-2 * v02 - v12, v01 - v12)):
        at[i] += max(-1.0, min(1.0, at[2] * ahead / determinant))
    return total + _at_the_mean(least) + _at_the_mean(determinant / least)


@inline
def _support(w: np.ndarray, n: np.ndarray, one: int, other: int) -> tuple[int, int]:
    """The least and the largest overlap that the columns allow."""
    every = may0 = may2 = only1 = 0
    for a in range(len(n)):
        count, none, both = round(n[a]), w[0, a] > 0, w[2, a] > 0
        every, may0, may2 = every + count, may0 + count * none, may2 + count * both
        only1 += count * (not none and not both)
    spare = every - one - other
    return max(0, -spare), min(one, other, may2, may0 - spare, (one + other - only1) // 2)


@summing_kernel
def _law(
    w: np.ndarray,
    n: np.ndarray,
    sums: tuple[int, int],
    guess: tuple[float, float],
    overlaps: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """For each of these rising overlaps: the mean, the spread and the two tails.

    `guess` has the mean, and the odds of the second row's links against the first's.
    """
    (one, other), p, above, at = sums, scratch[0], scratch[1], scratch[2]
    low, high = _support(w, n, one, other)
    middle = max(min(max(round(guess[0]), low + 1), high - 1), low)
    first = last = middle
    at[3], at[4], top = math.log(1 + guess[1]), math.log(guess[1]), -math.inf
    for way in (1, -1):
        at[0], at[1], at[2], needed = at[3], at[4], way, math.inf
        shared, farthest = middle, overlaps[len(overlaps) - 1 if way > 0 else 0]
        while low <= shared <= high:
            singles = one + other - 2 * shared
            p[shared] = _coefficient(w, n, singles, shared, at) if low < high else 0.0
            p[shared] += math.lgamma(singles + 1) - math.lgamma(one - shared + 1)
            p[shared] -= math.lgamma(other - shared + 1)
            first, last, top = min(first, shared), max(last, shared), max(top, p[shared])
            needed = p[shared] if shared == farthest else needed
            passed = way * (shared - farthest) > 0 and p[shared] < min(needed, top) - _NEGLIGIBLE
            if passed or p[shared] < top - _UNDERFLOW:
                break
            shared += way
    total = mean = square = 0.0
    for shared in range(last, first - 1, -1):
        p[shared] = math.exp(p[shared] - top)
        total += p[shared]
        above[shared] = total
        mean, square = (
            mean + p[shared] * (shared - middle),
            square + p[shared] * (shared - middle) ** 2,
        )
    for shared in range(first + 1, last + 1):
        p[shared] += p[shared - 1]
    for i in range(len(overlaps)):
        shared = overlaps[i]
        out[i, 0] = middle + mean / total
        out[i, 1] = math.sqrt(max(square / total - (mean / total) ** 2, 0.0))
        out[i, 2] = 0.0 if shared > last else above[max(shared, first)] / total
        out[i, 3] = 0.0 if shared < first else p[min(shared, last)] / p[last]


class OverlapLaws:
    """The messages that all pairs of rows need."""

    def __init__(self, classes: DegreeClasses, link: np.ndarray) -> None:
        self._classes, self._link, self._free = classes, link, (link > 0) & (link < 1)
        rows, self._columns = Ends.settled(classes, link), Ends.settled(classes, link.T)
        odds = np.divide(link, 1 - link, where=self._free, out=np.zeros(link.shape))
        odds *= self._columns.ratio.T
        self._t = odds / (1 + odds)
        self._scale = odds * rows.ratio
        """A column's messages were scaled by this, but for a factor of the row."""

    def _spectrum(self, a: int, columns: np.ndarray) -> np.ndarray:
        turn, weights = self._columns.angles[columns].transpose(1, 2, 0)
        used = min(ANGLES, 1 + np.flatnonzero(weights.any(axis=1))[-1])
        turn, t = turn[:used], self._t[a, columns]
        weights = weights[:used] / (1 - t + t * turn)
        planes = [turn, weights, weights * turn, weights * turn**2]
        return np.stack(
            [part for plane in planes for part in (plane.real, plane.imag)], axis=1
        ).copy()

    def tails(self, a: int, others: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
        """The mean, the spread and the two tails for rows of class `a` and of each of `others`,
        at these overlaps. Both rise, the overlaps within each class."""
        size, k, link = self._classes.size, self._classes.out_degree, self._link
        # Rows that have no free column in common are nested.
        out = np.column_stack([overlaps, np.zeros(len(overlaps)), np.ones((len(overlaps), 2))])
        if not len(columns := np.flatnonzero(self._free[a])):
            return out
        block, forced = self._free[:, columns[0]], int(size @ (link[a] == 1))
        held = np.rint((size * block) @ link[:, columns])
        allowed = np.array([held < size @ block - 1, held > 0, held > 1], float)
        spectrum, n, scale = (
            self._spectrum(a, columns),
            size[columns].astype(float),
            self._scale[a, columns],
        )
        w, scratch, left = np.empty(allowed.shape), np.empty((3, k[a] + 5)), overlaps - forced
        t, means = (
            np.ascontiguousarray(self._t[:, columns]),
            link[:, columns] @ (n * link[a, columns]),
        )
        starts = np.flatnonzero(np.diff(others, prepend=-1, append=-1))
        for own in map(slice, starts, starts[1:]):
            if block[b := others[own.start]]:
                _weigh(spectrum, t[b], scale, allowed, w)
                guess = means[b], self._scale[b, columns[0]] / scale[0]
                _law(w, n, (k[a] - forced, k[b] - forced), guess, left[own], scratch, out[own])
                out[own, 0] += forced
        out[:, 2:] = np.clip(out[:, 2:], _LEAST, 1)
        return out
