"""What the figures share: colours, ticks, and labels that stay text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pfds_dist.wording import number, printable

if TYPE_CHECKING:  # workers import the statistics, and draw nothing
    from matplotlib.axes import Axes

PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777")
"""Okabe and Ito's, which people with the common colour blindnesses can tell apart."""
OBSERVED = "#111111"
NAMED = "Groups, sets and nodes"
"""A section of the report."""
LEGEND: dict[str, Any] = {
    "frameon": False,
    "fontsize": 8,
    "handlelength": 1.6,
    "columnspacing": 0.9,
}


def axes(ax: Axes | None, x: str, y: str, log: str = "") -> Axes:
    """`ax`, or new axes, with these labels. A dollar sign in them is no formula."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(5, 3.6), layout="constrained")[1]
    for name, axis, label in (("x", ax.xaxis, x), ("y", ax.yaxis, y)):
        label = printable(label)
        axis.set_label_text(label if len(label) <= 40 else label[:37] + "...", parse_math=False)
        if name in log:
            ax.set(**{f"{name}scale": "log"})
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _short(value: float, _: Any = None) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return f"{value / size:.7g}{suffix}"
    return f"{value:.6g}" if abs(value) > 1e-14 else "0"


def plain_ticks(axis: Any, *, whole: bool = False) -> None:
    """A few ticks that show whole values, with no offset in a corner."""
    from matplotlib import ticker

    axis.set_major_locator(ticker.MaxNLocator(4, integer=whole, min_n_ticks=1))
    axis.set_major_formatter(ticker.FuncFormatter(_short))


def log_ticks(ax: Axes) -> None:
    """Plain numbers on logarithmic axes, as many as the range has room for."""
    from matplotlib import ticker

    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if axis.get_scale() != "log":
            continue
        if high < 5 * low:
            axis.set_major_locator(ticker.MaxNLocator(5))
        else:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
        axis.set_major_formatter(ticker.FuncFormatter(_short))
        axis.set_minor_locator(ticker.NullLocator())


def heat_map(ax: Axes, grid: np.ndarray, label: str, *, ratios: bool = False) -> None:
    """Of Z-scores or ratios, with the first row at the bottom. Empty cells are hatched."""
    from matplotlib import colormaps
    from matplotlib.colors import Normalize

    with np.errstate(divide="ignore"):
        shown = np.log2(grid) if ratios else grid
    finite = np.abs(shown[np.isfinite(shown)])
    reach = max(np.quantile(finite, 0.95) if len(finite) else 0, 0.25 if ratios else 3)
    reach = min(2 ** np.ceil(np.log2(reach)), 4) if ratios else np.ceil(reach)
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
    bar = ax.figure.colorbar(image, ax=ax, extend="both", label=label)
    bar.set_ticks(ticks.tolist(), labels=[number(2**t if ratios else t, 2) for t in ticks])


def bin_edges(values: np.ndarray) -> np.ndarray:
    """For a histogram. Counts get bins of a whole width, so that no bin holds fewer values."""
    low, high, count = values.min(), values.max(), int(np.clip(np.sqrt(len(values)), 8, 40))
    if (values == np.round(values)).all() and high - low < 1e12 and abs(high) < 2**52:
        width = np.ceil((high - low + 1) / count)
        return low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
    if high - low <= 1e-12 * abs(high):
        return high + np.array([-0.01, 0.01]) * abs(high)
    # Multiples of a count, such as transitivity, lie on a grid too.
    steps = np.diff(np.unique(values))
    step = steps.min()
    if step > 1e-6 * (high - low) and np.allclose(steps / step, np.round(steps / step), atol=1e-4):
        return low + step * bin_edges(np.round((values - low) / step))
    return np.linspace(low, high, count + 1)
