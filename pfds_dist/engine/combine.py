"""From the parts of a finished run to its tables, arrays and diagnostics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist.analytic.models import MODELS
from pfds_dist.analytic.partition import log_z0, log_z1
from pfds_dist.analytic.powerlaw import fit_nu
from pfds_dist.analytic.prediction import Prediction
from pfds_dist.engine.arrays import ArrayWriter
from pfds_dist.engine.context import Context
from pfds_dist.engine.ensemble import Ensemble
from pfds_dist.engine.notes import notes
from pfds_dist.engine.plan import shards, total_name
from pfds_dist.engine.sampled import Estimates, rewiring_estimates, sequential_estimates
from pfds_dist.engine.settings import REWIRING, SEQUENTIAL
from pfds_dist.engine.tasks import OBSERVED, read_pace, read_rows
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.significance import significance_profile, z_score
from pfds_dist.statistics.statistic import Estimate
from pfds_dist.store.formats import release_memory, table_file, to_parquet
from pfds_dist.store.record import Record

_NUMBERS = ["observed", "mean", "sd", "se", "z", "p"]


def read_ensemble(context: Context, model: str) -> Ensemble:
    """All the samples of a sampled model, in order."""
    ensemble = Ensemble.unpack(context.parts.require(total_name(model, context.settings.samples)))
    ensemble.sort()
    release_memory()
    return ensemble


def _read_prediction(context: Context, model: str) -> Prediction:
    """An analytic model's prediction, from the parts of its sums."""
    sums = {
        name: read_rows(context, [task.name for task in tasks])
        for name, tasks in shards(context, model).items()
    }
    return MODELS[model].predict(context.problem, sums)


def combine(context: Context, record: Record) -> tuple[dict[str, bytes], Record]:
    """The final files by name, and what the record should say of them."""
    settings, classes, bins = context.settings, context.ranked.classes, context.bins
    seen = not record["network"]["degrees_only"]
    observed = {
        name: value.astype(float) if seen else np.full(value.shape, np.nan)
        for name, value in context.parts.require(OBSERVED).items()
    }
    with_links = [m for m in settings.models if m == REWIRING or (m in MODELS and MODELS[m].link)]
    arrays = ArrayWriter(context.ranked, with_links, seen)
    estimates: dict[str, Estimates] = {}
    diagnostics: dict[str, Any] = {}
    samples = {"chain": np.empty(0, int), "sample": np.empty(0, int)}
    for model in settings.models:
        if model == REWIRING:
            ensemble = read_ensemble(context, model)
            estimates[model], diagnostics[model] = rewiring_estimates(
                ensemble, observed, read_pace(context)
            )
            arrays.add_ensemble(model, ensemble, settings.samples, diagnostics[model]["ess"])
            samples = ensemble.table("index") | ensemble.table("value")
        elif model == SEQUENTIAL:
            estimates[model], diagnostics[model] = sequential_estimates(
                read_ensemble(context, model)
            )
        else:
            prediction = _read_prediction(context, model)
            found = (STATISTICS[name].predict(prediction, bins) for name in settings.statistics)
            estimates[model] = {row: e for rows in found for row, e in rows.items()}
            if prediction.diagnostics:
                diagnostics[model] = prediction.diagnostics
            if model in with_links:
                arrays.add_prediction(model, prediction)

    if not seen:  # the chains counted their tails against the graph that was made up
        estimates = {
            model: {name: replace(e, p=np.nan) for name, e in found.items()}
            for model, found in estimates.items()
        }
    tables = {
        "summary": _summary(observed, estimates),
        "samples": pd.DataFrame(samples, copy=False),
    }
    tables |= _statistic_tables(context, observed, estimates)
    if not classes.directed:
        diagnostics["log_z0"] = log_z0(classes.nodes)
        diagnostics["log_z1"] = log_z1(classes.nodes, classes.links)
    if "knn" in tables:
        diagnostics["nu"] = _decay_exponents(tables["knn"], classes.links)
    if len(profile := _significance(context, tables["summary"])):
        tables["significance"] = profile
    if REWIRING in estimates and "maxent" in estimates:
        diagnostics["maxent"]["against_rewiring"] = _distance(
            estimates["maxent"], estimates[REWIRING]
        )
    unreported = [name for name in observed if not any(name in e for e in estimates.values())]
    files = {table_file(name): to_parquet(table) for name, table in tables.items()}
    diagnostics = _plain(diagnostics)
    findings = {"diagnostics": diagnostics, "notes": notes(settings, diagnostics, unreported)}
    return arrays.files() | files, findings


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
    for name in context.settings.statistics:
        if (rows := STATISTICS[name].table) is None:
            continue
        unknown = Estimate(np.full(observed[name].shape, np.nan))
        frames = []
        for model, found in estimates.items():
            columns = rows(
                context.ranked.classes, context.bins, observed[name], found.get(name, unknown)
            )
            frame = pd.DataFrame(columns)
            frame.insert(sum(column.startswith("k") for column in columns), "model", model)
            frames.append(frame if name in found else frame[:0])
        tables[name] = pd.concat(frames, ignore_index=True)
    return tables


def _significance(context: Context, summary: pd.DataFrame) -> pd.DataFrame:
    families = [STATISTICS[name].family for name in context.settings.statistics]
    frames = [
        rows[["statistic", "model", "z"]].assign(profile=significance_profile(rows["z"].to_numpy()))
        for family in families
        for model, rows in summary[summary["statistic"].isin(family)].groupby("model", sort=False)
        if model not in MODELS
    ]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _decay_exponents(knn: pd.DataFrame, links: int) -> dict[str, Any]:
    """nu over the degrees from sqrt(2L) up, where two such nodes would expect a link or more."""
    curves = {model: (rows["k"], rows["mean"]) for model, rows in knn.groupby("model", sort=False)}
    first = knn.drop_duplicates("k")
    curves["observed"] = first["k"], first["observed"]
    fits = {
        str(name): fit_nu(k, values, math.sqrt(2 * links)) for name, (k, values) in curves.items()
    }
    return {name: asdict(fit) for name, fit in fits.items() if fit}


def _distance(estimated: Estimates, sampled: Estimates) -> dict[str, Any]:
    """For each single number, how far `maxent` lies from the samples."""
    return {
        name: {
            "in_sd": z_score(e.mean, sampled[name].mean, sampled[name].sd),
            "in_se": z_score(e.mean, sampled[name].mean, sampled[name].se),
            "relative": z_score(e.mean, sampled[name].mean, abs(sampled[name].mean)),
        }
        for name, e in estimated.items()
        if np.ndim(e.mean) == 0
    }


def _plain(value: Any) -> Any:
    """As JSON has it: no NumPy types, and null for what is not finite."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
