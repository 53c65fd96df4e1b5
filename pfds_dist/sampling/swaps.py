"""The swap chain's steps, compiled.

`ends` lists the links flat: link i is (ends[2i], ends[2i + 1]). Step t takes the second end p of
link t mod L, draws any end q, and exchanges the nodes there unless that makes a loop or a repeated
link. For arcs, q is a second end too. The same draw undoes the move, and a refused move counts
as a step, so each step keeps the uniform distribution over the graphs with these degrees. Every
step can stay put, so every sequence of swaps can occur.

Steps go in blocks, through three stages that overlap: draw the positions, read the nodes there and
hash the four links, apply. Each stage prefetches what the next needs. A step whose links were moved
in the meantime is taken afresh, so the outcome is that of plain steps in order.
"""

import numpy as np

from pfds_dist.compiled.instructions import (
    at,
    matching_lanes,
    or_matching,
    prefetch,
    rarely,
    set_lanes,
)
from pfds_dist.compiled.jit import inline, kernel
from pfds_dist.compiled.streams import random_word
from pfds_dist.sampling.linkset import (
    EMPTY,
    SPILLED,
    Hashing,
    add,
    bucket_of,
    contains,
    key_of,
    remove,
)

BLOCK = 32
# The fields of one block of steps, in a flat scratch array. With constant offsets the compiler
# sees that they do not overlap, and vectorises.
_P, _Q, _LINK_P, _LINK_Q, _CHANGE = (BLOCK * i for i in range(5))
_KEY, _BUCKET = BLOCK * 5, BLOCK * 9
_AB, _CD, _AD, _CB = (BLOCK * i for i in range(4))
BLOCK_WORDS = BLOCK * 13
_ROOMY = 3 << (SPILLED - 1)  # a bucket with these lanes empty has room, and nothing in the spill
_LOW = np.uint64(0xFFFFFFFF)


@inline
def _draw(block: np.ndarray, key: np.uint64, step: int, links: int, ordered: bool) -> None:
    """q by Lemire's method. A draw that it rejects for bias is a step that stays put."""
    choices = np.uint64(np.uint32(links if ordered else 2 * links))
    bias = np.uint64(2**32) % choices
    shift = np.uint64(1 if ordered else 0)
    link = np.uint64(step) % np.uint64(links)
    for i in range(BLOCK):
        block[_P + i] = (link + np.uint64(i)) << np.uint64(1) | np.uint64(1)
    for i in range(links - np.int64(link), BLOCK):  # past the last link, in few blocks
        block[_P + i] = 2 * ((np.int64(link) + i) % links) + 1
    for i in range(BLOCK):
        product = (random_word(key, step + i) >> np.uint64(32)) * choices
        q = (product >> np.uint64(32)) << shift | shift
        block[_Q + i] = q if (product & _LOW) >= bias else block[_P + i]


@inline
def _note(block: np.ndarray, field: int, hashing: Hashing, u: np.uint64, v: np.uint64) -> None:
    key = key_of(hashing, u, v)
    block[_KEY + field] = key
    block[_BUCKET + field] = bucket_of(hashing, key)


@inline
def _read(block: np.ndarray, links: np.ndarray, hashing: Hashing) -> None:
    one, half = np.uint64(1), np.uint64(32)
    for i in range(BLOCK):
        block[_LINK_P + i] = links[block[_P + i] >> one]
        block[_LINK_Q + i] = links[block[_Q + i] >> one]
    for i in range(BLOCK):
        first, second = block[_LINK_P + i], block[_LINK_Q + i]
        a, b = first & _LOW, first >> half
        c = second & _LOW if block[_Q + i] & one else second >> half
        d = second >> half if block[_Q + i] & one else second & _LOW
        _note(block, _AB + i, hashing, a, b)
        _note(block, _CD + i, hashing, c, d)
        _note(block, _AD + i, hashing, a, d)
        _note(block, _CB + i, hashing, c, b)
        block[_CHANGE + i] = b ^ d
        # A step that needs the plain path is made to look outdated: no link is the word 0.
        special = (a == d) | (c == b) | (block[_BUCKET + _AD + i] == block[_BUCKET + _CB + i])
        block[_LINK_P + i] = np.uint64(0) if special else first


@inline
def _reverse_cycle(
    ends: np.ndarray, table: np.ndarray, spill: np.ndarray, hashing: Hashing, p: int, q: int
) -> int:
    """The three-link exchange: if the arcs a>b and b>d lie on a one-way 3-cycle, reverse it.

    For a given p, one draw reverses the cycle and one restores it, which is detailed balance.
    """
    a, b, d = ends[p ^ 1], ends[p], ends[q]
    if not contains(table, spill, hashing, key_of(hashing, d, a)):
        return 0
    for u, v in ((a, b), (b, d), (d, a)):
        if contains(table, spill, hashing, key_of(hashing, v, u)):
            return 0
    for u, v in ((a, b), (b, d), (d, a)):
        remove(table, spill, hashing, key_of(hashing, u, v))
        add(table, spill, hashing, key_of(hashing, v, u))
    # Arcs are sorted by source, and sources never move.
    low, high = 0, len(ends) // 2
    while low < high:
        middle = (low + high) // 2
        if ends[2 * middle] < d:
            low = middle + 1
        else:
            high = middle
    while ends[2 * low + 1] != a:
        low += 1
    ends[p], ends[q], ends[2 * low + 1] = d, a, b
    return 1


@kernel
def _plain_step(
    ends: np.ndarray, table: np.ndarray, spill: np.ndarray, hashing: Hashing, p: int, q: int
) -> int:
    a, b, c, d = ends[p ^ 1], ends[p], ends[q ^ 1], ends[q]
    if a == d:
        return 0
    if c == b:
        return _reverse_cycle(ends, table, spill, hashing, p, q) if hashing.ordered else 0
    ad, cb = key_of(hashing, a, d), key_of(hashing, c, b)
    if contains(table, spill, hashing, ad) or contains(table, spill, hashing, cb):
        return 0
    remove(table, spill, hashing, key_of(hashing, a, b))
    remove(table, spill, hashing, key_of(hashing, c, d))
    add(table, spill, hashing, ad)
    add(table, spill, hashing, cb)
    ends[p], ends[q] = d, b
    return 1


@inline
def _fast_step(
    ends: np.ndarray, links: np.ndarray, table: np.ndarray, block: np.ndarray, i: int
) -> int:
    """`_plain_step` from prepared hashes, with no branch on acceptance. -1 if it cannot be."""
    p, q = np.int64(at(block, _P + i)), np.int64(at(block, _Q + i))
    if rarely(at(links, p >> 1) != at(block, _LINK_P + i)):
        return -1
    if rarely(at(links, q >> 1) != at(block, _LINK_Q + i)):
        return -1
    ad, cb = at(block, _BUCKET + _AD + i), at(block, _BUCKET + _CB + i)
    free_ad, free_cb = matching_lanes(table, ad, EMPTY), matching_lanes(table, cb, EMPTY)
    if rarely(free_ad & free_cb & _ROOMY != _ROOMY):
        return -1
    ab, cd = at(block, _BUCKET + _AB + i), at(block, _BUCKET + _CD + i)
    if rarely(at(table, ab + SPILLED) & at(table, cd + SPILLED) != EMPTY):
        return -1
    key_ad, key_cb = at(block, _KEY + _AD + i), at(block, _KEY + _CB + i)
    taken = matching_lanes(table, ad, key_ad) | matching_lanes(table, cb, key_cb)
    accept = (taken - 1) >> 63  # all ones or all zeros
    # Whole buckets are written, so the next step's loads need not wait to learn the addresses.
    set_lanes(table, ad, key_ad, free_ad & -free_ad & accept)
    set_lanes(table, cb, key_cb, free_cb & -free_cb & accept)
    or_matching(table, ab, at(block, _KEY + _AB + i), accept)  # all ones is EMPTY
    or_matching(table, cd, at(block, _KEY + _CD + i), accept)
    change = np.int64(at(block, _CHANGE + i)) & accept
    ends[np.uint64(p)] ^= change
    ends[np.uint64(q)] ^= change
    return -accept


@kernel
def _fast_steps(
    ends: np.ndarray,
    links: np.ndarray,
    table: np.ndarray,
    blocks: tuple[np.ndarray, np.ndarray, np.ndarray],
    first: int,
    count: int,
) -> tuple[int, int]:
    """Go on to the first step that needs the plain path. Returns it, and how many moved links.

    With no call in this loop, its values stay in registers.
    """
    now, soon, later = blocks
    accepted = 0
    for i in range(first, count):
        prefetch(ends, at(later, _Q + i))
        for link in range(4):
            prefetch(table, at(soon, _BUCKET + link * BLOCK + i))
        moved = _fast_step(ends, links, table, now, i)
        if rarely(moved < 0):
            return i, accepted
        accepted += moved
    return count, accepted


@kernel
def swap(
    ends: np.ndarray,
    links: np.ndarray,
    table: np.ndarray,
    spill: np.ndarray,
    hashing: Hashing,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    steps: int,
) -> int:
    """Make the steps `start` to `start + steps` of stream `key`. Returns how many moved links.

    `links` is the memory of `ends`, seen as one 64-bit word per link.
    """
    now, soon, later = scratch[0], scratch[1], scratch[2]
    accepted = 0
    for done in range(-2 * BLOCK, steps, BLOCK):
        _draw(later, key, start + done + 2 * BLOCK, len(links), hashing.ordered)
        if done >= -BLOCK:
            _read(soon, links, hashing)
        i, count = 0, min(BLOCK, steps - done) if done >= 0 else 0
        while i < count:
            i, moved = _fast_steps(ends, links, table, (now, soon, later), i, count)
            accepted += moved
            if i < count:
                p, q = np.int64(at(now, _P + i)), np.int64(at(now, _Q + i))
                accepted += _plain_step(ends, table, spill, hashing, p, q)
                i += 1
        now, soon, later = soon, later, now
    return accepted


@kernel
def swap_and_copy(
    ends: np.ndarray,
    links: np.ndarray,
    table: np.ndarray,
    spill: np.ndarray,
    hashing: Hashing,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    gap: int,
    out: np.ndarray,
) -> int:
    """For each row of `out`, make `gap` steps and copy the links there."""
    accepted = 0
    for s in range(len(out)):
        accepted += swap(ends, links, table, spill, hashing, scratch, key, start + s * gap, gap)
        for i in range(len(links)):
            out[s, i] = links[i]
    return accepted
