"""An ensemble and a statistic that this package does not know get all that its own do."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import pfds_dist as pfds
from pfds_dist import drawing
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.estimates.significance import q_values, z_score
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.statistic import Picture, Statistic
from tests.processes import assert_same_result


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """Registers the two, and lists the draws made in this process."""
    indices = []

    class Relabelled(Sampled):
        """The network, with nodes of equal degree exchanged at random."""

        def draw(self, problem, index, edges):
            indices.append(index)
            ranked, random = problem.ranked, np.random.default_rng([problem.settings.seed, index])
            edges[:] = np.lexsort([random.random(ranked.n_nodes), -ranked.degree])[ranked.edges()]

        def methods(self, found, record):
            return "Nodes of equal degree were exchanged."

    def measure(batch):
        at_hub = (batch.edges == 0).any(axis=2)
        partners = np.where(at_hub, batch.edges.max(axis=2), 0)
        linked = np.stack([(partners == rank).any(axis=1) for rank in range(1, 34)], axis=1)
        return {"hub-links": linked.astype(float), "hub-ranks": partners.sum(axis=1)}

    def table(ranked, bins, observed, model):
        z, p = z_score(observed, model.mean, model.sd), np.broadcast_to(model.p, 33)
        return {
            "rank": range(1, 34),
            "observed": observed,
            "mean": model.mean,
            "z": z,
            "q": q_values(p),
        }

    def pictures(view):
        def draw(ax):
            drawing.axes(ax, "rank", "likelihood").plot(view.table["mean"], **view.line(view.best))

        yield Picture("hub", "Who is linked to the hub.", draw)

    for registry in (ENSEMBLES, STATISTICS):
        monkeypatch.setattr(registry, "_added", {})
    ENSEMBLES.register(Relabelled(name="relabelled"))
    STATISTICS.register(
        Statistic(
            "hub-links",
            measure,
            table=table,
            meanings={"hub-ranks": "The ranks of the hub's neighbours, added up."},
            comparisons=lambda rows: (rows, "partner", "the link to rank {rank} is"),
            pictures=pictures,
        )
    )
    return indices


JOB = {"models": "relabelled,maxent", "statistics": "triangles,knn,hub-links", "seed": 1}


def test_tables_and_a_report(tmp_path):
    graph = nx.karate_club_graph()
    result = pfds.run(graph, samples=2000, store=tmp_path, **JOB)
    rows = result.summary.set_index(["statistic", "model"])
    assert rows.loc[("triangles", "relabelled"), ["mean", "sd", "samples"]].tolist() == [
        45,
        0,
        2000,
    ]
    assert rows.loc[("hub-ranks", "relabelled"), "mean"] == result.samples["hub-ranks"].mean()
    degrees = pd.Series(dict(graph.degree)).drop(33).sort_values(ascending=False)
    share = degrees.index.to_series().isin(graph[33]).groupby(degrees).transform("mean")
    stored = pd.read_parquet(tmp_path / "hub_links.parquet")
    assert stored.columns[:2].tolist() == ["rank", "model"]
    np.testing.assert_allclose(stored["mean"], share, atol=4 * 0.5 / 2000**0.5)
    assert set(result.knn["model"]) == {"relabelled", "maxent"}
    page = (tmp_path / "report.html").read_text()
    for words in ("were exchanged.", "linked to the hub.", "added up.", "the link to rank"):
        assert words in page
    assert (tmp_path / "figures/hub.svg").exists()


def test_resuming_extending_and_merging(tmp_path, drawn):
    pfds.run("example:karate", samples=90, store=tmp_path / "once", **JOB)
    pfds.run("example:karate", samples=40, store=tmp_path / "twice", **JOB)
    drawn.clear()
    (tmp_path / "twice/summary.parquet").unlink()
    pfds.run("example:karate", samples=90, store=tmp_path / "twice", **JOB)
    assert sorted(drawn) == list(range(40, 90))
    assert_same_result(tmp_path / "once", tmp_path / "twice")
    pfds.run("example:karate", samples=10, store=tmp_path / "other", **JOB | {"seed": 2})
    assert len(pfds.merge([tmp_path / "once", tmp_path / "other"]).samples) == 100


def test_workers_get_them_and_the_result_opens_without_them(tmp_path, drawn):
    quiet = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, host="127.0.0.1", **quiet) as cluster, Client(cluster) as client:
        pfds.run("example:karate", samples=30, store=tmp_path / "there", client=client, **JOB)
    assert not drawn
    pfds.run("example:karate", samples=30, store=tmp_path / "here", **JOB)
    assert_same_result(tmp_path / "here", tmp_path / "there")
    for registry in (ENSEMBLES, STATISTICS):
        registry._added.clear()
    assert "relabelled" in pfds.open_result(tmp_path / "there").to_html()


def test_our_names_cannot_be_taken():
    with pytest.raises(ValueError, match="taken"):
        ENSEMBLES.register(Sampled(name="rewiring"))
