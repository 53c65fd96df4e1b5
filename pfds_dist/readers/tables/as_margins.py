"""A table as the two margins of a matrix."""

import numpy as np
import pyarrow as pa

from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.as_degrees import whole_numbers
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.readers.tables.header import untitled
from pfds_dist.readers.tables.names import plain
from pfds_dist.readers.tables.numbers import MISSING, is_number
from pfds_dist.readers.tables.table import trimmed
from pfds_dist.readers.tables.traits import Column

_Cells = list[tuple[str, int]]


def _lists(lines: list[tuple[int, list[str]]], reader: Reader) -> list[_Cells]:
    (_, first), *body = lines
    keys = [plain(name) for name in first]
    if "mode" in keys and "degree" in keys:  # as in nodes.parquet
        mode, degree = keys.index("mode"), keys.index("degree")
        cells = [([*row, *[""] * len(first)], line) for line, row in body]
        if odd := [line for row, line in cells if row[mode] not in ("row", "column")]:
            raise reader.error('a mode must be "row" or "column"', odd[0])
        return [[(r[degree], n) for r, n in cells if r[mode] == m] for m in ("row", "column")]
    headed = not any(map(is_number, first))
    if len(lines) == 2 and not headed:
        reader.notice("The first line was taken as the row sums, the second as the column sums.")
        named = int(not any(is_number(row[0]) for _, row in lines))
        return [[(cell, line) for cell in row[named:] if cell] for line, row in lines]
    if max(len(row) for _, row in lines) != 2:
        raise reader.error(
            "two margins are needed: the row sums and then the column sums, as two lines or as two "
            "columns"
        )
    reader.notice("The first column was taken as the row sums, the second as the column sums.")
    return [
        [
            (row[i], n)
            for n, row in lines[headed:]
            if row[i:] and row[i].lower() not in ("", *MISSING)
        ]
        for i in (0, 1)
    ]


def read_margins(rows: Rows, reader: Reader) -> list[np.ndarray]:
    """The row sums and the column sums."""
    blocks = untitled(trimmed(rows, reader), reader, is_number).blocks()
    lines = [row for b in blocks for row in zip(b.lines, b.fields.to_pylist(), strict=True)]
    if not any(is_number(cell) for _, row in lines for cell in row):
        raise reader.error("it holds no margins")
    return [
        whole_numbers(
            Column(pa.array([cell for cell, _ in cells], pa.string())),
            np.array([line for _, line in cells]),
            reader,
        )
        for cells in _lists(lines, reader)
    ]
