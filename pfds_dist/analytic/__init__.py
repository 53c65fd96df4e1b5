"""The formulas of Foster, Foster, Grassberger and Paczuski (2007), as vectorised functions.

`docs/paper.md` maps each equation to its function.
"""

from pfds_dist.analytic.likelihoods import (
    link_erdos_renyi,
    link_naive,
    link_naive_directed,
    link_with_hubs,
    link_z3,
    link_z3_approx,
    link_z4,
    poisson_degree_distribution,
    triangle_factorised,
    triangle_z4,
)
from pfds_dist.analytic.partition import (
    log_partition,
    log_z0,
    log_z1,
    partition_function,
    subgraph_likelihood,
)
from pfds_dist.analytic.powerlaw import (
    fit_gamma,
    knn_power_law,
    knn_power_law_elementary,
)
from pfds_dist.estimates.correlations import (
    assortativity,
    correlation_profile,
    link_counts,
    mean_neighbour_degree,
    profile_z_score,
)
from pfds_dist.estimates.exponents import Exponent, fit_nu

__all__ = [
    "Exponent",
    "assortativity",
    "correlation_profile",
    "fit_gamma",
    "fit_nu",
    "knn_power_law",
    "knn_power_law_elementary",
    "link_counts",
    "link_erdos_renyi",
    "link_naive",
    "link_naive_directed",
    "link_with_hubs",
    "link_z3",
    "link_z3_approx",
    "link_z4",
    "log_partition",
    "log_z0",
    "log_z1",
    "mean_neighbour_degree",
    "partition_function",
    "poisson_degree_distribution",
    "profile_z_score",
    "subgraph_likelihood",
    "triangle_factorised",
    "triangle_z4",
]
