"""The pieces of a network. Arcs count in either direction."""

import numpy as np

from pfds_dist.network.graph import Network


def components(edges: np.ndarray, nodes: int) -> np.ndarray:
    """The number of each node's."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges), bool), tuple(edges.T)), (nodes, nodes))
    return connected_components(graph, directed=False)[1]


def component_of_node(network: Network) -> np.ndarray:
    """Those of a network."""
    return components(network.edges, network.n_nodes)
