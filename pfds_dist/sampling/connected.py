"""A chain that keeps the graph in one piece.

Steps go in windows. One after which the graph has fallen apart is undone. Its steps are taken
forwards or backwards with equal chance, so that it is reversible. A step that would cut off a few
nodes is refused at once, which lets windows be long (Viger and Latapy, 2005).
"""

from typing import NamedTuple

import numpy as np

from pfds_dist.compiled.instructions import at, pair_at, prefetch
from pfds_dist.compiled.jit import helper, inline, kernel
from pfds_dist.compiled.streams import random_word
from pfds_dist.compiled.union import join_all
from pfds_dist.sampling.compound import compounds_among, draw_path, follow, permute
from pfds_dist.sampling.linkset import LinkSet, add, expect, remove
from pfds_dist.sampling.steps import LOW, Pools, exchange, partner, with_end
from pfds_dist.sampling.swaps import copy_ends

SMALLEST_PIECE = 24
_AHEAD = 8


class Guard(NamedTuple):
    """`mates[start[u]:start[u + 1]]` are the neighbours of u, and `stub` each end's place there."""

    window: int
    smallest: int
    """No step may leave a piece of fewer nodes."""
    start: np.ndarray
    stub: np.ndarray
    mates: np.ndarray
    large: np.ndarray
    """By node, whether its degree alone shows that its piece is large enough."""
    marks: np.ndarray
    queue: np.ndarray
    saved: np.ndarray
    """The ends and the stubs before the window."""

    @classmethod
    def of(cls, ends: np.ndarray, degree: np.ndarray, window: int) -> "Guard":
        """For a connected graph."""
        smallest, order = min(SMALLEST_PIECE, len(degree) // 2 + 1), np.argsort(ends, kind="stable")
        start, stub = np.append(0, np.cumsum(degree)).astype(np.uint32), np.empty_like(ends)
        stub[order] = np.arange(len(ends))
        marks, queue = np.zeros(len(degree), np.uint32), np.empty(smallest + 1, np.uint32)
        lists = start, stub, ends[order ^ 1], degree + 1 >= smallest
        return cls(window, smallest, *lists, marks, queue, np.empty((2, len(ends)), np.uint32))


@inline
def _relist(ends: np.ndarray, guard: Guard, p: int) -> None:
    guard.mates[at(guard.stub, p)] = at(ends, p ^ 1)
    guard.mates[at(guard.stub, p ^ 1)] = at(ends, p)


@helper
def _is_small(guard: Guard, u: np.uint32) -> bool:
    """Whether the piece of this node is."""
    queue, marks = guard.queue, guard.marks
    queue[0], marks[u], done, count, small = u, 1, 0, 1, True
    while small and done < count:
        for i in range(guard.start[queue[done]], guard.start[queue[done] + 1]):
            v = at(guard.mates, i)
            if guard.large[v]:
                small = False
            elif not marks[v]:
                queue[count], marks[v], count = v, 1, count + 1
                small = count < guard.smallest
            if not small:
                break
        done += 1
    for i in range(count):
        marks[queue[i]] = 0
    return small


@inline
def _note(ends: np.ndarray, guard: Guard, path: np.ndarray, length: int, back: bool) -> None:
    permute(guard.stub, path, length, back)
    for i in range(length):
        _relist(ends, guard, np.int64(path[i]))


@inline
def _cuts_off(ends: np.ndarray, guard: Guard, path: np.ndarray, length: int) -> bool:
    for i in range(length):
        u, v = at(ends, path[i]), at(ends, path[i] ^ 1)
        if not (guard.large[u] | guard.large[v]) and _is_small(guard, min(u, v)):
            return True
    return False


@helper
def _is_connected(ends: np.ndarray, parent: np.ndarray) -> bool:
    """`parent` is left as zeros."""
    pieces = join_all(ends, parent)
    for u in range(len(parent)):
        parent[u] = 0
    return pieces == 1


@helper
def _undo(ends: np.ndarray, links: LinkSet, guard: Guard) -> None:
    before = guard.saved[0]
    for p in range(0, len(ends), 2):
        if pair_at(ends, p) != pair_at(before, p):
            remove(links, ends[p], ends[p + 1])
    copy_ends(guard.stub, guard.saved[1])
    for p in range(0, len(ends), 2):
        if pair_at(ends, p) != pair_at(before, p):
            ends[p], ends[p + 1] = before[p], before[p + 1]
            add(links, ends[p], ends[p + 1])
        _relist(ends, guard, p)


@inline
def _expect(ends: np.ndarray, links: LinkSet, guard: Guard, p: int, node: np.uint32) -> None:
    if links.hashing.buckets:
        expect(links, at(ends, p & ~1), at(ends, p | 1))
        expect(links, *with_end(ends, p, node))
        prefetch(guard.mates, at(guard.stub, p))
        prefetch(guard.mates, at(guard.stub, p ^ 1))
        prefetch(guard.start, node)


@helper
def _window(
    ends: np.ndarray,
    links: LinkSet,
    pools: Pools,
    guard: Guard,
    scratch: np.ndarray,
    key: np.uint64,
    number: int,
) -> int:
    """Steps are drawn well ahead, into rings, so that their memory can be prefetched."""
    path, ps, qs, turns = scratch[0], scratch[1], scratch[2], len(pools.ends)
    way = 1 if random_word(random_word(key, -3), number) & np.uint64(1) else -1
    first, accepted = number * guard.window + (guard.window - 1) * (way < 0), 0
    compound = np.uint64(2**31 * compounds_among(turns) // turns)
    turn = first % turns
    for i in range(-3 * _AHEAD, guard.window):
        far = (i + 3 * _AHEAD) & 31
        ps[far] = at(pools.ends, turn)
        qs[far] = partner(pools, turn, random_word(key, first + way * (i + 3 * _AHEAD)))
        prefetch(pools.ends, qs[far])
        turn += way
        turn = 0 if turn == turns else turns - 1 if turn < 0 else turn
        if i >= -2 * _AHEAD:
            soon = (i + 2 * _AHEAD) & 31
            qs[soon] = at(pools.ends, qs[soon])
            prefetch(ends, qs[soon])
            prefetch(guard.stub, qs[soon])
        if i >= -_AHEAD:
            p, q = np.int64(ps[(i + _AHEAD) & 31]), np.int64(qs[(i + _AHEAD) & 31])
            _expect(ends, links, guard, p, at(ends, q))
            _expect(ends, links, guard, q, at(ends, p))
        if i < 0:
            continue
        word = random_word(key, first + way * i)
        if word & LOW < compound:
            length = draw_path(pools, word, path)
            moved = follow(ends, links, path, length, False)
        else:
            path[0], path[1], length = ps[i & 31], qs[i & 31], 2
            moved = exchange(ends, links, np.int64(path[0]), np.int64(path[1]))
        if moved:
            _note(ends, guard, path, length, False)
            if _cuts_off(ends, guard, path, length):
                follow(ends, links, path, length, True)
                _note(ends, guard, path, length, True)
            else:
                accepted += word & LOW >= compound
    return accepted


@kernel
def swap_connected(
    ends: np.ndarray,
    links: LinkSet,
    pools: Pools,
    guard: Guard,
    scratch: np.ndarray,
    key: np.uint64,
    start: int,
    gap: int,
    out: np.ndarray,
) -> int:
    """As `swap_hashed`. A window is made when its last step is due."""
    accepted = 0
    for s in range(len(out)):
        step = start + s * gap
        for number in range(step // guard.window, (step + gap) // guard.window):
            copy_ends(guard.saved[0], ends)
            copy_ends(guard.saved[1], guard.stub)
            moved = _window(ends, links, pools, guard, scratch, key, number)
            if _is_connected(ends, guard.marks):
                accepted += moved
            else:
                _undo(ends, links, guard)
        copy_ends(out[s], ends)
    return accepted
