"""METIS graphs: a line of sizes, then one line of neighbours for each node."""

import re

import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.formats.neighbour_lists import list_entries
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.fields import SPACE, plain_blocks
from pfds_dist.readers.tables.numbers import to_node_numbers, to_numbers

_SIZES = re.compile(
    rb"(?:[ \t]*(?:%[^\n]*)?\n)*+[ \t]*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+([01]{1,3})(?:[ "
    rb"\t]+(\d{1,4}))?)?[ \t]*\n"
)


def read_metis(data: bytes, reader: Reader) -> Links:
    """An empty line is an isolated node. The counts and the symmetry are checked."""
    sizes = _SIZES.match(data)
    if not sizes:
        raise reader.error("a METIS file starts with its numbers of nodes and links", 1)
    top = data.count(b"\n", 0, sizes.end())
    nodes = reader.declared_nodes(int(sizes[1]), top)
    count, code = int(sizes[2]), int(sizes[3] or 0)
    first, step = code // 100 + code // 10 % 10 * int(sizes[4] or 1), 1 + code % 10
    body = data[sizes.end() :]
    starts = [match.start() for match in re.finditer(rb"(?m)^ *%", body)]
    remarks = top + 1 + np.searchsorted(np.flatnonzero(np.frombuffer(body, np.uint8) == 10), starts)
    pairs, weights = [np.empty((0, 2), np.int64)], [np.empty(0)]
    for block in plain_blocks(body, SPACE, "%", top + 1):
        node = block.lines - top - 1 - np.searchsorted(remarks, block.lines)
        if (wrong := (node >= nodes) | ((block.widths - first) % step != 0)).any():
            raise reader.error(
                f"this is not the line of one of {nodes} nodes", int(block.lines[np.argmax(wrong)])
            )
        values, row = list_entries(block, first)
        lines = block.lines[row[::step]]
        pairs.append(
            np.column_stack(
                [node[row[::step]], to_node_numbers(values[::step], lines, nodes, reader)]
            )
        )
        if step == 2:
            weights.append(to_numbers(values[1::2], lines, reader))
    both = np.concatenate(pairs)
    if len(both) != 2 * count or not np.array_equal(
        np.sort(both @ [nodes, 1]), np.sort(both @ [1, nodes])
    ):
        raise reader.error(
            f"{count:,} links are declared, but not each is listed from both ends", top
        )
    weight = np.concatenate(weights) if step == 2 else None
    return Links(both, numbered(nodes), weights=weight, arcs=False, mirrored=True)


def is_metis(data: bytes, reader: Reader) -> bool:
    """Whether it reads as METIS, which an edge list does only by a rare accident."""
    sizes = _SIZES.match(data)
    if not sizes or int(sizes[2]) < 1:
        return False
    lines = data.count(b"\n", sizes.end()) - data.count(b"\n%", sizes.end() - 1)
    blank = data.count(b"\n", len(data.rstrip()))  # at the end, these may be nodes or nothing
    if not lines - blank - 2 <= int(sizes[1]) <= lines + 1:
        return False
    try:
        read_metis(data, reader)
    except InputError:
        return False
    return True


METIS = Format("metis", read_metis, suffixes=(".metis",), guess=is_metis)
