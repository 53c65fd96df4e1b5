"""Counts of the 13 connected triads of a directed network.

Closed triads are found as triangles of the underlying graph. Open ones are pairs of dyads at a
node, less the pairs that are closed. A dyad's code is 1 for out, 2 for in and 3 for mutual.
"""

import functools
import itertools

import numpy as np

from pfds_dist.compiled.jit import inline, kernel
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.estimates.triad_types import TRIAD_TYPES, triads_from_patterns
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.counting import Lists, look_ahead, set_marks
from pfds_dist.statistics.statistic import Statistic

_ROWS = tuple(f"triad-{name}" for name in TRIAD_TYPES)
_REVERSED = (0, 2, 1, 3)


@functools.cache
def _census_matrix() -> np.ndarray:
    """What each entry of the kernel's 4 x 4 x 4 tally adds to each class."""
    number: dict[tuple[int, ...], int] = {}
    for index, triad in enumerate(TRIAD_TYPES.values()):
        for arcs in (copy.links for copy in triad.copies):
            pairs = itertools.combinations(range(3), 2)
            number[tuple(((i, j) in arcs) + 2 * ((j, i) in arcs) for i, j in pairs)] = index
    matrix = np.zeros((4, 4, 4, len(_ROWS)), np.int64)
    for (uv, uw, vw), index in number.items():
        matrix[uv, uw, vw, index] += 1
        if uv and uw and vw:
            for pair in ((uv, uw), (_REVERSED[uv], vw), (_REVERSED[uw], _REVERSED[vw])):
                matrix[uv, uw, vw, number[*pair, 0]] -= 1
    return matrix.reshape(64, -1)


@inline
def _file_dyads(
    arcs: np.ndarray,
    lists: Lists,
    code: np.ndarray,
    mark: np.ndarray,
) -> None:
    """As `counting.file_links`, but two opposite arcs become one entry, with its code."""
    start, stop, up = lists
    for u in range(len(stop)):
        stop[u] = start[u]
    for i in range(len(arcs)):
        source, target = arcs[i, 0], arcs[i, 1]
        u = max(source, target)
        up[stop[u]], code[stop[u]] = min(source, target), 1 if u == source else 2
        stop[u] += 1
    for u in range(len(stop)):
        for i in range(start[u], stop[u]):
            mark[up[i]] |= code[i]
        kept = np.int64(start[u])
        for i in range(start[u], stop[u]):
            v = up[i]
            if mark[v]:
                up[kept], code[kept], mark[v] = v, mark[v], 0
                kept += 1
        stop[u] = kept


@kernel
def _tally(
    batch: np.ndarray,
    lists: Lists,
    code: np.ndarray,
    mark: np.ndarray,
    dyads: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[s, x, y, z]: triangles by their codes; at z = 0, all pairs of dyads at a node."""
    start, stop, up = lists
    for s in range(len(batch)):
        _file_dyads(batch[s], lists, code, mark)
        for u in range(len(stop)):
            look_ahead(lists, u)
            for i in range(start[u], stop[u]):
                mark[up[i]] = code[i]
                dyads[u, code[i]] += 1
                dyads[up[i], 3 if code[i] == 3 else 3 - code[i]] += 1
            for i in range(start[u], stop[u]):
                v = up[i]
                for j in range(start[v], stop[v]):
                    if mark[up[j]]:
                        out[s, code[i], mark[up[j]], code[j]] += 1
            set_marks(mark, up, start[u], stop[u], 0)
        for u in range(len(stop)):
            for x in range(1, 4):
                count = np.int64(dyads[u, x])
                out[s, x, x, 0] += count * (count - 1) // 2
                for y in range(x + 1, 4):
                    out[s, x, y, 0] += count * dyads[u, y]
                dyads[u, x] = 0


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    lists, nodes = batch.workspace.lists, batch.ranked.n_nodes
    code, mark = np.empty(len(lists[2]), np.uint8), np.zeros(nodes, np.uint8)
    tally = np.zeros((len(batch), 4, 4, 4), np.int64)
    _tally(batch.edges, lists, code, mark, np.zeros((nodes, 4), np.uint32), tally)
    counts = tally.reshape(len(batch), 64) @ _census_matrix()
    return dict(zip(_ROWS, counts.T, strict=True))


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if (counts := model.subgraphs.get("triads")) is None:
        return {}
    found = counts.combined(*triads_from_patterns(model.classes))
    return {row: Estimate(*both) for row, both in zip(_ROWS, found, strict=True)}


_NOUNS = {row: f"triads of type {row[6:]}" for row in _ROWS} | {
    "triad-030T": "feed-forward loops (triad 030T)",
    "triad-030C": "three-node cycles (triad 030C)",
}
_MEANINGS = {
    "triad-021D": "A ← B → C",
    "triad-021U": "A → B ← C",
    "triad-021C": "A → B → C",
    "triad-111D": "A ↔ B ← C",
    "triad-111U": "A ↔ B → C",
    "triad-030T": "A → B → C, and A → C",
    "triad-030C": "A → B → C → A",
    "triad-201": "A ↔ B ↔ C",
    "triad-120D": "A ← B → C, and A ↔ C",
    "triad-120U": "A → B ← C, and A ↔ C",
    "triad-120C": "A → B → C, and A ↔ C",
    "triad-210": "A → B ↔ C, and A ↔ C",
    "triad-300": "A ↔ B ↔ C, and A ↔ C",
}
TRIADS = Statistic(
    "triads",
    _measure,
    _predict,
    ("triads", "triad-moments"),
    kinds=("directed",),
    family=_ROWS,
    cost=60,
    nouns=_NOUNS,
    meanings=_MEANINGS,
)
