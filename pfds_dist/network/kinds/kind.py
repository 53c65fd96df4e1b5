"""What a kind of network says of itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Kind:
    """Degrees are named as `DegreeClasses` names them."""

    name: str
    ordered: bool
    """Whether (u, v) is another pair than (v, u)."""
    classify: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """From the nodes' out- and in-degrees: those of each class, its size, and each node's class."""
    degrees: Mapping[str, str]
    """What describes a class, by the ending of its columns in `compare`."""
    correlated: Mapping[str, tuple[str, str]]
    """The degrees at a link's two ends that can be correlated, by the ending of the row's name."""
    models: tuple[str, ...]
    statistics: tuple[str, ...]
    """These two are its defaults."""
    sided: bool = False
    """Its nodes are rows and columns, and each link leads from a row to a column."""
    link: str = "link"
    sign: str = "--"
    graph: str = "graph"
    graphs: str = "simple graphs"
    kept: str = "degrees"
    moves: str = "link swaps"
    unique: str = "Only one graph has these degrees"
    degree_meaning: str = "A node's degree is its number of links."
    distributions: Mapping[str, str] = field(default_factory=lambda: {"degree": "degree"})
    """From `link` on, these are words for people. The last names the degrees that are drawn."""

    @property
    def switch(self) -> str:
        """What selects it in options and records, unless it is the default kind."""
        return self.name.replace("-", "_")

    @property
    def entries(self) -> int:
        """The ones that a link puts into the adjacency matrix."""
        return 1 if self.ordered else 2

    def canonical(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ends of pairs, in the one order in which they are listed."""
        return (u, v) if self.ordered else (np.minimum(u, v), np.maximum(u, v))

    def both_ways(self, table: np.ndarray) -> np.ndarray:
        """A table by ordered pair, from one that has each link in one place."""
        return table if self.ordered else table + table.T
