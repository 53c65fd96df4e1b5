"""Sums over degree classes against plain sums over nodes, in exact fractions."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pfds_dist.estimates.shapes import SHAPES
from tests import plain
from tests.predictions import expect, predict


def check_model(graph, model, hubs, step):
    degrees = [k for _, k in graph.degree]
    prediction, distinct = predict(graph, model, hubs, step), sorted(set(degrees))
    counts = np.full((len(distinct),) * 2, Fraction(0))
    for i, j in itertools.product(range(len(degrees)), repeat=2):
        place = distinct.index(degrees[i]), distinct.index(degrees[j])
        counts[place] += plain.link_likelihood(model, degrees, i, j, hubs)
    np.testing.assert_allclose(prediction.counts, counts.astype(float), rtol=1e-12)
    knn = [float(row @ distinct / row.sum()) if row.sum() else np.nan for row in counts]
    np.testing.assert_allclose(expect(prediction, "knn")["knn"].mean, knn, rtol=1e-12)
    if model not in ("z3", "erdos-renyi"):
        exact = float(plain.expected_triangles(model, degrees, hubs))
        assert prediction.triangles == pytest.approx(exact, rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("model", ["naive", "naive-noself", "erdos-renyi", "z3-approx", "z3", "z4"])
@given(graph=plain.graphs(2, 9), step=st.integers(1, 4))
@example(graph=nx.star_graph(5), step=1)
@example(graph=nx.complete_graph(5), step=1)
@example(graph=nx.wheel_graph(6), step=1)
def test_pairs_and_triples(model, graph, step):
    check_model(graph, model, 0, step)


@pytest.mark.parametrize(("model", "hubs"), [("z3", 1), ("z3", 3), ("z4", 1), ("z4", 2)])
@settings(max_examples=12)
@given(graph=plain.graphs(3, 8))
def test_with_hubs(model, hubs, graph):
    check_model(graph, model, hubs, 2)


def test_fixing_every_degree_gives_the_true_ensemble():
    graph = nx.havel_hakimi_graph([4, 3, 3, 2, 2, 2])
    counts = [
        sum(nx.triangles(nx.Graph(links)).values()) / 3
        for links in plain.realisations([4, 3, 3, 2, 2, 2])
    ]
    assert predict(graph, "z4", hubs=3).triangles == pytest.approx(np.mean(counts), rel=1e-12)


def test_erdos_renyi_moments_are_exact():
    every = [
        nx.Graph(links) for links in itertools.combinations(itertools.combinations(range(6), 2), 5)
    ]
    counts = [sum(nx.triangles(graph).values()) / 3 for graph in every]
    prediction = predict(nx.path_graph(6), "erdos-renyi")
    assert (prediction.triangles, prediction.triangle_sd) == pytest.approx(
        (np.mean(counts), np.std(counts))
    )
    assert prediction.wedges == pytest.approx(
        np.mean([sum(math.comb(k, 2) for _, k in g.degree) for g in every])
    )


@settings(max_examples=15)
@given(plain.graphs(4, 7))
def test_factorised_motifs(graph):
    degrees = [k for _, k in graph.degree]
    shapes = [
        nx.path_graph(4),
        nx.star_graph(3),
        nx.cycle_graph(4),
        nx.lollipop_graph(3, 1),
        nx.diamond_graph(),
        nx.complete_graph(4),
    ]
    for name, shape, found in zip(SHAPES, shapes, predict(graph, "z3-approx").copies, strict=True):
        copies = {
            frozenset(frozenset((nodes[u], nodes[v])) for u, v in shape.edges)
            for nodes in itertools.permutations(graph, 4)
            if all(degrees[nodes[u]] >= k for u, k in shape.degree)
        }
        exact = sum(
            math.prod(plain.link_likelihood("z3-approx", degrees, *link) for link in copy)
            for copy in copies
        )
        assert found == pytest.approx(float(exact), rel=1e-10, abs=1e-12), name


def test_naive_neighbour_degree_is_flat():
    knn = expect(predict("example:karate", "naive"), "knn")["knn"].mean
    np.testing.assert_allclose(knn, sum(k * k for _, k in nx.karate_club_graph().degree) / 156)
