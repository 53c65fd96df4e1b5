"""Counts in a two-mode network whose links are independent, with a row for each first class."""

import numpy as np

from pfds_dist.estimates.two_mode_patterns import nested_share
from pfds_dist.network.classes import DegreeClasses


def shared(classes: DegreeClasses, link: np.ndarray, span: range) -> np.ndarray:
    """The expected number of targets that two nodes share, by their classes."""
    return (link[span] * classes.size) @ link.T


def _pairs(classes: DegreeClasses, span: range) -> np.ndarray:
    others = classes.size - (np.arange(len(classes)) == np.array(span)[:, None])
    return classes.size[span, None] * others / 2


def butterflies(classes: DegreeClasses, link: np.ndarray, span: range) -> np.ndarray:
    """Those of `BUTTERFLY_PATTERNS`."""
    twice = shared(classes, link, span) ** 2 - shared(classes, link**2, span)
    ends = classes.size * (classes.degree - 1.0)
    paths = ends[span] * (link[span] @ ends)
    return np.column_stack([np.sum(_pairs(classes, span) * twice, axis=1) / 2, paths])


def nested(classes: DegreeClasses, link: np.ndarray, span: range) -> np.ndarray:
    """Those of `NESTED_PATTERNS`."""
    weights = _pairs(classes, span) * nested_share(classes)[span]
    sides = [np.sum(weights * shared(classes, table, span), axis=1) for table in (link, link.T)]
    return np.column_stack(sides)
