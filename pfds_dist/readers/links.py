"""Links as a format's module found them, and the last steps from there to a `Network`."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.network.graph import Network, losses, text_labels, with_reading
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.wording import counted

_TWO_MODE = (
    "This {} a two-mode network. Rewiring will mix its modes, linking nodes of the same kind."
)
_OBJECTS = ("networkx", "igraph", "dataframe", "array")

_LEAST_OF_LENGTH = np.array([0, 0, *(10**i for i in range(1, 9))], np.int32)


@dataclass
class Links:
    """Pairs of node numbers, with whatever else the source says about them."""

    pairs: np.ndarray
    labels: Any
    """A sequence, or an Arrow array of text."""
    weights: np.ndarray | None = None
    weighted: bool = False
    """There are weights, though they may not have been read."""
    arcs: bool | np.ndarray | None = None
    """Whether the source declares its links, or each link, to be one-way. None if it is silent."""
    mirrored: bool = False
    """Each undirected link is listed from both ends, which is no repetition."""
    two_mode: bool = False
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
    return Links(pairs, labels.cast(pa.large_string()))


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
    if links.weights is not None:
        links.weights = np.delete(links.weights, index)


def without_zeros(links: Links, zero: np.ndarray, reader: Reader) -> None:
    """A table that lists pairs of weight 0 says that they are not linked. Their nodes stay."""
    if zero.all():
        reader.warn("Every weight is 0, and yet each row was taken as a link.")
    elif zero.any():
        reader.notice(
            f"{counted(int(zero.sum()), 'row')} of weight 0 gave no link; --threshold 0 keeps them."
        )
        links.pairs = links.pairs[~zero]


def distinct_labels(names: Sequence[str | None], ids: Sequence[str], reader: Reader) -> pa.Array:
    """Each node's name, or its id where it has none; all ids if two names are the same."""
    labels = [name or node for name, node in zip(names, ids, strict=True)]
    if len(set(labels)) < len(labels):
        reader.notice("Some nodes share a name, so nodes are labelled by their ids.")
        labels = list(ids)
    return pa.array(labels, pa.large_string())


def to_network(links: Links, reader: Reader, directed: bool | None) -> Network:
    """Apply the threshold, the direction and the node count, and record what was dropped."""
    directed = links.directed if directed is None else directed
    pairs, arcs = links.pairs, np.broadcast_to(links.arcs is None or links.arcs, len(links.pairs))
    if (threshold := reader.options.threshold) is not None:
        if links.weights is None:
            raise reader.error("--threshold needs weights, and none were found; see --weight")
        keep = links.weights >= threshold
        reader.notice(
            f"{np.sum(~keep):,} entries with no weight of {threshold:g} or more were dropped."
        )
        pairs, arcs = pairs[keep], arcs[keep]
    elif links.weighted or links.weights is not None:
        reader.notice("Weights are ignored; --threshold keeps only the heavier links.")
    first = pairs[:5]
    if directed and not arcs.all():
        reader.notice("Links that are declared undirected were read as two arcs each.")
        if not links.mirrored:
            pairs = np.concatenate([pairs, pairs[~arcs & (pairs[:, 0] != pairs[:, 1]), ::-1]])
    elif not directed and links.arcs is not None and arcs.any():
        reader.notice("The input has directed arcs, which were read as undirected; see --directed.")
    if links.two_mode:
        reader.notice(_TWO_MODE.format("is"))
    elif links.arcs is None and _has_two_sides(pairs, len(links.labels)):
        reader.notice(_TWO_MODE.format("looks like") + " No name occurs in both columns.")
    if isinstance(links.labels, pa.LargeStringArray) and (twins := _near_twins(links.labels)):
        reader.notice(f"Names such as {' and '.join(map(excerpt, twins))} are different nodes.")
    if links.mirrored and not directed:
        pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
    network = Network(pairs, labels=_padded(links.labels, reader), directed=directed)
    if reader.format in _OBJECTS and (lost := losses(vars(network.reading))):
        reader.notice(lost)  # nothing else tells the caller of `read_network`
    names = text_labels(network).take(first.ravel()).to_pylist()
    return with_reading(
        network,
        source=reader.name,
        format=reader.format,
        columns=reader.columns,
        notices=tuple(reader.notices),
        warnings=tuple(reader.warnings),
        options=reader.options.given(),
        first_links=tuple(zip(names[::2], names[1::2], strict=True)),
    )


def _near_twins(labels: pa.Array) -> list[str]:
    """Two of the first names that differ only in case, in Unicode form, or by a trailing ".0"."""
    some = labels[:100_000]
    keys = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(some, "NFKC")), r"\.0*$", "")
    codes = keys.dictionary_encode().indices.to_numpy()
    counts = np.bincount(codes)
    return some.filter(codes == counts.argmax())[:2].to_pylist() if (counts > 1).any() else []


def _has_two_sides(pairs: np.ndarray, nodes: int) -> bool:
    sides = np.zeros((2, nodes), bool)
    sides[0, pairs[:, 0]] = sides[1, pairs[:, 1]] = True
    # Stars and separate links have two sides too, but are not taken for two-mode networks.
    counts = sides.sum(axis=1)
    return not (sides[0] & sides[1]).any() and counts.min() > 1 and len(pairs) > counts.max()


def _padded(labels: Any, reader: Reader) -> Any:
    """With isolated nodes added, up to the node count that the user gave."""
    if reader.options.nodes is None or reader.options.nodes == len(labels):
        return labels
    count = reader.declared_nodes(reader.options.nodes)
    if count < len(labels):
        raise reader.error(
            f"it has {len(labels):,} nodes, more than the {count:,} given by --nodes"
        )
    is_text = isinstance(labels, pa.Array)
    known = labels.to_pylist() if is_text else list(labels)
    taken = set(map(str, known))
    numbers = (i for i in itertools.count("0" not in taken) if str(i) not in taken)
    if not all(name.isdecimal() for name in taken):
        fresh: Any = (n for i in itertools.count(1) if (n := f"isolated-{i}") not in taken)
    else:
        fresh = map(str, numbers) if is_text else numbers
    known.extend(itertools.islice(fresh, count - len(known)))
    return pa.array(known, pa.large_string()) if is_text else known
