"""Files that are per node pair: blocks of the N x N likelihood array, and the surrogates."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist import units
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, end_nodes, text_labels
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.segments import StreamTask, split_draft
from pfds_dist.plan.tasks import Task
from pfds_dist.readers.formats.delimited import isolated_remark
from pfds_dist.sampling.constraints import Rules
from pfds_dist.sampling.schedule import Schedule
from pfds_dist.sampling.weights import surrogate
from pfds_dist.statistics.strengths import errors_of
from pfds_dist.store.csv_files import as_text, marked
from pfds_dist.store.encoding import ZarrWriter, to_parquet
from pfds_dist.store.folder import Folder
from pfds_dist.store.parts import Arrays

BLOCK = 2048
_FILE_LINKS = 1 << 23


def check_room(folder: Folder, needed: float, what: str) -> None:
    """Refuse output that the disk cannot hold."""
    free = folder.free_bytes()
    if free is not None and needed > free:
        raise InputError(
            f"{what} takes up to {units.size(needed)}, but {folder} has {units.size(free)} free"
        )


def pair_shape(network: Network) -> tuple[int, ...]:
    """N x N, or rows by columns."""
    return tuple(len(network.degrees[side]) for side in end_nodes(network))


def pair_array(writer: ZarrWriter, name: str, network: Network) -> Any:
    """An array in which each block is one chunk, so that tasks never share a file."""
    shape = pair_shape(network)
    chunks = tuple(min(BLOCK, size) for size in shape)
    return writer.create(name, ("source", "target"), shape, np.float32, chunks)


@dataclass(frozen=True, kw_only=True)
class PairBlock(Task):
    """One block of each N x N array, from the tables by class in the part `tables`."""

    into: Folder
    tables: str
    row: int
    column: int

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        tables = context.cached(self.tables, lambda: context.parts.require(self.tables))
        network = context.ranked.network
        source, target = (context.ranked.class_of_node[side] for side in end_nodes(network))
        rows, columns = (slice(i * BLOCK, (i + 1) * BLOCK) for i in (self.row, self.column))
        for name, table in tables.items():
            heed()
            block = table.astype(np.float32)[source[rows]][:, target[columns]]
            if self.row == self.column and not network.two_mode:
                np.fill_diagonal(block, 0)
            writer = ZarrWriter()
            pair_array(writer, name, network)[rows, columns] = block
            for key, data in writer.drain().items():
                self.into.write(key, data)
        return {"done": True}


def _quoted(labels: pa.Array) -> pa.Array:
    """Quotes go around a name that could be taken for a comment, or split."""
    labels = labels.cast(pa.string())
    wrapped = pc.binary_join_element_wise('"', pc.replace_substring(labels, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(labels, '^[#%]|["\t\n\r]|^ | $|^$'), wrapped, labels)


def edge_list(network: Network) -> bytes:
    """Tab-separated names. Isolated nodes are named in comments, which `read_network` reads."""
    names, text = _quoted(text_labels(network)), io.BytesIO()
    lone = np.flatnonzero(network.degrees == 0)
    for node, name in zip(lone, text_labels(network).take(lone).to_pylist(), strict=True):
        column = network.n_rows is not None and int(node) >= network.n_rows
        text.write(f"{isolated_remark(name, column)}\n".encode())
    weights = network.weights
    text.write(b"# source\ttarget" + b"\tweight" * (weights is not None) + b"\n")
    for start in range(0, network.n_links, 1 << 20):
        some = slice(start, start + (1 << 20))
        source, target = (names.take(end) for end in network.edges[some].T)
        weight = () if weights is None else ("\t", pa.array(weights[some]).cast(pa.string()))
        lines = pc.binary_join_element_wise(source, "\t", target, *weight, "\n", "")
        text.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
    return text.getvalue()


def matrix_csv(network: Network) -> bytes:
    """A matrix of 0 and 1, or of the weights, with labels on both sides."""
    sides, text = end_nodes(network), io.BytesIO()
    rows, columns = (
        [
            '"' + name.replace('"', '""') + '"'
            for name in as_text(text_labels(network)[side]).to_pylist()
        ]
        for side in sides
    )
    matrix, line = network.to_scipy()[sides], np.full(2 * len(columns), ord(","), np.uint8)
    text.write(",".join(['""', *columns]).encode() + b"\n")
    for row, name in enumerate(rows):
        if network.weights is not None:
            cells = (
                f",{value!r}" if value else ",0" for value in matrix[[row]].toarray()[0].tolist()
            )
            text.write(f"{name}{''.join(cells)}\n".encode())
            continue
        line[1::2] = ord("0")
        line[1::2][matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]] = ord("1")
        text.write(name.encode() + line.tobytes() + b"\n")
    return marked(text.getvalue())


TEXT_FILES = {"edgelist": ("edges", edge_list), "matrix": ("csv", matrix_csv)}
"""By format: the ending of a surrogate's file, and its content."""


@dataclass(frozen=True, kw_only=True)
class WriteSurrogates(StreamTask):
    """The graphs of one chain, as files."""

    schedule: Schedule
    format: str

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        ranked, folder = context.ranked, context.parts.folder
        saved, own = split_draft(draft)
        files = own["files"].to_pylist() if own else []
        waiting, done = list(own.get("waiting", ())), int(own.get("done", 0))
        weights, errors = list(own.get("weights", ())), list(own.get("errors", ()))
        dealer, fitted = context.dealer(heed), Rules.of(context.settings.keep).fitted

        def written() -> Arrays:
            return {
                "files": pa.array(files, pa.string()),
                "waiting": np.array(waiting),
                "weights": np.array(weights),
                "errors": np.array(errors),
                "done": done,
            }

        stream, pause = self.open(context, heed, saved, done, written)
        labels, links = text_labels(ranked.network), ranked.network.n_links
        samples = self.schedule.samples(self.stream, 0, self.stop)
        while done < self.stop:
            network, done = surrogate(ranked, stream.draw(1)[0], dealer, samples[done]), done + 1
            errors += [errors_of(ranked, network)] if fitted else []
            if self.format in TEXT_FILES:
                ending, content = TEXT_FILES[self.format]
                files.append(f"surrogate-{samples[done - 1]:06d}.{ending}")
                folder.write(files[-1], content(network))
            else:
                waiting.append(network.edges)
                weights += [network.weights] if dealer else []
            if waiting and (len(waiting) * links >= _FILE_LINKS or done == self.stop):
                source, target = (labels.take(end) for end in np.concatenate(waiting).T)
                numbers = np.repeat(samples[done - len(waiting) : done], links)
                columns = {"sample": numbers, "source": source, "target": target}
                table = pa.table(columns | ({"weight": np.concatenate(weights)} if dealer else {}))
                files.append(f"edges.parquet/chain-{self.stream:05d}-{len(files):05d}.parquet")
                folder.write(files[-1], to_parquet(table))
                del waiting[:], weights[:]
            pause()
        return {"files": pa.array(files), "errors": np.array(errors)}
