"""One Markov chain over the graphs with a network's degrees, and whatever else is kept."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pfds_dist.compiled.instructions import aligned_empty
from pfds_dist.network.kinds.directed import DIRECTED
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.network.simplifying import link_words
from pfds_dist.sampling.compound import swap_pooled
from pfds_dist.sampling.connected import Guard, swap_connected
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.linkset import MOST_BITS, bit_set, hashed_set
from pfds_dist.sampling.steps import Pools
from pfds_dist.sampling.swaps import BLOCK_WORDS, swap_bits, swap_hashed

_SLICE = 1 << 23  # compiled code does not see Ctrl-C, so it returns every fraction of a second
_NOWHERE = np.empty((1, 0), np.uint32)


class Chain:
    """A swap chain. Its whole state is `state` and `steps`, from which it can be continued.

    Where more than half of all pairs are linked, nearly every swap would be refused. The chain
    then rewires the missing links instead, which is as uniform.
    """

    def __init__(
        self,
        ranked: RankedNetwork,
        key: np.uint64,
        *,
        keep: Sequence[str] = (),
        window: int = 1,
        state: np.ndarray | None = None,
        steps: int = 0,
        heed: Callable[[], None] = lambda: None,
    ) -> None:
        """`heed` is called between slices of work, and may raise to stop them."""
        self._ranked, self._key, self._heed = ranked, key, heed
        self._rules = rules = Rules.of(keep)
        self._inverted = 2 * ranked.network.n_links > ranked.pairs and rules.invertible
        state = self._first_state() if state is None else state
        ends = aligned_empty(state.size, np.uint32)
        self.state = ends.reshape(-1, 2)
        self.state[:] = state
        del state
        ordered = ranked.kind.ordered and not rules.mutual
        if ranked.pairs <= MOST_BITS:
            sources = ranked.n_rows or ranked.n_nodes
            self._swap, links = swap_bits, bit_set(self.state, sources, ranked.targets, ordered)
        else:
            self._swap, links = swap_hashed, hashed_set(self.state, ranked.n_nodes, ordered)
        pool = rules.pools(ranked, self.state)
        pools = None if pool is None else Pools.of(ends, pool.ravel())
        self.can_move = len(ends if pools is None else pools.ends) > 0
        self._memory: list[Any] = [ends, links, pools]
        self.speed = 1.0 if pools is None else 0.1 if len(ends) < 256 else 1.0
        """Rough steps in the time of a plain one."""
        if rules.connected:
            degree = np.bincount(ends, minlength=ranked.n_nodes)
            self._swap, self.speed = swap_connected, 1 / (8 + len(ends) / window / 4)
            self._memory.append(Guard.of(ends, degree, window))
        elif pools is not None:
            self._swap = swap_pooled
        else:
            self._memory.append(ranked.network.directed or None)
        self._slice = max(window, int(_SLICE * self.speed))
        self._memory.append(aligned_empty(3 * BLOCK_WORDS, np.uint32).reshape(3, -1))
        self.steps = steps
        self.accepted = 0

    def _first_state(self) -> np.ndarray:
        edges = self._ranked.edges()
        if self._inverted:
            return self._complement(edges)
        if self._rules.mutual:
            words, reverse = (link_words(e, DIRECTED) for e in (edges, edges[:, ::-1]))
            paired = np.isin(words, reverse)
            return np.concatenate([edges[paired & (edges[:, 0] < edges[:, 1])], edges[~paired]])
        return edges[np.argsort(edges[:, 0], kind="stable")] if self._ranked.kind.ordered else edges

    def advance(self, steps: int) -> None:
        """Attempt this many swaps."""
        goal = self.steps + steps
        while self.steps < goal and self.can_move:
            self._run(min(self._slice, goal - self.steps), _NOWHERE)
        self.steps = goal

    def _run(self, gap: int, out: np.ndarray) -> None:
        self._heed()
        self.accepted += self._swap(*self._memory, self._key, self.steps, gap, out)
        self.steps += gap * len(out)

    def collect(self, gap: int, count: int) -> np.ndarray:
        """The links after each of `count` advances by `gap`."""
        out = np.empty((count, self._ranked.network.n_links, 2), np.uint32)
        if (
            self._inverted
            or self._rules.mutual
            or not self.can_move
            or gap * count > 4 * self._slice
        ):
            for edges in out:
                self.advance(gap)
                edges[:] = self.edges()
        else:
            self._run(gap, out.reshape(count, -1))
        return out

    def edges(self) -> np.ndarray:
        """The links now, in ranks. The next `advance` may overwrite them."""
        if self._rules.mutual:  # the state lists each mutual pair once, and first
            pairs = self.state[: self._ranked.network.n_links - len(self.state)]
            return np.concatenate([self.state, pairs[:, ::-1]])
        return self._complement(self.state) if self._inverted else self.state

    def _complement(self, edges: np.ndarray) -> np.ndarray:
        # Only dense graphs come here, for which a byte for each pair is less than the links take.
        ranked, first = self._ranked, self._ranked.targets.start
        if ranked.kind.sided:
            missing = np.ones((ranked.n_rows, len(ranked.targets)), bool)
        else:
            missing = ~np.eye(ranked.n_nodes, dtype=bool)
        missing[edges[:, 0], edges[:, 1] - first] = False
        if not ranked.kind.ordered:
            missing = np.triu(missing & missing.T)
        return np.ascontiguousarray(np.argwhere(missing) + np.array([0, first]), np.uint32)
