"""Pairs of rows, against enumeration, plain counts and exact laws."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats

import pfds_dist as pfds
from pfds_dist.statistics.pairs import table as pair_table
from tests import processes
from tests.two_mode import matrices

WOMEN = "example:southern-women"


def ends(table):
    return table["source"].astype(int).to_numpy(), table["target"].astype(int).to_numpy()


def test_sampled_tails_are_plain_counts_pooled_by_degrees():
    matrix = matrices.random_matrix(14, 9, 0.25)
    matrix[3] = 0
    frame, options = pd.DataFrame(matrix), {"samples": 60, "seed": 1, "two_mode": True}
    table = pfds.pairs(frame, models="rewiring", **options)
    assert " ".join(table) == "source target model observed mean sd z p_more p_fewer q_more q_fewer"
    assert sorted(zip(*ends(table), strict=True)) == list(itertools.combinations(range(14), 2))
    drawn = [network.biadjacency().toarray() for network in pfds.surrogates(frame, **options)]
    shared, k = np.array([a @ a.T for a in drawn]), matrix.sum(1)
    for row, i, j in zip(table.itertuples(), *ends(table), strict=True):
        alike = np.outer(k == k[i], k == k[j])
        values = shared[:, np.triu(alike | alike.T, 1)].ravel()
        assert row.observed == matrix[i] @ matrix[j]
        tails = [
            (1 + np.sum(way * values >= way * row.observed)) / (1 + len(values)) for way in (1, -1)
        ]
        assert [row.mean, row.sd, row.p_more, row.p_fewer] == pytest.approx(
            [values.mean(), values.std(ddof=1), *tails]
        )
    for tail in ("more", "fewer"):
        np.testing.assert_allclose(
            table[f"q_{tail}"], stats.false_discovery_control(table[f"p_{tail}"])
        )


@settings(max_examples=25)
@given(matrices.MATRICES.filter(lambda matrix: matrix.size <= 25))
def test_maxent_on_tiny_matrices_against_all_of_them(matrix):
    every = np.array(matrices.with_margins(matrix.sum(1), matrix.sum(0)))
    table = pfds.pairs(pd.DataFrame(matrix))
    i, j = ends(table)
    shared = (every[:, i] * every[:, j]).sum(axis=2)
    for tail, way in (("p_more", 1), ("p_fewer", -1)):
        exact = np.mean(way * shared >= way * table["observed"].to_numpy(), axis=0)
        assert (table[tail] / exact).between(0.5, 2).all()
    assert (table["sd"][shared.std(axis=0) > 0] > 0).all()


def test_far_tails_against_the_sum_that_they_approximate():
    """With equal rows and equal columns it is a noncentral hypergeometric law."""
    rows, width, size = 400, 4000, 200
    matrix = np.zeros((rows, width), int)
    for row in range(rows):
        matrix[row, (10 * row + np.arange(size)) % width] = 1
    table = pfds.pairs(pd.DataFrame(matrix), [(0, j) for j in range(1, 21)]).sort_values("observed")
    assert (np.diff(table["p_more"]) < 0).all()
    w0, w1, w2 = (math.comb(rows - 2, 20 - held) for held in range(3))
    weights = [
        math.comb(size, c)
        * math.comb(width - size, size - c)
        * (w0 * w2) ** c
        * w1 ** (2 * (size - c))
        for c in range(size + 1)
    ]
    exact = np.array([sum(weights[c:]) / sum(weights) for c in table["observed"]])
    assert exact.min() < 1e-300
    np.testing.assert_allclose(table["p_more"], exact, rtol=0.01)


def test_the_finches_against_their_exact_tails(data):
    exact = json.loads((data / "../reference/two-mode.json").read_text())["datasets"]["finches"][
        "pairs_exact"
    ]
    exact = pd.DataFrame(exact["rows"], columns=exact["columns"])
    both = pfds.pairs(data / "two-mode/finches.csv").merge(
        exact, left_on=["source", "target"], right_on=["a", "b"]
    )
    assert len(both) == 78
    for ours, true in (("p_more", "p_upper"), ("p_fewer", "p_lower")):
        assert (both[ours] / both[true])[both[true] >= 0.0005].between(1 / 1.6, 1.6).all()


def test_maxent_against_sampling_and_on_a_surrogate():
    start = pd.DataFrame(matrices.random_matrix(60, 150, 0.1))
    table = pfds.pairs(
        next(pfds.surrogates(start, 1, two_mode=True, seed=1)),
        models="maxent,rewiring",
        samples=6000,
        seed=2,
    )
    estimated, sampled = (table[table["model"] == m].reset_index() for m in ("maxent", "rewiring"))
    for tail in ("p_more", "p_fewer"):
        ratio = (estimated[tail] / sampled[tail])[sampled[tail].between(0.005, 0.2)]
        assert ratio.between(1 / 1.3, 1.3).mean() >= 0.95
        assert 0 < (table[tail] < 0.05).mean() <= 0.05


@pytest.fixture(scope="module")
def planted():
    matrix = matrices.random_matrix(50, 200, 0.08)
    matrix[1::10] = matrix[::10]
    return pd.DataFrame(matrix)


def by_pair(table):
    return table.sort_values(["model", "source", "target"], ignore_index=True)


def test_a_selection_keeps_the_null_and_narrows_the_adjustment(planted):
    options = {"models": "maxent,rewiring", "samples": 50, "seed": 1}
    whole, k = pfds.pairs(planted, **options), planted.sum(axis=1).to_numpy()
    i, j = ends(whole)
    selections = [
        ({"min_degree": 20}, (k[i] >= 20) & (k[j] >= 20)),
        ({"pairs": [(1, 0), (0, 1), (0, 7)]}, (i == 0) & np.isin(j, [1, 7])),
    ]
    for selection, chosen in selections:
        part = by_pair(pfds.pairs(planted, **selection, **options))
        pd.testing.assert_frame_equal(part.iloc[:, :9], by_pair(whole[chosen]).iloc[:, :9])
        for _, rows in part.groupby("model"):
            np.testing.assert_allclose(
                rows["q_more"], stats.false_discovery_control(rows["p_more"])
            )


def test_pieces_and_a_narrowed_table(planted, tmp_path, monkeypatch):
    whole = by_pair(pfds.pairs(planted))
    monkeypatch.setattr(pair_table, "_PIECE_ROWS", 100)
    pd.testing.assert_frame_equal(by_pair(pfds.pairs(planted, store=tmp_path)), whole)
    for level in (0.05, 1e-9):
        passing = by_pair(whole[whole["q_more"] <= level])
        assert 0 < len(passing) < 50
        pd.testing.assert_frame_equal(
            by_pair(pfds.pairs(planted, store=tmp_path, backbone=level)), passing
        )
        pd.testing.assert_frame_equal(by_pair(pd.read_parquet(tmp_path / "pairs.parquet")), passing)
        backbone = pfds.read_network(tmp_path / "backbone.edges")
        assert backbone.n_nodes == 50
        assert {*map(frozenset, backbone.labels[backbone.edges])} == {
            *map(frozenset, passing[["source", "target"]].values)
        }
    assert "adjusts over all 1,225" in (tmp_path / "report.html").read_text()


def test_too_few_samples_are_warned_of(planted, tmp_path):
    pfds.pairs(WOMEN, models="rewiring", samples=20, store=tmp_path / "a")
    assert any(
        "too few for any pair to pass" in w for w in pfds.open_result(tmp_path / "a").warnings
    )
    pfds.pairs(WOMEN, models="rewiring", samples=4000, seed=1, store=tmp_path / "b")
    assert pfds.open_result(tmp_path / "b").warnings == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pairs": [("Flora Price", "nobody")]}, "no row 'nobody'"),
        ({"pairs": [("Flora Price", "E1")]}, "no row 'E1'"),
        ({"pairs": [("Flora Price", "Flora Price")]}, "two rows"),
        ({"pairs": [("Flora Price", "Ruth DeSand")], "min_degree": 2}, "not both"),
        ({"min_degree": 99}, "no pair to test"),
        ({"backbone": 2}, "up to 1"),
        ({"models": "naive"}, "These do: rewiring, maxent"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pfds.InputError, match=message):
        pfds.pairs(WOMEN, **options)


def test_a_table_too_long_is_refused_first(tmp_path):
    links = np.column_stack([np.arange(50_000), np.arange(50_000) % 7])
    with pytest.raises(pfds.InputError, match=r"--backbone.*--min-degree or --pairs"):
        pfds.pairs(links, store=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.system
def test_a_job_on_processes_extended_mended_and_merged(planted, tmp_path):
    names = ["<b>0</b>", "=1+1", *(f"r{i}" for i in range(2, 50))]
    planted.set_axis(names).to_csv(tmp_path / "m.csv")
    (tmp_path / "job.toml").write_text(
        'input = "m.csv"\nmodels = ["rewiring", "maxent"]\nmin_degree = 2\n'
        "backbone = 0.05\nseed = 1\n"
    )
    processes.pfds(
        "pairs", "job.toml", "-o", "a", "--samples", 30, "--processes", "--workers", 2, cwd=tmp_path
    )
    options = {"models": "rewiring,maxent", "min_degree": 2, "backbone": 0.05}
    extended = pfds.pairs(tmp_path / "m.csv", store=tmp_path / "a", samples=70, **options)
    pd.testing.assert_frame_equal(
        extended, pfds.pairs(tmp_path / "m.csv", samples=70, seed=1, **options)
    )
    processes.flip_bit(tmp_path / "a/pairs.parquet")
    pd.testing.assert_frame_equal(
        extended, pfds.pairs(tmp_path / "m.csv", store=tmp_path / "a", **options)
    )
    with pytest.raises(pfds.StoreError, match="min_degree has changed"):
        pfds.pairs(tmp_path / "m.csv", store=tmp_path / "a", **options | {"min_degree": 3})
    other = pfds.pairs(tmp_path / "m.csv", store=tmp_path / "b", samples=70, seed=2, **options)
    merged = pfds.merge([tmp_path / "a", tmp_path / "b"])
    np.testing.assert_allclose(
        merged.table("pairs")["mean"], (extended["mean"] + other["mean"]) / 2
    )
    page = (tmp_path / "a/report.html").read_text()
    assert "&lt;b&gt;0" in page and "<b>0" not in page
    assert "pfds pairs m.csv -o out" in page
    strongest = merged.table("strongest-pairs").query("tail == 'more'")
    assert (
        strongest["p_more"].tolist()
        == merged.table("pairs").query("model == 'rewiring'")["p_more"].nsmallest(10).tolist()
    )
