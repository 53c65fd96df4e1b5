"""Which columns of a table hold the links, and which the weights."""

import itertools
from collections.abc import Callable, Sequence

import pyarrow as pa

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, in_doubt, winner
from pfds_dist.readers.tables.names import NO_NODES, ROW_NUMBERS, named_pair, named_weight, plain
from pfds_dist.readers.tables.numbers import is_number
from pfds_dist.readers.tables.traits import Column, Overlap

Pair = tuple[int, int]
Sample = Callable[[int, bool], pa.Array]
"""A column as text: of a long table its first part, or on request the whole."""
_MOST_COLUMNS = 8


def find_column(asked: str | int, names: Sequence[str] | None, width: int, reader: Reader) -> int:
    """A column by its name, in any letter case, or by its number from 1."""
    for key in (str, plain):
        keys = [key(name) for name in names or ()]
        if isinstance(asked, str) and key(asked) in keys:
            return keys.index(key(asked))
    if str(asked).isdecimal() and 1 <= int(asked) <= width:
        return int(asked) - 1
    choices = ", ".join(map(excerpt, (names or ())[:30]))
    raise reader.error(
        f"there is no column {asked!r}; give {choices and choices + ', or '}a number from 1 to "
        f"{width}"
    )


def link_columns(names: Sequence[str] | None, sample: Sample, width: int, reader: Reader) -> Pair:
    """The source and the target column: those asked for, those named so, or the clear winners."""
    options = reader.options
    if options.source is not None and options.target is not None:
        source, target = (
            find_column(c, names, width, reader) for c in (options.source, options.target)
        )
        if source == target:
            raise reader.error("--source and --target name the same column")
        return source, target
    pair = named_pair(names) if names else None
    if pair and (width == 2 or not all(Column(sample(i, False)[:1000]).measure for i in pair)):
        return pair
    if width == 2:
        _check_two([Column(sample(i, False)[:1000]) for i in (0, 1)], names, reader)
        return 0, 1
    pair = _Contest(names, sample, width, reader).decide()
    reader.notice(
        f"Columns {pair[0] + 1} and {pair[1] + 1} were taken as the links; see --source and "
        "--target."
    )
    return pair


def _check_two(columns: list[Column], names: Sequence[str] | None, reader: Reader) -> None:
    for i, (column, other) in enumerate(zip(columns, columns[::-1], strict=True), 1):
        if column.measure in ("fractions", "true and false") and not other.measure:
            raise reader.error(
                f"column {i} holds {column.measure}, as in a table of nodes; if these are links, "
                "give --source 1 --target 2"
            )
    # One letter, as in "v,w", names a node as well as a weight.
    if names and (at := named_weight(names, ())) is not None and len(names[at]) > 1:
        reader.warn(
            f"The column {excerpt(names[at])} was taken as one end of each link. Is this a table "
            "of nodes, or is a column missing?"
        )


class _Contest:
    """The first two columns that could be nodes are favoured. Others must show shared nodes."""

    def __init__(
        self, names: Sequence[str] | None, sample: Sample, width: int, reader: Reader
    ) -> None:
        self._names, self._sample, self._reader = names, sample, reader
        self._width = min(width, _MOST_COLUMNS)
        self._columns = [Column(sample(i, False)) for i in range(self._width)]

    def decide(self) -> Pair:
        able = [
            i for i, c in enumerate(self._columns) if not c.measure and not self._numbers_rows(i)
        ]
        keys = [plain(name) for name in self._names or ()]
        if len(others := [i for i in able if i >= len(keys) or keys[i] not in NO_NODES]) >= 2:
            able = others
        if len(able) < 2:  # ids such as 250.1, or days as events
            held = next(c.measure for c in self._columns if c.measure)
            if Overlap.of(*self._columns[:2]).share or not self._columns[0].distinct:
                return 0, 1
            candidates = [self._candidate((0, 1), 1), Candidate("a matrix", "--format matrix")]
            raise in_doubt(
                self._reader, f"no two columns look like nodes; one holds {held}", candidates
            )
        first = able[0], able[1]
        if self._reader.two_mode:  # its two columns need share no names
            self._check_not_cells(first)
            counter = self._columns[first[0]].counts_rows and len(able) > 2
            if counter:
                candidates = [self._candidate(first, 1), self._candidate((able[1], able[2]), 1)]
                raise in_doubt(self._reader, "the first column may number the rows", candidates)
            return first
        overlaps = self._overlaps(able)
        if not overlaps[first].share and len(self._sample(0, True)) > self._columns[0].rows:
            self._columns = [Column(self._sample(i, True)) for i in range(self._width)]
            overlaps = self._overlaps(able)
        self._check_not_all_alike(able, overlaps)
        scores = {pair: self._score(pair, first, overlaps) for pair in overlaps if pair != first}
        for pair, other in itertools.combinations(scores, 2):
            if self._same_links(pair, other, overlaps):  # such as ids, and then names
                scores[other] = 0
        candidates = [self._candidate(pair, score) for pair, score in ({first: 1} | scores).items()]
        pair = winner(self._reader, "it is not clear which columns hold the links", candidates)
        if pair == first and (close := [p for p, score in scores.items() if score >= 0.3]):
            self._reader.warn(
                f"Columns {close[0][0] + 1} and {close[0][1] + 1} could be the links instead of "
                f"{pair[0] + 1} and {pair[1] + 1}; give --source and --target."
            )
        return pair

    def _numbers_rows(self, i: int) -> bool:
        if i or not self._names:
            return False
        return plain(self._names[0]) in ROW_NUMBERS and (
            self._columns[0].distinct or not self._names[0]
        )

    def _overlaps(self, able: list[int]) -> dict[Pair, Overlap]:
        pairs = itertools.combinations(able, 2)
        return {(i, j): Overlap.of(self._columns[i], self._columns[j]) for i, j in pairs}

    def _same_links(self, pair: Pair, other: Pair, overlaps: dict[Pair, Overlap]) -> bool:
        counts = [[self._columns[i].counts.tolist() for i in p] for p in (pair, other)]
        return overlaps[pair] == overlaps[other] and counts[0] == counts[1]

    def _score(self, pair: Pair, first: Pair, overlaps: dict[Pair, Overlap]) -> float:
        """How much more plausible these columns are than the first two."""
        theirs, ours = overlaps[first], overlaps[pair]
        mine, dropped = ([self._columns[i] for i in p] for p in (pair, set(first) - set(pair)))
        text = not any(column.numeric for column in mine)
        if any(column.constant for column in mine) or self._same_links(pair, first, overlaps):
            return 0
        counter = self._columns[first[0]].counts_rows and pair == (first[1], first[1] + 1)
        if counter and text:
            return 10 * (1 + ours.share)
        if not ours.share or (ours.accidental and ours.loops > 0.05 * mine[0].rows and not counter):
            # Such as "ann likes pizza": the first two columns would make stars.
            lone = len(dropped) == 1 and not theirs.share and pair[1] == first[1] + 1
            if not lone or (mine[1].numeric and (mine[0].distinct or not dropped[0].constant)):
                return 0
            return 1 if dropped[0].constant else 0.3 * (dropped[0].kinds and not mine[1].kinds)
        if counter and len(mine[1].names) > 2:
            doubt = mine[0].rows >= 10 or (theirs.loops and not ours.loops)
            return 1 if doubt else 0.3 * (mine[0].rows >= 5 and not ours.loops)
        odd = any(c.kinds or c.seconds or (c.distinct and not c.numeric) for c in dropped)
        mixed = len({self._columns[i].numeric for i in first}) == 2
        if not theirs.share:
            if text:  # names do not coincide by chance
                return 10 + 100 * ours.share
            strong = ours.share >= 0.4 or (
                ours.share >= 0.15 and not ours.loops and ours.chance >= 3
            )
            sure = odd and (mixed or any(c.constant or c.seconds for c in dropped))
            if strong or (sure and (ours.share >= 0.15 or not ours.loops)):
                return 10 * (1 + ours.share) if sure and ours.share >= 0.15 else 1
            return 0.3 * (odd and ours.share >= 0.15)
        # Both pairs share values. The first two hold unless their loops give them away.
        suspect = theirs.accidental or theirs.share < ours.share / 3
        if ours.loops or not suspect:
            return 0
        if text or ours.chance >= 5:
            return 10 if theirs.accidental and theirs.loops > 2 else 1
        return (
            1
            if theirs.accidental and ours.share > 1.5 * theirs.share
            else 0.3 * (ours.share >= 0.4)
        )

    def _check_not_all_alike(self, able: list[int], overlaps: dict[Pair, Overlap]) -> None:
        """In a matrix or a list of neighbours, all columns hold the same kind of value."""
        rest = [i for i in able if i]
        alike = [overlaps[pair].share >= 0.5 for pair in itertools.combinations(rest, 2)]
        apart = not rest or (able[0] == 0 and not self._columns[0].distinct)
        if len(rest) >= max(3, self._width - 1) and not apart and sum(alike) > 0.7 * len(alike):
            candidates = [
                Candidate("a matrix, if its cells are numbers", "--format matrix"),
                Candidate("each node with its neighbours", "--format adjlist"),
                self._candidate((able[0], able[1]), 1),
            ]
            raise in_doubt(self._reader, "nearly all columns hold the same values", candidates)

    def _check_not_cells(self, pair: Pair) -> None:
        """Two columns of 0 and 1 are part of a matrix."""
        values = {name for i in pair for name in self._columns[i].names[:3].to_pylist()}
        if values <= {"0", "1"} and self._columns[0].rows > 4:
            matrix = Candidate("a matrix", "--skip-columns for those that hold no cells")
            doubt = "its first columns hold only 0 and 1"
            raise in_doubt(self._reader, doubt, [matrix, self._candidate(pair, 1)])

    def _candidate(self, pair: Pair, score: float) -> Candidate:
        shown = " and ".join(excerpt(self._columns[i].values[0].as_py()) for i in pair)
        options = f"--source {pair[0] + 1} --target {pair[1] + 1}"
        return Candidate(f"links such as {shown}", options, pair, score)


def weight_column(
    names: Sequence[str] | None,
    body: Sequence[Sequence[str]],
    pair: Pair,
    width: int,
    reader: Reader,
) -> int | None:
    """The column that was asked for, or one named like a weight, or the only other numbers."""
    if reader.options.weight is not None:
        return find_column(reader.options.weight, names, width, reader)
    if (named := named_weight(names, pair)) is not None:
        return named
    numeric = [
        i
        for i in range(min(width, 50))
        if i not in pair and any(len(row) > i and is_number(row[i]) for row in body)
    ]
    later = [i for i in numeric if i > max(pair)]
    if later or not reader.weighted or not names:
        numeric = later
    else:  # an earlier column needs a name that is not that of row numbers or of a time
        unfit = {*ROW_NUMBERS, "date", "time", "timestamp", "year"}
        numeric = [i for i in numeric if plain(names[i]) not in unfit]
    if reader.weighted and len(numeric) > 1:
        candidates = [
            Candidate(
                excerpt(names[i]) if names and i < len(names) else f"column {i + 1}",
                f"--weight {i + 1}",
            )
            for i in numeric[:6]
        ]
        raise in_doubt(reader, "it is not clear which column holds the weights", candidates)
    return numeric[0] if len(numeric) == 1 else None
