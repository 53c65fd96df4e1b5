"""Power-law networks of any size, for trials of scale."""

import numpy as np

from pfds_dist.compiled.streams import stream_key, uniform
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network

_LINKS_PER_NODE = 10 / 3  # as in the WWW
_CHUNK = 1 << 22


def power_law_network(links: int, gamma: float = 2.5, seed: int = 0) -> Network:
    """A Chung-Lu graph with exactly `links` links and a degree tail k^-gamma.

    Both ends of a link are drawn with weight (i + 1)^(-1 / (gamma - 1)) for node i. Loops and
    repeats are drawn again.
    """
    if not 100 <= links < 2**31 or not 2.1 <= gamma <= 10:
        raise InputError("a generated network needs 100 to 2^31 links and gamma from 2.1 to 10")
    nodes = round(links / _LINKS_PER_NODE)
    power = (gamma - 2) / (gamma - 1)
    key, drawn = stream_key(seed, "generate"), 0
    edges, have = np.empty((links, 2), np.int32), 0
    words = np.empty(0, np.int64)
    while have < links:
        ends = edges[have:].reshape(-1)
        for start in range(0, len(ends), _CHUNK):
            part = ends[start : start + _CHUNK]
            position = (1 + uniform(key, drawn, len(part)) * ((nodes + 1) ** power - 1)) ** (
                1 / power
            )
            part[:] = np.minimum(position - 1, nodes - 1)
            drawn += len(part)
        new = Network(edges[have:], nodes=nodes).edges
        new_words = new[:, 0].astype(np.int64) << 32 | new[:, 1]
        if have:
            fresh = words[np.minimum(np.searchsorted(words, new_words), have - 1)] != new_words
            new, new_words = new[fresh], new_words[fresh]
        words = (
            np.insert(words, np.searchsorted(words, new_words), new_words) if have else new_words
        )
        edges[have : have + len(new)] = new
        have += len(new)
    del words
    return Network(edges, nodes=nodes)
