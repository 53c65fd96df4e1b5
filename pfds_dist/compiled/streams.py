"""Random words that depend on the seed alone, not on NumPy's version or on the CPU.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). Word t of a stream is a function of t,
so a chain needs no state beyond the number of steps that it has made.
"""

import hashlib

import numpy as np

from pfds_dist.compiled.jit import inline, kernel


def stream_key(seed: int, purpose: str, index: int = 0) -> np.uint64:
    """The key of the stream with this purpose and index."""
    digest = hashlib.blake2b(f"{seed}/{purpose}/{index}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@inline
def random_word(key: np.uint64, position: int) -> np.uint64:
    """The 64-bit word at `position` of a stream."""
    z = key + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def _fill_uniform(key: np.uint64, start: int, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = (random_word(key, start + i) >> np.uint64(11)) * 2.0**-53


def uniform(key: np.uint64, start: int, count: int) -> np.ndarray:
    """`count` numbers in [0, 1), from position `start` of a stream."""
    out = np.empty(count)
    _fill_uniform(key, start, out)
    return out
