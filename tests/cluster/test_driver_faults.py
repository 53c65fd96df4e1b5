"""Whatever happens to the driver, running it again ends in the tables of an undisturbed run."""

import os
import resource
import signal
import subprocess

import psutil
import pytest

import pfds_dist
from tests.cluster.conftest import JOB
from tests.processes import (
    COMMAND,
    assert_same_result,
    chain_parts,
    pfds,
    pfds_json,
    refused,
    started,
    wait_for,
)

pytestmark = pytest.mark.system


def driver(store, *more, **options):
    return started([*COMMAND, "run", *JOB, "-o", store, *more], **options)


def test_killed_at_every_stage(tmp_path, undisturbed):
    store, done = tmp_path / "out", {}
    stages = [
        store.exists,
        (store / "run.json").exists,
        lambda: len(chain_parts(store)) >= 3,
        lambda: len(chain_parts(store)) >= 20,
        lambda: any(store.glob("parts/rewiring-total*.json")),
        (store / "arrays.zarr").exists,
    ]
    for reached in stages:
        with driver(store) as process:
            wait_for(reached, pause=0.001)
            process.kill()
        assert done.items() <= chain_parts(store).items()
        done = chain_parts(store)
        if 3 <= len(done) < 40:
            found = pfds_json("status", store)
            assert not found["complete"]
            assert len(done) < found["tasks_done"] < found["tasks_total"]
            assert not (store / "summary.parquet").exists()
            with pytest.raises(pfds_dist.StoreError, match="unfinished"):
                pfds_dist.open_result(store)
    pfds("run", *JOB, "-o", store)
    assert chain_parts(store) == done
    assert_same_result(store, undisturbed)
    assert not list(store.glob(".*"))


def test_ctrl_c_and_sigterm(tmp_path, undisturbed):
    for count, number, more in (
        (2, signal.SIGINT, ()),
        (8, signal.SIGTERM, ()),
        (14, signal.SIGINT, ("--processes",)),
    ):
        with driver(tmp_path, *more, stderr=subprocess.PIPE, start_new_session=True) as process:
            wait_for(lambda count=count: len(chain_parts(tmp_path)) >= count)
            children = psutil.Process(process.pid).children(recursive=True)
            os.killpg(process.pid, number)  # as a terminal does
            message = process.communicate(timeout=30)[1]
        assert process.returncode == 130
        assert f"pfds run {JOB[0]}" in message
        assert "Traceback" not in message
        wait_for(
            lambda c=children: not any(p.is_running() and p.status() != "zombie" for p in c), 30
        )
    pfds("run", *JOB, "-o", tmp_path)
    assert_same_result(tmp_path, undisturbed)


def test_a_full_disk_loses_no_finished_task(tmp_path, undisturbed):
    with driver(tmp_path, stderr=subprocess.PIPE) as process:
        wait_for(lambda: len(chain_parts(tmp_path)) >= 3)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1000, 1000))  # writes now fail midway
        message = process.communicate(timeout=120)[1]
    assert (process.returncode, "disk is full" in message, "Traceback" in message) == (
        1,
        True,
        False,
    )
    done = chain_parts(tmp_path)
    pfds("run", *JOB, "-o", tmp_path)
    assert done.items() < chain_parts(tmp_path).items()
    assert_same_result(tmp_path, undisturbed)


def test_two_drivers_on_one_store(tmp_path, undisturbed):
    with driver(tmp_path) as one, driver(tmp_path) as other:
        assert sorted([one.wait(200), other.wait(200)]) in ([0, 2], [0, 0])
    assert_same_result(tmp_path, undisturbed)
    with driver(tmp_path, "--samples", 10**5):
        wait_for(lambda: len(chain_parts(tmp_path)) > 40 or not (tmp_path / "report.html").exists())
        assert "another run is writing" in refused("run", *JOB, "-o", tmp_path)
    pfds("run", *JOB, "-o", tmp_path)
    assert_same_result(tmp_path, undisturbed)


@pytest.mark.parametrize("more", [(), ("--processes",)])
def test_nothing_listens_beyond_loopback(tmp_path, more):
    with driver(tmp_path, *more) as process:
        wait_for(lambda: chain_parts(tmp_path))
        family = [
            psutil.Process(process.pid),
            *psutil.Process(process.pid).children(recursive=True),
        ]
        hosts = {
            c.laddr.ip
            for member in family
            for c in member.net_connections()
            if c.status == "LISTEN"
        }
    assert hosts == ({"127.0.0.1"} if more else set())
