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
from pfds_dist.plan.segments import StreamTask, split_draft
from pfds_dist.plan.tasks import Task
from pfds_dist.readers.formats.delimited import isolated_remark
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

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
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
    for name in text_labels(network).filter(network.degrees == 0).to_pylist():
        text.write(f"{isolated_remark(name)}\n".encode())
    text.write(b"# source\ttarget\n")
    for start in range(0, network.n_links, 1 << 20):
        source, target = (names.take(end) for end in network.edges[start : start + (1 << 20)].T)
        lines = pc.binary_join_element_wise(source, "\t", target, "\n", "")
        text.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
    return text.getvalue()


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

        def written() -> Arrays:
            return {
                "files": pa.array(files, pa.string()),
                "waiting": np.array(waiting),
                "done": done,
            }

        stream, pause = self.open(context, heed, saved, done, written)
        labels, links = text_labels(ranked.network), ranked.network.n_links
        samples = self.schedule.samples(self.stream, 0, self.stop)
        while done < self.stop:
            network, done = ranked.restore(stream.draw(1)[0]), done + 1
            if self.format == "edgelist":
                files.append(f"surrogate-{samples[done - 1]:06d}.edges")
                folder.write(files[-1], edge_list(network))
            else:
                waiting.append(network.edges)
            if waiting and (len(waiting) * links >= _FILE_LINKS or done == self.stop):
                source, target = (labels.take(end) for end in np.concatenate(waiting).T)
                numbers = np.repeat(samples[done - len(waiting) : done], links)
                table = pa.table({"sample": numbers, "source": source, "target": target})
                files.append(f"edges.parquet/chain-{self.stream:05d}-{len(files):05d}.parquet")
                folder.write(files[-1], to_parquet(table))
                waiting.clear()
            pause()
        return {"files": pa.array(files)}
