"""Delimited text: finding its delimiter, its comments, and what the comments declare."""

import contextlib
import functools
import json
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.errors import InputError
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, named_links, split_columns
from pfds_dist.readers.read_options import listed_numbers
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.dialect import COMMENT, find_delimiter, first_lines
from pfds_dist.readers.tables.fields import (
    ERROR_CELL,
    SPACE,
    Rows,
    split_line,
    text_rows,
    usual_width,
)
from pfds_dist.readers.tables.table import read_table

ISOLATED = "# isolated node:"
"""Starts a comment that names a node without links, as `pfds sample` writes them."""
EMPTY_COLUMN = "# empty column"
"""Stands for the words of that comment where the node is a column."""
_ISOLATED_JSON = "# isolated node, in JSON:"
_ATTRIBUTES = re.compile(
    rb"[ \t]\{(?:[^\n]*?'weight': (?:np\.\w+\()?([-+.\w]+))?[^\n]*\}[ \t]*$", re.M
)
_TAB_AND_MORE = re.compile(rb"^(?![#%])(?=[^\n]*\t)(?:\t|[^\n]*(?:\S +\S|\t\t))", re.M)
_TRAILING_REMARK = re.compile(rb"[ \t]#[ \t][^\"\n]*$", re.M)


def delimited_rows(data: bytes, reader: Reader) -> tuple[Rows, list[str], str]:
    """The rows of a text, the comments above them, and the delimiter."""
    options = reader.options
    comment, delimiter = COMMENT if options.comment is None else options.comment, options.delimiter
    if skipped := listed_numbers(options.skip_lines):
        pieces = data.split(b"\n", max(skipped))
        data = b"\n".join(b"" if i in skipped else piece for i, piece in enumerate(pieces, 1))
    if hint := re.match(rb"\"?sep=([^\w\s\"]|\t)\"?[^\w\n]*(?=\n)", data):  # Excel's
        data, delimiter = data[hint.end() :], delimiter or hint[1].decode("latin-1")
    remarks, lines = first_lines(data, comment)
    if lines and all(line.rstrip().endswith("}") for line in lines) and _ATTRIBUTES.search(data):
        data = _ATTRIBUTES.sub(rb" \1", data)  # NetworkX writes a dict after each link
        lines = first_lines(data, comment)[1]
    delimiter = delimiter or find_delimiter(data, lines, comment, reader)
    reader.delimiter = delimiter
    if "#" in comment and b"# " in data:
        if delimiter == SPACE:
            data = _TRAILING_REMARK.sub(b"", data)
        elif any(" # " in line for line in lines):
            reader.notice("A # inside a line was taken as part of a field, not as a comment.")
    return text_rows(data, delimiter, comment, reader), remarks, delimiter


def read_delimited(data: bytes, reader: Reader) -> Links:
    """An edge list or a matrix."""
    rows, remarks, delimiter = delimited_rows(data, reader)
    if not rows.head and remarks:
        raise reader.error(
            "it holds only comments; if its names start with # or %, give --comment ''"
        )
    remark = split_line(remarks[-1].lstrip(COMMENT + " "), delimiter) if remarks else []
    try:
        links = read_table(rows, reader, remark=remark, spaced=delimiter == SPACE)
    except InputError:
        # Far down a file of tabs, a line may have a space instead. That is safe if no name has one.
        if delimiter != "\t" or reader.options.delimiter or _TAB_AND_MORE.search(data):
            raise
        reader.options = replace(reader.options, delimiter=SPACE)
        return read_delimited(data, reader)
    if reader.format == "edgelist":
        if reader.known is None and _may_be_pandas(data, links, reader):
            reader.warn(
                "The first row, 0,1, was taken as a link; if pandas wrote it, see --header."
            )
        _heed_remarks(remarks, links, reader)
        if reader.options.comment is None:
            _check_commented_links(data, rows, delimiter, links, reader)
    return links


def _may_be_pandas(data: bytes, links: Links, reader: Reader) -> bool:
    """A list from 0 often starts with the link 0,1 too, but it then goes on in order."""
    if (
        not data.startswith(b"0,1\n")
        or reader.options.header is not None
        or reader.columns[0] != "1"
    ):
        return False
    return not re.match(rb"0,1\n[01],", data) or bool(
        (links.pairs[1:] == links.pairs[0]).all(axis=1).any()
    )


def isolated_remark(name: str, column: bool = False) -> str:
    """The comment that names a node without links."""
    if column:
        return isolated_remark(name).replace("# isolated node", EMPTY_COLUMN, 1)
    plain = f"{ISOLATED} {name}"
    return (
        plain
        if name.isprintable() and _isolated_name(plain) == name
        else f"{_ISOLATED_JSON} {json.dumps(name)}"
    )


def _isolated_name(remark: str) -> str | None:
    if remark.startswith(_ISOLATED_JSON):
        with contextlib.suppress(ValueError, RecursionError):
            return (
                str(json.loads(remark.removeprefix(_ISOLATED_JSON)))
                .encode(errors="replace")
                .decode()
            )
    if remark.startswith(ISOLATED):
        return " ".join(split_line(remark.removeprefix(ISOLATED).strip(), SPACE))
    return None


def _heed_remarks(remarks: list[str], links: Links, reader: Reader) -> None:
    """What SNAP and KONECT declare in their first comment, and our own isolated nodes."""
    isolated = [name for name in map(_isolated_name, remarks) if name is not None]
    columns = [
        _isolated_name(r.replace(EMPTY_COLUMN, "# isolated node", 1))
        for r in remarks
        if r.startswith(EMPTY_COLUMN)
    ]
    empty = [name for name in dict.fromkeys(columns) if name is not None]
    if reader.two_mode and (isolated or empty):
        if links.is_column is None:
            split_columns(links)
        assert links.is_column is not None
        taken = set(links.labels.filter(links.is_column).to_pylist())
        links.empty_columns = [name for name in empty if name not in taken]
    else:
        isolated += empty
    if isolated:
        names, modes = pa.array(isolated, pa.large_string()), links.is_column
        known = links.labels if modes is None else links.labels.filter(~modes)
        fresh = pc.unique(names.filter(pc.invert(pc.is_in(names, known))))
        links.labels = pa.concat_arrays([links.labels, fresh])
        links.is_column = None if modes is None else np.pad(modes, (0, len(fresh)))
    kind = re.match(
        r"% *(sym|asym|bip)\b|# (Directed|Undirected) graph", remarks[0] if remarks else ""
    )
    if kind and kind[1] == "bip" and not reader.two_mode:
        # KONECT numbers each mode from 1, so the same number in the two columns is two nodes.
        names = links.labels.take(links.pairs.ravel()).cast(pa.string())
        sides = pa.array(["left ", "right "]).take(np.arange(len(names)) % 2)
        apart = named_links([pc.binary_join_element_wise(sides, names, "")])
        links.pairs, links.labels = apart.pairs, apart.labels
        links.is_column = pc.starts_with(apart.labels, "right").to_numpy(False)
    elif kind and kind[1] != "bip":
        links.arcs = (kind[1] or kind[2]) in ("asym", "Directed")


def _check_commented_links(
    data: bytes, rows: Rows, delimiter: str, links: Links, reader: Reader
) -> None:
    """A line such as "#a b" is a link that was struck out, or one whose first name is a hashtag."""
    if not any(mark.encode() in data for mark in COMMENT):
        return
    width = max(usual_width(rows.head), 2)
    named = [mark for mark in COMMENT if pc.any(pc.starts_with(links.labels, mark)).as_py()]
    nodes = functools.cache(lambda: set(links.labels.to_pylist()))
    number, position = 1, 0
    for match in re.finditer(rb"(?m)^[#%][^\s#%][^\n]*", data):
        line = match[0].decode()
        fields = split_line(line, delimiter)
        if (
            re.match(ERROR_CELL, line)
            or len(fields) != width
            or fields[0][1:] in reader.columns
            or fields[-1] in reader.columns
        ):
            continue
        number, position = number + data.count(b"\n", position, match.start()), match.start()
        if line[0] in named:
            raise reader.error(
                f"{excerpt(line)} could be a comment or a link, since names start with {line[0]} "
                f"too; give --comment '' if it is a link, or --comment '{line[0]}'",
                number,
            )
        if number > rows.lines[0] or fields[1] in nodes():
            reader.warn(f"Lines such as {excerpt(line)} were skipped as comments; see --comment.")
            return


EDGE_LIST = Format(
    "edgelist", read_delimited, rows=lambda data, reader: delimited_rows(data, reader)[0]
)
MATRIX = Format("matrix", read_delimited)
MAF = Format("maf", read_delimited)
