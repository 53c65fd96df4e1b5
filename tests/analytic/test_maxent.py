import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import pfds_dist as pfds
from pfds_dist.analytic.maxent_limits import COARSE
from tests import plain
from tests.predictions import expect, measure, predict

STATISTICS = ("triangles", "assortativity", "clustering", "motifs4", "knn", "profile", "rich-club")


def by_node(graph, prediction):
    place = np.searchsorted(prediction.classes.degree, [k for _, k in graph.degree])
    p = prediction.link[np.ix_(place, place)]
    np.fill_diagonal(p, 0)
    return p


def plain_variance(p, values):
    """Least squares with one unknown for each node."""
    i, j = np.triu_indices(len(p), 1)
    root = np.sqrt(p * (1 - p))[i, j]
    design = (np.eye(len(p))[i] + np.eye(len(p))[j]) * root[:, None]
    target = values[i, j] * root
    return np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2)


@given(plain.graphs(2, 12) | plain.graphs(2, 8, directed=True))
def test_expected_degrees_are_the_degrees(graph):
    prediction = predict(graph, "maxent")
    classes = prediction.classes
    assert ((prediction.link >= 0) & (prediction.link <= 1)).all()
    np.testing.assert_allclose(
        prediction.counts.sum(axis=1), classes.size * classes.out_degree, atol=1e-8
    )
    np.testing.assert_allclose(
        prediction.counts.sum(axis=0), classes.size * classes.in_degree, atol=1e-8
    )


def test_class_sums_equal_sums_over_nodes():
    graph = nx.karate_club_graph()
    prediction, k = predict(graph, "maxent"), np.array([k for _, k in graph.degree])
    p = by_node(graph, prediction)
    q, v = 1 - p, p * (1 - p)
    d = v.sum(axis=1)
    c = np.maximum(0, 1 - np.einsum("ij,il,i->ijl", q, q, 1 / d)) * (k >= 2)[:, None, None]
    on_link = np.einsum("il,jl,ijl,jil,lij->ij", p, p, c, c, c)
    assert prediction.triangles == pytest.approx(np.sum(p * on_link) / 6, rel=1e-10)

    closing = np.einsum("jl,jil,lij->ijl", p, c, c)
    pull = np.einsum("ijl,il,i->ij", closing, v, 1 / d)
    centred = (
        closing
        - pull[:, :, None]
        - pull[:, None, :]
        + (np.sum(pull * v, axis=1) / d)[:, None, None]
    )
    wedges = np.einsum("ij,il,ijl,ijl,jl", v, v, c, centred**2, 1 - np.eye(len(k))) / 2
    triples = np.einsum("ij,il,jl,ijl,jil,lij", v, v, v, c, c, c) / 6
    assert prediction.triangle_sd**2 == pytest.approx(
        plain_variance(p, on_link) + wedges + triples, rel=1e-9
    )

    for degree, sd in zip(np.unique(k), expect(prediction, "knn")["knn"].sd, strict=True):
        values = np.outer(k == degree, k) / (degree * np.sum(k == degree))
        assert sd**2 == pytest.approx(plain_variance(p, values + values.T), rel=1e-7)
    level = np.log2(k).astype(int)
    cells = expect(prediction, "profile")["profile"].sd.reshape(5, 5)
    for a, b in itertools.product(range(5), repeat=2):
        values = 1.0 * np.outer(level == a, level == b)
        assert cells[a, b] ** 2 == pytest.approx(plain_variance(p, values + values.T), abs=1e-8)
    for degree, sd in zip(
        np.unique(k), expect(prediction, "rich-club")["rich-club"].sd, strict=False
    ):
        club = k >= degree
        values = np.outer(club, club) / (club.sum() * (club.sum() - 1) / 2)
        assert sd**2 == pytest.approx(plain_variance(p, values), abs=1e-10)


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(9),
        nx.complete_graph(7),
        nx.path_graph(2),
        nx.havel_hakimi_graph([7, 3, 1, 1, 1, 2, 1, 2]),
        nx.havel_hakimi_graph([7, 7, 5, 5, 4, 4, 2, 2]),
    ],
)
def test_a_single_realisation_is_predicted_exactly(graph):
    assert len(plain.realisations([k for _, k in graph.degree])) == 1
    prediction = predict(graph, "maxent")
    for statistic in STATISTICS:
        for name, value in measure(graph, statistic).items():
            estimate = expect(prediction, statistic)[name]
            np.testing.assert_allclose(estimate.mean, value, atol=1e-9, err_msg=name)
            assert not np.any(estimate.sd > 0)


def test_a_hub_linked_to_all_adds_one_triangle_for_each_other_link():
    rest = nx.gnm_random_graph(60, 150, seed=1)
    graph = nx.compose(rest, nx.star_graph([60, *range(60)]))
    with_hub, without = predict(graph, "maxent"), predict(rest, "maxent")
    assert with_hub.triangles == pytest.approx(without.triangles + 150, rel=1e-6)
    assert with_hub.triangle_sd == pytest.approx(without.triangle_sd, rel=1e-5)


@pytest.mark.parametrize(
    ("graph", "coarse"),
    [
        ("example:karate", True),
        (nx.gnp_random_graph(20, 0.8, seed=1), True),
        (nx.barabasi_albert_graph(1000, 3, seed=1), False),
    ],
)
def test_it_warns_where_it_is_coarse(graph, coarse):
    result = pfds.run(graph, models="maxent", statistics="triangles")
    assert (result.diagnostics["maxent"]["coarseness"] > COARSE) == coarse
    assert any("rough guide" in warning for warning in result.warnings) == coarse


def test_against_rewiring():
    graph = nx.barabasi_albert_graph(400, 4, seed=2)
    result = pfds.run(
        graph, samples=10_000, seed=1, models="rewiring,maxent", statistics=STATISTICS
    )
    rows = result.summary.pivot(index="statistic", columns="model")
    error = rows["mean"]["maxent"] / rows["mean"]["rewiring"] - 1
    assert abs(error["triangles"]) < 0.01
    assert error.abs().max() < 0.05
    assert (rows["sd"]["maxent"] / rows["sd"]["rewiring"] - 1).abs().max() < 0.07
    assert abs(result.diagnostics["maxent"]["against_rewiring"]["assortativity"]["in_sd"]) < 0.35
    for table in (result.knn, result.rich_club, result.profile):
        estimated, sampled = (
            table[table["model"] == m].reset_index() for m in ("maxent", "rewiring")
        )
        assert ((estimated["mean"] - sampled["mean"]).abs() <= 0.35 * sampled["sd"] + 1e-9).all()
        assert (estimated["sd"] / sampled["sd"]).median() == pytest.approx(1, abs=0.07)


def test_directed_against_rewiring():
    graph = nx.DiGraph(
        nx.scale_free_graph(1500, alpha=0.2, beta=0.7, gamma=0.1, delta_in=2, delta_out=2, seed=1)
    )
    result = pfds.run(
        graph, samples=3000, seed=1, models="rewiring,maxent", statistics="assortativity"
    )
    rows = result.summary.pivot(index="statistic", columns="model")
    assert len(rows) == 4
    assert (
        (rows["mean"]["maxent"] - rows["mean"]["rewiring"]).abs() < 0.35 * rows["sd"]["rewiring"]
    ).all()
    np.testing.assert_allclose(rows["sd"]["maxent"], rows["sd"]["rewiring"], rtol=0.07)
