"""Whether a simple graph has these degrees."""

import numpy as np


def why_not_graphical(degrees: np.ndarray) -> str | None:
    """Why no simple graph has these degrees (Erdős and Gallai), or None if one has."""
    n = len(degrees)
    if n and degrees.max() >= n:
        return f"a node of degree {degrees.max()} needs more neighbours than {n} nodes offer"
    if degrees.sum() % 2:
        return f"the degrees add up to {degrees.sum()}, which is odd, but a link has two ends"
    ascending = np.sort(degrees)
    below = np.concatenate([[0], np.cumsum(ascending)])
    r = np.arange(1, n + 1)
    wanted = below[n] - below[n - r]
    small = np.minimum(np.searchsorted(ascending, r), n - r)
    offered = r * (r - 1) + below[small] + r * (n - r - small)
    if len(short := np.flatnonzero(wanted > offered)):
        i = short[0]
        return (
            f"the {i + 1} largest degrees add up to {wanted[i]}, but those nodes can have at most "
            f"{offered[i]} link ends (the Erdős-Gallai condition)"
        )
    return None


def is_graphical(degrees: np.ndarray, counts: np.ndarray) -> bool:
    """Whether a simple graph has `counts[i]` nodes of degree `degrees[i]`, without listing them.

    The Erdős-Gallai condition need only hold where the degree drops (Tripathi and Vijay, 2003).
    """
    k, group = np.unique(degrees[counts > 0], return_inverse=True)
    n = np.bincount(group, counts[counts > 0], len(k))
    if not len(k) or np.sum(degrees % 2 * (counts % 2)) % 2:
        return False
    nodes, ends = np.append(0, np.cumsum(n)), np.append(0, np.cumsum(n * k))
    r = nodes[-1] - nodes[:-1]  # the nodes from each degree up
    small = np.minimum(np.searchsorted(k, r), np.arange(len(k)))
    offered = r * (r - 1) + ends[small] + r * (nodes[:-1] - nodes[small])
    return bool((ends[-1] - ends[:-1] <= offered).all())
