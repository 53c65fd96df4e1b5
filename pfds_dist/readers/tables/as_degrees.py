"""A degree sequence: one degree a line, or rows of "degree,count"."""

import numpy as np

from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.columns import plain
from pfds_dist.readers.tables.fields import Rows, is_number, to_numbers

_DEGREE = ("degree", "degrees", "deg", "k")
_COUNT = ("count", "counts", "n", "nk", "nodes", "frequency", "freq", "number")
_MOST_NODES = 500_000_000


def read_degrees(rows: Rows, reader: Reader) -> np.ndarray:
    """One degree for each node."""
    skip = next(
        (i for i, row in enumerate(rows.head[:9]) if is_number(row[-1]) or is_number(row[0])), None
    )
    if skip is None:
        raise reader.error("it holds no degrees", rows.lines[0] if rows.lines else None)
    width = len(rows.head[skip])
    names = [plain(name) for name in rows.head[skip - 1]] if skip else []
    columns = list(range(width))
    if len(names) == width and (degree := [i for i, name in enumerate(names) if name in _DEGREE]):
        columns = degree[:1] + [i for i, name in enumerate(names) if name in _COUNT][:1]
    elif width == 2 and not is_number(rows.head[skip][0]):
        columns = [1]
    elif width > 2 and rows.count > skip + 1:
        raise reader.error('a row must be one degree, or "degree,count"', rows.lines[skip])
    table = []
    for block in rows.blocks(skip):
        values = np.array([to_numbers(block.column(i), block.lines, reader) for i in columns]).T
        whole = (values >= 0) & (values < 2**40) & (values == np.floor(values))
        if (wrong := ~whole.all(axis=1) | (block.widths != width)).any():
            wanted = "a whole number" if width == 1 else f"{width} fields, with whole numbers"
            raise reader.error(
                f"this row must be {wanted} from 0 up", int(block.lines[np.argmax(wrong)])
            )
        table.append(values.astype(np.int64))
    found = np.concatenate(table)
    if len(columns) != 2:
        return found.ravel()
    if not names:
        reader.notice('The two columns were taken as "degree,count".')
    nodes, ends = found[:, 1].sum(dtype=float), found[:, 0] @ found[:, 1].astype(float)
    if nodes > _MOST_NODES or ends >= 2**32:
        raise reader.error(f"the limits are {_MOST_NODES:,} nodes and {2**31 - 1:,} links")
    return np.repeat(found[:, 0], found[:, 1])
