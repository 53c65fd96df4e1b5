"""`run`: from a network to a result."""

import logging
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pfds_dist.api.driver import Run, scratch_folder
from pfds_dist.api.result import Result
from pfds_dist.cluster.description import Cluster
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.starting import open_executor
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, losses
from pfds_dist.options import checked, documented, picked
from pfds_dist.plan.limits import check_tables_fit
from pfds_dist.plan.request import Request
from pfds_dist.plan.settings import Output, Settings
from pfds_dist.readers.read_options import Nature, Selection
from pfds_dist.readers.reading import read_network
from pfds_dist.readers.selection import select
from pfds_dist.report.page import Drawn, report_files
from pfds_dist.store.csv_files import write_csv_copies
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import REPORT

log = logging.getLogger("pfds_dist")
Address = str | os.PathLike[str]
DRAWING = threading.Lock()  # Matplotlib's settings are global, and a cohort runs in threads


@documented(Settings, Nature, Output, Cluster)
def run(
    graph: Any,
    *,
    samples: int | None = None,
    seed: int | None = None,
    models: Sequence[str] | str | None = None,
    statistics: Sequence[str | Callable[[Network], Any]] | str | None = None,
    directed: bool | None = None,
    degrees: bool = False,
    two_mode: bool | None = None,
    transpose: bool = False,
    largest_component: bool = False,
    weighted: bool | None = None,
    attributes: Any = None,
    group: str | None = None,
    sets: Any = None,
    keep: Sequence[str] | str | None = None,
    burn_in: float | None = None,
    gap: float | None = None,
    chains: int | str | None = None,
    hubs: int | None = None,
    gamma: float | None = None,
    bins: Sequence[int] | str | None = None,
    store: Address | None = None,
    csv: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Result:
    """Compare a network with what its degrees alone would give.

    `statistics` may hold functions of a `Network` that return a number or a dict of numbers.

    Args:
        graph: Whatever `read_network` takes. For reading options, call that first.
        store: A folder or URL for the result. Calling again with it resumes or extends the run.
        storage_options: For fsspec, if `store` or `graph` is a URL.
        client: A `distributed.Client` to run on, instead of this machine.
        progress: False hides the progress bar.
    """
    return run_given(dict(locals()))


def run_given(given: Mapping[str, Any], *, whole: bool = False) -> Result:
    """`run`, from its arguments by name. With `whole`, all its tables must fit into memory."""
    graph, store, storage = given["graph"], given["store"], given["storage_options"]
    request, cluster = Request.of(given), Cluster.of(picked(Cluster, given))
    csv = wants_csv(given)
    read = read_aloud(graph, **picked(Nature, given), storage_options=storage)
    network = select(read, picked(Selection, given), storage)
    for notice in network.reading.notices[len(read.reading.notices) :]:
        log.warning("%s", notice)
    with scratch_folder(None if store is None else Folder(store, storage)) as folder:
        prepared = Run(network, request, folder)
        if whole or store is None:
            check_tables_fit(prepared.context)
        with open_executor(cluster, folder, given["progress"], given["client"]) as executor:
            result = finish(prepared, executor, kept=store is not None, csv=csv)
    for warning in result.warnings:
        if read is graph or warning not in network.reading.warnings:
            log.warning("%s", warning)
    return result


def wants_csv(given: Mapping[str, Any]) -> bool:
    """From a function's arguments by name."""
    if (csv := checked(Output, picked(Output, given)).get("csv", False)) and given["store"] is None:
        raise InputError("CSV files are written to disk, so they need a store")
    return csv


def read_aloud(graph: Any, **options: Any) -> Network:
    """`read_network`, with what it dropped and assumed logged as warnings."""
    network = read_network(graph, **options)
    told = dict.fromkeys(filter(None, [losses(vars(network.reading)), *network.reading.notices]))
    for notice in told if network is not graph else ():
        log.warning("%s", notice)
    return network


def finish(prepared: Run, executor: Executor, *, kept: bool = True, csv: bool = False) -> Result:
    """Carry a run out. One that is `kept` gets its report; another is read into memory."""
    folder = prepared.context.parts.folder
    with prepared.started(executor) as lease:
        record = prepared.execute(executor, lease)
        return (
            reported(Result(folder, record), folder, csv)
            if kept
            else Result(folder, record, keep=True)
        )


def reported(
    result: Result, folder: Folder, csv: bool, draw: Callable[[Folder], Drawn] | None = None
) -> Result:
    """A finished result, whose report is written if it has none."""
    if REPORT not in folder.names():
        write_report(result, folder, csv, draw and draw(folder))
    elif csv:
        write_csv_copies(folder, result.files)
    return result


def write_report(
    result: Result, folder: Folder, csv: bool = False, drawn: Drawn | None = None
) -> None:
    """Store any CSV files, the figures, and then the page. CSV files that are there are renewed."""
    if csv or "summary.csv" in folder.names():
        write_csv_copies(folder, result.files)
    with DRAWING:
        files = report_files(result, drawn=drawn)
    for name, data in files.items():
        folder.write(name, data)
