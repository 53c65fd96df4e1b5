"""The tuned kernel against a plain chain, swap for swap."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pfds_dist as pfds
from pfds_dist.compiled.streams import uniform
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling.chain import Chain
from pfds_dist.sampling.linkset import MOST_BITS, hashed_set
from pfds_dist.sampling.sequential import draw_graph
from pfds_dist.sampling.swaps import swap_hashed
from tests import plain


def follow(graph, key, slices, links_per_bucket=None):
    ranked = RankedNetwork(pfds.read_network(graph))
    chain = Chain(ranked, np.uint64(key))
    if links_per_bucket:
        chain._memory[1] = hashed_set(
            chain.state, ranked.n_nodes, ranked.kind.ordered, links_per_bucket
        )
        chain._swap = swap_hashed
    model, accepted = plain.PlainChain(chain.state.tolist(), key, ranked.kind.ordered), 0
    for steps in slices:
        chain.advance(steps)
        accepted += sum(model.step() for _ in range(steps if model.edges else 0))
        assert chain.state.tolist() == model.edges
        assert chain.accepted == accepted


def test_the_generator_is_splitmix64():
    # The first words for the seed 1234567, as published with the algorithm.
    words = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert uniform(np.uint64(1234567), 0, 3).tolist() == [(word >> 11) / 2**53 for word in words]


@given(plain.graphs(3, 12) | plain.graphs(3, 8, directed=True), st.integers(0, 2**64 - 1))
def test_small_graphs(graph, key):
    for links_per_bucket in (None, 2):
        follow(graph, key, [1] * 20 + [31, 32, 33, 200], links_per_bucket)


@pytest.mark.parametrize("links_per_bucket", [None, 2, 7, 40])
@pytest.mark.parametrize("directed", [False, True])
def test_larger_graphs_even_with_overflowing_buckets(directed, links_per_bucket):
    graph = (
        nx.gnm_random_graph(120, 2000, seed=1, directed=True)
        if directed
        else nx.barabasi_albert_graph(900, 4, seed=1)
    )
    follow(graph, 7, [1, 999, 40_000], links_per_bucket)


def test_keys_longer_than_their_tags():
    follow("generate:powerlaw,links=500000,gamma=2.1", 3, [700_000])


def test_batches_and_saved_states_continue_the_same_chain():
    ranked = RankedNetwork(pfds.read_network("example:les-miserables"))
    stepwise, batched = Chain(ranked, np.uint64(5)), Chain(ranked, np.uint64(5))
    for edges in batched.collect(301, 5):
        stepwise = Chain(ranked, np.uint64(5), state=stepwise.state, steps=stepwise.steps)
        stepwise.advance(301)
        np.testing.assert_array_equal(edges, stepwise.edges())


def test_a_cpu_without_vector_extensions_gives_the_same_samples():
    sources = [f"generate:powerlaw,links={links}" for links in (5000, 50_000)]
    small, large = (RankedNetwork(pfds.read_network(source)).pairs for source in sources)
    assert small <= MOST_BITS < large  # only the hash table has vector code
    script = (
        "import pfds_dist as p, hashlib;"
        f"print([hashlib.sha256(n.edges).hexdigest() for source in {sources}"
        " for n in p.surrogates(source, 2, seed=1, burn_in=5, gap=2)])"
    )
    native, generic = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | change)
        for change in ({}, {"NUMBA_CPU_NAME": "generic"})
    )
    assert native == generic


@given(plain.graphs(2, 14), st.integers(0, 100))
def test_sequential_sampling_never_gets_stuck(graph, seed):
    degrees = pfds.read_network(graph).degrees
    edges = np.empty((graph.number_of_edges(), 2), np.uint32)
    assert np.isfinite(draw_graph(degrees, seed, 0, edges))
    np.testing.assert_array_equal(pfds.Network(edges, nodes=len(degrees)).degrees, degrees)
