"""Which chain makes which sample.

Chains have a fixed length. They start in groups, and the chains of a group take the samples in
turn. So sample s is the same graph however many samples are asked for, and whoever computes it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pfds_dist.compiled.streams import stream_key
from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.pilot import Pace
from pfds_dist.sampling.weights import dealer_for, surrogate


@dataclass(frozen=True)
class Schedule:
    """The chains of one seed. Burn-in and gap are in attempted swaps."""

    seed: int
    burn_in: int
    gap: int
    width: int
    """Chains in a group."""
    length: int
    """Samples in a full chain."""
    keep: tuple[str, ...] = ()
    window: int = 1

    @classmethod
    def of(
        cls, pace: Pace, links: int, seed: int, width: int, keep: Sequence[str] = ()
    ) -> "Schedule":
        """Chains long enough that burn-in is 4% of each, and that small networks make few tasks."""
        burn_in, gap = math.ceil(pace.burn_in * links), math.ceil(pace.gap * links)
        length = max(
            100, math.ceil(24 * burn_in / max(gap, 1)), min(5000, 5 * 10**7 // max(gap, 1))
        )
        return cls(seed, burn_in, gap, width, length, tuple(keep), pace.window)

    def lengths(self, samples: int) -> list[int]:
        """How many of the first `samples` samples each chain makes."""
        groups, rest = divmod(samples, self.width * self.length)
        last = [len(range(lane, rest, self.width)) for lane in range(min(self.width, rest))]
        return [self.length] * (groups * self.width) + last

    def samples(self, chain: int, start: int, stop: int) -> np.ndarray:
        """The numbers of the samples at these positions of a chain."""
        group, lane = divmod(chain, self.width)
        return (group * self.length + np.arange(start, stop)) * self.width + lane

    def steps(self, position: int) -> int:
        """The swaps that a chain has attempted when it has made this many samples."""
        return self.burn_in + position * self.gap

    def open(
        self,
        ranked: RankedNetwork,
        chain: int,
        state: np.ndarray | None = None,
        steps: int = 0,
        heed: Callable[[], None] = lambda: None,
    ) -> Chain:
        """A chain before its burn-in, or in a state that it had after this many steps."""
        key = stream_key(self.seed, "chain", chain)
        return Chain(
            ranked, key, keep=self.keep, window=self.window, state=state, steps=steps, heed=heed
        )

    def networks(self, ranked: RankedNetwork, samples: int) -> Iterator[Network]:
        """Each sample in turn."""
        dealer = dealer_for(ranked, self.seed, self.keep)
        chains: dict[int, Chain] = {}
        for sample in range(samples):
            group, within = divmod(sample, self.width * self.length)
            lane = within % self.width
            if within < self.width:
                chains[lane] = self.open(ranked, group * self.width + lane)
                chains[lane].advance(self.burn_in)
            chains[lane].advance(self.gap)
            yield surrogate(ranked, chains[lane].edges(), dealer, sample)
