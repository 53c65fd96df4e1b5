"""DIMACS: a line "p edge N L", then "e u v" for each link, or "a u v w" for each arc."""

import re

import numpy as np
import pyarrow.compute as pc

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import SPACE, Block, plain_blocks
from pfds_dist.readers.tables.numbers import to_node_numbers, to_numbers

_PROBLEM = (
    rb"(?:[ \t]*(?:[c#%][^\n]*)?\n)*+"
    rb"[ \t]*p[ \t]+[a-zA-Z]\w*[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*\n"
)


def read_dimacs(data: bytes, reader: Reader) -> Links:
    """Nodes are labelled from 1. The number of links is checked."""
    if not (problem := re.match(_PROBLEM, data)):
        raise reader.error('a DIMACS file starts with a line such as "p edge 8 10"', 1)
    top = data.count(b"\n", 0, problem.end())
    nodes, count = reader.declared_nodes(int(problem[1]), top), int(problem[2])
    pairs, weights, arcs = [np.empty((0, 2), np.int32)], [np.empty(0)], [np.empty(0, bool)]
    for block in plain_blocks(data[problem.end() :], SPACE, "c#%", top + 1):
        kinds = block.column(0).to_numpy(False)
        if (unknown := ~np.isin(kinds, ["e", "a", "n", "v"])).any():
            at = int(np.argmax(unknown))
            raise reader.error(
                f"DIMACS has no line that starts with {excerpt(kinds[at])}", int(block.lines[at])
            )
        linked = np.isin(kinds, ["e", "a"])
        block = Block(block.fields.filter(linked), block.lines[linked])
        pairs.append(
            np.column_stack(
                [to_node_numbers(block.column(i), block.lines, nodes, reader) for i in (1, 2)]
            )
        )
        weights.append(
            to_numbers(pc.if_else(block.widths > 3, block.column(3), "1"), block.lines, reader)
        )
        arcs.append(kinds[linked] == "a")
    found, weight = np.concatenate(pairs), np.concatenate(weights)
    if count not in (len(found), 2 * len(found), len(found) / 2):  # some count each link twice
        raise reader.error(
            f"{count:,} links are declared, but there are {len(found):,}; is the file cut off?", top
        )
    return Links(
        found,
        numbered(nodes),
        weights=weight if (weight != 1).any() else None,
        arcs=np.concatenate(arcs),
    )


DIMACS = Format("dimacs", read_dimacs, mark=_PROBLEM)
