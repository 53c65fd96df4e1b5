"""Two-mode networks: surrogates beside vegan and pybirewirex, and the table of pairs."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import pfds_dist as pfds
from benchmarks.bench import LARGE, Bench, data_folder, in_turns, python, seconds
from benchmarks.kernels import mixed, rate

FILES = {
    "finches": "finches.csv",
    "Southern Women": "southern_women.csv",
    "Hickling": "M_PL_006.csv",
    "crime": "out.moreno_crime_crime",
    "leukaemia": "tcga_laml.maf.gz",
    "Robertson": "robertson_pollinators_bipartite.net",
    "pathways": "pathways.tsv",
}
_CURVEBALL_SWEEPS = {"Robertson": 15, "pathways": 100}
"""Trades for each row of the shorter side. They mix about as well as ten sweeps of swaps."""
_VEGAN = """
x <- as.matrix(read.table(commandArgs(TRUE)[1])); trades <- as.integer(commandArgs(TRUE)[2])
model <- vegan::nullmodel(x, "curveball")
time <- function(thin) system.time(simulate(model, nsim = 1, thin = thin))[["elapsed"]]
invisible(time(1)); cat((time(trades) - time(1)) / trades)
"""


def read(name: str) -> pfds.Network:
    """A real network by name."""
    cells = {"source": "identifier", "target": "genes", "split": "|"} if name == "pathways" else {}
    return pfds.read_network(data_folder() / "two-mode" / FILES[name], two_mode=True, **cells)


def _network(bench: Bench, name: str) -> pfds.Network:
    return pfds.read_network("example:southern-women", two_mode=True) if bench.smoke else read(name)


def _vegan_trade(matrix: np.ndarray) -> float:
    """Seconds for one, without the set-up."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/m", matrix, "%d")
        Path(folder, "s.R").write_text(_VEGAN)
        trades = str(10**9 // matrix.shape[1] // 10)
        return float(subprocess.check_output(["Rscript", "s.R", "m", trades], cwd=folder))


def _birewire(matrix: np.ndarray) -> dict[str, Callable[[], float]]:
    try:
        from pybirewirex import rewire_bipartite
    except ImportError:
        return {}
    return {"pybirewirex": lambda: seconds(lambda: rewire_bipartite(matrix, seed=1))}


def matrices(bench: Bench) -> Iterator[str]:
    """Milliseconds for one well-mixed matrix: ten sweeps of ours, and each peer's like length."""
    for name, sweeps in _CURVEBALL_SWEEPS.items():
        network = _network(bench, name)
        (ranked, chain), matrix = mixed(network), network.biadjacency().toarray().astype(np.int16)
        matrix = matrix if network.n_rows < network.n_columns else matrix.T.copy()

        def ours(ranked=ranked, chain=chain) -> None:  # noqa: ANN001
            chain.advance(10 * ranked.network.n_links)
            ranked.restore(chain.edges())

        times = in_turns({"ours": lambda: seconds(ours), **_birewire(matrix)}, bench.size(9, 1))
        if shutil.which("Rscript") and not bench.smoke:
            times["vegan"] = _vegan_trade(matrix) * sweeps * len(matrix)
        yield f"{name}: " + ", ".join(
            f"{who} {1e3 * t:.3g} ({t / times['ours']:.1f}x)" for who, t in times.items()
        )


def two_mode_swaps(bench: Bench) -> Iterator[str]:
    """Millions of attempts a second, with a large network's links read as one mode and as two."""
    network = bench.network(LARGE)
    sided = pfds.Network(network.edges + np.array([0, network.n_nodes]), n_rows=network.n_nodes)
    chains = {"one mode": mixed(network)[1], "two modes": mixed(sided)[1]}
    rates = in_turns(
        {name: rate(c.advance, bench.size(3 * 10**7)) for name, c in chains.items()}, 3
    )
    yield ", ".join(f"{name} {value:.3g}" for name, value in rates.items())


def pairs(bench: Bench) -> Iterator[str]:
    """All pairs of the pathways on one core; and the backbone of 50,000 rows, as a command."""
    network, samples = _network(bench, "pathways"), bench.size(1000)
    calls = {
        model: lambda model=model: seconds(
            lambda: pfds.pairs(network, models=model, samples=samples, seed=1, workers=1)
        )
        for model in ("maxent", "rewiring")
    }
    pfds.pairs("example:southern-women", models="maxent,rewiring", samples=20)  # which compiles
    times = in_turns(calls, 1)
    yield f"maxent {times['maxent']:.1f} s, {samples:,} surrogates {times['rewiring']:.1f} s"
    if bench.smoke:
        return
    rng, rows = np.random.default_rng(1), 50_000
    own = np.repeat(np.arange(rows), np.ceil(rng.lognormal(2.5, 1, rows)).astype(int))
    weights = rng.lognormal(0, 1.2, 20_000)
    columns = rng.choice(len(weights), len(own), p=weights / weights.sum())
    # Half of the links go to the few columns of the row's own community.
    columns = np.where(rng.random(len(own)) < 0.5, own % 500 * 40 + columns % 40, columns)
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/links.npy", np.column_stack([own, columns]))
        arguments = "pairs", f"{folder}/links.npy", "-o", f"{folder}/out", "--backbone", 0.05
        used = python("from pfds_dist.cli import main; main()", *arguments)
        kept = pfds.open_result(f"{folder}/out").diagnostics["pairs"]["more"]
    yield f"{rows:,} rows, {kept:,} pairs kept: {used.seconds:.0f} s, {used.peak / 1e9:.2f} GB"
