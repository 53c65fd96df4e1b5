import networkx as nx
import numpy as np
import pytest
from scipy import signal

import pfds_dist as pfds
from pfds_dist.sampling.mixing import diagnose
from pfds_dist.sampling.pilot import Pace
from pfds_dist.sampling.schedule import Schedule


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_effective_size_of_an_autoregressive_series(rho):
    noise = np.random.default_rng(1).normal(size=(4, 20_000))
    found = diagnose(signal.lfilter([1], [1, -rho], noise))
    assert found.ess == pytest.approx(80_000 * (1 - rho) / (1 + rho), rel=0.1)
    assert found.rhat == pytest.approx(1, abs=0.01)
    assert found.mixed == (rho < 0.9)


def test_chains_that_disagree_or_drift_have_not_mixed():
    noise = np.random.default_rng(1).normal(size=(4, 100))
    for chains in (noise + np.arange(4)[:, None], noise + np.linspace(0, 4, 100)):
        found = diagnose(chains)
        assert found.rhat > 1.2
        assert not found.mixed


def test_independent_short_chains_are_rarely_doubted():
    rng = np.random.default_rng(1)
    assert sum(not diagnose(rng.normal(size=(4, 10))).mixed for _ in range(1000)) <= 5


def test_too_short_a_gap_is_warned_of_and_widens_the_error():
    result = pfds.run(
        "example:les-miserables", models="rewiring", samples=400, seed=1, burn_in=20, gap=0.02
    )
    row = result.summary.iloc[0]
    assert "have not mixed" in result.warnings[0]
    assert row["se"] > 3 * row["sd"] / np.sqrt(400)


def test_the_pilot_slows_down_where_swaps_are_refused():
    x = np.linspace(-6, 6, 60)
    nested = np.triu(
        np.random.default_rng(1).random((60, 60)) < 1 / (1 + np.exp(-np.add.outer(x, x))), 1
    )
    easy, hard = (
        pfds.run(graph, models="rewiring", samples=400, seed=1).diagnostics["rewiring"]
        for graph in (nx.gnm_random_graph(300, 900, seed=1), np.argwhere(nested))
    )
    assert hard["acceptance"] < easy["acceptance"] / 10
    assert hard["gap"] > 3 * easy["gap"]
    assert min(easy["ess"], hard["ess"]) > 200
    assert easy["chains"] == 4


def test_a_nearly_complete_graph_mixes_at_once():
    graph = nx.complete_graph(150)
    graph.remove_edges_from([(0, 1), (2, 3), (4, 5)])
    assert len({n.edges.tobytes() for n in pfds.surrogates(graph, 200, seed=1)}) == 15


@pytest.mark.parametrize("samples", [1, 5, 480, 481, 2000])
def test_every_sample_has_one_place_and_burn_in_is_a_small_share(samples):
    schedule = Schedule.of(Pace(10, 2), 10**6, seed=1, width=4)
    places = [
        schedule.samples(chain, 0, count) for chain, count in enumerate(schedule.lengths(samples))
    ]
    assert sorted(np.concatenate(places)) == list(range(samples))
    assert schedule.burn_in <= 0.05 * schedule.length * schedule.gap
