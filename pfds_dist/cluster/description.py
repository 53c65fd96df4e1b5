"""Where a job runs: the `[cluster]` section of a job file."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.options import SWITCH, TEXT, checked, declared, of_type, option, real, whole

BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf", "oar", "moab", "htcondor")
_KINDS = ("threads", "processes", "scheduler", *BATCH_SYSTEMS)
LOOPBACK_DASHBOARD = "127.0.0.1:0"
DEFAULT_WAIT = 300.0
SUBMITTED = "PFDS_SUBMITTED"
"""The variable that tells a driver's batch job which command submitted it."""


@dataclass(frozen=True)
class Cluster:
    """The keys from `cores` on are for batch systems."""

    kind: str = option("threads", TEXT, f"Of {', '.join(_KINDS)}.")
    workers: int | None = option(None, whole(1), "Cores of this machine to use.", "N", "all")
    wait: float | None = option(
        None,
        real(0, most=math.inf),
        "Give up after this long without workers, or without the store.",
        "SECONDS",
        f"{DEFAULT_WAIT:g}",
    )
    scheduler: str | None = option(None, TEXT, "Run on this Dask scheduler.", "ADDRESS")
    scheduler_file: str | None = option(
        None, TEXT, "Run on the scheduler that wrote this file.", "FILE"
    )
    tls_ca_file: str | None = option(
        None, TEXT, "The authority that signed the cluster's keys.", "FILE"
    )
    tls_cert: str | None = option(None, TEXT, "This client's certificate.", "FILE")
    tls_key: str | None = option(None, TEXT, "This client's key.", "FILE")
    cores: int = option(4, whole(1), "Of each worker job.")
    memory: str = option("8GB", TEXT, "Of each worker job.")
    walltime: str = option("01:00:00", TEXT, "Of each worker job.")
    driver_memory: str | None = option(None, TEXT, "Of the driver's job.")
    driver_walltime: str = option("24:00:00", TEXT, "Of the driver's job.")
    queue: str | None = option(None, TEXT, "The queue or partition.")
    account: str | None = option(None, TEXT, "The account or project.")
    interface: str | None = option(None, TEXT, "The network interface of scheduler and workers.")
    host: str | None = option(None, TEXT, "Where the scheduler listens.")
    tls: bool | None = option(None, SWITCH, "Encrypt, which is the default beyond loopback.")
    prologue: list[str] = option([], of_type(list), "Shell commands that each job runs first.")
    options: dict[str, Any] = option({}, of_type(dict), "For dask-jobqueue's job class.")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Cluster:
        """Check the keys. None means not given."""
        values = checked(cls, given, "key of [cluster]")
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


CLUSTER_KEYS = tuple(declared(Cluster))
_BATCH_KEYS = CLUSTER_KEYS[CLUSTER_KEYS.index("cores") :]
