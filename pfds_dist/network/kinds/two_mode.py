"""Two-mode networks. A link is an arc from a row to a column, so a class is a mode and a degree."""

from pfds_dist.network.kinds.directed import DIRECTED
from pfds_dist.network.kinds.kind import Kind

TWO_MODE = Kind(
    "two-mode",
    ordered=True,
    sided=True,
    classify=DIRECTED.classify,
    degrees={"min": "degree", "max": "degree"},
    correlated={"": ("out_degree", "in_degree")},
    models=("rewiring", "maxent"),
    statistics=("butterflies", "c-score", "nodf", "assortativity"),
    graph="matrix",
    graphs="binary matrices",
    kept="row and column sums",
    moves="checkerboard swaps",
    unique="Only one matrix has these margins",
    degree_meaning="The degree of a row or column is its number of links.",
    distributions={"rows": "out_degree", "columns": "in_degree"},
)
