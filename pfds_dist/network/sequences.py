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
def link_to_fullest(
    own: np.ndarray, left: np.ndarray, at_least: np.ndarray, same: bool, edges: np.ndarray
) -> None:
    """Link each node of `own`, from the last, to those with most ends `left`, which stay sorted,
    falling. That is Ryser's method, or Havel and Hakimi's if the two arrays are the `same`."""
    made = 0
    for node in range(len(own) - 1, -1, -1):
        wanted = own[node]
        for level in range(1, wanted * same + 1):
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


def nodes_with_at_least(degrees: np.ndarray) -> np.ndarray:
    """By degree, up to one beyond the largest."""
    return np.cumsum(np.bincount(degrees, minlength=degrees.max(initial=0) + 2)[::-1])[::-1].copy()


def network_with_degrees(values: Any) -> Network:
    """One simple graph with these degrees, marked as not observed."""
    degrees = as_degrees(values)
    if reason := why_not_graphical(degrees):
        raise InputError(f"no simple graph has this degree sequence: {reason}")
    order = np.argsort(-degrees, kind="stable")
    left, edges = degrees[order], np.empty((degrees.sum() // 2, 2), np.int32)
    link_to_fullest(left, left, nodes_with_at_least(degrees), True, edges)
    network = Network(order[edges], nodes=len(degrees))
    return with_reading(network, source="a degree sequence", format="degrees", degrees_only=True)
