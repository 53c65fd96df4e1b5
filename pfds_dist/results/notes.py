"""What the reader of a result must be told, beside its numbers."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist import units
from pfds_dist.network.graph import annotations_of
from pfds_dist.plan.context import Context
from pfds_dist.plan.sums import left_out
from pfds_dist.sampling.constraints import LINKS, Rules
from pfds_dist.statistics.registry import ADDED_BY
from pfds_dist.store.record import Record


def fixed_statistics(context: Context) -> list[str]:
    """Those of the run's that have one value, because of what it keeps."""
    kept = Rules.of(context.settings.keep).constraints
    return [
        s.name
        for s in context.statistics
        if any(s.name in c.fixes for c in kept) or (LINKS in kept and s.needs != LINKS.needs)
    ]


def _of_the_ensemble(context: Context, diagnostics: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    ranked, rules = context.ranked, Rules.of(context.settings.keep)
    varying = "only the weights vary" if ranked.network.weights is not None else "Z is undefined"
    rewired = LINKS not in rules.constraints and any(m.all_degrees for m in context.models)
    if rewired and not np.isnan(ranked.forced()).any():
        yield "warning", f"{ranked.kind.unique}, so they explain every link, and {varying}."
    elif (
        rewired
        and rules.narrows
        and any(diagnostics[m.name].get("unique") for m in context.sampled)
    ):
        yield "warning", f"No other graph keeps all this, so {varying}."
    if rules.narrows:
        yield "info", "Analytic models are left out, since they keep only the degrees."
    needed = {item.needs for item in (*rules.constraints, *context.statistics)}  # type: ignore[attr-defined]
    for option in sorted({*ADDED_BY} & {*annotations_of(ranked.network)} - needed):
        if context.statistics and not context.custom:
            yield "info", f"No statistic of this run uses --{option}, and nothing that it keeps."


def run_notes(
    context: Context,
    record: Record,
    diagnostics: Mapping[str, Any],
    summary: pd.DataFrame,
    told: Iterable[tuple[str, str]],
    unreported: list[str],
) -> list[dict[str, str]]:
    """As the record holds them. Those that are `told` already stand among the statistics'."""
    samples, trusted = context.settings.samples, sorted(context.models, key=lambda m: m.trust)
    notes = [("", "warning", doubt) for doubt in record["network"].get("warnings", ())]
    notes += [(trusted[0].name, *note) for note in _of_the_ensemble(context, diagnostics)]
    notes += _undefined_notes(summary, samples)
    for model in trusted:
        notes += [
            (model.name, *note) for note in model.notes(diagnostics.get(model.name, {}), samples)
        ]
    own = (note for s in context.statistics for note in s.notes(diagnostics, context.ranked))
    notes += [("", *note) for note in (*own, *told)]
    notes += _skipped_notes(context)
    if unreported:
        notes.append(("", "info", f"None of the chosen models defines {', '.join(unreported)}."))
    return [dict(zip(("model", "level", "text"), n, strict=True)) for n in dict.fromkeys(notes)]


def _undefined_notes(summary: pd.DataFrame, samples: int) -> Iterator[tuple[str, str, str]]:
    """Of statistics that had no finite value for some surrogates, or for any but the network."""
    for row in summary[summary["samples"].notna()].itertuples():
        valued = row.samples if np.isfinite(row.mean) else samples * np.isnan(row.observed)
        if valued < samples:
            text = (
                f"{row.statistic} was infinite or undefined in {samples - valued:,} of {samples:,} "
                f"samples of {row.model}. Its mean, Z and p are of the other {valued:,} alone."
            )
            yield row.model, "warning", text


def _skipped_notes(context: Context) -> Iterator[tuple[str, str, str]]:
    for model in context.summed:
        for statistic, nanoseconds in left_out(context, model).items():
            text = (
                f"{model.name} leaves out {statistic}, which would add about "
                f"{units.duration(nanoseconds / 1e9)}. Ask for them with --statistics {statistic}."
            )
            yield model.name, "info", text
