"""`read_network`: from whatever the user has to a `Network`."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from pfds_dist.addresses import local_path, redacted
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, text_labels, with_reading
from pfds_dist.options import documented, picked
from pfds_dist.readers.examples import example_links, generated_network
from pfds_dist.readers.links import Links, to_network
from pfds_dist.readers.objects import object_links
from pfds_dist.readers.read_options import Nature, ReadOptions
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.recognition import file_links, file_rows
from pfds_dist.readers.source import fetch, unpack
from pfds_dist.readers.tables.as_degrees import read_degrees


@documented(Nature, ReadOptions)
def read_network(
    graph: Any,
    *,
    directed: bool | None = None,
    degrees: bool = False,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    comment: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    nodes: int | None = None,
    weight: str | int | None = None,
    threshold: float | None = None,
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
    if degrees and directed:
        raise InputError("a degree sequence is undirected; give --degrees or --directed, not both")
    if isinstance(graph, str | os.PathLike):
        address = os.fspath(graph)
        reader.name = _shown(address, storage_options)
        if address.startswith("generate:"):
            graph = generated_network(address)
        elif address.startswith("example:"):
            graph = to_network(example_links(address, reader), reader, directed)
            return _from_degrees(graph.degrees, reader) if degrees else graph
        else:
            data = unpack(fetch(address, reader, storage_options), reader.name, reader)
            if degrees:
                return _from_degrees(read_degrees(file_rows(data, reader), reader), reader)
            links = file_links(data, reader)
            del data
            if not len(links.pairs):
                raise reader.error("it holds no links")
            return to_network(links, reader, directed)
    if degrees:
        reader.name = "the degree sequence"
        return _from_degrees(graph.degrees if isinstance(graph, Network) else graph, reader)
    if not isinstance(graph, Network):
        return to_network(object_links(graph, reader), reader, directed)
    if directed in (None, graph.directed) and reader.options == ReadOptions():
        return graph
    reader.name, reader.format = graph.reading.source, graph.reading.format
    links = Links(graph.edges, graph.labels, arcs=graph.directed, directed=graph.directed)
    return to_network(links, reader, directed)


def listed_pairs(pairs: Any, storage_options: Mapping[str, Any] | None) -> Any:
    """The names in a file or list of pairs, as flat Arrow text, in order and with repeats."""
    reader = Reader("the pairs", ReadOptions())
    if isinstance(pairs, str | os.PathLike):
        reader.name = _shown(os.fspath(pairs), storage_options)
        data = fetch(os.fspath(pairs), reader, storage_options)
        links = file_links(unpack(data, reader.name, reader), reader)
    else:
        links = object_links(pairs, reader)
    return text_labels(Network([], labels=links.labels)).take(links.pairs.ravel())


def _shown(address: str, storage_options: Mapping[str, Any] | None) -> str:
    if address == "-":
        return "standard input"
    return address if local_path(address) else redacted(address, storage_options)


def _from_degrees(degrees: Any, reader: Reader) -> Network:
    from pfds_dist.network.sequences import as_degrees, network_with_degrees

    try:
        sequence = as_degrees(degrees)
        isolated = max(reader.declared_nodes(reader.options.nodes or 0) - len(sequence), 0)
        network = network_with_degrees(np.pad(sequence, (0, isolated)))
    except InputError as error:
        raise reader.error(str(error)) from None
    return with_reading(
        network, source=reader.name, notices=tuple(reader.notices), options=reader.options.given()
    )
