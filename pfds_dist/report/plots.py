"""The figures that belong to no one statistic. Each draws on `ax`, or on new axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pfds_dist import drawing
from pfds_dist.errors import InputError, unknown_name
from pfds_dist.report.views import best_model, leading_rows, line, not_empty
from pfds_dist.results.stored import StoredResult
from pfds_dist.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def null_distribution(
    result: StoredResult, statistic: str = "triangles", *, ax: Axes | None = None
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
    ax = drawing.axes(ax, statistic, "surrogates" if len(values) else "density")
    if len(values):
        heights, edges = np.histogram(values, drawing.bin_edges(values))
        ax.stairs(
            heights, edges, fill=True, color=line(row.model)["color"], alpha=0.6, label=row.model
        )
        low, high, top = edges[0], edges[-1], heights.max()
    else:
        z = np.linspace(-4, 4, 101)
        x, density = row.mean + z * row.sd, np.exp(-(z**2) / 2) / (row.sd * np.sqrt(2 * np.pi))
        ax.fill_between(
            x,
            density,
            color=line(row.model)["color"],
            alpha=0.6,
            lw=0,
            label=f"{row.model}, as a normal curve",
        )
        low, high, top = x[0], x[-1], density.max()
        ax.set_yticks([])
    ax.set_ylim(0, 1.3 * top)
    if low - 4 * (high - low) <= row.observed <= high + 4 * (high - low):
        ax.vlines(row.observed, 0, 1.05 * top, color=drawing.OBSERVED, lw=2, label="observed")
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
            arrowprops={"arrowstyle": "-|>", "color": drawing.OBSERVED},
        )
    if values.dtype.kind == "i" and np.ptp(ax.get_xlim()) < 5:  # one bar would fill the frame
        ax.set_xlim(right=ax.get_xlim()[0] + 5)
    drawing.plain_ticks(ax.xaxis, whole=values.dtype.kind == "i")
    ax.legend(loc="upper left", ncols=2, **drawing.LEGEND)
    return ax


def degree_distribution(result: StoredResult, *, ax: Axes | None = None) -> Axes:
    """The share of nodes with each degree or more."""
    arrays = result.arrays
    ax = drawing.axes(ax, "degree k", "share of nodes with k or more", log="xy")
    names, about = result.kind.distributions, result.record["network"]
    for label, colour, marker in zip(names, drawing.PALETTE, "os", strict=False):
        nodes = pd.Series(arrays["class_size"].values).groupby(arrays[names[label]].values).sum()
        share = (nodes[::-1].cumsum() / about.get(f"n_{label}", about["nodes"])).drop(
            0, errors="ignore"
        )
        ax.plot(share.index, share, marker, color=colour, ms=3.5, label=label)
    drawing.log_ticks(ax)
    if len(names) > 1:
        ax.legend(loc="lower left", **drawing.LEGEND)
    return ax


def significance_profile(result: StoredResult, *, ax: Axes | None = None) -> Axes:
    """The Z-scores of the motifs or triads, scaled to unit length."""
    table = not_empty(result.significance, "motifs4 or triads from samples or maxent")
    rows = table[table["model"] == best_model(table)]
    ax = drawing.axes(ax, "subgraph", "normalised Z")
    ax.bar(range(len(rows)), rows["profile"].fillna(0), color=drawing.PALETTE[0])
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


def chain_trace(
    result: StoredResult, statistic: str = "triangles", *, ax: Axes | None = None
) -> Axes:
    """A statistic along the first four chains, for up to 250 samples of each."""
    samples = not_empty(result.samples, "samples")
    if statistic not in samples.columns[2:]:
        raise InputError(unknown_name("statistic", statistic, samples.columns[2:]))
    ax = drawing.axes(ax, "sample within the chain", statistic)
    for chain, colour in zip(samples["chain"].unique()[:4], drawing.PALETTE, strict=False):
        values: Any = samples[statistic][samples["chain"] == chain].to_numpy()[:250]
        ax.plot(
            values, "." if len(values) < 2 else "-", color=colour, lw=0.8, label=f"chain {chain}"
        )
    drawing.plain_ticks(ax.xaxis, whole=True)
    drawing.plain_ticks(ax.yaxis)
    ax.margins(y=0.2)
    ax.legend(loc="upper left", ncols=4, **drawing.LEGEND)
    return ax
