"""What release 412be91 stored, without the reports. The archives are never remade.

In `format-1-more.zip`, the commands that wrote `cut` and `sample` were killed while sampling.
"""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

import pfds_dist as pfds
from pfds_dist.store import lease
from tests import processes
from tests.processes import snapshot

JOB = {
    "seed": 1,
    "statistics": "triangles,assortativity,knn,profile",
    "models": "rewiring,maxent,z4,sequential",
    "chains": 2,
}
TABLES = ("summary", "samples", "knn", "profile")


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(tmp_path / "old")
    return tmp_path / "old"


def assert_same_tables(one, other, but=None):
    for name in TABLES:  # up to rounding, which may differ between machines
        tables = [getattr(result, name) for result in (one, other)]
        tables = [table[table["model"] != but] if "model" in table else table for table in tables]
        pd.testing.assert_frame_equal(*tables, check_dtype=False, rtol=1e-9, atol=1e-12)


def maxent_triangles(result):
    mean = result.summary.query("model == 'maxent' and statistic == 'triangles'")["mean"].item()
    return round(mean, 1), result.diagnostics["maxent"].get("method")


def test_it_opens_whole_and_the_same_seed_still_gives_it(old):
    stored, fresh = pfds.open_result(old), pfds.run("example:karate", samples=40, **JOB)
    assert_same_tables(stored, fresh, but="maxent")
    assert stored.arrays.dtypes == fresh.arrays.dtypes
    assert stored.network.edges.tolist() == fresh.network.edges.tolist()
    assert "45 triangles" in stored.to_html()


def test_an_unfinished_run_resumes_from_its_parts(old):
    before = pfds.open_result(old)
    for path in (old / "summary.parquet", *old.glob("parts/rewiring-total-*")):
        path.unlink()
    written = {path: path.stat().st_mtime_ns for path in old.glob("parts/*.arrow")}
    assert_same_tables(pfds.run("example:karate", store=old, **JOB), before, but="maxent")
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_its_maxent_is_kept_while_it_is_finished_and_never_mixed_with_the_new(
    old, tmp_path, caplog
):
    stored = pfds.open_result(old)
    assert maxent_triangles(stored) == (40.7, None)
    assert "cavity" not in stored.to_html()
    assert_same_tables(pfds.run("example:karate", store=old, **JOB), stored)
    assert maxent_triangles(pfds.open_result(old)) == (40.7, None)
    assert "anew" not in caplog.text
    extended = pfds.run("example:karate", samples=44, store=old, **JOB)
    assert maxent_triangles(extended) == (39.5, "cavity")
    assert "maxent is computed anew" in caplog.text
    assert "cavity method" in extended.to_html()


def test_it_is_extended_from_its_saved_chains(old):
    extended = pfds.run("example:karate", samples=100, store=old, **JOB)
    assert_same_tables(extended, pfds.run("example:karate", samples=100, **JOB))


def test_it_merges_with_a_new_run_and_stays_as_it_is(old, tmp_path):
    before = snapshot(old)
    new = pfds.run("example:karate", samples=10, store=tmp_path / "new", **JOB | {"seed": 2})
    expected = [*pfds.open_result(old).samples["triangles"], *new.samples["triangles"]]
    merged = pfds.merge([old, tmp_path / "new"])
    assert merged.samples["triangles"].tolist() == expected
    assert maxent_triangles(merged) == maxent_triangles(new)
    assert snapshot(old) == before


@pytest.fixture
def more(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "_STALE_SECONDS", 0.1)
    with zipfile.ZipFile(Path(__file__).with_name("format-1-more.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_a_run_that_was_cut_off_goes_on_where_it_stopped(more):
    job = {"seed": 5, "samples": 300, "gap": 20000, "burn_in": 200000, "chains": 2}
    job |= {"models": "rewiring,maxent,sequential", "statistics": "triangles,knn,profile"}
    assert not processes.pfds_json("status", more / "cut")["complete"]
    before = processes.chain_parts(more / "cut")
    resumed = pfds.run("example:karate", store=more / "cut", **job)
    after = processes.chain_parts(more / "cut")
    assert before.items() < after.items()
    new = [name.split("-") for name in after.keys() - before.keys()]
    assert min(int(start) for _, chain, start, _ in new if chain == "1") == 144
    assert_same_tables(resumed, pfds.run("example:karate", **job))


def test_a_directed_result_and_a_merged_one(more):
    job = {"directed": True, "seed": 5}
    merged = pfds.open_result(more / "merged")
    pfds.run("example:karate", samples=5, store=more / "8", **job | {"seed": 8})
    for path in (more / "8").glob("parts/maxent-*"):  # so that no input has the present sums
        path.unlink()
    summed = pfds.merge([more / "merged", more / "8"]).summary.query("model == 'maxent'")
    expected = pfds.open_result(more / "8").summary.query("model == 'maxent'")
    pd.testing.assert_frame_equal(summed, expected)
    pfds.run("example:karate", samples=5, store=more / "7", **job | {"seed": 7})
    pooled = pfds.merge([more / "merged", more / "7"])
    pd.testing.assert_frame_equal(pooled.samples[:40], merged.samples)
    assert "feed-forward" in merged.to_html()
    extended = pfds.run("example:karate", samples=50, store=more / "directed", **job)
    assert_same_tables(extended, pfds.run("example:karate", samples=50, **job))


def test_surrogates_that_were_cut_off_are_completed(more):
    (more / "sample/.pfds-lease-1").unlink()
    arguments = ("--seed", 5, "--samples", 9, "--gap", 200000, "--burn-in", 10, "--chains", 3)
    processes.pfds("sample", "example:karate", "-o", more / "sample", *arguments)
    table = pd.read_parquet(more / "sample/edges.parquet").set_index("sample")
    drawn = pfds.surrogates("example:karate", 9, seed=5, gap=200000, burn_in=10, chains=3)
    for sample, network in enumerate(drawn):
        assert table.loc[sample].astype(int).values.tolist() == network.edges.tolist()


def test_a_cohort_is_extended(more):
    before = pfds.open_result(more / "cohort/example_karate").samples
    assert processes.pfds_json("status", more / "cohort")["networks_done"] == 2
    (more / "job.toml").write_text(
        'input = ["example:karate", "example:les-miserables"]\nstore = "cohort"\nchains = 2\n'
        'models = ["rewiring"]\nstatistics = ["triangles"]\nsamples = 30\n'
    )
    assert [row["samples"] for row in processes.pfds_json("run", more / "job.toml")] == [30, 30]
    after = pfds.open_result(more / "cohort/example_karate").samples
    pd.testing.assert_frame_equal(after[:20], before)
