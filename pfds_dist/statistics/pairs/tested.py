"""The pairs of rows that are tested, and what they share in the observed network."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pfds_dist.network.graph import annotations_of
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.pairs.overlaps import Walk, list_overlaps

Chunk = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Two rows, as nodes, and the number of columns that they share."""
_CHUNK = 1 << 20


def class_pair(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The number of an unordered pair of classes."""
    fuller = np.maximum(a, b).astype(np.int64)
    return fuller * (fuller + 1) // 2 + np.minimum(a, b)


class Tested:
    """All pairs among some rows, or listed ones. The rows' classes are the first classes."""

    def __init__(self, ranked: RankedNetwork) -> None:
        self._ranked, network, asked = ranked, ranked.network, annotations_of(ranked.network)
        self.listed: np.ndarray | None = asked.get("pairs")
        degree = network.degrees[: network.n_rows]
        if self.listed is None:
            rows = np.flatnonzero(degree >= asked.get("min_degree", 0))
        else:
            rows = np.flatnonzero(np.isin(degree, degree[self.listed]))
        self.members = rows[np.argsort(-degree[rows], kind="stable")]
        """All rows of the degrees that are tested, the fullest first."""
        self.class_of = ranked.class_of_node[self.members].astype(np.int64)
        self.ranks = ranked.rank_of_node()[self.members[degree[self.members] > 0]]
        self.size = np.bincount(self.class_of, minlength=np.sum(ranked.classes.in_degree == 0))
        """The members in each class."""
        self.count = math.comb(len(rows), 2) if self.listed is None else len(self.listed)

    @cached_property
    def pooled(self) -> np.ndarray:
        """By pair of classes, the pairs of members."""
        a, b = np.tril_indices(len(self.size))
        return np.where(a == b, self.size[a] * (self.size[a] - 1) // 2, self.size[a] * self.size[b])

    def pieces(self, pairs: int) -> list[range]:
        """Ranges of the members, or of the list, with about so many pairs each."""
        count = -(-self.count // pairs)
        if self.listed is None:
            bounds = len(self.members) * np.sqrt(np.arange(count + 1) / count)
        else:
            bounds = np.linspace(0, self.count, count + 1)
        cuts = np.unique(bounds.round().astype(int)).tolist()
        return list(map(range, cuts, cuts[1:]))

    @cached_property
    def _lists(self) -> tuple[np.ndarray, np.ndarray]:
        ranked = self._ranked
        workspace = Workspace(ranked, Bins.for_classes(ranked.classes, "log"))
        return Batch(workspace, ranked.edges()[None]).neighbours[0], workspace.bounds[0]

    @cached_property
    def _matrix(self) -> Any:
        return self._ranked.network.biadjacency().astype(np.int32)

    def _meeting(self, piece: range) -> Iterator[np.ndarray]:
        lists, start = self._lists
        walk, u, last = Walk.of(self.ranks, start), 0, min(piece.stop, len(self.ranks))
        out = np.empty((3, max(_CHUNK, last)), np.int32)
        while u < last:
            u, filled = list_overlaps(walk, lists, u, piece.start, last, out)
            yield out[:, :filled].astype(np.int64)

    def chunks(self, piece: range | None = None, *, zeros: bool = False) -> Iterator[Chunk]:
        """The pairs of a piece, or all. Unless listed, those that share nothing need `zeros`."""
        members, piece = self.members, piece or self.pieces(self.count)[0]
        if self.listed is not None:
            step = max(1, 16 * _CHUNK // int(self._ranked.degree[0]))
            for start in range(piece.start, piece.stop, step):
                u, w = self.listed[start : min(start + step, piece.stop)].T
                yield u, w, self._matrix[u].multiply(self._matrix[w]).sum(axis=1)
        elif not zeros:
            yield from ((members[u], members[w], shared) for u, w, shared in self._meeting(piece))
        else:
            later = np.repeat(piece, piece)
            before = math.comb(piece.start, 2)
            overlap = np.zeros(len(later), np.int64)
            for u, w, shared in self._meeting(piece):
                overlap[u * (u - 1) // 2 + w - before] = shared
            earlier = np.arange(len(later)) + before - later * (later - 1) // 2
            yield members[later], members[earlier], overlap

    def examples(self, a: int, b: int, overlap: int, most: int) -> np.ndarray:
        """Up to so many pairs of these two classes that share so many columns."""
        if self.listed is not None:
            ends = np.sort(self._ranked.class_of_node[self.listed], axis=1)
            pairs = self.listed[(ends == sorted((a, b))).all(axis=1)]
            shared = self._matrix[pairs[:, 0]].multiply(self._matrix[pairs[:, 1]]).sum(axis=1)
            return pairs[shared == overlap][:most]
        one, other = (self.members[self.class_of == c] for c in (a, b))
        found, step, across = (
            np.empty((0, 2), int),
            1 + _CHUNK // len(other),
            self._matrix[other].T.tocsr(),
        )
        for start in range(0, len(one), step):
            product = self._matrix[one[start : start + step]] @ across
            i, j = (product == overlap).nonzero() if overlap else np.nonzero(product.toarray() == 0)
            pairs = np.column_stack([one[start + i], other[j]])
            found = np.concatenate([found, pairs[(a != b) | (pairs[:, 0] < pairs[:, 1])]])
            if len(found) >= most:
                break
        return found[:most]
