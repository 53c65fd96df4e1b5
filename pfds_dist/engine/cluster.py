"""Where a job runs: the `[cluster]` section of a job file, and the executor that it describes."""

from __future__ import annotations

import contextlib
import importlib.util
import logging
import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pfds_dist import units
from pfds_dist.addresses import redacted
from pfds_dist.engine.executor import Executor, ThreadExecutor
from pfds_dist.engine.remote import DEFAULT_WAIT, ClusterExecutor
from pfds_dist.engine.settings import whole_number
from pfds_dist.errors import InputError, RunError, unknown_name

log = logging.getLogger("pfds_dist")
BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf", "oar", "moab", "htcondor")
_KINDS = ("threads", "processes", "scheduler", *BATCH_SYSTEMS)
LOOPBACK_DASHBOARD = "127.0.0.1:0"
_CONNECT_SECONDS = 15
_ENVIRONMENT = "distributed.nanny.pre-spawn-environ"


@dataclass(frozen=True)
class Cluster:
    """`docs/jobs.md` explains each key."""

    kind: str = "threads"
    workers: int | None = None
    wait: float | None = None
    scheduler: str | None = None
    scheduler_file: str | None = None
    tls_ca_file: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None
    cores: int = 4
    memory: str = "8GB"
    walltime: str = "01:00:00"
    driver_memory: str | None = None
    driver_walltime: str = "24:00:00"
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    host: str | None = None
    tls: bool | None = None
    prologue: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Cluster:
        """Check the keys. None means not given."""
        values = {name: value for name, value in given.items() if value is not None}
        kinds: dict[str, Any] = {
            "wait": int | float,
            "tls": bool,
            "prologue": list,
            "options": dict,
        }
        for name, value in values.items():
            if name not in CLUSTER_KEYS:
                raise InputError(unknown_name("key of [cluster]", name, CLUSTER_KEYS))
            if name in ("workers", "cores"):
                values[name] = whole_number(name, value, 1)
            elif not isinstance(value, kinds.get(name, str)) or (name == "wait" and not value >= 0):
                raise InputError(f"{value!r} is not a valid value for {name}")
        addresses = values.keys() & {"scheduler", "scheduler_file"}
        kind = values.setdefault("kind", "scheduler" if addresses else "threads")
        if kind not in _KINDS:
            raise InputError(unknown_name("kind of cluster", kind, _KINDS))
        if len(addresses) > 1 or (addresses and kind != "scheduler"):
            raise InputError("give one of a scheduler address, a scheduler file, or another kind")
        if kind not in BATCH_SYSTEMS and (stray := [k for k in _BATCH_KEYS if k in values]):
            raise InputError(f'{stray[0]} is for a batch system; add kind = "slurm" or another')
        return cls(**values)

    def security(self) -> Any:
        """The user's TLS certificates, if any."""
        if not (self.tls_ca_file or self.tls_cert or self.tls_key):
            return None
        if not (self.tls_ca_file and self.tls_cert):
            raise InputError("TLS needs both --tls-ca-file and --tls-cert")
        for path in filter(None, (self.tls_ca_file, self.tls_cert, self.tls_key)):
            if not os.path.isfile(path):
                raise InputError(f"{path}: there is no such file")
        return tls_security(self.tls_ca_file, self.tls_cert, self.tls_key or self.tls_cert)


def tls_security(ca_file: str, cert: str, key: str) -> Any:
    """Encryption with one certificate for the client, the scheduler and the workers."""
    from distributed import Security

    files = {
        f"tls_{role}_{kind}": path
        for role in ("client", "scheduler", "worker")
        for kind, path in (("cert", cert), ("key", key))
    }
    return Security(require_encryption=True, tls_ca_file=ca_file, **files)


CLUSTER_KEYS = tuple(key.name for key in fields(Cluster))
_BATCH_KEYS = CLUSTER_KEYS[CLUSTER_KEYS.index("cores") :]


@contextlib.contextmanager
def open_executor(
    cluster: Cluster, progress: bool | None = None, client: Any = None
) -> Iterator[Executor]:
    """Start or join the cluster, and afterwards close what was started. `client` is left open."""
    if client is None and cluster.kind == "threads":
        yield ThreadExecutor(cluster.workers, progress)
        return
    from distributed import Client

    wait, cores = DEFAULT_WAIT, 0
    with contextlib.ExitStack() as stack:
        if client is not None:
            if not isinstance(client, Client):
                raise InputError(
                    f"client must be a distributed.Client, not {type(client).__name__}"
                )
        elif cluster.kind == "scheduler":
            client = stack.enter_context(_connect(cluster))
        else:
            if cluster.kind == "processes":
                started = stack.enter_context(_local_cluster(cluster))
            else:
                from pfds_dist.engine.batch import QUEUE_WAIT, batch_cluster

                started = stack.enter_context(batch_cluster(cluster))
                wait, cores = QUEUE_WAIT, (cluster.workers or 1) * cluster.cores
            client = stack.enter_context(Client(started, set_as_default=False))
        if importlib.util.find_spec("bokeh") or cluster.kind == "scheduler":
            with contextlib.suppress(KeyError):
                log.info("dashboard: %s", client.dashboard_link)
        yield ClusterExecutor(
            client, progress, wait if cluster.wait is None else cluster.wait, cores
        )


@contextlib.contextmanager
def _local_cluster(cluster: Cluster) -> Iterator[Any]:
    import dask.config
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    # Dask's sampling profiler and clock compete with the tasks for this machine's cores. Its eager
    # trimming of memory makes each batch fault its pages in again.
    environment = dict(dask.config.get(_ENVIRONMENT))
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    quiet = {
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.interval": "1s",
        _ENVIRONMENT: environment,
    }
    with (
        dask.config.set(quiet),
        LocalCluster(
            n_workers=cluster.workers or CPU_COUNT,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=LOOPBACK_DASHBOARD,
            worker_dashboard_address=LOOPBACK_DASHBOARD,
            silence_logs=logging.CRITICAL,
            # A terminal sends Ctrl-C to the workers too, but it is the driver that closes them.
            preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"],
        ) as started,
    ):
        yield started


def _connect(cluster: Cluster) -> Any:
    import dask.config
    from distributed import Client

    address, path = cluster.scheduler, cluster.scheduler_file
    if path:
        wait, start = DEFAULT_WAIT if cluster.wait is None else cluster.wait, time.monotonic()
        if not os.path.exists(path):
            log.warning("%s does not exist yet; waiting up to %s", path, units.duration(wait))
        while not os.path.exists(path):
            if time.monotonic() - start > wait:
                raise RunError(f"the scheduler file {path} did not appear")
            time.sleep(0.2)
    elif not (address := address or dask.config.get("scheduler-address", None)):
        raise InputError("give the scheduler's address, or set DASK_SCHEDULER_ADDRESS")
    security = cluster.security()
    try:
        return Client(
            address,
            scheduler_file=path,
            security=security,
            timeout=_CONNECT_SECONDS,
            set_as_default=False,
        )
    except (OSError, RuntimeError, TypeError, ValueError, KeyError) as error:
        hint = "" if security else "; if it uses TLS, give --tls-ca-file, --tls-cert and --tls-key"
        reason = str(error.__cause__ or error).partition("\n")[0]
        raise RunError(
            redacted(f"cannot connect to the scheduler at {address or path} ({reason}){hint}")
        ) from None
