"""Batch systems, through dask-jobqueue: the worker jobs, and the job that drives them.

dask-jobqueue pastes its settings into shell scripts as they are. So every path is quoted here, and
whatever goes into a directive, where quoting does not work, must be a plain word.
"""

import asyncio
import contextlib
import ipaddress
import math
import os
import platform
import re
import shlex
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pfds_dist.cluster.description import LOOPBACK_DASHBOARD, SUBMITTED, Cluster, tls_security
from pfds_dist.errors import InputError, RunError

LOGS = "pfds-logs"
QUEUE_WAIT = 6 * 3600.0
_KEY_FILES = ("ca", "cert", "key")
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
        if signal.getsignal(signal.SIGINT) is not handler:  # its import makes Ctrl-C exit with 0
            signal.signal(signal.SIGINT, handler)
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
    cluster: Cluster, name: str, cores: int, memory: str, walltime: str, first: list[str]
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
    }
    if cluster.kind == "htcondor":
        settings["disk"] = "2GB"
    else:
        account = "account" if cluster.kind in ("slurm", "pbs", "moab") else "project"
        settings |= {"walltime": clock, "queue": cluster.queue, account: cluster.account}
    settings |= cluster.options
    if cluster.kind == "sge":
        _ask_sge(settings, cores, memory_bytes(memory))
    own: Any = settings.get("job_script_prologue", cluster.prologue)
    return settings | {"job_script_prologue": [f"cd {shlex.quote(os.getcwd())}", *first, *own]}


def _ask_sge(settings: dict[str, Any], cores: int, memory: int) -> None:
    """Sites name these differently, so what the user's options ask for is left alone."""
    settings.setdefault("resource_spec", f"h_vmem={math.ceil(memory / cores / 2**20)}M")  # a slot
    directives = list(settings.get("job_extra_directives", ()))
    if cores > 1 and not any(line.startswith("-pe") for line in directives):
        settings["job_extra_directives"] = [f"-pe smp {cores}", *directives]


def worker_lifetime(cluster: Cluster) -> tuple[int, int]:
    """Seconds, and by how many they vary: workers leave early, and not all at once."""
    walltime = _seconds(cluster.walltime)
    margin = max(1, min(walltime // 10, 300))
    return walltime - 2 * margin, margin


def _worker_settings(cluster: Cluster, name: str) -> dict[str, Any]:
    note = shlex.quote(f"echo $? > {shlex.quote(os.path.abspath(exit_file(name)))}")
    size = cluster.cores, cluster.memory, cluster.walltime
    settings = _job_settings(cluster, "pfds-worker", *size, [f"trap {note} EXIT"])
    lifetime, margin = worker_lifetime(cluster)
    extra = ["--lifetime", f"{lifetime}s", "--lifetime-stagger", f"{margin}s"]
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
    return tls_security(*(f"{folder}/{name}.pem" for name in _KEY_FILES))


@contextlib.contextmanager
def _certificates(cluster: Cluster) -> Iterator[str]:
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
        yield folder


def _require_command(cluster: Cluster) -> None:
    command = shlex.split(_cluster_class(cluster.kind).job_cls.submit_command)[0]
    if not shutil.which(command):
        raise InputError(f"{command} is not on this machine's PATH; submit from a login node")


@contextlib.contextmanager
def batch_scheduler(cluster: Cluster) -> Iterator[tuple[Any, Callable[[str], Any], str | None]]:
    """A scheduler in this process, a function that makes a worker job, and the keys' folder."""
    _require_command(cluster)
    scheduler, keys, secure = {"dashboard_address": LOOPBACK_DASHBOARD}, None, {}
    if cluster.host or not cluster.interface:
        scheduler["host"] = cluster.host or platform.node()
    with contextlib.ExitStack() as stack:
        if uses_tls(cluster):
            keys = stack.enter_context(_certificates(cluster))
            secure = {"security": _security(keys)}
        settings = _worker_settings(cluster, "NAME") | secure
        started = stack.enter_context(
            _cluster_class(cluster.kind)(scheduler_options=scheduler, **settings)
        )

        def make(name: str) -> Any:
            prologue = _worker_settings(cluster, name)["job_script_prologue"]
            own = started._job_kwargs | {"job_script_prologue": prologue}
            return started.job_cls(started.scheduler_address, name=name, **own)

        yield started, make, keys and os.path.abspath(keys)


def remove_keys(folder: str) -> None:
    """Those that a killed driver has left. Nothing else is touched."""
    if re.search(rf"(^|/){LOGS}/tls-\w+$", folder):
        with contextlib.suppress(OSError):
            for name in _KEY_FILES:
                Path(folder, f"{name}.pem").unlink(missing_ok=True)
            os.rmdir(folder)


def exit_file(name: str) -> Path:
    """Where a worker job's script leaves its exit status, unless it is killed."""
    return Path(LOGS, f"{name}.exit")


def last_words(logs: str, job: str) -> str:
    """The end of a job's log: its last error if it names one, otherwise its last line."""
    number = re.escape(job.partition(".")[0])
    for path in sorted(Path(logs).glob("*")):
        if re.search(rf"(?<![0-9a-f]){number}(?![0-9a-f])", path.name) and path.suffix != ".exit":
            with contextlib.suppress(OSError), open(path, "rb") as file:
                file.seek(max(0, path.stat().st_size - 4000))
                lines = [line.strip() for line in file.read().decode(errors="replace").splitlines()]
                if lines := list(filter(None, lines)):
                    errors = [line for line in lines if "error" in line.lower()]
                    return f"{(errors or lines)[-1][:300]} (see {path})"
    return ""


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
    return str(
        _job(cluster, _worker_settings(cluster, "NAME"), scheduler=address, **security).job_script()
    )


def driver_job(cluster: Cluster, arguments: Sequence[str], asked: str = "") -> Any:
    """The batch job that runs `pfds` with these arguments. `asked` is the user's own command."""
    memory = cluster.driver_memory or cluster.memory
    first = [f"export {SUBMITTED}={shlex.quote(asked)}"] * bool(asked)
    settings = _job_settings(cluster, "pfds-driver", 1, memory, cluster.driver_walltime, first)
    job, command = _job(cluster, settings), [sys.executable, "-m", "pfds_dist", *arguments]
    # HTCondor has no script, so there the prologue is part of the command.
    before = settings["job_script_prologue"] if cluster.kind == "htcondor" else []
    job._command_template = "; ".join([*before, f"exec {shlex.join(command)}"])
    return job


def submit_job(cluster: Cluster, job: Any, what: str = "the job") -> str:
    """Hand a job to the batch system, and return its id. It outlives this process."""
    _require_command(cluster)
    os.makedirs(LOGS, exist_ok=True)
    try:
        with job.job_file() as path:
            return str(job._job_id_from_submit_output(asyncio.run(job._submit_job(path))))
    except (RuntimeError, ValueError, OSError) as error:
        printed = str(error).rpartition("\nstdout:\n")[2].replace("stderr:\n", "")
        words = " ".join(printed.split()) or "it gave no reason"
        raise RunError(f"the batch system refused {what}: {words}") from None
