"""Damaged, foreign and unfinished stores."""

import json
import shutil

import pytest
import xarray as xr

import pfds_dist as pfds
from pfds_dist.store import lease
from pfds_dist.store.folder import Folder
from pfds_dist.store.status import status
from tests.processes import assert_same_result, chain_parts, flip_bit, snapshot

OPTIONS = {"samples": 60, "seed": 1, "statistics": "triangles,knn", "models": "rewiring,z4"}
DAMAGE = {
    "flipped": flip_bit,
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:-7]),
    "deleted": lambda path: path.unlink(),
}


def run(store, graph="example:karate", **changes):
    return pfds.run(graph, store=store, **OPTIONS | changes)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    store = tmp_path_factory.mktemp("original")
    run(store)
    return store


@pytest.fixture
def store(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    "pattern",
    ["chain-1-*.arrow", "chain-1-*.json", "network.arrow", "z4-tri*.arrow", "pilot.arrow"],
)
def test_a_damaged_part_is_redone_and_no_other(store, original, damage, pattern):
    (part,), before = store.glob(f"parts/{pattern}"), chain_parts(store)
    DAMAGE[damage](part)
    found = status(Folder(store))
    assert found["tasks_done"] == found["tasks_total"] - 1
    run(store)
    assert part.read_bytes() == (original / "parts" / part.name).read_bytes()
    assert len(before.items() - chain_parts(store).items()) == pattern.startswith("chain")


def test_a_lost_chain_state_is_made_again(store, tmp_path):
    for state, damage in zip(
        sorted(store.glob("parts/state-*.arrow")), DAMAGE.values(), strict=False
    ):
        damage(state)
    run(store, samples=90)
    run(tmp_path / "direct", samples=90)
    assert_same_result(store, tmp_path / "direct")


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["summary.parquet", "arrays.zarr/counts/c/0/0/0", "run.json"])
def test_a_damaged_final_file_is_never_read_as_numbers(store, original, damage, name):
    DAMAGE[damage](store / name)
    with pytest.raises(pfds.StoreError, match="same command again"):
        _ = pfds.open_result(store).arrays
    assert not status(Folder(store))["complete"]
    before = chain_parts(store)
    run(store)
    assert chain_parts(store) == before
    assert_same_result(store, original)


def test_zarr_itself_notices_a_flipped_bit(store):
    flip_bit(store / "arrays.zarr/counts/c/0/0/0")
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(store / "arrays.zarr").load()


def test_a_finished_run_is_left_as_it_is(store):
    before = {path: path.stat().st_mtime_ns for path in store.rglob("*") if path.is_file()}
    run(store, models="z4,rewiring", seed=None, samples=None)
    assert before == {path: path.stat().st_mtime_ns for path in store.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 2}, "seed is 1 there, not 2"),
        ({"gap": 3}, "gap is automatic there, not 3"),
        ({"models": "rewiring"}, "models is rewiring,z4 there"),
        ({"graph": "example:les-miserables"}, "network is .34 nodes"),
        ({"degrees": True}, "degrees only"),
    ],
)
def test_another_run_is_refused_by_its_difference(store, changes, message):
    before = snapshot(store)
    with pytest.raises(pfds.StoreError, match=message):
        run(store, **changes)
    assert snapshot(store) == before


def test_a_newer_format_is_refused_by_name(store):
    record = json.loads((store / "run.json").read_text())
    (store / "run.json").write_text(json.dumps(record | {"format_version": 99}))
    for call in (pfds.open_result, run):
        with pytest.raises(pfds.StoreError, match="format version 99"):
            call(store)


@pytest.mark.parametrize("name", ["thesis.tex", "run.json", "summary.parquet"])
def test_other_peoples_files_are_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for store in (tmp_path, tmp_path / name):
        with pytest.raises(pfds.StoreError):
            run(store)
    assert snapshot(tmp_path) == {str(tmp_path / name): b"{}"}


def test_a_driver_elsewhere_is_respected_while_it_lives_and_replaced_when_it_is_gone(
    store, monkeypatch
):
    monkeypatch.setattr(lease, "_BEAT_SECONDS", 0.05)
    monkeypatch.setattr(lease, "_STALE_SECONDS", 2)
    monkeypatch.setattr(lease, "is_alive", lambda content: None)
    with lease.leased(Folder(store)), pytest.raises(pfds.StoreError, match="another run"):
        run(store)
    silent = lease.Lease(Folder(store))
    run(store, samples=70)
    with pytest.raises(pfds.RunError, match="taken over"):
        silent.confirm()
