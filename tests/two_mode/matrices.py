"""Binary matrices, all of those with given margins, and plain versions of their statistics."""

import itertools

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import pfds_dist as pfds

MATRICES = arrays(
    int,
    st.tuples(st.integers(2, 7), st.integers(2, 7)),
    elements=st.integers(0, 1),
    fill=st.nothing(),
).filter(np.any)


def read(matrix):
    return pfds.read_network(np.array(matrix), two_mode=True, format="matrix")


def random_matrix(height, width, density, seed=1):
    rng = np.random.default_rng(seed)
    odds = np.outer(rng.lognormal(0, 0.8, height), rng.lognormal(0, 0.8, width)) * density
    return (rng.random((height, width)) < odds / (1 + odds)).astype(int)


def with_margins(rows, columns):
    if not len(rows):
        return [] if any(columns) else [()]
    found = []
    for ones in itertools.combinations(np.flatnonzero(columns), rows[0]):
        row = tuple(int(j in ones) for j in range(len(columns)))
        found += [(row, *rest) for rest in with_margins(rows[1:], np.subtract(columns, row))]
    return found


def _nested(matrix):
    return [
        100 * (a @ b) / min(a.sum(), b.sum()) if a.sum() != b.sum() and a.any() and b.any() else 0
        for a, b in itertools.combinations(matrix, 2)
    ]


def statistics(matrix):
    pairs = list(itertools.combinations(matrix, 2))
    shared = np.array([a @ b for a, b in pairs])
    r, c = (
        k[ends] for k, ends in zip((matrix.sum(1), matrix.sum(0)), matrix.nonzero(), strict=True)
    )
    butterflies, paths = np.sum(shared * (shared - 1) // 2), (r - 1) @ (c - 1)
    return {
        "butterflies": butterflies,
        "s2": np.mean(shared**2),
        "c-score": np.mean([(a > b).sum() * (b > a).sum() for a, b in pairs]),
        "checkerboard-pairs": np.sum(shared == 0),
        "nodf": np.mean(_nested(matrix) + _nested(matrix.T)),
        "nodf-rows": np.mean(_nested(matrix)),
        "nodf-columns": np.mean(_nested(matrix.T)),
        "transitivity": 4 * butterflies / paths if paths else np.nan,
        "assortativity": np.corrcoef(r, c)[0, 1] if r.std() and c.std() else np.nan,
        "spectral-radius": np.linalg.norm(matrix, 2),
    }
