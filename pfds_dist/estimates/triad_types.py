"""The 13 connected triads of a directed network."""

import numpy as np

from pfds_dist.estimates.patterns import Pattern
from pfds_dist.network.classes import DegreeClasses

TRIAD_TYPES = {
    "021D": Pattern.of("0>1 0>2"),
    "021U": Pattern.of("1>0 2>0"),
    "021C": Pattern.of("0>1 2>0"),
    "111D": Pattern.of("0>1 1>0 2>0"),
    "111U": Pattern.of("0>1 1>0 0>2"),
    "030T": Pattern.of("0>1 0>2 1>2"),
    "030C": Pattern.of("0>1 2>0 1>2"),
    "201": Pattern.of("0>1 1>0 0>2 2>0"),
    "120D": Pattern.of("0>1 0>2 1>2 2>1"),
    "120U": Pattern.of("1>0 2>0 1>2 2>1"),
    "120C": Pattern.of("0>1 2>0 1>2 2>1"),
    "210": Pattern.of("0>1 0>2 2>0 1>2 2>1"),
    "300": Pattern.of("0>1 1>0 0>2 2>0 1>2 2>1"),
}


def _other_in(classes: DegreeClasses) -> np.ndarray:
    return classes.in_degree - 1.0


def _other_out(classes: DegreeClasses) -> np.ndarray:
    return classes.out_degree - 1.0


TRIAD_PATTERNS = (
    Pattern.of("0>1 1>0"),
    Pattern.of("0>1 1>0", _other_in),
    Pattern.of("0>1 1>0", _other_out),
    *list(TRIAD_TYPES.values())[5:],
)


def triads_from_patterns(classes: DegreeClasses) -> tuple[np.ndarray, np.ndarray]:
    """The induced counts are a constant plus a matrix times the counts of `TRIAD_PATTERNS`.

    With the degrees fixed, so are the pairs of arcs at a node; a mutual pair is two of those.
    """
    n, out, into = classes.size, classes.out_degree.astype(float), classes.in_degree.astype(float)
    fixed, matrix = np.zeros(13), np.eye(13)[:, 2:]
    fixed[:3] = n @ (out * (out - 1)) / 2, n @ (into * (into - 1)) / 2, n @ (out * into)
    matrix[2, 0] = -2
    types = TRIAD_TYPES.values()
    copies = [[sum(c.links <= whole.links for c in t.copies) for whole in types] for t in types]
    inverse = np.rint(np.linalg.inv(copies))
    return inverse @ fixed, inverse @ matrix
