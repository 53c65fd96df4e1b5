"""The analytic models' errors against long rewiring runs: python -m benchmarks.accuracy"""

import argparse
import logging
from typing import Any

import numpy as np
import pandas as pd

import pfds_dist as pfds
from benchmarks.bench import FILES, data_folder
from benchmarks.sequences import generated_networks
from pfds_dist.analytic.maxent_limits import COARSE
from pfds_dist.estimates.shapes import SHAPES

MODELS = ["maxent", "z4", "z3", "z3-approx", "naive", "naive-noself", "erdos-renyi"]
WITH_MOTIFS = ("example:karate", FILES["E. coli"], "yeast_gavin2006.txt", FILES["AS"])


def errors(result: pfds.Result, model: str) -> dict[str, float]:
    """In percent, except for assortativity, which is in units of its spread."""
    rows = result.summary.pivot(index="statistic", columns="model")
    mean, sd = (
        rows["mean"].reindex(columns=["rewiring", model]),
        rows["sd"].reindex(columns=["rewiring", model]),
    )
    knn = result.knn.pivot(index="k", columns="model", values="mean")
    middle = knn.iloc[len(knn) // 2]
    relative = 100 * (mean[model] / mean["rewiring"] - 1)
    return {
        **relative.to_dict(),
        "assortativity": ((mean[model] - mean["rewiring"]) / sd["rewiring"])["assortativity"],
        "spread": 100 * (sd[model] / sd["rewiring"] - 1)["triangles"],
        "knn": 100 * (middle[model] / middle["rewiring"] - 1),
        "noise": 100 * (rows["se"]["rewiring"] / mean["rewiring"])["triangles"],
    }


def markdown(rows: list[list[Any]]) -> str:
    """A table whose first row is its head."""
    lines = [*rows[:1], ["---"] + ["--:"] * (len(rows[0]) - 1), *rows[1:]]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def signed(value: float) -> str:
    """With its sign."""
    return "-" if np.isnan(value) else f"{value:+.0f}" if abs(value) >= 10 else f"{value:+.2f}"


def real_networks(effort: float) -> None:
    """One table for the four headline errors, and one for motifs and clustering."""
    folder = data_folder()
    paths = [folder / name for name in (*FILES.values(), "yeast_gavin2006.txt")]
    table: list[list[Any]] = [
        [
            "network",
            "links",
            "noise",
            "coarseness",
            "maxent",
            "its sd",
            "its r",
            "its knn",
            *MODELS[1:],
        ]
    ]
    motifs: list[list[Any]] = [["network", "model", *SHAPES, "clustering"]]
    for path in [
        "example:karate",
        "example:les-miserables",
        *paths,
        *sorted((folder / "formats").iterdir()),
    ]:
        network, name = pfds.read_network(path), getattr(path, "name", path)
        if network.n_links < 600 and path is not name:
            continue
        statistics = ["triangles", "assortativity", "knn"] + ["motifs4", "clustering"] * (
            name in WITH_MOTIFS
        )
        samples = max(20, round(effort * np.clip(2e8 / network.n_links, 600, 100_000)))
        result = pfds.run(
            network, samples=samples, seed=1, models=["rewiring", *MODELS], statistics=statistics
        )
        found = {model: errors(result, model) for model in MODELS}
        best = found["maxent"]
        row = [
            name[:26],
            f"{network.n_links:,}",
            f"{best['noise']:.2f}",
            f"{result.diagnostics['maxent']['coarseness']:.3f}",
        ]
        row += [signed(best[key]) for key in ("triangles", "spread", "assortativity", "knn")]
        table.append(
            row
            + [
                " / ".join(signed(found[m][key]) for key in ("triangles", "knn"))
                for m in MODELS[1:]
            ]
        )
        for model in ("maxent", "z3-approx") if name in WITH_MOTIFS else ():
            motifs.append(
                [name, model, *(signed(found[model][key]) for key in (*SHAPES, "clustering"))]
            )
    print(markdown(table), markdown(motifs), sep="\n")


def calibration(count: int, seed: int) -> None:
    """How often `maxent` misses its stated accuracy on generated sequences, by their coarseness."""
    rows = []
    for _, network in generated_networks(count, seed):
        samples = int(np.clip(2e7 / network.n_links, 4000, 10_000))
        result = pfds.run(
            network,
            samples=samples,
            seed=1,
            models="rewiring,maxent",
            statistics="triangles,assortativity,knn",
        )
        if not result.diagnostics["rewiring"]["unique"]:
            e = errors(result, "maxent")
            missed = (
                abs(e["triangles"]) > 1 + 3 * e["noise"]
                or abs(e["spread"]) > 7
                or abs(e["assortativity"]) > 0.35
            )
            rows.append(
                (
                    result.diagnostics["maxent"]["coarseness"],
                    missed,
                    abs(e["triangles"]),
                    abs(e["spread"]),
                )
            )
    frame = pd.DataFrame(rows, columns=["coarseness", "missed", "triangles", "spread"])
    table: list[list[Any]] = [
        ["coarseness", "sequences", "missed", "median error, triangles", "median error, their sd"]
    ]
    for band, group in frame.groupby(
        pd.cut(frame["coarseness"], [0, COARSE / 2, COARSE, 2 * COARSE, 1]), observed=True
    ):
        medians = (f"{group[key].median():.1f}%" for key in ("triangles", "spread"))
        table.append(
            [
                f"{band.left:g} to {band.right:g}",
                len(group),
                f"{group['missed'].mean():.0%}",
                *medians,
            ]
        )
    print(markdown(table))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="?", choices=["real", "generated"], default="real")
    parser.add_argument(
        "--effort", type=float, default=1, help="scales the samples, or the sequences"
    )
    parser.add_argument(
        "--seed", type=int, default=2, help="of the sequences; 1 chose the threshold"
    )
    arguments = parser.parse_args()
    logging.getLogger("pfds_dist").setLevel(logging.ERROR)
    if arguments.what == "real":
        real_networks(arguments.effort)
    else:
        calibration(round(240 * arguments.effort), arguments.seed)


if __name__ == "__main__":
    main()
