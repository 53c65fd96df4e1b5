"""Estimates and diagnostics from a finished ensemble."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from pfds_dist.engine.ensemble import Ensemble
from pfds_dist.rewiring.mixing import diagnose, is_constant
from pfds_dist.rewiring.pilot import Pace
from pfds_dist.rewiring.sequential import judge_weights, normalised
from pfds_dist.statistics.probes import LINKS
from pfds_dist.statistics.significance import p_value, tails
from pfds_dist.statistics.statistic import Estimate

Estimates = dict[str, Estimate]


def _by_chain(values: np.ndarray, chain: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(chain, kind="stable")
    return np.split(values[order], np.flatnonzero(np.diff(chain[order])) + 1)


def _defined_values(
    ensemble: Ensemble, estimates: Estimates
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each single number's name, where it is finite, and those values.

    One that is nowhere finite gets its null estimate here instead.
    """
    for name, column in ensemble.table("value").items():
        defined = np.isfinite(column)
        if defined.any():
            yield name, defined, column[defined].astype(float, copy=False)
        else:
            estimates[name] = Estimate(np.nan, samples=len(column))


def rewiring_estimates(
    ensemble: Ensemble, observed: Mapping[str, Any], pace: Pace
) -> tuple[Estimates, dict[str, Any]]:
    """Mean, spread, error and p of each statistic, and how the chains did."""
    chain, signs = ensemble.table("index")["chain"], ensemble.table("probe")
    estimates = {name: moments.estimate() for name, moments in ensemble.moments.items()}
    mixing = {name: diagnose(_by_chain(values, chain)) for name, values in signs.items()}
    for name, defined, values in _defined_values(ensemble, estimates):
        n = len(values)
        mixing[name] = diagnose(_by_chain(values, chain[defined]))
        mean, sd = values.mean(), values.std(ddof=1) if n > 1 else np.nan
        if is_constant(values):
            mean, sd = values[0], 0.0 if n > 1 or pace.unique else np.nan
        p = p_value(*tails(values, observed[name]), n)
        estimates[name] = Estimate(mean, sd, sd / np.sqrt(mixing[name].ess), p, n)
    attempted, accepted = ensemble.totals["swaps"]
    stuck = (
        not pace.unique and len(chain) > 1 and is_constant(signs[LINKS]) and accepted < len(chain)
    )
    return estimates, {
        **asdict(pace),
        "unique": pace.unique,
        "chains": len(np.unique(chain)),
        "acceptance": accepted / attempted if attempted else None,
        "mixed": not stuck and all(verdict.mixed for verdict in mixing.values()),
        "ess": min(verdict.ess for verdict in mixing.values()),
        "rhat": max((verdict.rhat for verdict in mixing.values() if verdict.rhat), default=None),
        "by_statistic": {name: asdict(verdict) for name, verdict in mixing.items()},
    }


def sequential_estimates(ensemble: Ensemble) -> tuple[Estimates, dict[str, Any]]:
    """Weighted means, and the number of graphs."""
    log_weights = ensemble.table("index")["log_weight"]
    estimates: Estimates = {}
    for name, defined, values in _defined_values(ensemble, estimates):
        n = len(values)
        share = normalised(log_weights[defined])
        mean = values[0] if is_constant(values) else share @ values
        squares = 0 * values if is_constant(values) else (values - mean) ** 2
        estimates[name] = Estimate(
            mean, np.sqrt(share @ squares), np.sqrt(share**2 @ squares), samples=n
        )
    return estimates, asdict(judge_weights(log_weights))
