"""Quantities that every chain records, whatever the statistics, to show whether it mixes."""

import numpy as np

from pfds_dist.compiled.jit import kernel
from pfds_dist.compiled.streams import random_word
from pfds_dist.statistics.assortativity import degree_products
from pfds_dist.statistics.batch import Batch

LINKS, DEGREES = "link identity", "degree products"


@kernel
def _link_signature(batch: np.ndarray, ordered: bool, out: np.ndarray) -> None:
    for s in range(len(batch)):
        total = np.int64(0)
        for i in range(batch.shape[1]):
            low, high = batch[s, i] & 0xFFFFFFFF, batch[s, i] >> 32
            key = batch[s, i] if ordered else min(low, high) << 32 | max(low, high)
            total += np.int64(random_word(np.uint64(0), key)) >> 48
        out[s] = total


def probes(batch: Batch) -> dict[str, np.ndarray]:
    """Two values for each graph.

    One adds up a fixed random weight for each link, so its autocorrelation is that of the links
    themselves. The other follows the links between hubs, which change most slowly.
    """
    signature = np.empty(len(batch))
    words = batch.edges.view(np.int64).reshape(len(batch), -1)
    _link_signature(words, batch.ranked.kind.ordered, signature)
    classes = batch.classes
    return {LINKS: signature, DEGREES: degree_products(batch, classes.degree, classes.degree)}
