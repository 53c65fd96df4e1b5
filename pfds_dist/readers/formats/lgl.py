"""LGL: a line "# node", and then one for each of its neighbours, with or without a weight."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, interleave, named_links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.fields import SPACE, plain_blocks
from pfds_dist.readers.tables.numbers import is_number, to_numbers


def read_lgl(data: bytes, reader: Reader) -> Links:
    """A node with no line below it, and that no line names, is isolated."""
    ends, weights, heads, last = [], [], [], pa.array([""])
    for block in plain_blocks(re.sub(rb"(?m)^#(?=[^\s#])", b"# ", data), SPACE, ""):
        first, second = block.column(0), block.column(1)
        head = pc.equal(first, "#").to_numpy(False)
        names = pa.concat_arrays([last, second.filter(head)])
        owner = names.take(np.cumsum(head))
        if (wrong := (block.widths > 2) | pc.equal(owner, "").to_numpy(False)).any():
            raise reader.error(
                'LGL needs "# node", or a neighbour and its weight',
                int(block.lines[np.argmax(wrong)]),
            )
        ends.append(interleave(owner.filter(~head), first.filter(~head)))
        given = pc.if_else(block.widths > 1, second, "1").filter(~head)
        weights.append(to_numbers(given, block.lines[~head], reader))
        heads += names[1:].to_pylist()
        last = names[-1:]
    links, weight = named_links(ends, last=heads), np.concatenate([[], *weights])
    links.weights, links.arcs = weight if (weight != 1).any() else None, False
    return links


def is_lgl(data: bytes, reader: Reader) -> bool:
    """A list of links may have comments of one word too, but those name no nodes."""
    if not re.match(rb"\s*# ?[^\s#]+[ \t]*\n", data):
        return False
    lines = (
        data[:1_000_000]
        .decode(errors="ignore")
        .split("\n")[: -1 if len(data) > 1_000_000 else None]
    )
    heads = [line[1:].split() for line in lines if line.startswith("#")]
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    if not rows or any(len(head) != 1 for head in heads):
        return False
    if not all(len(row) == 1 or (len(row) == 2 and is_number(row[1])) for row in rows):
        return False
    names, neighbours = {head[0] for head in heads}, {row[0] for row in rows}
    lone = len(heads) > 1 and all(len(row) == 1 and not re.search("[,;|]", row[0]) for row in rows)
    return len(names) == len(heads) and (
        lone or 4 * len(names & neighbours) >= max(len(names) - 1, 1)
    )


LGL = Format("lgl", read_lgl, suffixes=(".lgl",), guess=is_lgl)
