"""A task that is stopped again and again still ends, and in the same result."""

import itertools

import pytest

import pfds_dist as pfds
from pfds_dist.api.surrogates import sampling_request, write_surrogates
from pfds_dist.cluster.threads import ThreadExecutor
from pfds_dist.plan import exports, segments, splitting, sums, tasks
from pfds_dist.store.folder import Folder
from pfds_dist.store.parts import Parts
from tests.processes import assert_same_result, flip_bit, snapshot

NETWORK = "generate:powerlaw,links=3000"


class KilledError(Exception):
    pass


def killed_after_drafts(monkeypatch, run, every):
    """Run until it ends, dying after every so many drafts. Returns whose drafts those were."""
    write, counter, victims = Parts.write_draft, itertools.count(1), []

    def dying(parts, name, arrays):
        write(parts, name, arrays)
        if next(counter) % every == 0:
            victims.append(name)
            raise KilledError

    with monkeypatch.context() as patch:
        patch.setattr(Parts, "write_draft", dying)
        patch.setattr(tasks._Drafts, "_wait", lambda self, cost: setattr(self, "_due", 0))
        for _ in range(200):
            try:
                run()
                return victims
            except KilledError:
                continue
    raise AssertionError(f"it never ends: {victims[-3:]}")


def test_pilot_sums_and_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(sums, "_SLICE_NANOSECONDS", 1e4)
    monkeypatch.setattr(segments, "_BATCH_LINKS", 3000)
    job = {"samples": 90, "seed": 1, "workers": 1, "models": "rewiring,z4,sequential"}
    pfds.run(NETWORK, store=tmp_path / "calm", **job)
    victims = killed_after_drafts(
        monkeypatch, lambda: pfds.run(NETWORK, store=tmp_path / "out", **job), 13
    )
    assert {name.split("-")[0] for name in victims} == {"pilot", "z4", "chain", "draws"}
    assert_same_result(tmp_path / "calm", tmp_path / "out")
    results = [pfds.open_result(tmp_path / name) for name in ("calm", "out")]
    assert results[0].diagnostics == results[1].diagnostics
    assert not list(tmp_path.glob("out/parts/*.draft"))
    assert len(list(tmp_path.glob("out/parts/state-*"))) == 2 * 4


def test_a_burn_in(tmp_path, monkeypatch):
    monkeypatch.setattr("pfds_dist.sampling.chain._SLICE", 30_000)
    monkeypatch.setattr(splitting, "_SECOND", 1e5)
    job = {"samples": 4, "seed": 1, "burn_in": 200, "gap": 1, "chains": 1, "models": "rewiring"}
    pfds.run(NETWORK, store=tmp_path / "calm", **job)
    victims = killed_after_drafts(
        monkeypatch, lambda: pfds.run(NETWORK, store=tmp_path / "out", **job), 5
    )
    assert victims.count("state-0-0") >= 4
    assert_same_result(tmp_path / "calm", tmp_path / "out")


@pytest.mark.parametrize("format", ["parquet", "edgelist"])
def test_surrogates(tmp_path, monkeypatch, format):
    monkeypatch.setattr(exports, "_FILE_LINKS", 78 * 4)
    monkeypatch.setattr("pfds_dist.sampling.chain._SLICE", 1000)
    request = sampling_request({"samples": 22, "seed": 1, "burn_in": 100, "gap": 2, "chains": 2})

    def write(name):
        folder, executor = Folder(tmp_path / name), ThreadExecutor(1, False, 0)
        write_surrogates(pfds.read_network("example:karate"), request, format, folder, executor)
        return {k.partition(name)[2]: v for k, v in snapshot(tmp_path / name).items()}

    assert len(killed_after_drafts(monkeypatch, lambda: write("rough-run"), 3)) > 10
    assert write("rough-run") == write("calm-run")


def test_a_damaged_draft_is_not_used(tmp_path):
    parts = Parts(Folder(tmp_path), "run")
    parts.write_draft("task", {"x": 3})
    assert (parts.read_draft("task"), Parts(parts.folder, "other").read_draft("task")) == (
        {"x": 3},
        {},
    )
    flip_bit(tmp_path / "parts/task.draft")
    assert parts.read_draft("task") == {}
