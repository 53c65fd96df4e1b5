import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import pfds_dist as pfds
from pfds_dist.analytic.maxent import links, subgraphs
from pfds_dist.estimates.shapes import SHAPE_PATTERNS
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.plan import sums
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.registry import STATISTICS as REGISTRY
from tests import plain
from tests.predictions import expect, measure, predict

STATISTICS = ("triangles", "assortativity", "clustering", "motifs4", "knn", "profile", "rich-club")
THRESHOLD = nx.Graph((i, j) for j in range(70) for i in range(j) if i + j >= 69)
"""It has more degrees than the sums have groups."""


def statistics_of(graph):
    return ("assortativity", "triads") if graph.is_directed() else STATISTICS


def plain_variance(u, values):
    """Least squares with one unknown for each node."""
    i, j = np.triu_indices(len(u), 1)
    root = np.sqrt(u)[i, j]
    design = (np.eye(len(u))[i] + np.eye(len(u))[j]) * root[:, None]
    target = values[i, j] * root
    return np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2)


@given(plain.graphs(2, 12) | plain.graphs(2, 8, directed=True))
def test_expected_degrees_are_the_degrees(graph):
    prediction = predict(graph, "maxent", only=())
    classes = prediction.classes
    assert ((prediction.link >= 0) & (prediction.link <= 1)).all()
    np.testing.assert_allclose(
        prediction.counts.sum(axis=1), classes.size * classes.out_degree, atol=1e-8
    )
    np.testing.assert_allclose(
        prediction.counts.sum(axis=0), classes.size * classes.in_degree, atol=1e-8
    )


@settings(max_examples=25)
@given(plain.graphs(2, 9) | plain.graphs(2, 6, directed=True))
def test_tiny_graphs_get_finite_counts_and_no_numerical_warning(graph):
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        prediction = predict(graph, "maxent")
    for statistic in {"triangles", "clustering", "motifs4", "triads"} & {*statistics_of(graph)}:
        for estimate in expect(prediction, statistic).values():
            assert 0 <= estimate.mean < 500


def test_spreads_of_tables_equal_least_squares_over_nodes():
    graph = nx.karate_club_graph()
    prediction, k = predict(graph, "maxent", only=()), np.array([k for _, k in graph.degree])
    place = np.searchsorted(prediction.classes.degree, k)
    u = prediction.fluctuations.weights / np.maximum(prediction.classes.pairs, 1)
    u = u[np.ix_(place, place)]
    for degree, sd in zip(np.unique(k), expect(prediction, "knn")["knn"].sd, strict=True):
        values = np.outer(k == degree, k) / (degree * np.sum(k == degree))
        assert sd**2 == pytest.approx(plain_variance(u, values + values.T), rel=1e-7)
    level = np.log2(k).astype(int)
    cells = expect(prediction, "profile")["profile"].sd.reshape(5, 5)
    for a, b in itertools.product(range(5), repeat=2):
        values = 1.0 * np.outer(level == a, level == b)
        assert cells[a, b] ** 2 == pytest.approx(plain_variance(u, values + values.T), abs=1e-8)
    for degree, sd in zip(
        np.unique(k), expect(prediction, "rich-club")["rich-club"].sd, strict=False
    ):
        club = k >= degree
        values = np.outer(club, club) / (club.sum() * (club.sum() - 1) / 2)
        assert sd**2 == pytest.approx(plain_variance(u, values), abs=1e-10)


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(9),
        nx.complete_graph(7),
        nx.path_graph(2),
        nx.havel_hakimi_graph([7, 3, 1, 1, 1, 2, 1, 2]),
        nx.havel_hakimi_graph([7, 7, 5, 5, 4, 4, 2, 2]),
        THRESHOLD,
        nx.DiGraph(THRESHOLD),
        nx.DiGraph(itertools.combinations(range(40), 2)),
        nx.complete_graph(5, nx.DiGraph),
    ],
)
def test_a_single_realisation_is_predicted_exactly(graph):
    prediction = predict(graph, "maxent", rows_at_a_time=20)
    assert prediction.diagnostics["coarseness"] == 0
    for statistic in statistics_of(graph):
        for name, value in measure(graph, statistic).items():
            estimate = expect(prediction, statistic)[name]
            np.testing.assert_allclose(estimate.mean, value, rtol=1e-10, atol=1e-9, err_msg=name)
            assert not np.any(estimate.sd > 0)


def test_a_hub_linked_to_all_adds_one_triangle_for_each_other_link():
    rest = nx.gnm_random_graph(60, 150, seed=1)
    graph = nx.compose(rest, nx.star_graph([60, *range(60)]))
    with_hub, without = predict(graph, "maxent"), predict(rest, "maxent")
    assert with_hub.triangles == pytest.approx(without.triangles + 150, rel=1e-6)
    assert with_hub.triangle_sd == pytest.approx(without.triangle_sd, rel=1e-5)


def enumerated(graph):
    """The exact mean and spread of every single number, over all graphs with these degrees."""
    ranked = RankedNetwork(pfds.read_network(graph))
    edges = ranked.edges()
    if graph.is_directed():
        degrees = (np.bincount(end, minlength=len(graph)).tolist() for end in edges.T)
        every = plain.directed_realisations(*degrees)
    else:
        every = plain.realisations(ranked.degree.tolist())
    batch = Batch(Workspace(ranked, None), np.array(every, edges.dtype))
    found = [REGISTRY[name].measure(batch) for name in statistics_of(graph)[:4]]
    return {name: (v.mean(), v.std()) for values in found for name, v in values.items()}


@pytest.mark.parametrize(
    "graph",
    [
        nx.havel_hakimi_graph([4, 3, 3, 2, 2, 2, 2, 1, 1]),
        nx.DiGraph(nx.directed_havel_hakimi_graph([2, 2, 2, 2, 1, 1], [3, 2, 2, 1, 1, 1])),
    ],
)
def test_against_enumeration(graph):
    """Tiny graphs are where the expansion is at its worst."""
    prediction, exact = predict(graph, "maxent"), enumerated(graph)
    for statistic in statistics_of(graph)[:4]:
        for name, estimate in expect(prediction, statistic).items():
            mean, sd = exact[name]
            assert estimate.mean == pytest.approx(mean, abs=0.25 * sd + 1e-9), name
            if mean > 1 or "assortativity" in name:
                assert estimate.sd == pytest.approx(sd, rel=0.35), name


def test_the_number_of_groups_hardly_matters():
    prediction = predict(nx.barabasi_albert_graph(150, 3, seed=1), "maxent", only=())
    classes, link = prediction.classes, prediction.link
    assert len(classes) > 18
    few, each = (subgraphs.moments(classes, link, SHAPE_PATTERNS, n) for n in (10, len(classes)))
    np.testing.assert_allclose(few[:, 0] / few[:, 1], each[:, 0] / each[:, 1], rtol=3e-3)
    np.testing.assert_allclose(few[:, 2:].diagonal(), each[:, 2:].diagonal(), rtol=0.08)


@pytest.mark.parametrize(
    ("graph", "coarse"),
    [
        ("example:karate", False),
        ("example:les-miserables", False),
        (nx.gnp_random_graph(10, 0.7, seed=1), True),
        (nx.gnp_random_graph(5, 0.5, seed=1, directed=True), True),
        (nx.gnp_random_graph(40, 0.2, seed=1, directed=True), False),
    ],
)
def test_it_warns_where_it_is_coarse(graph, coarse):
    result = pfds.run(graph, models="maxent", statistics="assortativity")
    found = result.diagnostics["maxent"]
    assert (found["coarseness"] > found["coarseness_limit"]) == coarse
    assert ["rough guide" in warning for warning in result.warnings] == [True] * coarse


def test_in_a_dense_network_it_warns_sooner_of_motifs():
    graph = nx.gnp_random_graph(40, 0.9, seed=1)
    assert not pfds.run(graph, models="maxent", statistics="triangles").warnings
    assert "rough guide" in pfds.run(graph, models="maxent", statistics="motifs4").warnings[0]


def test_it_says_when_the_messages_have_not_converged(monkeypatch):
    monkeypatch.setattr(links, "_ROUNDS", 2)
    result = pfds.run("example:karate", models="maxent", statistics="triangles")
    assert ["did not converge" in warning for warning in result.warnings] == [True]
    assert result.summary["mean"][0] == pytest.approx(39.4, rel=0.05)


def test_costly_triads_are_left_out_of_a_default_run_and_can_be_asked_for(monkeypatch):
    monkeypatch.setattr(sums, "_SPARE_SHARE", 0.01)
    graph = nx.gnp_random_graph(30, 0.15, seed=1, directed=True)
    both, alone = pfds.run(graph, samples=20), pfds.run(graph, models="maxent")
    assert set(both.summary.query("statistic == 'triad-030T'")["model"]) == {"rewiring"}
    assert "with --statistics triads" in both.to_html()
    asked = pfds.run(graph, samples=20, statistics="triads").summary
    assert set(asked["model"]) == {"rewiring", "maxent"}
    assert alone.summary.set_index("statistic")["sd"]["triad-030T"] > 0
    assert "triad-300" in alone.diagnostics["maxent"]["rare"]
    assert np.sum(alone.significance["profile"] ** 2) == pytest.approx(1)


def assert_close(rows):
    rows = rows[(rows["mean"]["rewiring"] >= 10) | rows.index.str.contains("assort|clustering")]
    assert len(rows) >= 8
    error = (rows["mean"]["maxent"] - rows["mean"]["rewiring"]) / rows["sd"]["rewiring"]
    assert error.abs().max(skipna=False) < 0.08
    np.testing.assert_allclose(rows["sd"]["maxent"], rows["sd"]["rewiring"], rtol=0.06)


@pytest.mark.parametrize("forced", [0, 12])
def test_against_rewiring(forced):
    graph = nx.barabasi_albert_graph(200, 4, seed=2)
    for node in range(200, 200 + 2 * forced, 2):  # a threshold graph around it
        graph.add_edges_from([(node, other) for other in range(node)])
        graph.add_node(node + 1)
    result = pfds.run(graph, samples=5000, seed=1, models="rewiring,maxent", statistics=STATISTICS)
    rows = result.summary.pivot(index="statistic", columns="model")
    assert_close(rows)
    for table in (result.knn, result.rich_club, result.profile):
        estimated, sampled = (
            table[table["model"] == m].reset_index() for m in ("maxent", "rewiring")
        )
        assert ((estimated["mean"] - sampled["mean"]).abs() <= 0.35 * sampled["sd"] + 1e-9).all()
        assert (estimated["sd"] / sampled["sd"]).median() == pytest.approx(1, abs=0.07)


def test_directed_against_rewiring():
    graph = nx.DiGraph(
        nx.scale_free_graph(400, alpha=0.2, beta=0.7, gamma=0.1, delta_in=2, delta_out=2, seed=1)
    )
    result = pfds.run(graph, samples=4000, seed=1, models="rewiring,maxent")
    assert_close(result.summary.pivot(index="statistic", columns="model"))
