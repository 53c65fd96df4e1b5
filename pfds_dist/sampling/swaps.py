"""Many steps of the swap chain, tuned. The outcome is that of plain `steps` in order.

With a hash table, blocks of steps go through three stages that overlap: draw the positions, read
the nodes there and hash the four links, apply. Each stage prefetches what the next needs. A step
whose links were moved in the meantime is taken afresh. With bits, a step needs no preparation.
"""

import numpy as np

from pfds_dist.compiled.instructions import (
    LANES,
    at,
    lowest_bit,
    matching_lanes,
    or_matching,
    pair_at,
    prefetch,
    rarely,
    set_pair,
)
from pfds_dist.compiled.jit import helper, inline, kernel
from pfds_dist.compiled.streams import random_word
from pfds_dist.sampling.linkset import (
    EMPTY,
    LAST,
    Hashing,
    LinkSet,
    bit_of,
    flip_bit,
    hashed,
    test_bit,
)
from pfds_dist.sampling.steps import (
    BLOCK,
    P,
    Pools,
    Q,
    draw_block,
    draw_one,
    exchange,
    reverse_cycle,
    turns,
)

# The further fields of a block, in a flat scratch array. With constant offsets the compiler
# sees that they do not overlap, and vectorises.
_LINK_P, _LINK_Q, _CHANGE, _TAG, _BUCKET = (BLOCK * i for i in (2, 4, 6, 7, 11))
_AB, _CD, _AD, _CB = (BLOCK * i for i in range(4))
BLOCK_WORDS = BLOCK * 15


@inline
def _note(block: np.ndarray, field: int, hashing: Hashing, u: np.uint32, v: np.uint32) -> None:
    block[_BUCKET + field], block[_TAG + field] = hashed(hashing, u, v)


@inline
def _bucket(block: np.ndarray, field: int) -> np.uint64:
    return np.uint64(at(block, _BUCKET + field)) * np.uint64(LANES)


@inline
def _read(block: np.ndarray, ends: np.ndarray, hashing: Hashing, pools: Pools | None) -> None:
    """The links a-b and c-d would become a-d and c-b, with arcs in that direction."""
    for i in range(BLOCK):
        set_pair(block, _LINK_P + 2 * i, pair_at(ends, block[P + i] & ~1))
        set_pair(block, _LINK_Q + 2 * i, pair_at(ends, block[Q + i] & ~1))
    for i in range(BLOCK):
        a, b = block[_LINK_P + 2 * i], block[_LINK_P + 2 * i + 1]
        one, other = block[_LINK_Q + 2 * i], block[_LINK_Q + 2 * i + 1]
        side = np.uint32(1 if pools is None else block[P + i] & 1)
        alike = np.uint32(block[Q + i] & 1) == side
        c, d = one if alike else other, other if alike else one
        _note(block, _AB + i, hashing, a, b)
        _note(block, _CD + i, hashing, c, d)
        _note(block, _AD + i, hashing, a, d)
        _note(block, _CB + i, hashing, c, b)
        # A step that needs the plain path gets a change that no two nodes have.
        special = (a == d) | (c == b) | (block[_BUCKET + _AD + i] == block[_BUCKET + _CB + i])
        block[_CHANGE + i] = np.uint32(EMPTY if special else b ^ d if side else a ^ c)


@inline
def _fast_step(ends: np.ndarray, table: np.ndarray, block: np.ndarray, i: int) -> int:
    """`exchange` from prepared hashes, with no branch on acceptance. -1 if it cannot be."""
    p, q, change = at(block, P + i), at(block, Q + i), at(block, _CHANGE + i)
    if rarely(pair_at(ends, p & ~1) != pair_at(block, _LINK_P + 2 * i)):
        return -1
    if rarely(pair_at(ends, q & ~1) != pair_at(block, _LINK_Q + 2 * i)):
        return -1
    ab, cd = _bucket(block, _AB + i), _bucket(block, _CD + i)
    if rarely(at(table, ab + np.uint64(LAST)) & at(table, cd + np.uint64(LAST)) != EMPTY):
        return -1
    ad, cb = _bucket(block, _AD + i), _bucket(block, _CB + i)
    free_ad, free_cb = matching_lanes(table, ad, EMPTY), matching_lanes(table, cb, EMPTY)
    if rarely(min(free_ad, free_cb) == 0) or rarely(change == EMPTY):
        return -1
    tag_ad, tag_cb = at(block, _TAG + _AD + i), at(block, _TAG + _CB + i)
    taken = matching_lanes(table, ad, tag_ad) | matching_lanes(table, cb, tag_cb)
    accept = (taken - 1) >> 63  # all ones, which is EMPTY, or all zeros
    or_matching(table, ab, at(block, _TAG + _AB + i), accept)
    or_matching(table, cd, at(block, _TAG + _CD + i), accept)
    table[ad + np.uint64(lowest_bit(free_ad))] = tag_ad | ~accept
    table[cb + np.uint64(lowest_bit(free_cb))] = tag_cb | ~accept
    ends[p] ^= change & accept
    ends[q] ^= change & accept
    return -accept


@helper
def _fast_steps(
    ends: np.ndarray,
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
        prefetch(ends, at(later, Q + i))
        for link in range(4):
            prefetch(table, _bucket(soon, link * BLOCK + i))
        moved = _fast_step(ends, table, now, i)
        if rarely(moved < 0):
            return i, accepted
        accepted += moved
    return count, accepted


@inline
def copy_ends(out: np.ndarray, ends: np.ndarray) -> None:
    """As many as `out` has room for."""
    for i in range(len(out)):
        out[i] = ends[i]


@kernel
def swap_hashed(
    ends: np.ndarray,
    links: LinkSet,
    pools: Pools | None,
    turning: bool | None,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    gap: int,
    out: np.ndarray,
) -> int:
    """For each row of `out`, make `gap` further steps of the stream `key`, which has made `start`,
    and copy the ends there. Returns how many steps moved links.

    `turning` is true if 3-cycles are reversed. None spares the compiler that code.
    """
    now, soon, later = scratch[0], scratch[1], scratch[2]
    accepted, ordered = 0, links.hashing.ordered
    for s in range(len(out)):
        for done in range(-2 * BLOCK, gap, BLOCK):
            draw_block(later, key, start + s * gap + done + 2 * BLOCK, ends, ordered, pools)
            if done >= -BLOCK:
                _read(soon, ends, links.hashing, pools)
            i, count = 0, min(BLOCK, gap - done) if done >= 0 else 0
            while i < count:
                i, moved = _fast_steps(ends, links.table, (now, soon, later), i, count)
                accepted += moved
                if i < count:
                    p, q = np.int64(at(now, P + i)), np.int64(at(now, Q + i))
                    if turning is not None and at(ends, p) == at(ends, q ^ 1):
                        accepted += reverse_cycle(ends, links, p, q)
                    else:
                        accepted += exchange(ends, links, p, q)
                    i += 1
            now, soon, later = soon, later, now
        copy_ends(out[s], ends)
    return accepted


@inline
def _bit_step(ends: np.ndarray, links: LinkSet, p: np.uint64, q: np.uint64, side: np.uint64) -> int:
    """`exchange` with no branch. `side` is 1 if p is a second end."""
    (table, _, hashing), one = links, np.uint64(1)
    a, b = at(ends, p ^ side), at(ends, p ^ side ^ one)
    c, d = at(ends, q ^ side), at(ends, q ^ side ^ one)
    ad, cb = bit_of(hashing, a, d), bit_of(hashing, c, b)
    accept = 1 ^ (test_bit(table, ad) | test_bit(table, cb) | (a == d) | (c == b))
    flip_bit(table, ad, accept)
    flip_bit(table, cb, accept)
    flip_bit(table, bit_of(hashing, a, b), accept)
    flip_bit(table, bit_of(hashing, c, d), accept)
    change = np.int64(b ^ d if side else a ^ c) & -accept
    ends[p] ^= change
    ends[q] ^= change
    return accept


@kernel
def swap_bits(
    ends: np.ndarray,
    links: LinkSet,
    pools: Pools | None,
    turning: bool | None,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    gap: int,
    out: np.ndarray,
) -> int:
    """`swap_hashed`, for a set of bits."""
    count, ordered, one = len(ends) // 2, links.hashing.ordered, np.uint64(1)
    accepted, turn = 0, start % turns(count, pools)
    for s in range(len(out)):
        for step in range(start + s * gap, start + (s + 1) * gap):
            p, q = draw_one(random_word(key, step), turn, count, ordered, pools)
            turn = turn + 1 if turn + 1 < turns(count, pools) else 0
            if turning is not None and rarely(at(ends, p) == at(ends, q ^ one)):
                accepted += reverse_cycle(ends, links, np.int64(p), np.int64(q))
            else:
                accepted += _bit_step(ends, links, p, q, one if pools is None else p & one)
        copy_ends(out[s], ends)
    return accepted
