"""A table as a degree sequence: a column of degrees, or of degrees and how many nodes have each."""

import re

import numpy as np
import pyarrow as pa

from pfds_dist.network.graphical import is_graphical
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.columns import find_column
from pfds_dist.readers.tables.contest import Candidate, winner
from pfds_dist.readers.tables.fields import ERROR_CELL, Rows, usual_width
from pfds_dist.readers.tables.header import title_rows
from pfds_dist.readers.tables.names import ROW_NUMBERS, plain
from pfds_dist.readers.tables.numbers import is_number, is_value, to_numbers
from pfds_dist.readers.tables.table import trimmed
from pfds_dist.readers.tables.traits import Column

_DEGREE = re.compile(r"(node|total|vertex)?(degrees?|deg|k|grad)")
_COUNT = re.compile(
    r"counts?|n|nk|freq(uency)?|number|nodes|(n|no|num|number)(of)?(nodes|vertices)|(node|vertex)?counts?|anzahl"
)
_NODE = re.compile(r"(node|vertex)?(id|name|label)?|unnamed0|index")


def _names(rows: Rows, reader: Reader) -> tuple[list[str] | None, int]:
    """The header, and the number of the first row of data."""
    head, asked = rows.head, reader.options.header
    width = usual_width(head)
    skip = title_rows(head, reader) if width > 1 else 0
    while (
        width == 1
        and skip < min(8, len(head) - 2)
        and not any(is_value(r[0]) for r in head[skip : skip + 2])
    ):
        skip += 1
    first, body = head[skip], head[skip + 1 :]
    numeric = [i for i in range(width) if any(len(row) > i and is_number(row[i]) for row in body)]
    short = len(first) == width - 1  # R gives the row names no heading
    cells = ["", *first] if short else first
    words = [
        not is_value(cells[i]) and not re.match(ERROR_CELL, cells[i])
        for i in numeric
        if i < len(cells)
    ]
    pandas = len(cells) == 2 and cells == ["", "0"]
    if asked or (asked is None and body and (pandas or (words and words[-1]))):
        return cells, skip + 1
    return None, skip


def whole_numbers(column: Column, lines: np.ndarray, reader: Reader) -> np.ndarray:
    """The column's values, which must be whole numbers from 0."""
    values = to_numbers(column.values, lines, reader, whole=True)
    wrong = ~((values >= 0) & (values < 2**40) & (values == np.floor(values)))
    if wrong.any():
        at = int(np.argmax(wrong))
        found = excerpt(column.values[at].as_py())
        raise reader.error(f"a whole number from 0 up is needed, not {found}", int(lines[at]))
    return values.astype(np.int64)


def _expanded(degrees: np.ndarray, counts: np.ndarray, reader: Reader) -> np.ndarray:
    reader.implied_size(counts.sum(dtype=float), degrees @ counts.astype(float) / 2)
    return np.repeat(degrees, counts)


def _two_columns(numbers: list[np.ndarray], places: list[int], reader: Reader) -> np.ndarray:
    """Degrees and their counts, or nodes and their degrees. A graph must be able to have them."""
    first, second = numbers
    distinct = len(np.unique(first)) == len(first)
    counts, each = (
        is_graphical(first, second),
        distinct and is_graphical(second, np.ones_like(second)),
    )
    one, other = (place + 1 for place in places)
    candidates = [
        Candidate(
            '"degree,count"',
            f"--source {one} --target {other}",
            False,
            counts * (1 if distinct else 0.1),
        ),
        Candidate('"node,degree"', f"--skip-columns {one}", True, each),
    ]
    by_node = winner(reader, "a graph exists for either meaning of the two columns", candidates)
    if not distinct and counts:
        reader.warn(
            "Some degrees are listed twice, and their counts were added; is this a list of links?"
        )
    reader.notice(f"The two columns were taken as {candidates[bool(by_node)].what}.")
    return second if by_node else _expanded(first, second, reader)


def read_degrees(rows: Rows, reader: Reader) -> np.ndarray:
    """One degree for each node."""
    rows = trimmed(rows, reader)
    if not any(is_number(field) for row in rows.head for field in row):
        raise reader.error("it holds no degrees", rows.lines[0] if rows.lines else None)
    names, skip = _names(rows, reader)
    blocks = list(rows.blocks(skip))
    if not blocks:
        raise reader.error("it holds no degrees", rows.lines[0])
    lines, width = np.concatenate([b.lines for b in blocks]), len(names or rows.head[skip])
    if len(lines) == 1 and width > 2 and not names:  # all on one line
        return whole_numbers(Column(blocks[0].fields.flatten()), lines.repeat(width), reader)
    for block in blocks:
        if (uneven := block.widths != width).any():
            raise reader.error(
                f"this row must have {width} fields", int(block.lines[np.argmax(uneven)])
            )
    columns = [
        Column(pa.concat_arrays([b.column(i) for b in blocks])) for i in range(min(width, 200))
    ]
    places, certain = _places(names, columns, reader)
    reader.columns = tuple(names[i] if names else str(i + 1) for i in places)
    numbers = [whole_numbers(columns[i], lines, reader) for i in places]
    if len(places) == 2:
        return (
            _expanded(numbers[0], numbers[1], reader)
            if certain
            else _two_columns(numbers, places, reader)
        )
    if (
        width == 1
        and not names
        and numbers[0][0] == 0
        and numbers[0][1:].all()
        and reader.options.header is None
    ):
        reader.warn("The first row, 0, was taken as a node; if pandas wrote it, give --header.")
    return numbers[0]


def _places(
    names: list[str] | None, columns: list[Column], reader: Reader
) -> tuple[list[int], bool]:
    """The column of degrees, and perhaps that of counts; and whether two are certainly those."""
    options, keys = reader.options, [plain(name) for name in names or ()][: len(columns)]
    if options.source is not None and options.target is not None:
        return [
            find_column(c, names, len(columns), reader) for c in (options.source, options.target)
        ], True
    degree, count = (
        [i for i, key in enumerate(keys) if p.fullmatch(key)] for p in (_DEGREE, _COUNT)
    )
    numeric = [
        i
        for i, c in enumerate(columns)
        if 2 * sum(map(is_number, c.values[:100].to_pylist())) >= min(c.rows, 100)
    ]
    if (
        keys
        and keys[0] not in ("n", "x")
        and (_NODE.fullmatch(keys[0]) or keys[0] in ROW_NUMBERS)
        and len(columns) > 1
    ):
        numeric = [i for i in numeric if i]
    if degree:
        count = [
            i for i in count if i in numeric and (columns[degree[0]].distinct or i > degree[0])
        ]
        others = [i for i in numeric if i != degree[0]]
        if (
            count
            or len(columns) != 2
            or not others
            or not columns[degree[0]].distinct
            or columns[others[0]].measure
        ):
            return degree[:1] + count[:1], True
        if others[0] < degree[0]:
            return degree[:1], True
        reader.warn(
            f"The column {excerpt((names or keys)[others[0]])} was taken as the number of nodes "
            f"with each degree."
        )
        return degree[:1] + others, True
    if len(numeric) == 2 and count and count[0] in numeric:
        return [i for i in numeric if i != count[0]] + count[:1], True
    if len(numeric) > 2 or not numeric:
        raise reader.error('a row must be one degree, or "degree,count"; see --skip-columns')
    return numeric, False
