"""Formats with a node and then its neighbours on each line: SIF, GMT and adjacency lists."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.formats.delimited import delimited_rows
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, interleave, named_links, split_columns
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.dialect import COMMENT, first_lines
from pfds_dist.readers.tables.fields import SPACE, Block, Rows, plain_blocks

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with"}


def list_entries(block: Block, first: int) -> tuple[pa.Array, np.ndarray]:
    """The fields from number `first` on that are not empty, and the row of each."""
    rest = pc.list_slice(block.fields, first)
    values, row = rest.flatten(), pc.list_parent_indices(rest).to_numpy()
    filled = pc.not_equal(values, "").to_numpy(False)
    return values.filter(filled), row[filled]


def _read_lists(rows: Rows, first: int, reader: Reader, *, related: bool = False) -> Links:
    """With `related`, a second field needs a third."""
    ends, lone = [], []
    for block in rows.blocks():
        heads = block.column(0)
        values, row = list_entries(block, first)
        bare = ~np.isin(np.arange(len(heads)), row)
        wrong = pc.equal(heads, "").to_numpy(False)
        if related:
            wrong = wrong | (bare & pc.not_equal(block.column(1), "").to_numpy(False))
        if wrong.any():
            raise reader.error("a link needs two nodes", int(block.lines[np.argmax(wrong)]))
        ends.append(interleave(heads.take(row), values))
        lone += heads.filter(bare).to_pylist()
    return named_links(ends, lone)


def is_sif(data: bytes) -> bool:
    """Whether the second field of its lines is one of Cytoscape's usual relations."""
    rows = [line.split("\t" if "\t" in line else None) for line in first_lines(data)[1]]
    longer = [row for row in rows if len(row) > 1]
    return bool(longer) and all(len(row) > 2 and row[1].strip() in _RELATIONS for row in longer)


def read_sif(data: bytes, reader: Reader) -> Links:
    """A node, a relation and any number of nodes; split by tabs if the file has any."""
    delimiter = reader.options.delimiter or ("\t" if b"\t" in data else SPACE)
    comment = COMMENT[0] if reader.options.comment is None else reader.options.comment
    return _read_lists(
        Rows(lambda: plain_blocks(data, delimiter, comment)), 2, reader, related=True
    )


def read_adjacency_list(data: bytes, reader: Reader) -> Links:
    """A node and its neighbours, as NetworkX's `write_adjlist` writes them."""
    return _read_lists(delimited_rows(data, reader)[0], 1, reader)


def gmt_rows(data: bytes, reader: Reader) -> Rows:
    """A set's name, a description, and its members, split by tabs."""
    delimiter = reader.options.delimiter or "\t"
    if delimiter.encode() not in data:
        raise reader.error("a GMT file has tabs after each set's name and description", 1)
    comment = COMMENT[0] if reader.options.comment is None else reader.options.comment
    return Rows(lambda: plain_blocks(data, delimiter, comment))


def read_gmt(data: bytes, reader: Reader) -> Links:
    """The sets are the rows."""
    rows = gmt_rows(data, reader)
    names = pa.chunked_array([block.column(0) for block in rows.blocks()], pa.string())
    counts = pc.value_counts(names)
    if len(twice := counts.field("values").filter(pc.greater(counts.field("counts"), 1))):
        reader.warn(f"Sets of the same name, such as {excerpt(twice[0])}, were joined.")
    links = _read_lists(rows, 2, reader)
    if reader.two_mode:
        split_columns(links, pc.is_in(links.labels, names.cast(pa.large_string())).to_numpy(False))
    return links


GMT = Format(
    "gmt",
    read_gmt,
    rows=gmt_rows,
    guess=lambda _, r: r.suffix == ".gmt" and r.options.source is None,
)
SIF = Format("sif", read_sif, suffixes=(".sif",), guess=lambda data, _: is_sif(data))
ADJACENCY_LIST = Format(
    "adjlist",
    read_adjacency_list,
    suffixes=(".adjlist",),
    guess=lambda data, _: bool(re.match(rb"#[^\n]*\n# GMT \w{3} \w{3}", data)),
)
