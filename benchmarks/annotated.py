"""Paths, sets, constraints and weights beside their peers, on one core."""

import contextlib
import functools
import importlib.util
import io
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import pfds_dist as pfds
from benchmarks.bench import Bench, data_folder, in_turns, seconds
from benchmarks.kernels import as_igraph, rate
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.weights import Dealer
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.strengths import strength_errors

_FILES = {
    "email": "email-Eu-core.txt",
    "asoiaf": "asoiaf-all-edges.csv",
    "Lausanne": "consensusSC_125_wei.npy",
}


def read(bench: Bench, name: str, **options: Any) -> pfds.Network:
    """A network by name."""
    if bench.smoke:
        return pfds.read_network("example:karate", **options)
    address = data_folder() / "annotated" / _FILES[name] if name in _FILES else bench.address(name)
    return pfds.read_network(address, **options)


def _timed(call: Callable[[], Any]) -> Callable[[], float]:
    return functools.partial(seconds, call)


def _measuring(network: pfds.Network, statistic: str) -> Callable[[], float]:
    ranked = RankedNetwork(network)
    workspace, edges = (
        Workspace(ranked, Bins.for_classes(ranked.classes, "log")),
        ranked.edges()[None],
    )
    (call := _timed(lambda: STATISTICS[statistic].measure(Batch(workspace, edges))))()
    return call


def paths(bench: Bench) -> Iterator[str]:
    """Milliseconds for the distances of a network, against igraph's mean distance."""
    for name, weighted in (("email", False), ("AS", False), ("Lausanne", True), ("asoiaf", True)):
        network = read(bench, name, weighted=weighted)
        lengths = {"weights": (1 / network.weights).tolist()} if weighted else {}
        peer = functools.partial(as_igraph(network).average_path_length, **lengths)
        ours = _measuring(network, "weighted-" * weighted + "paths")
        times = in_turns({"ours": ours, "igraph": _timed(peer)}, 1 if name == "AS" else 5)
        gain = times["igraph"] / times["ours"]
        yield f"{name}{', weighted' * weighted}: {1e3 * times['ours']:.3g}, {gain:.1f}x"


def _independent_sample(network: pfds.Network, keep: str, samples: int) -> float:
    """Seconds of swapping, at the pilot's pace, for each effective sample."""
    job = {"models": "rewiring", "statistics": "triangles", "seed": 1, "chains": 1, "keep": keep}
    found = pfds.run(network, samples=samples, **job).diagnostics["rewiring"]
    chain = Chain(
        RankedNetwork(network),
        np.uint64(1),
        keep=[keep] * bool(keep),
        window=found.get("window", 1),
    )
    chain.advance(2 * network.n_links)
    sweeps = max(2, min(200, 10**7 // network.n_links))
    sweep = seconds(lambda: chain.advance(sweeps * network.n_links)) / sweeps
    return sweep * found["gap"] * samples / found["ess"]


def connected(bench: Bench) -> Iterator[str]:
    """Seconds for an independent sample, with and without --keep connected."""
    for name, samples in (("asoiaf", 400), ("AS", 200), ("WWW", 24)):
        network = read(bench, name, largest_component=True)
        plain, kept = (
            _independent_sample(network, k, bench.size(samples, 20)) for k in ("", "connected")
        )
        line = f"{name}: plain {plain:.3g}, connected {kept:.3g} ({kept / plain:.1f}x)"
        if name == "asoiaf" and importlib.util.find_spec("bct"):
            import bct

            matrix = network.to_scipy().toarray().astype(float)
            peer = seconds(functools.partial(bct.randmio_und_connected, matrix, 10, 1))
            line += f"; bctpy takes {peer / kept:.0f}x that"
        yield line


def constraints(bench: Bench) -> Iterator[str]:
    """Attempts a second, as a share of the plain chain's."""
    for name, directed in (("email", True), ("AS", False), ("WWW", True)):
        network = read(bench, name, directed=directed)
        table = {"group": np.arange(network.n_nodes) % 10}
        ranked = RankedNetwork(
            pfds.read_network(
                network,
                attributes=dict(zip(network.labels, table["group"], strict=True)),
                group="group",
            )
        )
        kept = ["", "joint-degrees", "groups", *["mutual"] * directed]
        chains = {keep: Chain(ranked, np.uint64(1), keep=[keep] * bool(keep)) for keep in kept}
        rates = in_turns(
            {keep: rate(c.advance, bench.size(5 * 10**6)) for keep, c in chains.items()}, 3
        )
        yield f"{name}: " + ", ".join(f"{keep} {rates[keep] / rates['']:.2f}" for keep in kept[1:])


def random_sets(network: pfds.Network, count: int, largest: int) -> dict[int, np.ndarray]:
    """Of 10 nodes and more. Half favour nodes of high degree, as curated sets do."""
    rng, nodes = np.random.default_rng(1), network.n_nodes
    sizes = np.geomspace(10, min(largest, nodes // 2), count).astype(int)
    drawn = (
        rng.choice(network.edges.ravel(), size) if i % 2 else rng.choice(nodes, size, False)
        for i, size in enumerate(sizes)
    )
    return {i: network.labels[members] for i, members in enumerate(drawn)}


def sets(bench: Bench) -> Iterator[str]:
    """Seconds for 10,000 sets on AS by maxent, and for 1,000 surrogates with a triangle count."""
    network = read(bench, "AS")
    given = {
        "maxent": {"statistics": "sets", "sets": random_sets(network, bench.size(10_000), 500)}
    }
    given["rewiring"] = {"statistics": "triangles", "samples": bench.size(1000), "seed": 1}
    calls = {
        m: _timed(functools.partial(pfds.run, network, models=m, workers=1, **job))
        for m, job in given.items()
    }
    yield ", ".join(
        f"{name} {value:.1f}" for name, value in in_turns(calls, bench.size(3, 1)).items()
    )


def _fitted(network: pfds.Network, count: int) -> tuple[float, float]:
    """Seconds for a surrogate, and the median error of the strengths."""
    ranked, links = RankedNetwork(network), network.n_links
    dealer, chain = Dealer(ranked, 1, True), Chain(ranked, np.uint64(1))
    dealer(chain.collect(10 * links, 1)[: int(links < 10**5)], np.arange(int(links < 10**5)))
    found: list[np.ndarray] = []

    def draw() -> None:
        graphs = chain.collect(10 * links, count)
        found.extend(map(ranked.strengths, graphs, dealer(graphs, np.arange(count))))

    return seconds(draw) / count, float(np.median(strength_errors(ranked, np.array(found))[0]))


def _reweighted(network: pfds.Network, weights: np.ndarray) -> pfds.Network:
    return pfds.Network(network.edges, nodes=network.n_nodes, weights=weights)


def strengths(bench: Bench) -> Iterator[str]:
    """Seconds for a surrogate that keeps the strengths, and its error."""
    brain = read(bench, "Lausanne", weighted=True)
    networks = {
        f"Lausanne x {unit:g}": _reweighted(brain, brain.weights * unit) for unit in (1, 1e6)
    }
    networks["asoiaf"] = read(bench, "asoiaf", weighted=True)
    for links in (bench.size(10_000, 100), bench.size(100_000, 1000)):
        rng = np.random.default_rng(1)
        shapes = {"even": pfds.Network(rng.integers(0, links // 10, (links, 2)))}
        shapes["power law"] = pfds.read_network(f"generate:powerlaw,links={links},seed=1")
        for shape, plain in shapes.items():
            networks[f"{links:,} links, {shape}"] = _reweighted(
                plain, rng.lognormal(size=plain.n_links)
            )
    for name, network in networks.items():
        time, error = _fitted(network, 21 if network.n_links < 10**4 else 5)
        yield f"{name}: {time:.3g} s, {error:.3%}"
    if importlib.util.find_spec("netneurotools") and not bench.smoke:
        from netneurotools.networks import strength_preserving_rand_sa_mse_opt as anneal

        matrix = brain.to_scipy().toarray()
        rewired = next(pfds.surrogates(brain, 1, seed=1)).to_scipy().toarray()
        with contextlib.redirect_stderr(io.StringIO()):  # its progress bar
            peer = seconds(lambda: anneal(matrix, R=rewired, seed=1))
        yield f"netneurotools, Lausanne, without rewiring: {peer:.3g} s"


def shuffling(bench: Bench) -> Iterator[str]:
    """What shuffling the weights adds to five sweeps of the WWW."""
    plain = bench.network("WWW")
    ranked = RankedNetwork(_reweighted(plain, np.arange(plain.n_links) + 1.0))
    chain, dealer = Chain(ranked, np.uint64(1)), Dealer(ranked, 1, False)
    calls = {
        "swaps": lambda: chain.advance(5 * plain.n_links),
        "shuffle": lambda: dealer(chain.edges()[None], np.arange(1)),
    }
    times = in_turns({name: _timed(call) for name, call in calls.items()}, 5)
    yield f"{times['shuffle'] / times['swaps']:.0%}"
