"""The links at one node, of which an exact number is present.

A set of links has a weight that is the product of their messages, so its likelihood is a ratio of
elementary symmetric polynomials. Those are coefficients of the product of 1 - t + t e^(i theta)
over the links, where t / (1 - t) is a message, and are read off at a few angles. A message is kept
as r, its ratio to the link's odds.

A row of each table is one node, and a column the class at the far end of its links. A directed
network has two such tables: of the arcs that leave, and of those that arrive.
"""

import cmath
import math

import numpy as np

from pfds_dist.compiled.jit import inline, summing_kernel
from pfds_dist.network.classes import DegreeClasses

ANGLES = 25
"""The most from 0 up that can matter. Their mirror images are their conjugates."""
TOLERANCE = 1e-6
_RARE = 1 / 64
"""Below this t, eight terms of the logarithm's series are exact to 1e-12."""


@inline
def _centre(p: np.ndarray, r: np.ndarray, partners: np.ndarray, t: np.ndarray) -> float:
    """Scale r so that independent links of likelihood t add up right. Returns their variance."""
    for _ in range(50):
        miss = variance = 0.0
        for b in range(len(p)):
            t[b] = p[b] * r[b] / (1 - p[b] + p[b] * r[b])
            miss += partners[b] * (p[b] - t[b])
            variance += partners[b] * t[b] * (1 - t[b])
        if abs(miss) <= 0.1 * min(variance, 1.0) + 1e-9:
            break
        scale = math.exp(max(-1.0, min(1.0, miss / variance)))
        for b in range(len(p)):
            r[b] *= scale
    return variance


@inline
def _power(x: complex, count: int) -> complex:
    total = 1 + 0j
    while count:
        total *= x if count & 1 else 1
        x, count = x * x, count >> 1
    return total


@summing_kernel
def _spectrum(
    p: np.ndarray, r: np.ndarray, partners: np.ndarray, t: np.ndarray, angles: np.ndarray
) -> float:
    """Fill `angles` with e^(i theta), and with weights whose real parts add up to 1."""
    variance = _centre(p, r, partners, t)
    degree = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = 0.0
    for b in range(len(p)):
        degree += partners[b] * p[b] * (t[b] < 1)
        n, x = partners[b] * (t[b] < _RARE), t[b]
        s1, s2, s3, s4 = s1 + n * x, s2 + n * x**2, s3 + n * x**3, s4 + n * x**4
        s5, s6, s7, s8 = s5 + n * x**5, s6 + n * x**6, s7 + n * x**7, s8 + n * x**8
    count, used = 2 * int(4 * math.sqrt(variance) + 8) + 1, 0
    for a in range(ANGLES):
        theta = 2 * math.pi * a / count
        angles[0, a], angles[1, a] = complex(math.cos(theta), math.sin(theta)), 0
        if 2 * a < count and variance * (1 - math.cos(theta)) < 36:
            y, used = 1 - angles[0, a], a + 1
            tail = s5 / 5 + y * (s6 / 6 + y * (s7 / 7 + y * (s8 / 8)))
            series = y * (s1 + y * (s2 / 2 + y * (s3 / 3 + y * (s4 / 4 + y * tail))))
            angles[1, a] = cmath.exp(-series - 1j * theta * np.rint(degree)) * (1.0 if a else 0.5)
    for b in range(len(p)):
        if _RARE <= t[b] < 1:
            for a in range(used):
                angles[1, a] *= _power(1 - t[b] + t[b] * angles[0, a], int(partners[b]))
    total = 0.0
    for a in range(used):
        total += angles[1, a].real
    for a in range(used):
        angles[1, a] *= 1 / total
    return variance


@summing_kernel
def _adjust(
    r: np.ndarray,
    partners: np.ndarray,
    t: np.ndarray,
    angles: np.ndarray,
    variance: float,
    twin: np.ndarray,
    none: np.ndarray,
    one: np.ndarray,
) -> float:
    """One step of r towards the values that give each link its likelihood. Gives how far it was."""
    both = twin  # these weigh the rest of the node, if 0, 1 or 2 of two like links are present
    for b in range(len(t)):
        none[b] = one[b] = both[b] = 0.0
    for a in range(ANGLES):
        turn, w0 = angles[0, a], angles[1, a]
        w1, w2 = w0 * turn, w0 * turn * turn
        for b in range(len(t) if w0 else 0):
            x, y = 1 - t[b] + t[b] * turn.real, t[b] * turn.imag
            scale = 1 / (x * x + y * y) ** 2
            u, v = (x * x - y * y) * scale, 2 * x * y * scale
            none[b] += w0.real * u + w0.imag * v
            one[b] += w1.real * u + w1.imag * v
            both[b] += w2.real * u + w2.imag * v
    worst = 0.0
    for b in range(len(t)):
        absent = max((1 - t[b]) * none[b] + t[b] * one[b], 1e-13)
        present = max((1 - t[b]) * one[b] + t[b] * both[b], 1e-13)
        twin[b] = (one[b] ** 2 - none[b] * both[b]) / (absent * present) ** 2
        if partners[b] > 0 and 0 < t[b] < 1:
            ratio, share = absent / (present * r[b]), t[b] * (1 - t[b]) / variance
            worst = max(worst, abs(ratio - 1))
            # A link's rivals move against it, so a whole step would overshoot by its share.
            r[b] *= (ratio * (2 + share) + share) / (2 + share + share * ratio)
    return worst


class Ends:
    """The messages into one node of each class, for the links of one direction."""

    def __init__(self, classes: DegreeClasses) -> None:
        self._size = classes.size.astype(float)
        self.ratio = np.ones((len(classes),) * 2)
        self.twin = np.zeros(self.ratio.shape)
        """g, where two links to one class are both present with the likelihood p^2 (1 - q^2 g)."""
        self.angles = np.zeros((len(classes), 2, ANGLES), complex)
        """e^(i theta) and weights. With z = t e^(i theta) / (1 - t + t e^(i theta)), some links are
        all present with the likelihood Re(the sum of the weights times their product of z)."""

    @classmethod
    def settled(cls, classes: DegreeClasses, link: np.ndarray) -> "Ends":
        """Those that give these link likelihoods."""
        ends = cls(classes)
        ends.adjust(link, 100)
        return ends

    def adjust(self, link: np.ndarray, steps: int) -> float:
        """Take up to so many steps towards these likelihoods. Returns the worst relative miss."""
        (p, t, *scratch), worst = np.empty((4, len(link))), 0.0
        for a, (r, angles, twin) in enumerate(zip(self.ratio, self.angles, self.twin, strict=True)):
            p[:], partners = link[a], self._size.copy()
            partners[a] -= 1
            for _ in range(steps):
                variance = _spectrum(p, r, partners, t, angles)
                if (miss := _adjust(r, partners, t, angles, variance, twin, *scratch)) < TOLERANCE:
                    break
            worst = max(worst, miss)
        return worst
