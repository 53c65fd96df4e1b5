"""Workers that come late, stay briefly, or cannot work."""

import contextlib
import os
import subprocess
import time

import pandas as pd
import psutil
import pytest
from distributed import Client

from tests.cluster.conftest import JOB
from tests.cluster.servers import scheduler, worker
from tests.processes import (
    COMMAND,
    assert_same_result,
    chain_parts,
    pfds,
    pfds_json,
    started,
    wait_for,
)

pytestmark = pytest.mark.system

BLIND = "from pfds_dist.store.folder import Folder\nFolder.read = lambda *_: None"
MODULE = """
import os, time

def slow(network):
    time.sleep(float(os.environ.get("NAP", 0)))
    return int(network.edges[:, 1].sum())

def greedy(network):
    if os.environ.get("GREEDY") and not hasattr(os, "ballast"):
        os.ballast = b"x" * 1_000_000_000
    return slow(network)
"""
OWN = ("example:karate", "--seed", 1, "--models", "rewiring", "--statistics")


@pytest.fixture
def here(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@contextlib.contextmanager
def driver(address, *arguments):
    with started(
        [*COMMAND, "run", *arguments, "--scheduler", address], stderr=subprocess.PIPE
    ) as process:
        yield process


def with_brief_workers(address, process, monkeypatch, nap):
    """One worker after another, each for some seconds. Returns what the driver said."""
    monkeypatch.setenv("NAP", str(nap))
    for _ in range(15):
        with worker(address, "--lifetime", "8s") as brief:
            wait_for(
                lambda: brief.poll() is not None or process.poll() is not None or outstayed(brief),
                pause=0.1,
            )
        if process.poll() is not None:
            return process.communicate()[1]
    raise AssertionError("the run goes on for ever")


def outstayed(process):
    """As a batch system would, end a worker that has outstayed its time."""
    return time.time() - psutil.Process(process.pid).create_time() > 12


def test_work_longer_than_a_workers_life_gets_done(here, monkeypatch):
    job = (*OWN, "knn,mine:slow", "--samples", 50, "--chains", 1)
    pfds("run", *job, "-o", "calm")
    with scheduler() as (address, _), driver(address, *job, "-o", "out") as process:
        said = with_brief_workers(address, process, monkeypatch, 0.25)
    assert process.returncode == 0, said
    assert "has left at the end of its time" in said
    assert_same_result(here / "calm", here / "out")


def test_a_sample_that_cannot_fit_ends_the_run(here, monkeypatch):
    with scheduler() as (address, _):
        with driver(address, *OWN, "mine:slow", "-o", "out") as process:
            said = with_brief_workers(address, process, monkeypatch, 100)
        assert (process.returncode, "raise walltime" in said, "Traceback" in said) == (
            1,
            True,
            False,
        )
        with worker(address, "--lifetime", "100s"):
            said = pfds(
                "run",
                *OWN,
                "knn",
                "--gap",
                1e9,
                "--burn-in",
                0,
                "-o",
                "far",
                "--scheduler",
                address,
                code=2,
            ).stderr
    assert "one sample takes about" in said
    assert "raise walltime" in said


def test_a_late_worker_that_cannot_see_the_store_is_named_and_left_out(tmp_path, undisturbed):
    with scheduler() as (address, _), driver(address, *JOB, "-o", tmp_path) as process:
        with worker(address):
            wait_for(lambda: chain_parts(tmp_path))
        with worker(address, "--name", "outsider", "--preload", BLIND) as blind:
            lines = iter(process.stderr.readline, "")
            assert any(
                "worker outsider" in line and "does not see the store" in line for line in lines
            )
            found = pfds_json("status", tmp_path)
            with worker(address):
                said = process.communicate(timeout=200)[1]
            assert blind.poll() is None
    assert (found["state"], process.returncode) == ("running", 0), said
    assert_same_result(tmp_path, undisturbed)


def test_paused_workers_count_as_absent(here):
    job = (*OWN, "mine:greedy", "--samples", 40)
    pfds("run", *job, "-o", "calm")
    with scheduler() as (address, _):
        arguments = ("run", *job, "-o", "out", "--scheduler", address, "--wait", 4)
        environment = dict(os.environ)
        with worker(
            address, "--memory-limit", "1200MB", env=environment | {"GREEDY": "1", "NAP": "0.1"}
        ):
            wait_for(lambda: workers_of(address))
            said = pfds(*arguments, code=1).stderr
            assert "no workers for 4 s" in said
            assert "is paused, being short of memory" in said
            with worker(address):
                wait_for(lambda: len(workers_of(address)) == 2)
                pfds(*arguments)
    assert pd.read_parquet("out/samples.parquet").equals(pd.read_parquet("calm/samples.parquet"))


def workers_of(address):
    with Client(address, set_as_default=False) as client:
        return client.nthreads()
