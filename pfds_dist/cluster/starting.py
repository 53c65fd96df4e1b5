"""Starting or joining the cluster that a job describes."""

import contextlib
import functools
import importlib.util
import logging
import os
import time
from collections.abc import Iterator
from typing import Any

from pfds_dist import units
from pfds_dist.addresses import redacted
from pfds_dist.cluster.batch_systems import QUEUE_WAIT, batch_scheduler
from pfds_dist.cluster.description import BATCH_SYSTEMS, DEFAULT_WAIT, LOOPBACK_DASHBOARD, Cluster
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.remote import ClusterExecutor
from pfds_dist.cluster.threads import ThreadExecutor, machine_cores
from pfds_dist.cluster.worker_jobs import WorkerJobs
from pfds_dist.errors import InputError, RunError
from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")
_CONNECT_SECONDS = 15
_ENVIRONMENT = "distributed.nanny.pre-spawn-environ"
# A terminal sends Ctrl-C to the workers too, but it is the driver that closes them. They also share
# its standard error.
_PRELOAD = """import logging, signal, sys, warnings
signal.signal(signal.SIGINT, signal.SIG_IGN)
logging.getLogger("pfds_dist").addHandler(logging.NullHandler())
if not sys.warnoptions:
    warnings.simplefilter("ignore")
"""


@contextlib.contextmanager
def open_executor(
    cluster: Cluster, folder: Folder, progress: bool | None = None, client: Any = None
) -> Iterator[Executor]:
    """Start or join the cluster, and afterwards close what was started. `client` is left open.

    From here on, an outage of the store `folder` is waited out as long as a lack of workers.
    """
    usual = QUEUE_WAIT if cluster.kind in BATCH_SYSTEMS else DEFAULT_WAIT
    folder.patience = wait = usual if cluster.wait is None else cluster.wait
    if client is None and cluster.kind == "threads":
        yield ThreadExecutor(cluster.workers, progress, wait)
        return
    from distributed import Client

    own: dict[str, Any] = {}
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
                own = {
                    "expected_cores": len(started.worker_spec),
                    "check": functools.partial(_replace_closed, started),
                }
            else:
                started, make, keys = stack.enter_context(batch_scheduler(cluster))
                jobs = WorkerJobs(cluster, started.scheduler, make, keys, folder)
                stack.callback(jobs.close)
                jobs.start()
                own = {
                    "expected_cores": (cluster.workers or 1) * cluster.cores,
                    "check": jobs.check,
                }
            client = stack.enter_context(Client(started, set_as_default=False))
        if importlib.util.find_spec("bokeh") or cluster.kind == "scheduler":
            with contextlib.suppress(KeyError):
                log.info("dashboard: %s", client.dashboard_link)
        yield stack.enter_context(
            contextlib.closing(ClusterExecutor(client, progress, wait, **own))
        )


@contextlib.contextmanager
def _local_cluster(cluster: Cluster) -> Iterator[Any]:
    import dask.config
    from distributed import LocalCluster

    # Dask's sampling profiler and clock compete with the tasks for this machine's cores. Its eager
    # trimming of memory makes each batch fault its pages in again.
    environment = dict(dask.config.get(_ENVIRONMENT))
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    quiet = {
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.interval": "1s",
        # Dask would close a worker for good if it is absent 15 s after it has died once.
        "distributed.deploy.lost-worker-timeout": "3650d",
        _ENVIRONMENT: environment,
    }
    with (
        dask.config.set(quiet),
        LocalCluster(
            n_workers=cluster.workers or machine_cores(),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=LOOPBACK_DASHBOARD,
            worker_dashboard_address=LOOPBACK_DASHBOARD,
            silence_logs=logging.CRITICAL,
            preload=[_PRELOAD],
        ) as started,
    ):
        yield started


def _replace_closed(started: Any) -> None:
    """A nanny restarts its worker, but closes if that fails once."""
    closed = [n for n, nanny in dict(started.workers).items() if nanny.status.name == "closed"]
    for name in closed:
        started.workers.pop(name, None)
    if closed:
        started.scale(len(started.worker_spec))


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
