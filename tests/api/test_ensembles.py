"""Surrogates, merging and comparing."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pfds_dist as pfds
from tests import processes
from tests.readers.test_formats import links_of


def test_surrogates_are_the_graphs_that_run_measured():
    graph = nx.les_miserables_graph()
    graph.add_node("nobody")
    options = {
        "samples": 230,
        "seed": 4,
        "gap": 2000,
        "burn_in": 1,
        "chains": 2,
    }  # two groups of chains
    measured = pfds.run(graph, statistics="triangles", models="rewiring", **options).samples
    drawn = [network.to_networkx() for network in pfds.surrogates(graph, **options)]
    assert measured["chain"].nunique() == 4
    assert [sum(nx.triangles(g).values()) // 3 for g in drawn] == measured["triangles"].tolist()
    assert all(dict(g.degree) == dict(graph.degree) for g in drawn)


def test_surrogates_are_lazy_but_bad_arguments_fail_at_once():
    assert len(list(itertools.islice(pfds.surrogates("example:karate", 10**12, seed=1), 3))) == 3
    with pytest.raises(pfds.InputError):
        pfds.surrogates("example:karate", -1)


def test_the_sample_command_writes_the_same_graphs(tmp_path):
    graph = nx.relabel_nodes(nx.karate_club_graph(), {0: "#first", 1: 'a "b"', 2: "New York"})
    graph.add_node("all alone")
    nx.write_graphml(graph, tmp_path / "in.graphml")
    arguments = ("sample", tmp_path / "in.graphml", "--samples", 6, "--seed", 1, "-o")
    processes.pfds(*arguments, tmp_path / "table")
    processes.pfds(*arguments, tmp_path / "text", "--output-format", "edgelist")
    (tmp_path / "text/surrogate-000003.edges").unlink()
    processes.pfds(*arguments, tmp_path / "text", "--output-format", "edgelist")
    table = pd.read_parquet(tmp_path / "table/edges.parquet")
    for i, expected in enumerate(pfds.surrogates(tmp_path / "in.graphml", 6, seed=1)):
        text = pfds.read_network(tmp_path / f"text/surrogate-{i:06d}.edges")
        assert links_of(text) == links_of(expected)
        assert set(text.labels) == set(expected.labels)
        assert set(
            map(frozenset, table[table["sample"] == i][["source", "target"]].values)
        ) == links_of(expected)
    assert pd.read_parquet(tmp_path / "table/nodes.parquet").values[-1].tolist() == ["all alone", 0]
    assert "other" in processes.refused(*arguments, tmp_path / "text")
    assert "other files" in processes.refused(*arguments, tmp_path)


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    root = tmp_path_factory.mktemp("seeds")
    for seed, samples in ((1, 50), (2, 70), (3, 30)):
        pfds.run("example:karate", samples=samples, seed=seed, store=root / str(seed))
    return [root / name for name in "123"]


def test_merging_pools_the_samples(seeds, tmp_path):
    parts, before = [pfds.open_result(seed) for seed in seeds], processes.snapshot(seeds[0].parent)
    processes.pfds("merge", *seeds[:2], "-o", tmp_path / "two")
    merged = pfds.merge([tmp_path / "two", seeds[2]])
    values = pd.concat([part.samples for part in parts])["triangles"]
    assert merged.samples["triangles"].tolist() == values.tolist()
    assert (merged.samples["chain"].nunique(), merged.samples["sample"].tolist()) == (
        12,
        list(range(150)),
    )
    assert merged.summary.loc[0, ["mean", "sd", "samples"]].tolist() == pytest.approx(
        [values.mean(), values.std(), 150]
    )
    np.testing.assert_allclose(
        merged.knn["mean"], np.average([p.knn["mean"] for p in parts], 0, [50, 70, 30])
    )
    assert processes.snapshot(seeds[0].parent) == before
    with pytest.raises(pfds.InputError, match="both have seed 2"):
        pfds.merge([tmp_path / "two", seeds[1]])
    with pytest.raises(pfds.InputError, match="another result"):
        pfds.merge(seeds[:2], store=seeds[2])
    with pytest.raises(pfds.InputError, match="merged"):
        pfds.run("example:karate", store=tmp_path / "two")


def test_another_job_is_not_merged(seeds, tmp_path):
    pfds.run("example:karate", samples=20, seed=9, bins="exact", store=tmp_path)
    with pytest.raises(pfds.InputError, match="bins is exact there"):
        pfds.merge([seeds[0], tmp_path])


def test_comparing_ensembles(seeds):
    result = pfds.open_result(seeds[1])
    z3, rewiring = (
        result.profile[result.profile["model"] == m].reset_index() for m in ("z3", "rewiring")
    )
    cells = pd.DataFrame(processes.pfds_json("compare", seeds[1], "z3", "rewiring"))
    np.testing.assert_allclose(cells["ratio"], z3["mean"] / rewiring["mean"].replace(0, np.nan))
    np.testing.assert_allclose(
        cells["z"], (z3["mean"] - rewiring["mean"]) / np.hypot(z3["sd"], rewiring["sd"])
    )
    np.testing.assert_allclose(result.compare("observed", "rewiring")["z"], rewiring["z"])
    assert "observed" in processes.refused("compare", seeds[1], "z3", "naive")

    by_degree = pfds.run("example:karate", samples=70, seed=2, bins="exact")
    for model in ("rewiring", "maxent", "z4"):
        pd.testing.assert_frame_equal(
            result.compare(model, "observed", exact=True),
            by_degree.compare(model, "observed"),
            atol=1e-7,
        )


def test_the_papers_models_have_the_spread_of_independent_links(seeds):
    cells = (
        pfds.open_result(seeds[0])
        .compare("z3-approx", "observed", exact=True)
        .set_index(["k1_min", "k2_min"])
    )
    inside, across = 4 / 160, 6 / 162  # karate has 11 nodes of degree 2 and 6 of degree 3
    assert cells["sd_a"][2, 2] == pytest.approx(2 * np.sqrt(55 * inside * (1 - inside)))
    assert cells["sd_a"][2, 3] == pytest.approx(np.sqrt(66 * across * (1 - across)))
