"""The report's figures. Each function draws on `ax`, or on new axes, and returns the axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.report import style
from pfds_dist.report.findings import best_model, leading_rows
from pfds_dist.report.text import number

if TYPE_CHECKING:
    from pfds_dist.result import Result

__all__ = [
    "chain_trace",
    "correlation_profile",
    "degree_distribution",
    "neighbour_degree",
    "null_distribution",
    "rich_club",
    "significance_profile",
]


def _needed(table: pd.DataFrame, what: str) -> pd.DataFrame:
    if table.empty:
        raise InputError(f"this result has no {what}")
    return table


def null_distribution(
    result: Result, statistic: str = "triangles", *, ax: Axes | None = None
) -> Axes:
    """A statistic over the surrogates, with the observed value marked.

    Without surrogates it is a normal curve with the best model's mean and spread.
    """
    rows = {row.statistic: row for row in leading_rows(result.summary)}
    if statistic not in rows:
        raise InputError(unknown_name("statistic", statistic, rows))
    row = rows[statistic]
    values = (
        result.samples[statistic].dropna().to_numpy()
        if statistic in result.samples
        else np.empty(0)
    )
    if not len(values) and not row.sd > 0:
        raise InputError(f"this result has no distribution of {statistic}")
    ax = style.axes(ax, statistic, "surrogates" if len(values) else "density")
    if len(values):
        heights, edges = np.histogram(values, style.bin_edges(values))
        ax.stairs(
            heights, edges, fill=True, color=style.colour(row.model), alpha=0.6, label=row.model
        )
        low, high, top = edges[0], edges[-1], heights.max()
    else:
        z = np.linspace(-4, 4, 101)
        x, density = row.mean + z * row.sd, np.exp(-(z**2) / 2) / (row.sd * np.sqrt(2 * np.pi))
        ax.fill_between(
            x,
            density,
            color=style.colour(row.model),
            alpha=0.6,
            lw=0,
            label=f"{row.model}, as a normal curve",
        )
        low, high, top = x[0], x[-1], density.max()
        ax.set_yticks([])
    ax.set_ylim(0, 1.3 * top)
    if low - 4 * (high - low) <= row.observed <= high + 4 * (high - low):
        ax.vlines(row.observed, 0, 1.05 * top, color=style.OBSERVED, lw=2, label="observed")
    elif not np.isnan(row.observed):  # to scale, the distribution would be a hairline
        right = row.observed > high
        ax.set_xlim(
            low - (high - low) * (0.05 if right else 0.7),
            high + (high - low) * (0.7 if right else 0.05),
        )
        ax.annotate(
            f"observed\n{number(row.observed)}\n(off scale)",
            (float(right), 0.45),
            (0.78 if right else 0.22, 0.45),
            xycoords="axes fraction",
            ha="center",
            va="center",
            arrowprops={"arrowstyle": "-|>", "color": style.OBSERVED},
        )
    if values.dtype.kind == "i" and np.ptp(ax.get_xlim()) < 5:  # one bar would fill the frame
        ax.set_xlim(right=ax.get_xlim()[0] + 5)
    style.plain_ticks(ax.xaxis, whole=values.dtype.kind == "i")
    ax.legend(loc="upper left", ncols=2, **style.LEGEND)
    return ax


def neighbour_degree(result: Result, *, ax: Axes | None = None) -> Axes:
    """Mean neighbour degree under each model. The band is two spreads around the best model."""
    table = _needed(result.knn, "knn")
    ax = style.axes(ax, "degree k", "mean degree of neighbours", log="xy")
    best = table[table["model"] == best_model(table)]
    if best["observed"].notna().any():
        ax.plot(
            best["k"],
            best["observed"],
            "o",
            color=style.OBSERVED,
            ms=4 if len(best) < 50 else 2,
            label="observed",
        )
    for model, rows in table.groupby("model", sort=False):
        ax.plot(rows["k"], rows["mean"], **style.line(str(model)))
    lower = np.maximum(best["mean"] - 2 * best["sd"], best["mean"] / 3)
    upper = best["mean"] + 2 * best["sd"]
    ax.fill_between(
        best["k"], lower, upper, color=style.colour(best_model(table)), alpha=0.18, lw=0
    )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** 0.2)  # room for the legend
    style.log_ticks(ax)
    ax.legend(loc="upper center", ncols=3, **style.LEGEND)
    return ax


def correlation_profile(
    result: Result,
    value: str = "ratio",
    *,
    model: str | None = None,
    against: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A heat map of the profile's "ratio" or "z": observed against `model`, by default the best.

    With `against`, it is `model` against that other one. Cells with no value are hatched.
    """
    if value not in ("ratio", "z"):
        raise InputError(unknown_name("value", value, ("ratio", "z")))
    model = model or best_model(_needed(result.profile, "profile"))
    first, second = (model, against) if against else ("observed", model)
    cells = result.compare(first, second)
    grid = cells.pivot(index="k2_min", columns="k1_min", values=value).to_numpy(float)
    ax = style.axes(ax, "degree at one end", "degree at the other end")
    with np.errstate(divide="ignore"):
        shown = np.log2(grid) if value == "ratio" else grid
    finite = np.abs(shown[np.isfinite(shown)])
    reach = max(np.quantile(finite, 0.95) if len(finite) else 0, 0.25 if value == "ratio" else 3)
    reach = min(2 ** np.ceil(np.log2(reach)), 4) if value == "ratio" else np.ceil(reach)
    ax.patch.set(hatch="////", edgecolor="0.75")
    image = ax.imshow(
        np.clip(shown, -2 * reach, 2 * reach),
        cmap=colormaps["RdBu_r"].with_extremes(bad=(0, 0, 0, 0)),
        norm=Normalize(-reach, reach),
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    ticks = reach * np.linspace(-1, 1, 5)
    bar = ax.figure.colorbar(
        image,
        ax=ax,
        extend="both",
        label=(
            f"{'links' if value == 'ratio' else 'Z'}: {first} "
            f"{'/' if value == 'ratio' else 'against'} {second}"
        ),
    )
    bar.set_ticks(
        ticks.tolist(), labels=[number(2**t if value == "ratio" else t, 2) for t in ticks]
    )
    starts = np.unique(cells["k1_min"])
    places = np.arange(0, len(starts), -(-len(starts) // 7))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(places, [str(k) for k in starts[places]])
    return ax


def degree_distribution(result: Result, *, ax: Axes | None = None) -> Axes:
    """The share of nodes with each degree or more."""
    arrays = result.arrays
    ax = style.axes(ax, "degree k", "share of nodes with k or more", log="xy")
    names = ["in_degree", "out_degree"] if "in_degree" in arrays else ["degree"]
    for name, colour, marker in zip(names, style.PALETTE, "os", strict=False):
        nodes = pd.Series(arrays["class_size"].values).groupby(arrays[name].values).sum()
        share = (nodes[::-1].cumsum() / nodes.sum()).drop(0, errors="ignore")
        ax.plot(share.index, share, marker, color=colour, ms=3.5, label=name.replace("_", "-"))
    style.log_ticks(ax)
    if len(names) > 1:
        ax.legend(loc="lower left", **style.LEGEND)
    return ax


def rich_club(result: Result, *, ax: Axes | None = None) -> Axes:
    """Links among the nodes above each degree, over those expected. The band is two spreads."""
    table = _needed(result.rich_club, "rich-club")
    model = best_model(table)
    rows = table[(table["model"] == model) & (table["k"] > 0)]
    ax = style.axes(ax, "nodes of degree above k", "links: observed / expected", log="x")
    spread = 2 * rows["sd"] / rows["mean"].where(rows["mean"] > 0)
    ax.fill_between(
        rows["k"],
        np.maximum(1 - spread, 0),
        1 + spread,
        color=style.colour(model),
        alpha=0.18,
        lw=0,
    )
    ax.axhline(1, **style.line(model))
    ax.plot(rows["k"], rows["ratio"], "o-", color=style.OBSERVED, ms=3, lw=1, label="observed")
    style.log_ticks(ax)
    ax.legend(loc="upper left", **style.LEGEND)
    return ax


def significance_profile(result: Result, *, ax: Axes | None = None) -> Axes:
    """The Z-scores of the motifs or triads, scaled to unit length."""
    table = _needed(result.significance, "motifs4 or triads from samples")
    rows = table[table["model"] == best_model(table)]
    ax = style.axes(ax, "subgraph", "normalised Z")
    ax.bar(range(len(rows)), rows["profile"].fillna(0), color=style.PALETTE[0])
    for place in np.flatnonzero(rows["profile"].isna()).tolist():
        ax.text(place, 0.04, "no Z", rotation=90, ha="center", color="0.4", fontsize=8)
    ax.set_xticks(
        range(len(rows)),
        rows["statistic"].str.removeprefix("triad-"),
        rotation=90 if len(rows) > 6 else 0,
        fontsize=8,
    )
    ax.tick_params("x", length=0, pad=2)  # upright names leave little room for the label
    ax.axhline(0, color="0.3", lw=0.8)
    ax.set_ylim(-1.05, 1.05)
    return ax


def chain_trace(result: Result, statistic: str = "triangles", *, ax: Axes | None = None) -> Axes:
    """A statistic along the first four chains, for up to 250 samples of each."""
    samples = _needed(result.samples, "samples")
    if statistic not in samples.columns[2:]:
        raise InputError(unknown_name("statistic", statistic, samples.columns[2:]))
    ax = style.axes(ax, "sample within the chain", statistic)
    for chain, colour in zip(samples["chain"].unique()[:4], style.PALETTE, strict=False):
        values: Any = samples[statistic][samples["chain"] == chain].to_numpy()[:250]
        ax.plot(
            values, "." if len(values) < 2 else "-", color=colour, lw=0.8, label=f"chain {chain}"
        )
    style.plain_ticks(ax.xaxis, whole=True)
    style.plain_ticks(ax.yaxis)
    ax.margins(y=0.2)
    ax.legend(loc="upper left", ncols=4, **style.LEGEND)
    return ax
