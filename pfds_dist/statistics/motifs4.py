"""Induced counts of the six connected subgraphs on four nodes.

Copies of each shape are counted from degrees, from triangles per link and from common neighbours.
A linear identity then gives the induced counts. No subgraph on four nodes is ever listed.
"""

import numpy as np

from pfds_dist.compiled.instructions import at, count_bits, lowest_bit, prefetch
from pfds_dist.compiled.jit import inline, kernel
from pfds_dist.errors import InputError
from pfds_dist.estimates.prediction import Estimate, Prediction
from pfds_dist.estimates.shapes import SHAPES, induced, shapes_from_patterns
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.counting import SLACK, Lists, file_links, look_ahead, set_marks
from pfds_dist.statistics.statistic import Statistic


@inline
def _cliques(local: np.ndarray, size: int) -> int:
    """The triangles among a node's higher neighbours, whose links are rows of bits in `local`."""
    total, words = 0, (size + 63) >> 6
    for i in range(size):
        for word in range(words):
            bits = local[i, word]
            while bits:
                j = word * 64 + lowest_bit(bits)
                bits &= bits - 1
                for other in range(words):
                    total += count_bits(local[i, other] & local[j, other])
    for i in range(size):
        for word in range(words):
            local[i, word] = 0
    return total


@kernel
def _closed_shapes(
    edges: np.ndarray,
    degree: np.ndarray,
    lists: Lists,
    mark: np.ndarray,
    on_link: np.ndarray,
    local: np.ndarray,
) -> tuple[int, int, int, int]:
    """Copies of the path, the paw, the diamond and the clique."""
    start, stop, up = lists
    file_links(edges, start, stop, up)
    paths = paws = diamonds = cliques = 0
    for u in range(len(stop)):
        look_ahead(lists, u)
        first, last = np.int64(start[u]), np.int64(stop[u])
        for i in range(first, last):
            paths += (degree[u] - 1) * (degree[up[i]] - 1)
            mark[up[i]] = i - first + 1
            on_link[i] = 0
        found = 0
        for i in range(first, last):
            v = up[i]
            for j in range(start[v], stop[v]):
                place = np.int64(mark[up[j]])
                if place:
                    found += 1
                    paws += degree[u] + degree[v] + degree[up[j]] - 6
                    for link in (i, np.int64(j), first + place - 1):
                        diamonds += on_link[link]
                        on_link[link] += 1
                    local[i - first, (place - 1) >> 6] |= 1 << ((place - 1) & 63)
        if found:
            paths -= 3 * found
            cliques += _cliques(local, last - first)
        set_marks(mark, up, first, last, 0)
    return paths, paws, diamonds, cliques


@kernel
def _cycles(
    lists: Lists,
    row: np.ndarray,
    filled: np.ndarray,
    near: np.ndarray,
    seen: np.ndarray,
) -> int:
    """Copies of the 4-cycle, each from its highest node u, as pairs of paths u - v - w.

    Nodes are taken from the lowest up, so near[row[v]:filled[v]] holds just v's neighbours below u.
    """
    start, stop, up = lists
    for u in range(len(stop)):
        filled[u] = row[u]
    total = 0
    for u in range(len(stop) - 1, -1, -1):
        stamp = np.int64(u + 1) << 32  # a count belongs to u only if it carries this stamp
        for i in range(row[u], filled[u]):
            far = at(near, i + 16)  # what is not filled yet is 0, or a node of another graph
            prefetch(row, far)
            prefetch(filled, far)
            prefetch(near, at(row, at(near, i + 8)))
            prefetch(near, at(filled, at(near, i + 3)))
            v = near[i]
            if v > u:
                for j in range(row[v], filled[v]):
                    before = seen[near[j]] ^ stamp
                    before = before if before >> 32 == 0 else 0
                    total += before
                    seen[near[j]] = stamp + before + 1
                near[filled[v]] = u
                filled[v] += 1
        for i in range(start[u], stop[u]):
            near[filled[up[i]]] = u
            filled[up[i]] += 1
    return total


def _stars(classes: DegreeClasses) -> int:
    """Copies of the star, after making sure that no count can overflow."""
    pairs = list(zip(classes.degree.tolist(), classes.size.tolist(), strict=True))
    if sum(n * k * (k - 1) ** 2 for k, n in pairs) // 2 >= 2**63:  # bounds every count of copies
        raise InputError(
            f"with a node of degree {pairs[-1][0]:,}, motifs4 could overflow 64-bit integers; "
            "leave that statistic out"
        )
    return sum(n * k * (k - 1) * (k - 2) // 6 for k, n in pairs)


def _measure(batch: Batch) -> dict[str, np.ndarray]:
    degree, lists = batch.ranked.degree, batch.workspace.lists
    copies = np.empty((len(SHAPES), len(batch)), np.int64)
    copies[1] = _stars(batch.classes)
    longest = int(np.diff(lists[0]).max())
    local = np.zeros((longest + 1, longest // 64 + 1), np.int64)
    row = np.append(0, np.cumsum(degree)).astype(np.uint32)
    mark, filled = np.zeros((2, len(degree)), np.uint32)
    on_link, near = np.empty(len(lists[2]), np.uint32), np.zeros(int(row[-1]) + SLACK, np.uint32)
    for s, edges in enumerate(batch.edges):
        copies[[0, 3, 4, 5], s] = _closed_shapes(edges, degree, lists, mark, on_link, local)
        copies[2, s] = _cycles(lists, row, filled, near, np.zeros(len(degree), np.int64))
    return dict(zip(SHAPES, induced(copies), strict=True))


def _predict(model: Prediction, _: Bins) -> dict[str, Estimate]:
    if counts := model.subgraphs.get("motifs"):
        found = counts.combined(*shapes_from_patterns(model.classes))
        return {shape: Estimate(*both) for shape, both in zip(SHAPES, found, strict=True)}
    if model.copies is None:
        return {}
    means = induced(model.copies)
    means[means < 1e-12 * model.copies.max()] = 0
    return {shape: Estimate(mean) for shape, mean in zip(SHAPES, means, strict=True)}


_NOUNS = {
    "path4": "paths of four nodes",
    "star4": "stars of four nodes",
    "cycle4": "squares",
    "paw": "paws (triangles with a tail)",
    "diamond": "diamonds (squares with one diagonal)",
    "clique4": "cliques of four nodes",
}
MOTIFS4 = Statistic(
    "motifs4",
    _measure,
    _predict,
    ("triangles", "motifs", "motif-moments"),
    family=SHAPES,
    cost=200,
    memory=16,
    nouns=_NOUNS,
)
