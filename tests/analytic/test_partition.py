import collections
import functools
import itertools
import math

import mpmath
import numpy as np
import pytest

from pfds_dist import InputError, analytic
from tests import plain

WWW = 325_729, 1_090_108


@functools.cache
def census(nodes, m):
    """All graphs on these nodes, by links, by the first m degrees, and by the diagram on those."""
    counts = collections.defaultdict(collections.Counter)
    for graph in plain.diagrams(nodes):
        degrees = tuple(sum(node in link for link in graph) for node in range(m))
        counts[len(graph), degrees][tuple(link for link in graph if link[1] < m)] += 1
    return counts


@pytest.mark.parametrize(("nodes", "m"), [(n, m) for n in range(2, 7) for m in range(1, n + 1)])
def test_equals_a_count_of_all_graphs(nodes, m):
    cases = sorted(census(nodes, m).items())
    assert {0, nodes - 1} <= {degrees[0] for (_, degrees), _ in cases}
    for (links, degrees), by_diagram in cases[:: max(1, len(cases) // 40)] + cases[-1:]:
        total = sum(by_diagram.values())
        assert analytic.partition_function(degrees, nodes, links) == total
        for diagram in [(), *list(by_diagram)[:3]]:
            assert (
                analytic.partition_function(degrees, nodes, links, diagram) == by_diagram[diagram]
            )
            likelihood = analytic.subgraph_likelihood(degrees, nodes, links, diagram)
            assert likelihood == pytest.approx(by_diagram[diagram] / total, rel=1e-12, abs=0)


def test_degrees_that_no_graph_has():
    possible = census(5, 3)
    for links, degrees in itertools.product(range(11), itertools.product(range(6), repeat=3)):
        assert np.isnan(analytic.subgraph_likelihood(degrees, 5, links, [])) == (
            (links, degrees) not in possible
        )
    assert analytic.log_partition([4, 0], 5, 4) == -math.inf


@pytest.mark.parametrize(
    "degrees",
    [
        (10721, 7622),
        (1, 1),
        (2, 2, 2),
        (10721, 3, 7622),
        (10721, 7622, 5, 900),
        (10721, 7622, 7026, 4321, 6, 5),
    ],
)
def test_keeps_its_digits_at_the_size_of_the_www(degrees):
    with mpmath.workdps(60):
        binomial = functools.cache(mpmath.binomial)
        weights = {
            d: plain.degeneracy(degrees, *WWW, d, binomial) for d in plain.diagrams(len(degrees))
        }
        total = mpmath.fsum(weights.values())
        assert analytic.log_partition(degrees, *WWW) == pytest.approx(
            float(mpmath.log(total)), rel=1e-14
        )
        for diagram in [(), ((0, 1),), list(weights)[-1], list(weights)[len(weights) // 2]]:
            found = analytic.subgraph_likelihood(degrees, *WWW, diagram)
            assert found == pytest.approx(float(weights[diagram] / total), rel=1e-12, abs=0)


def test_z0_and_z1():
    assert analytic.log_z0(6) == pytest.approx(math.log(2**15))
    assert analytic.log_z1(230, 695) == pytest.approx(
        math.log(math.comb(math.comb(230, 2), 695)), rel=1e-15
    )


def test_z3_is_the_papers_closed_form():
    n, links, k1, k2 = 230, 695, np.arange(1, 37), 30
    odds = (
        (links + 1 - k1 - k2)
        * (n - 1 - k1)
        * (n - 1 - k2)
        / (k1 * k2 * ((n - 2) * (n - 3) / 2 - links + k1 + k2))
    )
    np.testing.assert_allclose(analytic.link_z3(k1, k2, n, links), 1 / (1 + odds), rtol=1e-13)


def test_the_exact_forms_tend_to_the_factorised_ones():
    nodes, links = 10**9, 10**10
    exact = analytic.triangle_z4(1e5, 2e5, 3e5, nodes, links)
    assert exact == pytest.approx(analytic.triangle_factorised(1e5, 2e5, 3e5, links), rel=1e-3)
    assert analytic.link_z4(1e5, 2e5, 3e5, nodes, links) == pytest.approx(0.5, rel=1e-3)
    assert analytic.poisson_degree_distribution(2, 3.0) == pytest.approx(4.5 * math.exp(-3))


@pytest.mark.parametrize(
    ("degrees", "diagram"), [([1] * 7, []), ([1, 1], [(0, 2)]), ([1, 1], [(1, 1)])]
)
def test_bad_requests(degrees, diagram):
    with pytest.raises(InputError):
        analytic.subgraph_likelihood(degrees, 100, 100, diagram)
