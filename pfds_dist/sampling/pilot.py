"""A short trial chain that chooses the burn-in and the gap between samples."""

import functools
import math
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfds_dist.compiled.streams import stream_key
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.connected import SMALLEST_PIECE
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.mixing import autocorrelation_time, is_constant

_MOST_STEPS = 2e8  # a few seconds; a large network may take 128 sweeps all the same
_TRIALS = 8
Watch = Callable[[np.ndarray], list[float]]
"""What the pilot measures on a graph's links. The first value must tell graphs apart."""


@dataclass(frozen=True)
class Pace:
    """Burn-in and gap, in sweeps of L attempted swaps. Both are 0 if there is only one graph."""

    burn_in: float
    gap: float
    settled: bool = True
    """False if the pilot ran out of time before its chain had forgotten the start."""
    window: int = 1
    """The steps between two tests of whether the graph is connected."""

    @property
    def unique(self) -> bool:
        """Whether no other graph has these degrees."""
        return self.gap == 0


def choose_pace(
    ranked: RankedNetwork,
    watch: Watch,
    seed: int,
    burn_in: float | None,
    gap: float | None,
    heed: Callable[..., None],
    draft: dict[str, Any],
    keep: Sequence[str] = (),
) -> Pace:
    """The pace for this network. What is given is kept, and with both no pilot runs.

    `heed` is given the share done, and a function that makes a `draft` to go on from.
    """
    if not np.isnan(ranked.forced()).any():
        return Pace(0.0, 0.0)
    rules, key = Rules.of(keep), stream_key(seed, "pilot")
    if rules.narrows and not Chain(ranked, key, keep=keep).can_move:
        return Pace(0.0, 0.0)
    window = _window(ranked, stream_key(seed, "window"), keep, heed) if rules.connected else 1
    if burn_in is not None and gap is not None:
        return Pace(burn_in, gap, window=window)
    opened = functools.partial(Chain, ranked, key, keep=keep, window=window)
    found = _pilot(opened, ranked.network.n_links, watch, heed, draft)
    burn_in = found.burn_in if burn_in is None else burn_in
    return Pace(burn_in, gap or found.gap, found.settled, window)


def _window(
    ranked: RankedNetwork, key: np.uint64, keep: Sequence[str], heed: Callable[[], None]
) -> int:
    """A sweep, halved until half of the windows are kept. Each trial goes on from the last."""
    window, state = ranked.network.n_links, None
    while window > 1 and ranked.n_nodes >= 2 * SMALLEST_PIECE:
        chain, kept = Chain(ranked, key, keep=keep, window=window, state=state, heed=heed), 0
        for _ in range(_TRIALS):
            before = chain.accepted
            chain.advance(window)
            kept += chain.accepted > before
        if 2 * kept >= _TRIALS:
            break
        window, state = window // 2, chain.state
    return window


def _pilot(
    opened: Callable[..., Chain],
    links: int,
    watch: Watch,
    heed: Callable[..., None],
    draft: dict[str, Any],
) -> Pace:
    """Watch a fixed number of points, and double the stride until they are nearly independent."""

    def snapshot() -> dict[str, Any]:
        numbers = [chain.steps, chain.accepted, stride]
        return {"state": chain.state, "numbers": numbers, "trace": np.array(trace, float)}

    def tell() -> None:
        heed(0.9 * len(trace) / points, snapshot)

    owner = opened(state=draft.pop("state", None), heed=tell)
    chain = weakref.proxy(owner)  # it holds `tell`, and a cycle would keep its memory
    moving = len(chain.state)
    points = int(np.clip(5e6 / links, 32, 512)) // 2 * 2
    chain.steps, chain.accepted, stride = map(int, draft.get("numbers", (0, 0, moving)))
    trace = draft["trace"].tolist() if draft else [watch(chain.edges())]
    while True:
        while len(trace) <= points:
            chain.advance(len(trace) * stride - chain.steps)
            trace.append(watch(chain.edges()))
        series = np.array(trace).T
        time = max(autocorrelation_time([values[points // 4 :]]) for values in series)
        arrival = max(_arrival(values) for values in series)
        moved = not is_constant(series[0, points // 4 :])
        settled = moved and time <= min(8, points / 8) and arrival <= points / 4
        if settled or chain.steps >= max(
            _MOST_STEPS * chain.speed, 128 * moving * min(1, 8 * chain.speed)
        ):
            break
        stride, trace = 2 * stride, trace[::2]
    # A short trace can understate the autocorrelation, so each link should also move a few times.
    turnover = moving * min(2 * chain.steps / max(chain.accepted, 1), 10)
    longest = max(50 * moving, 2e6)
    gap = min(max(1.5 * time * stride, turnover), longest)
    burn_in = min(max(3 * arrival * stride, 5 * gap), 20 * longest)
    return Pace(_rounded_up(burn_in / links), _rounded_up(gap / links), bool(settled))


def _arrival(values: np.ndarray) -> int:
    """The first point that has come within half a spread of the late mean, or crossed it."""
    late = values[len(values) // 2 :]
    distance = (values - late.mean()) * np.sign(values[0] - late.mean())
    return int(np.argmax(distance <= late.std() / 2))


def _rounded_up(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.2g}")
