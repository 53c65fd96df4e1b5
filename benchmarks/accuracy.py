"""The analytic models' errors against long rewiring runs: python -m benchmarks.accuracy"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pfds_dist as pfds
from benchmarks import annotated, two_mode
from benchmarks.bench import FILES, data_folder
from benchmarks.sequences import generated_networks
from pfds_dist.analytic.maxent.limits import RARE

PAPER_MODELS = ["z4", "z3", "z3-approx", "naive", "erdos-renyi"]
STATISTICS = {False: "triangles,assortativity,clustering,motifs4", True: "triads,assortativity"}
DIRECTED = ("ecoli_transcription", "witvliet", "aconnectome", "email-Eu-core.", "NDwww")


def errors(sampled: pfds.Result, estimated: pfds.Result) -> pd.DataFrame:
    """By statistic that varies and is not rare: the errors of the mean, in spreads and in percent,
    and that of the spread in percent, with the samples' own standard error for each."""
    truth = sampled.summary.query("model == 'rewiring' and sd > 1e-12").set_index("statistic")
    truth = truth[
        (truth["mean"] >= RARE) | truth.index.str.contains("assort|clust|triangles|c-score|nodf")
    ]
    truth = truth[truth.index.isin(estimated.summary["statistic"])]
    found = estimated.summary.set_index("statistic").loc[truth.index]
    gap, values = found["mean"] - truth["mean"], sampled.samples[truth.index]
    noise = truth["se"] / truth["sd"]
    return pd.DataFrame(
        {
            "mean": gap / truth["sd"],
            "mean noise": noise,
            "percent": 100 * gap / truth["mean"],
            "percent noise": 100 * truth["se"] / truth["mean"],
            "spread": (100 * (found["sd"] / truth["sd"] - 1)).fillna(100),
            "spread noise": 50 * noise * np.sqrt((values.kurtosis() + 2).clip(lower=0)),
        }
    )


def beyond_noise(found: pd.DataFrame, what: str) -> float:
    """The largest error, less two standard errors."""
    return max([0, *(found[what].abs() - 2 * found[f"{what} noise"])])


def markdown(rows: list[list[Any]]) -> str:
    """A table whose first row is its head."""
    lines = [*rows[:1], ["---"] + ["--:"] * (len(rows[0]) - 1), *rows[1:]]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def _real() -> Iterator[tuple[str, pfds.Network]]:
    """Each of 250 links or more as undirected, and then those that have directions."""
    folder = data_folder()
    paths = [p for f in ("", "formats", "annotated") for p in sorted((folder / f).glob("*.*"))]
    copies = ("SOURCES", "as-22july06.gml", "Les Mis", "email-Eu-core-department")
    yield from (
        (name, pfds.read_network(f"example:{name}")) for name in ("karate", "les-miserables")
    )
    for directed in (False, True):
        for path in paths:
            if path.name.startswith(DIRECTED) if directed else not path.name.startswith(copies):
                network = pfds.read_network(path, directed=directed)
                if network.n_links >= 250:
                    yield path.name[:14] + "-d" * directed, network


def real_networks(effort: float, store: Path) -> None:
    """`maxent` on each, and at its worst. `store` keeps the samples for the next time."""
    head = ["network", "links", "triangles", "their sd", "sd of r", "other means", "other sds"]
    table: list[list[Any]] = [head]
    worst: dict[bool, list[list[float]]] = {False: [], True: []}
    for name, network in _real():
        job = {"statistics": STATISTICS[network.directed], "progress": False}
        if not (store / name / "summary.parquet").exists():
            samples = round(effort * np.clip(5e7 / network.n_links, 600, 50_000))
            pfds.run(network, models="rewiring", samples=samples, seed=1, store=store / name, **job)
        found = errors(pfds.open_result(store / name), pfds.run(network, models="maxent", **job))
        triangles, r = found[found.index == "triangles"], found.filter(like="assortativity", axis=0)
        others = found.drop([*triangles.index, *r.index])
        cells = [(triangles, "percent"), (triangles, "spread"), (r, "spread")]
        cells += [(others, "mean"), (others, "spread")]
        table.append([name, f"{network.n_links:,}", *(_cell(*cell) for cell in cells)])
        if network.n_links >= 250:
            worst[network.directed].append([beyond_noise(*cell) for cell in cells])
    for directed, rows in worst.items():
        title = f"worst of {len(rows)} {'directed' if directed else 'undirected'}, beyond the noise"
        table.append([title, "", *(f"{value:.2f}" for value in np.max(rows, axis=0))])
    print(markdown(table))


def _cell(found: pd.DataFrame, what: str) -> str:
    if found.empty:
        return ""
    row, digits = found.loc[found[what].abs().idxmax()], 1 if what == "spread" else 2
    return f"{row[what]:+.{digits}f} ({row[f'{what} noise']:.{digits}f})"


def paper_models() -> None:
    """Their errors in percent against `maxent`: of the triangles, and of `knn` at its median."""
    table: list[list[Any]] = [["network", *PAPER_MODELS]]
    for name, file in FILES.items():
        result = pfds.run(data_folder() / file, models=["maxent", *PAPER_MODELS])
        triangles = result.summary.query("statistic == 'triangles'").set_index("model")["mean"]
        knn = result.knn.pivot(index="k", columns="model", values="mean")
        both = [100 * (row / row["maxent"] - 1) for row in (triangles, knn.iloc[len(knn) // 2])]
        table.append(
            [name]
            + [" / ".join(f"{e[m]:+.0f}" if m in e else "-" for e in both) for m in PAPER_MODELS]
        )
    print(markdown(table))


def two_modes(effort: float) -> None:
    """`maxent` on the two-mode networks: whole statistics, and the tails of pairs of rows."""
    head = ["network", "butterflies", "their sd", "other means", "other sds", "tails", "within 1.3"]
    table: list[list[Any]] = [[*head, "p < 0.05"]]
    for name in two_mode.FILES:
        network = two_mode.read(name)
        job = {"samples": round(effort * np.clip(2e8 / network.n_links, 2000, 200_000)), "seed": 1}
        found = errors(
            pfds.run(network, models="rewiring", **job), pfds.run(network, models="maxent")
        )
        own, others = found[found.index == "butterflies"], found.drop("butterflies")
        cells = [(own, "percent"), (own, "spread"), (others, "mean"), (others, "spread")]
        # A surrogate's pairs lie where sampling can judge their tails.
        surrogate = next(pfds.surrogates(network, 1, seed=2))
        pairs = pfds.pairs(surrogate, models="maxent,rewiring", **job)
        tails = {m: rows[["p_more", "p_fewer"]].to_numpy() for m, rows in pairs.groupby("model")}
        inside = (tails["rewiring"] >= 0.0005) & (tails["rewiring"] <= 0.2)
        ratio = (tails["maxent"] / tails["rewiring"])[inside]
        shares = (
            np.mean(np.abs(np.log(ratio)) <= np.log(1.3)),
            (tails["maxent"] < 0.05).mean(0).max(),
        )
        table.append(
            [
                name,
                *(_cell(*cell) for cell in cells),
                f"{np.median(ratio):.2f}",
                *(f"{s:.1%}" for s in shares),
            ]
        )
    print(markdown(table))


def set_tails(effort: float) -> None:
    """The analytic p of sets over the sampled one, where that is from 0.001 to 0.05."""
    table: list[list[Any]] = [["network", "sets", "median", "within 1.5"]]
    networks = [("Les Miserables", "example:les-miserables"), ("E. coli", FILES["E. coli"])]
    for name, address in [*networks, ("yeast", "yeast_gavin2006.txt")]:
        source = address if ":" in address else data_folder() / address
        network = next(pfds.surrogates(source, 1, seed=1))
        job = {"models": "rewiring,maxent", "statistics": "sets", "seed": 2}
        sets = annotated.random_sets(network, 3000, 200)
        found = pfds.run(network, sets=sets, samples=round(40_000 * effort), **job).table("sets")
        p = found.pivot(index="set", columns="model", values="p")
        ratio = (p["maxent"] / p["rewiring"])[p["rewiring"].between(0.001, 0.05)]
        table.append(
            [name, len(ratio), f"{ratio.median():.2f}", f"{ratio.between(1 / 1.5, 1.5).mean():.0%}"]
        )
    print(markdown(table))


def calibration(count: int, seed: int, directed: bool) -> None:
    """How often the warning fires needlessly on generated sequences, and how often it misses."""
    rows = []
    for _, network in generated_networks(count, seed, directed):
        samples = int(np.clip(3e6 / network.n_links, 1500, 4000))
        job = {"statistics": STATISTICS[directed], "progress": False}
        sampled = pfds.run(network, models="rewiring", samples=samples, seed=1, **job)
        if not sampled.diagnostics["rewiring"]["unique"]:
            estimated = pfds.run(network, models="maxent", **job)
            found = errors(sampled, estimated)
            mean, spread = beyond_noise(found, "mean"), beyond_noise(found, "spread")
            rows.append((bool(estimated.warnings), mean > 0.15 or spread > 10, mean, spread))
    frame = pd.DataFrame(rows, columns=["warned", "off", "mean", "spread"])
    table: list[list[Any]] = [["", "sequences", "off", "worst mean", "worst spread"]]
    for warned, group in frame.groupby("warned"):
        title = f"{'directed' if directed else 'undirected'}, {'warned' if warned else 'silent'}"
        worst = f"{group['mean'].max():.2f}", f"{group['spread'].max():.0f}"
        table.append([title, len(group), group["off"].sum(), *worst])
    print(markdown(table))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = ["real", "paper", "two-mode", "sets", "generated", "generated-directed"]
    parser.add_argument("what", nargs="?", choices=choices, default="real")
    parser.add_argument("--effort", type=float, default=1, help="scales samples, or sequences")
    parser.add_argument("--seed", type=int, default=3, help="of the sequences; 1 chose the limits")
    parser.add_argument("--store", type=Path, default=Path("results/accuracy"))
    arguments = parser.parse_args()
    logging.getLogger("pfds_dist").setLevel(logging.ERROR)
    if arguments.what == "real":
        real_networks(arguments.effort, arguments.store)
    elif arguments.what == "two-mode":
        two_modes(arguments.effort)
    elif arguments.what == "sets":
        set_tails(arguments.effort)
    elif arguments.what == "paper":
        paper_models()
    else:
        calibration(round(120 * arguments.effort), arguments.seed, arguments.what != "generated")


if __name__ == "__main__":
    main()
