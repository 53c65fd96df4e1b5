"""Degree sequences: whether a simple graph has them, and one graph that does."""

from typing import Any

import numpy as np

from pfds_dist.compiled.jit import kernel
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, with_reading
from pfds_dist.network.graphical import why_not_graphical


def as_degrees(values: Any) -> np.ndarray:
    """`values` as an array of whole numbers from 0."""
    try:
        numbers = np.asarray(values if hasattr(values, "shape") else list(values), dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a degree sequence must be a list of whole numbers") from None
    whole = (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))
    if numbers.ndim != 1 or not whole.all():
        raise InputError("a degree sequence must be a list of whole numbers, none below 0")
    return numbers.astype(np.int64)


@kernel
def _havel_hakimi(left: np.ndarray, at_least: np.ndarray, edges: np.ndarray) -> None:
    """Link the last node to those with most ends left. `left` stays sorted, falling."""
    made = 0
    for node in range(len(left) - 1, 0, -1):
        wanted = left[node]
        for level in range(1, wanted + 1):
            at_least[level] -= 1
        # Among equals the last is taken, which keeps the order.
        position = wanted
        while position > 0:
            level = left[position - 1]
            first = at_least[level + 1]
            for _ in range(position - first):
                at_least[level] -= 1
                partner = at_least[level]
                left[partner] -= 1
                edges[made, 0], edges[made, 1] = node, partner
                made += 1
            position = first


def network_with_degrees(values: Any) -> Network:
    """One simple graph with these degrees, marked as not observed."""
    degrees = as_degrees(values)
    if reason := why_not_graphical(degrees):
        raise InputError(f"no simple graph has this degree sequence: {reason}")
    order = np.argsort(-degrees, kind="stable")
    at_least = np.cumsum(np.bincount(degrees, minlength=degrees.max(initial=0) + 2)[::-1])[::-1]
    edges = np.empty((degrees.sum() // 2, 2), np.int32)
    _havel_hakimi(degrees[order], at_least.copy(), edges)
    network = Network(order[edges], nodes=len(degrees))
    return with_reading(network, source="a degree sequence", format="degrees", degrees_only=True)
