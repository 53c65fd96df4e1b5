"""UCINET's DL: matrices, edge lists and node lists, of one mode or two."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from pfds_dist.readers.arrays import Entries, matrix_links, side_labels
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, distinct_labels, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.numbers import to_numbers

_WORD = re.compile(r'"([^"\n]*)"|(?<![^\s,])\'([^\'\n]*)\'(?![^\s,])|([^\s,]+)')
_DATA = re.compile(r"(?i)\bdata\s*:")
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)[ \t]+)?labels\s*(:|embedded\s*:?)")
_SETTING = re.compile(r"(?i)\b(n|nr|nc|nm|format|diagonal)\s*[= ]\s*=?\s*(\w{1,30})")
_FORMATS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "nl2": "nodelist2",
}
Row = tuple[int, list[str]]


def _words(text: str) -> list[str]:
    return ["".join(groups) for groups in _WORD.findall(text)]


@dataclass
class _Side:
    """The rows, or the columns."""

    size: int
    names: list[str]
    embedded: bool
    _numbers: dict[str, int] = field(default_factory=dict)

    def number(self, word: str, line: int, reader: Reader) -> int:
        """Of a node in the data. Embedded labels are numbered as they come, whatever their case."""
        if not self.embedded:
            if not (
                word.isascii()
                and word.isdecimal()
                and len(word) < 12
                and 1 <= int(word) <= self.size
            ):
                raise reader.error(
                    f"a node number from 1 to {self.size} is needed, not {excerpt(word)}", line
                )
            return int(word) - 1
        self._numbers = self._numbers or {name.lower(): i for i, name in enumerate(self.names)}
        if word.lower() not in self._numbers:
            if len(self.names) >= self.size:
                raise reader.error(
                    f"{excerpt(word)} is one more than the {self.size} nodes declared", line
                )
            self._numbers[word.lower()] = len(self.names)
            self.names.append(word)
        return self._numbers[word.lower()]


def _head(text: str) -> tuple[dict[str, str], dict[str, list[str]], set[str]]:
    """The settings, the labels by what they are of, and of what they are embedded."""
    marks, labels, embedded, plain = list(_LABELS.finditer(text)), {}, set(), ""
    for mark, end in zip(marks, [*(m.start() for m in marks[1:]), len(text)], strict=False):
        what, body = (mark[1] or "").lower()[:3], text[mark.end() : end]
        if mark[2] == ":":
            setting = re.search(r"(?im)^\s*(format|diagonal)\s*=", body)
            labels[what], body = (
                _words(body[: setting.start()] if setting else body),
                body[setting.start() :] if setting else "",
            )
        else:
            embedded.add(what)
        plain += f" {body}"
    plain = text[: marks[0].start()] + plain if marks else text
    return {key.lower(): value.lower() for key, value in _SETTING.findall(plain)}, labels, embedded


def _listed(
    rows: list[Row], sides: list[_Side], pairs: bool, reader: Reader
) -> Iterator[tuple[int, int, str, int]]:
    for line, words in rows:
        source = sides[0].number(words[0], line, reader)
        if pairs and len(words) > 3:
            raise reader.error("a row of an edge list has two nodes and perhaps a weight", line)
        for word in words[1:2] if pairs else words[1:]:
            yield (
                source,
                sides[1].number(word, line, reader),
                words[2] if pairs and words[2:] else "1",
                line,
            )


def _cells(
    rows: list[Row], sides: list[_Side], form: str, diagonal: bool, reader: Reader
) -> Iterator[tuple[int, int, str, int]]:
    """Of one matrix. It takes its words from the end of `rows`, which hold one each."""

    def take() -> Row:
        if not rows:
            raise reader.error(
                "the matrix has fewer entries than are declared; is the file cut off?"
            )
        return rows.pop()

    def labelled(side: _Side, place: int) -> int:
        line, (word,) = take() if side.embedded else (0, [""])
        return side.number(word, line, reader) if side.embedded else place

    if sides[0].size * sides[1].size > 4 * len(rows) + 4:
        rows.clear()
        take()
    columns = [labelled(sides[1], j) for j in range(sides[1].size)]
    for i in range(sides[0].size):
        row = labelled(sides[0], i)
        for j in {"upperhalf": range(i, len(columns)), "lowerhalf": range(i + 1)}.get(
            form, range(len(columns))
        ):
            if diagonal or i != j:
                line, (word,) = take()
                yield row, columns[j], word, line


def read_dl(data: bytes, reader: Reader) -> Links:
    """Of several matrices, --member picks one."""
    text = data.decode()
    if not (start := _DATA.search(text)):
        raise reader.error('a DL file needs "data:" above its data')
    settings, labels, embedded = _head(text[: start.start()])
    form = _FORMATS.get(form := settings.get("format", "fullmatrix"), form)
    if form not in _FORMATS.values():
        raise reader.error(f"the DL format {excerpt(form)} is not read; export it as a full matrix")
    sizes = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")] + [
        settings.get("nm", "1")
    ]
    if not all(size.isascii() and size.isdecimal() and int(size) for size in sizes):
        raise reader.error('a DL file starts with "dl n=" and its number of nodes', 1)
    height, width, count = (reader.declared_nodes(int(size), 1) for size in sizes)
    sides = [
        _Side(size, list(labels.get(what, labels.get("", []))), bool({what, ""} & embedded))
        for what, size in (("row", height), ("col", width))
    ]
    apart = (
        height != width
        or form.endswith("2")
        or ("nr" in settings and (sides[0].names != sides[1].names or embedded))
    )
    if form.endswith("half") and height != width:
        raise reader.error("half a matrix must be square", 1)
    if not apart and form[:4] in ("edge", "node"):
        sides[1] = sides[0]
    if any(
        len(side.names) not in (0, side.size) and (len(side.names) > side.size or not side.embedded)
        for side in sides
    ):
        raise reader.error("there are more or fewer labels than nodes")
    if count > len(text):
        raise reader.error(f"{count:,} matrices are declared; is the file cut off?", 1)
    titles = labels.get("mat") or labels.get("lev") or []
    chosen = (
        reader.choose_member(
            "matrix", titles if len(titles) == count else [str(i + 1) for i in range(count)]
        )
        if count > 1
        else 0
    )
    first = text.count("\n", 0, start.end()) + 1
    rows = [
        (n, w)
        for n, line in enumerate(text[start.end() :].split("\n"), first)
        if (w := _words(line))
    ]
    if form[:4] in ("edge", "node"):
        level = np.cumsum([words == ["!"] for _, words in rows])
        own = [row for row, at in zip(rows, level, strict=True) if at == chosen and row[1] != ["!"]]
        found = list(_listed(own, sides, form[0] == "e", reader))
    else:
        flat = [(line, [word]) for line, words in rows for word in words][::-1]
        diagonal = settings.get("diagonal") != "absent"
        found = [list(_cells(flat, sides, form, diagonal, reader)) for _ in range(count)][chosen]
        if flat:
            raise reader.error("the matrix has more entries than are declared", flat[-1][0])
    row, column, words, lines = (
        (list(values) for values in zip(*found, strict=True)) if found else ([], [], [], [])
    )
    value = to_numbers(pa.array(words, pa.string()), np.array(lines), reader)
    entries = np.array(row, np.int64), np.array(column, np.int64), value
    if form.endswith("half"):
        off = entries[0] != entries[1]
        entries = (
            np.append(entries[0], entries[1][off]),
            np.append(entries[1], entries[0][off]),
            np.append(value, value[off]),
        )
    return _links(entries, sides, bool(apart), form, reader)


def _links(entries: Entries, sides: list[_Side], apart: bool, form: str, reader: Reader) -> Links:
    rows, columns = sides
    if apart:
        spare = side_labels((rows.size, columns.size), reader)
        names = [
            side.names + other[len(side.names) :] for side, other in zip(sides, spare, strict=True)
        ]
        return matrix_links(
            entries, names[0], names[1], reader, listed=form[:4] in ("edge", "node")
        )
    labels, given = numbered(rows.size), rows.names or columns.names
    if rows.names and columns.names and rows.names != columns.names:
        return matrix_links(entries, rows.names, columns.names, reader)
    if given:
        labels = distinct_labels(
            [*given, *[None] * (rows.size - len(given))], labels.to_pylist(), reader
        )
    return matrix_links(entries, labels, None, reader, listed=form[:4] in ("edge", "node"))


DL = Format(
    "dl",
    read_dl,
    mark=rb"(?i)\s*dl[\s,]+(n[rcm]?\s*=|n\s+\d+\s+(format|labels|data)|format\s*=)",
    suffixes=(".dl",),
)
