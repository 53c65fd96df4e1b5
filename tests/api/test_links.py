import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.api import links
from pfds_dist.plan import exports
from pfds_dist.store.folder import Folder
from tests import plain, processes

GRAPH = nx.relabel_nodes(
    nx.havel_hakimi_graph([5, 4, 3, 3, 2, 2, 2, 1]), dict(enumerate("abcdefgh"))
)
DEGREES = [k for _, k in GRAPH.degree]


def test_observed_links_come_least_expected_first():
    table = pfds.links(GRAPH, models="z3,z4")
    assert set(map(frozenset, table[["source", "target"]].values)) == set(
        map(frozenset, GRAPH.edges)
    )
    assert table["z3"].is_monotonic_increasing
    for row in table.itertuples():
        exact = plain.link_likelihood(
            "z4", DEGREES, *map("abcdefgh".index, (row.source, row.target))
        )
        assert (row.z4, row.k_source) == (pytest.approx(float(exact)), GRAPH.degree[row.source])


def test_rewiring_estimates_lie_within_their_errors():
    pairs, every = [(u, v) for u in range(8) for v in range(u)], plain.realisations(DEGREES)
    table = pfds.links(
        GRAPH,
        [("abcdefgh"[u], "abcdefgh"[v]) for u, v in pairs],
        models="rewiring",
        samples=5000,
        seed=1,
    )
    exact = np.array([np.mean([(v, u) in graph for graph in every]) for u, v in pairs])
    scores = (table["rewiring"] - exact) / table["rewiring_se"]
    assert scores.abs().max() < 4
    assert 0.3 < scores.std() < 2
    assert table["observed"].tolist() == [
        GRAPH.has_edge(*pair) for pair in table[["source", "target"]].values
    ]


def test_directed_likelihoods_go_by_both_degrees():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 2), (0, 3)])
    network = pfds.read_network(graph)
    every = plain.directed_realisations(network.out_degrees, network.in_degrees)
    table = pfds.links(graph, models="rewiring,naive", samples=5000, seed=1)
    for row in table.itertuples():
        u, v = int(row.source), int(row.target)
        assert row.naive == pytest.approx(graph.out_degree[u] * graph.in_degree[v] / 7)
        assert row.rewiring == pytest.approx(
            np.mean([(u, v) in arcs for arcs in every]), abs=4 * row.rewiring_se
        )


def test_all_pairs_in_blocks(tmp_path, monkeypatch):
    for module in (links, exports):
        monkeypatch.setattr(module, "BLOCK", 10)
    k = np.array([k for _, k in nx.karate_club_graph().degree])
    expected = np.outer(k, k) / (156 + np.outer(k, k)) * (1 - np.eye(34))
    for _ in range(2):
        found = pfds.links("example:karate", "all", models="z3-approx", store=tmp_path)["z3-approx"]
        np.testing.assert_allclose(found, expected, rtol=1e-6)
        assert found.sel(source="0", target="33") == pytest.approx(expected[0, 33])
        assert len(list(tmp_path.glob("links.zarr/z3-approx/c/*/*"))) == 16
        (tmp_path / "links.zarr/z3-approx/c/1/2").unlink()


def test_what_the_disk_cannot_hold_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(Folder, "free_bytes", lambda self: 1000)
    with pytest.raises(pfds.InputError, match=r"4\.62 kB"):
        pfds.links("example:karate", "all", store=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_from_the_command_line(tmp_path):
    (tmp_path / "pairs.csv").write_text("Valjean,Javert\nNapoleon,Javert\nValjean,Javert\n")
    arguments = ("links", "example:les-miserables", "-o")
    processes.pfds(*arguments, tmp_path / "some.parquet", "--pairs", tmp_path / "pairs.csv")
    table = pd.read_parquet(tmp_path / "some.parquet")
    assert table["observed"].tolist() == [True, False, True]
    assert "before compression" in processes.pfds(*arguments, tmp_path / "all", "--all").stderr
    array = xr.open_zarr(tmp_path / "all/links.zarr")["maxent"]
    assert float(array.sel(source="Javert", target="Valjean")) == pytest.approx(table["maxent"][0])
    (tmp_path / "pairs.csv").write_text("Valjean,Nobody\n")
    assert "'Nobody'" in processes.refused(
        *arguments, tmp_path / "x", "--pairs", tmp_path / "pairs.csv"
    )
    table[["source"]].to_parquet(tmp_path / "mine.parquet")
    assert "exists" in processes.refused(*arguments, tmp_path / "mine.parquet")
