"""What stands above a table's data: a title, and the row that names the columns."""

import re
from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import Rows, usual_width
from pfds_dist.readers.tables.names import named_pair, named_weight, names_nodes, plain
from pfds_dist.readers.tables.numbers import MISSING, TIME, is_number

MOST_TITLE_ROWS = 8
_ENOUGH_ROWS = 5  # to show how the names are written


def is_title(words: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether these could be the words of a title, and not a row of the table below."""
    names = {field for row in below for field in row[:2]}
    filled = [word for word in words if word][:2]
    return not all(map(is_number, filled)) and not any(word in names for word in filled)


def title_rows(head: list[list[str]], reader: Reader) -> int:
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


def untitled(rows: Rows, reader: Reader, is_data: Callable[[str], bool]) -> Rows:
    """A table other than of links, without any title above it or any empty last columns."""
    if not rows.head:
        return rows
    if not any(map(is_data, rows.head[0])):
        rows = rows.without(rows.lines[: title_rows(rows.head, reader)])
    used = max(i for row in rows.head for i, cell in enumerate(row, 1) if cell)
    is_whole = len(rows.head) == rows.count
    return rows.without(columns=range(used, max(map(len, rows.head)) * is_whole))


def written_otherwise(names: Sequence[str], others: Sequence[str]) -> bool:
    """Whether all others share a way of being written that none of the names has."""
    traits: tuple[Callable[[str], bool], ...] = (
        lambda name: any(map(str.isdigit, name)),
        lambda name: name[:1].isupper(),
        str.isupper,
        lambda name: " " in name,
    )
    return len(set(others)) >= _ENOUGH_ROWS and any(
        len(set(map(trait, others))) == 1 and all(trait(name) != trait(others[0]) for name in names)
        for trait in traits
    )


def _is_numbered_pair(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether the first two fields are alike as "Firm A" and "Firm B" are, and no others."""
    below = [name for row in body for name in row[:2]]
    if len(body) < _ENOUGH_ROWS or any(is_number(name) or name in below for name in first[:2]):
        return False
    one, other = (
        re.fullmatch(r"(.{2,}?)[ _.]?([12]|(?<![A-Z])[AB]|(?<=[ _.])[ab])", name)
        for name in first[:2]
    )
    if one and other and one[1] == other[1] and one[2] + other[2] in ("12", "AB", "ab"):
        return not any(name.startswith(one[1]) for name in below)
    return False


def looks_like_header(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether the first row differs from the others as a header does."""
    if not first[0] and len(first) > 2:  # above the row numbers, unless a link has lost an end
        rows = [row for row in body if row != first]
        return not any(
            name
            and not is_number(name)
            and 2 * sum(name in row[i : i + 1] for row in rows) > len(rows)
            for i, name in enumerate(first[:50])
        )

    def contrast(i: int) -> bool:
        below = [row[i] for row in body if len(row) > i and row[i].lower() not in MISSING]
        word = (
            not is_number(first[i])
            and not TIME.fullmatch(first[i])
            and first[i].lower() not in (*MISSING, "inf", "-inf")
        )
        return word and bool(below) and all(is_number(v) or TIME.fullmatch(v) for v in below)

    if (contrast(0) and contrast(1)) or any(map(contrast, range(2, min(len(first), 50)))):
        return True
    if len(body) > 2 and not any(map(is_number, first)) and (contrast(0) or contrast(1)):
        return True
    if {"name", "interaction"} <= set(first):  # Cytoscape's
        return True
    if list(first) == [str(i) for i in range(len(first))]:  # what pandas calls unnamed columns
        return bool(body) and not any(is_number(field) for row in body for field in row[:2])
    if pair := named_pair(first):
        # Among gene3, gene4, ... the names gene1 and gene2 are nodes.
        stem = plain(first[pair[0]])[:-1]
        others = (plain(row[i]) for row in body if row != first for i in pair if len(row) > i)
        return not stem or not any(re.fullmatch(rf"{stem}(\d+|[a-z])", name) for name in others)
    return all(map(names_nodes, first[:2])) or _is_numbered_pair(first, body)


def is_header_remark(remark: Sequence[str], head: list[list[str]], reader: Reader) -> bool:
    """Whether the comment above the table names its columns."""
    if len(remark) != usual_width(head) or (
        named_pair(head[0]) and looks_like_header(head[0], head[1:])
    ):
        return False
    return bool(named_pair(remark)) or reader.options.source in remark


def has_header(rows: Rows, skip: int, reader: Reader) -> bool:
    """Whether the first row below the title does."""
    options, first, body = reader.options, rows.head[skip], rows.head[skip + 1 :]
    if options.header is not None:
        return options.header
    if isinstance(options.source, str) and not options.source.isdecimal():
        return True
    if not looks_like_header(first, body):
        return False
    pair, shown = named_pair(first) or (0, 1), excerpt(" ".join(first))
    candidates = pa.array([first[i] for i in pair])
    if reader.known is not None:  # the pairs of a network that has been read
        nodes = pc.all(pc.is_in(candidates, reader.known)).as_py()
        if nodes and not named_pair(first):
            return False
    # A name that is a node further down makes the row a link, unless it goes on as a header does.
    sure = _names_a_number_column(first, body)
    if first[0] and not (sure and (named_pair(first) or named_weight(first, pair) is not None)):
        for block in rows.blocks(skip + 1):
            source, target = (pc.is_in(block.column(i), candidates) for i in pair)
            if pc.any(pc.xor(source, target)).as_py():
                if sure and max(map(len, first[:2])) > 1:
                    reader.warn(f"The first row, {shown}, was taken as a link; see --header.")
                    return False
                if not sure:
                    return False
                break
    if not named_pair(first) or len(first[pair[0]]) < 3:
        reader.notice(f"The first row, {shown}, was taken as a header; see --no-header.")
    return True


def _names_a_number_column(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    return len(first) > 2 and looks_like_header(["1", "1", *first[2:]], body)
