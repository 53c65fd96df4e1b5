import os

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pfds_dist as pfds
from pfds_dist.api.job import Job
from tests import processes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('input = "a"\nsampels = 3', "unknown key 'sampels'. Did you mean 'samples'"),
        ('input = "a"\n[cluster]\nwokers = 3', "Did you mean 'workers'"),
        ('input = "a"\n[read]\ndelimeter = ","', "Did you mean 'delimiter'"),
        ('input = "a"\n[clustre]', "Did you mean 'cluster'"),
        ('input = "a"\nworkers = 3', r"under \[cluster\]"),
        ('input = "a"\n[cluster]\nseed = 3', "at the top"),
        ('input = "a"\n[cluster]\ncores = 3', "batch system"),
        ('input = "a"\n[cluster]\nkind = "slrum"', "Did you mean 'slurm'"),
        ('input = "a"\nsamples = "many"', "samples must be"),
        ('input = "a"\ndirected = "no"', "true or false"),
        ("input = 3", "not a path"),
        ('input = "${PFDS_NOT_SET}/a"', "PFDS_NOT_SET"),
        ('input = "*.edges"', "no file matches"),
        ("samples = 3", "input is missing"),
        ('input = "a"\nseed = ', "line 2|end of document"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    (tmp_path / "job.toml").write_text(text)
    with pytest.raises(pfds.InputError, match=f"job.toml: .*({message})"):
        Job.of(str(tmp_path / "job.toml"), {})


def test_paths_start_at_the_job_file_and_options_override_it(tmp_path):
    text = (
        'input = "a.txt"\nstore = "out"\nseed = 1\nburn-in = 7\n[cluster]\nkind = "slurm"\n'
        "cores = 2\n"
    )
    (tmp_path / "job.toml").write_text(text, encoding="utf-8-sig")
    job = Job.of(
        str(tmp_path / "job.toml"), {"seed": 2, "samples": None, "scheduler": "tcp://127.0.0.1:1"}
    )
    assert (job.inputs, job.store.path) == ((str(tmp_path / "a.txt"),), tmp_path / "out")
    assert (job.request.given, job.cluster.kind) == ({"seed": 2, "burn_in": 7}, "scheduler")


def test_the_example_jobs(tmp_path, monkeypatch):
    monkeypatch.setenv("PFDS_DATA", os.environ.get("PFDS_DATA", "data"))
    np.save(tmp_path / "stack.npy", np.ones((2, 5, 5)))
    monkeypatch.setenv("SUBJECTS", str(tmp_path / "stack.npy"))
    jobs = {path.stem: Job.of(str(path), {}) for path in processes.ROOT.glob("jobs/*.toml")}
    assert jobs.keys() == {"quickstart", "www", "powerlaw", "cohort", "subjects"}
    assert jobs["www"].inputs[0].endswith("NDwww.zip")
    rows = processes.pfds_json(
        "run",
        processes.ROOT / "jobs/cohort.toml",
        "-o",
        tmp_path / "o",
        "--statistics",
        "triangles",
    )
    assert [(row["network"], row["observed"]) for row in rows[:3:2]] == [
        ("example_karate", 45),
        ("example_les-miserables", 467),
    ]


@pytest.mark.parametrize("cluster", [(), pytest.param(("--processes",), marks=pytest.mark.system)])
def test_one_bad_file_does_not_stop_a_cohort(tmp_path, cluster):
    for name, seed in (("a/net", 1), ("b/net", 2)):
        (tmp_path / name).parent.mkdir()
        nx.write_edgelist(nx.gnm_random_graph(30, 90, seed=seed), tmp_path / f"{name}.txt")
    (tmp_path / "a/bad.txt").write_text("x y\nz\n")
    job = tmp_path / "job.toml"
    job.write_text(
        'input = "*/*.txt"\nstore = "out"\nsamples = 30\nstatistics = ["triangles"]\n'
        'models = ["rewiring"]'
    )
    assert "bad.txt, line 2" in processes.pfds("run", job, *cluster, code=1).stderr
    table = pd.read_parquet(tmp_path / "out/summary.parquet")
    assert table["network"].tolist() == ["net", "net-2"]
    member = pfds.open_result(tmp_path / "out/net-2")
    alone = pfds.run(
        tmp_path / "b/net.txt",
        samples=30,
        seed=member.seed,
        statistics="triangles",
        models="rewiring",
    )
    assert table.iloc[1, 1:].tolist() == alone.summary.iloc[0].tolist()
    found = processes.pfds_json("status", job)
    assert (found["complete"], found["state"], list(found["failed"])) == (False, "done", ["bad"])

    before = processes.chain_parts(tmp_path / "out/net")
    (tmp_path / "a/bad.txt").write_text("x y\nz y\n")
    assert len(processes.pfds_json("run", job)) == 3
    assert processes.chain_parts(tmp_path / "out/net") == before
    assert processes.pfds_json("status", tmp_path / "out")["complete"]
    assert "seed" in processes.refused("run", job, "--seed", member.seed + 1)
