"""A result as the report sees it: its models and statistics, and whom to believe."""

from typing import Any

import pandas as pd

from pfds_dist.drawing import PALETTE
from pfds_dist.ensembles.ensemble import Ensemble
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.errors import InputError
from pfds_dist.results.stored import StoredResult
from pfds_dist.sampling.constraints import Rules
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.statistic import Shortlist, Statistic, View


def model_named(name: str) -> Ensemble:
    """A result opens without the models that were registered from outside to make it."""
    return ENSEMBLES.get(name) or Ensemble(name=name)


def models_of(result: StoredResult) -> list[Ensemble]:
    """In the order of the registry."""
    return [ENSEMBLES[name] for name in ENSEMBLES if name in result.record["settings"]["models"]]


def statistics_of(result: StoredResult) -> list[Statistic]:
    """In the order of the registry."""
    chosen = result.record["settings"]["statistics"]
    return [STATISTICS[name].of(result.kind) for name in STATISTICS if name in chosen]


def shortlists(result: StoredResult) -> list[Shortlist]:
    """Those of all its statistics that have rows."""
    return [
        found for s in statistics_of(result) for found in s.shortlists(result.table) if found.rows
    ]


def kept_text(result: StoredResult) -> str:
    """What the surrogates keep besides the degrees, as a sentence, if anything."""
    about = result.record["network"]
    kept = Rules.of(result.record["settings"].get("keep", ())).kept(about)
    kept += ["the weights, which are shuffled over the links"] * bool(about.get("weighted"))
    return f"The surrogates also keep {'; and '.join(kept)}." * bool(kept)


def best_model(table: pd.DataFrame) -> str:
    """The most trustworthy model among a table's rows."""
    return min(table["model"].unique(), key=lambda name: model_named(name).trust)


def leading_rows(summary: pd.DataFrame) -> list[Any]:
    """For each statistic, the row of its most trustworthy model."""
    groups = summary.groupby("statistic", sort=False)
    return [next(rows[rows["model"] == best_model(rows)].itertuples()) for _, rows in groups]


def line(name: str) -> dict[str, Any]:
    """A model's line, which is the same in every figure."""
    colour, dashes = model_named(name).look
    return {"color": PALETTE[colour], "linestyle": dashes, "lw": 1.5, "label": name}


def not_empty(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """A table that a figure needs."""
    if table.empty:
        raise InputError(f"this result has no {what}")
    return table


def view_of(result: StoredResult, statistic: str, *, needed: bool = True) -> View:
    """What a statistic draws from."""
    table, seen = result.table(statistic), not result.record["network"]["degrees_only"]
    best = best_model(not_empty(table, statistic)) if needed else ""
    return View(table, best, seen, line, result.compare, result.kind.sided)
