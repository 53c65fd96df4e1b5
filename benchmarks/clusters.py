"""How well many workers are used. Statistics sleep, so that this machine's cores are no limit."""

import contextlib
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import pfds_dist as pfds
from benchmarks.bench import Bench, command, in_turns, python

_LOOPBACK = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
_COMMAND = """
import atexit, sys, time
from pfds_dist.cli import main
atexit.register(lambda: print(time.process_time()))
main()
"""


@contextlib.contextmanager
def _cluster(processes: int, threads: int) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    size = {"n_workers": processes, "threads_per_worker": threads, "memory_limit": 0}
    with LocalCluster(host="127.0.0.1", **size, **_LOOPBACK) as cluster, Client(cluster) as client:
        yield client


def _busy_share(bench: Bench, name: str, threads: int, where: dict[str, Any]) -> float:
    """The time asleep, over all threads' time from the first sample's start to the last's end."""
    nap = bench.size(400, 10) / 1000
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "naps")

        def sleeper(network: pfds.Network) -> int:
            start = time.time()
            time.sleep(nap)
            with open(path, "a") as file:
                file.write(f"{start} {time.time()}\n")
            return 0

        network, samples = bench.network(name), bench.size(1000)
        statistics = [*network.kind.statistics, sleeper]
        pfds.run(network, samples=samples, seed=1, statistics=statistics, progress=False, **where)
        naps = np.loadtxt(path)[1:]  # the first is of the observed network
    return samples * nap / (threads * np.ptp(naps))


def busy(bench: Bench) -> Iterator[str]:
    """The share of the workers that is busy while sampling: default options, 0.4 s a sample."""
    for threads in (16, 128)[: bench.size(2, 1)]:
        for name in ("E. coli", "AS")[: bench.size(2, 1)]:
            here = _busy_share(bench, name, threads, {"workers": threads})
            with _cluster(2, threads // 2) as client:
                there = _busy_share(bench, name, threads, {"client": client})
            yield f"{name}, {threads} threads: {here:.0%} here, {there:.0%} in two workers"


def cohort(bench: Bench) -> Iterator[str]:
    """The driver's CPU time and memory for small networks with default options, on two workers."""
    most = bench.size(200, 2)
    with tempfile.TemporaryDirectory() as folder, _cluster(2, 1) as client:
        for i in range(most):
            graph = nx.barabasi_albert_graph(60, 3, seed=i)
            nx.write_edgelist(graph, Path(folder, f"{i % 4}-{i}.txt"), data=False)

        def run(pattern: str, *where: Any) -> tuple[float, float, float]:
            job = Path(folder, "job.toml")
            job.write_text(f'input = "{pattern}.txt"\nseed = 1\n')
            usage = python(_COMMAND, "run", job, "-o", tempfile.mkdtemp(dir=folder), *where)
            return float(usage.output.split()[-1]), usage.peak, usage.seconds

        there = ("--scheduler", client.scheduler.address)
        few, many, alone = run("0-*", *there), run("*", *there), run("*", "--workers", 1)
    yield (
        f"{most} networks: the driver takes {many[0]:.1f} s of CPU in {many[2]:.0f} s, one core "
        f"{alone[0]:.0f} s; {many[0] / alone[0]:.1%}"
    )
    yield f"its memory: {many[1] / 1e6:.0f} MB, and {few[1] / 1e6:.0f} MB for a quarter of them"


def baseline(bench: Bench) -> Iterator[str]:
    """Default runs on two cores, against the checkout that PFDS_BASELINE names."""
    if not (other := os.environ.get("PFDS_BASELINE")):
        return
    for name, samples, more in (
        ("E. coli", 100_000, ()),
        ("AS", 4000, ()),
        ("AS", 4000, ("--processes",)),
        ("WWW", 200, ()),
    ):
        arguments = (
            bench.address(name),
            "--samples",
            bench.size(samples),
            "--workers",
            2,
            *more,
        )

        def run(home: str, arguments: tuple[Any, ...] = arguments) -> float:
            return command(*arguments, home=home).seconds

        calls = {"ours": lambda: run(os.getcwd()), "theirs": lambda: run(other)}
        found = in_turns(calls, bench.size(5, 1))
        ours, theirs = found.values()
        title = " ".join([f"{name}, {samples:,} samples", *more])
        yield f"{title}: {ours:.1f} s against {theirs:.1f} s; {ours / theirs:.2f}x"
