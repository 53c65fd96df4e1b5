"""One result from finished runs of the same job with different seeds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pfds_dist.api.driver import one_blas_thread, publish, scratch_folder
from pfds_dist.api.identity import run_differences
from pfds_dist.api.persistence import run_missing, write_listings
from pfds_dist.api.result import Result
from pfds_dist.api.running import Address, wants_csv, write_report
from pfds_dist.cluster.description import Cluster
from pfds_dist.cluster.starting import open_executor
from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.errors import InputError, StoreError
from pfds_dist.plan.context import NETWORK, Context
from pfds_dist.plan.gathering import total_name
from pfds_dist.plan.rounds import first_tasks
from pfds_dist.plan.settings import CHANGEABLE, Settings, differences
from pfds_dist.plan.sums import Shard
from pfds_dist.results.combine import combine, read_pool
from pfds_dist.results.stored import finished_record
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import leased
from pfds_dist.store.parts import Arrays, MissingPartError, Parts
from pfds_dist.store.record import Record, find_record, json_checksum, unfinished, write_record


def merge(
    stores: Sequence[Address],
    *,
    store: Address | None = None,
    csv: bool = False,
    storage_options: Mapping[str, Any] | None = None,
) -> Result:
    """Pool the samples of stored results. They must differ in their seeds, and only in those and
    in their numbers of samples. The inputs are not changed; `store` keeps the merged result."""
    folders = [
        Folder(a, storage_options) for a in ([stores] if isinstance(stores, str) else stores)
    ]
    folder = None if store is None else Folder(store, storage_options)
    return merge_folders(folders, folder, wants_csv({"csv": csv, "store": store}))


def merge_folders(folders: Sequence[Folder], store: Folder | None, csv: bool = False) -> Result:
    """`merge`, for folders that each have their own options."""
    if len(folders) < 2:
        raise InputError("merging needs two results or more")
    records = [finished_record(folder) for folder in folders]
    runs = [
        Context(Parts(f, r["id"]), Settings.from_json(r["settings"]))
        for f, r in zip(folders, records, strict=True)
    ]
    sources = _checked_sources(runs, records)
    settings = replace(runs[0].settings, samples=sum(source["samples"] for source in sources))
    record = unfinished(records[0]) | {"id": json_checksum([records[0]["id"], sources])[:32]}
    record |= {"merged": sources, "settings": settings.to_json()}
    try:
        tasks = first_tasks(runs[0])
        shared = [NETWORK, *(task.name for task in tasks if not isinstance(task, Shard))]
        parts = {name: runs[0].parts.require(name) for name in shared}
        sums = [task for task in tasks if isinstance(task, Shard)]
        for task in sums:  # an earlier release may have taken them by another method
            if found := next(filter(None, (run.parts.read(task.name) for run in runs)), None):
                parts[task.name] = found
        for model in runs[0].sampled:
            pooled = Pool.of(_renumbered(runs, model))
            parts[total_name(model, settings.samples)] = pooled.pack(whole=True)
    except MissingPartError as error:
        raise StoreError(f"{error}; run that job again to restore it") from None
    with scratch_folder(store) as folder:
        _check_target(folder, record)
        with leased(folder):
            _check_target(folder, record)
            context = Context(Parts(folder, record["id"]), settings)
            write_record(folder, record)
            context.parts.write_plan(sorted({*parts, *(task.name for task in sums)}))
            for name, arrays in parts.items():
                context.parts.write(name, arrays)
            with one_blas_thread():
                if context.listings or any(task.name not in parts for task in sums):
                    with open_executor(Cluster.of({}), folder, False, None) as executor:
                        run_missing(executor, context, sums, "summing")
                        write_listings(executor, context)
                files, findings = combine(context, record)
            result = Result(folder, publish(folder, record | findings, files), keep=store is None)
            if store is not None:
                write_report(result, folder, csv)
    return result


def _check_target(folder: Folder, record: Record) -> None:
    if (found := find_record(folder)) and found["id"] != record["id"]:
        raise StoreError(f"{folder} holds another result; choose a new folder")


def _checked_sources(runs: list[Context], records: list[Record]) -> list[dict[str, int]]:
    first, sources = runs[0], []
    seen: dict[int, Folder] = {}
    if not first.sampled:
        raise InputError(f"{first.parts.folder} has no samples to merge")
    for run, record in zip(runs, records, strict=True):
        found = run_differences(record, records[0]["network"], records[0]["functions"])
        if found := found + differences(run.settings, first.settings, [*CHANGEABLE, "seed"]):
            raise InputError(
                f"{run.parts.folder} is another job than {first.parts.folder}: {'; '.join(found)}"
            )
        alone = {"seed": run.settings.seed, "samples": run.settings.samples}
        for source in record.get("merged") or [alone]:
            if source["seed"] in seen:
                raise InputError(
                    f"{seen[source['seed']]} and {run.parts.folder} both have seed "
                    f"{source['seed']}, so they hold the same samples"
                )
            seen[source["seed"]] = run.parts.folder
            sources.append(source)
    return sources


def _renumbered(runs: list[Context], model: Sampled) -> Iterator[tuple[Arrays, int]]:
    """Each run's chains and samples are numbered on from those of the run before."""
    offsets = {"index/chain": 0, "index/sample": 0}
    for place, run in enumerate(runs):
        pool = read_pool(run, model)
        for name in offsets.keys() & pool.columns.keys():
            numbers = pool.columns[name][0] + offsets[name]  # sorted, so in one piece
            pool.columns[name], offsets[name] = [numbers], int(numbers.max()) + 1
        yield pool.pack(whole=True), place
