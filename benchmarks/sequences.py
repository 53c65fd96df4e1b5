"""Generated networks whose degree sequences range from easy to hard for `maxent`."""

from collections.abc import Iterator

import numpy as np

from pfds_dist.network.graph import Network

FAMILIES = ("power law", "uniform", "dense", "near threshold", "one hub", "core and leaves")


def _likelihoods(family: str, n: int, rng: np.random.Generator) -> np.ndarray:
    if family == "uniform":
        return np.full((n, n), min(rng.uniform(2, 12) / n, 0.5))
    if family == "power law":
        w = np.arange(1, n + 1) ** (-1 / rng.uniform(1.05, 2))
        return np.outer(w, w) * rng.uniform(3, 12) * n / w.sum() ** 2
    if family == "one hub":
        p = np.full((n, n), rng.uniform(1.5, 6) / n)
        p[0] = rng.uniform(0.5, 1)
        return p
    if family == "dense":
        x = rng.normal(rng.uniform(0, 1.5), rng.uniform(0, 1), n)
    elif family == "near threshold":
        x = rng.normal(-1, 1, n) * rng.uniform(2, 12)
    else:
        x = np.where(np.arange(n) < rng.integers(3, 9), 1.5, -np.log(n) / 2 - rng.uniform(0, 2))
    return 1 / (1 + np.exp(-np.add.outer(x, x)))


def generated_networks(count: int, seed: int, directed: bool) -> Iterator[tuple[str, Network]]:
    """`count` networks of 8 to 1,000 nodes (150 if dense), taking the families in turn.

    In every other round of directed ones, the in-degrees are shuffled against the out-degrees.
    """
    rng = np.random.default_rng(seed)
    made = 0
    while made < count:
        rounds, family = made // len(FAMILIES), FAMILIES[made % len(FAMILIES)]
        most = 150 if family in ("dense", "near threshold") else 1000
        n = round(np.exp(rng.uniform(np.log(8), np.log(most))))
        linked = rng.random((n, n)) < _likelihoods(family, n, rng)
        if directed:
            linked = (linked[:, rng.permutation(n)] if rounds % 2 else linked) & ~np.eye(
                n, dtype=bool
            )
        else:
            linked = np.triu(linked, 1)
        if linked.sum() >= 8:
            made += 1
            yield family, Network(np.argwhere(linked), nodes=n, directed=directed)
