"""A table as a matrix, with or without labels, group names and margins."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.arrays import Entries, matrix_links, side_labels
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import Block, Rows
from pfds_dist.readers.tables.matrix_layout import answers, matrix_layout
from pfds_dist.readers.tables.numbers import is_number, is_value, to_numbers
from pfds_dist.readers.tables.sides import check_margins, matched_columns

_MOST_LABEL_LINES = 4
_SMALL = 6


def _without_empty_column(rows: Rows, skip: int) -> Rows:
    """Some programs end every row with the delimiter."""
    width = len(rows.head[-1])
    if width < 4 or any(len(row) != width or row[-1] for row in rows.head[skip:]):
        return rows
    return Rows(
        lambda: (Block(pc.list_slice(b.fields, 0, width - 1), b.lines) for b in rows.blocks())
    )


def _with_labels_first(rows: Rows, skip: int) -> Rows:
    """Some tables have the rows' names in their last column."""
    first, *body = rows.head[skip:]
    width, names = len(first), [row[-1] for row in body]
    if width < 4 or len(set(names)) < max(len(body), 3) or any(len(r) != width for r in body):
        return rows
    cells = {cell for row in body for cell in row[:-1]}
    if any(map(is_value, names)) or not all(map(is_value, cells)):
        return rows
    if not (cells <= {"", "0", "1"} or {*names} <= {*first}):
        return rows

    def turned(block: Block) -> Block:
        values, ends = block.fields.flatten(), np.cumsum(block.widths)
        order = np.arange(len(values)) - 1
        order[ends - block.widths] = ends - 1
        offsets = np.append(0, ends).astype(np.int32)
        return Block(pa.ListArray.from_arrays(offsets, values.take(order)), block.lines)

    return Rows(lambda: map(turned, rows.blocks()))


def _without_groups(rows: Rows, skip: int, reader: Reader) -> tuple[Rows, int]:
    """Of several rows and columns of labels, keep the two that name the same nodes."""
    head, width = rows.head, len(rows.head[-1])
    if width < 5 or len(head) < 5 or any(len(row) != width for row in head[skip:]):
        return rows, skip
    for top, left in itertools.product(range(skip + _MOST_LABEL_LINES), range(_MOST_LABEL_LINES)):
        column = [row[left] if left < len(row) else "" for row in head[top + 1 :]]
        shared = {
            name
            for name in set(column) & set(head[top][left + 1 :] if top < len(head) else ())
            if not is_value(name)
        }
        if len(shared) < max(3, min(len(column), width - left - 1) - _MOST_LABEL_LINES + 1):
            continue
        down = next(i for i, name in enumerate(column, top + 1) if name in shared)
        across = next(j for j, name in enumerate(head[top]) if j > left and name in shared)
        extra_rows = [i for i in range(skip, down) if i != top]
        extra_columns = [j for j in range(across) if j != left]
        # A first row or column of numbers is one more node, even if the other side lacks it.
        wordy = [not all(map(is_value, head[i][across:])) for i in extra_rows]
        wordy += [not all(is_value(row[j]) for row in head[down:]) for j in extra_columns]
        if wordy and all(wordy) and all(is_value(c) for row in head[down:] for c in row[across:]):
            reader.notice("Rows and columns of further labels, such as groups, were skipped.")
            return rows.without([rows.lines[i] for i in range(down) if i != top], extra_columns), 0
    return rows, skip


def _without_margins(rows: Rows, skip: int, reader: Reader) -> Rows:
    """A first row and column that describe the others cross in a cell that is no number."""
    head = rows.head[skip:]
    if len(head) < 5 or len(head[0]) < 5 or any(len(row) != len(head[0]) for row in head):
        return rows
    full = all(
        is_number(cell) and cell.strip("0.") for cell in (*head[1][2:], *(r[1] for r in head[2:]))
    )
    inner = [cell for row in head[2:] for cell in row[2:]]
    if (
        is_number(head[1][1])
        or not full
        or not all(map(is_value, inner))
        or head[0][1] == head[1][0]
    ):
        return rows
    if 4 * sum(not cell.strip("0.") for cell in inner) < len(inner):
        return rows
    reader.warn(
        f"The row {excerpt(head[1][0])} and the column {excerpt(head[0][1])} were taken for "
        "margins, and left out."
    )
    return rows.without([rows.lines[skip + 1]], [1])


def _cells(
    blocks: Iterable[Block], width: int, labelled: bool, words: dict[str, float], reader: Reader
) -> tuple[Entries, list[str], int]:
    """The entries that are not plainly 0, the rows' labels, and the number of rows."""
    names: list[str] = []
    places, texts, lines, height = [], [], [], 0
    for block in blocks:
        if (uneven := block.widths != width).any():
            at = int(np.argmax(uneven))
            message = f"this row of the matrix has {block.widths[at]} fields, not {width}"
            raise reader.error(message, int(block.lines[at]))
        cells = pc.list_slice(block.fields, int(labelled)).flatten()
        filled = np.flatnonzero(~pc.is_in(cells, pa.array(["", "0", "0.0"])).to_numpy(False))
        places.append(filled + height * (width - labelled))
        texts.append(cells.take(filled))
        lines.append(block.lines[filled // (width - labelled)])
        names += block.column(0).to_pylist() if labelled else []
        height += len(block.lines)
    if not height or width <= labelled:
        raise reader.error("the matrix has no rows" if not height else "the matrix has no columns")
    value = to_numbers(pa.concat_arrays(texts), np.concatenate(lines), reader, words=words)
    row, column = np.divmod(np.concatenate(places), width - labelled)
    return (row, column, value), names, height


def labelled_links(
    entries: Entries, names: Sequence[Any], columns: Sequence[Any], reader: Reader
) -> Links:
    """The links of a matrix with labels on both sides."""
    check_margins(entries, names, columns, reader)
    if not reader.two_mode:
        columns = matched_columns(entries, names, columns, reader)
    return matrix_links(entries, names, columns, reader)


def read_matrix(rows: Rows, skip: int, reader: Reader) -> Links | None:
    """The links in the rows from number `skip` on, or None if they are no matrix."""
    rows = _with_labels_first(_without_empty_column(rows, skip), skip)
    rows, skip = _without_groups(rows, skip, reader)
    rows = _without_margins(rows, skip, reader)
    if len(rows.head) <= skip:
        return None
    layout = matrix_layout(rows.head[skip:], rows.lines[skip:], lambda: rows.count - skip, reader)
    if layout is None:
        return None
    columns, labelled = layout
    width = labelled + len(columns) if columns else len(rows.head[-1])
    blocks, words = rows.blocks(skip + (columns is not None)), answers(rows.head[skip:])
    entries, names, height = _cells(blocks, width, labelled, words, reader)
    names = names if any(names) else []
    if names and columns:
        return labelled_links(entries, names, columns, reader)
    if height != width - labelled or reader.two_mode:
        sides = side_labels((height, width - labelled), reader)
        return matrix_links(entries, names or sides[0], columns or sides[1], reader)
    if labels := names or columns:
        return matrix_links(entries, labels, labels, reader)
    if height < _SMALL:
        reader.notice("The square table was taken as an adjacency matrix; see --format edgelist.")
    return matrix_links(entries, numbered(height), None, reader)
