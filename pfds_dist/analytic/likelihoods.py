"""The paper's link and triangle likelihoods. Degrees may be arrays that broadcast."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pfds_dist.analytic.partition import subgraph_likelihood

_LINK = ((0, 1),)
_TRIANGLE = ((0, 1), (0, 2), (1, 2))


def poisson_degree_distribution(k: ArrayLike, mean_degree: float) -> np.ndarray:
    """P(k) of a large sparse Erdős-Rényi graph."""
    from scipy.special import gammaln, xlogy

    return np.exp(xlogy(k, mean_degree) - mean_degree - gammaln(np.add(k, 1)))


def link_erdos_renyi(nodes: int, links: int) -> float:
    """L / C(N, 2): the link likelihood when only N and L are fixed."""
    return 2 * links / (nodes * (nodes - 1))


def link_naive(k1: ArrayLike, k2: ArrayLike, links: int) -> np.ndarray:
    """kk' / 2L. Between hubs it exceeds 1."""
    return np.multiply(k1, k2, dtype=float) / (2 * links)


def link_naive_directed(k_out: ArrayLike, k_in: ArrayLike, links: int) -> np.ndarray:
    """k_out k_in / L, for an arc from the first node to the second."""
    return np.multiply(k_out, k_in, dtype=float) / links


def link_z3_approx(k1: ArrayLike, k2: ArrayLike, links: int) -> np.ndarray:
    """kk' / (2L + kk'): the limit of `link_z3` for large sparse networks.

    >>> link_z3_approx(10, [10, 30], 50).tolist()
    [0.5, 0.75]
    """
    product = np.multiply(k1, k2, dtype=float)
    return product / (2 * links + product)


def link_z3(k1: ArrayLike, k2: ArrayLike, nodes: int, links: int) -> np.ndarray:
    """The exact link likelihood with N, L and the two degrees fixed."""
    return link_with_hubs(k1, k2, [], nodes, links)


def link_z4(k1: ArrayLike, k2: ArrayLike, k_hub: ArrayLike, nodes: int, links: int) -> np.ndarray:
    """The exact link likelihood with the degree of a third node fixed as well."""
    return link_with_hubs(k1, k2, [k_hub], nodes, links)


def link_with_hubs(
    k1: ArrayLike, k2: ArrayLike, hubs: Sequence[ArrayLike], nodes: int, links: int
) -> np.ndarray:
    """The exact link likelihood with up to four more degrees fixed."""
    return subgraph_likelihood([k1, k2, *hubs], nodes, links, _LINK, induced=False)


def triangle_z4(
    k1: ArrayLike,
    k2: ArrayLike,
    k3: ArrayLike,
    nodes: int,
    links: int,
    *,
    hubs: Sequence[ArrayLike] = (),
) -> np.ndarray:
    """The exact triangle likelihood with N, L, the three degrees and those of `hubs` fixed."""
    return subgraph_likelihood([k1, k2, k3, *hubs], nodes, links, _TRIANGLE, induced=False)


def triangle_factorised(k1: ArrayLike, k2: ArrayLike, k3: ArrayLike, links: int) -> np.ndarray:
    """The product of three `link_z3_approx`: the limit of `triangle_z4` for large degrees."""
    return (
        link_z3_approx(k1, k2, links)
        * link_z3_approx(k1, k3, links)
        * link_z3_approx(k2, k3, links)
    )
