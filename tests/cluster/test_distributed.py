"""Real schedulers and workers on loopback."""

import contextlib
import os
import socket
import ssl
import subprocess
import time

import networkx as nx
import psutil
import pytest
from distributed import Client, LocalCluster, Security

import pfds_dist
from pfds_dist.api.driver import Run
from pfds_dist.api.running import finish
from pfds_dist.cluster.description import Cluster
from pfds_dist.cluster.progress import Progress
from pfds_dist.cluster.starting import open_executor
from pfds_dist.plan.request import Request
from pfds_dist.store.folder import Folder
from tests.cluster.conftest import JOB
from tests.cluster.servers import scheduler, worker
from tests.processes import (
    COMMAND,
    assert_same_result,
    chain_parts,
    pfds,
    refused,
    started,
    wait_for,
)

pytestmark = pytest.mark.system

OTHER_PYTHON = """import distributed.versions as v, distributed.worker as w, os
v.get_system_info = lambda real=v.get_system_info(): real | {"python": "3.99.0.final.0"}
w.run = lambda *_, **__: os._exit(1)  # as if any code from another Python crashed it
"""


@pytest.fixture(scope="module")
def client():
    options = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_client_gives_the_same_tables_and_stays_open(client, tmp_path):
    statistics = [
        "triangles",
        "knn",
        "motifs4",
        lambda network: nx.diameter(nx.ego_graph(network.to_networkx(), 0)),
    ]
    for name, where in (("here", {}), ("there", {"client": client})):
        pfds_dist.run(
            "example:karate",
            samples=120,
            seed=1,
            statistics=statistics,
            store=tmp_path / name,
            **where,
        )
    assert_same_result(tmp_path / "here", tmp_path / "there")
    assert client.submit(abs, -1).result() == 1


def test_progress_moves_within_a_long_task(client, tmp_path, monkeypatch):
    driver, seen, update = os.getpid(), tmp_path / "seen", Progress.update

    def watch(progress, name, share):
        if name.startswith("chain-") and 0 < share < 1:
            seen.touch()
        update(progress, name, share)

    def waits_until_seen(network):
        deadline = time.monotonic() + 60
        while os.getpid() != driver and not seen.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return 1

    monkeypatch.setattr(Progress, "update", watch)
    options = {"samples": 1, "burn_in": 10, "gap": 1, "models": "rewiring", "client": client}
    pfds_dist.run("example:karate", statistics=[waits_until_seen], **options)
    assert seen.exists()


def test_a_failed_run_stops_its_tasks_and_leaves_the_client_usable(client):
    driver = os.getpid()

    def late_failure(network):
        return 1 / (os.getpid() == driver)

    with pytest.raises(ZeroDivisionError):
        pfds_dist.run("example:karate", samples=10**4, statistics=[late_failure], client=client)
    wait_for(lambda: not any(client.processing().values()), 60)
    result = pfds_dist.run("example:karate", samples=300, chains=300, seed=1, client=client)
    assert result.samples["chain"].nunique() == 300
    assert client.submit(abs, -2).result(timeout=60) == 2


def test_a_task_that_kills_its_worker_more_often_than_dask_allows(client, tmp_path):
    driver, deaths = os.getpid(), tmp_path / "deaths"
    deaths.mkdir()

    def fragile(network):
        if os.getpid() != driver and len(os.listdir(deaths)) < 6:
            (deaths / str(os.getpid())).touch()
            os.kill(os.getpid(), 9)
        return int(network.edges[:, 1].sum())

    options = {"samples": 20, "seed": 1, "chains": 1, "models": "rewiring", "statistics": [fragile]}
    pfds_dist.run("example:karate", client=client, store=tmp_path / "there", **options)
    assert len(os.listdir(deaths)) == 6
    pfds_dist.run("example:karate", store=tmp_path / "here", **options)
    assert_same_result(tmp_path / "here", tmp_path / "there")


def test_workers_killed_from_outside(tmp_path, undisturbed):
    command = [*COMMAND, "run", *JOB, "-o", tmp_path, "--processes", "--workers", 2]
    # As on a machine where a worker takes longer to start than Dask waits for it.
    slow = os.environ | {"DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT": "1ms"}
    with started(command, env=slow) as process:
        for count in (2, 8, 14, 20, 26):
            wait_for(lambda count=count: len(chain_parts(tmp_path)) >= count)
            workers = [
                child
                for child in psutil.Process(process.pid).children()
                if "spawn_main" in " ".join(child.as_dict(["cmdline"])["cmdline"] or ())
            ]
            min(workers, key=psutil.Process.create_time).kill()
        assert process.wait(200) == 0
    assert_same_result(tmp_path, undisturbed)


def test_a_worker_whose_nanny_has_given_up_is_replaced(tmp_path):
    cluster = Cluster.of({"kind": "processes", "workers": 1, "wait": 60})
    with open_executor(cluster, folder := Folder(tmp_path)) as executor:
        local = executor._client.cluster
        local.sync(local.workers[0].close)
        request = Request.of({"samples": 8, "seed": 1})
        result = finish(
            Run(pfds_dist.read_network("example:karate"), request, folder), executor, kept=False
        )
    assert len(result.samples) == 8


def test_the_scheduler_killed(tmp_path, undisturbed):
    store, file = tmp_path / "out", tmp_path / "scheduler.json"
    command = [*COMMAND, "run", *JOB, "-o", store, "--scheduler-file", file]
    with (
        scheduler("--scheduler-file", file) as (address, server),
        worker(address),
        started(command, stderr=subprocess.PIPE) as process,
    ):
        wait_for(lambda: len(chain_parts(store)) >= 3)
        server.kill()
        message = process.communicate(timeout=120)[1]
    assert (process.returncode, "Traceback" in message) == (1, False)
    assert "scheduler was lost" in message
    assert "To resume" in message
    pfds("run", *JOB, "-o", store)
    assert_same_result(store, undisturbed)


def test_without_workers_it_says_so_and_gives_up(tmp_path):
    with scheduler() as (address, _):
        message = pfds(
            "run",
            "example:karate",
            "-o",
            tmp_path / "out",
            "--scheduler",
            address,
            "--wait",
            2,
            code=1,
        ).stderr
    assert "waiting up to 2 s" in message
    assert "no workers for 2 s" in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            ("--preload", "import pfds_dist\npfds_dist.__version__ = '0.0.0'"),
            "runs pfds-dist 0.0.0",
        ),
        (
            (
                "--preload",
                "from pfds_dist.store.folder import Folder\nFolder.read = lambda *_: None",
            ),
            "does not see the store",
        ),
        (("--memory-limit", "350MB"), "pauses at 280 MB"),
        (("--preload", OTHER_PYTHON), "runs Python 3.99, but this is"),
    ],
)
def test_unfit_workers_are_refused_before_work_starts(tmp_path, more, message):
    with scheduler() as (address, _), worker(address, *more) as process:
        assert message in refused("run", "example:karate", "-o", tmp_path, "--scheduler", address)
        assert process.poll() is None
    assert not list(tmp_path.iterdir())


def test_tls(tmp_path, undisturbed):
    keys = Security.temporary().get_tls_config_for_role("client")
    for name in ("ca_file", "cert", "key"):
        (tmp_path / name).write_text(keys[name])
    tls = [
        word
        for name in ("ca_file", "cert", "key")
        for word in (f"--tls-{name.replace('_', '-')}", tmp_path / name)
    ]
    with (
        scheduler(*tls, protocol="tls") as (address, _),
        worker(address, *tls),
        worker(address, *tls),
    ):
        pfds("run", *JOB, "-o", tmp_path / "out", "--scheduler", address, *tls)
        message = pfds("run", *JOB, "-o", tmp_path / "no", "--scheduler", address, code=1).stderr
        anonymous = ssl.create_default_context(cafile=tmp_path / "ca_file")
        anonymous.check_hostname = False
        with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])), 30) as raw:
            # A scheduler greets whoever it admits. This client gets an alert, or nothing.
            greeting = b""
            with contextlib.suppress(ssl.SSLError, ConnectionError):
                greeting = anonymous.wrap_socket(raw).recv(1)
    assert greeting == b""
    assert "--tls-cert" in message
    assert_same_result(tmp_path / "out", undisturbed)
