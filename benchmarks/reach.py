"""What the chains reach in every small ensemble: python -m benchmarks.reach"""

import collections
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

import pfds_dist as pfds
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.swaps import swap_bits


def _ensembles(
    nodes: int, keep: str, groups: Sequence[int], directed: bool
) -> Iterator[np.ndarray]:
    """The adjacency matrices of each with two or more. Of relabelled ones, one is enough."""
    every = itertools.permutations if directed else itertools.combinations
    u, v = np.array(list(every(range(nodes), 2))).T
    graphs = np.zeros((2 ** len(u), nodes, nodes), np.int8)
    graphs[:, u, v] = np.arange(len(graphs))[:, None] >> np.arange(len(u)) & 1
    graphs = graphs if directed else graphs | graphs.swapaxes(1, 2)
    mutual = (graphs & graphs.swapaxes(1, 2)).sum(axis=2) * (keep == "mutual")
    degrees = np.array(groups) * 1000 + mutual * 100 + graphs.sum(axis=2) * 10 + graphs.sum(axis=1)
    ordered = (np.diff(degrees, axis=1) >= 0).all(axis=1)
    members, found = np.eye(max(groups) + 1, dtype=int)[list(groups)], collections.defaultdict(list)
    for graph, own in zip(graphs[ordered], degrees[ordered], strict=True):
        found[own.tobytes(), (members.T @ graph @ members).tobytes()].append(graph)
    return (np.array(graphs) for graphs in found.values() if graphs[1:])


def _reached(
    graphs: np.ndarray, keep: str, groups: Sequence[int], directed: bool, single: bool
) -> int:
    start = pfds.Network(
        np.argwhere(graphs[0]), nodes=len(groups), directed=directed, attributes={"g": groups}
    )
    ranked = RankedNetwork(pfds.read_network(start, group="g"))
    chain, seen = Chain(ranked, np.uint64(1), keep=[keep]), set()
    if single:
        chain._swap = lambda ends, links, pools, *rest: swap_bits(ends, links, pools, None, *rest)
    for _ in range(4 if single else 400):
        drawn = chain.collect(3 * start.n_links + 1, 10 * len(graphs) + 20).astype(np.int64)
        drawn = drawn if directed else np.sort(drawn, axis=2)
        seen |= set((1 << (drawn @ np.array([len(groups), 1]))).sum(axis=1).tolist())
        if len(seen) >= len(graphs):
            break
    return len(seen)


def out_of_reach(keep: str, groups: Sequence[int], directed: bool) -> tuple[int, int, int]:
    """The ensembles; those that single swaps did not cover; and those that the chain did not."""
    counts = np.zeros(3, int)
    for graphs in _ensembles(len(groups), keep, groups, directed):
        short = [
            _reached(graphs, keep, groups, directed, single) != len(graphs)
            for single in (True, False)
        ]
        counts += [1, *short]
    return tuple(counts.tolist())


def main() -> None:
    cases = [("mutual", [0] * nodes, True) for nodes in (4, 5)]
    cases += [
        ("groups", g, False) for g in ([0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 2, 2], [0, 0, 0, 1, 1, 2])
    ]
    cases += [("groups", g, True) for g in ([0, 0, 1, 1], [0, 0, 0, 1])]
    for keep, groups, directed in cases:
        print(
            keep, groups, "directed" * directed, *out_of_reach(keep, groups, directed), flush=True
        )


if __name__ == "__main__":
    main()
