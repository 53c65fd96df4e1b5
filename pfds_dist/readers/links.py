"""Links as a format's module found them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.wording import counted

_LEAST_OF_LENGTH = np.array([0, 0, *(10**i for i in range(1, 9))], np.int32)


@dataclass
class Links:
    """Pairs of node numbers, with whatever else the source says about them."""

    pairs: np.ndarray
    labels: Any
    """A sequence, or an Arrow array of text."""
    weights: np.ndarray | None = None
    lines: np.ndarray | None = None
    """That of each weight, where it is known."""
    cells: bool = False
    """The pairs are the cells of a matrix."""
    attributes: dict[str, Any] = field(default_factory=dict)
    """By name, a value for each node."""
    weighted: bool = False
    """There are weights, though they may not have been read."""
    arcs: bool | np.ndarray | None = None
    """Whether the source declares its links, or each link, to be one-way. None if it is silent."""
    mirrored: bool = False
    """Each undirected link is listed from both ends, which is no repetition."""
    is_column: np.ndarray | None = None
    """By node, if the source declares two modes."""
    empty_columns: Sequence[str] = ()
    """Those of the labels without a link that are no rows, if it is read with two modes."""
    listed: bool = False
    """The pairs come from two columns of a table, which may be two modes."""
    directed: bool = False
    """Read it as directed unless told otherwise: it is a directed graph object."""


def numbered(count: int) -> pa.Array:
    """The labels "1" to "count"."""
    return pa.array(np.arange(1, count + 1)).cast(pa.large_string())


def interleave(sources: pa.Array, targets: pa.Array) -> pa.Array:
    """source, target, source, target, ..."""
    order = np.arange(2 * len(sources)).reshape(2, -1).T.ravel()
    return pa.concat_arrays([sources, targets]).take(order)


def named_links(
    ends: Iterable[pa.Array], declared: Sequence[str] = (), last: Sequence[str] = ()
) -> Links:
    """Links from pieces of `interleave`d names. Nodes are numbered as they first appear.

    The nodes `declared` come before all links, and those `last` after them.
    """
    before, after = (pa.array(names, pa.string()) for names in (declared, last))
    pieces = [piece.cast(pa.string()) for piece in (before, *ends, after) if len(piece)]
    if not pieces:
        return Links(np.empty((0, 2), np.int32), pa.array([], pa.large_string()))
    numbers, labels = _encoded_ids(pieces) or _encoded_names(pieces)
    pairs = numbers[len(declared) : len(numbers) - len(last)].reshape(-1, 2)
    return Links(pairs, labels.cast(pa.large_string()), listed=True)


def _encoded_names(pieces: list[pa.Array]) -> tuple[np.ndarray, pa.Array]:
    encoded = pa.chunked_array(pieces).dictionary_encode()
    numbers = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return numbers, encoded.chunks[-1].dictionary


def _encoded_ids(pieces: list[pa.Array]) -> tuple[np.ndarray, pa.Array] | None:
    """The same by a table, which is faster, if all names are small numbers without leading 0."""
    found, count = [], sum(map(len, pieces))
    for piece in pieces:
        lengths = pc.binary_length(piece)
        if (
            piece.null_count
            or not pc.all(pc.ascii_is_decimal(piece)).as_py()
            or pc.max(lengths).as_py() > 9
        ):
            return None
        ids = piece.cast(pa.int32()).to_numpy()
        if ids.max() > count or (ids < _LEAST_OF_LENGTH[lengths.to_numpy()]).any():
            return None
        found.append(ids)
    table, seen, known = np.full(max(ids.max() for ids in found) + 1, -1, np.int32), [], 0
    numbers, start = np.empty(count, np.int32), 0
    for ids in found:
        seen.append(fresh := pc.unique(ids[table[ids] < 0]).to_numpy())
        table[fresh] = np.arange(known, known + len(fresh))
        numbers[start : start + len(ids)] = table[ids]
        known, start = known + len(fresh), start + len(ids)
    return numbers, pa.array(np.concatenate(seen))


def without_link(links: Links, index: int) -> None:
    """Take a row out, as if it had never been read. Nodes that only it named go with it."""
    order = np.delete(links.pairs, index, axis=0).ravel()
    lone = np.flatnonzero(np.bincount(links.pairs.ravel(), minlength=len(links.labels)) == 0)
    encoded = pa.array(np.append(order, lone)).dictionary_encode()
    links.pairs = encoded.indices.to_numpy()[: len(order)].reshape(-1, 2)
    links.labels = links.labels.take(encoded.dictionary)
    if links.is_column is not None:
        links.is_column = links.is_column[encoded.dictionary.to_numpy()]
    if links.weights is not None:
        links.weights = np.delete(links.weights, index)
    if links.lines is not None:
        links.lines = np.delete(links.lines, index)


def without_zeros(links: Links, zero: np.ndarray, reader: Reader) -> None:
    """A table that lists pairs of weight 0 says that they are not linked. Their nodes stay."""
    if zero.all():
        reader.warn("Every weight is 0, and yet each row was taken as a link.")
    elif zero.any():
        reader.notice(
            f"{counted(int(zero.sum()), 'row')} of weight 0 gave no link; --threshold 0 keeps them."
        )
        if reader.two_mode:
            split_columns(links)
        links.pairs = links.pairs[~zero]


def end_names(links: Links, link: int) -> list[str]:
    """The two nodes of a pair, quoted for a message."""
    names = taken_labels(links.labels, links.pairs[link])
    return list(map(excerpt, names.to_pylist() if isinstance(names, pa.Array) else names))


def taken_labels(labels: Any, nodes: np.ndarray) -> Any:
    """Those of these nodes."""
    return labels.take(nodes) if isinstance(labels, pa.Array) else [labels[i] for i in nodes]


def split_columns(links: Links, rows: np.ndarray | None = None) -> None:
    """Make the names in each of a list's two columns a mode.

    A name without a link is a row. `rows` marks others that are, though they be columns too.
    """
    count = len(links.labels)
    sides = [pc.unique(ends).to_numpy() for ends in links.pairs.T]
    lone = np.setdiff1d(np.arange(count), np.concatenate(sides))
    lone = lone if rows is None else np.setdiff1d(np.flatnonzero(rows), sides[0])
    sides[0] = np.append(sides[0], lone)
    pairs, number, start = np.empty(links.pairs.shape, np.int32), np.empty(count, np.int32), 0
    for end, nodes in enumerate(sides):
        number[nodes] = start + np.arange(len(nodes))
        pairs[:, end], start = number[links.pairs[:, end]], start + len(nodes)
    links.pairs, links.labels = pairs, taken_labels(links.labels, np.concatenate(sides))
    links.is_column = np.arange(start) >= len(sides[0])


def distinct_labels(
    names: Sequence[str | None], ids: Sequence[str], reader: Reader, modes: np.ndarray | None = None
) -> pa.Array:
    """Each node's name, or its id where it has none; all ids if two of one mode are the same."""
    labels = [name or node for name, node in zip(names, ids, strict=True)]
    apart = modes is not None and reader.two_mode
    if len(set(zip(modes, labels, strict=True) if apart else labels)) < len(labels):  # type: ignore[arg-type]
        reader.notice("Some nodes share a name, so nodes are labelled by their ids.")
        labels = list(ids)
    return pa.array(labels, pa.large_string())
