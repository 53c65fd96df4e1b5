"""Link likelihoods for the observed links, for listed pairs, or for all pairs."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pfds_dist import units
from pfds_dist.api.driver import Run, scratch_folder
from pfds_dist.api.persistence import persist, run_missing
from pfds_dist.api.result import Result
from pfds_dist.api.running import Address, read_aloud, wants_csv
from pfds_dist.cluster.description import Cluster
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.starting import open_executor
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.errors import InputError, StoreError
from pfds_dist.network.graph import Network, end_nodes, text_labels
from pfds_dist.options import picked
from pfds_dist.plan.exports import BLOCK, PairBlock, check_room, pair_array, pair_shape
from pfds_dist.plan.request import Request
from pfds_dist.readers.read_options import Nature
from pfds_dist.readers.reading import listed_pairs
from pfds_dist.store.csv_files import write_csv_copies
from pfds_dist.store.encoding import ZarrWriter, open_zarr_folder, to_parquet
from pfds_dist.store.folder import Folder

log = logging.getLogger("pfds_dist")
TABLE, ARRAY = "links.parquet", "links.zarr"


def links(
    graph: Any,
    pairs: Any = None,
    *,
    models: Sequence[str] | str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    directed: bool | None = None,
    degrees: bool = False,
    two_mode: bool | None = None,
    transpose: bool = False,
    largest_component: bool = False,
    burn_in: float | None = None,
    gap: float | None = None,
    chains: int | str | None = None,
    hubs: int | None = None,
    store: Address | None = None,
    csv: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """How likely each link is, given only the degrees.

    Returns a DataFrame with one column for each model (by default maxent), and `rewiring_se`
    beside `rewiring`. It lists the observed links, least expected first, or else `pairs`: a file,
    a DataFrame or a list of pairs of labels. `pairs="all"` writes N x N arrays into `store`, and
    returns them as an xarray Dataset. The other arguments are those of `run`.

    >>> links("example:karate", [(0, 33)], models="z3-approx")["z3-approx"].round(3).tolist()
    [0.636]
    """
    given = dict(locals())
    request, cluster = links_request(given), Cluster.of(picked(Cluster, given))
    csv = wants_csv(given)
    network = read_aloud(graph, **picked(Nature, given), storage_options=storage_options)
    folder = None if store is None else Folder(store, storage_options)
    if isinstance(pairs, str) and pairs == "all":
        if folder is None:
            raise InputError("all pairs are written to disk, so they need a store")
        write_all_pairs(network, request, folder, cluster, progress, client)
        return open_zarr_folder(folder.child(ARRAY))
    table = link_table(network, request, pairs, folder, cluster, progress, client)
    if csv and folder:
        write_csv_copies(folder, [TABLE])
    return table


def links_request(given: Mapping[str, Any]) -> Request:
    """A request for link likelihoods alone."""
    request = Request.of({**given, "models": given.get("models") or ["maxent"], "statistics": []})
    if request.given.get("keep"):
        raise InputError(
            "link likelihoods are by degree alone, so they take no keep; see pfds sample"
        )
    for name in request.given["models"]:
        if not ENSEMBLES[name].gives_links:
            able = [name for name, model in ENSEMBLES.items() if model.gives_links]
            raise InputError(
                f"the model {name} gives no link likelihoods. These do: {', '.join(able)}."
            )
    return request


def _class_tables(result: Result, models: Sequence[str]) -> dict[str, np.ndarray]:
    for warning in result.warnings:
        log.warning("%s", warning)
    tables = {}
    for model in models:
        tables[model] = result.arrays["link_likelihood"].sel(model=model).values
        if ENSEMBLES[model].draws:
            tables[f"{model}_se"] = result.arrays["link_likelihood_se"].sel(model=model).values
    return tables


def _pair_numbers(network: Network, pairs: Any, folder: Folder | None) -> np.ndarray:
    if pairs is None:
        if network.reading.degrees_only:
            raise InputError("a degree sequence has no observed links; give --pairs or --all")
        return network.edges
    numbers, notices = listed_pairs(pairs, network, folder and folder.options, end_nodes(network))
    for notice in notices:
        log.warning("%s", notice)
    return numbers


def link_table(
    network: Network,
    request: Request,
    pairs: Any,
    folder: Folder | None,
    cluster: Cluster,
    progress: bool | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """The table of `links`. With a folder it is stored there too."""
    numbers = _pair_numbers(network, pairs, folder)
    source, target = numbers.T
    with scratch_folder(folder) as place:
        prepared = Run(network, request, place)
        with (
            open_executor(cluster, place, progress, client) as executor,
            prepared.started(executor) as lease,
        ):
            tables = _class_tables(
                Result(place, prepared.execute(executor, lease)), request.given["models"]
            )
    of_node, labels = prepared.context.ranked.class_of_node, text_labels(network)
    frame = pd.DataFrame(
        {
            "source": labels.take(source).to_pandas(),
            "target": labels.take(target).to_pandas(),
            "k_source": network.out_degrees[source],
            "k_target": network.in_degrees[target],
            "observed": True if pairs is None else _are_linked(network, numbers),
            **{
                n: np.where(source == target, 0, t[of_node[source], of_node[target]])
                for n, t in tables.items()
            },
        }
    )
    if pairs is None:
        frame = frame.sort_values(next(iter(tables)), kind="stable", ignore_index=True)
    if folder is not None:
        folder.write(TABLE, to_parquet(frame))
    return frame


def _are_linked(network: Network, numbers: np.ndarray) -> Any:
    if network.reading.degrees_only:
        return pa.nulls(len(numbers), pa.bool_()).to_pandas().astype("boolean")
    ordered = np.column_stack(network.kind.canonical(*numbers.T))
    word = np.array([network.n_nodes, 1], np.int64)
    return np.isin(ordered @ word, network.edges @ word)


def write_all_pairs(
    network: Network,
    request: Request,
    folder: Folder,
    cluster: Cluster,
    progress: bool | None = None,
    client: Any = None,
) -> None:
    """An N x N array for each model, one task for each block."""
    prepared = Run(network, request, folder)
    models, (height, width) = request.given["models"], pair_shape(network)
    size = 4.0 * height * width * sum(1 + ENSEMBLES[name].draws for name in models)
    log.info(
        "all pairs: %s cells, up to %s before compression", f"{height * width:,}", units.size(size)
    )
    check_room(folder, size, f"the array of {height:,} x {width:,} pairs")
    with (
        open_executor(cluster, folder, progress, client) as executor,
        prepared.started(executor) as lease,
    ):
        tables = _class_tables(Result(folder, prepared.execute(executor, lease)), models)
        persist(executor, prepared.context.parts, lambda: _write_blocks(prepared, tables, executor))


def _write_blocks(prepared: Run, tables: dict[str, np.ndarray], executor: Executor) -> None:
    context = prepared.context
    parts, network, into = context.parts, context.ranked.network, context.parts.folder.child(ARRAY)
    writer, prefix = ZarrWriter(), f"pairs-{context.settings.samples}"
    for name in tables:
        pair_array(writer, name, network)
    for side, nodes in zip(("source", "target"), end_nodes(network), strict=True):
        writer.add(side, (side,), text_labels(network)[nodes].to_numpy(False))
    # A chunk that is absent reads as NaN, so the metadata that lets the arrays open comes last.
    metadata = writer.drain(last=True)
    for key in reversed(metadata):
        into.delete(key)
    parts.write(prefix, tables)
    rows, columns = (range(-(-size // BLOCK)) for size in pair_shape(network))
    tasks = []
    for row in rows:
        present = set.intersection(*(set(into.names(f"{name}/c/{row}")) for name in tables))
        for column in columns:
            name = f"{prefix}-{row}-{column}"
            tasks.append(
                PairBlock(name=name, cost=1, into=into, tables=prefix, row=row, column=column)
            )
            if str(column) not in present:
                parts.delete(name)
    run_missing(executor, context, tasks, "all pairs")
    for key, data in metadata.items():
        into.write(key, data)


def check_replaceable(folder: Folder, name: str) -> None:
    """A single output file may replace only an earlier table of link likelihoods."""
    import pyarrow.parquet as pq

    if (data := folder.read(name)) is not None:
        try:
            names = pq.read_schema(pa.py_buffer(data)).names
        except (pa.ArrowException, OSError):
            names = []
        if names[2:5] != ["k_source", "k_target", "observed"]:
            raise StoreError(f"{folder}/{name} exists, and is not a table of link likelihoods")
