"""One run from start to end: open the store, do the missing tasks, write the result."""

import contextlib
import functools
import logging
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from importlib import metadata
from typing import Any

from threadpoolctl import threadpool_limits

from pfds_dist._version import __version__
from pfds_dist.api.identity import check_same_run, describe, run_differences
from pfds_dist.api.persistence import Computation, persist
from pfds_dist.cluster.executor import Executor
from pfds_dist.errors import StoreError
from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.plan.context import NETWORK, Context, pack_network, unpack_network
from pfds_dist.plan.limits import check_links, check_request, check_time, memory_needed
from pfds_dist.plan.request import Request, facts_of
from pfds_dist.plan.settings import CHANGEABLE, Settings, differences
from pfds_dist.plan.tasks import Report
from pfds_dist.results.combine import combine
from pfds_dist.statistics.custom import CustomStatistic
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.store.encoding import release_memory
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import Lease, leased
from pfds_dist.store.parts import MissingPartError, Parts
from pfds_dist.store.record import (
    REPORT,
    Record,
    checksum,
    find_record,
    is_whole,
    json_checksum,
    unfinished,
    write_record,
)
from pfds_dist.wording import counted

log = logging.getLogger("pfds_dist")
_LIMITING = threading.Lock()
_LIMITS: list[Any] = []
_PACKAGES = ("numpy", "scipy", "numba", "dask", "zarr", "pyarrow")


@contextlib.contextmanager
def scratch_folder(folder: Folder | None) -> Iterator[Folder]:
    """`folder`, or for None a temporary one that is removed afterwards."""
    if folder is not None:
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="pfds-", ignore_cleanup_errors=True) as path:
        yield Folder(path)


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """That gives the same bits everywhere, and leaves the cores to Dask. Runs may overlap."""
    with _LIMITING:
        _LIMITS.append(_LIMITS[0] if _LIMITS else threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _LIMITING:
            if (limits := _LIMITS.pop()) and not _LIMITS:
                limits.restore_original_limits()


class Run:
    """A run that has been checked against its store, and has written nothing yet."""

    def __init__(
        self, network: Network, request: Request, folder: Folder, member: str = ""
    ) -> None:
        """`member` is its name in a cohort."""
        check_links(network)
        self._request, self._folder, self._member = request, folder, member
        self._about, self._facts = describe(network), facts_of(network)
        drawn = request.settings(self._facts)
        self._seed, self._custom = drawn.seed, _try_functions(network, request, drawn)
        self._network: Network | None = network
        self._ranked: Any = RankedNetwork(_as_workers_see(network) if self._custom else network)
        self.context, self.record = self._open()
        check_request(self.context)

    def __getstate__(self) -> dict[str, Any]:
        """After `begin`, another process can go on with the network that is in the store."""
        return vars(self) | {"_network": None, "_ranked": None}

    def _open(self) -> tuple[Context, Record]:
        """Compare with what the store holds now."""
        functions = {", ".join(c.rows.values()): c.fingerprint for c in self._custom}
        if (record := find_record(self._folder)) is None:
            settings = replace(self._request.settings(self._facts), seed=self._seed)
            fixed = replace(settings, samples=0, backbone=None).to_json()
            identity = [
                self._about["digest"],
                fixed,
                functions,
                *self._about.get("annotations", {}).items(),
            ]
            record = {"id": json_checksum([identity, self._about["degrees_only"]])[:32]}
            record |= {"complete": False, "seed": settings.seed, "network": self._about}
            record |= {"functions": functions, "samples_finished": 0}
            record["function_names"] = [c.reference for c in self._custom]
        else:
            settings = self._continued(record, functions)
        context = Context(Parts(self._folder, record["id"]), settings, self._custom)
        if self._ranked is not None:
            context.cached(NETWORK, lambda: self._ranked)
        return context, record

    def _continued(self, record: Record, functions: dict[str, str]) -> Settings:
        stored = Settings.from_json(record["settings"])
        asked = self._request.settings(self._facts, stored)
        if "merged" in record:
            raise StoreError(f"{self._folder} is a merged result, which cannot be run further")
        found = run_differences(record, self._about, functions)
        check_same_run(self._folder, found + differences(stored, asked, CHANGEABLE))
        samples = max(asked.samples, record["samples_finished"])
        return replace(stored, samples=samples, backbone=asked.backbone)

    @contextlib.contextmanager
    def started(self, executor: Executor) -> Iterator[Lease]:
        """Check the workers, and hold the store."""
        executor.admit(memory_needed(self.context))
        check_time(self.context, executor.cores())
        with self.held(executor.facts) as lease, one_blas_thread():
            executor.check_store(lease)
            if self._request.counts_workers and "settings" not in self.record:
                self._request = self._request.on_cores(executor.cores(settled=True))
                self.context, self.record = self._open()
                log.info("--chains auto: %s", counted(self.context.settings.chains, "chain"))
            yield lease

    @contextlib.contextmanager
    def held(self, facts: Callable[[], Any] = dict) -> Iterator[Lease]:
        """Hold the store."""
        with leased(self._folder, facts, member=bool(self._member)) as lease:
            self.context, self.record = self._open()  # another driver may have been here since
            yield lease

    def begin(self) -> bool:
        """Store the record and the network. Returns whether the run is finished and whole."""
        settings = self.context.settings.to_json()
        whole = self.record.get("settings") == settings and is_whole(self._folder, self.record)
        if not whole:
            self.record = unfinished(self.record) | {"settings": settings, "versions": _versions()}
            write_record(self._folder, self.record)
            self._folder.delete(REPORT)
        self._store_network()
        return whole

    def _store_network(self) -> None:
        if self._network is not None and not self.context.parts.has(NETWORK):
            self.context.parts.write(NETWORK, pack_network(self._network))

    def execute(
        self, executor: Executor, lease: Lease, before_sums: Callable[[], None] | None = None
    ) -> Record:
        """Do what is missing, and return the finished record. See `Computation`."""
        context, settings = self.context, self.context.settings
        if "seed" not in self._request.given and context.sampled:
            log.info("seed %d", settings.seed)
        if self._request.given.get("samples", settings.samples) < settings.samples:
            log.warning(
                "%s already holds %d samples, which are kept", self._folder, settings.samples
            )
        before = self.record.get("diagnostics", {})
        whole = self.begin()
        for model in () if whole else context.summed:
            if model.name in before and before[model.name].get("method", "") != model.method:
                log.warning("%s is computed anew, by the %s method", model.name, model.method)
        computation = Computation(
            context, executor, self._member and f"{self._member}: ", before_sums
        )
        conclude = functools.partial(_conclude, context, self.record, lease)

        def attempt() -> Record:
            try:
                sampled = computation.attempt()
            except MissingPartError:
                self._store_network()
                raise
            if whole:
                if sampled:  # parts were mended, and are now of this format version
                    write_record(self._folder, self.record)
                return self.record
            remote = self._member and not executor.is_inline
            return executor.call("combine", conclude) if remote else conclude()

        return persist(executor, context.parts, attempt)


@functools.cache
def _versions() -> dict[str, str]:
    return {"pfds-dist": __version__, **{name: metadata.version(name) for name in _PACKAGES}}


def _conclude(context: Context, record: Record, lease: Lease, _: Report | None = None) -> Record:
    release_memory()
    with one_blas_thread():
        files, findings = combine(context, record)
    release_memory()
    lease.confirm()
    return publish(context.parts.folder, {**record, **findings}, files)


def publish(folder: Folder, record: Record, files: Mapping[str, bytes]) -> Record:
    """Write the final files, and last the record that vouches for them."""
    for name in sorted(files, key=lambda name: name == "summary.parquet"):
        folder.write(name, files[name])
    record = {**record, "complete": True, "samples_finished": record["settings"]["samples"]}
    record["files"] = {name: checksum(data) for name, data in files.items()}
    write_record(folder, record)
    folder.sweep()
    return record


def _as_workers_see(network: Network) -> Network:
    """Labels other than integers become text in the store."""
    return unpack_network(pack_network(network))


def _try_functions(
    network: Network, request: Request, settings: Settings
) -> tuple[CustomStatistic, ...]:
    if not request.functions:
        return ()
    taken = {"chain", "sample", *settings.statistics}
    taken |= {name for name, statistic in STATISTICS.items() if statistic.table}
    for statistic in map(STATISTICS.__getitem__, settings.statistics):
        taken |= statistic.rows
    seen = _as_workers_see(network)
    return tuple(function.tried(seen, taken) for function in request.functions)
