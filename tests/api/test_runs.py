"""Same seed, same answer; and sensible answers at the edges."""

import json
import tempfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.ensembles.registry import ENSEMBLES

NETWORK = "generate:powerlaw,links=3000"
ALL = "triangles,transitivity,assortativity,clustering,motifs4,knn,profile,rich-club"


@pytest.mark.parametrize(
    ("graph", "triangles"),
    [
        (nx.star_graph(2000), 0),
        (nx.complete_graph(3), 1),
        (nx.complete_graph(40), 9880),
        (nx.path_graph(2), 0),
        (nx.path_graph(3), 0),
    ],
)
def test_one_realisation(tmp_path, graph, triangles):
    chosen = [name for name in list(ENSEMBLES) if name != "powerlaw"]
    result = pfds.run(
        graph, samples=50, seed=1, statistics=ALL, models=chosen, store=tmp_path / "out"
    )
    rows = result.summary[result.summary["model"].isin(["rewiring", "maxent", "sequential"])]
    assert rows["z"].isna().all()
    np.testing.assert_allclose(rows["mean"], rows["observed"], atol=1e-9)
    assert (rows["observed"].iloc[0], rows["sd"].iloc[0]) == (triangles, 0)
    assert "Only one graph" in result.warnings[0]
    for table in (result.summary, result.knn, result.profile, result.rich_club, result.samples):
        assert not np.isinf(table.select_dtypes("float")).any().any()


def test_regular_graphs_and_graphs_without_triangles(tmp_path):
    ring = pfds.run(nx.cycle_graph(30), samples=200, seed=1, store=tmp_path / "ring")
    rows = ring.summary.set_index("statistic")
    assert rows.loc["assortativity", ["observed", "mean", "z", "p"]].isna().all().all()
    assert rows.loc["triangles"].iloc[0]["z"] < 0
    assert ring.knn["z"].isna().all()
    pairs = pfds.run(
        [(i, i + 1) for i in range(0, 20, 2)], samples=200, seed=1, store=tmp_path / "pairs"
    )
    assert pairs.summary["z"].isna().all()
    assert pairs.diagnostics["rewiring"]["mixed"]
    assert (
        pfds.run("example:karate", samples=1, seed=1, store=tmp_path / "one").summary["z"].isna()[0]
    )


def test_a_degree_sequence_gives_the_same_expectations_and_no_observation(tmp_path):
    graph = nx.les_miserables_graph()
    options = {
        "samples": 2000,
        "seed": 1,
        "statistics": ALL,
        "models": list(ENSEMBLES),
        "gamma": 2.5,
    }
    real, bare = (
        pfds.run(graph, **options),
        pfds.run([k for _, k in graph.degree], degrees=True, store=tmp_path / "k", **options),
    )
    for table in (bare.summary, bare.knn, bare.profile, bare.rich_club):
        assert table.filter(["observed", "z", "p", "q", "ratio"]).isna().all().all()
    analytic, sampled = (
        ~real.summary["model"].isin(["rewiring", "sequential"]),
        real.summary["model"] == "rewiring",
    )
    np.testing.assert_allclose(
        bare.summary["mean"][analytic], real.summary["mean"][analytic], rtol=1e-12
    )
    assert ((bare.summary["mean"] - real.summary["mean"]).abs() < 6 * real.summary["se"])[
        sampled
    ].all()


def test_the_result_format(tmp_path):
    graph = nx.relabel_nodes(nx.karate_club_graph(), str)
    graph.add_node("alone")
    pfds.run(graph, samples=30, seed=1, store=tmp_path)
    columns = {
        "summary": "statistic model observed mean sd se z p samples",
        "samples": "chain sample triangles transitivity assortativity",
        "knn": "k model nodes observed mean sd z",
        "profile": "k1_min k1_max k2_min k2_max model observed mean sd ratio z p q",
    }
    for name, expected in columns.items():
        assert pd.read_parquet(tmp_path / f"{name}.parquet").columns.tolist() == expected.split()
    arrays = xr.open_zarr(tmp_path / "arrays.zarr")
    assert arrays["labels"].values.tolist() == list(graph)
    assert arrays["degree"].values[arrays["node_class"]].tolist() == [k for _, k in graph.degree]
    np.testing.assert_allclose(
        arrays["counts"].sel(model="rewiring").sum("class2"),
        arrays["degree"] * arrays["class_size"],
    )
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["format_version"], record["complete"], record["seed"]) == (2, True, 1)
    assert nx.utils.edges_equal(pfds.open_result(tmp_path).network.to_networkx().edges, graph.edges)


def test_without_a_store_nothing_is_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = pfds.run("example:karate", samples=20)
    assert list(tmp_path.iterdir()) == []
    assert result.arrays["edges"].shape == (78, 2)
    assert result.samples.equals(pfds.run("example:karate", samples=20, seed=result.seed).samples)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": ["rewring"]}, "Did you mean 'rewiring'"),
        ({"statistics": "triangle"}, "Did you mean 'triangles'"),
        ({"samples": 0}, "samples"),
        ({"samples": 1.5}, "samples"),
        ({"seed": -1}, "seed"),
        ({"gap": 0}, "gap"),
        ({"burn_in": float("nan")}, "burn-in"),
        ({"bins": "3,2"}, "bins"),
        ({"workers": 0}, "workers"),
        ({"hubs": 4}, "estimated cost.*--hubs 3"),
        ({"hubs": 1, "models": "maxent"}, "z3 and z4"),
        ({"directed": True, "models": "z3"}, "rewiring, maxent, naive"),
        ({"directed": True, "statistics": "knn"}, "assortativity, triads"),
        ({"statistics": "triads"}, "--directed"),
        ({"models": "sequential", "samples": 10**11}, "estimated cost"),
    ],
)
def test_bad_settings_write_nothing(tmp_path, options, message):
    with pytest.raises(pfds.InputError, match=message):
        pfds.run("example:karate", store=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_network_too_large_for_this_machine_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("distributed.system.memory_limit", lambda: 400e6)
    with pytest.raises(pfds.InputError, match=r"needs about \d+ MB of memory"):
        pfds.run("generate:powerlaw,links=3000000", samples=1, store=tmp_path / "out")
    assert not (tmp_path / "out").exists()
