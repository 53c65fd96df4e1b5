"""The two sides of a labelled matrix: which columns are which rows, and which are no nodes."""

import difflib
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pfds_dist.readers.arrays import Entries
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, winner

_TOTALS = ("total", "totals", "grand total", "sum", "all")


def _are_similar(one: str, other: str) -> bool:
    one, other = one.lower(), other.lower()
    cut = min(len(one), len(other)) > 1 and (one in other or other in one)
    return cut or difflib.SequenceMatcher(None, one[:80], other[:80]).ratio() >= 0.75


def matched_columns(
    entries: Entries, rows: Sequence[Any], columns: Sequence[Any], reader: Reader
) -> Sequence[Any]:
    """The columns' labels: their own, or those of the rows if they are the same nodes in order."""
    asked, size = reader.options.match, len(rows)
    if asked == "position" and size != len(columns):
        raise reader.error(f"--match position needs a square matrix, not {size} x {len(columns)}")
    if asked == "position":
        return rows
    if asked or size != len(columns) or set(rows) == set(columns):
        return columns
    pairs = [(str(row), str(column)) for row, column in zip(rows, columns, strict=True)]
    # R spells column names its own way: "a b" as "a.b", "1" as "X1", and none as "V1".
    spelt = [[re.sub(r"\W", ".", name).lower() for name in pair] for pair in pairs]
    if all(c in (r, f"x{r}", f"v{r}") for r, c in spelt):
        return rows
    differing = [pair for pair in pairs if pair[0] != pair[1]]
    shared, same = len(set(rows) & set(columns)), size - len(differing)
    if shared > same:  # a name stands at another place on the other side
        return columns
    row, column = (index[np.nan_to_num(entries[2]) != 0] for index in entries[:2])
    off = row != column
    symmetric = off.sum() >= 6 and np.array_equal(
        np.sort(row * size + column), np.sort(column * size + row)
    )
    one_sided = off.sum() >= 6 and bool((row <= column).all() or (row >= column).all())
    # Names such as row1 and col1 resemble each other too, in a matrix of two modes.
    similar = all(
        _are_similar(*(re.sub(r"\d+$", "", n) if not same else n for n in p)) for p in differing
    )
    score = (
        10
        if symmetric or (similar and (same or one_sided or off.all()))
        else 1
        if same or similar
        else 0.1
    )
    by_position = Candidate("the same nodes in the same order", "--match position", rows, score)
    by_name = Candidate("different nodes where the names differ", "--match names", columns)
    example = f"row {excerpt(differing[0][0])} and column {excerpt(differing[0][1])}"
    chosen = winner(reader, f"the matrix is square, but {example} differ", [by_position, by_name])
    if chosen is rows:
        reader.warn(f"Rows and columns were matched by position, such as {example}; see --match.")
    elif off.all() and len(row) > 3 * size:  # a diagonal is seldom empty by chance
        reader.warn(
            f"Rows and columns, such as {example}, were taken as different nodes; see --match."
        )
    return chosen


def check_margins(
    entries: Entries, rows: Sequence[Any], columns: Sequence[Any], reader: Reader
) -> None:
    """Refuse a last row or column of totals, and warn of another that may describe the rest."""
    value = np.nan_to_num(entries[2])
    if len(np.unique(value[value != 0])) < 2 or (
        set(rows) == set(columns) and str(rows[-1]).lower() not in _TOTALS
    ):
        return
    sides = (("row", rows, 0, "--skip-lines"), ("column", columns, 1, "--skip-columns"))
    for what, labels, axis, option in sides:
        own, across = entries[axis], entries[1 - axis]
        size = len(columns if axis == 0 else rows)
        for place in (len(labels) - 1, 0):
            inside = own == place
            line, others = (np.bincount(across[m], value[m], size) for m in (inside, ~inside))
            summed = min(size, len(labels)) > 3 and np.allclose(line, others) and line.max() > 1
            if summed or (place and str(labels[place]).lower() in _TOTALS):
                raise reader.error(
                    f"the {what} {excerpt(labels[place])} of the matrix holds totals; remove it, "
                    f"or give {option}"
                )
            sparse = np.count_nonzero(value[~inside]) < 0.6 * size * (len(labels) - 1)
            if (
                size >= 8
                and sparse
                and line.min() > 0
                and (line[across[~inside]] > value[~inside]).all()
            ):
                reader.warn(
                    f"The {what} {excerpt(labels[place])} is full, and larger than all others. If "
                    f"it is a margin and no node, give {option}."
                )
