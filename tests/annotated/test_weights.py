"""Weighted networks: reading, the three nulls, and the statistics against their peers."""

import collections

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from scipy import stats

import pfds_dist as pfds
from tests import plain, processes
from tests.annotated.test_questions import measured

NOVEL = "example:les-miserables"
GRAPH = nx.Graph(
    [
        ("a", "b", {"weight": 1.5}),
        ("a", "c", {"weight": 4.0}),
        ("c", "d", {"weight": 2.0}),
        ("d", "e", {"weight": 7.0}),
        ("b", "c", {"weight": 0.25}),
    ]
)


def weigh(graph):
    rng = np.random.default_rng(1)
    nx.set_edge_attributes(graph, {link: rng.lognormal() for link in graph.edges}, "weight")
    return pfds.read_network(graph, weighted=True)


@given(plain.graphs(2, 20) | plain.graphs(2, 8, directed=True))
def test_paths(graph):
    network = weigh(graph)
    rows = nx.all_pairs_dijkstra_path_length(graph, weight=lambda u, v, link: 1 / link["weight"])
    d = np.array([d for _, row in rows for d in row.values() if d])
    expected = [d.mean(), (1 / d).sum() / len(graph) / (len(graph) - 1)]
    assert list(measured(network, "weighted-paths").values()) == pytest.approx(expected)


@given(plain.graphs(3, 12))
def test_clustering_and_the_rich_club(graph):
    network = weigh(graph)
    found, peer = (
        measured(network, "weighted-clustering", "weighted-rich-club"),
        network.to_igraph(),
    )
    assert found["onnela"] == pytest.approx(nx.average_clustering(graph, weight="weight"))
    assert found["barrat"] == pytest.approx(
        np.mean(peer.transitivity_local_undirected(mode="zero", weights="weight"))
    )
    heaviest, degrees = np.sort(network.weights)[::-1], network.degrees
    clubs = [
        graph.subgraph(np.flatnonzero(degrees >= k))
        for k in np.unique(degrees)
        if k and (degrees >= k).sum() > 1
    ]
    expected = [club.size("weight") / (heaviest[: club.size()].sum() or 1) for club in clubs]
    assert found["weighted-rich-club"].tolist() == pytest.approx(expected)


def test_every_graph_with_every_order_of_the_weights_is_equally_likely():
    network = pfds.Network([(0, 1), (1, 2), (2, 3)], weights=[1, 2, 3])
    for keep, count in ((None, 12), ("links", 6)):
        drawn = pfds.surrogates(network, 2400, keep=keep, seed=1)
        seen = collections.Counter(n.to_scipy().toarray().tobytes() for n in drawn)
        assert len(seen) == count
        assert stats.chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize(
    "keep", [None, "links", "strengths", "links,strengths", "connected,strengths"]
)
def test_surrogates_have_the_observed_weights_and_are_those_of_the_run(keep):
    def heaviest_pair(network):
        return int(network.edges[network.weights.argmax()] @ [100, 1])

    options = {"weighted": True, "keep": keep, "samples": 9, "seed": 1}
    drawn, own = list(pfds.surrogates(NOVEL, **options)), pfds.read_network(NOVEL, weighted=True)
    for network in drawn:
        assert sorted(network.weights) == sorted(own.weights)
        assert np.array_equal(network.edges, own.edges) == ("links" in str(keep))
    result = pfds.run(NOVEL, statistics=["weighted-clustering", heaviest_pair], **options)
    assert result.samples["heaviest_pair"].tolist() == list(map(heaviest_pair, drawn))
    assert result.samples["onnela"].tolist() == pytest.approx(
        [nx.average_clustering(n.to_networkx(), weight="weight") for n in drawn]
    )
    np.testing.assert_array_equal(result.network.weights, own.weights)


@pytest.mark.parametrize("directed", [False, True])
def test_strengths_are_nearly_kept_in_any_unit(directed):
    own = weigh(nx.gnm_random_graph(60, 700, seed=1, directed=directed))
    for unit in (1e-9, 1e9):
        scaled = pfds.Network(own.edges, weights=own.weights * unit, directed=directed)
        options = {"keep": "strengths", "samples": 5, "seed": 1}
        true, errors = scaled.to_scipy(), []
        for network in pfds.surrogates(scaled, **options):
            a, b = (np.append(m.sum(axis=0), m.sum(axis=1)) for m in (network.to_scipy(), true))
            errors.append([np.sqrt(np.mean((a - b) ** 2)) / b.mean(), np.max(np.abs(a / b - 1))])
        found = pfds.run(scaled, statistics=[], models="rewiring", **options).diagnostics[
            "strengths"
        ]
        assert [found["error"], found["worst_node"]] == pytest.approx(np.median(errors, axis=0))
        assert found["error"] < 0.002


def test_strengths_that_cannot_be_kept_are_warned_of():
    network = pfds.Network([(0, 1), (2, 3), (4, 5), (6, 7)], weights=[1, 2, 30, 400])
    assert any(
        "That is large" in w
        for w in pfds.run(network, keep="strengths", samples=20, seed=1).warnings
    )


@pytest.mark.parametrize(
    ("keep", "key"), [("links", "weights_shuffled_links_fixed"), (None, "rewired_and_shuffled_own")]
)
def test_against_the_reference(data, reference, agrees, keep, key):
    network = pfds.read_network(data / "annotated/consensusSC_125_wei.npy", weighted=True)
    result = pfds.run(
        network,
        keep=keep,
        statistics="weighted-clustering,clustering",
        models="rewiring",
        samples=500,
        seed=1,
    )
    true, rows = reference["weighted"]["lausanne219"], result.summary.set_index("statistic")
    for name in ("onnela", "barrat"):
        assert rows["observed"][name] == pytest.approx(true["observed"][name], rel=1e-9)
        agrees(result, name, true[key][name])
    assert rows["mean"]["barrat"] == pytest.approx(
        rows["mean"]["clustering"], abs=4 * rows["se"]["barrat"]
    )
    length = measured(network, "weighted-paths")["weighted-path-length"]
    assert length == pytest.approx(true["observed"]["mean_path_length_inverse_weight"], rel=1e-9)


WRITERS = {
    "g.edges": nx.write_weighted_edgelist,
    "dicts.txt": nx.write_edgelist,
    "g.graphml": nx.write_graphml,
    "g.gml": nx.write_gml,
    "g.gexf": nx.write_gexf,
    "g.net": nx.write_pajek,
    "g.lgl": lambda g, p: pfds.read_network(g, weighted=True).to_igraph().write_lgl(str(p)),
    "g.csv": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p),
    "g.parquet": lambda g, p: nx.to_pandas_edgelist(g).to_parquet(p),
    "both.csv": lambda g, p: nx.to_pandas_edgelist(g.to_directed()).to_csv(p, index=False),
    "m.xlsx": lambda g, p: nx.to_pandas_adjacency(g).to_excel(p),
    "half.csv": lambda g, p: nx.to_pandas_adjacency(g).where(np.tri(5, k=-1) > 0).to_csv(p),
    "m.npy": lambda g, p: np.save(p, nx.to_numpy_array(g) * (1 + 1e-15 * np.tri(5))),
    "m.mtx": lambda g, p: scipy.io.mmwrite(p, nx.to_scipy_sparse_array(g)),
    "m.mat": lambda g, p: scipy.io.savemat(p, {"w": nx.to_numpy_array(g)}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats(tmp_path, name):
    WRITERS[name](GRAPH, tmp_path / name)
    network = pfds.read_network(tmp_path / name, weighted=True)
    strengths = sorted(network.to_scipy().sum(axis=0))
    assert strengths == pytest.approx(sorted(dict(GRAPH.degree(weight="weight")).values()))
    assert pfds.read_network(tmp_path / name).weights is None


def test_repeats_add_up_unless_they_mirror_each_other():
    links = [
        ("a", "b", 2),
        ("b", "a", 2),
        ("a", "c", 1),
        ("a", "c", 1),
        ("b", "c", 1),
        ("c", "b", 3),
        ("c", "c", -1),
        ("c", "d", 0),
    ]
    assert pfds.read_network(links, weighted=True).weights.tolist() == [2, 2, 4]
    assert pfds.read_network(links, weighted=True, directed=True).weights.tolist() == [
        2,
        2,
        2,
        1,
        3,
    ]


LIST, MATRIX = (
    "source,target,weight\na,b,1\nb,c,{}\nc,a,2\n",
    ",a,b,c,d\na,0,1,0,2\nb,1,0,{},0\nc,0,{},0,0\nd,2,0,0,0\n",
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIST.format(-2), "line 3: .*negative weight -2; --threshold"),
        (LIST.format("inf"), "line 3: .*infinite"),
        (LIST.format(""), "line 3: the link of 'b' and 'c' has no weight"),
        (LIST.format("heavy"), "line 3: 'heavy' is not a number"),
        (
            "source,target,year,calls\na,b,2001,3\nb,c,2002,4\n",
            "which column holds the weights.*'calls'",
        ),
        ("source,target\na,b\nb,c\n", "none were found"),
        (MATRIX.format(-1, -1), "cell of row 'b' and column 'c'.*--threshold"),
        (MATRIX.format("NA", "NA"), "cell of row 'b' and column 'c' has no weight"),
        (MATRIX.format(3, 4), "not symmetric: the cell of row 'b' and column 'c'.*--directed"),
    ],
)
def test_bad_weights(tmp_path, text, message):
    (tmp_path / "w.csv").write_text(text)
    with pytest.raises(pfds.InputError, match=message):
        pfds.read_network(tmp_path / "w.csv", weighted=True)


def test_a_full_matrix_and_what_is_not_offered():
    full = np.abs(np.corrcoef(np.random.default_rng(1).random((6, 9))))
    with pytest.raises(pfds.InputError, match=r"--threshold.*--keep links"):
        pfds.run(full, weighted=True)
    rows = pfds.run(full, weighted=True, keep="links", samples=20).summary.set_index("statistic")
    assert rows["sd"]["onnela"] > 0 == rows["sd"]["triangles"]
    with pytest.raises(pfds.InputError, match="two-mode"):
        pfds.run(full, weighted=True, two_mode=True)
    with pytest.raises(pfds.InputError, match="not defined for directed"):
        pfds.run(GRAPH, weighted=True, directed=True, statistics="weighted-clustering")


def test_written_surrogates_carry_their_weights(tmp_path):
    from pfds_dist.cli import pfds as commands

    drawn = list(pfds.surrogates(GRAPH, 2, weighted=True, keep="strengths", seed=1))[
        1
    ].to_networkx()
    nx.write_graphml(GRAPH, tmp_path / "g.graphml")
    files = {
        "edgelist": "surrogate-000001.edges",
        "matrix": "surrogate-000001.csv",
        "parquet": "edges.parquet",
    }
    for form, name in files.items():
        arguments = [
            "sample",
            tmp_path / "g.graphml",
            "-o",
            tmp_path / form,
            "--output-format",
            form,
            "--weighted",
            "--keep",
            "strengths",
            "--samples",
            2,
            "--seed",
            1,
        ]
        commands.main(list(map(str, arguments)), standalone_mode=False)
        path = tmp_path / form / name
        source = pd.read_parquet(path).query("sample == 1") if form == "parquet" else path
        assert nx.utils.graphs_equal(pfds.read_network(source, weighted=True).to_networkx(), drawn)


def test_the_job_for_a_stack_of_subjects(tmp_path, monkeypatch):
    stack = np.array(
        [weigh(nx.gnm_random_graph(20, 60, seed=s)).to_scipy().toarray() for s in range(3)]
    )
    stack[1, 0, 1] = -1
    np.save(tmp_path / "all.npy", stack)
    monkeypatch.setenv("SUBJECTS", str(tmp_path / "all.npy"))
    processes.pfds(
        "run",
        processes.ROOT / "jobs/subjects.toml",
        "-o",
        tmp_path / "out",
        "--samples",
        20,
        "--csv",
        code=1,
    )
    page = (tmp_path / "out/report.html").read_text()
    assert 'href="./all-3/report.html"' in page and (tmp_path / "out/all-3/report.html").exists()
    assert "all-2.</strong>" in page and "negative weight" in page
    summary = pd.read_csv(tmp_path / "out/summary.csv")
    assert all(f"Z = {round(z, 1) + 0:.1f}" in page for z in summary["z"])
    assert (tmp_path / "out/figures/z-scores.png").exists()
