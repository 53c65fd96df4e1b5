import functools
import json
import logging
import os

import networkx as nx
import numpy as np
import pytest

import pfds_dist as pfds
from pfds_dist.statistics.fingerprint import fingerprint
from tests import processes

QUICK = {"samples": 40, "seed": 1, "models": "rewiring"}


def closed(network):
    return sum(nx.triangles(network.to_networkx()).values()) // 3


def test_a_function_is_treated_like_a_built_in_statistic():
    def extremes(network):
        graph = network.to_networkx()
        return {
            "around Valjean": nx.clustering(graph, "Valjean"),
            "triangles": np.int64(network.n_links),
        }

    result = pfds.run(
        "example:les-miserables",
        statistics=["triangles", closed, extremes, lambda n: 1, lambda n: 2],
        **QUICK,
    )
    rows = result.summary.set_index("statistic")
    assert rows.index.tolist() == [
        "triangles",
        "closed",
        "around Valjean",
        "triangles-2",
        "lambda",
        "lambda-2",
    ]
    assert rows.loc["closed"].tolist() == rows.loc["triangles"].tolist()
    assert result.samples["closed"].tolist() == result.samples["triangles"].tolist()
    assert rows.loc["around Valjean", "sd"] > 0


def test_values_that_are_not_finite_are_left_out():
    result = pfds.run(
        "example:karate",
        statistics=["triangles", lambda n: 1.0 if closed(n) % 2 else np.inf],
        **QUICK,
    )
    assert result.summary["samples"].tolist() == [40, (result.samples["triangles"] % 2).sum()]


def test_a_broken_function_fails_at_once_with_its_own_error(tmp_path):
    with pytest.raises(ZeroDivisionError) as caught:
        pfds.run("example:karate", statistics=[lambda network: 1 / 0], store=tmp_path / "out")
    assert caught.traceback[-1].name == "<lambda>"
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "function",
    [lambda n: "7", lambda n: [1], lambda n: {}, lambda n: None, lambda n: {closed(n): 1}],
)
def test_results_that_are_not_numbers_are_refused(function):
    with pytest.raises(pfds.InputError, match="statistic lambda"):
        pfds.run("example:karate", statistics=[function], **QUICK)


def test_the_fingerprint_follows_what_the_function_does():
    def build(source, **names):
        exec(source, names)
        return fingerprint(names["f"])

    base = "def g(n): return n + LIMIT['a']\ndef f(n, x=1): return g(n) * 2"
    same = build("# a comment\n\n" + base, LIMIT={"a": 1}, unused=3)
    assert same == build(base, LIMIT={"a": 1})
    changed = [
        build(base, LIMIT={"a": 2}),
        build(base, LIMIT={"a": np.arange(3)}),
        build(base, LIMIT={"a": np.arange(1, 4)}),
    ]
    changed += [
        build(base.replace(*edit), LIMIT={"a": 1})
        for edit in (("* 2", "* 3"), ("+", "-"), ("x=1", "x=2"))
    ]
    changed += [
        fingerprint((lambda v: lambda n: v)(value))
        for value in (1, 2, nx.path_graph(3), nx.path_graph(4))
    ]
    changed += [fingerprint(functools.partial(max, value)) for value in (1, 2)]
    assert len({same, *changed}) == 13


def test_the_fingerprint_ignores_the_state_of_a_logger():
    logger = logging.getLogger("mine")

    def talkative(network):
        logger.info("measuring")

    before = fingerprint(talkative)
    logging.getLogger("mine.another")
    assert fingerprint(talkative) == before


@pytest.mark.system
def test_a_module_from_the_command_line_reaches_workers_and_may_not_change(tmp_path):
    module = tmp_path / "mine.py"
    module.write_text(
        "NAMES = {'a', 'b', 'c'}\ndef first(network):\n    return int(network.edges[0, "
        "1]) + len(NAMES)\n"
    )
    job = tmp_path / "job.toml"
    job.write_text(
        'input = "example:karate"\nstatistics = ["mine:first"]\nmodels = ["rewiring"]\n'
        'store = "out"\n'
    )
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    processes.pfds("run", job, "--samples", 20, "--processes", "--workers", 1, env=environment)
    rows = processes.pfds_json("run", job, "--samples", 30, env=environment)
    assert (rows[0]["statistic"], rows[0]["observed"], rows[0]["samples"]) == ("first", 4, 30)
    module.write_text(module.read_text().replace("+ len", "- len"))
    assert "first has changed" in processes.refused("run", job, env=environment)
    assert json.loads((tmp_path / "out/run.json").read_text())["complete"]
    module.write_text("def first(network):\n    raise KeyError('oops')\n")
    assert 'mine.py", line 2' in processes.pfds("run", job, code=1, env=environment).stderr
    assert "no module" in processes.refused("run", job, "--statistics", "absent:f")


def test_the_weights_and_attributes_of_a_network_that_a_function_uses_count():
    def digest(**more):
        other = pfds.Network([(0, 1), (1, 2)], **more)
        return fingerprint(lambda network: network.n_links * len(other.attributes))

    changes = [{}, {"weights": [1, 2]}, {"weights": [1, 3]}]
    changes += [{"attributes": {"a": values}} for values in ("xxy", "xyy")]
    assert len({digest(**more) for more in changes}) == len(changes)
    assert digest(weights=[1, 2]) == digest(weights=[1, 2])
