"""Delimited text: finding its delimiter, its comments, and what the comments declare."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.errors import InputError
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, named_links
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.as_list import MOST_TITLE_ROWS, is_title, read_table, usual_width
from pfds_dist.readers.tables.columns import named_pair
from pfds_dist.readers.tables.fields import SPACE, Rows, split_line, text_rows

COMMENT = "#%"
ISOLATED = "# isolated node:"
"""Starts a comment that names a node without links, as `pfds sample` writes them."""
_CANDIDATES = ("\t", ";", ",", "|", SPACE)
_ATTRIBUTES = re.compile(
    rb"[ \t]\{(?:[^\n]*?'weight': (?:np\.\w+\()?([-+.\w]+))?[^\n]*\}[ \t]*$", re.M
)
_TAB_AND_MORE = re.compile(rb"^(?![#%])(?=[^\n]*\t)(?:\t|[^\n]*(?:\S +\S|\t\t))", re.M)
_TRAILING_REMARK = re.compile(rb"[ \t]#[ \t][^\"\n]*$", re.M)


def first_lines(data: bytes, comment: str = COMMENT) -> tuple[list[str], list[str]]:
    """The comments at the top of a text, and its first 200 other lines."""
    remarks: list[str] = []
    lines: list[str] = []
    size = 0
    for match in re.finditer(rb"[^\n]+", data):
        line = match[0].decode()
        if comment and line.lstrip(" ").startswith(tuple(comment)):
            remarks += [] if lines else [line.strip()]
        elif line.strip(" \t,;|"):
            lines.append(line)
            size += len(line)
            if len(lines) == 200 or (size > 1 << 20 and len(lines) > 2):
                break
    return remarks, lines


def _fit(lines: list[str], delimiter: str) -> float:
    """The share of the lines that this delimiter splits alike, or that are a title."""
    rows = [split_line(line, delimiter) for line in lines]
    split = [row for row in rows if sum(map(bool, row)) >= 2]
    if not split:
        return 0
    width, titles = usual_width(split), 0
    while titles < min(MOST_TITLE_ROWS, len(rows) // 2) and len(rows[titles]) != width:
        if not is_title(lines[titles].split(), rows[titles + 1 :]):
            break
        titles += 1
    good = [1 if len(row) == width else 0.9 for row in rows[titles:] if sum(map(bool, row)) >= 2]
    headed = any(len(row) == width and named_pair(row) for row in rows[:MOST_TITLE_ROWS])
    return (titles + sum(good)) / len(rows) + 0.2 * headed


def _guess_delimiter(lines: list[str]) -> str:
    """The delimiter that fits best. Of equally good ones, the one least likely to be in a name."""
    if all(
        re.fullmatch(r"[^\s,;]+ +[^\s,;]+ +-?\d+,\d+\s*|\S+\|\S+ \S+\|\S+( \S+)?", s)
        for s in lines[1:] or [""]
    ):
        return SPACE  # a decimal comma, or names such as sp|P12345
    fits = {delimiter: _fit(lines, delimiter) for delimiter in _CANDIDATES}
    fits[SPACE] -= 0.1 * (max(fits[d] for d in _CANDIDATES[:-1]) > 0.85)
    return max(_CANDIDATES, key=fits.__getitem__) if any(fits.values()) else SPACE


def delimited_rows(data: bytes, reader: Reader) -> tuple[Rows, list[str], str]:
    """The rows of a text, the comments above them, and the delimiter."""
    options = reader.options
    comment, delimiter = COMMENT if options.comment is None else options.comment, options.delimiter
    if hint := re.match(rb"\"?sep=([^\w\s\"]|\t)\"?[^\w\n]*(?=\n)", data):  # Excel's
        data, delimiter = data[hint.end() :], delimiter or hint[1].decode("latin-1")
    remarks, lines = first_lines(data, comment)
    if lines and all(line.rstrip().endswith("}") for line in lines) and _ATTRIBUTES.search(data):
        data = _ATTRIBUTES.sub(rb" \1", data)  # NetworkX writes a dict after each link
        lines = first_lines(data, comment)[1]
    delimiter = delimiter or _guess_delimiter(lines)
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
        if data.startswith(b"0,1\n") and reader.options.header is None and reader.columns[0] == "1":
            reader.notice(
                "The first row, 0,1, was taken as a link; if pandas wrote it, see --header."
            )
        _heed_remarks(remarks, links, reader)
        if reader.options.comment is None:
            _check_commented_links(data, rows, delimiter, links, reader)
    return links


def _heed_remarks(remarks: list[str], links: Links, reader: Reader) -> None:
    """What SNAP and KONECT declare in their first comment, and our own isolated nodes."""
    if isolated := [r.removeprefix(ISOLATED) for r in remarks if r.startswith(ISOLATED)]:
        names = pa.array(
            [" ".join(split_line(r.strip(), SPACE)) for r in isolated], pa.large_string()
        )
        fresh = pc.unique(names.filter(pc.invert(pc.is_in(names, links.labels))))
        links.labels = pa.concat_arrays([links.labels, fresh])
    kind = re.match(
        r"% *(sym|asym|bip)\b|# (Directed|Undirected) graph", remarks[0] if remarks else ""
    )
    if kind and kind[1] == "bip":
        # KONECT numbers each mode from 1, so the same number in the two columns is two nodes.
        names = links.labels.take(links.pairs.ravel()).cast(pa.string())
        sides = pa.array(["left ", "right "]).take(np.arange(len(names)) % 2)
        apart = named_links([pc.binary_join_element_wise(sides, names, "")])
        links.pairs, links.labels, links.two_mode = apart.pairs, apart.labels, True
    elif kind:
        links.arcs = (kind[1] or kind[2]) in ("asym", "Directed")


def _check_commented_links(
    data: bytes, rows: Rows, delimiter: str, links: Links, reader: Reader
) -> None:
    """A line such as "#a b" is a link that was struck out, or one whose first name is a hashtag."""
    if not any(mark.encode() in data for mark in COMMENT):
        return
    width = usual_width(rows.head)
    for match in re.finditer(rb"(?m)^[#%][^\s#%][^\n]*", data):
        line = match[0].decode()
        fields = split_line(line, delimiter)
        if len(fields) != width or fields[0][1:] in reader.columns or fields[-1] in reader.columns:
            continue
        number = data.count(b"\n", 0, match.start()) + 1
        if pc.any(pc.starts_with(links.labels, line[0])).as_py():
            raise reader.error(
                f"{excerpt(line)} could be a comment or a link, since names start with {line[0]} "
                f"too; give --comment '' if it is a link, or --comment '{line[0]}'",
                number,
            )
        if number > rows.lines[0] or pc.index(links.labels, fields[1]).as_py() >= 0:
            reader.notice(f"Lines such as {excerpt(line)} were skipped as comments; see --comment.")
            return


EDGE_LIST = Format(
    "edgelist", read_delimited, rows=lambda data, reader: delimited_rows(data, reader)[0]
)
MATRIX = Format("matrix", read_delimited)
