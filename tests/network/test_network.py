import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pfds_dist as pfds
from pfds_dist.network.classes import DegreeClasses
from pfds_dist.network.graph import digest
from pfds_dist.network.ranked import RankedNetwork
from tests import plain


def test_loops_and_repeats_are_dropped_and_counted():
    network = pfds.Network([(0, 1), (1, 0), (2, 2), (2, 2), (1, 2)], nodes=4)
    assert network.edges.tolist() == [[0, 1], [1, 2]]
    assert (network.reading.self_loops_dropped, network.reading.duplicates_dropped) == (2, 1)
    with pytest.raises(ValueError, match="read-only"):
        network.edges[0, 0] = 3


@pytest.mark.parametrize(
    "arguments",
    [
        {"edges": [(0, -1)]},
        {"edges": [(0.5, 1)]},
        {"edges": [(0, 5)], "nodes": 3},
        {"edges": [(0, 1)], "labels": "aa"},
        {"edges": [(0, 2**40)]},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(pfds.InputError):
        pfds.Network(**arguments)


def test_the_digest_sees_links_labels_and_direction():
    variants = [
        pfds.Network([(0, 1)], labels=["a", "bc", "d"]),
        pfds.Network([(0, 1)], labels=["ab", "c", "d"]),
        pfds.Network([(0, 2)], labels=["a", "bc", "d"]),
        pfds.Network([(0, 1)], labels=["a", "bc", "d"], directed=True),
    ]
    assert len(set(map(digest, variants))) == 4
    assert digest(variants[0]) == digest(pfds.Network([(1, 0)], labels=np.array(["a", "bc", "d"])))


@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=12)
    | plain.graphs(2, 14).map(lambda g: [k for _, k in g.degree])
)
def test_a_sequence_is_built_if_and_only_if_it_is_graphical(degrees):
    if nx.is_graphical(degrees):
        assert pfds.read_network(degrees, degrees=True).degrees.tolist() == degrees
    else:
        with pytest.raises(pfds.InputError, match="no simple graph"):
            pfds.read_network(degrees, degrees=True)


@pytest.mark.parametrize(
    ("degrees", "reason"), [([1, 1, 1], "odd"), ([3, 1, 2], "degree 3"), ([3, 3, 1, 1], "Gallai")]
)
def test_the_refusal_gives_the_reason(degrees, reason):
    with pytest.raises(pfds.InputError, match=reason):
        pfds.read_network(degrees, degrees=True)


@given(plain.graphs(2, 7) | plain.graphs(2, 5, directed=True))
def test_forced_pairs_are_those_on_which_all_graphs_agree(graph):
    network = pfds.read_network(graph)
    if network.directed:
        every = plain.directed_realisations(network.out_degrees, network.in_degrees)
    else:
        every = plain.realisations(network.degrees)
    forced, of_node = RankedNetwork(network).forced(), DegreeClasses.of(network)[1]
    for i, j in (itertools.permutations if network.directed else itertools.combinations)(graph, 2):
        share = np.mean([(i, j) in links for links in every])
        np.testing.assert_equal(
            forced[of_node[i], of_node[j]], share if share in (0, 1) else np.nan
        )


def test_a_generated_network_has_the_links_asked_for_and_depends_on_its_seed():
    one, again, other = (
        pfds.read_network(f"generate:powerlaw,links=3e4,gamma=2.2,seed={s}") for s in (1, 1, 2)
    )
    assert one.n_links == other.n_links == 30_000
    assert digest(one) == digest(again) != digest(other)
