"""A result in plain sentences: what stands out, and what the degrees explain."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pfds_dist.report.text import counted, number, p_text, span, z_text
from pfds_dist.statistics.significance import q_values

if TYPE_CHECKING:
    import pandas as pd

    from pfds_dist.result import Result

LEVEL = 0.05
_PREFERRED = ("rewiring", "maxent", "sequential", "z4", "z3", "z3-approx")
_COUNTS = {
    "triangles": "triangles",
    "path4": "paths of four nodes",
    "star4": "stars of four nodes",
    "cycle4": "squares",
    "paw": "paws (triangles with a tail)",
    "diamond": "diamonds (squares with one diagonal)",
    "clique4": "cliques of four nodes",
    "triad-030T": "feed-forward loops (triad 030T)",
    "triad-030C": "three-node cycles (triad 030C)",
}
_MEANINGS = {
    "triad-021D": "A ← B → C",
    "triad-021U": "A → B ← C",
    "triad-021C": "A → B → C",
    "triad-111D": "A ↔ B ← C",
    "triad-111U": "A ↔ B → C",
    "triad-030T": "A → B → C, and A → C",
    "triad-030C": "A → B → C → A",
    "triad-201": "A ↔ B ↔ C",
    "triad-120D": "A ← B → C, and A ↔ C",
    "triad-120U": "A → B ← C, and A ↔ C",
    "triad-120C": "A → B → C, and A ↔ C",
    "triad-210": "A → B ↔ C, and A ↔ C",
    "triad-300": "A ↔ B ↔ C, and A ↔ C",
    "transitivity": "The share of two-link paths that close into a triangle.",
    "clustering": "How often two neighbours of a node are linked, averaged over the nodes.",
    "assortativity": "Whether linked nodes have like degrees (above 0) or unlike ones (below 0).",
    **{
        f"assortativity-{a}-{b}": f"The correlation of a link's source's {a}-degree with its "
        f"target's {b}-degree."
        for a in ("in", "out")
        for b in ("in", "out")
    },
}


@dataclass(frozen=True)
class Finding:
    """One sentence, and its verdict: "more", "less", "explained", or "" if there is none."""

    text: str
    verdict: str = ""
    detail: str = ""


def best_model(table: pd.DataFrame) -> str:
    """The most trustworthy model among a table's rows."""
    present = list(table["model"].unique())
    return next((model for model in _PREFERRED if model in present), present[0])


def leading_rows(summary: pd.DataFrame) -> list[Any]:
    """For each statistic, the row of its most trustworthy model."""
    groups = summary.groupby("statistic", sort=False)
    return [next(rows[rows["model"] == best_model(rows)].itertuples()) for _, rows in groups]


def _to_the_spread(value: float, sd: float) -> str:
    """With the digits that the spread leaves meaningful."""
    if not sd > 0 or math.isnan(value) or abs(value) >= 1e11 or sd < 1e-8:
        return number(value)
    return f"{value:,.{max(0, 1 - math.floor(math.log10(sd)))}f}"


def _scalar(row: Any, q: float | None) -> Finding:
    name = row.statistic
    noun = _COUNTS.get(name) or (
        f"triads of type {name[6:]}" if name.startswith("triad-") else None
    )
    spread = f" +/- {_to_the_spread(row.sd, row.sd)}" if row.sd > 0 else ""
    expected, meaning = _to_the_spread(row.mean, row.sd) + spread, _MEANINGS.get(name, "")
    giver = (
        "the degrees alone give" if row.model in _PREFERRED[:3] else f"the model {row.model} gives"
    )
    title = name.capitalize() if name.split("-")[0] in _MEANINGS else name
    if math.isnan(row.mean):
        return Finding(f"{title} is undefined for these degrees.", detail=meaning)
    if math.isnan(row.observed):
        return Finding(
            f"{giver.capitalize()} {f'{expected} {noun}' if noun else f'{name} {expected}'}.",
            detail=meaning,
        )
    seen = (
        f"{number(row.observed)} {noun}"
        if noun
        else f"{title} is {_to_the_spread(row.observed, row.sd)}"
    )
    figures = [f"Z = {z_text(row.z)}"] * (not math.isnan(row.z))
    verdict = ""
    if not math.isnan(row.p):
        p = p_text(row.p, row.samples)
        figures.append(f"p < {p[1:]}" if p[0] == "<" else f"p = {p}")
        figures += [f"q {'<' if p[0] == '<' else '='} {q:.2g}"] if q is not None else []
        stands_out = (row.p if q is None else q) <= LEVEL
        # With few samples p cannot get small, which is no sign that the degrees explain anything.
        verdict = "more" if stands_out else "" if p[0] == "<" or abs(row.z) > 3 else "explained"
    elif not math.isnan(row.z):
        verdict = "more" if abs(row.z) >= 3 else "explained" if abs(row.z) < 2 else ""
    if verdict == "more" and row.observed < row.mean:
        verdict = "less"
    figures += [f"estimated by {row.model}"] * (row.model in ("maxent", "sequential"))
    brackets = f" ({', '.join(figures)})" if figures else ""
    return Finding(f"{seen}, where {giver} {expected}{brackets}.", verdict, meaning)


def _cells(table: pd.DataFrame, what: str, place: str) -> Iterator[Finding]:
    """For a table of many comparisons: how many stand out, and the strongest."""
    rows = table[(table["model"] == best_model(table)) & table["z"].notna()]
    if rows.empty:
        return
    tested = rows["q"].notna().any()
    out = rows[rows["q"] <= LEVEL] if tested else rows[rows["z"].abs() >= 3]
    rule = f"q <= {LEVEL}" if tested else f"|Z| >= 3 under {rows['model'].iloc[0]}"
    top = (out if len(out) else rows).loc[lambda r: r["z"].abs().idxmax()]
    gap = f"{number(top['observed'], 3)}, where {number(top['mean'], 3)} is expected"
    text = (
        f"{len(out) or 'None'} of {counted(len(rows), what)} "
        f"{'differs' if len(out) < 2 else 'differ'} from what the degrees give ({rule})."
    )
    verdict = "differs" if len(out) else "explained" if abs(top["z"]) < 4 else ""
    yield Finding(
        text, verdict, f"Furthest off: {place.format(**top)} {gap} (Z = {z_text(top['z'])})."
    )


def findings(result: Result) -> list[Finding]:
    """What a reader should take away."""
    rows = leading_rows(result.summary)
    many = sum(not math.isnan(row.p) for row in rows) > 5
    q = q_values(np.array([row.p for row in rows], float))
    found = [_scalar(row, value if many else None) for row, value in zip(rows, q, strict=True)]
    if len(profile := result.profile):
        upper = profile[profile["k1_min"] <= profile["k2_min"]]
        limits = {k: list(map(span, upper[f"{k}_min"], upper[f"{k}_max"])) for k in ("k1", "k2")}
        ends = 1 + (upper["k1_min"] == upper["k2_min"])  # N(k,k') has a link inside a bin twice
        found += _cells(
            upper.assign(**limits, observed=upper["observed"] / ends, mean=upper["mean"] / ends),
            "degree pairing",
            "the count of links from degree {k1} to degree {k2} is",
        )
    if len(result.rich_club):
        found += _cells(
            result.rich_club, "rich club", "the link density among the nodes of degree above {k} is"
        )
    if many:  # in a long list, what stands out comes first
        found.sort(key=lambda finding: finding.verdict in ("", "explained"))
    return found
