"""Distances: the mean path length, the efficiency, and the small-world coefficient."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pfds_dist.compiled.instructions import (
    LANES,
    at,
    count_bits,
    or_lanes,
    pair_at,
    set_lanes,
    set_pair,
)
from pfds_dist.compiled.jit import kernel
from pfds_dist.compiled.streams import stream_key, uniform
from pfds_dist.estimates.correlations import ratio
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.clustering import CLUSTERING
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.statistics.triangles import TRANSITIVITY

MOST_NODES, SOURCES = 50_000, 1024
"""With more linked nodes than the first, paths start at so many of them."""
_TOGETHER = 32 * LANES
_SLICE = 1 << 24
_PARTS = "small-world/"


def sources(ranked: RankedNetwork) -> np.ndarray:
    """The ranks at which paths start. They are the same for every graph and every seed."""
    if ranked.n_nodes <= MOST_NODES:
        return np.arange(ranked.n_nodes, dtype=np.uint32)
    # At even steps through the ranks, so that all degrees have their share.
    places = np.arange(SOURCES) + uniform(stream_key(0, "sources"), 0, 1)
    return (places * ranked.n_nodes / SOURCES).astype(np.uint32)


def source_notes(_: Mapping[str, Any], ranked: RankedNetwork) -> Iterator[tuple[str, str]]:
    """If not all nodes are sources."""
    if ranked.n_nodes > MOST_NODES:
        yield (
            "info",
            f"Paths were followed from {SOURCES:,} of the {ranked.n_nodes:,} linked nodes: one "
            "seeded sample of sources, the same for the network and for every surrogate.",
        )


def per_pair(total: np.ndarray, ranked: RankedNetwork) -> np.ndarray:
    """A sum over the paths from the sources, as a mean over all ordered pairs of nodes."""
    nodes = ranked.network.n_nodes
    return total * (ranked.n_nodes / len(ranked.derived(sources)) / nodes / (nodes - 1))


@kernel
def _search(
    lists: np.ndarray,
    start: np.ndarray,
    origins: np.ndarray,
    bits: np.ndarray,
    queues: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Breadth first, from 256 origins at once, each of which has a bit at every node.

    counts[s, d] gains the pairs of graph s at distance d.
    """
    seen, front, ahead = bits[0], bits[1], bits[2]
    active, touched, marked = queues[0], queues[1], queues[2]
    for s in range(len(lists)):
        for first in range(0, len(origins), _TOGETHER):
            for u in range(len(start) - 1):
                set_lanes(seen, u * LANES, 0)
            count, distance = min(_TOGETHER, len(origins) - first), 0
            for i in range(count):
                active[i] = u = origins[first + i]
                set_lanes(front, u * LANES, 0)
                front[u * LANES + (i >> 5)] = seen[u * LANES + (i >> 5)] = 1 << (i & 31)
            while count:
                reached = 0
                for i in range(count):
                    u = at(active, i)
                    for j in range(np.int64(start[u]), np.int64(start[u + 1])):
                        v = at(lists[s], j)
                        or_lanes(ahead, v * LANES, front, u * LANES)
                        touched[np.uint64(reached)] = v
                        reached += marked[v] == 0
                        marked[v] = 1
                count, distance = 0, distance + 1
                for i in range(reached):
                    v, pairs = at(touched, i), 0
                    for word in range(v * LANES, (v + 1) * LANES, 2):
                        new = pair_at(ahead, word) & ~pair_at(seen, word)
                        set_pair(front, word, new)
                        pairs += count_bits(new)
                    or_lanes(seen, v * LANES, front, v * LANES)
                    set_lanes(ahead, v * LANES, 0)
                    marked[v], active[np.uint64(count)] = 0, v
                    count += pairs > 0
                    counts[s, distance] += pairs


def _paths(batch: Batch) -> dict[str, np.ndarray]:
    ranked, (lists, start) = batch.ranked, batch.successors
    origins, counts = ranked.derived(sources), np.zeros((len(batch), ranked.n_nodes + 2), np.int64)
    bits, queues = (
        np.zeros((3, ranked.n_nodes * LANES), np.uint32),
        np.zeros((3, ranked.n_nodes + 1), np.uint32),
    )
    step = _TOGETHER * max(1, _SLICE // lists.size)
    for first in range(0, len(origins), step):
        batch.workspace.heed()
        _search(lists, start, origins[first : first + step], bits, queues, counts)
    counts = counts[:, 1 : np.flatnonzero(counts.any(axis=0)).max(initial=1) + 1]
    distance = np.arange(1, counts.shape[1] + 1)
    return {
        "path-length": ratio(counts @ distance, counts.sum(axis=1)),
        "efficiency": per_pair((counts / distance).cumsum(axis=1)[:, -1], ranked),
    }


def _small_world_parts(batch: Batch) -> dict[str, np.ndarray]:
    length = {"length": batch.shared(_paths)["path-length"]}
    parts = length | CLUSTERING.measure(batch) | TRANSITIVITY.measure(batch)
    return {_PARTS + name: values for name, values in parts.items()}


def _sigmas(values: dict[str, np.ndarray], samples: Mapping[str, np.ndarray]) -> None:
    length, clustering, transitivity = (
        ratio(values.pop(name), samples[name].mean())
        for name in (_PARTS + part for part in ("length", "clustering", "transitivity"))
    )
    values |= {"sigma": clustering / length, "sigma-transitivity": transitivity / length}


PATHS = Statistic(
    "paths",
    lambda batch: batch.shared(_paths),
    kinds=("undirected", "directed", "two-mode"),
    cost=1000,
    memory=60,
    titles={"path-length": "The mean path length", "efficiency": "Efficiency"},
    meanings={
        "path-length": "The mean distance between two nodes, where there is a path.",
        "efficiency": "The mean of one over the distance, which is 0 where there is no path.",
    },
    notes=source_notes,
)
SMALL_WORLD = Statistic(
    "small-world",
    _small_world_parts,
    derive=_sigmas,
    cost=1100,
    memory=60,
    titles={"sigma": "Sigma", "sigma-transitivity": "Sigma by transitivity"},
    meanings={
        "sigma": "Clustering over path length, each relative to chance. A small world is well "
        "above 1."
    },
    notes=source_notes,
)
