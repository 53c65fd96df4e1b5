"""A cohort's work is done on the workers."""

import os

import networkx as nx
import pytest

import pfds_dist
from tests.cluster.servers import scheduler, worker
from tests.processes import assert_same_result, pfds

pytestmark = pytest.mark.system

MODULE = """
import os, time, warnings

def slow(network):
    warnings.warn("mind this")
    with open(os.environ["CALLS"], "a") as calls:
        print(os.environ.get("ROLE", "driver"), file=calls)
    time.sleep(0.3 * (network.n_links == 100))
    return int(network.edges[:, 1].sum())
"""
JOB = 'input = "*.txt"\nsamples = 20\nseed = 1\nmodels = ["rewiring"]\nstatistics = ["mine:slow"]\n'
SPY = """import os
from pfds_dist.api import driver, member, running
def spy(module, name):
    real = getattr(module, name)
    if real.__name__ == "told":  # Dask runs this more than once
        return
    def told(*arguments, **options):
        with open(os.environ["CALLS"], "a") as calls:
            print(name, file=calls)
        return real(*arguments, **options)
    setattr(module, name, told)
spy(member.Job, "read"), spy(driver, "combine"), spy(running, "report_files")
if os.environ["BLIND"]:
    member._stamp = lambda path: None
"""


@pytest.mark.parametrize("blind", ["", "yes"], ids=["files seen", "files not seen"])
def test_workers_read_combine_and_report(tmp_path, monkeypatch, blind):
    home = tmp_path / "job"
    home.mkdir()
    for links in (60, 80, 100):  # the last is slow enough to be split
        nx.write_edgelist(
            nx.gnm_random_graph(30, links, seed=1), home / f"net{links}.txt", data=False
        )
    (home / "mine.py").write_text(MODULE)
    (home / "job.toml").write_text(JOB)
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    there = {"env": os.environ | {"ROLE": "worker", "BLIND": blind}, "cwd": tmp_path}
    with scheduler() as (address, _), worker(address, "--preload", SPY, "--nthreads", 4, **there):
        said = pfds("run", "job.toml", "-o", "there", "--scheduler", address, cwd=home).stderr
    calls = (tmp_path / "calls").read_text().split()
    counts = [calls.count(name) for name in ("read", "combine", "report_files", "driver")]
    assert counts == [0 if blind else 3, 3, 3, 0]
    assert calls.count("worker") >= 3 * 21
    assert "net80: net80.txt: 30 nodes, 80 links" in said
    assert len(list(home.glob("there/net100/parts/chain-*.json"))) >= 4
    said = pfds("run", "job.toml", "-o", "here", "--workers", 8, cwd=home).stderr
    assert said.count("mind this") == 1
    assert "UserWarning" not in said
    for links in (60, 80, 100):
        assert_same_result(home / f"here/net{links}", home / f"there/net{links}")
        records = [
            pfds_dist.open_result(home / f"{n}/net{links}").record for n in ("here", "there")
        ]
        assert records[0] == records[1]
