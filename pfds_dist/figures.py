"""The report's figures. Each function draws on `ax`, or on new axes, and returns the axes."""

from matplotlib.axes import Axes

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.report.plots import (
    chain_trace,
    degree_distribution,
    null_distribution,
    significance_profile,
)
from pfds_dist.report.views import view_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.statistics import knn, profile
from pfds_dist.statistics import rich_club as clubs

__all__ = [
    "chain_trace",
    "correlation_profile",
    "degree_distribution",
    "neighbour_degree",
    "null_distribution",
    "rich_club",
    "significance_profile",
]


def neighbour_degree(result: StoredResult, *, ax: Axes | None = None) -> Axes:
    """Mean neighbour degree under each model. The band is two spreads around the best model."""
    return knn.draw(view_of(result, "knn"), ax)


def correlation_profile(
    result: StoredResult,
    value: str = "ratio",
    *,
    model: str | None = None,
    against: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A heat map of the profile's "ratio" or "z": observed against `model`, by default the best.

    With `against`, it is `model` against that other one. Cells with no value are hatched.
    """
    if value not in ("ratio", "z"):
        raise InputError(unknown_name("value", value, ("ratio", "z")))
    view = view_of(result, "profile", needed=not model)
    return profile.draw(view, value, model or view.best, against, ax)


def rich_club(result: StoredResult, *, ax: Axes | None = None) -> Axes:
    """Links among the nodes above each degree, over those expected. The band is two spreads."""
    return clubs.draw(view_of(result, "rich-club"), ax)
