"""Scripts for batch systems, and a real SLURM where one can be started."""

import contextlib
import fcntl
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from pfds_dist import InputError
from pfds_dist.cluster import batch_systems as batch
from pfds_dist.cluster import queues
from pfds_dist.cluster.description import BATCH_SYSTEMS, Cluster
from tests.processes import (
    ROOT,
    assert_same_result,
    chain_parts,
    pfds,
    pfds_json,
    refused,
    started,
    wait_for,
)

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
            "prologue": ["module load python"],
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
    assert all(f"cd {tmp_path}" in s and "module load python" in s for s in (worker, driver))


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


def test_sge_is_asked_for_cores_and_memory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = {"kind": "sge", "cores": 4, "memory": "8GiB", "driver_memory": "1GiB"}
    lines = batch.worker_script(Cluster.of(keys)).splitlines()
    assert {"#$ -pe smp 4", "#$ -l h_vmem=2048M"} <= set(lines)
    assert "h_vmem=1024M" in batch.driver_job(Cluster.of(keys), []).job_script()
    own = {"resource_spec": "m_mem_free=2G", "job_extra_directives": ["-pe shared 4"]}
    script = batch.worker_script(Cluster.of(keys | {"options": own}))
    assert ("smp" in script, "h_vmem" in script, "-pe shared 4" in script) == (False, False, True)


def test_the_estimate_includes_the_users_functions(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\ndef slow(_):\n    time.sleep(0.5)\n    return 1"
    )
    job = 'input = "example:karate"\nstore = "out"\nsamples = 72000\nstatistics = ["mine:slow"]\n'
    (tmp_path / "job.toml").write_text(job + '[cluster]\nkind = "slurm"\n')
    printed = pfds("submit", "job.toml", "--dry-run", cwd=tmp_path).stdout
    assert float(printed.partition("Estimated: ")[2].split()[0]) >= 10


@pytest.mark.parametrize(
    ("system", "printed", "expected"),
    [
        ("slurm", "PENDING:Priority", ("queued", "Priority")),
        ("slurm", "TIMEOUT:TimeLimit", ("ended", "TIMEOUT")),
        ("slurm", "squeue: error: Unable to contact slurm controller", ("unknown", "")),
        (
            "pbs",
            "  job_state = Q\n  comment = Not Running: no nodes",
            ("queued", "Not Running: no nodes"),
        ),
        (
            "sge",
            "job-ID prior\n--\n  12 0.5 pfds me qw 01/01 x\n 123 0.5 a me r 01/01 x",
            ("queued", ""),
        ),
        ("sge", "job-ID prior\n--\n 123 0.5 a me r 01/01 x", ("ended", "")),
        ("lsf", "RUN -", ("running", "")),
        ("oar", "12: Waiting", ("queued", "")),
        ("moab", "job 12\nState: Running", ("running", "")),
        ("htcondor", "5 Out of memory", ("queued", "Out of memory")),
    ],
)
def test_what_batch_systems_say_of_a_job(monkeypatch, system, printed, expected):
    assert queues.job_state(system, "--all") == ("unknown", "")
    monkeypatch.setattr(queues, "_said", lambda command, job: printed)
    assert queues.job_state(system, "12") == expected


def test_tls_is_the_default_beyond_loopback():
    hosts = [{}, {"interface": "ib0"}, {"host": "node1"}, {"host": "127.0.0.1"}, {"tls": False}]
    assert [batch.uses_tls(Cluster.of({"kind": "slurm", **keys})) for keys in hosts] == [
        True
    ] * 3 + [False] * 2


@pytest.fixture
def slurm(tmp_path_factory):
    """The environment of a one-node SLURM on loopback."""
    template = os.environ.get("PFDS_SLURM_CONF")
    if not template or not shutil.which("slurmctld") or os.geteuid() != 0:
        pytest.skip("needs root, SLURM, and PFDS_SLURM_CONF naming a one-node configuration")
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as daemons:
        lock = daemons.enter_context(open(tmp_path_factory.getbasetemp().parent / "slurm", "w"))
        fcntl.flock(lock, fcntl.LOCK_EX)  # its ports are fixed, and tests run side by side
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


@pytest.mark.system
def test_a_submitted_job_survives_the_loss_of_its_only_worker(slurm, tmp_path, undisturbed):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    (folder / "job.toml").write_text(
        'input = "generate:powerlaw,links=20000"\nstore = "out"\n'
        "samples = 600\nseed = 1\ngap = 20\nburn_in = 10\nchains = 40\n"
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


@pytest.mark.system
def test_a_job_is_seen_queued_running_and_dead_and_can_be_cancelled(slurm, tmp_path):
    def command(*arguments, **options):
        return pfds(*arguments, cwd=tmp_path, env=slurm, **options)

    def status():
        return pfds_json("status", "job.toml", cwd=tmp_path, env=slurm)

    job = 'input = "generate:powerlaw,links=20000"\nstore = "out"\nchains = "auto"\n'
    job += '[cluster]\nkind = "slurm"\ncores = 1\nmemory = "2GB"\nhost = "127.0.0.1"\ntls = true\n'
    (tmp_path / "job.toml").write_text(job + 'queue = "absent"')
    assert "nvalid partition" in command("submit", "job.toml", code=1).stderr
    (tmp_path / "job.toml").write_text(job)
    ask(slurm, "scontrol", "update", "PartitionName=debug", "State=DOWN")
    command("submit", "job.toml", "--samples", 10**6)
    assert status()["state"] == "queued"
    wait_for(lambda: "PartitionDown" in command("status", "out").stdout, pause=0.5)
    assert "already queued" in command("submit", "job.toml", code=2).stderr
    ask(slurm, "scontrol", "update", "PartitionName=debug", "State=UP")
    found = wait_for(lambda: (found := status())["rate"] and found, pause=1)
    assert (found["state"], found["workers"]) == ("running", 1)

    cancelled = command("cancel", "job.toml")
    assert "2 jobs" in cancelled.stdout
    hint = "pfds submit job.toml --samples 1000000"
    assert hint in cancelled.stderr
    assert hint in next(tmp_path.glob("pfds-logs/pfds-driver-*.err")).read_text()
    wait_for(lambda: not ask(slurm, "squeue", "-h"), 60, pause=0.5)
    assert not list(tmp_path.rglob("*.pem"))
    assert (status()["state"], status()["reason"]) == ("dead", "it was cancelled")

    driver = command("submit", "job.toml", "--samples", 10**6).stdout.strip()
    wait_for(lambda: status()["workers"], pause=1)
    (record,) = tmp_path.glob("out/.pfds-workers-*")
    os.kill(json.loads(record.read_text())["pid"], signal.SIGKILL)
    wait_for(lambda: status()["state"] == "dead", pause=1)
    assert (status()["job"], status()["reason"][:6]) == (driver, "FAILED")
    assert list(tmp_path.rglob("*.pem"))
    command("cancel", "out")
    wait_for(lambda: not ask(slurm, "squeue", "-h"), 60, pause=0.5)
    assert not list(tmp_path.rglob("*.pem"))
