"""Observed values against NetworkX and igraph."""

import warnings

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given

import pfds_dist as pfds
from tests import plain
from tests.predictions import measure

ISOCLASS = {"star4": 4, "path4": 6, "paw": 7, "cycle4": 8, "diamond": 9, "clique4": 10}


def correlation(x, y):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.corrcoef(x, y)[0, 1]


@given(plain.graphs(2, 14))
@example(nx.les_miserables_graph())
@example(nx.gnp_random_graph(90, 0.9, seed=1))  # more than 64 higher neighbours
def test_undirected(graph):
    k = dict(graph.degree)
    assert measure(graph, "triangles")["triangles"] == sum(nx.triangles(graph).values()) // 3
    assert np.nan_to_num(measure(graph, "transitivity")["transitivity"]) == pytest.approx(
        nx.transitivity(graph)
    )
    assert measure(graph, "clustering")["clustering"] == pytest.approx(nx.average_clustering(graph))
    ends = np.array([(k[u], k[v]) for u, v in graph.to_directed().edges]).T
    np.testing.assert_allclose(
        measure(graph, "assortativity")["assortativity"], correlation(*ends), atol=1e-12
    )
    knn = nx.average_degree_connectivity(graph)
    np.testing.assert_allclose(
        measure(graph, "knn")["knn"], [knn[d] if d else np.nan for d in sorted(knn)]
    )
    edges = [*np.unique(ends), np.inf]
    np.testing.assert_array_equal(
        measure(graph, "profile", "exact")["profile"],
        np.histogram2d(*ends, [edges, edges])[0].ravel(),
    )
    motifs = igraph.Graph.from_networkx(graph).motifs_randesu(4)
    assert measure(graph, "motifs4") == {name: motifs[index] for name, index in ISOCLASS.items()}


@pytest.mark.parametrize(
    "graph",
    [
        nx.powerlaw_cluster_graph(6000, 4, 0.7, seed=1),  # triangles among hubs and far from them
        nx.gnm_random_graph(3000, 50_000, seed=1),  # lists of every length up to two vectors
        nx.ring_of_cliques(120, 36),  # and longer ones, with every pair in the filter linked
        nx.grid_2d_graph(70, 70),  # no triangle, so all that passes the filter is a false hit
    ],
    ids=["clustered", "random", "cliques", "grid"],
)
def test_triangles_in_graphs_larger_than_the_exact_table(graph):
    def peer(network):
        return len(network.to_igraph().list_triangles())

    options = {"samples": 8, "chains": 1, "burn_in": 0, "gap": 0.1, "seed": 1}
    result = pfds.run(graph, models="rewiring", statistics=["triangles", peer], **options)
    assert result.summary["observed"].nunique() == 1
    assert result.samples["triangles"].tolist() == result.samples["peer"].tolist()


@given(plain.graphs(3, 10, directed=True))
@example(nx.gnp_random_graph(60, 0.2, seed=1, directed=True))
def test_directed(graph):
    census, found = igraph.Graph.from_networkx(graph).triad_census(), measure(graph, "triads")
    assert len(found) == 13
    assert found == {name: census[name.removeprefix("triad-")] for name in found}
    degree = {"in": graph.in_degree, "out": graph.out_degree}
    for name, value in measure(graph, "assortativity").items():
        _, source, target = name.split("-")
        ends = np.array([(degree[source][u], degree[target][v]) for u, v in graph.edges]).T
        np.testing.assert_allclose(value, correlation(*ends), atol=1e-12)


def test_tables_equal_plain_statistics_over_the_surrogates():
    graph, options = nx.les_miserables_graph(), {"samples": 60, "seed": 3}
    result = pfds.run(
        graph, models="rewiring", statistics="rich-club,profile,motifs4", bins=[2, 5, 12], **options
    )
    graphs = [graph] + [network.to_networkx() for network in pfds.surrogates(graph, **options)]
    clubs = np.array(
        [
            [c[k] for k in result.rich_club["k"]]
            for c in (nx.rich_club_coefficient(g, False) for g in graphs)
        ]
    )
    limits = [1, 2, 5, 12, 37]
    ends = (
        np.array([(g.degree[u], g.degree[v]) for u, v in g.to_directed().edges]).T for g in graphs
    )
    cells = np.array([np.histogram2d(*pair, [limits, limits])[0].ravel() for pair in ends])
    assert result.profile["k2_max"][:4].tolist() == [1, 4, 11, 36]
    for table, (observed, *rest) in ((result.rich_club, clubs), (result.profile, cells)):
        mean, sd = np.mean(rest, axis=0), np.std(rest, axis=0, ddof=1)
        smaller = np.minimum((rest >= observed).sum(axis=0), (rest <= observed).sum(axis=0))
        np.testing.assert_allclose(
            table[["observed", "mean", "sd"]].T, [observed, mean, sd], atol=1e-12
        )
        np.testing.assert_allclose(table["p"], np.minimum(1, 2 * (smaller + 1) / 61))
        np.testing.assert_allclose(table["ratio"], observed / mean)
    z = result.summary["z"]
    np.testing.assert_allclose(result.significance["profile"], z / np.sqrt((z**2).sum()))


def test_a_ratio_is_null_where_nothing_is_expected():
    result = pfds.run(
        nx.Graph([(0, 1), (0, 2)]), samples=20, seed=1, statistics="profile,rich-club"
    )
    cell = result.profile.iloc[0]
    assert (cell["k1_max"], cell["k2_max"], cell["mean"]) == (1, 1, 0)
    assert np.isnan(cell["ratio"])


def test_counts_beyond_64_bits_are_refused_and_large_ones_are_exact():
    def star(leaves):
        return pfds.Network(np.column_stack([np.zeros(leaves, int), np.arange(1, leaves + 1)]))

    assert measure(star(1_000_001), "motifs4")["star4"] == 1_000_001 * 1_000_000 * 999_999 // 6
    with pytest.raises(pfds.InputError, match="overflow"):
        measure(star(4_000_000), "motifs4")
