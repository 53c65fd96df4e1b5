"""Matrix Market, in coordinate and array form."""

import re

import numpy as np

from pfds_dist.readers.arrays import matrix_links, side_labels
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.fields import SPACE, Rows, plain_blocks
from pfds_dist.readers.tables.numbers import to_node_numbers, to_numbers

_BANNER = re.compile(
    rb"\s*%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+(\w+)[ \t]*([\w-]*)", re.I
)


def _sizes(data: bytes, rows: Rows, form: str, kind: str, reader: Reader) -> tuple[list[int], int]:
    """The numbers of the size line, and how many rows it takes. Some collections comment it out."""
    first, wanted = rows.head[0], 3 if form == "coordinate" else 2
    sizes = [int(word) for word in first if word.isascii() and word.isdecimal() and len(word) < 99]
    sound = len(sizes) == len(first) == wanted
    if form == "coordinate" and not (sound and sizes[2] == rows.count - 1):
        for remark in re.findall(
            rb"(?m)^%+[ \t]*(\d{1,12})[ \t]+(\d{1,12})[ \t]+(\d{1,12})[ \t]*$", data[:100_000]
        ):
            height, width, count = map(int, remark)
            if count == rows.count or (kind == "pattern" and len(first) == 2):
                reader.notice("The matrix's size was read from a comment.")
                return [height, width, count], 0
    if not sound:
        line = "rows, columns and entries" if form == "coordinate" else "rows and columns"
        raise reader.error(f"the size line is missing: it has the numbers of {line}", rows.lines[0])
    return sizes, 1


def read_matrix_market(data: bytes, reader: Reader) -> Links:
    """Nodes are labelled from 1, as in the file."""
    banner, rows = _BANNER.match(data), Rows(lambda: plain_blocks(data, SPACE, "%"))
    if not banner or not rows.head:
        raise reader.error(
            "a Matrix Market file starts with %%MatrixMarket and the matrix's size", 1
        )
    form, kind, symmetry = (word.decode().lower() for word in banner.groups())
    if kind == "complex":
        raise reader.error(
            "the matrix is complex, and links need real numbers; save its absolute values", 1
        )
    sizes, skip = _sizes(data, rows, form, kind, reader)
    height, width = (reader.declared_nodes(size, rows.lines[0]) for size in sizes[:2])
    half, skew = symmetry not in ("", "general"), symmetry.startswith("skew")
    if half and height != width:
        raise reader.error("a symmetric matrix must be square", rows.lines[0])
    dense = height * (height + 1 - 2 * skew) // 2 if half else height * width
    expected = sizes[2] if form == "coordinate" else dense
    if rows.count - skip != expected:
        message = (
            f"{expected:,} entries are declared, but there are {rows.count - skip:,}; is the "
            "file cut off?"
        )
        raise reader.error(message, rows.lines[0])

    def gather(column: int, limit: int | None = None) -> np.ndarray:
        parts = [
            to_numbers(block.column(column), block.lines, reader)
            if limit is None
            else to_node_numbers(block.column(column), block.lines, limit, reader)
            for block in rows.blocks(skip)
        ]
        return np.concatenate(parts) if parts else np.empty(0, int)

    if form == "array":
        value = gather(0)
        column, row = (
            np.triu_indices(height, skew) if half else np.divmod(np.arange(dense), height or 1)
        )
    else:
        row, column = gather(0, height), gather(1, width)
        value = np.ones(len(row)) if kind == "pattern" else gather(2)
        if np.isnan(value).any():
            raise reader.error("some entries have no value")
    if half:
        below = row != column
        row, column = np.append(row, column[below]), np.append(column, row[below])
        value = np.append(value, -value[below] if skew else value[below])
    if height != width:
        return matrix_links((row, column, value), *side_labels((height, width), reader), reader)
    return matrix_links((row, column, value), numbered(height), None, reader)


MATRIX_MARKET = Format(
    "mtx", read_matrix_market, mark=rb"(?i)\s*%+ ?MatrixMarket", suffixes=(".mtx",)
)
