"""Stores that fail for a while, cache their listings, or are given very long arrays."""

import os
import threading
import time
import uuid

import fsspec
import numpy as np
import pyarrow as pa
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import pfds_dist as pfds
from pfds_dist.store import lease, parts
from pfds_dist.store.folder import Folder


class Flaky(MemoryFileSystem):
    """It keeps listings for ever, as gcsfs does, and answers nothing until `down_until`."""

    protocol, down_until, loses_answer = "flaky", 0.0, False

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.removeprefix("flaky://"))

    def _reach(self):
        if time.monotonic() < Flaky.down_until:
            raise ConnectionRefusedError(111, "Connection refused")

    def ls(self, path, detail=True, **_):
        self._reach()
        self.dircache[path] = found = self.dircache.get(path) or super().ls(path, detail)
        return found

    def cat_file(self, *arguments, **options):
        self._reach()
        return super().cat_file(*arguments, **options)

    def pipe_file(self, *arguments, **options):
        self._reach()
        super().pipe_file(*arguments, **options)
        if Flaky.loses_answer:
            Flaky.loses_answer = False
            raise TimeoutError


@pytest.fixture
def folder(monkeypatch):
    fsspec.register_implementation("flaky", Flaky, clobber=True)
    monkeypatch.setattr(Flaky, "down_until", 0.0)
    made = Folder(f"flaky://{uuid.uuid4().hex}")
    made.patience = 60
    return made


def test_no_listing_is_kept(folder):
    for count, name in enumerate("abc", 1):
        folder.write(name, b"x")
        assert len(folder.names()) == count


def test_an_outage_is_told_once_and_waited_out_but_not_for_ever(folder, caplog):
    Flaky.down_until = time.monotonic() + 1
    folder.write("a", b"x")
    assert folder.read("a") == b"x"
    assert caplog.text.count("does not answer; retrying for up to 60 s") == 1
    Flaky.down_until, folder.patience = time.monotonic() + 1000, 0.5
    with pytest.raises(pfds.RunError, match=r"cannot read .*refused"):
        folder.read("a")


def test_a_lease_whose_answer_was_lost_is_still_ours(folder):
    Flaky.loses_answer = True
    lease.Lease(folder).confirm()


def test_an_outage_is_not_taken_for_the_holders_death(folder, monkeypatch):
    monkeypatch.setattr(lease, "_BEAT_SECONDS", 0.2)
    monkeypatch.setattr(lease, "_STALE_SECONDS", 3)
    monkeypatch.setattr(lease, "is_alive", lambda holder: None)
    holder = lease.Lease(folder)
    threading.Timer(0.2, setattr, (Flaky, "down_until", time.monotonic() + 3.5)).start()
    # The holder's first beat comes only after the challenger has reached the store again.
    beat = threading.Timer(5.5, lambda: folder.write(holder.name, holder._content({})))
    beat.start()
    with pytest.raises(pfds.StoreError, match="another run"):
        lease.Lease(folder)
    holder.confirm()


def test_a_file_that_is_open_elsewhere_is_replaced_a_moment_later(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 3, os.replace

    def as_on_windows(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", as_on_windows)
    Folder(tmp_path).write("a", b"x")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"x"]


def test_no_array_in_a_part_is_longer_than_arrow_takes(tmp_path, monkeypatch):
    assert parts._ROW_VALUES < 2**31
    monkeypatch.setattr(parts, "_ROW_VALUES", 7)
    arrays = {"edges": np.arange(40).reshape(-1, 2), "nodes": 3, "none": np.empty(0)}
    store = parts.Parts(Folder(tmp_path), "run")
    store.write("network", arrays | {"labels": pa.array(list("abcdefghi"))})
    found = store.read("network")
    assert found.pop("labels").to_pylist() == list("abcdefghi")
    np.testing.assert_equal(found, arrays)
    table = pa.ipc.open_file(tmp_path / "parts/network.arrow").read_all()
    assert max(map(len, table["edges"].to_pylist())) == 7
