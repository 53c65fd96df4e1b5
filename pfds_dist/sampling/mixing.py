"""How well chains have mixed, from the values that one quantity took along each of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

FEWEST_SAMPLES = 16
"""With fewer samples, mixing cannot be judged."""


@dataclass(frozen=True)
class Mixing:
    """The effective sample size, split R-hat, and the verdict."""

    ess: float
    rhat: float | None
    mixed: bool


def is_constant(values: np.ndarray) -> bool:
    """Whether the values differ by no more than rounding."""
    return bool(np.ptp(values) <= 1e-13 * np.abs(values).max())


def autocorrelation_time(chains: Sequence[np.ndarray]) -> float:
    """The number of samples that are worth one independent sample; at least 1.

    Autocovariances are pooled about the mean of all chains, so chains that disagree count as
    correlated. The sum is cut off by Geyer's initial monotone sequence.
    """
    everything = np.concatenate(chains)
    if is_constant(everything):
        return 1.0
    longest, mean = max(map(len, chains)), everything.mean()
    longest += longest % 2
    power = sum(np.abs(np.fft.rfft(chain - mean, 2 * longest)) ** 2 for chain in chains)
    covariance = np.fft.irfft(power)[:longest]
    pairs = (covariance[0::2] + covariance[1::2]) / covariance[0]
    kept = np.maximum(np.minimum.accumulate(pairs), 0)
    return max(1.0, float(2 * kept.sum() - 1))


def diagnose(chains: Sequence[np.ndarray]) -> Mixing:
    """Judge one quantity. Chains may differ in length."""
    from scipy.special import fdtrc

    chains = [np.asarray(chain, float) for chain in chains]
    samples = sum(map(len, chains))
    time = autocorrelation_time(chains)
    halves = [half for chain in chains if len(chain) >= 4 for half in np.array_split(chain, 2)]
    if not halves or is_constant(np.concatenate(halves)):
        return Mixing(samples / time, None, True)
    pooled = np.concatenate(halves)
    within = sum(half.var() * len(half) for half in halves)
    if within == 0:  # each half is stuck on a value of its own
        return Mixing(samples / time, None, False)
    between = pooled.var() * len(pooled) - within
    groups, rest = len(halves) - 1, len(pooled) - len(halves)
    rhat = float(np.sqrt(pooled.var(ddof=1) / (within / rest)))
    # Short chains give a large R-hat by chance, so their disagreement must be significant too.
    disagree = rhat > 1.05 and fdtrc(groups, rest, between / groups / (within / rest)) < 1e-4
    return Mixing(samples / time, rhat, bool(time < 5 and not disagree))
