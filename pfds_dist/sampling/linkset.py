"""An exact set of links, in which a look-up is one cache line and one vector comparison.

A link is a key of 2b bits, b per node. Multiplying by an odd number permutes the keys, and the
product's high bits choose a bucket. The bucket holds only the key's low 32 bits, its tag. That is
exact, not a fingerprint: two keys with one tag have products that differ in their top 2b - 32
bits, and there are always enough buckets to tell those apart.

A bucket has 15 tags. Keys that do not fit go to a short list, the spill, and the bucket's last word
counts them, downwards from EMPTY.
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import (
    LANES,
    aligned_empty,
    lowest_bit,
    matching_lanes,
    prefetch,
    rarely,
)
from pfds_dist.compiled.jit import inline, kernel

EMPTY = 0xFFFFFFFF  # no tag: node numbers stay below 2^b - 1
SPILLED = LANES - 1
TAGS = (1 << SPILLED) - 1
_GOLDEN = 0x9E3779B97F4A7C15


class Hashing(NamedTuple):
    """How a link becomes a key and a bucket."""

    bits: np.uint64
    multiplier: np.uint64
    buckets: np.uint32
    ordered: bool


@inline
def key_of(hashing: Hashing, u: np.uint32, v: np.uint32) -> np.uint64:
    """The key of the link from u to v."""
    first = u if hashing.ordered else min(u, v)
    second = v if hashing.ordered else max(u, v)
    return np.uint64(first) << hashing.bits | np.uint64(second)


@inline
def bucket_of(hashing: Hashing, key: np.uint64) -> np.uint64:
    """Where the key's bucket starts in the table."""
    high = (key * hashing.multiplier) >> np.uint64(32)
    return (high * np.uint64(hashing.buckets)) >> np.uint64(32) << np.uint64(4)


@inline
def _place_in_spill(spill: np.ndarray, key: np.uint64) -> int:
    """The key's index in the spill, or 0. Element 0 holds the spill's length."""
    for place in range(1, np.int64(spill[0]) + 1):
        if spill[place] == key:
            return place
    return 0


@inline
def contains(table: np.ndarray, spill: np.ndarray, hashing: Hashing, key: np.uint64) -> bool:
    """Whether the link is in the set."""
    bucket = np.int64(bucket_of(hashing, key))
    if matching_lanes(table, bucket, key) & TAGS:
        return True
    return table[bucket + SPILLED] != EMPTY and _place_in_spill(spill, key) != 0


@inline
def add(table: np.ndarray, spill: np.ndarray, hashing: Hashing, key: np.uint64) -> None:
    """Add a link that is not in the set."""
    bucket = np.int64(bucket_of(hashing, key))
    free = matching_lanes(table, bucket, EMPTY) & TAGS
    if rarely(free == 0):
        table[bucket + SPILLED] -= 1
        spill[0] += np.uint64(1)
        spill[spill[0]] = key
    else:
        table[bucket + lowest_bit(free)] = key


@inline
def remove(table: np.ndarray, spill: np.ndarray, hashing: Hashing, key: np.uint64) -> None:
    """Remove a link that is in the set."""
    bucket = np.int64(bucket_of(hashing, key))
    found = matching_lanes(table, bucket, key) & TAGS
    if rarely(found == 0):
        table[bucket + SPILLED] += 1
        spill[_place_in_spill(spill, key)] = spill[spill[0]]
        spill[0] -= np.uint64(1)
    else:
        table[bucket + lowest_bit(found)] = EMPTY


@kernel
def _fill(table: np.ndarray, spill: np.ndarray, hashing: Hashing, edges: np.ndarray) -> None:
    for i in range(len(table)):
        table[i] = EMPTY
    for i in range(len(edges)):
        ahead = min(i + 24, len(edges) - 1)
        prefetch(table, bucket_of(hashing, key_of(hashing, edges[ahead, 0], edges[ahead, 1])))
        add(table, spill, hashing, key_of(hashing, edges[i, 0], edges[i, 1]))


def link_set(
    edges: np.ndarray, nodes: int, ordered: bool, links_per_bucket: float | None = None
) -> tuple[np.ndarray, np.ndarray, Hashing]:
    """The table, the spill and the hashing of a set that holds `edges`."""
    if links_per_bucket is None:
        # Tight while the table can stay in cache; beyond that, roomy to keep the spill short.
        links_per_bucket = 5.0 if len(edges) < 4_000_000 else 3.5
    bits = max(nodes.bit_length(), 1)
    unused = 64 - 2 * bits
    buckets = max(int(len(edges) / links_per_bucket), 1 << max(2 * bits - 32, 0))
    table = aligned_empty(buckets * LANES, np.uint32)
    spill = np.empty(len(edges) + 1, np.uint64)  # only the pages that are used take memory
    # A very regular network can resonate with one multiplier and fill the spill. That would be
    # slow, though not wrong, so others are tried. The samples do not depend on the choice.
    for attempt in range(1, 9):
        multiplier = (pow(_GOLDEN, attempt, 2**64) >> unused | 1) << unused
        hashing = Hashing(np.uint64(bits), np.uint64(multiplier), np.uint32(buckets), ordered)
        spill[0] = 0
        _fill(table, spill, hashing, edges)
        if spill[0] <= 16 + len(edges) // 2048:
            break
    return table, spill, hashing
