"""The largest singular value of the adjacency matrix, or of the matrix of rows by columns."""

import numpy as np

from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.statistic import Statistic

_MOST_DENSE = 150
_DIGITS = 12
"""Rounding to these makes equal values tie, and hides the CPU's last bits."""


def _largest_square(ends: np.ndarray, shape: tuple[int, int]) -> float:
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import LinearOperator, eigsh

    if max(shape) <= 20 * _MOST_DENSE and min(shape) <= _MOST_DENSE:
        dense = np.zeros(shape)
        dense[ends[:, 0], ends[:, 1]] = 1
        return np.linalg.eigvalsh(dense @ dense.T if shape[0] < shape[1] else dense.T @ dense)[-1]
    matrix = coo_array((np.ones(len(ends)), tuple(ends.T)), shape).tocsr()
    matrix = matrix if shape[0] > shape[1] else matrix.T
    if min(shape) <= _MOST_DENSE:
        return np.linalg.eigvalsh((matrix.T @ matrix).toarray())[-1]
    square = LinearOperator((min(shape),) * 2, lambda x: matrix.T @ (matrix @ x), dtype=float)
    # A positive start has a share of every component's leading vector.
    start = 2 + np.sin(np.arange(min(shape)))
    return eigsh(square, 1, v0=start, ncv=12, tol=1e-13, return_eigenvectors=False)[0]


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    ranked, values = batch.ranked, []
    shape = ranked.n_rows or ranked.n_nodes, len(ranked.targets)
    for edges in batch.edges:
        batch.workspace.heed()
        ends = edges if ranked.kind.ordered else np.concatenate([edges, edges[:, ::-1]])
        value = _largest_square(ends - np.array([0, ranked.n_rows]), shape) ** 0.5
        values.append(float(f"{value:.{_DIGITS}g}"))
    return {"spectral-radius": np.array(values)}


SPECTRAL_RADIUS = Statistic(
    "spectral-radius",
    _measure,
    kinds=("undirected", "directed", "two-mode"),
    cost=400,
    memory=100,
    titles={"spectral-radius": "The spectral radius"},
    meanings={
        "spectral-radius": "The matrix's largest singular value, which grows with nestedness."
    },
)
