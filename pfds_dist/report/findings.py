"""A result in plain sentences: what stands out, and what the degrees explain."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist.estimates.significance import LEVEL, q_values
from pfds_dist.report.views import best_model, leading_rows, model_named, statistics_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.wording import counted, number, p_text, z_text


@dataclass(frozen=True)
class Finding:
    """One sentence, and its verdict: "more", "less", "explained", "fixed", or "" for none."""

    text: str
    verdict: str = ""
    detail: str = ""


def _to_the_spread(value: float, sd: float) -> str:
    """With the digits that the spread leaves meaningful."""
    if not sd > 0 or math.isnan(value) or abs(value) >= 1e11 or sd < 1e-8:
        return number(value)
    return f"{value:,.{max(0, 1 - math.floor(math.log10(sd)))}f}"


def _scalar(row: Any, q: float | None, statistics: list[Statistic], null: str) -> Finding:
    name, model = row.statistic, model_named(row.model)
    noun = next((s.nouns[name] for s in statistics if name in s.nouns), None)
    meaning = next((s.meanings[name] for s in statistics if name in s.meanings), "")
    spread = f" \u00b1 {_to_the_spread(row.sd, row.sd)}" if row.sd > 0 else ""
    expected = _to_the_spread(row.mean, row.sd) + spread
    giver = f"{null} give" if model.all_degrees else f"the model {row.model} gives"
    title = name.capitalize() if meaning and not noun else name
    title = next((s.titles[name] for s in statistics if name in s.titles), title)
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
    figures += [f"estimated by {row.model}"] * model.approximate
    brackets = f" ({', '.join(figures)})" if figures else ""
    return Finding(f"{seen}, where {giver} {expected}{brackets}.", verdict, meaning)


def _cells(table: pd.DataFrame, what: str, place: str, null: str) -> Iterator[Finding]:
    """For a table of many comparisons: how many stand out, and the strongest."""
    rows = table[(table["model"] == best_model(table)) & table["z"].notna()]
    if rows.empty:
        return
    tested = rows["q"].notna().any()
    out = rows[rows["q"] <= LEVEL] if tested else rows[rows["z"].abs() >= 3]
    model = model_named(rows["model"].iloc[0])
    rule = f"q \u2264 {LEVEL}" if tested else "|Z| \u2265 3"
    rule += f" under {model.name}" * (not model.draws or not tested)
    top = (out if len(out) else rows).loc[lambda r: r["z"].abs().idxmax()]
    gap = f"{number(top['observed'], 3)}, where {number(top['mean'], 3)} is expected"
    text = (
        f"{len(out) or 'None'} of {counted(len(rows), what)} "
        f"{'differs' if len(out) < 2 else 'differ'} from what {null.removesuffix(' alone')} give "
        f"({rule})."
    )
    verdict = "differs" if len(out) else "explained" if abs(top["z"]) < 4 else ""
    yield Finding(
        text, verdict, f"Furthest off: {place.format(**top)} {gap} (Z = {z_text(top['z'])})."
    )


def findings(result: StoredResult) -> list[Finding]:
    """What a reader should take away."""
    rows, statistics = leading_rows(result.summary), statistics_of(result)
    fixed = [s for s in statistics if s.name in result.diagnostics.get("fixed", ())]
    rows = [row for row in rows if not any(row.statistic in s.rows for s in fixed)]
    statistics = [statistic for statistic in statistics if statistic not in fixed]
    more = result.record["settings"].get("keep") or result.record["network"].get("weighted")
    null = "the surrogates" if more else "the degrees alone"
    many = sum(not math.isnan(row.p) for row in rows) > 5
    q = q_values(np.array([row.p for row in rows], float))
    found = [
        _scalar(row, value if many else None, statistics, null)
        for row, value in zip(rows, q, strict=True)
    ]
    for statistic in statistics:
        found += [Finding(*pair) for pair in statistic.findings(result.diagnostics)]
        if statistic.comparisons and len(table := result.table(statistic.name)):
            found += _cells(*statistic.comparisons(table), null)
    if many:  # in a long list, what stands out comes first
        found.sort(key=lambda finding: finding.verdict in ("", "explained"))
    if fixed:
        names = ", ".join(statistic.name for statistic in fixed)
        found.append(Finding(f"Fixed by what the surrogates keep: {names}.", "fixed"))
    return found
