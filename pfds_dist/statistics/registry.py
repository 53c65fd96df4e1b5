"""The statistics. A new one is a module beside this one, and a line here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pfds_dist.registry import Registry

if TYPE_CHECKING:
    from pfds_dist.statistics.statistic import Statistic

STATISTICS: Registry[Statistic] = Registry(
    __package__,
    {
        "triangles": "triangles:TRIANGLES",
        "transitivity": "triangles:TRANSITIVITY",
        "assortativity": "assortativity:ASSORTATIVITY",
        "clustering": "clustering:CLUSTERING",
        "motifs4": "motifs4:MOTIFS4",
        "triads": "triads:TRIADS",
        "knn": "knn:KNN",
        "profile": "profile:PROFILE",
        "rich-club": "rich_club:RICH_CLUB",
        "paths": "paths:PATHS",
        "small-world": "paths:SMALL_WORLD",
        "components": "components:COMPONENTS",
        "nodes": "nodes:NODES",
        "mixing": "mixing:MIXING",
        "sets": "sets:SETS",
        "weighted-clustering": "weighted_clustering:WEIGHTED_CLUSTERING",
        "weighted-paths": "weighted_paths:WEIGHTED_PATHS",
        "weighted-rich-club": "rich_club:WEIGHTED_RICH_CLUB",
        "strengths": "strengths:STRENGTHS",
        "butterflies": "butterflies:BUTTERFLIES",
        "c-score": "butterflies:C_SCORE",
        "nodf": "nodf:NODF",
        "spectral-radius": "spectral_radius:SPECTRAL_RADIUS",
        "pairs": "pairs.statistic:PAIRS",
    },
)
ADDED_BY = {"group": "mixing", "sets": "sets", "weighted": "weighted-clustering"}
"""By option, the statistic that it adds to the defaults, where that is defined."""
