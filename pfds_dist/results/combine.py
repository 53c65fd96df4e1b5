"""From the parts of a finished run to its tables, arrays and diagnostics."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist.analytic.partition import log_z0, log_z1
from pfds_dist.ensembles.ensemble import Ensemble, Outcome
from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.ensembles.summed import Summed
from pfds_dist.estimates.prediction import Estimate, Estimates
from pfds_dist.estimates.significance import significance_profile, z_score
from pfds_dist.network.graph import annotations_of
from pfds_dist.plan.context import Context
from pfds_dist.plan.exports import edge_list
from pfds_dist.plan.gathering import total_name
from pfds_dist.plan.listings import conclusions
from pfds_dist.plan.sums import read_sums
from pfds_dist.plan.tasks import OBSERVED, read_pace
from pfds_dist.results.arrays import ArrayWriter, attribute_table
from pfds_dist.results.notes import fixed_statistics, run_notes
from pfds_dist.store.encoding import release_memory, table_file, to_parquet
from pfds_dist.store.record import Record

_NUMBERS = ["observed", "mean", "sd", "se", "z", "p"]


def read_pool(context: Context, model: Sampled) -> Pool:
    """All the samples of a model, in order."""
    pool = Pool.of([(context.parts.require(total_name(model, context.settings.samples)), 0)])
    pool.sort()
    release_memory()
    return pool


def _sampled_outcome(context: Context, model: Sampled, observed: dict[str, np.ndarray]) -> Outcome:
    """The numbers that depend on the ensemble replace their parts, in `observed` too."""
    pool, pace = read_pool(context, model), read_pace(context, model)
    values = pool.take("value")
    checks = {name: values.pop(name) for s in context.statistics for name in s.checks}
    for derive in [statistic.derive for statistic in context.statistics if statistic.derive]:
        derive(observed, samples := dict(values))
        derive(values, samples)
    pool.append("value", values)
    outcome = model.outcome(context.problem, pool, observed, pace)
    return replace(outcome, samples=outcome.samples and outcome.samples | checks)


def _outcome(context: Context, model: Ensemble, observed: dict[str, np.ndarray]) -> Outcome:
    if isinstance(model, Sampled):
        return _sampled_outcome(context, model, observed)
    assert isinstance(model, Summed)
    sums = read_sums(context, model)
    return model.outcome(context.problem, sums, context.statistics, context.bins)


def combine(context: Context, record: Record) -> tuple[dict[str, bytes], Record]:
    """The final files by name, and what the record should say of them."""
    classes, seen = context.ranked.classes, not record["network"]["degrees_only"]
    observed = {
        name: value.astype(float) if seen else np.full(value.shape, np.nan)
        for name, value in context.parts.require(OBSERVED).items()
        if not any(name in statistic.checks for statistic in context.statistics)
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
        diagnostics |= statistic.diagnose(tables, context.ranked)
    if fixed := fixed_statistics(context):
        diagnostics["fixed"] = fixed
    if "attributes" in (asked := annotations_of(context.ranked.network)) or "group" in asked:
        tables["attributes"] = attribute_table(context.ranked.network)
    files, listed, told = arrays.files(), dict[str, str](), list[tuple[str, str]]()
    for conclusion, checksums in conclusions(context):
        diagnostics |= conclusion.diagnostics
        tables |= conclusion.tables
        files |= {name: edge_list(network) for name, network in conclusion.networks.items()}
        listed |= checksums
        told += conclusion.notes
    diagnostics = _plain(diagnostics)
    unreported = [name for name in observed if not any(name in e for e in estimates.values())]
    notes = run_notes(context, record, diagnostics, tables["summary"], told, unreported)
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
            columns = rows(context.ranked, context.bins, observed[name], found.get(name, unknown))
            frame = pd.DataFrame(columns)
            frame.insert(statistic.keys, "model", model)
            frames.append(frame if name in found else frame[:0])
        tables[statistic.table_name] = pd.concat(frames, ignore_index=True)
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
