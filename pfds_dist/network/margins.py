"""Row and column sums: whether a binary matrix has them, and one matrix that does."""

from typing import Any

import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, with_reading
from pfds_dist.network.sequences import as_degrees, link_to_fullest, nodes_with_at_least


def why_no_matrix(rows: np.ndarray, columns: np.ndarray) -> str | None:
    """Why no binary matrix has these sums (Gale and Ryser), or None if one has."""
    for what, sums, other, across in (
        ("row", rows, "columns", len(columns)),
        ("column", columns, "rows", len(rows)),
    ):
        if sums.max(initial=0) > across:
            return f"a {what} has the sum {sums.max()}, but there are only {across} {other}"
    if rows.sum() != columns.sum():
        return f"the row sums add up to {rows.sum()}, but the column sums to {columns.sum()}"
    wanted = np.cumsum(np.sort(rows)[::-1])
    at_least = np.cumsum(np.bincount(columns, minlength=len(rows) + 1)[::-1])[::-1]
    offered = np.cumsum(at_least[1:])
    if len(short := np.flatnonzero(wanted > offered)):
        i = short[0]
        return (
            f"the {i + 1} largest row sums add up to {wanted[i]}, but the columns can give those "
            f"rows at most {offered[i]} links (the Gale-Ryser condition)"
        )
    return None


def network_with_margins(row_sums: Any, column_sums: Any) -> Network:
    """One two-mode network with these sums, marked as not observed."""
    rows, columns = as_degrees(row_sums), as_degrees(column_sums)
    if reason := why_no_matrix(rows, columns):
        raise InputError(f"no binary matrix has these margins: {reason}")
    order = np.argsort(-columns, kind="stable")
    edges = np.empty((rows.sum(), 2), np.int32)
    link_to_fullest(rows, columns[order], nodes_with_at_least(columns), False, edges)
    edges[:, 1] = len(rows) + order[edges[:, 1]]
    network = Network(edges, nodes=len(rows) + len(columns), n_rows=len(rows))
    return with_reading(network, source="two lists of margins", format="degrees", degrees_only=True)
