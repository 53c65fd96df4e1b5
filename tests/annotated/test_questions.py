"""Paths, components, nodes, groups and sets, against NetworkX and against sampling."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.sparse.csgraph import shortest_path

import pfds_dist as pfds
from benchmarks.annotated import random_sets
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics import paths
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS
from tests import plain


def measured(network, *names):
    ranked = RankedNetwork(network)
    batch = Batch(
        Workspace(ranked, Bins.for_classes(ranked.classes, "log")), np.array([ranked.edges()] * 2)
    )
    return {k: v[1] for name in names for k, v in STATISTICS[name].measure(batch).items()}


def check_paths(graph):
    d = np.array([d for _, row in nx.shortest_path_length(graph) for d in row.values() if d])
    pieces = list(map(len, nx.connected_components(graph.to_undirected())))
    expected = {
        "path-length": d.mean(),
        "efficiency": (1 / d).sum() / len(graph) / (len(graph) - 1),
        "components": len(pieces),
        "largest-component": max(pieces),
    }
    assert measured(pfds.read_network(graph), "paths", "components") == pytest.approx(expected)


@given(plain.graphs(2, 12) | plain.graphs(2, 8, directed=True))
def test_paths_and_components(graph):
    check_paths(graph)


@pytest.mark.parametrize(
    "graph", [nx.path_graph(300), nx.gnm_random_graph(600, 900, 1, directed=True)]
)
def test_more_sources_than_bits(graph):
    check_paths(graph)


def test_a_large_network_has_one_sample_of_sources(monkeypatch):
    network = pfds.read_network("generate:powerlaw,links=10000,seed=1")
    exact = measured(network, "paths")
    monkeypatch.setattr(paths, "MOST_NODES", 2000)
    results = [
        pfds.run(
            network, statistics="paths", models="rewiring", samples=2, seed=seed, gap=1, burn_in=1
        )
        for seed in (1, 2)
    ]
    observed = [result.summary["observed"].tolist() for result in results]
    assert observed[0] == observed[1] != list(exact.values())
    ranked = RankedNetwork(network)
    d = shortest_path(
        network.to_scipy(), unweighted=True, indices=ranked.node_of_rank[paths.sources(ranked)]
    )
    inverse = np.divide(1, d, where=d > 0, out=np.zeros(d.shape)).sum(axis=1)
    inverse *= ranked.n_nodes / network.n_nodes / (network.n_nodes - 1)
    assert observed[0] == pytest.approx([d[np.isfinite(d) & (d > 0)].mean(), inverse.mean()])
    assert inverse.mean() == pytest.approx(exact["efficiency"], abs=4 * inverse.std() / 32)
    assert "from 1,024 of the" in str(results[0])


def test_sigma_and_nodes_follow_from_the_surrogates():
    graph = nx.karate_club_graph()
    graph.add_node("alone")
    options = {"samples": 30, "seed": 1}
    result = pfds.run(
        graph, statistics="small-world,paths,clustering,nodes", models="rewiring", **options
    )
    rows, samples = result.summary.set_index("statistic"), result.samples
    relative = rows["observed"] / rows["mean"]
    assert rows["observed"]["sigma"] == pytest.approx(
        relative["clustering"] / relative["path-length"]
    )
    own = samples / samples.mean()
    np.testing.assert_allclose(samples["sigma"], own["clustering"] / own["path-length"])
    drawn = [network.to_networkx() for network in pfds.surrogates(graph, **options)]
    for name, function in (("triangles", nx.triangles), ("knn", nx.average_neighbor_degree)):
        table = result.table("nodes").groupby("statistic").get_group(name)[:34]
        values = pd.DataFrame(map(function, drawn)).iloc[:, :34]
        np.testing.assert_allclose(table["observed"], list(function(graph).values())[:34])
        np.testing.assert_allclose(
            table[["mean", "sd"]].T, [values.mean(), values.std()], atol=1e-12
        )
    assert " ".join(table) == "node degree statistic model observed mean sd z p q"


@pytest.mark.parametrize("directed", [False, True])
def test_groups_and_sets_by_counting_and_by_maxent(directed):
    graph = nx.DiGraph(nx.scale_free_graph(150, 0.2, 0.7, 0.1, 1, 1, seed=1))
    graph = graph if directed else graph.to_undirected()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    nx.set_node_attributes(graph, {n: "abc"[min(n % 7, 2)] for n in graph}, "kind")
    sets = random_sets(pfds.read_network(graph), 30, 60)
    result = pfds.run(
        graph,
        group="kind",
        sets=sets,
        models="rewiring,maxent",
        statistics="mixing,sets",
        samples=6000,
        seed=1,
    )
    mixing, inside, summary = result.table("mixing"), result.table("sets"), result.summary
    assert summary["observed"][2] == pytest.approx(
        nx.attribute_assortativity_coefficient(graph, "kind")
    )
    counts = nx.attribute_mixing_dict(graph, "kind")
    for row in mixing.itertuples():
        assert row.observed * (1 + (row.group1 == row.group2 and not directed)) == counts[
            row.group1
        ].get(row.group2, 0)
    assert inside["observed"][:30].tolist() == [
        graph.subgraph(s).number_of_edges() for s in sets.values()
    ]
    for table in (
        mixing,
        inside[inside["mean"].groupby(inside["set"]).transform("min") > 1],
        summary,
    ):
        sampled, estimated = (
            table[table["model"] == m].reset_index() for m in ("rewiring", "maxent")
        )
        assert ((estimated["mean"] - sampled["mean"]) / sampled["sd"]).abs().max() < 0.08
        assert (estimated["sd"] / sampled["sd"]).between(0.94, 1.06).all()


def test_mixing_against_the_reference(data, reference, agrees):
    result = pfds.run(data / "annotated/polbooks.gml", group="value", samples=2000, seed=1)
    true = reference["attributes"]["polbooks"]
    agrees(result, "within-group-links", true["degree_own"]["within_group_links"])
    agrees(result, "group-assortativity", true["degree_own"]["attribute_assortativity"])
    for row in result.table("mixing").query("model == 'maxent'").itertuples():
        key = f"links_{row.group1}_{row.group2}"
        assert row.observed == true["observed"][key]
        assert row.mean == pytest.approx(true["degree_own"][key]["mean"], abs=0.06 * row.sd)


def test_the_analytic_p_of_sets_against_sampling():
    network = next(pfds.surrogates("generate:powerlaw,links=800,seed=1", 1, seed=1))
    job = {"models": "rewiring,maxent", "statistics": "sets", "samples": 20_000, "seed": 2}
    p = (
        pfds.run(network, sets=random_sets(network, 1500, 80), **job)
        .table("sets")
        .pivot(index="set", columns="model", values="p")
    )
    ratio = (p["maxent"] / p["rewiring"])[p["rewiring"].between(0.003, 0.05)]
    assert len(ratio) > 20
    assert ratio.between(1 / 1.5, 1.5).mean() >= 0.9


def test_the_largest_component():
    graph = nx.Graph(
        [("x", "y", {"weight": 9}), ("a", "b", {"weight": 1}), ("b", "c", {"weight": 2})]
    )
    nx.set_node_attributes(graph, dict(zip("xyabc", range(5), strict=True)), "n")
    network = pfds.read_network(graph, largest_component=True, weighted=True)
    assert nx.utils.graphs_equal(network.to_networkx(), graph.subgraph("abc").copy())
    assert "2 nodes and 1 link" in network.reading.notices[-1]


LINKS = [("a", "b"), ("b", "c"), ("c", "D"), ("D", "a")]


def with_file(tmp_path, option, text, name="table.csv", **options):
    (tmp_path / name).write_text(text)
    return pfds.read_network(LINKS, **{option: tmp_path / name}, **options)


@pytest.mark.parametrize(
    "text",
    [
        "id,age,kind\na,1,x\nb,2,x\nc,3,y\nD,4,y\n",
        '"kind"\n"a" "x"\n"b" "x"\n"c" "y"\n"D" "y"\n',
        "D\ty\nc\ty\nb\tx\na\tx\na\tx\n",
        "\ufeffname;Kind\r\na;x\r\nb;x\r\nc;y\r\nD;y\r\nstranger;z\r\n",
    ],
)
def test_tables_of_nodes(tmp_path, text):
    network = with_file(tmp_path, "attributes", text, group="kind")
    assert list(network.attributes.values())[-1].tolist() == list("xxyy")
    assert network.reading.warnings == ()


def test_attributes_as_objects():
    kinds = pd.Series(list("xxyy"), list("abcD"), name="kind")
    for table in (
        kinds,
        kinds.to_frame(),
        kinds.reset_index(),
        kinds.to_dict(),
        {"kind": kinds.to_dict()},
        kinds.to_frame().to_dict("index"),
    ):
        network = pfds.read_network(LINKS, attributes=table, group="kind")
        assert network.to_igraph().vs["kind"] == list("xxyy")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,kind\na,x\nb,x\na,y\n", "line 4: 'a' has two values of 'kind'"),
        ("id,kind\nA,x\nB,x\n", "no label is a node.*only the letter case"),
        ("id,sort\na,x\n", "no attribute 'kind'; they have 'sort'"),
        ("a\nb\n", "a column or more"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(pfds.InputError, match=message):
        with_file(tmp_path, "attributes", text, group="kind")


def test_nodes_without_a_group_are_counted(tmp_path):
    network = with_file(tmp_path, "attributes", "id,kind\na,x\nb,NA\nd,y\n", group="kind")
    assert "only the letter case differs, as in 'd' and 'D'" in network.reading.warnings[0]
    assert "3 nodes without a value" in network.reading.warnings[1]


@pytest.mark.parametrize(
    ("name", "text", "sizes"),
    [
        (
            "s.gmt",
            "one\t\ta\tb\ntwo\tabout it\ta\tc\tD\tnobody\nnone\tna\n",
            {"one": 2, "two": 3, "none": 0},
        ),
        ("s.csv", "set,node\none,a\none,b\ntwo,a\ntwo,a\n", {"one": 2, "two": 1}),
        ("s.tsv", "a\tone\nb\tone\n", {"one": 2}),
        ("hits.txt", "a\nb\nc\n", {"hits": 3}),
    ],
)
def test_files_of_sets(tmp_path, name, text, sizes):
    table = pfds.run(with_file(tmp_path, "sets", text, name), models="maxent").table("sets")
    assert dict(zip(table["set"], table["size"], strict=True)) == sizes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sets": {"s": ["nobody"]}}, "no member is a node"),
        ({"sets": {"s": "abc"}}, "dict from names to lists"),
        ({"statistics": "mixing"}, "needs --group"),
        ({"statistics": "small-world", "models": "maxent"}, "needs the samples"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pfds.InputError, match=message):
        pfds.run(LINKS, **options)
