"""Same seed, same answer; and sensible answers at the edges."""

import json
import tempfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.analytic import models
from pfds_dist.engine import plan, sampling
from pfds_dist.engine.settings import MODEL_NAMES
from pfds_dist.engine.tasks import split_rows
from tests.processes import assert_same_result, chain_parts

NETWORK = "generate:powerlaw,links=3000"
ALL = "triangles,transitivity,assortativity,clustering,motifs4,knn,profile,rich-club"


def test_one_worker_and_two_agree(tmp_path):
    for workers in (1, 2):
        pfds.run(
            NETWORK,
            samples=300,
            seed=1,
            statistics=ALL,
            workers=workers,
            store=tmp_path / str(workers),
        )
    assert_same_result(tmp_path / "1", tmp_path / "2")
    other = pfds.run(NETWORK, samples=300, seed=2, statistics=ALL)
    assert not other.samples.equals(pfds.open_result(tmp_path / "1").samples)


@pytest.mark.parametrize("options", [{}, {"gap": 90, "burn_in": 50, "chains": 1}])
def test_333_samples_extended_to_1000_equal_1000_at_once(tmp_path, monkeypatch, options):
    pfds.run(NETWORK, samples=1000, seed=1, store=tmp_path / "once", **options)
    first = pfds.run(NETWORK, samples=333, seed=1, store=tmp_path / "twice", **options)
    before, measured, record = chain_parts(tmp_path / "twice"), [], sampling._record
    monkeypatch.setattr(
        sampling,
        "_record",
        lambda e, batch, *rest: (measured.append(len(batch)), record(e, batch, *rest)),
    )
    second = pfds.run(NETWORK, samples=1000, store=tmp_path / "twice", **options)
    assert sum(measured) == 667
    assert before.items() <= chain_parts(tmp_path / "twice").items()
    pd.testing.assert_frame_equal(first.samples, second.samples[:333], check_exact=True)
    assert_same_result(tmp_path / "once", tmp_path / "twice")
    assert len(pfds.run(NETWORK, samples=10, store=tmp_path / "twice", **options).samples) == 1000


def test_the_tree_and_the_split_lose_no_sample(monkeypatch):
    options = {"samples": 700, "seed": 1, "models": "rewiring,maxent,z4", "chains": 7}
    usual = pfds.run(NETWORK, **options)
    monkeypatch.setattr(plan, "_FAN_IN", 2)
    monkeypatch.setattr(plan, "_SECOND", 1e6)
    split = pfds.run(NETWORK, **options)
    pd.testing.assert_frame_equal(usual.samples, split.samples, check_exact=True)
    for name in ("summary", "knn", "profile"):
        pd.testing.assert_frame_equal(getattr(usual, name), getattr(split, name), rtol=1e-9)
    xr.testing.assert_allclose(usual.arrays["counts_sd"], split.arrays["counts_sd"])


def test_progress_moves_during_the_burn_in(monkeypatch):
    shares = []
    monkeypatch.setattr("pfds_dist.rewiring.chain._SLICE", 780)
    monkeypatch.setattr(
        "pfds_dist.engine.progress.Progress.update",
        lambda _, name, share: name.startswith("chain-") and shares.append(share),
    )
    pfds.run("example:karate", samples=1, burn_in=90, gap=10, models="rewiring")
    assert shares[:10] == pytest.approx([tenth / 10 for tenth in range(10)])


def test_shards_have_about_equal_work():
    cost = np.arange(438, 0, -1.0) ** 2
    shards = split_rows(range(438), cost, cost.sum() / 9.5)
    assert [row for rows in shards for row in rows] == list(range(438))
    np.testing.assert_allclose([cost[rows].sum() for rows in shards], cost.sum() / 10, rtol=0.1)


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
    chosen = [name for name in MODEL_NAMES if name != "powerlaw"]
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
    options = {"samples": 2000, "seed": 1, "statistics": ALL, "models": MODEL_NAMES, "gamma": 2.5}
    real, bare = (
        pfds.run(graph, **options),
        pfds.run([k for _, k in graph.degree], degrees=True, store=tmp_path / "k", **options),
    )
    for table in (bare.summary, bare.knn, bare.profile, bare.rich_club):
        assert table.filter(["observed", "z", "p", "q", "ratio"]).isna().all().all()
    analytic, sampled = (
        real.summary["model"].isin(models.MODELS),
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
    assert (record["format_version"], record["complete"], record["seed"]) == (1, True, 1)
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
