import os
import pty
import subprocess
import sys

import pandas as pd
import pytest

from pfds_dist.cli import pfds as group
from tests.processes import COMMAND, pfds, pfds_json, refused, started


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    store = tmp_path_factory.mktemp("finished")
    return store, pfds(
        "run",
        "example:karate",
        "-o",
        store,
        "--samples",
        100,
        "--statistics",
        "triangles,motifs4,knn",
    )


def test_run_prints_a_table_and_tells_the_seed(finished):
    store, done = finished
    table = done.stdout.split("\n\n")[1]
    assert table.split()[:7] == ["statistic", "model", "observed", "expected", "sd", "Z", "p"]
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert "\x1b" not in done.stdout + done.stderr
    found = pfds_json("status", store)
    assert f"seed {found['seed']}\n" in done.stderr
    assert found["complete"]
    assert found["tasks_done"] == found["tasks_total"] > 4


def test_json_has_every_digit_and_nulls(finished):
    rows = pfds_json(
        "run", "example:karate", "-o", finished[0], "--statistics", "triangles,motifs4,knn"
    )
    stored = pd.read_parquet(finished[0] / "summary.parquet")
    assert [row["mean"] for row in rows] == stored["mean"].tolist()
    assert (rows[0]["samples"], rows[1]["samples"], rows[1]["p"]) == (100, None, None)


def test_report_restores_the_page(finished):
    page = finished[0] / "report.html"
    before = page.read_bytes()
    page.unlink()
    pfds("report", finished[0])
    assert page.read_bytes() == before


def test_inspect_reads_standard_input():
    text = "from,to\na,b\nb,a\nc,c\n\x1b[2J,a\n"
    found = pfds_json("inspect", "-", input=text)
    expected = {"format": "edgelist", "nodes": 4, "links": 2, "directed": False, "max_degree": 2}
    assert (expected | {"self_loops_dropped": 1, "duplicates_dropped": 1}).items() <= found.items()
    shown = pfds("inspect", "-", input=text).stdout
    assert "from, to" in shown
    assert "\\x1b[2J -- a" in shown


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such file"), ("", "empty"), ("a b\nc\n", "line 2"), ("a a\n", "no links")],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, content, message):
    if content is not None:
        (tmp_path / "net.txt").write_text(content)
    error = refused("run", tmp_path / "net.txt", "-o", tmp_path / "out")
    assert "net.txt" in error
    assert message in error
    assert not (tmp_path / "out").exists()


def test_bad_usage(tmp_path):
    assert "-o OUT" in refused("run", "example:karate")
    assert "--samples" in refused("run", "example:karate", "--samples", "many")
    assert "no result" in refused("status", tmp_path / "absent")


@pytest.mark.parametrize("command", group.commands)
def test_help_has_an_example(command):
    assert f"Example:\n    pfds {command} " in pfds(command, "--help").stdout


def test_light_commands_import_neither_numba_nor_dask(finished):
    for arguments in (
        ["--help"],
        ["--version"],
        ["status", finished[0]],
        ["inspect", "example:karate"],
    ):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
            capture_output=True,
            text=True,
            check=True,
        )
        modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert "click" in modules
        assert not modules & {"numba", "dask"}


def test_a_terminal_shows_the_time_left(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", "example:karate", "-o", tmp_path, "--samples", 10**6]
    with (
        started(command, stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "80"}),
        open(ours, "rb", 0) as screen,
    ):
        os.close(theirs)
        seen = b""
        while b"sampling" not in seen or b" left" not in seen.rpartition(b"sampling")[2]:
            seen += screen.read(1000)
    assert b"tasks" in seen
