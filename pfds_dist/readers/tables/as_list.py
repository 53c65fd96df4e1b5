"""A table of text, from a delimited file or a spreadsheet: an edge list or an adjacency matrix."""

import collections
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.links import Links, interleave, named_links
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.as_matrix import read_matrix_table
from pfds_dist.readers.tables.columns import (
    link_columns,
    looks_like_header,
    named_pair,
    weight_column,
)
from pfds_dist.readers.tables.fields import Block, Rows, is_number, to_numbers

MOST_TITLE_ROWS = 8


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The commonest number of fields. Of equally common ones, that of the later rows."""
    return collections.Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]


def is_title(words: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether these could be the words of a title, and not a row of the table below."""
    names = {field for row in below for field in row[:2]}
    filled = [word for word in words if word][:2]
    return not all(map(is_number, filled)) and not any(word in names for word in filled)


def _title_rows(head: list[list[str]], reader: Reader) -> int:
    """How many rows stand above the header, or above the data."""
    width, count = usual_width(head), 0
    for i, row in enumerate(head[: min(MOST_TITLE_ROWS, len(head) - 1)]):
        filled = sum(map(bool, row))
        if i and named_pair(row) and looks_like_header(row, head[i + 1 :]):
            if all(is_title(above, head[i:]) for above in head[:i]):
                count = i
            break
        odd = filled < 2 or (len(row) not in (width - 1, width) and not named_pair(row))
        lone_end = filled == 1 and len(row) == 2 and not row[0]
        if count == i and odd and not lone_end and is_title(row, head[i + 1 :]):
            count += 1
    if count:
        reader.notice(f"The title {excerpt(' '.join(filter(None, head[0])))} was skipped.")
    return count


def read_table(
    rows: Rows, reader: Reader, *, remark: Sequence[str] = (), spaced: bool = False
) -> Links:
    """The links of a table.

    `remark` is the comment just above it, which may be its header. In a `spaced` table a name with
    a space would shift the columns, so uneven rows are refused.
    """
    if not rows.head:
        raise reader.error("it holds no links")
    skip = _title_rows(rows.head, reader)
    options, head = reader.options, rows.head[skip:]
    may_be_matrix = options.format != "edgelist" and options.source is None
    if may_be_matrix and (matrix := read_matrix_table(rows, skip, reader)):
        reader.format = "matrix"
        return matrix
    reader.format = "edgelist"
    if len(head[0]) < 2:
        raise _short_row(head[0], rows.lines[skip], reader)
    names: list[str] | None = None
    width = usual_width(head)
    if options.header is not False and _is_header_remark(remark, head, reader):
        names = list(remark)
    elif _has_header(rows, skip, reader):
        names, head, skip = head[0], head[1:], skip + 1
        if not head:
            raise reader.error("it has a header and no links", rows.lines[skip - 1])
        if (
            len(names) == width - 1
            and len({row[0] for row in head}) == len(head)
            and all(row[0].isdecimal() and row[-1] for row in head)
        ):
            names = ["", *names]  # R gives the row names no heading
    width = max(width, len(names or ()), 2)
    pair = link_columns(names, head, width, reader)
    weight = weight_column(names, head, pair, max(width, *map(len, head)), reader)
    used = [*pair, weight] if weight is not None and options.threshold is not None else pair
    reader.columns = tuple(names[i] if names and i < len(names) else str(i + 1) for i in used)

    ends, weights = [], []
    for block in rows.blocks(skip):
        if names:
            block = _without_repeated_header(block, names, pair, reader)
        _check_widths(block, width, spaced, reader)
        ends.append(_ends(block, pair, reader))
        if len(used) == 3:
            weights.append(to_numbers(block.column(used[2]), block.lines, reader))
    links = named_links(ends)
    links.weights, links.weighted = np.concatenate(weights) if weights else None, weight is not None
    if names and "type" in (keys := [name.lower() for name in names]):  # Gephi's column
        kinds = {row[keys.index("type")].lower() for row in head if len(row) > keys.index("type")}
        links.arcs = {("directed",): True, ("undirected",): False}.get(tuple(kinds))  # type: ignore[arg-type]
    if names is None and options.header is None and _first_row_is_doubtful(head, pair, links):
        shown = " and ".join(excerpt(head[0][i]) for i in pair)
        reader.notice(f"The first row, {shown}, was taken as a link; see --header.")
    return links


def _is_header_remark(remark: Sequence[str], head: list[list[str]], reader: Reader) -> bool:
    if len(remark) != usual_width(head) or (
        named_pair(head[0]) and looks_like_header(head[0], head[1:])
    ):
        return False
    return bool(named_pair(remark)) or reader.options.source in remark


def _has_header(rows: Rows, skip: int, reader: Reader) -> bool:
    options, first, body = reader.options, rows.head[skip], rows.head[skip + 1 :]
    if options.header is not None:
        return options.header
    if isinstance(options.source, str) and not options.source.isdecimal():
        return True
    if not looks_like_header(first, body):
        return False
    # A name that is a node further down makes the row a link, however it looks.
    pair = named_pair(first) or (0, 1)
    if first[0]:
        candidates = pa.array([first[i] for i in pair])
        for block in rows.blocks(skip + 1):
            source, target = (pc.is_in(block.column(i), candidates) for i in pair)
            if pc.any(pc.xor(source, target)).as_py() and not _names_a_number_column(first, body):
                return False
    if not named_pair(first) or len(first[pair[0]]) < 3:
        reader.notice(
            f"The first row, {excerpt(' '.join(first))}, was taken as a header; see --no-header."
        )
    return True


def _names_a_number_column(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    return len(first) > 2 and looks_like_header(["1", "1", *first[2:]], body)


def _first_row_is_doubtful(head: list[list[str]], pair: tuple[int, int], links: Links) -> bool:
    """Its two names occur nowhere else, and are not written like the others."""
    ends = links.pairs.ravel()
    if np.count_nonzero(ends < 2) > 2 or len(head) < 2:
        return False
    return not any(character.isdigit() for i in pair for character in head[0][i])


def _without_repeated_header(
    block: Block, names: Sequence[str], pair: tuple[int, int], reader: Reader
) -> Block:
    if max(pair) >= len(names):
        return block
    again = pc.and_(*(pc.equal(block.column(i), names[i]) for i in pair)).to_numpy(False)
    if not again.any():
        return block
    reader.notice("The header is repeated further down, and was skipped there too.")
    return Block(block.fields.filter(~again), block.lines[~again])


def _check_widths(block: Block, width: int, spaced: bool, reader: Reader) -> None:
    """A row may add a number or two. More text than others have means that a name was split."""
    narrowest = int(block.widths.min(initial=width))
    usual = narrowest if spaced else width
    if narrowest < 2:
        return  # the short row is reported
    wide = np.flatnonzero(block.widths > usual)
    for at, row in zip(wide, block.fields.take(wide).to_pylist(), strict=True):
        extra = [field for field in row[usual:] if field]
        if len(extra) > 2 or not all(map(is_number, extra)):
            advice = "quote such names" + ", or give --delimiter or --format adjlist" * spaced
            raise reader.error(
                f"this row has {len(row)} fields where others have {usual}, as if a name held the "
                f"delimiter; {advice}",
                int(block.lines[at]),
            )


def _ends(block: Block, pair: tuple[int, int], reader: Reader) -> pa.Array:
    ends = interleave(*map(block.column, pair))
    if (at := pc.index(ends, "").as_py()) >= 0:
        raise _short_row(block.fields[at // 2].as_py(), int(block.lines[at // 2]), reader)
    return ends


def _short_row(row: Sequence[str], line: int, reader: Reader) -> Exception:
    return reader.error(
        f"a link needs two nodes, but this row is {excerpt(' '.join(row).strip())} "
        "(see --delimiter, --format and --degrees)",
        line,
    )
