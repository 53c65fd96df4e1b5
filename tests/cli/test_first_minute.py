"""What the command says first, its second process, and its CSV files."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import psutil
import pytest

import pfds_dist
from tests.processes import COMMAND, pfds, started, wait_for

EVERY_KERNEL = """
import pfds_dist as p
from pfds_dist.statistics.registry import STATISTICS
extras = {"weighted": True, "group": "club", "sets": [0, 1]}
for graph, options, keep in [
    ("example:karate", extras, "strengths"),
    ("example:karate", extras | {"directed": True}, "mutual,connected"),
    ("example:southern-women", {"two_mode": True}, None),
]:
    network = p.read_network(graph, **options)
    names = [n for n, s in STATISTICS.items() if network.kind.name in s.kinds and not s.listing]
    p.run(network, statistics=names, keep=keep, samples=20, seed=1)
print(len(p.pairs(network, models="maxent,rewiring", samples=20)))
"""


def test_the_findings_come_first_and_before_the_figures(tmp_path):
    command = [*COMMAND, "run", "example:karate", "-o", tmp_path, "--seed", 1]
    narrow = os.environ | {"COLUMNS": "50", "PYTHONIOENCODING": "iso8859-5"}
    with started(command, stdout=subprocess.PIPE, env=narrow) as process:
        first = process.stdout.readline()
        assert not (tmp_path / "report.html").exists()
        printed = first + process.stdout.read()
        assert process.wait() == 0
    findings, reliable, rough, notes = printed.split("\n\n")
    assert findings.startswith("As expected: 45 triangles") and "+/-" in findings
    assert "maxent" in reliable and "z4" not in reliable
    assert rough.startswith("The paper's models") and "z4" in rough and "maxent" not in rough
    assert max(map(len, notes.splitlines())) <= 50
    page = (tmp_path / "report.html").read_text()
    assert "\u00b1" in page and "q \u2264" in page and "+/-" not in page
    assert page == pfds_dist.open_result(tmp_path).to_html()
    assert (tmp_path / "figures/network-surrogate.png").exists()


def test_it_says_when_it_compiles_and_needs_no_assistant(tmp_path):
    job = ("run", "example:karate", "--models", "rewiring", "--statistics", "assortativity")
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    with started(
        [*COMMAND, *job, "-o", tmp_path / "a"], stderr=subprocess.PIPE, env=fresh
    ) as process:
        assert any("compiling kernels" in line for line in iter(process.stderr.readline, ""))
        for child in psutil.Process(process.pid).children():
            child.kill()
        wait_for(lambda: process.poll() is not None)
    assert process.returncode == 0
    assert (tmp_path / "a/figures/chain-trace.svg").exists()
    assert not list(tmp_path.glob("kernels/*/pfds_dist.analytic*"))
    assert "compiling" not in pfds(*job, "-o", tmp_path / "b", env=fresh).stderr


def test_kept_kernels_run_in_a_process_that_compiles_nothing():
    exec(EVERY_KERNEL, {})
    assert (
        subprocess.check_output([sys.executable, "-c", EVERY_KERNEL], text=True) == f"{2 * 153}\n"
    )


NAMES = ["=1+1", "@a", "-2", 'say "hi", twice', "Zo\u00eb", "007"]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    store = tmp_path_factory.mktemp("csv")
    links = [(NAMES[i], NAMES[(i + step) % 6]) for i in range(6) for step in (1, 3)]
    job = {"statistics": ["nodes", lambda _: {"=x": 1 / 3}], "seed": 1, "store": store}
    pfds_dist.run(links, samples=20, csv=True, **job)
    pfds_dist.run(links, samples=30, **job)
    return store


def test_csv_files_equal_the_tables_and_hold_no_formula(tables):
    for path in tables.glob("*.parquet"):
        true = pd.read_parquet(path)
        copy = pd.read_csv(
            path.with_suffix(".csv"), float_precision="round_trip", dtype={"node": str}
        )
        for cell in [*copy.columns, *copy.select_dtypes(exclude="number").to_numpy().ravel()]:
            assert cell[0] not in "=+-@"
        copy = copy.set_axis(true.columns, axis=1).replace("^'", "", regex=True)
        pd.testing.assert_frame_equal(copy, true, check_dtype=False, check_exact=True)
    assert (tables / "node_statistics.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_them(tables):
    script = 'x <- read.csv("node_statistics.csv"); '
    script += 'cat(names(x)[1], is.numeric(x$z), x$node[1:6], sep="|")'
    options = {"cwd": tables, "env": os.environ | {"LC_ALL": "C.UTF-8"}, "encoding": "utf-8"}
    first, numeric, *names = subprocess.check_output(["Rscript", "-e", script], **options).split(
        "|"
    )
    assert (first, numeric) == ("node", "TRUE")
    assert {name.removeprefix("'") for name in names} == set(NAMES)
