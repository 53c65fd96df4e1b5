"""The one way into a table, whatever file or object it came in."""

from collections.abc import Sequence

from pfds_dist.readers.links import Links
from pfds_dist.readers.read_options import listed_numbers
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables import mutations
from pfds_dist.readers.tables.as_list import read_list
from pfds_dist.readers.tables.as_matrix import read_matrix
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.readers.tables.header import title_rows


def trimmed(rows: Rows, reader: Reader) -> Rows:
    """Without the columns that the user leaves out. Lines are left out where the rows are made."""
    return rows.without(columns=[i - 1 for i in listed_numbers(reader.options.skip_columns)])


def read_table(
    rows: Rows, reader: Reader, *, remark: Sequence[str] = (), spaced: bool = False
) -> Links:
    """The links of a matrix or of a list.

    `remark` is the comment just above it, which may be its header. In a `spaced` table a name with
    a space would shift the columns, so uneven rows are refused.
    """
    rows, options = trimmed(rows, reader), reader.options
    if not rows.head:
        raise reader.error("it holds no links")
    skip = title_rows(rows.head, reader)
    if mutations.applies(rows.head[skip], reader):
        return mutations.mutation_links(rows, reader, skip)
    listed = options.format == "edgelist" or options.source is not None or options.split
    may_be_matrix = not listed and reader.known is None
    if may_be_matrix and (matrix := read_matrix(rows, skip, reader)):
        reader.format = "matrix"
        return matrix
    reader.format = "edgelist"
    return read_list(rows, skip, reader, remark, spaced)
