"""Lines of text as rows of fields, in blocks that Arrow splits without a Python loop."""

from __future__ import annotations

import collections
import csv
import io
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.reader import MAX_LINE_BYTES, Reader

SPACE = " "
"""As a delimiter: any run of spaces and tabs."""
_BLOCK_BYTES = 8 << 20
_HEAD_ROWS = 1000
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?=\s|$)|([^ \t]+)')
ERROR_CELL = r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)"
"""What a spreadsheet shows for a failed formula. It starts no comment."""
_ERROR_CELLS = re.compile(ERROR_CELL.encode())


@dataclass(frozen=True)
class Block:
    """Some rows, none of them empty, with the number of each one's line."""

    fields: pa.ListArray
    lines: np.ndarray

    @cached_property
    def widths(self) -> np.ndarray:
        """The number of fields in each row."""
        return pc.list_value_length(self.fields).to_numpy()

    def column(self, index: int) -> pa.Array:
        """One field of each row; "" where a row is too short."""
        places = self.fields.offsets.to_numpy()[:-1] + index
        return self.fields.values.take(pa.array(places, mask=self.widths <= index)).fill_null("")

    def __getitem__(self, rows: slice) -> Block:
        return Block(self.fields[rows], self.lines[rows])


class Rows:
    """A table that can be gone through more than once. Its first rows are at hand as lists."""

    def __init__(self, blocks: Callable[[], Iterable[Block]]) -> None:
        self._blocks = blocks
        first = next((block for block in blocks() if len(block.lines)), None)
        self.head: list[list[str]] = []
        self.lines: list[int] = []
        if first is not None:
            count = int(np.clip(2_000_000 // first.widths.max(), 12, _HEAD_ROWS))
            self.head, self.lines = first.fields[:count].to_pylist(), first.lines[:count].tolist()

    def blocks(self, skip: int = 0) -> Iterator[Block]:
        """All rows but the first `skip`."""
        for block in self._blocks():
            if skip < len(block.lines):
                yield block[skip:]
            skip = max(0, skip - len(block.lines))

    @cached_property
    def count(self) -> int:
        """The number of rows."""
        return sum(len(block.lines) for block in self.blocks())

    def without(self, lines: Collection[int] = (), columns: Collection[int] = ()) -> Rows:
        """The table without the rows on these lines, and these columns, counted from 0."""

        def cut(block: Block) -> Block:
            fields = block.fields
            if columns:
                row, starts = pc.list_parent_indices(fields).to_numpy(), np.cumsum(block.widths)
                keep = ~np.isin(np.arange(len(row)) - (starts - block.widths)[row], list(columns))
                ends = np.cumsum(np.bincount(row[keep], minlength=len(fields)))
                fields = pa.ListArray.from_arrays(
                    np.append(0, ends).astype(np.int32), fields.flatten().filter(keep)
                )
            filled = pc.list_parent_indices(fields).filter(pc.not_equal(fields.flatten(), ""))
            keep = np.isin(np.arange(len(fields)), filled.to_numpy()) & ~np.isin(
                block.lines, list(lines)
            )
            return Block(fields.filter(keep), block.lines[keep])

        return Rows(lambda: map(cut, self.blocks())) if lines or columns else self

    def find(
        self, columns: Iterable[int], names: Iterable[str], skip: int = 0
    ) -> tuple[int, list[str]]:
        """The first row with one of the names in one of the columns, and its line; 0 if none."""
        wanted, places = pa.array(list(names), pa.string()), list(columns)
        for block in self.blocks(skip):
            hits = sum(pc.is_in(block.column(i), wanted).to_numpy(False) for i in places)
            if np.any(hits):
                at = int(np.argmax(np.asarray(hits) > 0))
                return int(block.lines[at]), block.fields[at].as_py()
        return 0, []


def listed_blocks(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Block]:
    """Blocks of rows that come one by one, each with its line number."""
    filled = ((line, row) for line, row in rows if any(row))
    while batch := list(itertools.islice(filled, 20_000)):
        lines, fields = zip(*batch, strict=True)
        yield Block(pa.array(fields, pa.list_(pa.string())), np.array(lines))


def is_comment(line: str, marks: Iterable[str]) -> bool:
    """Whether the line starts with one of the marks."""
    return line.lstrip(" ").startswith(tuple(marks)) and not re.match(f" *{ERROR_CELL}", line)


def split_line(line: str, delimiter: str) -> list[str]:
    """The fields of one line, unquoted and trimmed."""
    if '"' not in line:
        return line.split() if delimiter == SPACE else [f.strip() for f in line.split(delimiter)]
    if delimiter == SPACE:
        return [m[2] or re.sub(r'["\\](["\\])', r"\1", m[1]) for m in _WORD.finditer(line)]
    try:
        return [
            f.strip() for f in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def plain_blocks(data: bytes, delimiter: str, comment: str, first_line: int = 1) -> Iterator[Block]:
    """The rows of text in which quotation marks have no meaning."""
    start, buffer = 0, pa.py_buffer(data)
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        piece = buffer.slice(start, stop - start)
        ends = np.flatnonzero(np.frombuffer(piece, np.uint8)[:-1] == 10) + 1
        offsets = np.concatenate([[0], ends, [stop - start]]).astype(np.int32)
        lines = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), piece)
        bare = pc.utf8_trim(lines, " \t\n\v\f\xa0" + delimiter)
        keep = pc.not_equal(bare, "")
        for mark in [mark for mark in comment if data.find(mark.encode(), start, stop) >= 0]:
            remark = pc.starts_with(pc.ascii_ltrim(lines, " "), mark)
            if mark == "#" and _ERROR_CELLS.search(data, start, stop):
                remark = pc.and_not(remark, pc.match_substring_regex(lines, f"^ *{ERROR_CELL}"))
            keep = pc.and_not(keep, remark)
        if delimiter == SPACE:
            fields = pc.ascii_split_whitespace(bare.filter(keep))
        else:
            fields = pc.split_pattern(lines.filter(keep), delimiter)
            fields = pa.ListArray.from_arrays(
                fields.offsets, pc.utf8_trim_whitespace(fields.values)
            )
        yield Block(fields, first_line + np.flatnonzero(keep.to_numpy(False)))
        start, first_line = stop, first_line + len(lines)


def _quoted_rows(
    data: bytes, delimiter: str, comment: str, reader: Reader
) -> Iterator[tuple[int, list[str]]]:
    lines = enumerate(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="\n"), 1)
    for number, line in lines:
        if is_comment(line, comment):
            continue
        if delimiter == SPACE:
            yield number, split_line(line.strip(), SPACE)
            continue
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if row and row[-1].endswith("\n"):  # a quoted field goes on in the next line
            rest = itertools.chain([line], (text for _, text in lines))
            try:
                row = next(
                    csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
                )
            except csv.Error:
                raise reader.error("a quotation mark is opened and not closed", number) from None
        yield number, [field.strip() for field in row]


def text_rows(data: bytes, delimiter: str, comment: str, reader: Reader) -> Rows:
    """The rows of delimited text, without comment lines and empty rows."""
    quoted = b'"' in data and re.search(
        rb'(?m)^(?![%s])[^"\n]*"' % (re.escape(comment.encode()) or b"\n"), data
    )
    if not quoted:
        return Rows(lambda: plain_blocks(data, delimiter, comment))
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    ended = data if data.endswith(b"\n") else data + b"\n"
    return Rows(lambda: listed_blocks(_quoted_rows(ended, delimiter, comment, reader)))


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The commonest number of fields. Of equally common ones, that of the later rows."""
    return collections.Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
