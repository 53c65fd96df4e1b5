"""What surrogates can keep besides the degrees. Each is an entry here, under its name for --keep.

This module is light, since the options' help lists the names.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.components import component_of_node
from pfds_dist.network.graph import Network, annotations_of

if TYPE_CHECKING:
    from pfds_dist.network.ranked import RankedNetwork

_EVERY = ("undirected", "directed", "two-mode")


@dataclass(frozen=True)
class Constraint:
    """One of them."""

    name: str
    kept: str
    """In words."""
    kinds: tuple[str, ...] = _EVERY
    pools: Callable[[RankedNetwork, np.ndarray], np.ndarray] | None = None
    """From a chain's state: the pool of each end, or -1 if it stays."""
    needs: str = ""
    """The option without which it is refused."""
    fixes: tuple[str, ...] = ()
    """The statistics that it leaves no freedom."""
    adds: tuple[str, ...] = ()
    """Those that a run with it always has."""
    narrows: bool = True
    """Whether it leaves fewer graphs than the degrees do."""
    methods: str = ""
    """Its part of the methods paragraph."""
    check: Callable[[Network], None] = lambda network: None
    complete: Callable[[Network], bool] = lambda network: False
    """Whether it is proven that the chain reaches every such graph."""


def _by_side(ranked: RankedNetwork, pool: np.ndarray) -> np.ndarray:
    """An arc's source must not be exchanged for a target."""
    pool = pool.astype(np.int64)
    return np.where(pool < 0, -1, 2 * pool + np.array([0, ranked.kind.ordered]))


def _degree_pools(ranked: RankedNetwork, state: np.ndarray) -> np.ndarray:
    return _by_side(ranked, ranked.class_of_rank[state])


def _group_pools(ranked: RankedNetwork, state: np.ndarray) -> np.ndarray:
    return _by_side(ranked, annotations_of(ranked.network)["group"][ranked.node_of_rank][state])


def _mutual_pools(ranked: RankedNetwork, state: np.ndarray) -> np.ndarray:
    single = np.arange(len(state)) >= ranked.network.n_links - len(state)
    return np.where(single[:, None], [-1, 1], 0)


def _check_connected(network: Network) -> None:
    if (pieces := component_of_node(network).max() + 1) > 1:
        raise InputError(
            f"--keep connected needs a connected network, but this has {pieces:,} components; "
            "--largest-component analyses only the largest"
        )


def has_strata(network: Network) -> bool:
    """Whether only one of its two modes has groups."""
    return bool((annotations_of(network).get("group", np.zeros(0)) < 0).any())


def _is_undirected(network: Network) -> bool:
    return not network.kind.ordered


CONNECTED = Constraint(
    "connected",
    "one component",
    fixes=("components",),
    check=_check_connected,
    complete=_is_undirected,
)
MUTUAL = Constraint("mutual", "each node's number of mutual pairs", ("directed",), _mutual_pools)
LINKS = Constraint(
    "links",
    "every link, so that only the weights move",
    pools=lambda _, state: np.full(state.shape, -1),
    needs="weighted",
    complete=lambda _: True,
)
STRENGTHS = Constraint(
    "strengths",
    "each node's total weight, as nearly as it can be",
    needs="weighted",
    adds=("strengths",),
    narrows=False,
    methods="Pairs of weights were then exchanged by simulated annealing, to lower the squared "
    "errors of the nodes' strengths. That is an optimiser, and has no exactly known distribution.",
)
CONSTRAINTS = {
    constraint.name: constraint
    for constraint in (
        CONNECTED,
        Constraint(
            "joint-degrees",
            "the number of links between each two degrees",
            pools=_degree_pools,
            fixes=("assortativity", "knn", "profile", "rich-club"),
            complete=_is_undirected,
        ),
        Constraint(
            "groups",
            "the number of links between each two groups",
            pools=_group_pools,
            needs="group",
            fixes=("mixing",),
            complete=has_strata,
        ),
        MUTUAL,
        LINKS,
        STRENGTHS,
    )
}


@dataclass(frozen=True)
class Rules:
    """The constraints of one chain, together."""

    constraints: tuple[Constraint, ...]

    @classmethod
    def of(cls, keep: Sequence[str]) -> Rules:
        """From their names."""
        return cls(tuple(CONSTRAINTS[name] for name in keep))

    @property
    def connected(self) -> bool:
        """Whether the graph stays in one piece."""
        return CONNECTED in self.constraints

    @property
    def mutual(self) -> bool:
        """Whether mutual pairs move as one link."""
        return MUTUAL in self.constraints

    @property
    def invertible(self) -> bool:
        """Whether the missing links keep the like."""
        return not (self.connected or self.mutual)

    @property
    def narrows(self) -> bool:
        """Whether there are fewer graphs than those with the degrees."""
        return any(constraint.narrows for constraint in self.constraints)

    @property
    def fitted(self) -> bool:
        """Whether the weights are fitted to the strengths."""
        return STRENGTHS in self.constraints

    def kept(self, about: Mapping[str, Any]) -> list[str]:
        """In words, for the network of a record."""
        strata = "each node's degree within each group of the other mode"
        return [
            strata if about.get("strata") and c.needs == "group" else c.kept
            for c in self.constraints
        ]

    def is_complete(self, network: Network) -> bool:
        """Whether the chain is proven to reach every graph. For two constraints it is not."""
        narrowing = [c for c in self.constraints if c.narrows]
        return LINKS in narrowing or (
            len(narrowing) < 2 and all(c.complete(network) for c in narrowing)
        )

    def check(self, network: Network) -> None:
        """Refuse what cannot be kept of this network."""
        for constraint in self.constraints:
            if network.kind.name not in constraint.kinds:
                able = (name for name, c in CONSTRAINTS.items() if network.kind.name in c.kinds)
                raise InputError(
                    f"--keep {constraint.name} is not defined for {network.kind.name} networks. "
                    f"These are: {', '.join(able)}."
                )
            constraint.check(network)
        if len(pooled := [c.name for c in self.constraints if c.pools and c is not LINKS]) > 1:
            raise InputError(
                f"{' and '.join(pooled)} cannot be kept together; each combines with connected"
            )

    def pools(self, ranked: RankedNetwork, state: np.ndarray) -> np.ndarray | None:
        """None for the plain chain."""
        for constraint in sorted(self.constraints, key=lambda c: c is not LINKS):
            if constraint.pools:
                return constraint.pools(ranked, state)
        if self.connected:
            return np.tile([-ranked.kind.ordered, 0], (len(state), 1))
        return None
