"""Sequential importance sampling of graphs with given degrees (Blitzstein and Diaconis, 2011).

It builds each graph from nothing, so it checks the chains without sharing their assumptions. The
mean weight estimates Z_N, the number of graphs.
"""

import math
from dataclasses import dataclass

import numpy as np

from pfds_dist.compiled.jit import inline, kernel
from pfds_dist.compiled.streams import random_word, stream_key

_FEWEST_EFFECTIVE = 100


@inline
def _graphical(count: np.ndarray, nodes: int) -> bool:
    """The Erdős-Gallai test, where count[k] of the nodes have degree k."""
    level, unused = len(count), 0
    at_least = nodes
    slack = 0
    for r in range(1, nodes + 1):
        while unused == 0:
            level -= 1
            unused = count[level]
        unused -= 1
        if level < r:
            break
        at_least -= count[r - 1]
        slack += at_least - 1 - level
        if slack < 0:
            return False
    return True


@inline
def _lower(count: np.ndarray, degree: int, by: int) -> None:
    count[degree] -= by
    count[degree - 1] += by


@inline
def _lowest_partner(count: np.ndarray, nodes: int, levels: np.ndarray) -> int:
    """The least degree that can lose a link end and stay graphical. All higher ones can too."""
    found = 0
    for degree in range(1, len(count)):
        levels[found] = degree
        found += count[degree] > 0
    low, high, probe = 0, found - 1, 0  # the lowest nearly always can, so it is tried first
    while low < high:
        _lower(count, levels[probe], 1)
        if _graphical(count, nodes):
            high = probe
        else:
            low = probe + 1
        _lower(count, levels[probe], -1)
        probe = (low + high) // 2
    return levels[low]


@kernel
def _build(
    left: np.ndarray,
    count: np.ndarray,
    levels: np.ndarray,
    linked_to: np.ndarray,
    key: np.uint64,
    edges: np.ndarray,
) -> float:
    """Fill `edges`, and return the logarithm of the graph's weight."""
    nodes, made, log_weight = len(left), 0, 0.0
    while made < len(edges):
        node = -1
        for j in range(nodes):
            if left[j] > 0 and (node < 0 or left[j] < left[node]):
                node = j
        linked_to[node] = node
        while left[node] > 0:
            log_weight -= math.log(left[node])  # the node's links can come in any order
            _lower(count, left[node], 1)
            left[node] -= 1
            # The node is no partner for itself, but if it is alone in its degree, testing that
            # degree still tells which higher ones can serve.
            least = _lowest_partner(count, nodes, levels)
            total = 0
            for j in range(nodes):
                total += left[j] if (left[j] >= least) & (linked_to[j] != node) else 0
            draw = np.int64(random_word(key, made) % np.uint64(total))  # bias below total / 2^64
            partner = -1
            while draw >= 0:
                partner += 1
                if left[partner] >= least and linked_to[partner] != node:
                    draw -= left[partner]
            log_weight += math.log(total / left[partner])
            _lower(count, left[partner], 1)
            left[partner] -= 1
            linked_to[partner] = node
            edges[made, 0], edges[made, 1] = node, partner
            made += 1
    return log_weight


def draw_graph(degrees: np.ndarray, seed: int, index: int, edges: np.ndarray) -> float:
    """Fill `edges` with draw number `index`, and return the logarithm of its weight."""
    count = np.bincount(degrees)
    key = stream_key(seed, "sequential", index)
    return _build(
        degrees.copy(), count, np.empty_like(count), np.full(len(degrees), -1), key, edges
    )


@dataclass(frozen=True)
class Weights:
    """What the weights of the draws say."""

    log_count: float
    """The estimate of ln Z_N."""
    log_count_se: float | None
    ess: float
    reliable: bool


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """Weights that add up to 1."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def judge_weights(log_weights: np.ndarray) -> Weights:
    """The count of graphs, and whether enough draws carry the weight for it to be trusted."""
    share, n = normalised(log_weights), len(log_weights)
    ess = float(1 / (share @ share))
    return Weights(
        float(log_weights.max() - np.log(share.max() * n)),
        math.sqrt(max(n / ess - 1, 0) / (n - 1)) if n > 1 else None,
        ess,
        ess >= max(_FEWEST_EFFECTIVE, n / 100) - 1e-6,
    )
