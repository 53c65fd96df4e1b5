"""Moves of several exchanges, for chains in which single ones cannot reach every graph.

Only the last graph must be simple, so a move can pass through loops and repeated links. Each
exchange starts anywhere, or at the link on which the last one ended. The reverse path is as likely.
"""

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import helper, inline, kernel
from pfds_dist.compiled.streams import random_word
from pfds_dist.sampling.linkset import LinkSet, add, contains, remove
from pfds_dist.sampling.steps import FIXED, Pools, below, partner
from pfds_dist.sampling.swaps import copy_ends, swap_bits, swap_hashed

MOST_EXCHANGES = 32
"""A move has two, and each further one with the likelihood 1/2."""


@inline
def compounds_among(steps: int) -> int:
    """How many go with so many single steps: relatively more where there are few."""
    return min(steps, 8 + steps // 256)


@helper
def draw_path(pools: Pools, key: np.uint64, path: np.ndarray) -> int:
    """Fill `path` with the two ends of each exchange. Returns how many ends."""
    length, place = 0, np.int64(0)
    while length < 2 * MOST_EXCHANGES:
        word = random_word(key, length)
        if length >= 4 and word & np.uint64(4):
            break
        if length == 0 or word & np.uint64(1):
            place = below(word, len(pools.ends))
            if place < 0:
                return 0
        elif word & np.uint64(2) and pools.place[pools.ends[place] ^ 1] != FIXED:
            place = np.int64(pools.place[pools.ends[place] ^ 1])
        path[length] = pools.ends[place]
        place = partner(pools, place, random_word(key, length + 1))
        path[length + 1], length = pools.ends[place], length + 2
    return length


@inline
def permute(values: np.ndarray, path: np.ndarray, length: int, back: bool) -> None:
    """Make the path's exchanges, or take them back."""
    for i in range(0, length, 2):
        j = length - 2 - i if back else i
        values[path[j]], values[path[j + 1]] = values[path[j + 1]], values[path[j]]


@helper
def _file(ends: np.ndarray, links: LinkSet, path: np.ndarray, length: int, adding: bool) -> int:
    """Add or remove the path's links, each once. Returns the place of one that cannot be added."""
    for i in range(length):
        fresh = True
        for j in range(i):
            fresh &= path[j] >> 1 != path[i] >> 1
        u, v = at(ends, path[i] & ~1), at(ends, path[i] | 1)
        if fresh and not adding:
            remove(links, u, v)
        elif fresh:
            if u == v or contains(links, u, v):
                return i
            add(links, u, v)
    return length


@helper
def follow(ends: np.ndarray, links: LinkSet, path: np.ndarray, length: int, back: bool) -> int:
    """1 if the move was made, and 0 if it is refused."""
    _file(ends, links, path, length, False)
    permute(ends, path, length, back)
    added = _file(ends, links, path, length, True)
    if added == length:
        return 1
    _file(ends, links, path, added, False)
    permute(ends, path, length, not back)
    _file(ends, links, path, length, True)
    return 0


@kernel
def swap_pooled(
    ends: np.ndarray,
    links: LinkSet,
    pools: Pools,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    gap: int,
    out: np.ndarray,
) -> int:
    """As `swap_hashed`, with some compound moves whenever every end has had its turn."""
    accepted, turns, second, nowhere = 0, len(pools.ends), random_word(key, -2), scratch[:1, :0]
    for s in range(len(out)):
        step, goal = start + s * gap, start + (s + 1) * gap
        while step < goal:
            count = min(goal - step, turns - step % turns)
            if links.hashing.buckets:
                accepted += swap_hashed(
                    ends, links, pools, None, scratch, key, step, count, nowhere
                )
            else:
                accepted += swap_bits(ends, links, pools, None, scratch, key, step, count, nowhere)
            step += count
            for i in range(compounds_among(turns) if step % turns == 0 else 0):
                length = draw_path(pools, random_word(second, step + i), scratch[0])
                follow(ends, links, scratch[0], length, False)
        copy_ends(out[s], ends)
    return accepted
