"""Named sets of nodes, which may overlap."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.network.graph import Network, annotations_of, text_labels, with_annotations
from pfds_dist.readers.finishing import near_twins
from pfds_dist.readers.formats.neighbour_lists import list_entries
from pfds_dist.readers.node_tables import Opener, label_text, matched, with_notices
from pfds_dist.readers.read_options import Nature, ReadOptions
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.readers.tables.header import untitled
from pfds_dist.readers.tables.names import NODE_WORDS, plain
from pfds_dist.wording import counted

_Members = tuple[pa.Array, pa.Array, pa.Array]
"""All sets' names; then for each membership the set's name, and the node's."""
_MEMBER_WORDS = {*NODE_WORDS, "member", "label", "symbol", "nodes", "genes", "members"}


def _joined(pieces: Iterable[pa.Array]) -> pa.Array:
    return pa.concat_arrays([pa.array([], pa.string()), *pieces])


def _from_columns(columns: list[pa.Array], labels: pa.Array, reader: Reader) -> _Members:
    """The sets and the nodes, in either order."""
    hits = [pc.sum(pc.is_in(column, labels)).as_py() for column in columns]
    if hits[0] and not hits[1]:
        reader.notice(f"{reader.name}: the first column was taken as the nodes.")
        columns = columns[::-1]
    return columns[0], *columns  # type: ignore[return-value]


def _from_file(rows: Rows, labels: pa.Array, reader: Reader) -> _Members:
    if not rows.head:
        raise reader.error("it holds no sets")
    first, width = rows.head[0], max(map(len, rows.head))
    if reader.suffix == ".gmt" or (
        width > 2
        and reader.delimiter == "\t"
        and plain(first[1:2][0] if first[1:] else "") not in _MEMBER_WORDS
    ):
        found = [(block.column(0), *list_entries(block, 2)) for block in rows.blocks()]
        names = _joined(sets for sets, _, _ in found)
        if len(pc.unique(names)) < len(names):
            reader.warn(f"{reader.name}: sets of the same name were joined.")
        return (
            names,
            _joined(sets.take(row) for sets, _, row in found),
            _joined(nodes for _, nodes, _ in found),
        )
    if width > 1:
        rows = untitled(rows, reader, lambda cell: labels.index(cell).as_py() >= 0)
        first, width = rows.head[0], max(map(len, rows.head))
    known = pc.is_in(pa.array(first), labels).to_pylist()
    headed = any(
        plain(cell) in _MEMBER_WORDS and not yes for cell, yes in zip(first, known, strict=True)
    )
    columns = [
        _joined(block.column(i) for block in rows.blocks(headed)) for i in range(min(width, 2))
    ]
    if width == 1:
        name = pa.array([os.path.splitext(os.path.basename(reader.name))[0]])
        return name, name.take(np.zeros(len(columns[0]), int)), columns[0]
    if width > 2 and not headed:
        raise reader.error("sets need a GMT file, a table of set and node, or one node a line")
    if headed and plain(first[0]) in _MEMBER_WORDS and plain(first[1]) not in _MEMBER_WORDS:
        return columns[1], columns[1], columns[0]
    return _from_columns(columns, labels, reader)


def _from_object(sets: Any, labels: pa.Array, reader: Reader) -> _Members:
    if hasattr(sets, "columns") and sets.shape[1] == 2:
        columns = [pa.array(map(label_text, column), pa.string()) for _, column in sets.items()]
        return _from_columns(columns, labels, reader)
    if not isinstance(sets, Mapping) and isinstance(sets, Iterable):
        listed = list(sets)
        nested = all(isinstance(item, list | set | frozenset) for item in listed)
        sets = dict(enumerate(listed, 1)) if nested else {"set": listed}
    if not isinstance(sets, Mapping) or any(
        isinstance(v, str) or not isinstance(v, Iterable) for v in sets.values()
    ):
        raise reader.error("a file is needed, or a dict from names to lists of nodes")
    names, members = pa.array(map(str, sets), pa.string()), [list(v) for v in sets.values()]
    nodes = pa.array([label_text(node) for some in members for node in some], pa.string())
    return names, names.take(np.repeat(np.arange(len(names)), list(map(len, members)))), nodes


def with_sets(network: Network, sets: Any, opener: Opener) -> Network:
    """Members that are no nodes are left out. Every set is kept."""
    labels = text_labels(network).cast(pa.string())
    if isinstance(sets, str | os.PathLike):
        rows, reader = opener(sets)
        names, owners, members = _from_file(rows, labels, reader)
    else:
        reader = Reader("the sets", ReadOptions())
        names, owners, members = _from_object(sets, labels, reader)
    if not len(members):
        raise reader.error("no set has a member")
    names, nodes = pc.unique(names), matched(members, labels, "member", reader)
    words = pc.index_in(owners, names).to_numpy().astype(np.int64) << 32 | nodes
    words = np.sort(words[nodes >= 0])
    words = words[np.diff(words, prepend=-1) > 0]
    starts = np.searchsorted(words >> 32, np.arange(len(names) + 1))
    if twins := near_twins(names):
        reader.notice(f"Names such as {twins} are different sets.")
    if len(small := np.flatnonzero(np.diff(starts) < 2)):
        reader.notice(
            f"{counted(len(small), 'set')} with fewer than two nodes, such as "
            f"{excerpt(names[small[0]])}, can hold no link."
        )
    found = {"sets": words.astype(np.int32), "sets/starts": starts, "sets/names": names}
    return with_notices(with_annotations(network, found), reader)


def with_earlier(nature: Nature, network: Network) -> Nature:
    """The groups and sets that a network was read with, unless others are given."""
    found, options = annotations_of(network), dict(network.reading.options)
    if nature.sets is None and "sets" in found:
        members = np.split(network.labels[found["sets"]], found["sets/starts"][1:-1])
        nature = replace(
            nature, sets=dict(zip(found["sets/names"].to_pylist(), members, strict=True))
        )
    return replace(nature, group=options.get("group") if nature.group is None else nature.group)
