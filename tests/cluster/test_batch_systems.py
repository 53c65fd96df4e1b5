"""Scripts for batch systems, and a real SLURM where one can be started."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from pfds_dist import InputError
from pfds_dist.cluster import batch_systems as batch
from pfds_dist.cluster.description import BATCH_SYSTEMS, Cluster
from tests.processes import ROOT, assert_same_result, chain_parts, pfds, refused, started, wait_for

AWKWARD = "my $(touch pwned) 'data'; x"


def test_a_dry_run_prints_scripts_and_estimates_and_writes_nothing(tmp_path):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    job = folder / "job.toml"
    cluster = '[cluster]\nkind = "slurm"\nworkers = 3\nqueue = "short"\n'
    job.write_text(f'input = "example:karate"\nstore = "out"\n{cluster}')
    lines = pfds("submit", job, "--dry-run", "--samples", 7, cwd=folder).stdout.splitlines()
    assert lines.count("#SBATCH -p short") == lines.count(f"cd {shlex.quote(str(folder))}") == 2
    (command,) = (shlex.split(line) for line in lines if line.startswith("exec"))
    assert command[1:] == [sys.executable, "-m", "pfds_dist", "run", str(job), "--samples", "7"]
    assert any("tls://" in line and "--lifetime 3000s" in line for line in lines)
    assert all(word in lines[-1] for word in ("core-hours", "memory", "storage"))
    assert list(folder.iterdir()) == [job]
    job.write_text(job.read_text() + 'memory = "100MB"')
    assert "of memory" in refused("submit", job, "--dry-run")
    assert (
        "#SBATCH --cpus-per-task=8"
        in pfds("submit", ROOT / "deploy/slurm/job.toml", "--dry-run").stdout
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", BATCH_SYSTEMS)
def test_every_system_takes_the_same_settings(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cluster = Cluster.of(
        {
            "kind": kind,
            "queue": "short",
            "account": "lab7",
            "options": {"lsf_units": "mb"} if kind == "lsf" else {},
        }
    )
    worker, driver = (
        batch.worker_script(cluster),
        batch.driver_job(cluster, ["run", "job.toml"]).job_script(),
    )
    assert "dask_worker" in worker
    assert "pfds_dist run job.toml" in driver
    assert kind == "htcondor" or "lab7" in worker


@pytest.mark.parametrize(
    "setting",
    [
        {"queue": "a\nrm x"},
        {"account": "$(x)"},
        {"interface": "a b"},
        {"walltime": "1h"},
        {"memory": "lots"},
    ],
)
def test_what_cannot_be_quoted_is_refused(setting):
    with pytest.raises(InputError):
        batch.worker_script(Cluster.of({"kind": "slurm", **setting}))


def test_tls_is_the_default_beyond_loopback():
    hosts = [{}, {"interface": "ib0"}, {"host": "node1"}, {"host": "127.0.0.1"}, {"tls": False}]
    assert [batch.uses_tls(Cluster.of({"kind": "slurm", **keys})) for keys in hosts] == [
        True
    ] * 3 + [False] * 2


@pytest.fixture
def slurm():
    """The environment of a one-node SLURM on loopback."""
    template = os.environ.get("PFDS_SLURM_CONF")
    if not template or not shutil.which("slurmctld") or os.geteuid() != 0:
        pytest.skip("needs root, SLURM, and PFDS_SLURM_CONF naming a one-node configuration")
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as daemons:
        run = Path(folder)
        run.chmod(0o755)
        for name in ("state", "spool"):
            (run / name).mkdir()
        (run / "munge.key").write_bytes(os.urandom(1024))
        (run / "munge.key").chmod(0o600)
        (run / "slurm.conf").write_text(Path(template).read_text().replace("RUN", folder))
        environment = os.environ | {"SLURM_CONF": str(run / "slurm.conf")}
        files = {
            "key-file": "key",
            "socket": "sock",
            "pid-file": "pid",
            "log-file": "log",
            "seed-file": "seed",
        }
        daemons.enter_context(
            started(
                ["munged", "-F", "--force", *(f"--{k}={run}/munge.{v}" for k, v in files.items())]
            )
        )
        wait_for((run / "munge.sock").exists)
        for command in (["slurmctld", "-D"], ["slurmd", "-D", "-N", "localhost"]):
            daemons.enter_context(started(command, env=environment))
        wait_for(lambda: ask(environment, "sinfo", "-h", "-o", "%T") == ["idle"], pause=0.5)
        yield environment
        ask(environment, "scancel", "--me")
        wait_for(lambda: not ask(environment, "squeue", "-h"), pause=0.5)


def ask(environment, *command):
    return subprocess.run(command, env=environment, capture_output=True, text=True).stdout.split()


def test_a_submitted_job_survives_the_loss_of_its_only_worker(slurm, tmp_path, undisturbed):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    (folder / "job.toml").write_text(
        'input = "generate:powerlaw,links=20000"\nstore = "out"\n'
        "samples = 600\nseed = 1\ngap = 30\nburn_in = 10\nchains = 40\n"
        '[cluster]\nkind = "slurm"\ncores = 1\nmemory = "2GB"\nhost = "127.0.0.1"\ntls = true\n'
    )
    assert pfds("submit", "job.toml", cwd=folder, env=slurm).stdout.strip().isdecimal()
    wait_for(lambda: len(chain_parts(folder / "out")) >= 3)
    (worker,) = ask(slurm, "squeue", "-h", "-n", "pfds-worker", "-o", "%i")
    ask(slurm, "scancel", worker)
    assert len(chain_parts(folder / "out")) < 40
    wait_for(lambda: not ask(slurm, "squeue", "-h"), 300, pause=0.5)
    assert_same_result(folder / "out", undisturbed)
    assert len(list(folder.glob("pfds-logs/pfds-worker-*.err"))) >= 2
    assert not [*tmp_path.rglob("pwned"), *tmp_path.rglob("*.pem")]

    script = [
        ROOT / "deploy/slurm/one-node.sbatch",
        ROOT / "jobs/quickstart.toml",
        "-o",
        tmp_path / "one",
    ]
    path = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    subprocess.run(
        ["sbatch", "--wait", "-c", "2", "--mem", "2G", *script],
        env=slurm | path,
        cwd=tmp_path,
        check=True,
        timeout=200,
    )
    assert (tmp_path / "one/report.html").exists()
