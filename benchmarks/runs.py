"""Whole runs: time, overhead and memory."""

import compileall
import functools
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import pfds_dist as pfds
from benchmarks.bench import Bench, command, in_turns, python, seconds
from benchmarks.kernels import as_igraph
from pfds_dist.plan import segments
from pfds_dist.store.parts import Parts

_PACE = ("--gap", 5, "--burn-in", 10)
_CHAIN_MEMORY = """
import sys, time, numpy as np, pfds_dist as pfds
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS

def chain(ranked):
    made = Chain(ranked, np.uint64(1))
    made.advance(2 * ranked.network.n_links)
    start = time.perf_counter()
    made.advance(5 * ranked.network.n_links)
    sweep = (time.perf_counter() - start) / 5
    batch = Batch(Workspace(ranked, Bins.of(ranked.classes.degree, "log")), made.edges()[None])
    for name in ("triangles", "assortativity", "knn", "profile"):
        STATISTICS[name].measure(batch)
    return sweep

chain(RankedNetwork(pfds.read_network("generate:powerlaw,links=1000")))
ranked = RankedNetwork(pfds.read_network(f"generate:powerlaw,links={sys.argv[1]},seed=1"))
open("/proc/self/clear_refs", "w").write("5")  # forget the peak so far
print([line.split()[1] for line in open("/proc/self/status") if "VmRSS" in line][0], chain(ranked))
"""


def _igraph_surrogate(network: pfds.Network) -> Callable[[], float]:
    graph = as_igraph(network)
    graph.rewire(2 * network.n_links)
    return lambda: seconds(
        lambda: (graph.rewire(5 * network.n_links), graph.transitivity_undirected())
    )


def surrogate(bench: Bench) -> Iterator[str]:
    """Seconds for one more surrogate of `pfds run`: 5 sweeps and a triangle count, one core."""
    for name, more in (("AS", bench.size(2000)), ("WWW", 60))[: bench.size(2, 1)]:
        options = (
            bench.address(name),
            *_PACE,
            "--workers",
            1,
            "--models",
            "rewiring",
            "--statistics",
            "triangles",
        )
        calls = {
            n: lambda n=n, o=options: command(*o, "--samples", n).seconds
            for n in ("4", str(4 + more))
        }
        found = in_turns(
            {**calls, "igraph": _igraph_surrogate(bench.network(name))}, bench.size(3, 1)
        )
        ours = (found[str(4 + more)] - found["4"]) / more
        yield (
            f"{name}: ours {ours:.3g}, igraph {found['igraph']:.3g}; {found['igraph'] / ours:.0f}x"
        )


def analytic(bench: Bench) -> Iterator[str]:
    """Seconds for the default analytic models on one core, beside one igraph surrogate."""
    network = bench.network("WWW")
    run = functools.partial(
        pfds.run, network, models="maxent,z3-approx,z3,z4", workers=1, progress=False
    )
    found = in_turns(
        {"ours": lambda: seconds(run), "igraph": _igraph_surrogate(network)}, bench.size(3, 1)
    )
    yield f"WWW: ours {found['ours']:.3g}, igraph {found['igraph']:.3g}"


def workers(bench: Bench) -> Iterator[str]:
    """A long run on AS, as a whole process. One of 4 samples shows what workers cannot share."""
    for kind in ((), ("--processes",))[: bench.size(2, 1)]:
        run = functools.partial(command, bench.address("AS"), *_PACE, *kind, "--samples")
        fixed = run(4, "--workers", 2).seconds
        one, two = (run(bench.size(30_000), "--workers", n) for n in (1, 2))
        yield (
            f"{'processes' if kind else 'threads'}: {one.seconds:.3g} s on one worker, "
            f"{two.seconds:.3g} s on two; {one.seconds / two.seconds:.2f}x, with "
            f"{two.cpu_seconds / two.seconds:.2f} cores busy; 4 samples take {fixed:.2g} s"
        )


def overhead(bench: Bench) -> Iterator[str]:
    """The share of a long run on one core that is not swapping or measuring."""
    spent = {"inside": False, "work": 0.0}

    def timed(function: Callable[..., Any], sign: int) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            start, counts = time.perf_counter(), sign > 0 or spent["inside"]
            spent["inside"] |= sign > 0
            result = function(*arguments)
            spent["inside"] &= sign < 0
            spent["work"] += counts * sign * (time.perf_counter() - start)
            return result

        return wrapper

    for name, samples in (("AS", 4000), ("WWW", 200)):
        network, spent["work"] = bench.network(name), 0.0
        with (
            mock.patch.object(segments.Segment, "compute", timed(segments.Segment.compute, 1)),
            mock.patch.object(Parts, "read", timed(Parts.read, -1)),
            mock.patch.object(Parts, "write", timed(Parts.write, -1)),
        ):
            options = {
                "models": "rewiring",
                "gap": 5,
                "burn_in": 10,
                "workers": 1,
                "progress": False,
            }
            total = seconds(
                functools.partial(pfds.run, network, samples=bench.size(samples), seed=1, **options)
            )
        yield f"{name}: {1 - spent['work'] / total:.1%} of {total:.3g} s"


def _karate(home: str, cache: str) -> float:
    """Seconds with the checkout in this folder, and its kernels kept in that one."""
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        return command("example:karate", home=home).seconds


def start_up(bench: Bench) -> Iterator[str]:
    """Whole processes, also against the checkout that PFDS_BASELINE names."""
    homes = [] if bench.smoke else filter(None, [os.getcwd(), os.environ.get("PFDS_BASELINE")])
    with tempfile.TemporaryDirectory() as caches:
        calls = {}
        for i, home in enumerate(homes):
            compileall.compile_dir(f"{home}/pfds_dist", quiet=1)  # as pip does when it installs
            calls[home] = functools.partial(_karate, home, f"{caches}/{i}")
        first, later = in_turns(calls, 1), in_turns(calls, 9)
    for home in calls:
        yield f"karate, {home}: {first[home]:.1f} s at first, then {later[home]:.1f} s"
    usage = command(bench.address("WWW"), "--samples", bench.size(100))
    yield f"WWW, 100 samples: {usage.seconds:.1f} s, {usage.peak / 1e9:.2f} GB"


def growth(bench: Bench) -> Iterator[str]:
    """Ten times the links, and ten times the samples."""
    found = []
    for links in (bench.size(1_100_000, 1000), bench.size(11_000_000, 10_000)):
        usage = python(_CHAIN_MEMORY, links)
        before, sweep = map(float, usage.output.split())
        found.append((sweep, max(usage.peak - 1024 * before, 1)))
        yield (
            f"{links:,} links: {sweep:.3g} s a sweep, {found[-1][1] / links:.1f} bytes a link "
            "for a chain"
        )
    yield (
        f"ten times the links: {found[1][0] / found[0][0]:.1f}x the time, "
        f"{found[1][1] / found[0][1]:.1f}x the memory"
    )
    for samples in (bench.size(10_000), 100_000, 1_000_000)[: bench.size(3, 1)]:
        usage = command(bench.address("E. coli"), "--samples", samples)
        yield f"E. coli, {samples:,} samples: {usage.seconds:.1f} s, {usage.peak / 1e6:.0f} MB"


def task_rate(bench: Bench) -> Iterator[str]:
    """Tasks a second through a scheduler and two workers, which all share this machine."""
    from distributed import Client, LocalCluster

    count, loopback = (
        bench.size(3000),
        {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"},
    )
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **loopback) as cluster,
        Client(cluster) as client,
    ):
        empty = seconds(lambda: client.gather(client.map(abs, range(count))))
        run = functools.partial(
            pfds.run, "example:karate", models="rewiring", seed=1, client=client, progress=False
        )
        run(samples=4)
        ours = seconds(lambda: run(samples=count, chains=count))
    yield (
        f"empty tasks {count / empty:.0f}; chains of one sample, stored and merged, "
        f"{count / ours:.0f}"
    )
