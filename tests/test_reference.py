"""Real networks against values from independent programs."""

import json

import numpy as np
import pytest

import pfds_dist as pfds


def reference(data, name):
    path = data.parent / "reference" / name
    if not path.exists():
        pytest.skip(f"there is no reference/{name} beside PFDS_DATA")
    return json.loads(path.read_text())


def assert_sampled(row, expected, samples):
    """Within four standard errors, theirs and ours together."""
    share = np.sqrt(1 / samples + (row["se"] / row["sd"]) ** 2)
    assert row["mean"] == pytest.approx(expected["mean"], abs=4 * expected["sd"] * share)
    assert row["sd"] == pytest.approx(expected["sd"], rel=4 * share)


@pytest.mark.parametrize(
    ("name", "samples"),
    [
        ("example:karate", 20_000),
        ("ecoli_butland2005.edges", 20_000),
        ("yeast_gavin2006.txt", 4000),
        ("as-22july06.edges", 600),
        ("NDwww.zip", 40),
    ],
)
def test_ensembles(data, name, samples):
    expected = reference(data, "ensembles.json")[name]
    statistics = ["triangles", "assortativity", "knn"] + ["motifs4"] * (name != "NDwww.zip")
    result = pfds.run(
        name if ":" in name else data / name, samples=samples, seed=1, statistics=statistics
    )
    assert all(
        result.record["network"][key] == expected[key] for key in ("nodes", "links", "max_degree")
    )
    assert result.diagnostics["rewiring"]["mixed"]
    rows = result.summary.set_index(["model", "statistic"]).sort_index()
    sampled, maxent = rows.loc["rewiring"], rows.loc["maxent"]
    for model in ("z3-approx", "z4"):
        assert rows.loc[model, "triangles"]["mean"] == pytest.approx(
            expected["triangles"][model], rel=1e-7
        )
    scalars = {key: expected[key] for key in ("triangles", "assortativity")} | expected.get(
        "motifs4", {}
    )
    for statistic, values in scalars.items():
        assert sampled.loc[statistic, "observed"] == pytest.approx(values["observed"], abs=1e-7)
        if "mean" in values:
            assert_sampled(
                sampled.loc[statistic], values, values.get("samples", expected["samples"])
            )
    knn = result.knn[result.knn["model"] == "rewiring"].set_index("k")
    for k, mean in expected["knn_mean"].items():
        error = knn["sd"][int(k)] * np.sqrt(2 / samples + 1 / expected["samples"])
        assert knn["mean"][int(k)] == pytest.approx(mean, abs=4 * error + 5e-4)
    if expected["links"] >= 600:
        assert maxent.loc["triangles", "mean"] == pytest.approx(
            expected["triangles"]["mean"], rel=0.002
        )
        assert maxent.loc["triangles", "sd"] == pytest.approx(expected["triangles"]["sd"], rel=0.04)
        r = expected["assortativity"]
        assert maxent.loc["assortativity", "mean"] == pytest.approx(r["mean"], abs=0.1 * r["sd"])
        motifs = maxent.index.difference(["triangles", "assortativity"])
        np.testing.assert_allclose(maxent["mean"][motifs], sampled["mean"][motifs], rtol=0.05)


@pytest.mark.parametrize("name", ["stmartin_arcs.tsv", "ecoli_transcription_arcs.tsv"])
def test_feed_forward_loops(data, name):
    expected = reference(data, "ensembles.json")["directed"][name]
    result = pfds.run(data / name, directed=True, samples=10_000, seed=1)
    row = result.summary.set_index(["statistic", "model"]).loc["triad-030T", "rewiring"]
    assert (result.network.n_nodes, result.network.n_links) == (
        expected["nodes"],
        expected["links"],
    )
    assert row["observed"] == expected["triad-030T"]["observed"]
    assert_sampled(row, expected["triad-030T"], expected["triad-030T"]["samples"])


def test_files_as_people_have_them(data):
    expected = reference(data, "formats.json")
    expected["../as-22july06.gml.gz"] = {"nodes": 22963, "links": 48436, "max_degree": 2390}
    for name, counts in expected.items():
        network = pfds.read_network(data / "formats" / name)
        assert {
            "nodes": network.n_nodes,
            "links": network.n_links,
            "max_degree": network.degrees.max(),
        } == counts, name
