"""N(k,k') of many graphs, as lists of the cells that are not empty.

One pass over the links makes them. All statistics of degree correlation then read only the cells,
which are far fewer than the links, and far fewer than the pairs of classes.
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import at, prefetch
from pfds_dist.compiled.jit import kernel

_BLOCK, _AHEAD = 1024, 32
_LOW_BITS = 2**32 - 1


class Cells(NamedTuple):
    """Graph s has the entries start[s]:start[s + 1]. Unless pairs are ordered, row <= column."""

    start: np.ndarray
    row: np.ndarray
    column: np.ndarray
    count: np.ndarray  # type: ignore[assignment]


@kernel
def _collect(
    batch: np.ndarray,
    class_of: np.ndarray,
    ordered: bool,
    table: np.ndarray,
    block: np.ndarray,
    cells: Cells,
) -> None:
    filled, links = 0, batch.shape[1]
    for s in range(len(batch)):
        edges = batch[s]
        # Classes first and cells second, so that each loop waits for one table, and can prefetch.
        for done in range(0, links, _BLOCK):
            count = min(_BLOCK, links - done)
            for i in range(count):
                prefetch(class_of, at(edges, 2 * min(done + i + _AHEAD, links - 1) + 1))
                a = at(class_of, at(edges, 2 * (done + i)))
                b = at(class_of, at(edges, 2 * (done + i) + 1))
                block[i, 0], block[i, 1] = (a, b) if ordered else (min(a, b), max(a, b))
            for i in range(count):
                prefetch(table, block[i + _AHEAD, 0] * len(table) + block[i + _AHEAD, 1])
                row, column = block[i, 0], block[i, 1]
                cells.row[np.uint64(filled)], cells.column[np.uint64(filled)] = row, column
                filled += table[row, column] == 0
                table[row, column] += 1
        for i in range(cells.start[s], filled):
            cells.count[i] = table[cells.row[i], cells.column[i]]
            table[cells.row[i], cells.column[i]] = 0
        cells.start[s + 1] = filled


def collect_cells(batch: np.ndarray, class_of: np.ndarray, classes: int, ordered: bool) -> Cells:
    """The cells of each graph in `batch`."""
    room = len(batch) * min(batch.shape[1], classes**2) + 1
    row, column, count = np.empty((3, room), np.uint32)
    cells = Cells(np.zeros(len(batch) + 1, np.int64), row, column, count)
    table = np.zeros((classes, classes), np.uint32)
    block = np.zeros((_BLOCK + _AHEAD, 2), np.uint32)
    _collect(batch, class_of, ordered, table, block, cells)
    return cells


@kernel
def _tally(
    cells: Cells, group: tuple[np.ndarray, ...], weight: tuple[np.ndarray, ...], out: np.ndarray
) -> None:
    for s in range(len(out)):
        for i in range(cells.start[s], cells.start[s + 1]):
            a, b = cells.row[i], cells.column[i]
            out[s, group[0][a], group[1][b]] += cells.count[i] * weight[0][a] * weight[1][b]


def tally(
    cells: Cells, group: tuple[np.ndarray, np.ndarray], weight: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """out[s, g, h]: the links of graph s from group g to group h, each times its two weights.

    `group` and `weight` hold one array for the row classes and one for the column classes. With
    whole weights the sums are exact below 2^53, so equal graphs give equal values.
    """
    out = np.zeros((len(cells.start) - 1, group[0].max() + 1, group[1].max() + 1))
    _tally(
        cells,
        tuple(np.array(g, np.uint32) for g in group),
        tuple(np.array(w, float) for w in weight),
        out,
    )
    return out


@kernel
def _add_powers(cells: Cells, sums: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
    for i in range(cells.start[-1]):
        square = np.int64(cells.count[i]) * np.int64(cells.count[i])
        sums[cells.row[i], cells.column[i]] += cells.count[i]
        low[cells.row[i], cells.column[i]] += square & _LOW_BITS
        if square > _LOW_BITS:
            high[cells.row[i], cells.column[i]] += square & ~_LOW_BITS


def add_powers(cells: Cells, classes: int, totals: dict[str, np.ndarray]) -> None:
    """Add each graph's counts, and their squares, to dense tables.

    The upper bits of large squares have a table of their own. That keeps every sum exact, whatever
    its order, for two million samples or more.
    """
    large = int(cells.count[: cells.start[-1]].max()) ** 2 > _LOW_BITS
    names = ("counts", "squares", "large squares" if large else "squares")
    totals |= {name: np.zeros((classes, classes)) for name in names if name not in totals}
    _add_powers(cells, *(totals[name] for name in names))
