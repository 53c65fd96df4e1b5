"""Each step of `maxent` against exact polynomials, or against plain sums over nodes."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

import pfds_dist as pfds
from pfds_dist.analytic import motifs
from pfds_dist.analytic.maxent.ends import Ends
from pfds_dist.analytic.maxent.stars import INDEPENDENT, PRESENT, SQUARED, Star, star_sums
from pfds_dist.estimates.fluctuations import Fluctuations
from pfds_dist.estimates.groups import Groups
from pfds_dist.estimates.loops import long_loops
from pfds_dist.estimates.shapes import SHAPE_PATTERNS, SHAPES, shapes_from_patterns
from pfds_dist.estimates.triad_types import TRIAD_PATTERNS, TRIAD_TYPES, triads_from_patterns
from pfds_dist.network.classes import DegreeClasses
from tests.predictions import measure, predict

KARATE = nx.Graph(nx.karate_club_graph().edges)
ARCS = nx.gnp_random_graph(12, 0.3, seed=3, directed=True)


def by_node(graph, only=()):
    """The prediction, each node's class, and the link likelihoods between nodes."""
    prediction = predict(graph, "maxent", only=only)
    place = DegreeClasses.of(pfds.read_network(graph))[1]
    p = prediction.link[np.ix_(place, place)]
    np.fill_diagonal(p, 0)
    return prediction, place, p


def elementary(weights, order):
    terms = np.zeros(max(order, 0) + 1)
    terms[0] = 1
    for weight in weights:
        terms[1:] = terms[1:] + weight * terms[:-1]
    return terms[order] if order >= 0 else 0.0


def plain_messages(out_degrees, in_degrees):
    """From each node's out-degree to the arc (i, j), and from its in-degree to the arc (j, i)."""
    n = len(out_degrees)
    messages = np.array([np.outer(k, np.ones(n)) for k in (out_degrees, in_degrees)])
    messages /= math.sqrt(sum(out_degrees))
    for _ in range(150):
        new = np.zeros_like(messages)
        for side, k in enumerate((out_degrees, in_degrees)):
            for i, j in itertools.permutations(range(n), 2):
                w = np.delete(messages[1 - side, :, i], [i, j])
                new[side, i, j] = elementary(w, k[i] - 1) / elementary(w, k[i])
        before, messages = messages, np.sqrt(messages * new)
        if np.allclose(messages[0] * messages[1].T, before[0] * before[1].T, rtol=1e-7, atol=0):
            return messages
    raise AssertionError("the plain messages did not converge")


def plain_walks(v):
    """1 / d - v / (d d') + K is the inverse of the normal equations. Returns K and K'."""
    root = np.sqrt(np.outer(v.sum(axis=1), v.sum(axis=1)))
    b = v / root
    inverse = np.linalg.inv(np.eye(len(v)) + b)
    return b @ b @ inverse / root, -b @ b @ b @ inverse / root


def test_links_and_triangles_equal_the_diagrams_of_plain_messages():
    graph = nx.gnm_random_graph(14, 30, seed=5)
    k = [degree for _, degree in graph.degree]
    m = plain_messages(k, k)[0]
    prediction, _, p = by_node(graph, ["triangles"])
    np.testing.assert_allclose(p, m * m.T / (1 + m * m.T), rtol=2e-5)
    walks, beyond = plain_walks(p * (1 - p))
    total = 0
    for triple in itertools.combinations(range(14), 3):
        f = {
            i: [elementary(np.delete(m[:, i], triple), k[i] - t) for t in range(3)] for i in triple
        }
        pairs = list(itertools.combinations(triple, 2))
        weights = [
            math.prod(f[i][sum(i in link for link in diagram)] for i in triple)
            for size in range(4)
            for diagram in itertools.combinations(pairs, size)
        ]
        around = sum(walks[pair] for pair in pairs)
        loops = sum(
            math.prod(1 - p[i, j] for j in triple if j != i) * (beyond[i, i] + around)
            for i in triple
        )
        total += weights[-1] / sum(weights) * math.exp(-loops)
    assert prediction.triangles == pytest.approx(total, rel=2e-5)


def test_arcs_equal_those_of_plain_messages():
    m = plain_messages(*([k for _, k in view] for view in (ARCS.out_degree, ARCS.in_degree)))
    odds = m[0] * m[1].T
    np.testing.assert_allclose(by_node(ARCS)[2], odds / (1 + odds), rtol=2e-5)


@pytest.mark.parametrize(
    "graph", [nx.barabasi_albert_graph(900, 2, seed=1), nx.gnp_random_graph(150, 0.5, seed=1)]
)
def test_the_angles_give_the_exact_polynomials(graph):
    """With rare links, which a series takes, and with many likely ones."""
    prediction, place, p = by_node(graph)
    ends, k = Ends.settled(prediction.classes, prediction.link), prediction.classes.degree
    for a in (0, len(k) // 2, len(k) - 1):
        i = np.flatnonzero(place == a)[0]
        w, b = p[i] / (1 - p[i]) * ends.ratio[a, place], prediction.classes.size.argmax()
        first, second = np.flatnonzero((place == b) & (w > 0))[:2]
        whole = elementary(w, k[a])
        for j in (first, w.argmax()):
            single = w[j] * elementary(np.delete(w, j), k[a] - 1) / whole
            assert single == pytest.approx(p[i, j], rel=2e-6)
        both = w[first] ** 2 * elementary(np.delete(w, [first, second]), k[a] - 2) / whole
        rivalry = (1 - both / p[i, first] ** 2) / (1 - p[i, first]) ** 2
        assert ends.twin[a, b] == pytest.approx(rivalry, rel=1e-3)


def test_stars_equal_the_sum_over_all_choices_of_a_nodes_links():
    graph = nx.gnm_random_graph(10, 20, seed=2)
    prediction, place, p = by_node(graph)
    groups = Groups.of(prediction.classes, 3)
    ends, group = Ends.settled(prediction.classes, prediction.link), groups.of_class[place]
    roles = [
        (PRESENT,),
        (PRESENT, SQUARED),
        (INDEPENDENT,) * 2,
        (PRESENT,) * 3,
        (PRESENT, SQUARED, SQUARED),
    ]
    stars = [Star(tuple((role,) for role in each), None) for each in roles]
    found = star_sums(groups, prediction.link, stars)
    for each, star in zip(roles, stars, strict=True):
        expected = np.zeros((3,) * (1 + len(each)))
        for i, k in graph.degree:
            w = p[i] / (1 - p[i]) * ends.ratio[place[i], place]
            x = np.array(
                [np.isin(range(10), chosen) for chosen in itertools.combinations(range(10), k)]
            )
            chance = np.where(x, w, 1).prod(axis=1)
            value = {PRESENT: x, SQUARED: (x - p[i]) ** 2, INDEPENDENT: 0 * x + p[i]}
            for others in itertools.permutations(set(range(10)) - {i}, len(each)):
                product = math.prod(value[r][:, j] for r, j in zip(each, others, strict=True))
                expected[tuple(group[[i, *others]])] += product @ chance / chance.sum()
        np.testing.assert_allclose(found[star], expected, rtol=1e-4, atol=1e-6)


def test_long_loops_equal_the_inverse_over_nodes():
    prediction, place, p = by_node(KARATE)
    loops = long_loops(prediction.classes, prediction.link * (1 - prediction.link))
    walks, beyond = plain_walks(p * (1 - p))
    found = loops.apart[0, 0][np.ix_(place, place)]
    np.fill_diagonal(found, loops.own[0, 0, place])
    np.testing.assert_allclose(found, walks, atol=1e-7)
    np.testing.assert_allclose(loops.beyond[0, place], beyond.diagonal(), atol=1e-7)


@pytest.mark.parametrize("graph", [KARATE, ARCS])
def test_the_fit_leaves_each_link_its_own_variance(graph):
    prediction, place, p = by_node(graph)
    fluctuations = Fluctuations(prediction.classes, prediction.link * (1 - prediction.link))
    u = (fluctuations.weights / np.maximum(prediction.classes.pairs, 1))[np.ix_(place, place)]
    n, directed = len(p), graph.is_directed()
    i, j = np.nonzero(p if directed else np.triu(p))
    design = (np.eye(2 * n)[i] + np.eye(2 * n)[j + n * directed]) * np.sqrt(u[i, j])[:, None]
    leverage = np.sum(design * np.linalg.pinv(design).T, axis=1)
    np.testing.assert_allclose(u[i, j] * (1 - leverage), (p * (1 - p))[i, j], rtol=1e-3)


def copies(pattern, table, classes, place):
    """Summed over all ways to choose the nodes, with `table` for the adjacency matrix."""
    weights = [w(classes)[place] if w else np.ones(len(place)) for w in pattern.weights]
    total = sum(
        math.prod(table[nodes[i], nodes[j]] for i, j in pattern.links)
        * math.prod(weight[node] for weight, node in zip(weights, nodes, strict=True))
        for nodes in itertools.permutations(range(len(table)), pattern.nodes)
    )
    return total / pattern.symmetries


@pytest.mark.parametrize("seed", range(3))
def test_induced_counts_follow_from_the_patterns_and_the_degrees(seed):
    for directed in (False, True):
        graph = nx.gnp_random_graph(9, 0.5, seed=seed, directed=directed)
        classes, place = DegreeClasses.of(pfds.read_network(graph))
        patterns = TRIAD_PATTERNS if directed else SHAPE_PATTERNS
        fixed, matrix = (triads_from_patterns if directed else shapes_from_patterns)(classes)
        found = fixed + matrix @ [
            copies(p, nx.to_numpy_array(graph), classes, place) for p in patterns
        ]
        census = nx.triadic_census(graph) if directed else measure(graph, "motifs4")
        assert found.tolist() == [census[name] for name in (TRIAD_TYPES if directed else SHAPES)]


def test_independent_triads_equal_sums_over_nodes():
    prediction, place, p = by_node(ARCS)
    classes, tables = prediction.classes, motifs.dyads(prediction.link)
    spans = range(3), range(3, len(classes))
    found = sum(motifs.triad_copies(classes, tables, TRIAD_PATTERNS, s).sum(axis=0) for s in spans)
    np.testing.assert_allclose(found, [copies(t, p, classes, place) for t in TRIAD_PATTERNS])
