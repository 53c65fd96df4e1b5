"""What earlier releases stored. `format-1.zip` is a result without its report; never remake it."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

import pfds_dist as pfds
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


def assert_same_tables(one, other):
    for name in TABLES:  # up to rounding, which may differ between machines
        pd.testing.assert_frame_equal(
            getattr(one, name), getattr(other, name), check_dtype=False, rtol=1e-9, atol=1e-12
        )


def test_it_opens_whole_and_the_same_seed_still_gives_it(old):
    stored, fresh = pfds.open_result(old), pfds.run("example:karate", samples=40, **JOB)
    assert_same_tables(stored, fresh)
    assert stored.arrays.dtypes == fresh.arrays.dtypes
    assert stored.network.edges.tolist() == fresh.network.edges.tolist()
    assert "45 triangles" in stored.to_html()


def test_an_unfinished_run_resumes_from_its_parts(old):
    before = pfds.open_result(old)
    for path in (old / "summary.parquet", *old.glob("parts/rewiring-total-*")):
        path.unlink()
    written = {path: path.stat().st_mtime_ns for path in old.glob("parts/*.arrow")}
    assert_same_tables(pfds.run("example:karate", store=old, **JOB), before)
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_it_is_extended_from_its_saved_chains(old):
    extended = pfds.run("example:karate", samples=100, store=old, **JOB)
    assert_same_tables(extended, pfds.run("example:karate", samples=100, **JOB))


def test_it_merges_with_a_new_run_and_stays_as_it_is(old, tmp_path):
    before = snapshot(old)
    new = pfds.run("example:karate", samples=10, store=tmp_path / "new", **JOB | {"seed": 2})
    expected = [*pfds.open_result(old).samples["triangles"], *new.samples["triangles"]]
    assert pfds.merge([old, tmp_path / "new"]).samples["triangles"].tolist() == expected
    assert snapshot(old) == before
