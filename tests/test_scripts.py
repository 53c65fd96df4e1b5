"""The benchmarks, the paper's script and the wheel work. No speed is asserted."""

import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from tests.processes import ROOT


def python(*arguments):
    return subprocess.check_output([sys.executable, *map(str, arguments)], cwd=ROOT, text=True)


@pytest.mark.system
def test_the_speed_benchmark():
    printed = python("-m", "benchmarks.speed", "--smoke")
    assert all(word in printed for word in ("the fastest peer", "bytes a link", "empty tasks"))


def test_the_calibration():
    assert "| undirected, " in python("-m", "benchmarks.accuracy", "generated", "--effort", 0.01)


@pytest.mark.system
def test_the_paper(data, tmp_path):
    python("jobs/paper/reproduce.py", data, "-o", tmp_path, "--share", 0.01)
    table = pd.read_csv(tmp_path / "table1.csv").set_index(["source", "network"])
    ours = table.loc["ours"]
    assert ours["factorised"].tolist() == pytest.approx(
        table.loc["paper"]["factorised"][ours.index].tolist(), abs=0.005
    )
    assert table.loc["stand-in"]["MC"].is_monotonic_increasing
    assert len(list(tmp_path.glob("*.svg"))) == 5


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    python("-m", "build", "--wheel", "--no-isolation", "-o", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    sources = (p for p in (ROOT / "pfds_dist").rglob("*") if p.is_file() and p.suffix != ".pyc")
    assert {path.relative_to(ROOT).as_posix() for path in sources} <= set(
        zipfile.ZipFile(wheel).namelist()
    )
