"""The kernels beside their peers, on one core."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import igraph
import networkx
import numpy as np

import pfds_dist as pfds
from benchmarks.bench import FILES, LARGE, Bench, in_turns, seconds
from pfds_dist.compiled.instructions import aligned_empty, at, prefetch
from pfds_dist.compiled.jit import kernel
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS

_LINES_PER_SWAP = 5  # one random link, and four buckets
_CURVEBALL_SECONDS = 30


def as_igraph(network: pfds.Network) -> igraph.Graph:
    """Without labels."""
    return igraph.Graph(n=network.n_nodes, edges=network.edges, directed=network.directed)


def _networkit() -> Any:
    """It is optional, so that the smoke test needs only igraph."""
    try:
        import networkit
    except ImportError:
        return None
    networkit.setNumberOfThreads(1)
    return networkit


def _as_networkit(network: pfds.Network) -> Any:
    graph = _networkit().Graph(network.n_nodes)
    graph.addEdges(tuple(np.ascontiguousarray(end, np.uint64) for end in network.edges.T))
    return graph


def mixed(network: pfds.Network) -> tuple[RankedNetwork, Chain]:
    """A chain that has left the network behind."""
    ranked = RankedNetwork(network)
    chain = Chain(ranked, np.uint64(1))
    chain.advance(min(20 * network.n_links, 6 * 10**7))
    return ranked, chain


def rate(call: Callable[[int], Any], count: int) -> Callable[[], float]:
    """A measurement of millions a second."""
    return lambda: count / seconds(lambda: call(count)) / 1e6


def _networkx_attempts(graph: networkx.Graph, count: int) -> None:
    # Its limit on attempts is reached first, since some of them are refused.
    with contextlib.suppress(networkx.NetworkXAlgorithmError):
        networkx.double_edge_swap(graph, nswap=count, max_tries=count, seed=1)


@kernel
def _touch(table: np.ndarray, places: np.ndarray, offset: int) -> None:
    for i in range(len(places) - 160):
        prefetch(table, at(places, i + 160) + offset)
        table[np.uint64(at(places, i) + offset)] += 1


def _floor(size: int, count: int) -> Callable[[], float]:
    """Millions of swaps a second, if a swap were nothing but its prefetched random accesses."""
    table = aligned_empty(size // 4 + 16, np.uint32)
    table[:] = 0
    places = np.random.default_rng(1).integers(0, size // 64, count, np.uint32) * np.uint32(16)
    _touch(table, places, 0)
    return lambda: count / seconds(lambda: _touch(table, places, 1)) / 1e6 / _LINES_PER_SWAP


def swaps(bench: Bench) -> Iterator[str]:
    """Millions of attempted swaps a second, all from the same rewired graph."""
    for name in (*FILES, LARGE):
        ranked, chain = mixed(bench.network(name))
        start, links = ranked.restore(chain.edges()), ranked.network.n_links
        # A peer gets a whole sweep or more, so that its set-up is no large part of its time.
        count = bench.size(max(10**6, links * (1 if name == LARGE else 2)), 1000)
        calls = {
            "ours": rate(chain.advance, bench.size(4 * 10**7)),
            "igraph": rate(as_igraph(start).rewire, count),
        }
        if _networkit():
            switcher = _networkit().randomization.EdgeSwitching(
                _as_networkit(start), count / links, False
            )
            calls["NetworKit"] = rate(lambda _, run=switcher.run: run(), count)
        if name != LARGE:
            attempts = functools.partial(_networkx_attempts, start.to_networkx())
            calls["NetworkX"] = rate(attempts, bench.size(200_000, 100))
        calls["floor"] = _floor(
            chain.state.nbytes + chain._memory[1].table.nbytes, bench.size(3 * 10**7, 1000)
        )
        rates = in_turns(calls, bench.size(1 if name == LARGE else 9, 1))
        fastest = max(value for key, value in rates.items() if key not in ("ours", "floor"))
        listed = ", ".join(f"{key} {value:.3g}" for key, value in rates.items())
        yield (
            f"{name}: {listed}; {rates['ours'] / fastest:.0f}x the fastest peer, "
            f"{rates['ours'] / rates['igraph']:.0f}x igraph, {rates['ours'] / rates['floor']:.0%} "
            "of the floor"
        )


def directed_swaps(bench: Bench) -> Iterator[str]:
    """Millions of attempted swaps a second, with the links read as arcs."""
    for name in ("AS", "WWW"):
        ranked, chain = mixed(bench.network(name, directed=True))
        peer = as_igraph(ranked.restore(chain.edges()))
        calls = {
            "ours": rate(chain.advance, bench.size(4 * 10**7)),
            "igraph": rate(peer.rewire, bench.size(2 * 10**6)),
        }
        rates = in_turns(calls, bench.size(3, 1))
        yield (
            f"{name}: ours {rates['ours']:.3g}, igraph {rates['igraph']:.3g}; "
            f"{rates['ours'] / rates['igraph']:.0f}x"
        )


def _measurer(ranked: RankedNetwork, chain: Chain, statistic: str) -> Callable[[], Any]:
    workspace = Workspace(ranked, Bins.of(ranked.classes.degree, "log"))
    return lambda: STATISTICS[statistic].measure(Batch(workspace, chain.edges()[None]))


def curveball(bench: Bench) -> Iterator[str]:
    """Equal mixing: the time from the real network to triangles within 3 sd of their mean."""
    for name in FILES if _networkit() else ():
        network = bench.network(name)
        target = pfds.run(
            network, models="maxent", statistics="triangles", progress=False
        ).summary.iloc[0]
        ranked = RankedNetwork(network)
        chain = Chain(ranked, np.uint64(1))
        chain.advance(1)
        count, ours, sweeps = _measurer(ranked, chain, "triangles"), 0.0, 0
        while sweeps == 0 or abs(count()["triangles"][0] - target["mean"]) > 3 * target["sd"]:
            ours, sweeps = (
                ours + seconds(functools.partial(chain.advance, network.n_links)),
                sweeps + 1,
            )
        for rounds in (2**i for i in itertools.count()):
            graph = _as_networkit(network)  # NetworKit does not keep its graphs alive itself
            trades = _networkit().randomization.GlobalCurveball(graph, rounds, False, False)
            theirs = seconds(trades.run)
            graph = trades.getGraph()
            traded = pfds.read_network(np.array(list(graph.iterEdges())))
            found = pfds.run(traded, models="erdos-renyi", statistics="triangles").summary[
                "observed"
            ][0]
            gap = abs(found - target["mean"]) / target["sd"]
            if gap <= 3 or theirs > _CURVEBALL_SECONDS / 2:
                break
        outcome = "arrives" if gap <= 3 else f"is still {gap:.0f} sd off"
        yield (
            f"{name}: ours {ours:.2g} s ({sweeps} sweeps); GlobalCurveball {outcome} after "
            f"{theirs:.2g} s ({rounds} rounds); {theirs / ours:.0f}x"
        )


def counting(bench: Bench) -> Iterator[str]:
    """Milliseconds for one count on a rewired graph."""
    for name in ("AS", "WWW"):
        ranked, chain = mixed(bench.network(name))
        calls = {key: _measurer(ranked, chain, key) for key in ("triangles", "motifs4")}
        calls["igraph"] = as_igraph(ranked.restore(chain.edges())).transitivity_undirected
        ms = in_turns(
            {key: lambda c=call: 1e3 * seconds(c) for key, call in calls.items()}, bench.size(9, 1)
        )
        yield (
            f"{name}: triangles {ms['triangles']:.3g}, igraph {ms['igraph']:.3g} "
            f"({ms['igraph'] / ms['triangles']:.1f}x); motifs4 {ms['motifs4']:.3g} "
            f"({ms['motifs4'] / ms['triangles']:.1f} triangle counts)"
        )
