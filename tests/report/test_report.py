import shlex
import shutil
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest
from jupyter_client.manager import run_kernel
from matplotlib.figure import Figure

import pfds_dist as pfds
from pfds_dist.report import provenance, text
from pfds_dist.report.findings import findings
from tests import processes

HOSTILE = "<img src=x onerror=alert(1)> $\\frac{$ ../../x \x1b[2J" + "w" * 90


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    root = tmp_path_factory.mktemp("reports")
    path = root / "<script>alert(1)<\\script> $x$ 'q'.txt"
    nx.write_edgelist(nx.les_miserables_graph(), path)
    everything = ["triangles", "assortativity", "motifs4", "knn", "profile", "rich-club"]
    pfds.run(
        pfds.read_network(path, threshold=2),
        samples=200,
        seed=1,
        statistics=everything,
        store=root / "full",
    )
    pfds.run(
        path,
        samples=30,
        seed=1,
        statistics=[lambda n: {HOSTILE: n.edges[:, 1].sum()}],
        store=root / "hostile",
    )
    pfds.run(
        nx.gnp_random_graph(30, 0.1, seed=1, directed=True),
        samples=50,
        seed=1,
        store=root / "directed",
    )
    pfds.run("example:karate", models="maxent,z4", store=root / "analytic")
    return root


def test_the_page_in_a_browser(stores):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("chromium is not installed")
    from playwright.sync_api import sync_playwright

    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        for name in ("full", "hostile", "directed", "analytic"):
            page, events = browser.new_page(viewport={"width": 360, "height": 700}), []
            for kind in ("console", "pageerror", "dialog", "request"):
                page.on(
                    kind, lambda event, events=events: events.append(getattr(event, "url", event))
                )
            page.goto((stores / name / "report.html").as_uri())
            assert [event for event in events if not str(event).startswith("data:")] == [page.url]
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            assert page.evaluate("document.scripts.length") == 0
            assert page.evaluate(
                "document.images.length > 2 && [...document.images].every(i => i.naturalWidth > 0)"
            )
            if name == "hostile":
                assert HOSTILE[:40] in page.inner_text(".findings")
                assert "<script>alert(1)" in page.inner_text("h1")


def test_names_stay_text_in_file_names_and_in_the_terminal(stores):
    assert {path.suffix for path in (stores / "hostile/figures").iterdir()} == {".svg", ".png"}
    shown = repr(pfds.open_result(stores / "hostile"))
    assert "\x1b" not in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert "<img src" not in pfds.open_result(stores / "hostile")._repr_html_()


def test_findings_are_plain_sentences(stores):
    sentence = findings(pfds.open_result(stores / "analytic"))[0].text
    assert sentence == (
        "45 triangles, where the degrees alone give 39.5 \u00b1 4.6 (Z = 1.2, estimated by maxent)."
    )
    first = findings(pfds.open_result(stores / "full"))[0]
    assert (first.verdict, "p < 0.01, q < " in first.text) == ("more", True)
    page = (stores / "full/report.html").read_text()
    assert page.index("Findings") < page.index("were dropped") < page.index("<img")
    page = pfds.run("example:karate", samples=8, seed=1, statistics="triangles").to_html()
    assert page.index("too few to judge") < page.index("Read as") < page.index("<img")


def test_links_inside_a_bin_are_named_once_each():
    graph = nx.disjoint_union(nx.complete_graph(6), nx.cycle_graph(60))
    result = pfds.run(graph, statistics="profile", models="rewiring", samples=100, seed=1)
    within = {2: "from degree 2-3 to degree 2-3 is 60,", 5: "from degree 4-5 to degree 4-5 is 15,"}
    for k, sentence in within.items():
        cell = result.profile.query(f"k1_min <= {k} <= k1_max and k1_min == k2_min")
        only = SimpleNamespace(
            **{
                name: getattr(result, name) for name in ("summary", "record", "kind", "diagnostics")
            },
            table=lambda _, cell=cell: cell,
        )
        assert sentence in findings(only)[0].detail


def test_few_samples_do_not_make_a_large_gap_look_explained():
    result = pfds.run("example:les-miserables", samples=20, seed=1)
    assert "explained" not in {finding.verdict for finding in findings(result)[:2]}


def test_the_printed_command_reproduces_the_run(stores, tmp_path):
    command = shlex.split(provenance.command(pfds.open_result(stores / "full")))
    processes.pfds(*command[1:], cwd=tmp_path)
    processes.assert_same_result(stores / "full", tmp_path / "out")


@pytest.mark.parametrize("name", pfds.figures.__all__)
def test_each_figure_draws_on_the_given_axes(stores, name):
    ax = Figure().subplots()
    assert getattr(pfds.figures, name)(pfds.open_result(stores / "full"), ax=ax) is ax
    assert ax.has_data()
    assert all((ax.get_xlabel(), ax.get_ylabel()))


def test_empty_cells_are_blank_and_missing_tables_are_named(stores):
    result = pfds.open_result(stores / "analytic")
    cells = pfds.figures.correlation_profile(result, ax=Figure().subplots()).images[0].get_array()
    assert cells.mask.sum() == cells.mask[0, 0] == 1  # karate has a single node of degree 1
    with pytest.raises(pfds.InputError, match="rich-club"):
        pfds.figures.rich_club(result)


def test_the_widest_numbers_fit():
    row = {
        "statistic": "assortativity-out-out",
        "model": "naive-noself",
        "observed": 99_999_999_999.0,
    }
    row |= {
        "mean": -99_999_999_999.0,
        "sd": 9_999_999_999.0,
        "z": -123_456.0,
        "p": 2 / 100_001,
        "samples": 100_000,
    }
    assert max(map(len, text.summary_table(pd.DataFrame([row])).splitlines())) <= 80


def test_progress_and_the_result_display_in_a_jupyter_kernel():
    cell = (
        "import time, pfds_dist as pfds\n"
        "slow = lambda network: time.sleep(0.02) or 1\n"
        "pfds.run('example:karate', samples=100, seed=1, statistics=['triangles', slow])"
    )
    messages = []
    with run_kernel(kernel_name="python3") as kernel:
        reply = kernel.execute_interactive(cell, output_hook=messages.append, timeout=600)
    assert reply["content"]["status"] == "ok"
    shown = [(m["msg_type"], m["content"]) for m in messages if "data" in m["content"]]
    *bars, (_, cleared), (kind, result) = shown
    assert any('sampling <progress value="0.' in bar["data"]["text/html"] for _, bar in bars)
    assert cleared["data"]["text/html"] == ""
    assert cleared["transient"] == bars[-1][1]["transient"]
    assert kind == "execute_result"
    assert "45 triangles" in result["data"]["text/html"]
