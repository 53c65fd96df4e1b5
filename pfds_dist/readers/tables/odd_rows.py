"""Rows that were read as links and may be none, judged against the whole network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.links import Links, without_link
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, in_doubt
from pfds_dist.readers.tables.fields import ERROR_CELL, Rows
from pfds_dist.readers.tables.header import written_otherwise
from pfds_dist.readers.tables.names import named_pair

_NO_VALUE = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N", "-", "?", ".")
_HEADINGS = ("source", "Source", "SOURCE", "from", "From", "FROM", "src")
TOTAL = re.compile(r"(?i)((grand|sub) ?)?(totals?|sum|summe|gesamt|count):?")
_ENOUGH = 5


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 12


def lone_counts(head: Sequence[Sequence[str]]) -> int:
    """How many rows at the top hold one number each, as of the nodes and of the links."""
    filled = [[field for field in row if field] for row in head[:3]]
    count = next((i for i, row in enumerate(filled) if len(row) != 1 or not _is_count(row[0])), 0)
    return count if count and len(filled[count]) > 1 else 0


@dataclass(frozen=True)
class Checks:
    """The table starts at row `top`, and its links at row `skip`. `links` is mended in place."""

    rows: Rows
    top: int
    skip: int
    pair: tuple[int, int]
    links: Links
    reader: Reader

    def run(self, *, headed: bool) -> None:
        """Drop what is clearly no link, ask where the content does not tell, and else warn."""
        self._second_table()
        if counts := lone_counts(self.rows.head[self.top :]):
            self._lone_counts(
                [int("".join(row)) for row in self.rows.head[self.top : self.top + counts]]
            )
        elif not headed and self.reader.options.header is None and not self._count_line():
            self._first_row()
        self._last_row()
        self._missing_values()

    def _names(self, link: int) -> list[str]:
        return self.links.labels.take(self.links.pairs[link]).to_pylist()

    def _ids(self, pairs: np.ndarray) -> np.ndarray | None:
        """The names in these links, if all are whole numbers."""
        used = np.zeros(len(self.links.labels), bool)
        used[pairs] = True
        try:
            return self.links.labels.filter(used).cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            return None

    def _count_line(self) -> bool:
        """Such as "8 10", "10 8" or "8 8 10" above 10 links between 8 nodes."""
        first, rest = [field for field in self.rows.head[self.skip] if field], self.links.pairs[1:]
        if not all(map(_is_count, first)) or len(first) > 3 or len(rest) < 3:
            return False
        numbers = list(map(int, first))
        square = len(numbers) == 3 and numbers[0] == numbers[1]
        orders = [(numbers[0], numbers[-1])] * square + [
            (numbers[0], numbers[1]),
            (numbers[1], numbers[0]),
        ]
        fitting = [(n, m) for n, m in orders if len(rest) in (m, 2 * m)]
        near = [
            (n, m)
            for n, m in orders[:1]
            if abs(len(self.links.labels) - n) <= 2 and m > 1.2 * n + 2
        ]
        if not fitting and not near:
            return False
        ids, line = self._ids(rest), self.rows.lines[self.skip]
        present = len(np.unique(rest)) if ids is None else len(ids)
        largest = present if ids is None else int(ids.max())
        shown = excerpt(" ".join(first))
        for nodes, count in fitting:
            if max(present, largest) <= nodes or present == nodes:
                # As a link it would join nodes that are there anyway, one of them the last.
                if ids is not None and {nodes, count} <= set(
                    ids[ids >= min(nodes, count)].tolist()
                ):
                    candidates = [
                        Candidate("those counts", f"--skip-lines {line}"),
                        Candidate("a link", "--no-header"),
                    ]
                    raise in_doubt(
                        self.reader,
                        f"{shown} fits the numbers of nodes and links",
                        candidates,
                        line,
                    )
                without_link(self.links, 0)
                self._declare(nodes, ids)
                self.reader.notice(
                    f"The first row, {shown}, counts the nodes and links; see --no-header."
                )
                return True
        for nodes, count in near:
            if present <= nodes and largest <= nodes:
                self.reader.warn(
                    f"The first row, {shown}, was taken as a link. If it counts the nodes and "
                    f"links, "
                    f"{count:,} were meant but {len(rest):,} follow; see --skip-lines."
                )
                return True
        return False

    def _lone_counts(self, numbers: list[int]) -> None:
        ids, links = self._ids(self.links.pairs), len(self.links.pairs)
        least = max(len(self.links.labels), 0 if ids is None else int(ids.max()))
        if numbers != [links] and (numbers[0] < least or numbers[1:] not in ([], [links])):
            raise self.reader.error(
                "a link needs two nodes, and this row does not count the nodes or links either "
                "(see --degrees and --skip-lines)",
                self.rows.lines[self.top],
            )
        if numbers != [links]:
            self._declare(numbers[0], ids)
        self.reader.notice("The numbers at the top count the nodes or links, and were skipped.")

    def _declare(self, nodes: int, ids: np.ndarray | None) -> None:
        """Add the numbered nodes that have no link."""
        if ids is not None and len(ids) < nodes and ids.min() >= 0 and not self.reader.two_mode:
            every = np.arange(self.reader.declared_nodes(nodes)) + (ids.min() > 0)
            lacking = np.setdiff1d(every, ids)[: nodes - len(ids)]
            names = pa.array(lacking).cast(pa.large_string())
            self.links.labels = pa.concat_arrays([self.links.labels, names])

    def _stands_alone(self, link: int) -> bool:
        """Its two names occur in no other link."""
        u, v = self.links.pairs[link]
        return (
            len(self.links.pairs) > 1
            and sum(np.count_nonzero(self.links.pairs == x) for x in {u, v}) == 2
        )

    def _is_written_otherwise(self, link: int) -> bool:
        names = self._names(link)
        return written_otherwise(
            names, [n for n in self.links.labels[:1000].to_pylist() if n not in names]
        )

    def _first_row(self) -> None:
        """A link that touches no other is rare in some networks, and common in others."""
        names, pairs = self._names(0), self.links.pairs
        wordy, unlike = not re.search(r"\d", "".join(names)), self._is_written_otherwise(0)
        if not (wordy or unlike) or not self._stands_alone(0):
            return
        shown, line = " and ".join(map(excerpt, names)), self.rows.lines[self.skip]
        lone = np.bincount(pairs.ravel())[pairs].max(axis=1) == 1
        if len(pairs) <= _ENOUGH or (lone[1:].any() and not unlike):
            self.reader.warn(f"The first row, {shown}, was taken as a link; see --header.")
        elif unlike and wordy:
            without_link(self.links, 0)
            self.reader.notice(f"The first row, {shown}, was taken as a header; see --no-header.")
        else:
            candidates = [Candidate("a header", "--header"), Candidate("a link", "--no-header")]
            raise in_doubt(
                self.reader, f"{shown} stand in the first row, and nowhere else", candidates, line
            )

    def _last_row(self) -> None:
        names, pairs = self._names(-1), self.links.pairs
        total = TOTAL.fullmatch(names[0]) and np.count_nonzero(pairs == pairs[-1, 0]) == 1
        if len(pairs) < 2 or not (
            total or (self._is_written_otherwise(-1) and self._stands_alone(-1))
        ):
            return
        line = self.rows.find(self.pair[:1], names[:1], self.skip)[0]
        shown = f"The last row, {excerpt(' '.join(names))} on line {line},"
        if (
            total
            and (self._stands_alone(-1) or names[1] == str(len(pairs) - 1))
            and names[1].isdecimal()
        ):
            without_link(self.links, -1)
            self.reader.warn(f"{shown} was taken for a total, and left out.")
        else:
            self.reader.warn(f"{shown} was taken as a link; see --skip-lines.")

    def _present(self, names: Sequence[str]) -> list[str]:
        labels = self.links.labels
        return labels.filter(pc.is_in(labels, pa.array(names, labels.type))).to_pylist()

    def _missing_values(self) -> None:
        labels = self.links.labels
        found = self._present(_NO_VALUE)
        some = [name for name in labels[:1000].to_pylist() if name not in found]
        if found and not all(any(map(str.isdigit, name)) for name in some):
            # Among words, NA may be Namibia. What stands for nothing is linked to unusually many.
            degrees = np.bincount(self.links.pairs.ravel())
            found = [
                n
                for n in found
                if len(n) != 2 or degrees[pc.index(labels, n).as_py()] == degrees.max() > 2
            ]
        errors = labels.filter(pc.starts_with(labels, "#"))
        found += errors.filter(pc.match_substring_regex(errors, f"^{ERROR_CELL}$")).to_pylist()
        if found:
            line, row = self.rows.find(self.pair, found, self.skip)
            name = next(field for field in row if field in found)
            self.reader.warn(
                f"{excerpt(name)} was taken as a node, first in the row {excerpt(' '.join(row))} "
                f"on "
                f"line {line}. If it means that one is missing, remove such rows; see --skip-lines."
            )

    def _second_table(self) -> None:
        """Such as the nodes, and below them the links with a header of their own."""
        if self.reader.options.header is None and (found := self._present(_HEADINGS)):
            line, row = self.rows.find(self.pair[:1], found, self.skip + 1)
            if (
                named_pair(row)
                and sum(
                    np.count_nonzero(self.links.pairs == pc.index(self.links.labels, n).as_py())
                    for n in row[:2]
                )
                == 2
            ):
                candidates = [
                    Candidate("the header of the links", f"--skip-lines 1-{line - 1}"),
                    Candidate("a link", "--header or --no-header"),
                ]
                raise in_doubt(
                    self.reader, f"{excerpt(' '.join(row))} starts a second table", candidates, line
                )
