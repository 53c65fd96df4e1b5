import copy
import functools
import http.server
import threading

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import pfds_dist as pfds
from tests.readers.test_formats import links_of

GRAPH = nx.karate_club_graph()
EDGES = np.array(GRAPH.edges)
WAYS = {
    "networkx": GRAPH,
    "multigraph": nx.MultiGraph([*GRAPH.edges, (0, 1), (3, 3)]),
    "igraph": igraph.Graph.Famous("Zachary"),
    "csr": nx.to_scipy_sparse_array(GRAPH),
    "upper triangle": scipy.sparse.triu(scipy.sparse.csr_matrix(nx.to_numpy_array(GRAPH))),
    "dense": nx.to_numpy_array(GRAPH),
    "edge array": EDGES,
    "floats": EDGES.astype(float),
    "two rows": EDGES.T,
    "list": list(GRAPH.edges),
    "weighted list": list(GRAPH.edges(data="weight")),
    "frame": nx.to_pandas_edgelist(GRAPH),
    "unnamed frame": pd.DataFrame(EDGES),
    "adjacency frame": nx.to_pandas_adjacency(GRAPH),
}


@pytest.mark.parametrize("way", WAYS)
def test_objects_go_in(way):
    network = pfds.read_network(WAYS[way])
    assert links_of(network, int) == set(map(frozenset, GRAPH.edges))
    assert (network.n_nodes, network.directed) == (34, False)


def test_the_input_is_not_changed():
    matrix = scipy.sparse.coo_array(([1, 1, 0, 2], ([0, 0, 1, 2], [1, 1, 2, 2])), shape=(3, 3))
    edges, graph = EDGES[::-1].astype(np.int32), nx.MultiGraph([(0, 1), (0, 1), (1, 1)])
    before = copy.deepcopy((matrix.data, edges, list(graph.edges)))
    assert [pfds.read_network(thing).n_links for thing in (matrix, edges, graph)] == [1, 78, 1]
    np.testing.assert_equal((matrix.data, edges, list(graph.edges)), before)
    assert edges.flags.writeable


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_objects_come_out_with_their_own_nodes(kind):
    graph = kind([((0, 1), "b"), ("b", 7), (7, "7")])
    graph.add_node(frozenset())
    network = pfds.read_network(graph)
    assert network.directed == graph.is_directed()
    assert nx.utils.graphs_equal(network.to_networkx(), graph)
    assert (network.to_scipy() != nx.to_scipy_sparse_array(graph)).nnz == 0
    again = pfds.read_network(network.to_igraph())
    assert (again.edges.tolist(), again.directed, again.n_nodes) == (
        network.edges.tolist(),
        network.directed,
        5,
    )


def test_a_huge_id_is_only_a_name():
    assert pfds.read_network(np.array([[5, 2**62], [5, 9]])).labels.tolist() == [5, 9, 2**62]
    assert pfds.read_network([(5, 2**80), (5, 2**80 + 1)]).n_nodes == 3


def test_threshold_on_objects():
    heavy = sum(weight >= 4 for *_, weight in GRAPH.edges(data="weight"))
    for way in ("networkx", "csr", "frame", "weighted list"):
        assert pfds.read_network(WAYS[way], threshold=4).n_links == heavy


@pytest.mark.parametrize(
    "thing",
    [
        None,
        7,
        [1, 2, 3],
        np.zeros((4, 7)),
        np.array([[0.5, 1]]),
        pd.DataFrame({"a": [1, None], "b": [2, 3]}),
        np.ones((2, 2, 2)),
    ],
)
def test_other_things_are_refused(thing):
    with pytest.raises(pfds.InputError):
        pfds.read_network(thing)


def test_a_url_is_read_and_its_credentials_are_not_shown(tmp_path):
    (tmp_path / "net.txt").write_text("a b\n")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        root = f"http://me:hunter2@127.0.0.1:{server.server_port}"
        try:
            network = pfds.read_network(f"{root}/net.txt?token=hunter2")
            with pytest.raises(pfds.InputError, match="404") as caught:
                pfds.read_network(f"{root}/absent?token=hunter2")
        finally:
            server.shutdown()
    assert network.n_links == 1
    assert "hunter2" not in f"{network.reading} {caught.value}"


def test_an_example_says_that_an_option_for_files_does_nothing():
    (notice,) = pfds.read_network("example:karate", format="edgelist").reading.notices
    assert "--format" in notice
    assert not pfds.read_network("example:karate", nodes=40).reading.notices
