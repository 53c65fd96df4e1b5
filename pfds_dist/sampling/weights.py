"""A surrogate's weights: the observed ones, shuffled, and then perhaps fitted to the strengths.

They depend on the seed, the sample's number and its links alone. They are the same on every
CPU, as no library's last bits enter.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pfds_dist.compiled.instructions import at
from pfds_dist.compiled.jit import kernel
from pfds_dist.compiled.streams import random_word, stream_key
from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.steps import HALF, LOW, below

STAGES = 800
"""In each, every link proposes one exchange."""
_COLDEST = 1e-5
"""The last heat, in mean squares of the weights. The first is the square of the largest."""
_SLICE = 1 << 23


@kernel
def _shuffle(values: np.ndarray, key: np.uint64) -> None:
    """Fisher and Yates's."""
    used = 0
    for i in range(1, len(values)):
        j = -1
        while j < 0:
            j, used = below(random_word(key, used), i + 1), used + 1
        values[i], values[np.uint64(j)] = at(values, j), at(values, i)


@kernel
def _anneal(
    links: np.ndarray,
    weights: np.ndarray,
    excess: np.ndarray,
    key: np.uint64,
    stage: int,
    heats: np.ndarray,
) -> None:
    """`links[r]` has the two nodes and the number of the link with the r-th least weight.

    An exchange is made unless it adds more to the squared `excess` of the strengths than a random
    share of the heat. Its partner lies at any distance in rank, most often near, since small
    changes are what a cold state accepts.
    """
    count, scales = len(weights), 1
    while count >> scales:
        scales += 1
    for done, heat in enumerate(heats):
        for r in range(count):
            word = random_word(key, (stage + done) * count + r)
            reach = 2 << (np.int64(word & np.uint64(0xFF)) * scales >> 8)
            other = r + (np.int64(word >> HALF) * 2 * reach >> 32) - reach
            other = abs(other) if other < count else 2 * count - 1 - other
            other = np.int64(min(max(int(other), 0), count - 1))
            a, b = at(links, 4 * r), at(links, 4 * r + 1)
            c, d = at(links, 4 * other), at(links, 4 * other + 1)
            gain = at(weights, other) - at(weights, r)
            apart = 2 - ((a == c) + (a == d) + (b == c) + (b == d))
            slope = (excess[a] + excess[b]) - (excess[c] + excess[d])
            if gain * (slope + apart * gain) < heat * np.int64((word & LOW) >> np.uint64(8)):
                excess[a] += gain
                excess[b] += gain
                excess[c] -= gain
                excess[d] -= gain
                for field in range(3):
                    links[r, field], links[other, field] = links[other, field], links[r, field]


class Dealer:
    """Gives the surrogates of one seed their weights."""

    def __init__(
        self,
        ranked: RankedNetwork,
        seed: int,
        fitted: bool,
        heed: Callable[[], None] = lambda: None,
    ) -> None:
        """If `fitted`, each node's strength is kept as nearly as it can be."""
        assert ranked.network.weights is not None
        self._ranked, self._seed, self._fitted, self._heed = ranked, seed, fitted, heed
        self._weights = ranked.network.weights

    def __call__(self, batch: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """By graph and link, for the graphs with these numbers."""
        out = np.tile(self._weights, (len(batch), 1))
        for edges, weights, sample in zip(batch, out, samples, strict=True):
            _shuffle(weights, stream_key(self._seed, "weights", sample))
            if self._fitted:
                self._fit(edges, weights, stream_key(self._seed, "strengths", sample))
        return out

    def _fit(self, edges: np.ndarray, weights: np.ndarray, key: np.uint64) -> None:
        ranked, order = self._ranked, np.argsort(weights, kind="stable")
        rising = weights[order]
        unit = rising[-1] * math.fsum(rising / rising[-1]) / len(rising)
        excess = (
            ranked.strengths(edges, weights) - ranked.derived(RankedNetwork.own_strengths)
        ) / unit
        links = np.zeros((len(order), 4), np.uint32)
        links[:, :2], links[:, 2] = ranked.strength_places(edges)[order], order
        hottest, coldest = (rising[-1] / unit) ** 2, _COLDEST * math.fsum((rising / unit) ** 2)
        cooling = round((coldest / len(rising) / hottest) ** (1 / STAGES), 6)
        heats = np.cumprod(np.full(STAGES, cooling)) * hottest / 2**24
        step = max(1, _SLICE // len(order))
        for stage in range(0, STAGES, step):
            self._heed()
            _anneal(links, rising / unit, excess, key, stage, heats[stage : stage + step])
        weights[links[:, 2]] = rising


def dealer_for(
    ranked: RankedNetwork, seed: int, keep: Sequence[str], heed: Callable[[], None] = lambda: None
) -> Dealer | None:
    """None for a network without weights."""
    weighted = ranked.network.weights is not None
    return Dealer(ranked, seed, Rules.of(keep).fitted, heed) if weighted else None


def surrogate(
    ranked: RankedNetwork, edges: np.ndarray, dealer: Dealer | None, sample: int
) -> Network:
    """The sample of this number, whose links in ranks these are."""
    return ranked.restore(edges, dealer(edges[None], np.array([sample]))[0] if dealer else None)
