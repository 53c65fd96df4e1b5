"""Redo Table I and the five data figures of Foster, Foster, Grassberger and Paczuski (2007)."""

import argparse
import logging
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import pyplot as plt

import pfds_dist as pfds

FILES = {
    "E. coli": "ecoli_butland2005.edges",
    "Yeast": "yeast_gavin2006.txt",
    "AS Internet": "as-22july06.edges",
    "WWW": "NDwww.zip",
    "St. Martin": "stmartin_arcs.tsv",
}
# N, then the triangles by the factorised form, by the exact form, and by Monte Carlo.
PRINTED = {
    "E. coli": (230, 215.82, 289.65, 322.14),
    "Yeast (narrow)": (1373, 302.77, 247.65, 339.10),
    "Yeast": (1373, 651.07, 592.59, 1160.39),
    "Yeast (broad)": (1373, 1553.94, 1667.70, 2813.37),
    "AS Internet": (22963, 29157.38, 31840.23, 37810.68),
    "WWW": (325729, 379371.15, 379706.63, 274926.89),
}
PRINTED_NU = {"rewiring": 0.75, "z3": 0.7, "z3-approx": 0.62}
SAMPLES = {"E. coli": 100_000, "St. Martin": 100_000, "AS Internet": 2000, "WWW": 100}
MODELS = ["rewiring", "z3-approx", "z3", "z4"]
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"


def reshaped(degrees: np.ndarray, power: float) -> np.ndarray:
    """Degrees of 1 + c (k - 1)^power, with c and the rounding chosen to keep N and L."""
    shape = (degrees - 1.0) ** power
    exact = 1 + shape * (degrees.sum() - len(degrees)) / shape.sum()
    whole = np.floor(exact).astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: degrees.sum() - whole.sum()]] += 1
    return whole


def run_all(data: Path, out: Path, share: float) -> dict[str, pfds.Result]:
    """One stored result for each network, so that an interrupted call resumes."""
    graphs = {n: pfds.read_network(data / f, directed=n == "St. Martin") for n, f in FILES.items()}
    for name, power in (("Yeast (narrow)", 0.7), ("Yeast (broad)", 1.3)):
        graphs[name] = pfds.read_network(reshaped(graphs["Yeast"].degrees, power), degrees=True)
    options = {
        "E. coli": {"models": [*MODELS, "naive", "naive-noself"], "bins": "exact"},
        "AS Internet": {"models": [*MODELS, "powerlaw"], "gamma": 2.3},
        "St. Martin": {"models": ["rewiring", "naive"], "statistics": ["triads"]},
    }
    results = {}
    for name, graph in graphs.items():
        logging.info("%s", name)
        results[name] = pfds.run(
            graph,
            samples=max(16, round(share * SAMPLES.get(name, 10_000))),
            seed=1,
            store=out / "runs" / "".join(filter(str.isalpha, name)).lower(),
            **{
                "models": MODELS,
                "statistics": ["triangles", "knn", "profile"],
                **options.get(name, {}),
            },
        )
    return results


def table_one(results: dict[str, pfds.Result]) -> pd.DataFrame:
    """Each network has a row of printed values and a row of ours."""
    rows = []
    for name, printed in PRINTED.items():
        found = results[name].summary.set_index("model")
        ours = (
            results[name].record["network"]["nodes"],
            *found["mean"][["z3-approx", "z4", "rewiring"]],
        )
        rows.append((name, "paper", *printed, np.nan))
        rows.append(
            (name, "stand-in" if "Yeast" in name else "ours", *ours, found["se"]["rewiring"])
        )
    table = pd.DataFrame(
        rows, columns=["network", "source", "N", "factorised", "exact", "MC", "MC error"]
    )
    for low, high in (("factorised", "exact"), ("factorised", "MC"), ("exact", "MC")):
        table[f"% {low[0]}/{high[0]}"] = 100 * (1 - table[low] / table[high])
    return table


def scatter(ax: plt.Axes, result: pfds.Result, model: str, label: str, colour: str) -> None:
    """The rewiring likelihood over a model's, against the naive one, by pair of degree classes."""
    table = result.arrays["link_likelihood"]
    naive, sampled, other = (table.sel(model=m).values for m in ("naive", "rewiring", model))
    shown = (naive > 0) & (sampled > 0)
    ax.loglog(naive[shown], sampled[shown] / other[shown], ".", ms=3, color=colour, label=label)
    ax.set(xlabel="naive link likelihood", ylabel="rewiring / estimate")
    ax.yaxis.set_minor_formatter("{x:g}")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False, markerscale=3)


def draw_figures(results: dict[str, pfds.Result], out: Path) -> None:
    """As SVG and PNG."""
    names = ["scatter", "knn-ecoli", "knn-as", "link-ratios", "profile-z3"]
    axes = {name: plt.subplots(figsize=(6, 4.4), layout="constrained")[1] for name in names}
    ecoli = results["E. coli"]
    scatter(axes["scatter"], results["St. Martin"], "naive", "St. Martin (directed)", ORANGE)
    scatter(axes["scatter"], ecoli, "naive", "E. coli", BLUE)
    pfds.figures.neighbour_degree(ecoli, ax=axes["knn-ecoli"])
    pfds.figures.neighbour_degree(results["AS Internet"], ax=axes["knn-as"])
    for model, colour in (("naive", BLUE), ("z3", ORANGE), ("z4", GREEN)):
        scatter(axes["link-ratios"], ecoli, model, model, colour)
    pfds.figures.correlation_profile(ecoli, model="z3", against="rewiring", ax=axes["profile-z3"])
    for name, ax in axes.items():
        for kind in ("svg", "png"):
            ax.figure.savefig(out / f"{name}.{kind}", dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with the data sets")
    parser.add_argument("-o", "--output", type=Path, default=Path("results/paper"))
    parser.add_argument("--share", type=float, default=1, help="of the usual numbers of samples")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    matplotlib.use("agg")
    try:
        results = run_all(arguments.data, arguments.output, arguments.share)
    except pfds.InputError as error:
        parser.exit(
            2, f"error: {error}\nREADME.md beside this script says where to get the data.\n"
        )
    table = table_one(results)
    table.to_csv(arguments.output / "table1.csv", index=False)
    draw_figures(results, arguments.output)
    print(table.to_string(index=False, float_format="{:.2f}".format, na_rep="-"))
    for model, printed in PRINTED_NU.items():
        fit = results["AS Internet"].diagnostics["nu"][model]
        print(f"AS, {model}: nu = {fit['value']:.2f} for k >= {fit['k_min']}; printed: {printed}")


if __name__ == "__main__":
    main()
