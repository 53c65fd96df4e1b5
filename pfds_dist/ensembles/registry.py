"""The null models. A new one is a module beside this one, and a line here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pfds_dist.registry import Registry

if TYPE_CHECKING:
    from pfds_dist.ensembles.ensemble import Ensemble

ENSEMBLES: Registry[Ensemble] = Registry(
    __package__,
    {
        "rewiring": "rewiring:REWIRING",
        "maxent": "maxent:MAXENT",
        "z3-approx": "paper:Z3_APPROX",
        "z3": "paper:Z3",
        "z4": "paper:Z4",
        "naive": "paper:NAIVE",
        "naive-noself": "paper:NAIVE_NOSELF",
        "erdos-renyi": "paper:ERDOS_RENYI",
        "powerlaw": "paper:POWER_LAW",
        "sequential": "sequential:SEQUENTIAL",
    },
)
