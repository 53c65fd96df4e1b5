"""The last steps from what a format's module found to a `Network`."""

import itertools
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.network.graph import Network, losses, text_labels, with_reading
from pfds_dist.readers.links import Links
from pfds_dist.readers.modes import note_empty, sort_modes, warn_of_two_modes
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.weights import kept_pairs
from pfds_dist.wording import counted

_OBJECTS = ("networkx", "igraph", "dataframe", "array")


def _kept(links: Links, directed: bool, reader: Reader) -> Any:
    """An index of the pairs that are links, by their weights."""
    kept: Any = slice(None)
    if (threshold := reader.options.threshold) is not None:
        if links.weights is None:
            raise reader.error("--threshold needs weights, and none were found; see --weight")
        kept = links.weights >= threshold
        reader.notice(
            f"{np.sum(~kept):,} entries with no weight of {threshold:g} or more were dropped."
        )
    elif reader.weighted:
        kept = np.ones(len(links.pairs), bool)
    elif links.weighted or links.weights is not None:
        reader.notice("Weights are ignored; see --weighted and --threshold.")
    return kept_pairs(links, kept, directed, reader) if reader.weighted else kept


def to_network(
    links: Links, reader: Reader, directed: bool | None, transpose: bool = False
) -> Network:
    """Apply the modes, threshold, direction and node count, and record what was dropped."""
    n_rows = sort_modes(links, reader, transpose) if reader.two_mode else None
    directed = links.directed if directed is None else directed
    kept = _kept(links, directed, reader)
    pairs = links.pairs[kept]
    arcs = np.broadcast_to(links.arcs is None or links.arcs, len(links.pairs))[kept]
    weights = links.weights[kept] if reader.weighted and links.weights is not None else None
    first = pairs[:5]
    if directed and not arcs.all():
        reader.notice("Links that are declared undirected were read as two arcs each.")
        if not links.mirrored:
            both = ~arcs & (pairs[:, 0] != pairs[:, 1])
            pairs = np.concatenate([pairs, pairs[both, ::-1]])
            weights = None if weights is None else np.append(weights, weights[both])
    elif not directed and links.arcs is not None and arcs.any():
        reader.notice("The input has directed arcs, which were read as undirected; see --directed.")
    if not reader.two_mode and not (directed and arcs.all()):  # arcs keep to their modes
        warn_of_two_modes(links, pairs, reader)
    for some in (slice(n_rows or 0), slice(n_rows or 0, None)):
        if isinstance(links.labels, pa.LargeStringArray) and (
            twins := near_twins(links.labels[some])
        ):
            reader.notice(f"Names such as {twins} are different nodes.")
    if links.mirrored and not directed:
        half = pairs[:, 0] <= pairs[:, 1]
        pairs, weights = pairs[half], None if weights is None else weights[half]
    labels = _padded(links.labels, reader)
    attributes = {n: [*v, *[None] * (len(labels) - len(v))] for n, v in links.attributes.items()}
    network = Network(
        pairs,
        labels=labels,
        directed=directed,
        n_rows=n_rows,
        weights=weights,
        attributes=attributes,
    )
    repeats = len(pairs) - network.n_links - network.reading.self_loops_dropped
    if repeats and weights is not None:
        reader.notice(f"The weights of {counted(repeats, 'repeated link')} were added up.")
    note_empty(network, reader)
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
        full=reader.full,
        first_links=tuple(zip(names[::2], names[1::2], strict=True)),
    )


def near_twins(labels: pa.Array) -> str:
    """Two of the first names that differ only in case, in Unicode form, or by a trailing ".0"."""
    some = labels[:100_000]
    keys = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(some, "NFKC")), r"\.0*$", "")
    codes = keys.dictionary_encode().indices.to_numpy()
    counts = np.bincount(codes)
    twins = some.filter(codes == counts.argmax())[:2].to_pylist() if (counts > 1).any() else []
    return " and ".join(map(excerpt, twins))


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
