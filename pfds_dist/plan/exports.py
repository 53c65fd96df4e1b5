"""Files that are per node pair: blocks of the N x N likelihood array, and the surrogates."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist import units
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, text_labels
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.tasks import Task
from pfds_dist.readers.formats.delimited import ISOLATED
from pfds_dist.sampling.schedule import Schedule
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


def pair_array(writer: ZarrWriter, name: str, nodes: int) -> Any:
    """An N x N array in which each block is one chunk, so that tasks never share a file."""
    side = min(BLOCK, nodes)
    return writer.create(name, ("source", "target"), (nodes, nodes), np.float32, (side, side))


@dataclass(frozen=True, kw_only=True)
class PairBlock(Task):
    """One block of each N x N array, from the tables by class in the part `tables`."""

    into: Folder
    tables: str
    row: int
    column: int

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        tables = context.cached(self.tables, lambda: context.parts.require(self.tables))
        of_node = context.ranked.class_of_node
        rows, columns = (slice(i * BLOCK, (i + 1) * BLOCK) for i in (self.row, self.column))
        for name, table in tables.items():
            heed()
            block = table.astype(np.float32)[of_node[rows]][:, of_node[columns]]
            if self.row == self.column:
                np.fill_diagonal(block, 0)
            writer = ZarrWriter()
            pair_array(writer, name, len(of_node))[rows, columns] = block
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
    for name in names.filter(network.degrees == 0).to_pylist():
        text.write(f"{ISOLATED} {' '.join(name.splitlines())}\n".encode())
    text.write(b"# source\ttarget\n")
    for start in range(0, network.n_links, 1 << 20):
        source, target = (names.take(end) for end in network.edges[start : start + (1 << 20)].T)
        lines = pc.binary_join_element_wise(source, "\t", target, "\n", "")
        text.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
    return text.getvalue()


@dataclass(frozen=True, kw_only=True)
class WriteSurrogates(Task):
    """The graphs of one chain, as files."""

    schedule: Schedule
    chain: int
    count: int
    format: str

    def compute(self, context: Context, heed: Heed, *inputs: Any) -> Arrays:
        ranked, folder = context.ranked, context.parts.folder
        last = max(self.schedule.steps(self.count), 1)
        chain = self.schedule.open(ranked, self.chain, heed=lambda steps: heed(steps / last))
        labels, links = text_labels(ranked.network), ranked.network.n_links
        samples, tables, files = self.schedule.samples(self.chain, 0, self.count), [], []
        for sample in samples:
            heed()
            chain.advance(self.schedule.gap)
            network = ranked.restore(chain.edges())
            if self.format == "edgelist":
                files.append(f"surrogate-{sample:06d}.edges")
                folder.write(files[-1], edge_list(network))
                continue
            source, target = (labels.take(end) for end in network.edges.T)
            tables.append(
                pa.table({"sample": np.full(links, sample), "source": source, "target": target})
            )
            if len(tables) * links >= _FILE_LINKS or sample == samples[-1]:
                files.append(f"edges.parquet/chain-{self.chain:05d}-{len(files):05d}.parquet")
                folder.write(files[-1], to_parquet(pa.concat_tables(tables)))
                tables = []
        return {"files": pa.array(files)}
