"""An exact set of links: a bit for each pair of nodes if that fits the caches, or a hash table.

In the hash table a link is a key of 2b bits, b per node, and its bucket holds only the low 32,
its tag. That is exact, not a fingerprint. The tag times an odd number chooses the bucket, with the
key's other 2b - 32 bits added at the top, and there are always enough buckets to tell those apart.

A bucket has 8 tags, which one vector compares. Only while it is full do further keys lie in the
spill: two counters, the heads of short linked lists, and their entries of two words each.
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import (
    LANES,
    aligned_empty,
    at,
    lowest_bit,
    matching_lanes,
    prefetch,
    rarely,
    shifted,
)
from pfds_dist.compiled.jit import helper, inline, kernel

EMPTY = 0xFFFFFFFF  # no tag: node numbers stay below 2^b - 1
LAST = LANES - 1
MOST_BITS = 1 << 24
_GOLDEN = 0x9E3779B1
_FREED, _USED, _HEADS = range(3)
_LIST_SHIFT = 7  # 16 buckets share a list


class Hashing(NamedTuple):
    """How a link becomes a tag and a bucket. Without buckets, `multiplier` is a row's length."""

    bits: np.uint32
    multiplier: np.uint32
    top: np.uint32
    """A shift and a mask that put the bits of the first node that the tag lacks at the top."""
    mask: np.uint32
    buckets: np.uint32
    ordered: bool


class LinkSet(NamedTuple):
    """All its memory."""

    table: np.ndarray
    spill: np.ndarray
    hashing: Hashing


@inline
def bit_of(hashing: Hashing, u: np.uint32, v: np.uint32) -> np.uint64:
    """The place of the link from u to v among the bits."""
    first = u if hashing.ordered else min(u, v)
    second = v if hashing.ordered else max(u, v)
    return np.uint64(first) * np.uint64(hashing.multiplier) + np.uint64(second)


@inline
def test_bit(table: np.ndarray, bit: np.uint64) -> np.int64:
    """1 or 0."""
    return np.int64(at(table, bit >> np.uint64(5))) >> np.int64(bit & np.uint64(31)) & 1


@inline
def flip_bit(table: np.ndarray, bit: np.uint64, change: int) -> None:
    """If `change` is 1."""
    table[bit >> np.uint64(5)] ^= change << np.int64(bit & np.uint64(31))


@inline
def hashed(hashing: Hashing, u: np.uint32, v: np.uint32) -> tuple[np.uint32, np.uint32]:
    """The number of the bucket of the link from u to v, and its tag. All is in 32 bits, so that
    eight links make one vector."""
    first = np.uint32(u if hashing.ordered else min(u, v))
    second = np.uint32(v if hashing.ordered else max(u, v))
    tag = np.uint32(shifted(first, hashing.bits) | second)
    mixed = np.uint32(tag * hashing.multiplier + (shifted(first, hashing.top) & hashing.mask))
    return np.uint32(np.uint64(mixed) * np.uint64(hashing.buckets) >> np.uint64(32)), tag


@inline
def _placed(hashing: Hashing, u: np.uint32, v: np.uint32) -> tuple[np.int64, np.int64]:
    bucket, tag = hashed(hashing, u, v)
    return np.int64(bucket) * LANES, np.int64(tag)


@inline
def _pointer(spill: np.ndarray, bucket: int, tag: int, ignored: int) -> int:
    """The place that points to a spilled tag, or else to nothing. Its low bits can be `ignored`."""
    place = _HEADS + (bucket >> _LIST_SHIFT)
    while spill[place] and (spill[spill[place] + 1] ^ (bucket << 29 | tag)) >> ignored:
        place = spill[place]
    return place


@helper
def contains(links: LinkSet, u: np.uint32, v: np.uint32) -> bool:
    """Whether the link is in the set."""
    table, spill, hashing = links
    if not hashing.buckets:
        return test_bit(table, bit_of(hashing, u, v)) != 0
    bucket, tag = _placed(hashing, u, v)
    if matching_lanes(table, bucket, tag):
        return True
    return at(table, bucket + LAST) != EMPTY and spill[_pointer(spill, bucket, tag, 0)] != 0


@helper
def add(links: LinkSet, u: np.uint32, v: np.uint32) -> None:
    """Add a link that is not in the set."""
    table, spill, hashing = links
    if not hashing.buckets:
        flip_bit(table, bit_of(hashing, u, v), 1)
        return
    bucket, tag = _placed(hashing, u, v)
    free = matching_lanes(table, bucket, EMPTY)
    if rarely(free == 0):
        entry, head = spill[_FREED], _HEADS + (bucket >> _LIST_SHIFT)
        if entry:
            spill[_FREED] = spill[entry]
        else:
            entry, spill[_USED] = spill[_USED], spill[_USED] + 2
        spill[entry], spill[entry + 1], spill[head] = spill[head], bucket << 29 | tag, entry
    else:
        table[np.uint64(bucket + lowest_bit(free))] = tag


@helper
def remove(links: LinkSet, u: np.uint32, v: np.uint32) -> None:
    """Remove a link that is in the set."""
    table, spill, hashing = links
    if not hashing.buckets:
        flip_bit(table, bit_of(hashing, u, v), 1)
        return
    bucket, tag = _placed(hashing, u, v)
    found, successor = matching_lanes(table, bucket, tag), EMPTY
    if rarely(at(table, bucket + LAST) != EMPTY):
        place = _pointer(spill, bucket, tag, 32 if found else 0)
        entry = spill[place]
        if entry:
            successor = spill[entry + 1] & EMPTY
            spill[place], spill[entry], spill[_FREED] = spill[entry], spill[_FREED], entry
    if found:
        table[np.uint64(bucket + lowest_bit(found))] = successor


@inline
def expect(links: LinkSet, u: np.uint32, v: np.uint32) -> None:
    """Start loading the link's bucket."""
    prefetch(links.table, _placed(links.hashing, u, v)[0])


@kernel
def _fill(links: LinkSet, edges: np.ndarray) -> None:
    for i in range(len(edges)):
        ahead = min(i + 24, len(edges) - 1)
        expect(links, edges[ahead, 0], edges[ahead, 1])
        add(links, edges[i, 0], edges[i, 1])


def _hashing(numbers: list[int], ordered: bool) -> Hashing:
    return Hashing._make([*map(np.uint32, numbers), ordered])


def bit_set(edges: np.ndarray, sources: int, targets: range, ordered: bool) -> LinkSet:
    """A set of bits that holds `edges`, whose first ends are below `sources`."""
    table = aligned_empty((sources * len(targets) + targets.start) // 32 + 1, np.uint32)
    first, second = (edges if ordered else np.sort(edges, axis=1)).T
    bits, table[:] = first * len(targets) + second, 0
    np.add.at(table, bits >> 5, np.uint32(1) << (bits & 31))
    hashing = _hashing([0, len(targets), 0, 0, 0], ordered)
    return LinkSet(table, np.zeros(_HEADS, np.int64), hashing)


def hashed_set(edges: np.ndarray, nodes: int, ordered: bool, per_bucket: float = 2.0) -> LinkSet:
    """A hash table that holds `edges`."""
    bits = max(nodes.bit_length(), 1)
    lacking = max(2 * bits - 32, 0)
    buckets, mask = max(int(len(edges) / per_bucket), 1 << lacking), 2**32 - (2**32 >> lacking)
    table, first = aligned_empty(buckets * LANES, np.uint32), _HEADS + buckets // 16 + 1
    spill = np.empty(first + 2 * len(edges), np.int64)  # only the pages that are used take memory
    # A very regular network can resonate with one multiplier and fill the spill. That would be
    # slow, though not wrong, so others are tried. The samples do not depend on the choice.
    for attempt in range(1, 9):
        numbers = [bits, pow(_GOLDEN, attempt, 2**32), 32 - bits, mask, buckets]
        hashing = _hashing(numbers, ordered)
        table[:], spill[:first], spill[_USED] = EMPTY, 0, first
        _fill(links := LinkSet(table, spill, hashing), edges)
        if spill[_USED] - first <= 32 + len(edges) // 256:
            break
    return links
