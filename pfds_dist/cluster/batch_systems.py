"""Batch systems, through dask-jobqueue: the worker jobs, and the job that drives them.

dask-jobqueue pastes its settings into shell scripts as they are. So every path is quoted here, and
whatever goes into a directive, where quoting does not work, must be a plain word.
"""

import asyncio
import contextlib
import ipaddress
import os
import re
import shlex
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from pfds_dist.cluster.description import LOOPBACK_DASHBOARD, Cluster, tls_security
from pfds_dist.errors import InputError, RunError

LOGS = "pfds-logs"
QUEUE_WAIT = 6 * 3600.0
_CLASSES = {"htcondor": "HTCondorCluster", "moab": "MoabCluster"}
_WORD = re.compile(r"[\w.,:@/+=][\w.,:@/+=-]*", re.ASCII)
_WALLTIME = re.compile(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)")


def _cluster_class(kind: str) -> Any:
    handler = signal.getsignal(signal.SIGINT)
    try:
        import dask_jobqueue
    except ImportError:
        raise InputError(
            "batch systems need dask-jobqueue: install the hpc extra of pfds-dist"
        ) from None
    finally:
        signal.signal(signal.SIGINT, handler)  # its import makes Ctrl-C exit with status 0
    return getattr(dask_jobqueue, _CLASSES.get(kind, f"{kind.upper()}Cluster"))


def _seconds(walltime: str) -> int:
    match = _WALLTIME.fullmatch(walltime)
    if not match or not any(int(part or 0) for part in match.groups()):
        raise InputError(f"a walltime is HH:MM:SS or D-HH:MM:SS, not {walltime!r}")
    days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def memory_bytes(memory: str) -> int:
    """A size such as "8GB" in bytes."""
    from dask.utils import parse_bytes

    try:
        return parse_bytes(memory)
    except ValueError:
        raise InputError(f'memory is a size such as "8GB", not {memory!r}') from None


def _job_settings(
    cluster: Cluster, name: str, cores: int, memory: str, walltime: str
) -> dict[str, Any]:
    for key in ("queue", "account", "interface", "host"):
        if (value := getattr(cluster, key)) is not None and not _WORD.fullmatch(value):
            raise InputError(f"{key} must be one plain word, not {value!r}")
    if not all(isinstance(line, str) for line in cluster.prologue):
        raise InputError("prologue must be a list of shell commands")
    minutes, seconds = divmod(_seconds(walltime), 60)
    clock = f"{minutes // 60:02d}:{minutes % 60:02d}" + f":{seconds:02d}" * (cluster.kind != "lsf")
    settings = {
        "job_name": name,
        "cores": cores,
        "processes": 1,  # the kernels release the GIL, and threads share the network
        "memory": memory_bytes(memory),
        "python": shlex.quote(sys.executable),
        "log_directory": LOGS,
        "job_script_prologue": [f"cd {shlex.quote(os.getcwd())}", *cluster.prologue],
    }
    if cluster.kind == "htcondor":
        settings["disk"] = "2GB"
    else:
        account = "account" if cluster.kind in ("slurm", "pbs", "moab") else "project"
        settings |= {"walltime": clock, "queue": cluster.queue, account: cluster.account}
    return settings | cluster.options


def _worker_settings(cluster: Cluster) -> dict[str, Any]:
    settings = _job_settings(
        cluster, "pfds-worker", cluster.cores, cluster.memory, cluster.walltime
    )
    # A worker leaves a little before its walltime ends, and not all at once, to be replaced.
    walltime = _seconds(cluster.walltime)
    margin = max(1, min(walltime // 10, 300))
    extra = ["--lifetime", f"{walltime - 2 * margin}s", "--lifetime-stagger", f"{margin}s"]
    extra += ["--no-dashboard", "--dashboard-address", LOOPBACK_DASHBOARD]
    if cluster.host and _is_loopback(cluster):
        extra += ["--host", cluster.host]
    settings["worker_extra_args"] = extra + list(settings.get("worker_extra_args", ()))
    return settings | {"interface": cluster.interface}


def _is_loopback(cluster: Cluster) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(cluster.host or "").is_loopback
    return cluster.host == "localhost" or (cluster.interface == "lo" and not cluster.host)


def uses_tls(cluster: Cluster) -> bool:
    """Whoever reaches a scheduler can run code, so TLS is the default beyond loopback."""
    wanted = not _is_loopback(cluster) if cluster.tls is None else cluster.tls
    return wanted or bool(cluster.tls_cert)


def _security(folder: str) -> Any:
    return tls_security(*(f"{folder}/{name}.pem" for name in ("ca", "cert", "key")))


@contextlib.contextmanager
def _certificates(cluster: Cluster) -> Iterator[Any]:
    """The user's keys or new ones, in a private folder whose name is safe in a script."""
    from distributed import Security

    keys = (cluster.security() or Security.temporary()).get_tls_config_for_role("worker")
    os.makedirs(LOGS, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="tls-", dir=LOGS) as made:
        folder = f"{LOGS}/{os.path.basename(made)}"
        for name, key in (("ca", "ca_file"), ("cert", "cert"), ("key", "key")):
            if "\n" in keys[key]:
                with open(f"{folder}/{name}.pem", "w") as file:
                    file.write(keys[key])
            else:
                shutil.copyfile(keys[key], f"{folder}/{name}.pem")
        yield _security(folder)


def _require_command(cluster: Cluster) -> None:
    command = shlex.split(_cluster_class(cluster.kind).job_cls.submit_command)[0]
    if not shutil.which(command):
        raise InputError(f"{command} is not on this machine's PATH; submit from a login node")


@contextlib.contextmanager
def batch_cluster(cluster: Cluster) -> Iterator[Any]:
    """A scheduler in this process, whose worker jobs are replaced when they end."""
    _require_command(cluster)
    settings, workers = _worker_settings(cluster), cluster.workers or 1
    scheduler = {"dashboard_address": LOOPBACK_DASHBOARD}
    if cluster.host or not cluster.interface:
        scheduler["host"] = cluster.host or os.uname().nodename
    with contextlib.ExitStack() as stack:
        if uses_tls(cluster):
            settings["security"] = stack.enter_context(_certificates(cluster))
        started = stack.enter_context(
            _cluster_class(cluster.kind)(scheduler_options=scheduler, **settings)
        )
        try:
            started.scale(jobs=workers)
            started.sync(started._correct_state)  # a refused submission is an error now, not a wait
        except RuntimeError as error:
            raise RunError(f"the batch system refused a worker job: {_last_line(error)}") from None
        started.adapt(minimum_jobs=workers, maximum_jobs=workers)
        yield started


def _last_line(error: Exception) -> str:
    return str(error).strip().rpartition("\n")[2]


def _job(cluster: Cluster, settings: dict[str, Any], **more: Any) -> Any:
    """A job that is only looked at. The log folder, which making it creates, is taken back."""
    existed = os.path.isdir(LOGS)
    try:
        return _cluster_class(cluster.kind).job_cls(name="NAME", **settings, **more)
    except TypeError as error:
        raise InputError(f"[cluster.options]: {error}") from None
    finally:
        if not existed:
            with contextlib.suppress(OSError):
                os.rmdir(LOGS)


def worker_script(cluster: Cluster) -> str:
    """What the driver will submit for each worker."""
    tls = uses_tls(cluster)
    security = {"security": _security(f"{LOGS}/KEYS"), "protocol": "tls://"} if tls else {}
    address = f"{'tls' if tls else 'tcp'}://SCHEDULER"
    return str(_job(cluster, _worker_settings(cluster), scheduler=address, **security).job_script())


def driver_job(cluster: Cluster, arguments: Sequence[str]) -> Any:
    """The batch job that runs `pfds` with these arguments."""
    memory = cluster.driver_memory or cluster.memory
    job = _job(cluster, _job_settings(cluster, "pfds-driver", 1, memory, cluster.driver_walltime))
    job._command_template = "exec " + shlex.join([sys.executable, "-m", "pfds_dist", *arguments])
    return job


def submit_job(cluster: Cluster, job: Any) -> str:
    """Hand a job to the batch system, and return its id. It outlives this process."""
    _require_command(cluster)
    os.makedirs(LOGS, exist_ok=True)
    try:
        with job.job_file() as path:
            return str(job._job_id_from_submit_output(asyncio.run(job._submit_job(path))))
    except (RuntimeError, ValueError) as error:
        raise RunError(f"the batch system refused the job: {_last_line(error)}") from None
