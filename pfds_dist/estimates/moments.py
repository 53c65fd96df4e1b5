"""Moments of an array over samples, which do not depend on how the samples were split into tasks.

Every sample has a place. Places are paired in a fixed binary tree, and two blocks are merged only
if they are siblings in it. So the same additions happen whoever makes them, and a range of n
places is held as at most 2 log n blocks.
"""

from __future__ import annotations

import numpy as np

from pfds_dist.compiled.jit import helper, kernel
from pfds_dist.estimates.prediction import Estimate
from pfds_dist.estimates.significance import p_value, tails

_START, _SIZE, _COUNT = range(3)


@helper
def _join(blocks: np.ndarray, table: np.ndarray, left: int) -> None:
    """Take the next block into this one (Chan, Golub and LeVeque)."""
    here, there = blocks[left, _COUNT], blocks[left + 1, _COUNT]
    blocks[left, _SIZE] += blocks[left + 1, _SIZE]
    blocks[left, _COUNT] = here + there
    if here == 0 and there > 0:
        for i in range(table.shape[2]):
            table[left, 0, i], table[left, 1, i] = table[left + 1, 0, i], table[left + 1, 1, i]
    elif there > 0:
        share = there / (here + there)
        for i in range(table.shape[2]):
            step = table[left + 1, 0, i] - table[left, 0, i]
            table[left, 0, i] += step * share
            table[left, 1, i] += table[left + 1, 1, i] + step * step * (here * share)


@helper
def _push(blocks: np.ndarray, table: np.ndarray, top: int, start: int, size: int, n: int) -> int:
    blocks[top, _START], blocks[top, _SIZE], blocks[top, _COUNT] = start, size, n
    while top > 0 and blocks[top - 1, _SIZE] == size and blocks[top, _START] & size:
        top -= 1
        _join(blocks, table, top)
        size *= 2
    return top + 1


@kernel
def _append(
    blocks: np.ndarray, table: np.ndarray, top: int, new: np.ndarray, values: np.ndarray
) -> int:
    """Add the blocks `new`. `values[b]` holds a block's means, and its squares if it has any."""
    for b in range(len(new)):
        while top > 0:
            end = blocks[top - 1, _START] + blocks[top - 1, _SIZE]
            if end >= new[b, _START]:
                break
            size = end & -end  # places without a sample make empty blocks
            while end + size > new[b, _START]:
                size >>= 1
            top = _push(blocks, table, top, end, size, np.int64(0))
        for i in range(table.shape[2]):
            table[top, 0, i] = values[b, 0, i]
            table[top, 1, i] = values[b, 1, i] if values.shape[1] > 1 else 0.0
        top = _push(blocks, table, top, new[b, _START], new[b, _SIZE], new[b, _COUNT])
    return top


@kernel
def _fold(blocks: np.ndarray, table: np.ndarray) -> None:
    for left in range(len(blocks) - 2, -1, -1):
        _join(blocks, table, left)


class Moments:
    """For each block the mean and the sum of squared deviations; for all, the two tail counts."""

    def __init__(self, width: int) -> None:
        self._blocks, self._table = np.empty((0, 3), np.int64), np.empty((0, 2, width))
        self._top, self._tails = 0, np.zeros((2, width))

    def add(self, place: int, values: np.ndarray, observed: np.ndarray) -> None:
        """Add one sample per row, from this place on. Places must rise."""
        new = np.ones((len(values), 3), np.int64)
        new[:, _START] = np.arange(place, place + len(values))
        self._append(new, values[:, None])
        self._tails += tails(values, observed)

    def add_packed(self, table: np.ndarray, blocks: np.ndarray) -> None:
        """Add the samples of what `packed` returned, whose places must come later."""
        self._append(blocks, table[:-2].reshape(len(blocks), 2, table.shape[1]))
        self._tails += table[-2:]

    def packed(self, *, whole: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Two rows for each block, and two of tail counts; and each block's start, size and count.

        With `whole` there is one block, which no longer has a place in the tree.
        """
        used = np.flatnonzero(self._blocks[: self._top, _COUNT])
        blocks, table = self._blocks[used], self._table[used]
        if whole:
            _fold(blocks, table)
            blocks, table = blocks[:1], table[:1]
        return np.concatenate([*table, self._tails]), blocks

    def estimate(self) -> Estimate:
        """Mean, spread and p."""
        (mean, squares, at_least, at_most), blocks = self.packed(whole=True)
        n = int(blocks[0, _COUNT])
        sd = np.sqrt(squares / (n - 1)) if n > 1 else np.full(len(mean), np.nan)
        return Estimate(mean, sd, p=p_value(at_least, at_most, n), samples=n)

    def _append(self, new: np.ndarray, values: np.ndarray) -> None:
        room = 2 * int(new[-1, _START] + new[-1, _SIZE]).bit_length() + 2
        if room > len(self._blocks):
            table = np.empty((room + 8, *self._table.shape[1:]))  # unused rows take no memory
            table[: self._top] = self._table[: self._top]
            self._blocks, self._table = np.resize(self._blocks, (room + 8, 3)), table
        # One writable type of each argument, so that the kernel is compiled once.
        given = np.require(new, np.int64, ["C", "W"]), np.require(values, float, ["C", "W"])
        self._top = _append(self._blocks, self._table, self._top, *given)
