"""`read_network`: from whatever the user has to a `Network`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from pfds_dist.addresses import local_path, redacted
from pfds_dist.errors import InputError
from pfds_dist.network.components import component_of_node
from pfds_dist.network.graph import Network, subnetwork, text_labels, with_reading
from pfds_dist.options import documented, picked
from pfds_dist.readers.examples import example_links, generated_network
from pfds_dist.readers.finishing import to_network
from pfds_dist.readers.links import Links
from pfds_dist.readers.node_sets import with_earlier, with_sets
from pfds_dist.readers.node_tables import with_groups, with_table
from pfds_dist.readers.objects import object_degrees, object_links, object_margins
from pfds_dist.readers.read_options import FILES, Nature, ReadOptions
from pfds_dist.readers.reader import ChoiceError, Reader
from pfds_dist.readers.recognition import file_links, file_rows
from pfds_dist.readers.source import fetch, unpack
from pfds_dist.readers.tables.as_degrees import read_degrees
from pfds_dist.readers.tables.as_margins import read_margins
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.wording import counted

_FOR_ANY_TEXT = ("encoding", "comment")
_EXCLUSIVE = (
    ("degrees", "directed", "a degree sequence is undirected"),
    ("degrees", "weighted", "a degree sequence has no weights"),
    ("degrees", "largest_component", "a degree sequence has no components"),
    ("two_mode", "directed", "two modes have no directions"),
    ("two_mode", "weighted", "weights are not offered for two-mode networks"),
)
_SWITCHES = ("directed", "degrees", "two_mode")
"""A record has these on their own."""


@documented(Nature, ReadOptions)
def read_network(
    graph: Any,
    *,
    directed: bool | None = None,
    degrees: bool = False,
    two_mode: bool | None = None,
    transpose: bool = False,
    largest_component: bool = False,
    weighted: bool | None = None,
    attributes: Any = None,
    group: str | None = None,
    sets: Any = None,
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
    given = dict(locals())
    own = graph if isinstance(graph, Network) else None
    implied = (
        {"two_mode": own.two_mode, "weighted": own.weights is not None and not degrees}
        if own
        else {}
    )
    nature = replace(Nature(), **{**implied, **picked(Nature, given)})
    _check_nature(nature)
    options = ReadOptions.of(picked(ReadOptions, given), bool(nature.weighted))
    reader = Reader(
        "the graph", options, two_mode=bool(nature.two_mode), weighted=bool(nature.weighted)
    )
    network = _read(graph, nature, reader, storage_options)
    if own and (network is not own or nature.largest_component):
        nature = with_earlier(nature, own)
    if nature.attributes is not None:
        network = with_table(
            network, nature, lambda source: _table(source, network, storage_options)
        )
    if nature.largest_component:
        network = _largest_component(network)
    if nature.group is not None:
        network = with_groups(network, str(nature.group))
    if nature.sets is not None:
        network = with_sets(
            network, nature.sets, lambda source: _table(source, network, storage_options)
        )
    asked = {
        n: v
        for n, v in vars(nature).items()
        if n not in _SWITCHES and v is not None and v is not False
    }
    earlier = dict(own.reading.options if own else ())
    earlier = {n: v for n, v in earlier.items() if n != "weighted" or nature.weighted}
    turned = earlier.get("transpose", False) != bool(nature.transpose)
    every = earlier | dict(network.reading.options) | dict(recorded(asked, storage_options))
    every = {n: v for n, v in every.items() if n != "transpose" or turned}
    if own and network is own:
        return own
    return with_reading(network, options=tuple(every.items()))


def recorded(given: Mapping[str, Any], storage_options: Any) -> tuple[tuple[str, Any], ...]:
    """Those of these options that a command can repeat."""
    named = {n: os.fspath(v) if isinstance(v, os.PathLike) else v for n, v in given.items()}
    return tuple(
        (name, _shown(str(value), storage_options) if name in FILES else value)
        for name, value in named.items()
        if isinstance(value, str) or (isinstance(value, int) and name not in FILES)
    )


def _largest_component(network: Network) -> Network:
    piece = component_of_node(network)
    kept = piece == np.bincount(piece).argmax()
    if kept.all():
        return network
    largest = subnetwork(network, kept)
    nodes, links = network.n_nodes - largest.n_nodes, network.n_links - largest.n_links
    notice = (
        f"Only the largest of {piece.max() + 1:,} components is analysed, which leaves out "
        f"{counted(nodes, 'node')} and {counted(links, 'link')}."
    )
    return with_reading(largest, notices=(*network.reading.notices, notice))


def _side_file(address: Any, network: Network, storage_options: Any) -> tuple[bytes, Reader]:
    """A file about a network's nodes, with that one's encoding and comments."""
    shared = {name: value for name, value in network.reading.options if name in _FOR_ANY_TEXT}
    reader = Reader(_shown(os.fspath(address), storage_options), ReadOptions(**shared))
    return unpack(fetch(os.fspath(address), reader, storage_options), reader.name, reader), reader


def _table(address: Any, network: Network, storage_options: Any) -> tuple[Rows, Reader]:
    data, reader = _side_file(address, network, storage_options)
    return file_rows(data, reader), reader


def _read(graph: Any, nature: Nature, reader: Reader, storage_options: Any) -> Network:
    directed, degrees, transpose = nature.directed, nature.degrees, bool(nature.transpose)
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
    same = same and reader.weighted == (graph.weights is not None)
    if same and reader.options == ReadOptions() and not transpose:
        return graph
    reader.name, reader.format = graph.reading.source, graph.reading.format
    reader.notices, reader.warnings = list(graph.reading.notices), list(graph.reading.warnings)
    links = Links(graph.edges, graph.labels, arcs=graph.directed, directed=graph.directed)
    links.weights, links.attributes = graph.weights, dict(graph.attributes)
    if graph.n_rows is not None:
        links.is_column = np.arange(graph.n_nodes) >= graph.n_rows
    if reader.two_mode:
        reader.notices, reader.warnings = (
            [text for text in texts if "--two-mode" not in text]
            for texts in (reader.notices, reader.warnings)
        )
    return to_network(links, reader, directed, transpose)


def _check_nature(nature: Nature) -> None:
    for one, other, reason in _EXCLUSIVE:
        if getattr(nature, one) and getattr(nature, other):
            flags = " or ".join(f"--{name.replace('_', '-')}" for name in (one, other))
            raise InputError(f"{reason}; give {flags}, not both")
    if nature.transpose and not nature.two_mode:
        raise InputError("--transpose exchanges the two modes, so it needs --two-mode")


def listed_pairs(
    pairs: Any, network: Network, storage_options: Any, among: tuple[slice, slice]
) -> tuple[np.ndarray, list[str]]:
    """The nodes in a file or list of pairs, with repeats, each end `among` some; and notices."""
    known = text_labels(network).cast("string")
    if isinstance(pairs, str | os.PathLike):
        data, reader = _side_file(pairs, network, storage_options)
        reader.known = known
        links = file_links(data, reader)
    else:
        reader = Reader("the pairs", ReadOptions(), known=known)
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
        options=reader.options.given(),
    )
