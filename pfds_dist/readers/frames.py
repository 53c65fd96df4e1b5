"""DataFrames. They are judged as any table is, by their text, but keep their own labels."""

from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.readers.arrays import array_links, as_weights, matrix_links, side_labels
from pfds_dist.readers.links import Links, named_links, without_zeros
from pfds_dist.readers.read_options import listed_numbers
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables import mutations
from pfds_dist.readers.tables.as_matrix import labelled_links
from pfds_dist.readers.tables.columns import link_columns, weight_column
from pfds_dist.readers.tables.fields import Rows, listed_blocks
from pfds_dist.readers.tables.matrix_layout import answers, matrix_layout
from pfds_dist.readers.tables.names import named_pair, named_weight
from pfds_dist.readers.tables.numbers import to_numbers
from pfds_dist.readers.tables.table import read_table

_HEAD_CELLS = 200_000
_SAMPLE_ROWS = 100_000


def _texts(column: Any) -> list[str]:
    values = column.astype(object).where(column.notna(), "").tolist()
    return [
        str(int(v) if isinstance(v, float) and v.is_integer() else v)
        .encode(errors="replace")
        .decode()
        for v in values
    ]


def _grid(frame: Any, *, index: bool = False) -> list[list[str]]:
    """The names, and the rows, as text."""
    columns = [_texts(frame.iloc[:, i]) for i in range(frame.shape[1])]
    names = ["" if str(name).startswith("Unnamed: 0") else str(name) for name in frame.columns]
    if index:
        columns, names = [list(map(str, frame.index)), *columns], ["", *names]
    return [names, *map(list, zip(*columns, strict=True))]


def frame_rows(frame: Any) -> Rows:
    """The whole frame as a table of text. Its header is line 1."""
    grid = _grid(frame, index=frame.shape[1] == 1)
    return Rows(lambda: listed_blocks(enumerate(grid, 1)))


def _one_mode_labels(
    frame: Any, indexed: bool, same: bool, reader: Reader
) -> tuple[list[Any], list[Any]]:
    """Of a square frame, a side that has only pandas' own numbers takes the other's labels."""
    rows, columns = list(frame.index), list(frame.columns)
    named, square = frame.columns.dtype.kind not in "iu", len(rows) == len(columns)
    if not indexed and named and square:
        return columns, columns
    if not indexed and not named and not square:
        return side_labels(frame.shape, reader)
    if not named and square and frame.index.dtype.kind not in "iu" and not same:
        return rows, rows
    return rows, columns


def _matrix(frame: Any, reader: Reader, text: bool) -> Links | None:
    """If it is a matrix, whose labels may be its index, its first column or only its names."""
    names, options = list(map(str, frame.columns)), reader.options
    if options.source is not None or options.format == "edgelist" or reader.known is not None:
        return None
    same = len(frame) == len(names) > 2 and set(map(str, frame.index)) == set(names)
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    indexed = same or (
        frame.index.dtype.kind not in "iu" and not named_pair(names) and len(names) > 2
    )
    if reader.two_mode and numeric and not named_pair(names):
        binary = bool(frame.head(1000).fillna(0).isin([0, 1]).all(axis=None))
        labelled = frame.index.dtype.kind not in "iu"
        indexed = (
            indexed or binary or labelled or (len(names) > 5 and frame.columns.dtype.kind in "iu")
        )
    head = _grid(frame.head(max(12, min(1000, _HEAD_CELLS // len(names)))), index=indexed)
    if not (indexed and numeric) and not (options.format == "matrix" and numeric):
        if frame.columns.dtype.kind in "iu" and not indexed:  # pandas' own numbers name nothing
            head = head[1:]
        layout = matrix_layout(
            head,
            [0] * len(head),
            lambda: len(frame) + 1 - (frame.columns.dtype.kind in "iu" and not indexed),
            reader,
        )
        if layout is None or (layout[0] is None and frame.columns.dtype.kind not in "iu"):
            return None
        if layout[1] and not indexed:
            frame, indexed = frame.set_index(frame.columns[0]), True
    if all(kind.kind in "biuf" for kind in frame.dtypes):
        values = frame.to_numpy(float, na_value=np.nan)
    else:
        cells = pa.array([cell for row in _grid(frame)[1:] for cell in row], pa.string())
        values = to_numbers(cells, np.zeros(len(cells), int), reader, words=answers(head)).reshape(
            frame.shape
        )
    row, column = np.nonzero(values)
    entries, rows, columns = (
        (row, column, values[row, column]),
        list(frame.index),
        list(frame.columns),
    )
    if not reader.two_mode:
        rows, columns = _one_mode_labels(frame, indexed, same, reader)
    if text or (set(rows) != set(columns) and set(map(str, rows)) == set(map(str, columns))):
        rows, columns = list(map(str, rows)), list(map(str, columns))
    return (
        labelled_links(entries, rows, columns, reader)
        if indexed
        else matrix_links(entries, rows, columns, reader)
    )


def frame_links(frame: Any, reader: Reader, *, text: bool = False) -> Links:
    """A matrix or a list of links. With `text`, labels become text."""
    options = reader.options
    if skipped := listed_numbers(options.skip_columns):
        frame = frame.iloc[:, [i for i in range(frame.shape[1]) if i + 1 not in skipped]]
    if skipped := listed_numbers(options.skip_lines):
        frame = frame[~np.isin(np.arange(1, len(frame) + 1), list(skipped))]
    if frame.empty or frame.shape[1] < 2:
        raise reader.error("a table of links needs two columns and some rows")
    if links := _matrix(frame, reader, text):
        return links
    names, head = list(map(str, frame.columns)), _grid(frame.iloc[:1000, :50])[1:]
    cytoscape = "shared name" in names and not named_pair(names) and options.source is None
    if cytoscape or options.split:  # their nodes are inside a text
        return read_table(frame_rows(frame), reader)
    if mutations.applies(names, reader):
        return mutations.mutation_links(frame_rows(frame), reader)

    def sample(column: int, whole: bool) -> pa.Array:
        rows = 1000 if len(names) == 2 or named_pair(names) else None if whole else _SAMPLE_ROWS
        return pa.array(_texts(frame.iloc[:rows, column]), pa.string())

    pair = link_columns(names, sample, len(names), reader)
    weight = weight_column(names, head, pair, len(names), reader)
    reader.columns = tuple(names[i] for i in pair)
    ends = frame.iloc[:, list(pair)]
    if (missing := ends.isna().any(axis=1).to_numpy()).any():
        raise reader.error(
            f"a link needs two nodes, but one is missing in row {np.argmax(missing) + 1}"
        )
    if text and not all(kind.kind in "iuf" for kind in ends.dtypes):
        links = named_links([pa.array(ends.astype(str).to_numpy(object).ravel(), pa.string())])
    else:
        mixed = ends.dtypes.nunique() > 1 and all(kind.kind in "iu" for kind in ends.dtypes)
        links = array_links(ends.to_numpy(object if mixed else None), reader, text=text)
    links.weighted, links.listed = weight is not None, True
    if weight is not None and reader.reads_weights:
        values = frame.iloc[:, weight].to_numpy(object, na_value=np.nan)
        links.weights = as_weights(values, links, reader)
    elif (named := named_weight(names, pair)) is not None and reader.known is None:
        without_zeros(links, frame.iloc[:, named].eq(0).fillna(False).to_numpy(bool), reader)
    return links
