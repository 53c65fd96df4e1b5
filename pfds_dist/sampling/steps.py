"""What a step of the swap chain is.

`ends` lists the links flat: link i is (ends[2i], ends[2i + 1]). Step t takes the second end p of
link t mod L, draws any end q, and exchanges the nodes there unless that makes a loop or a repeated
link. For arcs, q is a second end too. The same draw undoes the move, and a refused move counts
as a step, so each step keeps the uniform distribution over the graphs with these degrees. Every
step can stay put, so every sequence of swaps can occur.

A chain that keeps more has `Pools`. It takes p from their list in turn, and q from the same pool.
"""

from typing import Any, NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import at, prefetch, rarely
from pfds_dist.compiled.jit import helper, inline
from pfds_dist.compiled.streams import random_word
from pfds_dist.sampling.linkset import LinkSet, add, contains, remove

BLOCK = 32
"""Steps that are drawn together. Their p come first in a block, and then their q."""
P, Q = 0, BLOCK
FIXED = 0xFFFFFFFF
LOW, HALF = np.uint64(0xFFFFFFFF), np.uint64(32)


class Pools(NamedTuple):
    """The ends that can move, by pool. For each, where its pool starts there, and its size."""

    ends: np.ndarray
    first: np.ndarray
    size: np.ndarray
    place: np.ndarray
    """By end, its place in that list, or `FIXED`."""

    @classmethod
    def of(cls, nodes: np.ndarray, pool: np.ndarray) -> "Pools":
        """From the node at each end, and its pool or -1. A pool of one node is left out."""
        order = np.argsort(pool, kind="stable")
        first = np.flatnonzero(np.diff(pool[order], prepend=-2))
        size = np.diff(first, append=len(order))
        varied = np.minimum.reduceat(nodes[order], first) < np.maximum.reduceat(nodes[order], first)
        kept = varied & (pool[order[first]] >= 0)
        ends, size = order[np.repeat(kept, size)], size[kept]
        place = np.full(len(nodes), FIXED)
        place[ends] = np.arange(len(ends))
        first, size = np.repeat(np.cumsum(size) - size, size), np.repeat(size, size)
        return cls(*(values.astype(np.uint32) for values in (ends, first, size, place)))


@inline
def below(word: np.uint64, size: int) -> Any:
    """A number below `size`, by Lemire's method; -1 for a word that it rejects for bias."""
    product = (word >> HALF) * np.uint64(size)
    if rarely(product & LOW < np.uint64(size)) and product & LOW < np.uint64(2**32 % size):
        return -1
    return np.int64(product >> HALF)


@inline
def partner(pools: Pools, place: int, word: np.uint64) -> int:
    """A place in the same pool. A rejected word gives `place` itself, so the step stays put."""
    drawn = below(word, np.int64(at(pools.size, place)))
    return place if drawn < 0 else np.int64(at(pools.first, place)) + drawn


@inline
def turns(links: int, pools: Pools | None) -> int:
    """The steps after which p is the same again."""
    return links if pools is None else len(pools.ends)


@inline
def draw_one(
    word: np.uint64, turn: int, links: int, ordered: bool, pools: Pools | None
) -> tuple[np.uint64, np.uint64]:
    """p and q."""
    if pools is not None:
        q = at(pools.ends, partner(pools, turn, word))
        return np.uint64(at(pools.ends, turn)), np.uint64(q)
    drawn = below(word, links if ordered else 2 * links)
    q = 2 * turn + 1 if drawn < 0 else 2 * drawn + 1 if ordered else drawn
    return np.uint64(2 * turn + 1), np.uint64(q)


@inline
def draw_block(
    block: np.ndarray,
    key: np.uint64,
    step: int,
    ends: np.ndarray,
    ordered: bool,
    pools: Pools | None,
) -> None:
    """`draw_one` for the steps from this one on, in loops that vectorise."""
    links = len(ends) // 2
    turn = step % turns(links, pools)
    if pools is not None:
        for i in range(BLOCK):
            block[P + i] = at(pools.ends, turn)
            block[Q + i] = partner(pools, turn, random_word(key, step + i))
            prefetch(pools.ends, block[Q + i])
            prefetch(ends, block[P + i])
            turn = turn + 1 if turn + 1 < len(pools.ends) else 0
        for i in range(BLOCK):
            block[Q + i] = at(pools.ends, block[Q + i])
        return
    choices = np.uint64(np.uint32(links if ordered else 2 * links))
    bias, shift = np.uint64(2**32) % choices, np.uint64(1 if ordered else 0)
    for i in range(BLOCK):
        block[P + i] = 2 * (turn + i) + 1
    for i in range(links - turn, BLOCK):  # past the last link, in few blocks
        block[P + i] = 2 * ((turn + i) % links) + 1
    for i in range(BLOCK):
        product = (random_word(key, step + i) >> HALF) * choices
        q = (product >> HALF) << shift | shift
        block[Q + i] = q if (product & LOW) >= bias else block[P + i]


@helper
def reverse_cycle(ends: np.ndarray, links: LinkSet, p: int, q: int) -> int:
    """The three-link exchange: if the arcs a>b and b>d lie on a one-way 3-cycle, reverse it.

    For a given p, one draw reverses the cycle and one restores it, which is detailed balance.
    """
    a, b, d = ends[p ^ 1], ends[p], ends[q]
    if a == d or not contains(links, d, a):
        return 0
    for u, v in ((a, b), (b, d), (d, a)):
        if contains(links, v, u):
            return 0
    for u, v in ((a, b), (b, d), (d, a)):
        remove(links, u, v)
        add(links, v, u)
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


@inline
def with_end(ends: np.ndarray, p: int, node: np.uint32) -> tuple[np.uint32, np.uint32]:
    """The link of p, if it had this node there."""
    other = at(ends, p ^ 1)
    return (other, node) if p & 1 else (node, other)


@helper
def exchange(ends: np.ndarray, links: LinkSet, p: int, q: int) -> int:
    """1 if it was made, and 0 if it is refused."""
    x, y = at(ends, p), at(ends, q)
    (a, b), (c, d) = with_end(ends, p, y), with_end(ends, q, x)
    if a == b or c == d or contains(links, a, b) or contains(links, c, d):
        return 0
    remove(links, *with_end(ends, p, x))
    remove(links, *with_end(ends, q, y))
    add(links, a, b)
    add(links, c, d)
    ends[np.uint64(p)], ends[np.uint64(q)] = y, x
    return 1
