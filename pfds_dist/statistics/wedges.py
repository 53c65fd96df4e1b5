"""The triangle count, as the number of pairs of a node's higher neighbours that are linked.

The lists of `counting.file_links` are short, so walking them costs mostly cache misses and
mispredicted branches. Here the pairs are written to a buffer instead, and go through flat loops: a
look-up in a table of bits, and then a search of one list for the few that pass. The table is exact
for two hubs, where most triangles are, and a hash filter for the other pairs.
"""

import math
from typing import Any

import numpy as np

from pfds_dist.compiled.instructions import (
    LANES,
    aligned_empty,
    at,
    copy_lanes,
    lowest_bit,
    matching_lanes,
    prefetch,
    set_lanes,
)
from pfds_dist.compiled.jit import helper, inline, kernel
from pfds_dist.statistics.counting import Lists, file_links, set_marks

_LONGEST = 32  # with more higher neighbours than this, walking their lists is faster
_BATCH = 1024
_AHEAD = 64
_ROOM = _BATCH + _LONGEST**2 // 2 + _AHEAD
_ONE, _OTHER, _BIT = 0, _ROOM, 2 * _ROOM  # the fields of the buffer
_BITS_PER_LINK = 16


@inline
def _bit(one: np.uint32, other: np.uint32, hubs: np.uint32, hashed: np.uint32) -> np.uint32:
    """The place of a pair in the table: first a triangle of hubs, then `hashed` further bits."""
    high, low = np.uint32(max(one, other)), np.uint32(min(one, other))
    mixed = np.uint32(np.uint32(high * np.uint32(0x9E3779B1)) + low)
    mixed = np.uint32(np.uint32(mixed ^ mixed >> np.uint32(15)) * np.uint32(0x85EBCA6B))
    row = np.uint32(min(high, hubs))
    column = low if high < hubs else np.uint32(np.uint64(mixed) * hashed >> np.uint64(32))
    return np.uint32(np.uint32(np.uint32(row * row) >> np.uint32(1)) + column)


@inline
def _span(lists: Lists, node: int) -> tuple[Any, Any]:
    return np.int64(at(lists[0], node)), np.int64(at(lists[1], node))


@inline
def _fill(
    table: np.ndarray, edges: np.ndarray, buffer: np.ndarray, hubs: np.uint32, hashed: np.uint32
) -> None:
    for i in range(len(table)):
        table[i] = 0
    for done in range(0, len(edges), _BATCH):
        count = min(_BATCH, len(edges) - done)
        for i in range(count):
            link = 2 * (done + i)
            buffer[np.uint64(_BIT + i)] = _bit(at(edges, link), at(edges, link + 1), hubs, hashed)
        for i in range(count):
            prefetch(table, at(buffer, _BIT + i + _AHEAD) >> 5)
            bit = at(buffer, _BIT + i)
            table[np.uint64(bit >> 5)] |= 1 << (bit & 31)


@helper
def _linked(
    lists: Lists,
    table: np.ndarray,
    buffer: np.ndarray,
    count: int,
    hubs: np.uint32,
    hashed: np.uint32,
) -> int:
    """How many of the pairs in the buffer are links."""
    start, stop, up = lists
    for i in range(count):
        bit = _bit(at(buffer, _ONE + i), at(buffer, _OTHER + i), hubs, hashed)
        buffer[np.uint64(_BIT + i)] = bit
    total, doubtful, exact = 0, 0, np.int64(hubs) ** 2 // 2
    for first in range(0, count, 64):
        # Collected in a word, since a store whose address waits for the table holds up later loads.
        hashed_hits = 0
        for i in range(first, min(first + 64, count)):
            prefetch(table, at(buffer, _BIT + i + _AHEAD) >> 5)
            bit = at(buffer, _BIT + i)
            found = int(np.int64(at(table, bit >> 5))) >> (bit & 31) & 1
            total += found
            hashed_hits |= (found & (bit >= exact)) << (i & 63)
        while hashed_hits:
            buffer[np.uint64(_BIT + doubtful)] = first + lowest_bit(hashed_hits)
            hashed_hits &= hashed_hits - 1
            doubtful += 1
    for i in range(doubtful):
        pair = at(buffer, _BIT + i)
        v = max(at(buffer, _ONE + pair), at(buffer, _OTHER + pair))
        prefetch(stop, v)
        prefetch(up, at(start, v))
    for i in range(doubtful):
        pair = at(buffer, _BIT + i)
        one, other = at(buffer, _ONE + pair), at(buffer, _OTHER + pair)
        first, last = _span(lists, max(one, other))
        lanes = 0
        for j in range(first, last, LANES):
            lanes |= matching_lanes(up, j, min(one, other)) & (1 << min(last - j, LANES)) - 1
        total -= lanes == 0
    return total


@kernel
def _count(
    batch: np.ndarray,
    lists: Lists,
    table: np.ndarray,
    buffer: np.ndarray,
    mark: np.ndarray,
    hubs: np.uint32,
    hashed: np.uint32,
    out: np.ndarray,
) -> None:
    start, stop, up = lists
    for s in range(len(batch)):
        file_links(batch[s], start, stop, up)
        _fill(table, batch[s], buffer, hubs, hashed)
        total, count = 0, np.int64(0)  # a literal would have `_linked` compiled twice
        for u in range(len(stop)):
            first, last = _span(lists, u)
            if last - first > _LONGEST:
                set_marks(mark, up, first, last, np.uint8(1))
                for i in range(first, last):
                    for j in range(start[at(up, i)], stop[at(up, i)]):
                        total += mark[up[j]]
                set_marks(mark, up, first, last, np.uint8(0))
                continue
            # Whole vectors are written, and the next ones overwrite what is too much.
            for i in range(1, last - first):
                for j in range(0, i, LANES):
                    copy_lanes(buffer, _ONE + count + j, up, first + j)
                    set_lanes(buffer, _OTHER + count + j, at(up, first + i))
                count += i
            if count >= _BATCH:
                total += _linked(lists, table, buffer, count, hubs, hashed)
                count = np.int64(0)
        out[s] = total + _linked(lists, table, buffer, count, hubs, hashed)


class TriangleCounter:
    """The memory for counting in graphs of one size."""

    def __init__(self, lists: Lists, links: int) -> None:
        nodes, bits = len(lists[1]), min(_BITS_PER_LINK * links, 2**30)
        hubs = min(nodes, math.isqrt(2 * bits))
        hashed = bits if hubs < nodes else 0
        table = aligned_empty((hubs**2 // 2 + hashed) // 32 + 1, np.uint32)
        buffer = aligned_empty(3 * _ROOM, np.uint32)
        buffer[:] = 0
        mark = np.zeros(nodes, np.uint8)
        self._memory = (lists, table, buffer, mark, np.uint32(hubs), np.uint32(hashed))

    def count(self, batch: np.ndarray) -> np.ndarray:
        """The triangles of each graph."""
        out = np.empty(len(batch), np.int64)
        _count(batch, *self._memory, out)
        return out
