"""One run from start to end: open the store, do the missing tasks, write the result."""

import contextlib
import logging
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from importlib import metadata
from typing import Any

from threadpoolctl import threadpool_limits

from pfds_dist._version import __version__
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.remote import WorkersDiedError
from pfds_dist.errors import StoreError
from pfds_dist.network.graph import Network, digest
from pfds_dist.network.kinds.registry import kind_of, switches_of
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.plan.context import NETWORK, Context, pack_network, unpack_network
from pfds_dist.plan.limits import check_links, check_request, check_time, memory_needed
from pfds_dist.plan.request import Request
from pfds_dist.plan.rounds import first_tasks, sampling_tasks
from pfds_dist.plan.settings import Settings, differences
from pfds_dist.plan.tasks import Task, read_pace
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

log = logging.getLogger("pfds_dist")
_FRUITLESS_ROUNDS = 5
_PACKAGES = ("numpy", "scipy", "numba", "dask", "zarr", "pyarrow")


@contextlib.contextmanager
def scratch_folder(folder: Folder | None) -> Iterator[Folder]:
    """`folder`, or for None a temporary one that is removed afterwards."""
    if folder is not None:
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="pfds-", ignore_cleanup_errors=True) as path:
        yield Folder(path)


class Run:
    """A run that has been checked against its store, and has written nothing yet."""

    def __init__(self, network: Network, request: Request, folder: Folder) -> None:
        check_links(network)
        self._request, self._folder, self._network = request, folder, network
        self._fresh = request.settings(network.kind)
        self._about = _describe(network)
        self._custom = _try_functions(network, request, self._fresh)
        self._ranked = RankedNetwork(_as_workers_see(network) if self._custom else network)
        self.context, self.record = self._open()
        check_request(self.context)

    def _open(self) -> tuple[Context, Record]:
        """Compare with what the store holds now."""
        functions = {", ".join(c.rows.values()): c.fingerprint for c in self._custom}
        settings, record = self._fresh, find_record(self._folder)
        if record is None:
            identity = [self._about["digest"], replace(settings, samples=0).to_json(), functions]
            record = {"id": json_checksum([identity, self._about["degrees_only"]])[:32]}
            record |= {"complete": False, "seed": settings.seed, "network": self._about}
            record |= {"functions": functions, "samples_finished": 0}
            record["function_names"] = [c.reference for c in self._custom]
        else:
            settings = self._continued(record, functions)
        context = Context(Parts(self._folder, record["id"]), settings, self._custom)
        context.cached(NETWORK, lambda: self._ranked)
        return context, record

    def _continued(self, record: Record, functions: dict[str, str]) -> Settings:
        stored = Settings.from_json(record["settings"])
        asked = self._request.settings(self._network.kind, stored)
        if "merged" in record:
            raise StoreError(f"{self._folder} is a merged result, which cannot be run further")
        found = run_differences(record, self._about, functions)
        check_same_run(self._folder, found + differences(stored, asked, ["samples"]))
        return replace(stored, samples=max(asked.samples, record["samples_finished"]))

    @contextlib.contextmanager
    def started(self, executor: Executor) -> Iterator[Lease]:
        """Check the workers, and hold the store."""
        check_time(self.context, executor.admit(memory_needed(self.context)))
        # Linear algebra on one thread gives the same bits everywhere, and leaves the cores to Dask.
        with leased(self._folder) as lease, threadpool_limits(1, "blas"):
            self.context, self.record = self._open()  # another driver may have been here since
            executor.check_store(self.context, lease)
            yield lease

    def execute(self, executor: Executor, lease: Lease) -> Record:
        """Do what is missing, and return the finished record."""
        context, record, settings = self.context, self.record, self.context.settings
        if "seed" not in self._request.given and context.sampled:
            log.info("seed %d", settings.seed)
        if self._request.given.get("samples", settings.samples) < settings.samples:
            log.warning(
                "%s already holds %d samples, which are kept", self._folder, settings.samples
            )
        whole = record.get("settings") == settings.to_json() and is_whole(self._folder, record)
        if not whole:
            versions = {name: metadata.version(name) for name in _PACKAGES}
            record = unfinished(record) | {"settings": settings.to_json()}
            record["versions"] = {"pfds-dist": __version__, **versions}
            write_record(self._folder, record)
            self._folder.delete(REPORT)

        def attempt() -> Record:
            self._compute(executor)
            if whole:
                return record
            release_memory()
            files, findings = combine(context, record)
            release_memory()
            lease.confirm()
            return publish(self._folder, {**record, **findings}, files)

        return persist(context.parts, attempt)

    def _compute(self, executor: Executor) -> None:
        context, parts = self.context, self.context.parts
        first = first_tasks(context)
        if not parts.plan():
            parts.write_plan([NETWORK, *(task.name for task in first)])
        if not parts.has(NETWORK):
            parts.write(NETWORK, pack_network(self._network))
        run_missing(executor, context, first, "preparing")
        sampling = [
            task
            for model in context.sampled
            for task in sampling_tasks(context, model, read_pace(context, model), parts.recorded())
        ]
        parts.write_plan([NETWORK, *(task.name for task in first + sampling if task.stored)])
        run_missing(executor, context, sampling, "sampling")


def run_missing(executor: Executor, context: Context, tasks: Sequence[Task], title: str) -> None:
    """Do those tasks that have no sound part, and the unstored ones that they need."""
    done = context.parts.finished(task.name for task in tasks if task.stored)
    needed: set[str] = set()
    missing = []
    for task in reversed(tasks):
        if task.name not in done if task.stored else task.name in needed:
            missing.append(task)
            needed.update(task.after)
    executor.run(context, missing[::-1], title)


def persist(parts: Parts, attempt: Callable[[], Any]) -> Any:
    """Repeat `attempt` after lost workers or lost parts, for as long as that gets anywhere."""
    fruitless = 0
    while True:
        before = len(parts.recorded())
        try:
            return attempt()
        except (WorkersDiedError, MissingPartError) as error:
            fruitless = 0 if len(parts.recorded()) > before else fruitless + 1
            if fruitless >= _FRUITLESS_ROUNDS:
                raise
            log.warning("%s; trying again", str(error).partition(";")[0])


def publish(folder: Folder, record: Record, files: Mapping[str, bytes]) -> Record:
    """Write the final files, and last the record that vouches for them."""
    for name in sorted(files, key=lambda name: name == "summary.parquet"):
        folder.write(name, files[name])
    record = {**record, "complete": True, "samples_finished": record["settings"]["samples"]}
    record["files"] = {name: checksum(data) for name, data in files.items()}
    write_record(folder, record)
    folder.sweep()
    return record


def check_same_run(folder: Folder, found: list[str]) -> None:
    """Refuse to continue in a folder whose run has these differences from the one asked for."""
    if found:
        raise StoreError(f"{folder} holds another run: {'; '.join(found)}. Choose another output.")


def run_differences(record: Record, network: Record, functions: Mapping[str, str]) -> list[str]:
    """How a stored run's network and functions differ from these, in words."""

    def shown(about: Record) -> str:
        kind = "degrees only" if about["degrees_only"] else kind_of(about).name
        size = f"{about['nodes']:,} nodes, {about['links']:,} links"
        return f"{size}, {kind}, digest {about['digest'][:8]}"

    found = []
    if any(record["network"][key] != network[key] for key in ("digest", "degrees_only")):
        found.append(f"the network is ({shown(record['network'])}) there, not ({shown(network)})")
    for name in sorted(record["functions"].keys() | functions.keys()):
        old, new = record["functions"].get(name), functions.get(name)
        if old != new:
            how = "has changed" if old and new else "is missing here" if old else "is new"
            found.append(f"the function of statistic {name} {how}")
    return found


def _describe(network: Network) -> Record:
    reading = {
        k: list(v) if isinstance(v, tuple) else v for k, v in asdict(network.reading).items()
    }
    del reading["first_links"]
    reading["options"] = dict(network.reading.options)
    return {
        "digest": digest(network),
        "nodes": network.n_nodes,
        "links": network.n_links,
        **switches_of(network.kind),
        "max_degree": int(network.degrees.max()),
        **reading,
    }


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
    taken |= {row for name in settings.statistics for row in STATISTICS[name].family}
    seen = _as_workers_see(network)
    return tuple(CustomStatistic.tried(function, seen, taken) for function in request.functions)
