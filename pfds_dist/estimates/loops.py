"""How a change at one node's degree reaches another's, by walks of two links or more.

With v the variance of a link and d its sum at a node, let B = v / sqrt(d d'). All walks sum to
1 / (1 + B). K is that without the walks of no or one link, B^2 / (1 + B), over sqrt(d d').
It hardly depends on the degrees, so it is taken between groups of classes.
"""

from dataclasses import dataclass

import numpy as np

from pfds_dist.estimates.groups import Groups
from pfds_dist.network.classes import DegreeClasses

_RIDGE = 1e-7
"""Where links join two sides only, B has the eigenvalue -1. Its part cancels in every use."""


@dataclass(frozen=True)
class Loops:
    """A node has one side, or if directed two: out and in."""

    group: np.ndarray
    """By class."""
    apart: np.ndarray
    """K between two nodes, by their sides and then their groups."""
    own: np.ndarray
    """K within one node, by two sides and its group."""
    beyond: np.ndarray
    """By side and group: that K without the walks there and back, which messages account for."""
    direct: np.ndarray
    """v / (d d'), laid out as `apart`."""


def _walks(b: np.ndarray) -> np.ndarray:
    return np.linalg.solve((1 + _RIDGE) * np.eye(b.shape[-1]) + b, b @ b)


def long_loops(classes: DegreeClasses, variance: np.ndarray, most: int = 64) -> Loops:
    """From the variance of one link, by pair of classes, between at most so many groups."""
    groups = Groups.of(classes, most)
    v, n = groups.average(variance), groups.classes.size
    v = np.array([[0 * v, v], [v.T, 0 * v]] if classes.kind.ordered else [[v]])
    each = np.arange(len(n))
    partners = n - np.eye(len(n))
    d = np.sum(v * partners, axis=(1, 3))
    root = np.divide(1, np.sqrt(d), where=d > 0, out=np.zeros(d.shape))
    scale = root[:, None, :, None] * root[None, :, None, :]
    b, sizes = v * scale, np.sqrt(np.outer(n, n))
    # Vectors that are constant within the groups, and those that add up to 0 within one.
    flat = (b * (sizes - np.eye(len(n)))).transpose(0, 2, 1, 3)
    apart = _walks(flat.reshape(d.size, -1)).reshape(flat.shape).transpose(0, 2, 1, 3) / sizes
    within = _walks(-b[:, :, each, each].T).T
    apart[:, :, each, each] -= within / n
    own = (apart[:, :, each, each] + within) * scale[:, :, each, each]
    back = np.sum(b * b * partners, axis=(1, 3)) * root**2
    return Loops(groups.of_class, apart * scale, own, np.diagonal(own).T - back, b * scale)
