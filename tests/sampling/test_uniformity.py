"""Chi-square tests over whole graphs, on ensembles small enough to list."""

import collections
import math

import networkx as nx
import pytest
from scipy import stats

import pfds_dist as pfds
from tests import plain

LEVEL = 1e-3
# Degrees, and the number of graphs by their number of triangles.
EXACT = [
    ([1, 1, 1, 1], {0: 3}),
    ([3, 2, 2, 2, 1], {0: 3, 1: 3}),
    ([3, 2, 2, 2, 3], {0: 1, 1: 6}),
    ([2, 2, 2, 2, 2, 2], {0: 60, 2: 10}),
    ([3] * 8, {0: 3360, 1: 3360, 2: 10080, 4: 2520, 8: 35}),
    ([7, 3, 1, 1, 1, 2, 1, 2], {2: 1}),
    ([5, 4, 3, 3, 2, 2, 2, 1], {0: 3, 1: 32, 2: 159, 3: 312, 4: 108, 5: 9}),
]


def uniformity(drawn, every):
    seen = collections.Counter(tuple(map(tuple, links)) for links in drawn)
    assert seen.keys() <= set(every)
    return stats.chisquare([seen[links] for links in every]).pvalue if len(every) > 1 else 1.0


@pytest.mark.parametrize(("degrees", "by_triangles"), EXACT)
def test_undirected(degrees, by_triangles):
    every = plain.realisations(degrees)
    assert (
        collections.Counter(sum(nx.triangles(nx.Graph(g)).values()) // 3 for g in every)
        == by_triangles
    )
    drawn = pfds.surrogates(degrees, max(14_000, 6 * len(every)), degrees=True, seed=1)
    assert uniformity((network.edges.tolist() for network in drawn), every) > LEVEL


@pytest.mark.parametrize("retries", [False, True])
def test_a_chain_that_retries_refused_swaps_is_rejected(retries):
    every = plain.realisations([2] * 6)
    chain = plain.PlainChain(every[0], key=1)

    def draw():
        for _ in range(31):
            while not chain.step() and retries:
                pass
        return sorted(chain.present)

    assert (uniformity((draw() for _ in range(14_000)), every) > LEVEL) != retries


@pytest.mark.parametrize(
    "arcs",
    [
        [(0, 1), (1, 2), (2, 0)],
        [(0, 1), (2, 3)],
        [(0, 1), (1, 2), (2, 3), (3, 0)],
        [
            (0, 1),
            (1, 2),
            (2, 0),
            (3, 0),
            (3, 1),
            (3, 2),
            (0, 4),
            (1, 4),
            (2, 4),
        ],  # only the cycle can turn
        [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 2), (0, 3)],
        [(u, v) for u in range(4) for v in range(4) if v not in (u, (u + 1) % 4)],  # dense
    ],
)
def test_directed(arcs):
    network = pfds.Network(arcs, directed=True)
    every = plain.directed_realisations(network.out_degrees, network.in_degrees)
    assert len(every) > 1
    assert (
        uniformity((n.edges.tolist() for n in pfds.surrogates(network, 10_000, seed=1)), every)
        > LEVEL
    )


@pytest.mark.parametrize(("degrees", "by_triangles"), EXACT)
def test_sequential_sampling_recovers_the_counts(degrees, by_triangles):
    result = pfds.run(
        degrees, degrees=True, models="sequential", statistics="triangles", samples=20_000, seed=1
    )
    found, row, count = (
        result.diagnostics["sequential"],
        result.summary.iloc[0],
        sum(by_triangles.values()),
    )
    assert found["reliable"]
    assert found["log_count_se"] < 0.02
    assert found["log_count"] == pytest.approx(
        math.log(count), abs=4 * found["log_count_se"] + 1e-9
    )
    assert row["mean"] == pytest.approx(
        sum(t * n for t, n in by_triangles.items()) / count, abs=4 * row["se"] + 1e-9
    )


def test_sequential_sampling_says_when_few_draws_carry_the_weight():
    result = pfds.run("example:les-miserables", models="sequential", samples=300, seed=1)
    assert any("too small to trust" in warning for warning in result.warnings)
