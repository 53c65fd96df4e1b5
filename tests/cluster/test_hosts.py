"""A job across four hosts, with TLS and an S3 store, while links are cut and healed."""

import contextlib
import json
import os
import subprocess
import sys
import time

import pytest
from distributed import Security

from tests.processes import COMMAND, assert_same_result, pfds, started, wait_for

pytestmark = pytest.mark.system

MODULE = """
import os, socket, time

def slow(network):
    if socket.gethostname().startswith("w"):
        open(f"worked-{socket.gethostname()}", "w").close()
        time.sleep(0.02 if os.path.exists("healed") else 0.4)
    return int(network.edges[:, 1].sum())
"""
JOB = """input = "generate:powerlaw,links=5000"
store = "s3://bucket/out"
statistics = ["triangles", "knn", "profile", "mine:slow"]
samples = 400
seed = 1
[storage]
endpoint_url = "http://s3:9000"
key = "dummy-key"
secret = "dummy-secret"
"""
S3 = """import fsspec, tomllib
s3 = fsspec.filesystem("s3", **tomllib.load(open("job.toml", "rb"))["storage"])
"""


@pytest.fixture
def hosts(tmp_path, monkeypatch):
    """The command of the script that makes the hosts, which have no route out."""
    if not os.environ.get("PFDS_HOSTS") or os.geteuid() != 0:
        pytest.skip("needs root, and PFDS_HOSTS naming a script that makes test hosts")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFIX", f"pfds{os.getpid()}")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    command = ["bash", os.environ["PFDS_HOSTS"]]
    try:
        subprocess.run([*command, "up"], check=True)
        yield command
    finally:
        subprocess.run([*command, "down"], check=True)


def test_a_worker_and_the_store_are_cut_off_for_a_while(hosts, tmp_path):
    def on(host, *arguments):
        return [*hosts, "on", host, sys.executable, *map(str, arguments)]

    def status():
        done = subprocess.run(
            on("client2", *COMMAND[1:], "status", "job.toml", "--json"), capture_output=True
        )
        return json.loads(done.stdout or "{}")

    (tmp_path / "mine.py").write_text(MODULE)
    (tmp_path / "job.toml").write_text(JOB)
    keys, tls = Security.temporary().get_tls_config_for_role("client"), []
    for name in ("ca_file", "cert", "key"):
        (tmp_path / name).write_text(keys[name])
        tls += [f"--tls-{name.replace('_', '-')}", name]
    quiet = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0", *tls)
    address, log = "tls://sched:8786", tmp_path / "log"
    with contextlib.ExitStack() as stack:
        stack.enter_context(started(on("s3", "-m", "moto.server", "-H", "s3", "-p", 9000)))
        stack.enter_context(
            started(on("sched", "-m", "distributed.cli.dask_scheduler", "--host", address, *quiet))
        )
        for host in ("w1", "w2"):
            worker = ("-m", "distributed.cli.dask_worker", address, "--name", host, "--host", host)
            stack.enter_context(started(on(host, *worker, "--nthreads", 1, *quiet)))
        make_bucket = on("client", "-c", S3 + "s3.mkdir('bucket')")
        wait_for(lambda: subprocess.run(make_bucket, capture_output=True).returncode == 0)
        run = on("client", *COMMAND[1:], "run", "job.toml", "--scheduler", address, *tls)
        driver = stack.enter_context(started(run, stderr=stack.enter_context(open(log, "w"))))

        wait_for(lambda: len(list(tmp_path.glob("worked-w?"))) == 2 or driver.poll() is not None)
        found = wait_for(lambda: (found := status()).get("seconds_left") and found)
        assert (found["state"], found["workers"]) == ("running", 2)
        subprocess.run([*hosts, "cut", "w2"], check=True)
        time.sleep(10)
        subprocess.run([*hosts, "cut", "s3"], check=True)
        wait_for(
            lambda: "does not answer" in log.read_text() and "was lost" in log.read_text(),
            pause=0.5,
        )
        for host in ("s3", "w2"):
            subprocess.run([*hosts, "heal", host], check=True)
        (tmp_path / "healed").touch()
        assert driver.wait(300) == 0, log.read_text()
        subprocess.run(
            on("client", "-c", S3 + "s3.get('bucket/out/', 'there', recursive=True)"), check=True
        )

    lines = log.read_text().splitlines()
    assert any("worker w2" in line and "was lost" in line for line in lines)
    assert len(set(lines)) == len(lines)
    assert not [
        line for line in lines if "Traceback" in line or "Warning" in line or "dummy" in line
    ]
    pfds("run", "job.toml", "-o", "here")
    assert_same_result(tmp_path / "here", tmp_path / "there")
