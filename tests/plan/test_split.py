"""However a run is cut into tasks, the answer is the same."""

import logging
import threading
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.ensembles.pool import Pool
from pfds_dist.plan import gathering, splitting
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
        lambda e, at, batch, *rest: (measured.append(len(batch)), record(e, at, batch, *rest)),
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
    monkeypatch.setattr(splitting, "_SECOND", 1e6)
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
    assert [share for share in shares if share is not None][:10] == pytest.approx(
        [tenth / 10 for tenth in range(10)]
    )


def test_shards_have_about_equal_work():
    cost = np.arange(438, 0, -1.0) ** 2
    shards = split_rows(range(438), cost, cost.sum() / 9.5)
    assert [row for rows in shards for row in rows] == list(range(438))
    np.testing.assert_allclose([cost[rows].sum() for rows in shards], cost.sum() / 10, rtol=0.1)


def meeting(always, seconds=0.1):
    """A statistic that is slow on surrogates, and counts the threads that are inside it at once."""
    state = SimpleNamespace(inside=set(), most=0)

    def slow(network):
        state.inside.add(threading.get_ident())
        state.most = max(state.most, len(state.inside))
        time.sleep(seconds if "surrogate" in network.reading.source or always else 0)
        state.inside.discard(threading.get_ident())
        return int(network.edges[:, 1].sum())

    return slow, state


@pytest.mark.parametrize("pace", [{}, {"gap": 100, "burn_in": 2000}], ids=["replayed", "walked"])
def test_measuring_is_spread_over_more_workers_than_chains(tmp_path, pace):
    slow, state = meeting(True, 0.4)  # long beside the swaps, even on a busy machine
    job = {"samples": 96, "seed": 1, "models": "rewiring", "chains": 2, **pace}
    spread = pfds.run(NETWORK, statistics=["knn", slow], workers=16, store=tmp_path, **job)
    assert state.most >= 8
    plain = pfds.run(
        NETWORK, statistics=["knn", lambda n: int(n.edges[:, 1].sum())], workers=1, **job
    )
    np.testing.assert_array_equal(spread.samples, plain.samples)
    pd.testing.assert_frame_equal(spread.knn, plain.knn, check_exact=True)
    assert (
        spread.diagnostics["rewiring"]["acceptance"] == plain.diagnostics["rewiring"]["acceptance"]
    )
    assert sorted(p.stem for p in tmp_path.glob("parts/state-*.json")) == [
        "state-0-48",
        "state-1-48",
    ]


def test_a_function_that_is_slow_only_on_surrogates_is_noticed():
    slow, state = meeting(False)
    result = pfds.run("example:karate", samples=300, chains=2, statistics=[slow], workers=16)
    assert state.most >= 8
    assert result.samples["sample"].tolist() == list(range(300))


def test_automatic_chains_are_counted_stored_and_printed(tmp_path, caplog):
    job = {"samples": 24, "seed": 1, "models": "rewiring", "gap": 10**5, "burn_in": 1}
    pfds.run("example:karate", workers=12, **job | {"chains": 1})
    assert ["--chains auto" in r.message for r in caplog.records].count(True) == 1
    caplog.clear()
    result = pfds.run("example:karate", workers=12, chains="auto", store=tmp_path, **job)
    assert not [r for r in caplog.records if r.levelno >= logging.WARNING and "cores" in r.message]
    assert result.record["settings"]["chains"] == result.samples["chain"].nunique() == 12
    assert "--chains 12" in result.to_html()
    again = pfds.run("example:karate", workers=2, chains="auto", store=tmp_path, **job)
    fixed = pfds.run("example:karate", workers=2, chains=12, **job)
    assert again.samples.equals(result.samples)
    assert fixed.samples.equals(result.samples)
    with pytest.raises(pfds.InputError, match="or auto"):
        pfds.run("example:karate", chains="many")
