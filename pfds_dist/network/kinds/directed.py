"""Directed networks. A class is a pair of in- and out-degree."""

import numpy as np

from pfds_dist.network.kinds.kind import Kind


def _classify(out_degrees: np.ndarray, in_degrees: np.ndarray) -> tuple[np.ndarray, ...]:
    pairs = in_degrees << 32 | out_degrees
    distinct, of_node, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    return distinct & 0xFFFFFFFF, distinct >> 32, sizes, of_node.astype(np.int32)


DIRECTED = Kind(
    "directed",
    ordered=True,
    classify=_classify,
    degrees={"in": "in_degree", "out": "out_degree"},
    correlated={
        f"-{source}-{target}": (f"{source}_degree", f"{target}_degree")
        for source, target in (("out", "in"), ("in", "out"), ("out", "out"), ("in", "in"))
    },
    models=("rewiring", "maxent", "naive"),
    statistics=("assortativity", "triads"),
    link="arc",
    sign="->",
    kept="in- and out-degrees",
    moves="link swaps and three-link exchanges",
    distributions={"in-degree": "in_degree", "out-degree": "out_degree"},
)
