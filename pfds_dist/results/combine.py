"""From the parts of a finished run to its tables, arrays and diagnostics."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist import units
from pfds_dist.analytic.partition import log_z0, log_z1
from pfds_dist.ensembles.ensemble import Ensemble, Outcome
from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.ensembles.summed import Summed
from pfds_dist.estimates.prediction import Estimate, Estimates
from pfds_dist.estimates.significance import significance_profile, z_score
from pfds_dist.plan.context import Context
from pfds_dist.plan.exports import edge_list
from pfds_dist.plan.gathering import total_name
from pfds_dist.plan.listings import conclusions
from pfds_dist.plan.sums import left_out, read_sums
from pfds_dist.plan.tasks import OBSERVED, read_pace
from pfds_dist.results.arrays import ArrayWriter
from pfds_dist.store.encoding import release_memory, table_file, to_parquet
from pfds_dist.store.record import Record

_NUMBERS = ["observed", "mean", "sd", "se", "z", "p"]


def read_pool(context: Context, model: Sampled) -> Pool:
    """All the samples of a model, in order."""
    pool = Pool.of([(context.parts.require(total_name(model, context.settings.samples)), 0)])
    pool.sort()
    release_memory()
    return pool


def _outcome(context: Context, model: Ensemble, observed: Mapping[str, np.ndarray]) -> Outcome:
    if isinstance(model, Sampled):
        pool, pace = read_pool(context, model), read_pace(context, model)
        return model.outcome(context.problem, pool, observed, pace)
    assert isinstance(model, Summed)
    sums = read_sums(context, model)
    return model.outcome(context.problem, sums, context.statistics, context.bins)


def combine(context: Context, record: Record) -> tuple[dict[str, bytes], Record]:
    """The final files by name, and what the record should say of them."""
    classes, seen = context.ranked.classes, not record["network"]["degrees_only"]
    observed = {
        name: value.astype(float) if seen else np.full(value.shape, np.nan)
        for name, value in context.parts.require(OBSERVED).items()
    }
    arrays = ArrayWriter(context.ranked, [m.name for m in context.models if m.gives_links], seen)
    outcomes: dict[str, Outcome] = {}
    for model in context.models:
        outcome = _outcome(context, model, observed)
        arrays.add(model.name, outcome.by_classes)
        # Where nothing was seen, the tails were counted against the graph that was made up.
        kept = {n: e if seen else replace(e, p=np.nan) for n, e in outcome.estimates.items()}
        outcomes[model.name] = replace(outcome, estimates=kept, by_classes={})
    estimates = {name: outcome.estimates for name, outcome in outcomes.items()}
    trusted = sorted(context.models, key=lambda model: model.trust)
    samples = next(
        filter(None, (outcomes[model.name].samples for model in trusted)),
        {"chain": np.empty(0, int), "sample": np.empty(0, int)},
    )
    tables = {
        "summary": _summary(observed, estimates),
        "samples": pd.DataFrame(samples, copy=False),
    }
    tables |= _statistic_tables(context, observed, estimates)
    if len(profile := _significance(context, tables["summary"])):
        tables["significance"] = profile

    diagnostics: dict[str, Any] = {}
    for model in context.models:
        if found := outcomes[model.name].diagnostics | model.compare(estimates):
            diagnostics[model.name] = found
    if not classes.kind.ordered:
        diagnostics["log_z0"] = log_z0(classes.nodes)
        diagnostics["log_z1"] = log_z1(classes.nodes, classes.links)
    for statistic in context.statistics:
        if statistic.table:
            diagnostics |= statistic.diagnose(tables[statistic.name], classes)
    files, listed, told = arrays.files(), {}, []
    for conclusion, checksums in conclusions(context):
        diagnostics |= conclusion.diagnostics
        tables |= conclusion.tables
        files |= {name: edge_list(network) for name, network in conclusion.networks.items()}
        listed |= checksums
        told += [{"model": "", "level": level, "text": text} for level, text in conclusion.notes]
    diagnostics = _plain(diagnostics)
    doubts = record["network"].get("warnings", ())
    notes = [{"model": "", "level": "warning", "text": doubt} for doubt in doubts]
    if trusted[0].all_degrees and not np.isnan(context.ranked.forced()).any():
        text = f"{classes.kind.unique}, so they explain everything and Z is undefined."
        notes.append({"model": trusted[0].name, "level": "warning", "text": text})
    notes += _undefined_notes(tables["summary"], context.settings.samples)
    notes += [
        {"model": model.name, "level": level, "text": text}
        for model in trusted
        for level, text in model.notes(diagnostics.get(model.name, {}), context.settings.samples)
    ]
    notes += [*told, *_skipped_notes(context)]
    if unreported := [name for name in observed if not any(name in e for e in estimates.values())]:
        text = f"None of the chosen models defines {', '.join(unreported)}."
        notes.append({"model": "", "level": "info", "text": text})
    files |= {table_file(name): to_parquet(table) for name, table in tables.items()}
    return files, {"diagnostics": diagnostics, "notes": notes} | (
        {"listed": listed} if listed else {}
    )


def _summary(
    observed: Mapping[str, np.ndarray], estimates: Mapping[str, Estimates]
) -> pd.DataFrame:
    rows = []
    for name, value in observed.items():
        for model, found in estimates.items():
            if value.ndim == 0 and (e := found.get(name)):
                numbers = (value, e.mean, e.sd, e.se, z_score(value, e.mean, e.sd), e.p)
                rows.append((name, model, *map(float, numbers), e.samples))
    frame = pd.DataFrame(rows, columns=["statistic", "model", *_NUMBERS, "samples"])
    kinds = {"statistic": str, "model": str, "samples": "Int64"} | dict.fromkeys(_NUMBERS, float)
    return frame.astype(kinds)


def _undefined_notes(summary: pd.DataFrame, samples: int) -> Iterator[dict[str, str]]:
    """Of statistics that had no finite value for some surrogates, or for any but the network."""
    for row in summary[summary["samples"].notna()].itertuples():
        valued = row.samples if np.isfinite(row.mean) else samples * np.isnan(row.observed)
        if valued < samples:
            text = (
                f"{row.statistic} was infinite or undefined in {samples - valued:,} of {samples:,} "
                f"samples of {row.model}. Its mean, Z and p are of the other {valued:,} alone."
            )
            yield {"model": row.model, "level": "warning", "text": text}


def _skipped_notes(context: Context) -> Iterator[dict[str, str]]:
    for model in context.summed:
        for statistic, nanoseconds in left_out(context, model).items():
            text = (
                f"{model.name} leaves out {statistic}, which would add about "
                f"{units.duration(nanoseconds / 1e9)}. Ask for them with --statistics {statistic}."
            )
            yield {"model": model.name, "level": "info", "text": text}


def _statistic_tables(
    context: Context, observed: Mapping[str, np.ndarray], estimates: Mapping[str, Estimates]
) -> dict[str, pd.DataFrame]:
    tables = {}
    for statistic in context.statistics:
        name, rows = statistic.name, statistic.table
        if rows is None:
            continue
        unknown = Estimate(np.full(observed[name].shape, np.nan))
        frames = []
        for model, found in estimates.items():
            columns = rows(
                context.ranked.classes, context.bins, observed[name], found.get(name, unknown)
            )
            frame = pd.DataFrame(columns)
            frame.insert(statistic.keys, "model", model)
            frames.append(frame if name in found else frame[:0])
        tables[name] = pd.concat(frames, ignore_index=True)
    return tables


def _significance(context: Context, summary: pd.DataFrame) -> pd.DataFrame:
    """By the samples; without any, by the models that give a spread."""
    families = [statistic.family for statistic in context.statistics]
    sampled = [model.name for model in context.sampled]
    frames = [
        rows[["statistic", "model", "z"]].assign(profile=significance_profile(rows["z"].to_numpy()))
        for family in families
        for model, rows in summary[summary["statistic"].isin(family)].groupby("model", sort=False)
        if (model in sampled if sampled else rows["sd"].notna().any())
    ]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _plain(value: Any) -> Any:
    """As JSON has it: no NumPy types, and null for what is not finite."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
