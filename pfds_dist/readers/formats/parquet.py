"""Parquet files."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.frames import frame_links, frame_rows
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader


def _table(data: bytes, reader: Reader) -> pa.Table:
    """Text is first read as a dictionary, whose size shows before anything is expanded."""
    import pyarrow.parquet as pq

    about = pq.ParquetFile(pa.py_buffer(data)).metadata
    chunks = [
        about.row_group(g).column(c)
        for g in range(about.num_row_groups)
        for c in range(about.num_columns)
    ]
    fixed = sum(
        c.num_values * about.schema.column(i % about.num_columns).length
        for i, c in enumerate(chunks)
    )
    reader.check_unpacked(
        4 * max(about.num_rows * about.num_columns, sum(c.num_values for c in chunks)), len(data)
    )
    reader.check_unpacked(
        max(fixed, sum(chunk.total_uncompressed_size for chunk in chunks)), len(data)
    )
    text = sorted({chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"})
    size = 0
    for batch in (
        pq.ParquetFile(pa.py_buffer(data), read_dictionary=text).iter_batches(columns=text)
        if text
        else ()
    ):
        size += sum(map(_expanded_size, batch.columns))
        reader.check_unpacked(size, len(data))
    return pq.ParquetFile(pa.py_buffer(data)).read(use_threads=False)


def _expanded_size(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type):
        return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
    if pa.types.is_struct(column.type):
        return sum(map(_expanded_size, column.flatten()))
    return _expanded_size(column.values) if pa.types.is_nested(column.type) else column.nbytes


def _frame(data: bytes, reader: Reader) -> Any:
    with reader.library_errors("a Parquet file"):
        table = _table(data, reader)
        table.validate(full=True)
        return table.to_pandas()


def read_parquet(data: bytes, reader: Reader) -> Links:
    """A table of links, or an adjacency matrix saved from pandas."""
    frame = _frame(data, reader)
    if {"sample", "source", "target"} == set(frame.columns) - {"weight"} and frame[
        "sample"
    ].nunique() > 1:
        samples = [str(sample) for sample in frame["sample"].unique()]
        frame = frame[
            frame["sample"].astype(str) == samples[reader.choose_member("surrogate", samples)]
        ]
    return frame_links(frame, reader, text=True)


# PAR1 alone is also a gene, with which an edge list may start.
PARQUET = Format(
    "parquet",
    read_parquet,
    binary=True,
    mark=rb"PAR1\x15",
    rows=lambda data, reader: frame_rows(_frame(data, reader)),
)
