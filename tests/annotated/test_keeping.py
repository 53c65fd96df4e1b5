"""Chains that keep more than the degrees, against enumeration and independent chains."""

import collections

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pfds_dist as pfds
from benchmarks.reach import out_of_reach
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.sampling import chain as chains
from pfds_dist.sampling import connected
from tests import plain, processes
from tests.two_mode import matrices

EIGHT = [(0, 1), (0, 2), (0, 3), (1, 3), (1, 4), (2, 5), (2, 6), (4, 7)]
SPLIT = [(0, 3), (0, 4), (0, 5), (1, 3), (2, 4), (3, 4)]  # single swaps keep these groups apart
ARCS = [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 2), (0, 3)]


def kept(network, edges, keep):
    graph = nx.DiGraph(map(tuple, edges)) if network.directed else nx.Graph(map(tuple, edges))
    order = tuple if network.kind.ordered else lambda ends: tuple(sorted(ends))
    labels = {
        "groups": network.attributes.get("g"),
        "joint-degrees": list(zip(network.in_degrees, network.out_degrees, strict=True)),
    }
    found = []
    for name in keep.split(","):
        if name == "connected":
            found.append(nx.is_connected(graph.to_undirected()))
        elif name == "mutual":
            found.append(collections.Counter(u for u, v in graph.edges if graph.has_edge(v, u)))
        else:
            found.append(
                collections.Counter(order(labels[name][end] for end in link) for link in edges)
            )
    return found


def ensemble(network, keep):
    if network.two_mode:
        every = matrices.with_margins(*np.split(network.degrees, [network.n_rows]))
        every = [matrices.read(matrix).edges.tolist() for matrix in every]
    elif network.directed:
        every = plain.directed_realisations(network.out_degrees, network.in_degrees)
    else:
        every = plain.realisations(network.degrees.tolist())
    own = kept(network, network.edges.tolist(), keep)
    return [tuple(map(tuple, g)) for g in every if kept(network, g, keep) == own]


def uniformity(drawn, every):
    seen = collections.Counter(tuple(map(tuple, network.edges.tolist())) for network in drawn)
    assert seen.keys() <= set(every)
    return stats.chisquare([seen[links] for links in every]).pvalue


def grouped(edges, groups, **options):
    return pfds.read_network(pfds.Network(edges, attributes={"g": groups}, **options), group="g")


MATRIX = matrices.read([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 0]]).edges
CASES = [
    (pfds.Network(EIGHT), "connected", 468),
    (pfds.Network(EIGHT), "joint-degrees", 216),
    (pfds.Network(EIGHT), "joint-degrees,connected", None),
    (grouped(SPLIT, [0, 0, 1, 1, 2, 2]), "groups", None),
    (grouped(EIGHT, [0, 1] * 4), "groups,connected", None),
    (grouped([*nx.complement(nx.cycle_graph(7)).edges], [0, 0, 0, 1, 1, 1, 1]), "groups", None),
    (pfds.Network([(0, 1), (1, 2), (2, 3)], directed=True), "mutual", 2),
    (pfds.Network(ARCS, directed=True), "mutual", None),
    (pfds.Network([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], directed=True), "mutual,connected", 24),
    (pfds.Network([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], directed=True), "connected", 24),
    (pfds.Network(ARCS, directed=True), "joint-degrees", None),
    (grouped(ARCS, [0, 0, 1, 1, 0], directed=True), "groups", None),
    (grouped(MATRIX, [0, 0, 1, 1] * 2, n_rows=4), "groups", None),
    (pfds.Network(MATRIX, n_rows=4), "connected", None),
]


@pytest.mark.parametrize(("network", "keep", "count"), CASES)
def test_every_graph_is_equally_likely(network, keep, count):
    every = ensemble(network, keep)
    assert len(every) == (count or len(every)) > 1
    drawn = pfds.surrogates(network, max(1500, 8 * len(every)), keep=keep, seed=1)
    assert uniformity(drawn, every) > 1e-3


@pytest.mark.parametrize("window", [3, 8, 21])
@pytest.mark.parametrize("smallest", [1, 3])
def test_long_windows_that_are_undone(monkeypatch, window, smallest):
    monkeypatch.setattr(connected, "SMALLEST_PIECE", smallest)
    monkeypatch.setattr(chains, "MOST_BITS", 0 if window == 8 else 2**24)
    ranked = RankedNetwork(pfds.Network(EIGHT))
    chain = chains.Chain(ranked, np.uint64(1), keep=["connected"], window=window)
    drawn = map(ranked.restore, chain.collect(170, 6000))
    assert uniformity(drawn, ensemble(ranked.network, "connected")) > 1e-3


@pytest.mark.parametrize("side", [0, 1])
def test_strata_keep_each_degree_within_each_group(side):
    matrix = np.array([[1, 0, 1, 0, 1], [0, 1, 1, 1, 0], [1, 0, 0, 0, 1]])
    blocks = [len(matrices.with_margins(b.sum(1), b.sum(0))) for b in np.split(matrix, [2], axis=1)]
    frame = pd.DataFrame(matrix, columns=list("abcde"))
    options = {
        "attributes": dict(zip("abcde", "xxyyy", strict=True)),
        "group": "type",
        "keep": "groups",
    }
    seen = collections.Counter()
    for network in pfds.surrogates(
        frame, 1500, two_mode=True, transpose=bool(side), seed=1, **options
    ):
        drawn = network.biadjacency().toarray()
        drawn = drawn.T if side else drawn
        assert drawn[:, :2].sum(1).tolist() == matrix[:, :2].sum(1).tolist()
        seen[drawn.tobytes()] += 1
    assert len(seen) == np.prod(blocks)
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("case", [("mutual", [0] * 4, True), ("groups", [0, 0, 0, 1], True)])
def test_compound_moves_reach_what_single_swaps_do_not(case):
    _, single, compound = out_of_reach(*case)
    assert single > compound == 0


@pytest.mark.parametrize("keep", ["groups", "mutual", "joint-degrees,connected"])
def test_either_set_and_a_saved_state_give_the_same_chain(monkeypatch, keep):
    graph = nx.gnm_random_graph(80, 700, seed=1, directed=True)
    ranked = RankedNetwork(grouped(list(graph.edges), np.arange(80) % 3, directed=True))
    options = {"keep": keep.split(","), "window": 50}
    whole = chains.Chain(ranked, np.uint64(1), **options)
    whole.advance(9000)
    monkeypatch.setattr(chains, "MOST_BITS", 0)
    first = chains.Chain(ranked, np.uint64(1), **options)
    first.advance(3333)
    second = chains.Chain(ranked, np.uint64(1), state=first.state, steps=first.steps, **options)
    second.advance(9000 - 3333)
    np.testing.assert_array_equal(second.edges(), whole.edges())
    network = ranked.network
    assert kept(network, ranked.restore(whole.edges()).edges.tolist(), keep) == kept(
        network, network.edges.tolist(), keep
    )


def test_connected_against_the_reference(data, reference, agrees):
    result = pfds.run(
        data / "formats/soc-dolphins.mtx",
        keep="connected",
        statistics="paths,small-world,components",
        samples=2000,
        seed=1,
    )
    true = reference["paths"]["dolphins"]["connected_own"]
    agrees(result, "path-length", true["mean_path_length"])
    agrees(result, "efficiency", true["global_efficiency"])
    rows = result.summary.set_index("statistic")
    for name, key in (
        ("sigma", "sigma_mean_clustering"),
        ("sigma-transitivity", "sigma_transitivity"),
    ):
        assert rows["observed"][name] == pytest.approx(
            true[key]["ratio_of_means"], abs=6 * true[key]["se"]
        )
        assert rows["sd"][name] == pytest.approx(true[key]["sd_of_null_sigma"], rel=0.08)
    assert (result.samples["components"] == 1).all()


@pytest.mark.parametrize(
    ("keep", "key"),
    [("joint-degrees", "joint_degree_own"), ("groups", "group_link_counts_kept_own")],
)
def test_pools_against_the_reference(data, reference, agrees, keep, key):
    result = pfds.run(data / "annotated/polbooks.gml", group="value", keep=keep, seed=1)
    agrees(result, "triangles", reference["joint_degree"]["polbooks"][key])
    fixed = "assortativity" if keep == "joint-degrees" else "within-group-links"
    assert result.summary.set_index("statistic")["sd"][fixed] == 0
    assert set(result.summary["model"]) == {"rewiring"}
    assert result.warnings == []


def test_mutual_against_the_reference(data, reference, agrees):
    table = pd.read_csv(data / "annotated/aconnectome_white_1986_whole.csv", sep="\t")
    result = pfds.run(
        table[table["type"] == "chemical"],
        directed=True,
        keep="mutual",
        statistics="triads",
        samples=500,
        seed=1,
    )
    for name, true in reference["triads"]["celegans"]["mutual_kept_own"].items():
        agrees(result, f"triad-{name}", true)
    assert "not proven" in result.to_html()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "connected", "graph": [(0, 1), (2, 3)]}, "2 components; --largest-component"),
        ({"keep": "mutual"}, "not defined for undirected"),
        ({"keep": "groups"}, "needs --group"),
        ({"keep": "links"}, "needs --weighted"),
        ({"keep": "conected"}, "connected"),
        ({"keep": "groups,joint-degrees", "group": "club"}, "cannot be kept together"),
        ({"keep": "connected", "models": "maxent"}, "needs the model rewiring"),
        ({"keep": "connected", "models": "rewiring,sequential"}, "no other that draws"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pfds.InputError, match=message):
        pfds.run(**{"graph": "example:karate"} | options)


def test_where_nothing_else_keeps_it():
    result = pfds.run(
        "example:karate",
        attributes={i: i for i in range(34)},
        group="own",
        keep="groups",
        statistics="triangles",
        samples=20,
    )
    assert "No other graph keeps all this" in result.warnings[0]


@pytest.mark.system
def test_a_job_on_processes_is_extended_and_reported(tmp_path):
    (tmp_path / "jobs").mkdir()
    clubs = nx.get_node_attributes(nx.karate_club_graph(), "club")
    table = pd.Series(clubs, name="side").replace("Officer", "<i>$x$</i>")
    table.to_csv(tmp_path / "jobs/nodes.csv")
    (tmp_path / "jobs/job.toml").write_text(
        'input = "example:karate"\nattributes = "nodes.csv"\ngroup = "side"\nweighted = true\n'
        'keep = ["connected", "groups", "strengths"]\nseed = 1\n'
    )
    processes.pfds(
        "run",
        "jobs/job.toml",
        "-o",
        "a",
        "--samples",
        25,
        "--processes",
        "--workers",
        2,
        cwd=tmp_path,
    )
    options = {
        "group": "side",
        "weighted": True,
        "keep": "groups,strengths,connected",
        "samples": 60,
    }
    pfds.run("example:karate", attributes=table, store=tmp_path / "a", **options)
    result = pfds.run(
        "example:karate", attributes=table, store=tmp_path / "b", seed=1, workers=1, **options
    )
    processes.assert_same_result(tmp_path / "a", tmp_path / "b")
    assert result.network.attributes["side"].tolist() == table.tolist()
    with pytest.raises(pfds.StoreError, match="group has changed"):
        pfds.run("example:karate", attributes=table.shift(1), store=tmp_path / "a", **options)
    page = (tmp_path / "a/report.html").read_text()
    for text in (
        "also keep one component",
        "Fixed by what the surrogates keep: mixing",
        "no exactly known distribution",
        "--attributes jobs/nodes.csv",
    ):
        assert text in page
    assert "<i>" not in page
