"""An adjacency matrix in a table of text, with or without labels."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from pfds_dist.readers.arrays import matrix_links, side_labels
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.columns import named_pair
from pfds_dist.readers.tables.fields import MISSING, Block, Rows, is_number, to_numbers

Grid = Sequence[Sequence[str]]
_WIDE = 6  # an edge list of numbers alone is hardly ever this wide
_MARGINS = ("total", "totals", "grand total", "sum", "all")
_UNNAMED = re.compile(r"[VX]?\d+")


def _all_numbers(cells: Grid) -> bool:
    values = {cell for row in cells for cell in row}
    return all(is_number(v) or v.lower() in (*MISSING, "true", "false", "inf") for v in values)


def _is_binary(cells: Grid) -> bool:
    values = {cell.lower() for row in cells for cell in row} - {"", "true", "false"}
    return all(is_number(v) and float(v.replace(",", ".")) in (0, 1) for v in values)


def _is_adjacency(cells: Grid, height: int) -> bool:
    """Whether these first rows, of `height` in all, are of a matrix rather than of an edge list."""
    width = len(cells[0])
    if width != height or width < 3 or any(len(row) != width for row in cells):
        return False
    if not _all_numbers(cells):
        return False
    if width >= _WIDE or _is_binary(cells):
        return True
    hollow = (
        _is_binary([[cells[i][i] for i in range(width)]])
        and len({cells[i][i] for i in range(width)}) == 1
    )
    return hollow and (
        cells[0][0][:1] == "0" or list(map(list, zip(*cells, strict=True))) == list(cells)
    )


def _refuse_spoilt_matrix(rows: Rows, skip: int, reader: Reader) -> None:
    """A matrix with a few cells of text must not pass for an edge list between 0 and 1."""
    first, *body = rows.head[skip:]
    cells = [
        (line, c) for line, row in zip(rows.lines[skip + 1 :], body, strict=True) for c in row[1:]
    ]
    if len(first) < _WIDE or named_pair(first) or abs(rows.count - skip - len(first)) > 2:
        return
    text = [(line, cell) for line, cell in cells if not _all_numbers([[cell]])]
    if text and len(text) <= len(body) + 1 and _all_numbers([row[1:2] for row in body[1:]]):
        raise reader.error(
            f"it looks like a matrix, but {excerpt(text[0][1])} is not a number; "
            "if it is a list of links, give --source and --target",
            text[0][0],
        )


def _without_empty_column(rows: Rows, skip: int) -> Rows:
    """Some programs end every row with the delimiter."""
    width = len(rows.head[-1])
    if width < 4 or any(len(row) != width or row[-1] for row in rows.head[skip:]):
        return rows
    return Rows(
        lambda: (Block(pc.list_slice(b.fields, 0, width - 1), b.lines) for b in rows.blocks())
    )


def _layout(rows: Rows, skip: int, reader: Reader) -> tuple[list[str] | None, bool] | None:
    """The column labels, if any, and whether the rows have labels. None if it is no matrix."""
    head, forced = rows.head[skip:], reader.options.format == "matrix"
    first, body = head[0], head[1:]
    if not forced and (not body or len(body[0]) < 3 or not _all_numbers([r[1:] for r in body])):
        _refuse_spoilt_matrix(rows, skip, reader)
        return None
    height, width = rows.count - skip, len(head[-1])
    names, values = [row[0] for row in body], [row[1:] for row in body]
    columns = first[1:] if len(first) == width else first
    if reader.options.header is not False and body and len(columns) == width - 1:
        shared, distinct = set(names) & set(columns), len(set(names)) == len(names)
        if not first[0] and height == width > 3 and shared >= set(names) - {""}:
            return columns, True
        if all(map(is_number, names)):
            # R and pandas number the sides of a matrix without names.
            corner = len(first) < width or not is_number(first[0])
            same = shared == set(names) or all(map(_UNNAMED.fullmatch, columns))
            if corner and distinct and same and height == width and width > 3:
                return columns, True
        elif shared and (distinct or len(shared) > 1) and not _all_numbers([columns]):
            return columns, True
        elif distinct and not _all_numbers([columns]) and (forced or not named_pair(first)):
            unlike_links = width > 3 or not first[0] or _is_binary(values)
            if forced or unlike_links:
                return columns, True
    if reader.options.header is not True and _is_adjacency(head, height):
        return None, False
    if body and len(first) == width and _is_adjacency(body, height - 1):
        unlike_links = width >= _WIDE or _is_binary(body) or not named_pair(first)
        if forced or unlike_links:
            return first, False
    if _is_adjacency([row[1:] for row in head], height) and not _all_numbers([[first[0], *names]]):
        return None, True
    if forced:
        return (first if reader.options.header else None), not _all_numbers([names])
    if _all_numbers(head) and (width > 2 * _WIDE or (width > 3 and _is_binary(head))):
        raise reader.error(
            f"it looks like a matrix of {height:,} rows and {width:,} columns, which is not "
            "square; give --format matrix if it is a two-mode network, or --source and --target",
            rows.lines[skip],
        )
    return None


def read_matrix_table(rows: Rows, skip: int, reader: Reader) -> Links | None:
    """The links, or None if the table is no matrix."""
    rows = _without_empty_column(rows, skip)
    layout = _layout(rows, skip, reader)
    if layout is None:
        return None
    columns, labelled = layout
    width = labelled + len(columns) if columns else len(rows.head[-1])
    names: list[str] = []
    pieces, height = [], 0
    for block in rows.blocks(skip + (columns is not None)):
        if (uneven := block.widths != width).any():
            at = int(np.argmax(uneven))
            message = f"this row of the matrix has {block.widths[at]} fields, not {width}"
            raise reader.error(message, int(block.lines[at]))
        cells = pc.list_slice(block.fields, int(labelled)).flatten()
        values = to_numbers(cells, np.repeat(block.lines, width - labelled), reader)
        values = values.reshape(len(block.lines), -1)
        row, column = np.nonzero(values)
        pieces.append((row + height, column, values[row, column]))
        names += block.column(0).to_pylist() if labelled else []
        height += len(block.lines)
    if not pieces:
        raise reader.error("the matrix has no rows")
    row, column, value = map(np.concatenate, zip(*pieces, strict=True))
    entries, square = (row, column, value), height == width - labelled
    names = names if any(names) else []
    if names and columns:
        # R spells column names its own way: "a b" as "a.b", "1" as "X1", and none as "V1".
        spelt = [[re.sub(r"\W", ".", name).lower() for name in side] for side in (columns, names)]
        alike = square and all(c in (n, f"x{n}", f"v{n}") for c, n in zip(*spelt, strict=True))
        totals = names[-1].lower() in _MARGINS or columns[-1].lower() in _MARGINS
        if totals and len(set(value)) > 1:
            raise reader.error("the matrix ends in a row or column of totals; remove it")
        return matrix_links(entries, names, names if alike else columns, reader)
    if not square:
        sides = side_labels((height, width - labelled), reader)
        return matrix_links(entries, names or sides[0], columns or sides[1], reader)
    if labels := names or columns:
        return matrix_links(entries, labels, labels, reader)
    if height < _WIDE:
        reader.notice("The square table was taken as an adjacency matrix; see --format edgelist.")
    return matrix_links(entries, numbered(height), None, reader)
