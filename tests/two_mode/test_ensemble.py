"""Uniform samples, their statistics, and what maxent expects of them."""

import collections
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats

import pfds_dist as pfds
from pfds_dist.network.margins import why_no_matrix
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS
from tests.two_mode import matrices

EVERY = "butterflies,c-score,nodf,transitivity,assortativity,spectral-radius"
NAMES = {
    "butterflies": "butterflies",
    "s2": "s2_rows",
    "c-score": "c_score_rows",
    "checkerboard-pairs": "checkerboard_pairs_rows",
    "nodf": "nodf",
    "nodf-rows": "nodf_rows",
    "nodf-columns": "nodf_columns",
    "transitivity": "robins_alexander",
    "spectral-radius": "spectral_radius",
}


@pytest.mark.parametrize(
    "margins",
    [
        ([1, 1], [1, 1]),
        ([2, 2, 1, 0], [2, 1, 1, 1]),
        ([3, 2, 2, 1], [3, 2, 2, 1]),
        ([4, 4, 3, 3], [3, 3, 3, 3, 2]),  # dense
        ([5, 2, 2, 1], [4, 2, 2, 1, 1]),  # a full row and a full column
    ],
)
def test_every_matrix_is_equally_likely(margins):
    every = matrices.with_margins(*margins)
    drawn = pfds.surrogates(margins, 6000, degrees=True, two_mode=True, seed=1)
    seen = collections.Counter(network.edges.tobytes() for network in drawn)
    counts = [seen[matrices.read(matrix).edges.tobytes()] for matrix in every]
    assert sum(counts) == 6000
    assert stats.chisquare(counts).pvalue > 1e-3


def measured(matrix):
    ranked = RankedNetwork(matrices.read(matrix))
    workspace = Workspace(ranked, Bins.for_classes(ranked.classes, "log"))
    batch = Batch(workspace, np.array([ranked.edges()] * 2))
    found = [STATISTICS[name].of(ranked.kind).measure(batch) for name in EVERY.split(",")]
    return {name: values[1] for each in found for name, values in each.items()}


@given(matrices.MATRICES)
def test_statistics_equal_their_definitions(matrix):
    assert measured(matrix) == pytest.approx(matrices.statistics(matrix), nan_ok=True, abs=1e-9)


@pytest.mark.parametrize("shape", [(200, 170, 0.005), (330, 40, 0.02), (30, 3100, 0.02)])
def test_statistics_of_larger_matrices(shape):
    matrix = matrices.random_matrix(*shape)
    found = measured(matrix)
    if shape[1] > 1000:
        assert found["spectral-radius"] == pytest.approx(np.linalg.norm(matrix, 2), rel=1e-10)
    else:
        assert found == pytest.approx(matrices.statistics(matrix), rel=1e-10)


@pytest.mark.parametrize("directed", [False, True])
def test_the_spectral_radius_of_one_mode(directed):
    graph = nx.gnm_random_graph(200, 500, seed=1, directed=directed)
    result = pfds.run(graph, statistics="spectral-radius", models="rewiring", samples=2)
    expected = np.linalg.norm(nx.to_numpy_array(graph), 2)
    assert result.summary["observed"][0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("name", ["finches", "southern_women", "crime", "laml"])
def test_against_the_reference(data, name):
    reference = json.loads((data / "../reference/two-mode.json").read_text())["datasets"][name]
    result = pfds.run(
        data / "two-mode" / reference["file"], two_mode=True, statistics=EVERY, samples=500, seed=1
    )
    network = result.network
    assert (network.n_rows, network.n_columns, network.n_links) == tuple(
        reference[key] for key in ("rows", "columns", "links")
    )
    assert result.warnings == []
    for row in result.summary[result.summary["statistic"].isin(NAMES)].itertuples():
        true = reference["statistics"][NAMES[row.statistic]]
        assert row.observed == pytest.approx(true["observed"], rel=1e-9)
        allowed = 4 * np.hypot(row.se, true["se"]) if row.model == "rewiring" else 0.2 * true["sd"]
        assert row.mean == pytest.approx(true["mean"], abs=allowed)
        assert row.sd == pytest.approx(true["sd"], rel=0.15 if row.model == "rewiring" else 0.1)


def test_the_tail_of_the_finches(data):
    result = pfds.run(
        data / "two-mode/finches.csv",
        two_mode=True,
        statistics="butterflies",
        models="rewiring",
        samples=100_000,
        seed=1,
    )
    row = result.summary.set_index("statistic").loc["s2"]
    assert row["p"] / 2 == pytest.approx(4.70e-4, abs=3.5 * np.sqrt(4.7e-4 / 100_000))


def test_maxent_gives_the_tables_that_sampling_gives():
    matrix = matrices.random_matrix(40, 70, 0.12)
    result = pfds.run(
        matrix, two_mode=True, statistics="knn,profile,assortativity", samples=8000, seed=1
    )
    for table in (result.knn, result.profile, result.summary):
        sampled, estimated = (
            table[table["model"] == m].reset_index() for m in ("rewiring", "maxent")
        )
        varies = sampled["sd"] > 0.05 * sampled["sd"].median()
        assert ((estimated["mean"] - sampled["mean"]) / sampled["sd"])[varies].abs().max() < 0.1
        assert (estimated["sd"] / sampled["sd"])[varies].between(0.9, 1.1).all()
    rows, columns = matrix.sum(1), matrix.sum(0)
    knn = result.knn.query("model == 'maxent'").set_index(["mode", "k"])["observed"]
    for mode, own, sums in (("row", rows, matrix @ columns), ("column", columns, rows @ matrix)):
        assert knn[mode].to_dict() == pytest.approx(
            {k: sums[own == k].mean() / k for k in set(own) - {0}}
        )
    for cell in result.profile.itertuples():
        inside = np.outer(
            (rows >= cell.k1_min) & (rows <= cell.k1_max),
            (columns >= cell.k2_min) & (columns <= cell.k2_max),
        )
        assert cell.observed == matrix[inside].sum()
    for exact in (False, True):
        assert result.compare("observed", "maxent", exact=exact)["mean_b"].sum() == pytest.approx(
            matrix.sum()
        )


def test_link_likelihoods_add_up_to_the_margins(tmp_path):
    matrix = matrices.random_matrix(9, 14, 0.3)
    every = pfds.links(matrix, "all", two_mode=True, store=tmp_path)["maxent"].values
    np.testing.assert_allclose(every.sum(1), matrix.sum(1), atol=1e-4)
    np.testing.assert_allclose(every.sum(0), matrix.sum(0), atol=1e-4)
    frame = pd.DataFrame(matrix)
    table = pfds.links(frame, [(3, 3), (8, 13)], two_mode=True)
    assert table["maxent"].tolist() == pytest.approx([every[3, 3], every[8, 13]], abs=1e-6)
    assert table["observed"].tolist() == [matrix[3, 3], matrix[8, 13]]
    with pytest.raises(pfds.InputError, match="no row '13'"):
        pfds.links(frame, [(13, 8)], two_mode=True)


@settings(max_examples=12)
@given(matrices.MATRICES)
def test_maxent_is_finite_wherever_the_statistic_is(matrix):
    result = pfds.run(matrices.read(matrix), models="maxent", statistics="butterflies,c-score,nodf")
    assert np.isfinite(result.summary["mean"]).all()


def test_a_matrix_that_is_the_only_one():
    result = pfds.run(np.tril(np.ones((5, 4), int)), two_mode=True, samples=50)
    assert [w for w in result.warnings if "Only one matrix has these margins" in w]
    assert (result.summary["sd"] == 0).all()
    np.testing.assert_allclose(result.summary["mean"], result.summary["observed"], atol=1e-9)


def test_margins_are_refused_exactly_when_no_matrix_has_them():
    rng = np.random.default_rng(1)
    for rows, columns in zip(
        rng.integers(0, 5, (1500, 3)), rng.integers(0, 4, (1500, 4)), strict=True
    ):
        if rows.sum() == columns.sum() > 0:
            possible = bool(matrices.with_margins(rows, columns))
            assert (why_no_matrix(rows, columns) is None) == possible
            if possible:
                built = pfds.read_network((rows, columns), degrees=True, two_mode=True)
                assert built.degrees.tolist() == [*rows, *columns]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (([3, 1], [2, 2]), {"degrees": True}, "only 2 columns"),
        (([2, 1], [2, 2]), {"degrees": True}, "add up to 3"),
        (([3, 3, 0], [3, 2, 1]), {"degrees": True}, "Gale-Ryser"),
        ([2, 1, 1], {"degrees": True}, "two lists"),
        ("example:southern-women", {"statistics": "triangles"}, "not defined for two-mode"),
        ("example:southern-women", {"models": "z4"}, "These are: rewiring, maxent"),
        ("example:southern-women", {"directed": True}, "no directions"),
        ("example:karate", {}, "inside one mode"),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(pfds.InputError, match=message):
        pfds.run(graph, two_mode=True, **options)


def test_a_users_function_gets_both_modes():
    def fullest_overlap(network):
        matrix = network.biadjacency().toarray()
        return np.triu(matrix @ matrix.T, 1).max()

    options = {"two_mode": True, "samples": 5, "seed": 2}
    result = pfds.run("example:southern-women", statistics=[fullest_overlap], **options)
    drawn = pfds.surrogates("example:southern-women", **options)
    assert result.samples["fullest_overlap"].tolist() == list(map(fullest_overlap, drawn))
