"""Parquet files."""

import pyarrow as pa

from pfds_dist import units
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.objects import frame_links
from pfds_dist.readers.reader import Reader, unpacked_limit


def read_parquet(data: bytes, reader: Reader) -> Links:
    """A table of links, or an adjacency matrix saved from pandas."""
    import pyarrow.parquet as pq

    with reader.library_errors("a Parquet file"):
        file, limit = pq.ParquetFile(pa.py_buffer(data)), unpacked_limit(len(data))
        if 4 * file.metadata.num_rows * file.metadata.num_columns > limit:
            raise reader.error(f"it unpacks to more than the limit of {units.size(limit)}")
        table = file.read(use_threads=False)
        table.validate(full=True)
        frame = table.to_pandas()
    if {"sample", "source", "target"} == set(frame.columns) and frame["sample"].nunique() > 1:
        samples = [str(sample) for sample in frame["sample"].unique()]
        frame = frame[
            frame["sample"].astype(str) == samples[reader.choose_member("surrogate", samples)]
        ]
    return frame_links(frame, reader, text=True)


# PAR1 alone is also a gene, with which an edge list may start.
PARQUET = Format("parquet", read_parquet, binary=True, mark=rb"PAR1\x15")
