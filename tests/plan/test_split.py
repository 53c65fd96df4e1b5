"""However a run is cut into tasks, the answer is the same."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.ensembles.pool import Pool
from pfds_dist.plan import gathering, rounds
from pfds_dist.plan.sums import split_rows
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
    before, measured, record = chain_parts(tmp_path / "twice"), [], Pool.add_arrays
    monkeypatch.setattr(
        Pool,
        "add_arrays",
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
    monkeypatch.setattr(gathering, "_FAN_IN", 2)
    monkeypatch.setattr(rounds, "_SECOND", 1e6)
    split = pfds.run(NETWORK, **options)
    pd.testing.assert_frame_equal(usual.samples, split.samples, check_exact=True)
    for name in ("summary", "knn", "profile"):
        pd.testing.assert_frame_equal(getattr(usual, name), getattr(split, name), rtol=1e-9)
    xr.testing.assert_allclose(usual.arrays["counts_sd"], split.arrays["counts_sd"])


def test_progress_moves_during_the_burn_in(monkeypatch):
    shares = []
    monkeypatch.setattr("pfds_dist.sampling.chain._SLICE", 780)
    monkeypatch.setattr(
        "pfds_dist.cluster.progress.Progress.update",
        lambda _, name, share: name.startswith("chain-") and shares.append(share),
    )
    pfds.run("example:karate", samples=1, burn_in=90, gap=10, models="rewiring")
    assert shares[:10] == pytest.approx([tenth / 10 for tenth in range(10)])


def test_shards_have_about_equal_work():
    cost = np.arange(438, 0, -1.0) ** 2
    shards = split_rows(range(438), cost, cost.sum() / 9.5)
    assert [row for rows in shards for row in rows] == list(range(438))
    np.testing.assert_allclose([cost[rows].sum() for rows in shards], cost.sum() / 10, rtol=0.1)
