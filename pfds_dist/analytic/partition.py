"""The partition functions Z_0, Z_1 and Z_{m+1}, and the diagrammatic expansion (Section V.A).

A diagram is a labelled subgraph on the m nodes of fixed degree. Its weight depends only on its own
degrees, so the 32,768 diagrams of order 6 are summed as 6,944 groups.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from pfds_dist.errors import InputError

MAX_ORDER = 6
Diagram = Iterable[tuple[int, int]]


def log_z0(nodes: int) -> float:
    """ln Z_0: all graphs on N labelled nodes."""
    return math.comb(nodes, 2) * math.log(2)


def log_z1(nodes: int, links: int) -> float:
    """ln Z_1: the graphs with N nodes and L links."""
    return log_partition([], nodes, links)


def partition_function(
    degrees: Sequence[int], nodes: int, links: int, diagram: Diagram | None = None
) -> int:
    """Z_{m+1}: the exact number of graphs in which nodes 0 to m - 1 have these degrees.

    With a diagram A, a list of links among those nodes, it is Z_{m+1}(A): the graphs in which
    exactly these links join them. For a large network use `log_partition`.

    >>> partition_function([2, 2], 4, 4), partition_function([2, 2], 4, 4, [(0, 1)])
    (5, 4)
    """
    terms = _terms(degrees, nodes, links, diagram)
    binomial = functools.cache(math.comb)
    return sum(count * math.prod(binomial(*pair) for pair in pairs) for count, pairs in terms)


def log_partition(
    degrees: Sequence[int], nodes: int, links: int, diagram: Diagram | None = None
) -> float:
    """The natural logarithm of `partition_function`, at any size; -inf where that is 0."""
    context = mpmath.mp.clone()
    context.dps = 50
    binomial = functools.cache(context.binomial)
    terms = _terms(degrees, nodes, links, diagram)
    total = context.fsum(n * context.fprod(binomial(*pair) for pair in pairs) for n, pairs in terms)
    return float(context.log(total))


def subgraph_likelihood(
    degrees: Sequence[ArrayLike], nodes: int, links: int, diagram: Diagram, *, induced: bool = True
) -> np.ndarray:
    """Prob(A) = Z_{m+1}(A) / Z_{m+1}, for m degrees or m arrays of degrees that broadcast.

    With `induced=False` it is the likelihood that the links of A are present, whatever else is.
    It is NaN where no graph has these degrees.

    >>> round(float(subgraph_likelihood([2, 2], 4, 4, [(0, 1)])), 12)
    0.8
    """
    order = _checked_order(len(degrees), nodes)
    inner, every, chosen = _diagram_groups(order, _link_mask(diagram, order), induced)
    arrays = np.broadcast_arrays(*(np.asarray(k, float) for k in degrees))
    k = np.reshape(arrays, (order, -1))
    result = np.empty(k.shape[1])
    step = max(16, (1 << 17) // len(inner))
    for start in range(0, len(result), step):
        weights = _relative_weights(k[:, start : start + step], nodes, links, inner)
        with np.errstate(invalid="ignore"):
            result[start : start + step] = (chosen @ weights) / (every @ weights)
    return result.reshape(arrays[0].shape) + 0.0  # no negative zeros


def diagram_count(order: int) -> int:
    """The number of terms in one likelihood of this order."""
    return len(_diagram_groups(order, 0, False)[0])


def _relative_weights(k: np.ndarray, nodes: int, links: int, inner: np.ndarray) -> np.ndarray:
    """Z_{m+1}(A) for each group of diagrams, up to a common factor.

    With the factorials that all diagrams share taken out, each binomial is a short product. It
    holds a zero exactly where the diagram is impossible. No large numbers are subtracted, and the
    divisors, which cancel link by link, keep the products in range.
    """
    order = len(k)
    most = math.comb(order, 2)
    outside = nodes - order
    places, rest = math.comb(outside, 2), links - k.sum(axis=0)
    possible = (rest + most >= 0) & (rest <= places) & ((k >= 0) & (k < nodes)).all(axis=0)
    scale = 2 * max(links, 1)
    t = np.arange(most)[:, None]
    background = _products((places - rest - t) / nodes**2, (rest + t + 1) / scale) * possible
    weights = background[inner.sum(axis=1) // 2]
    t = np.arange(order - 1)[:, None]
    for node in range(order):
        row = _products((k[node] - t) / math.sqrt(scale), (outside - k[node] + t + 1) / nodes)
        weights *= row[inner[:, node]]
    return weights


def _products(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Row a is prod(before[:a]) * prod(after[a:])."""
    table = np.ones((len(before) + 1, before.shape[1]))
    for a in range(len(before)):
        table[a + 1 :] *= before[a]
        table[: a + 1] *= after[a]
    return table


@functools.lru_cache(maxsize=64)
def _diagram_groups(order: int, mask: int, induced: bool) -> tuple[np.ndarray, ...]:
    """The degrees inside each group, its number of diagrams, and how many of them are wanted."""
    pairs = list(itertools.combinations(range(order), 2))
    diagrams = np.arange(1 << len(pairs))
    inner = np.zeros((len(diagrams), order), np.int64)
    for bit, pair in enumerate(pairs):
        inner[:, pair] += (diagrams >> bit & 1)[:, None]
    _, first, group = np.unique(inner @ order ** np.arange(order), True, True)
    wanted = diagrams == mask if induced else diagrams & mask == mask
    return inner[first], np.bincount(group).astype(float), np.bincount(group, wanted)


def _terms(
    degrees: Sequence[int], nodes: int, links: int, diagram: Diagram | None
) -> list[tuple[int, list[tuple[int, int]]]]:
    """For each possible group of diagrams, its size and the arguments of its binomials."""
    k = [int(degree) for degree in degrees]
    order = _checked_order(len(k), nodes)
    inner, _, chosen = _diagram_groups(order, _link_mask(diagram or (), order), diagram is not None)
    outside = int(nodes) - order
    terms = []
    for used, count in zip(inner.tolist(), chosen.tolist(), strict=True):
        pairs = [(outside, degree - a) for degree, a in zip(k, used, strict=True)]
        pairs.append((math.comb(outside, 2), int(links) + sum(used) // 2 - sum(k)))
        if count and all(0 <= r <= n for n, r in pairs):
            terms.append((int(count), pairs))
    return terms


def _checked_order(order: int, nodes: int) -> int:
    if order > nodes:
        raise InputError(f"cannot fix {order} degrees among {nodes} nodes")
    if order > MAX_ORDER:
        raise InputError(
            f"fixing {order} degrees takes 2^{math.comb(order, 2)} diagrams for each likelihood; "
            f"at most {MAX_ORDER} can be fixed"
        )
    return order


def _link_mask(diagram: Diagram, order: int) -> int:
    bit = {pair: 1 << i for i, pair in enumerate(itertools.combinations(range(order), 2))}
    try:
        return sum({bit[min(u, v), max(u, v)] for u, v in diagram})
    except (KeyError, TypeError, ValueError):
        raise InputError(f"a diagram is a list of links among the nodes 0 to {order - 1}") from None
