"""A table as a list of links."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.links import Links, interleave, named_links, without_zeros
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables import odd_rows
from pfds_dist.readers.tables.columns import Pair, link_columns, weight_column
from pfds_dist.readers.tables.contest import Candidate, in_doubt
from pfds_dist.readers.tables.fields import Block, Rows, usual_width
from pfds_dist.readers.tables.header import has_header, is_header_remark
from pfds_dist.readers.tables.names import named_pair, named_weight, plain
from pfds_dist.readers.tables.numbers import are_zero, is_number, to_numbers
from pfds_dist.wording import counted

_SAMPLE_ROWS = 100_000


def read_list(rows: Rows, skip: int, reader: Reader, remark: Sequence[str], spaced: bool) -> Links:
    """The links in the rows from number `skip` on. See `read_table`."""
    options, top = reader.options, skip
    skip += odd_rows.lone_counts(rows.head[skip:])
    names, skip = _header(rows, skip, reader, remark)
    head = rows.head[skip:]
    if names and options.source is None and (table := _cytoscape(rows, names, skip, reader)):
        rows, names, head = table, ["source", "target", *names], table.head[skip:]
    width = max(usual_width(head), len(names or ()), 2)
    if not names and options.format is None and options.source is None:
        _check_no_other_shape(head, reader)

    @functools.cache
    def blocks(whole: bool) -> list[Block]:
        found = rows.blocks(skip)
        return (
            list(found) if whole else [block[:_SAMPLE_ROWS] for block in itertools.islice(found, 1)]
        )

    def sample(column: int, whole: bool) -> pa.Array:
        if width == 2:
            return pa.array([row[column] if column < len(row) else "" for row in head], pa.string())
        return pa.concat_arrays([block.column(column) for block in blocks(whole)])

    pair = link_columns(names, sample, width, reader)
    blocks.cache_clear()
    weight = weight_column(names, head, pair, max(width, *map(len, head)), reader)
    used = [*pair, weight] if weight is not None and reader.reads_weights else pair
    reader.columns = tuple(names[i] if names and i < len(names) else str(i + 1) for i in used)
    zero_column = None if reader.reads_weights else named_weight(names, pair)

    ends, weights, lines, zeros = [], [], [], []
    lone: list[str] = []
    for block in rows.blocks(skip):
        if names:
            block = _without_repeated_header(block, names, pair, reader)
        _check_widths(block, width, spaced, reader)
        if names and not spaced:
            block = _without_lone_nodes(block, pair, lone, reader)
        targets, row = _targets(block, pair[1], reader)
        ends.append(_ends(block, _repeated(block.column(pair[0]), row), targets, row, reader))
        if len(used) == 3:
            weights.append(_repeated(block.column(used[2]), row))
            lines.append(_repeated(block.lines, row))
        elif zero_column is not None:
            zeros.append(_repeated(are_zero(block.column(zero_column)), row))
    links = named_links(ends, last=lone)
    del ends
    if lone:
        reader.notice(
            f"{counted(len(lone), 'row')} with no target, such as {excerpt(lone[0])}, named a "
            f"node alone."
        )
    links.weighted = weight is not None
    if weights:
        links.lines = np.concatenate(lines)
        links.weights = to_numbers(pa.concat_arrays(weights), links.lines, reader)
    if names and "type" in (keys := [name.lower() for name in names]):  # Gephi's column
        kinds = {row[keys.index("type")].lower() for row in head if len(row) > keys.index("type")}
        links.arcs = {("directed",): True, ("undirected",): False}.get(tuple(kinds))  # type: ignore[arg-type]
    if zeros and reader.known is None:
        without_zeros(links, np.concatenate(zeros), reader)
    if reader.known is None and len(links.pairs) and not options.split:
        odd_rows.Checks(rows, top, skip, pair, links, reader).run(headed=names is not None)
    return links


def _header(
    rows: Rows, skip: int, reader: Reader, remark: Sequence[str]
) -> tuple[list[str] | None, int]:
    """The columns' names if they have any, and the number of the first row of data."""
    head = rows.head[skip:]
    if len(head[0]) < 2:
        raise _short_row(head[0], rows.lines[skip], reader)
    if reader.options.header is not False and is_header_remark(remark, head, reader):
        return list(remark), skip
    if not has_header(rows, skip, reader):
        return None, skip
    names, *body = head
    if not body:
        raise reader.error("it has a header and no links", rows.lines[skip])
    numbered = len({row[0] for row in body}) == len(body) and all(
        r[0].isdecimal() and r[-1] for r in body
    )
    if len(names) == usual_width(head) - 1 and numbered:
        names = ["", *names]  # R gives the row names no heading
    return names, skip + 1


def _cytoscape(rows: Rows, names: list[str], skip: int, reader: Reader) -> Rows | None:
    """Its edge table names each link "a (kind) b". The table gets the two ends as first columns."""
    keys = [plain(name) for name in names]
    column = next((keys.index(key) for key in ("name", "sharedname") if key in keys), None)
    kind = next(
        (keys.index(key) for key in ("interaction", "sharedinteraction") if key in keys), None
    )
    if column is None or named_pair(names):
        return None

    def ends(row: list[str]) -> list[str]:
        name = row[column] if column < len(row) else ""
        if kind is not None and kind < len(row) and name.count(f" ({row[kind]}) ") == 1:
            return name.split(f" ({row[kind]}) ")
        pieces = re.split(r" \([^()]*\) ", name)
        return pieces if len(pieces) == 2 else ["", ""]

    if 2 * sum(all(ends(row)) for row in rows.head[skip:]) <= len(rows.head[skip:]):
        return None
    reader.notice(f"The links were read from the column {excerpt(names[column])}.")

    def widened(block: Block) -> Block:
        return Block(
            pa.array([ends(row) + row for row in block.fields.to_pylist()], block.fields.type),
            block.lines,
        )

    return Rows(lambda: map(widened, rows.blocks()))


def _check_no_other_shape(head: list[list[str]], reader: Reader) -> None:
    """Rows of uneven length, each for another node, may list its neighbours."""
    nodes, extra = (
        {name for row in head for name in row[:2]},
        [name for row in head for name in row[2:] if name],
    )
    uneven = (
        len({sum(map(bool, row)) for row in head}) > 1
        and len({row[0] for row in head}) == len(head) > 2
    )
    if (uneven and len(extra) > 1 and 2 * sum(name in nodes for name in extra) >= len(extra)) or (
        len(head) == 1 and len(extra) > 1 and not any(map(is_number, extra))
    ):
        candidates = [
            Candidate("each node with its neighbours", "--format adjlist"),
            Candidate("links with further columns", "--format edgelist"),
        ]
        raise in_doubt(reader, "rows name more than two nodes", candidates)


def _without_lone_nodes(block: Block, pair: Pair, lone: list[str], reader: Reader) -> Block:
    """Below a header, a row whose target is left blank names a node, or holds a total."""
    blank = pc.equal(block.column(pair[1]), "").to_numpy(False) & (block.widths > pair[1])
    if not blank.any():
        return block
    blank &= pc.not_equal(block.column(pair[0]), "").to_numpy(False)
    for row in block.fields.filter(blank).to_pylist():
        if odd_rows.TOTAL.fullmatch(row[pair[0]]) and any(map(is_number, row[pair[1] :])):
            reader.warn("A row with no target was taken for a total, by its name, and left out.")
        else:
            lone.append(row[pair[0]])
    return Block(block.fields.filter(~blank), block.lines[~blank])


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


def _targets(block: Block, column: int, reader: Reader) -> tuple[pa.Array, np.ndarray | None]:
    """The second ends; and with --split, the row that lists each."""
    cells = block.column(column)
    if mark := reader.options.split:
        lists = pc.split_pattern(cells, mark)
        targets = pc.utf8_trim_whitespace(lists.flatten())
        filled = pc.not_equal(targets, "")
        return targets.filter(filled), pc.list_parent_indices(lists).filter(filled).to_numpy()
    for mark in "|;" if reader.two_mode and len(cells) else ():
        if pc.mean(pc.match_substring(cells[:1000], mark)).as_py() > 0.5:
            reader.warn(f"Most targets hold a {mark}. If they are lists, give --split '{mark}'.")
    return cells, None


def _repeated(values: Any, row: np.ndarray | None) -> Any:
    return values if row is None else values.take(row)


def _ends(
    block: Block, sources: pa.Array, targets: pa.Array, row: np.ndarray | None, reader: Reader
) -> pa.Array:
    ends = interleave(sources, targets)
    if (at := pc.index(ends, "").as_py()) >= 0:
        at = at // 2 if row is None else row[at // 2]
        raise _short_row(block.fields[at].as_py(), int(block.lines[at]), reader)
    return ends


def _short_row(row: Sequence[str], line: int, reader: Reader) -> Exception:
    return reader.error(
        f"a link needs two nodes, but this row is {excerpt(' '.join(row).strip())} "
        "(see --delimiter, --format, --degrees and --skip-lines)",
        line,
    )
