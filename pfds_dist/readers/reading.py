"""`read_network`: from whatever the user has to a `Network`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from pfds_dist.addresses import local_path, redacted
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, text_labels, with_reading
from pfds_dist.options import documented, picked
from pfds_dist.readers.examples import example_links, generated_network
from pfds_dist.readers.finishing import to_network
from pfds_dist.readers.links import Links
from pfds_dist.readers.objects import object_degrees, object_links, object_margins
from pfds_dist.readers.read_options import Nature, ReadOptions
from pfds_dist.readers.reader import ChoiceError, Reader
from pfds_dist.readers.recognition import file_links, file_rows
from pfds_dist.readers.source import fetch, unpack
from pfds_dist.readers.tables.as_degrees import read_degrees
from pfds_dist.readers.tables.as_margins import read_margins

_FOR_ANY_TEXT = ("encoding", "comment")


@documented(Nature, ReadOptions)
def read_network(
    graph: Any,
    *,
    directed: bool | None = None,
    degrees: bool = False,
    two_mode: bool | None = None,
    transpose: bool = False,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    comment: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    member: str | int | None = None,
    nodes: int | None = None,
    weight: str | int | None = None,
    threshold: float | None = None,
    skip_lines: str | Sequence[int] | int | None = None,
    skip_columns: str | Sequence[int] | int | None = None,
    match: str | None = None,
    decimal: str | None = None,
    split: str | None = None,
    variants: str | Sequence[str] | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> Network:
    """Read a network from a path, a URL, "-" (standard input), `example:NAME` or an object.

    What was dropped or assumed is in the network's `reading`. Bad input raises `InputError`.

    >>> read_network("example:karate")
    <Network: 34 nodes, 78 links, undirected>

    Args:
        storage_options: For fsspec, if `graph` is a URL such as s3://.
    """
    reader = Reader("the graph", ReadOptions.of(picked(ReadOptions, locals())))
    reader.two_mode = bool(
        getattr(graph, "two_mode", None) is True if two_mode is None else two_mode
    )
    _check_nature(directed, degrees, reader.two_mode, transpose := bool(transpose))
    if isinstance(graph, str | os.PathLike):
        address = os.fspath(graph)
        reader.name = _shown(address, storage_options)
        if address.startswith("generate:"):
            graph = generated_network(address)
        elif address.startswith("example:"):
            graph = to_network(
                example_links(address, reader), reader, directed, transpose and not degrees
            )
            return _unobserved(graph, reader, transpose) if degrees else graph
        else:
            data = unpack(fetch(address, reader, storage_options), reader.name, reader)
            if degrees:
                rows = file_rows(data, reader)
                lists = (
                    read_margins(rows, reader) if reader.two_mode else [read_degrees(rows, reader)]
                )
                reader.implied_size(
                    sum(map(len, lists)), sum(k.sum(dtype=float) for k in lists) / 2
                )
                return _unobserved(lists if reader.two_mode else lists[0], reader, transpose)
            links = file_links(data, reader)
            del data
            if not len(links.pairs):
                raise reader.error("it holds no links")
            return to_network(links, reader, directed, transpose)
    if degrees:
        reader.name = "the degree sequence"
        return _unobserved(graph, reader, transpose)
    if not isinstance(graph, Network):
        return to_network(object_links(graph, reader), reader, directed, transpose)
    same = directed in (None, graph.directed) and reader.two_mode == graph.two_mode
    if same and reader.options == ReadOptions() and not transpose:
        return graph
    reader.name, reader.format = graph.reading.source, graph.reading.format
    reader.notices, reader.warnings = list(graph.reading.notices), list(graph.reading.warnings)
    links = Links(graph.edges, graph.labels, arcs=graph.directed, directed=graph.directed)
    if graph.n_rows is not None:
        links.is_column = np.arange(graph.n_nodes) >= graph.n_rows
    if reader.two_mode:
        reader.notices, reader.warnings = (
            [text for text in texts if "--two-mode" not in text]
            for texts in (reader.notices, reader.warnings)
        )
    return to_network(links, reader, directed, transpose)


def _check_nature(directed: bool | None, degrees: bool, two_mode: bool, transpose: bool) -> None:
    if degrees and directed:
        raise InputError("a degree sequence is undirected; give --degrees or --directed, not both")
    if two_mode and directed:
        raise InputError("two modes have no directions; give --two-mode or --directed, not both")
    if transpose and not two_mode:
        raise InputError("--transpose exchanges the two modes, so it needs --two-mode")


def listed_pairs(
    pairs: Any, network: Network, storage_options: Any, among: tuple[slice, slice]
) -> tuple[np.ndarray, list[str]]:
    """The nodes in a file or list of pairs, with repeats, each end `among` some; and the notices.

    A file is read as the network's was, as far as that concerns any text.
    """
    shared = {name: value for name, value in network.reading.options if name in _FOR_ANY_TEXT}
    reader = Reader("the pairs", ReadOptions(**shared), known=text_labels(network).cast("string"))
    if isinstance(pairs, str | os.PathLike):
        reader.name = _shown(os.fspath(pairs), storage_options)
        data = fetch(os.fspath(pairs), reader, storage_options)
        links = file_links(unpack(data, reader.name, reader), reader)
    else:
        links = object_links(pairs, reader)
    names, ends = text_labels(Network([], labels=links.labels)), []
    for nodes, listed in zip(among, links.pairs.T, strict=True):
        numbers = pc.index_in(names.take(listed), text_labels(network)[nodes])
        if numbers.null_count:
            what = ("row", "column")[nodes.start > 0] if network.two_mode else "node"
            unknown = names.take(listed).filter(numbers.is_null())[0].as_py()
            raise reader.error(f"the network has no {what} {unknown!r}")
        ends.append(numbers.to_numpy() + nodes.start)
    return np.column_stack(ends), [f"{reader.name}: {notice}" for notice in reader.notices]


def file_members(address: str, reading: Mapping[str, Any]) -> ChoiceError | None:
    """What reading says if the file holds several networks."""
    try:
        read_network(address, **{name: v for name, v in reading.items() if name != "member"})
    except InputError as error:
        return error if isinstance(error, ChoiceError) and error.members else None
    return None


def _shown(address: str, storage_options: Mapping[str, Any] | None) -> str:
    if address == "-":
        return "standard input"
    return address if local_path(address) else redacted(address, storage_options)


def _unobserved(degrees: Any, reader: Reader, transpose: bool) -> Network:
    """A network with the degrees that this holds."""
    from pfds_dist.network.margins import network_with_margins
    from pfds_dist.network.sequences import as_degrees, network_with_degrees

    if reader.two_mode:
        lists = object_margins(degrees, reader)[:: 1 - 2 * transpose]
    else:
        lists = [
            degrees.degrees if isinstance(degrees, Network) else object_degrees(degrees, reader)
        ]
    try:
        if reader.two_mode:
            network = network_with_margins(*lists)
        else:
            sequence = as_degrees(lists[0])
            isolated = reader.declared_nodes(max((reader.options.nodes or 0) - len(sequence), 0))
            network = network_with_degrees(np.pad(sequence, (0, isolated)))
    except InputError as error:
        raise reader.error(str(error)) from None
    return with_reading(
        network,
        source=reader.name,
        columns=reader.columns,
        notices=tuple(reader.notices),
        warnings=tuple(reader.warnings),
        options=reader.options.given() + (("transpose", True),) * transpose,
    )
