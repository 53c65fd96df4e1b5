"""One Markov chain over the graphs with a network's degrees."""

from collections.abc import Callable

import numpy as np

from pfds_dist.compiled.instructions import aligned_empty
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.linkset import link_set
from pfds_dist.sampling.swaps import BLOCK_WORDS, swap, swap_and_copy

_SLICE = 1 << 23  # compiled code does not see Ctrl-C, so it returns every fraction of a second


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
        state: np.ndarray | None = None,
        steps: int = 0,
        heed: Callable[[], None] = lambda: None,
    ) -> None:
        """`heed` is called between slices of work, and may raise to stop them."""
        self._ranked, self._key, self._heed = ranked, key, heed
        self._inverted = 2 * ranked.network.n_links > ranked.pairs
        if state is None:
            state = ranked.edges()
            if self._inverted:
                state = self._complement(state)
            elif ranked.kind.ordered:
                state = state[np.argsort(state[:, 0], kind="stable")]
        ends = aligned_empty(state.size, np.uint32)
        self.state = ends.reshape(-1, 2)
        self.state[:] = state
        del state
        scratch = aligned_empty(3 * BLOCK_WORDS, np.uint64).reshape(3, -1)
        links = link_set(self.state, ranked.n_nodes, ranked.kind.ordered)
        self._memory = (ends, ends.view(np.uint64), *links, scratch)
        self.steps = steps
        self.accepted = 0

    def advance(self, steps: int) -> None:
        """Attempt this many swaps."""
        goal = self.steps + steps
        while self.steps < goal and len(self.state):
            self._heed()
            count = min(_SLICE, goal - self.steps)
            self.accepted += swap(*self._memory, self._key, self.steps, count)
            self.steps += count
        self.steps = goal

    def collect(self, gap: int, count: int) -> np.ndarray:
        """The links after each of `count` advances by `gap`."""
        out = np.empty((count, self._ranked.network.n_links, 2), np.uint32)
        if self._inverted or gap * count > 4 * _SLICE:
            for edges in out:
                self.advance(gap)
                edges[:] = self.edges()
        else:
            self._heed()
            words = out.view(np.uint64).reshape(count, -1)
            self.accepted += swap_and_copy(*self._memory, self._key, self.steps, gap, words)
            self.steps += gap * count
        return out

    def edges(self) -> np.ndarray:
        """The links now, in ranks. The next `advance` may overwrite them."""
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
