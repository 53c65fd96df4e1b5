"""Tables with a test in each row: their usual columns, and their strongest rows for people."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.estimates.correlations import ratio
from pfds_dist.estimates.significance import LEVEL, q_values, z_score
from pfds_dist.statistics.statistic import Columns, Shortlist
from pfds_dist.wording import number, printable, z_text


def tested_columns(observed: np.ndarray, mean: Any, sd: Any, p: Any) -> Columns:
    """From `observed` to `q`."""
    p = np.broadcast_to(p, observed.shape)
    return {
        "observed": observed,
        "mean": mean,
        "sd": sd,
        "ratio": ratio(observed, mean),
        "z": z_score(observed, mean, sd),
        "p": p,
        "q": q_values(p),
    }


def sharpest(table: Any) -> Any:
    """The rows of the model whose q gets least. Samples cannot resolve a very small p."""
    tested = table[table["q"].notna()]
    if tested.empty:
        return table
    least = tested.groupby("model", sort=False)["q"].min()
    enough = least[least <= LEVEL]
    return table[table["model"] == (enough.index[0] if len(enough) else least.index[0])]


def strongest(table: Any) -> Any:
    """The ten rows of least p, and then of largest |Z|."""
    rows = sharpest(table).dropna(subset="z")
    return rows.iloc[np.lexsort((-rows["z"].abs(), rows["p"]))[:10]]


def shortlist(title: str, rows: Any, names: Sequence[str]) -> Shortlist:
    """These rows, under their model's name."""
    cells = [
        [
            *(row[name] for name in names),
            *(number(row["observed"]), number(row["mean"], 3), z_text(row["z"])),
            *(number(row[name], 2) for name in "pq"),
        ]
        for row in rows.to_dict("records")
    ]
    head = [*names, "observed", "expected", "Z", "p", "q"]
    return Shortlist(f"{title}, by {', '.join(rows['model'].unique())}", head, cells, len(names))


def draw_strongest(rows: Any, name: str, ax: Any) -> Any:
    """A bar for each Z. It is pale where q is above the level."""
    ax = drawing.axes(ax, "Z", "")
    colours = np.where(rows["z"] > 0, drawing.PALETTE[5], drawing.PALETTE[0])
    for place, (z, q, colour) in enumerate(zip(rows["z"], rows["q"], colours, strict=True)):
        ax.barh(place, z, color=colour, alpha=0.75 if q <= LEVEL else 0.3)
    for place, label in enumerate(rows[name]):
        text = printable(label)
        ax.text(
            0.02,
            place,
            text[:44],
            transform=ax.get_yaxis_transform(),
            va="center",
            fontsize=8,
            parse_math=False,
        )
    ax.set(yticks=[], ylim=(max(len(rows), 5) - 0.5, -0.5))
    ax.axvline(0, color="0.3", lw=0.8)
    return ax
