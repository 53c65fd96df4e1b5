"""The manual's examples run, and its tables are true."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pfds_dist as pfds
from pfds_dist.cli import pfds as commands
from pfds_dist.cluster.description import CLUSTER_KEYS
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.readers.registry import FORMATS
from pfds_dist.sampling.constraints import CONSTRAINTS
from pfds_dist.statistics.registry import STATISTICS
from tests.processes import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "jobs/paper/README.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


LONG = [
    pytest.param(f"docs/{name}.md", marks=pytest.mark.system)
    for name in ("tutorial", "two-mode", "weighted", "questions")
]


@pytest.mark.parametrize("page", ["README.md", *LONG])
def test_examples_run(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"PATH": path, "MPLBACKEND": "agg"},
        "text": True,
    }
    printed = subprocess.check_output(["bash", "-ec", "".join(blocks(page, "sh"))], **options)
    printed += subprocess.check_output(
        [sys.executable, "-c", "".join(blocks(page, "python"))], **options
    )
    assert "rewiring" in printed
    for shown in blocks(page, "text"):
        assert shown in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    names = [
        *pfds.__all__,
        *pfds.analytic.__all__,
        *pfds.figures.__all__,
        *FORMATS,
        *CLUSTER_KEYS,
        *STATISTICS,
        *CONSTRAINTS,
    ]
    names += [f"pfds {name}" for name in commands.commands]
    names += [
        p.opts[-1] for c in commands.commands.values() for p in c.params if p.opts[-1][0] == "-"
    ]
    assert {name for name in names if name not in manual} <= {"__version__", "--output"}


def test_the_grid_of_models_and_statistics():
    section = (ROOT / "docs/models.md").read_text().partition("## What each model reports")[2]
    head, _, *rows = (
        [c.strip(" `") for c in line.split("|")[1:-1]]
        for line in section.split("\n\n")[2].splitlines()
    )
    assert {row[0] for row in rows} == {
        name for name, s in STATISTICS.items() if "undirected" in s.kinds and s.needs != "weighted"
    }
    result = pfds.run(
        "example:karate",
        samples=30,
        seed=1,
        gamma=2.5,
        group="club",
        sets=range(9),
        models=list(ENSEMBLES),
        statistics=[row[0] for row in rows if row[0] != "small-world"],
    )
    for name, *cells in [row for row in rows if row[0] != "small-world"]:
        table = result.table(name)
        if table.empty:
            table = result.summary[result.summary["statistic"].isin(STATISTICS[name].rows)]
        for models, cell in zip(head[1:], cells, strict=True):
            for model in models.split(", "):
                found = table[table["model"] == model].reindex(columns=["mean", "sd", "p"])
                assert "".join(c[0] for c in found if found[c].notna().any()) == cell, (name, model)
