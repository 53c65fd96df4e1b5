"""Whether a table is a matrix, and where its labels are."""

import re
from collections.abc import Callable, Sequence

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, in_doubt, winner
from pfds_dist.readers.tables.names import named_pair
from pfds_dist.readers.tables.numbers import MISSING, TIME, is_number, is_value

Layout = tuple[list[str] | None, bool]
"""The column labels if there are any, and whether the rows have labels."""
_AS_LIST = Candidate("a list of links", "--source and --target")
_ANSWERS = [
    pair.split("/")
    for pair in "yes/no y/n t/f x/o present/absent ja/nein oui/non si/no +/- \u2713/\u2717".split()  # noqa: SIM905
]
Grid = Sequence[Sequence[str]]
_WIDE = 6  # an edge list of numbers alone is hardly ever this wide
_UNNAMED = re.compile(r"[VX]?\d+")


def _all_numbers(cells: Grid) -> bool:
    values = {cell for row in cells for cell in row}
    return all(map(is_value, values))


def _is_binary(cells: Grid) -> bool:
    values = {cell.lower() for row in cells for cell in row} - {"", "true", "false"}
    return all(re.fullmatch(r"-?[01]([.,]0*)?([eE][-+]?0+)?", value) for value in values)


def _is_adjacency(cells: Grid, height: int) -> bool:
    """Whether these first rows, of `height` in all, are of a matrix rather than of an edge list."""
    width = len(cells[0])
    if width != height or width < 3 or any(len(row) != width for row in cells):
        return False
    if not _all_numbers(cells):
        return False
    if width >= _WIDE or _is_binary(cells):
        return True
    hollow = (
        _is_binary([[cells[i][i] for i in range(width)]])
        and len({cells[i][i] for i in range(width)}) == 1
    )
    return hollow and (
        cells[0][0][:1] == "0" or list(map(list, zip(*cells, strict=True))) == list(cells)
    )


def answers(head: Grid) -> dict[str, float]:
    """The two words, if all cells are such as yes and no."""
    values = {cell.lower() for row in head[1:] for cell in row[1:]} - {"", "0"}
    for yes, no in _ANSWERS if len(head[-1]) > 2 else ():
        if yes in values and values <= {yes, no, "-"}:
            return {yes: 1, no: 0}
    return {}


def _in_numbers(head: Grid, words: dict[str, float]) -> list[list[str]]:
    """The first row and column keep their words, unless they too hold nothing else."""
    plain = [
        all(cell.lower() in (*words, "", "0", "-") for cell in cells)
        for cells in (head[0], [r[0] for r in head[1:]])
    ]
    return [
        [
            f"{words[cell.lower()]}"
            if cell.lower() in words and (i or plain[0]) and (j or plain[1])
            else cell
            for j, cell in enumerate(row)
        ]
        for i, row in enumerate(head)
    ]


def _empty_share(cells: Grid) -> float:
    flat = [cell.lower() for row in cells for cell in row]
    return sum(cell in MISSING or not cell.strip("0.,") for cell in flat) / len(flat)


def _refuse_spoilt(head: Grid, lines: Sequence[int], height: int, reader: Reader) -> None:
    """A matrix with cells of text must not pass for a list of links between its values."""
    first, *body = head
    text = [
        (n, c) for n, row in zip(lines[1:], body, strict=True) for c in row[1:] if not is_value(c)
    ]
    names = {row[0] for row in body}
    if not text or len(first) < 4 or named_pair(first) or len(names) < len(body):
        return
    square = abs(height - len(first)) <= 2
    mirrored = square and len(names & set(first[1:])) >= max(3, 0.8 * len(body))
    second = sum(is_value(row[1]) for row in body if len(row) > 1)
    few = len(text) <= len(body) + 1 and second >= len(body) - 1 > 1 and len(first) >= _WIDE
    if mirrored or (few and (square or _empty_share([row[1:] for row in body]) > 0.25)):
        line, cell = text[0]
        mended = Candidate("a matrix", "numbers in its cells, or --skip-lines and --skip-columns")
        doubt = f"it looks like a matrix, but {excerpt(cell)} is not a number"
        raise in_doubt(reader, doubt, [mended, _AS_LIST], line)


def _numbered_rows(first: Sequence[str], values: Grid, reader: Reader) -> bool:
    """Named columns of numbers after a column of row numbers: a matrix, or links with weights?"""
    if named_pair(first) or len(values[0]) < 3:
        return False
    empty = _empty_share(values)
    score = (
        10 if _is_binary(values) or empty > 0.4 else 1 if empty > 0.2 and len(values[0]) > 3 else 0
    )
    matrix = Candidate("a matrix", "--format matrix", True, score)
    return bool(winner(reader, "its columns hold numbers, many of them 0", [matrix, _AS_LIST]))


def _two_mode_layout(head: Grid, header: bool | None) -> Layout | None:
    """Nothing need be square. A list's second column is not mostly empty, or all 0 and 1."""
    first, *body = head
    values, names = [row[1:] for row in body], [row[0] for row in body]
    if not body or named_pair(first) or not all(values) or not _all_numbers(values):
        return None
    if _is_binary(head) and not header and not (first[0] == "" and first[1:3] == ["0", "1"]):
        return None, False
    width, binary = len(body[-1]), _is_binary(values)
    if width < 3 or not (binary or (width > 3 and _empty_share(values) > 0.4)):
        return None
    if header is None:
        unlike = not _all_numbers([first[1:]]) or (binary and not _is_binary([first[1:]]))
        header = unlike or len(first) < width or (not first[0] and all(names))
    numbers = len(set(names)) == len(names) and (
        not _is_binary([names]) if binary else header and (len(first) < width or not first[0])
    )
    labelled = not _all_numbers([names]) or numbers
    if labelled and len(set(names)) < len(names) and not binary:
        return None
    return (list(first[labelled and len(first) == width :]) if header else None), labelled


def matrix_layout(
    head: Grid, lines: Sequence[int], count: Callable[[], int], reader: Reader
) -> Layout | None:
    """From a table's first rows, their lines, and the count of all. None if it is no matrix."""
    head, forced = (
        _in_numbers(head, words) if (words := answers(head)) else head,
        reader.options.format == "matrix",
    )
    first, body = list(head[0]), head[1:]
    if reader.two_mode and (layout := _two_mode_layout(head, reader.options.header)):
        return layout
    if not forced and (not body or len(body[0]) < 3 or not _all_numbers([r[1:] for r in body])):
        if len(first) >= 4 and len({row[0] for row in body}) == len(body):
            _refuse_spoilt(head, lines, count(), reader)
        return None
    width = len(head[-1])
    # A long table of three columns is a list, unless its rows have names; so it is not counted.
    listed = not forced and width <= 3 and len(head) > 100 and is_number(head[-1][0])
    if listed:
        return None
    height = count()
    names, values = [row[0] for row in body], [row[1:] for row in body]
    columns = first[1:] if len(first) == width else first
    if reader.options.header is not False and body and len(columns) == width - 1:
        shared, distinct = set(names) & set(columns), len(set(names)) == len(names)
        if not first[0] and height == width > 3 and shared >= set(names) - {""}:
            return columns, True
        if all(map(is_number, names)):
            # R and pandas number the sides of a matrix without names.
            corner = len(first) < width or not is_number(first[0])
            same = shared == set(names) or all(map(_UNNAMED.fullmatch, columns))
            if corner and distinct and same and height == width and width > 3:
                return columns, True
            index = (
                corner
                and distinct
                and (len(first) < width or not first[0] or forced or _is_binary(values))
            )
            if index and (forced or _numbered_rows(first, values, reader)):
                return columns, True
        elif shared and (distinct or len(shared) > 1) and not _all_numbers([columns]):
            return columns, True
        elif distinct and not _all_numbers([columns]) and (forced or not named_pair(first)):
            dated = all(map(TIME.fullmatch, names)) and _empty_share(values) < 0.2
            unlike_links = (width > 3 and not dated) or not first[0] or _is_binary(values)
            if forced or unlike_links:
                return columns, True
    if reader.options.header is not True and _is_adjacency(head, height):
        return None, False
    if body and len(first) == width and _is_adjacency(body, height - 1):
        unlike_links = width >= _WIDE or _is_binary(body) or not named_pair(first)
        if forced or unlike_links:
            return first, False
    if _is_adjacency([row[1:] for row in head], height) and not _all_numbers([[first[0], *names]]):
        return None, True
    if forced:
        return (first if reader.options.header else None), not _all_numbers([names])
    cells = head if _all_numbers(head) else [] if named_pair(first) else body
    if cells and _all_numbers(cells):
        sparse = _is_binary(cells) or (
            len(cells) > 2 and _empty_share([r[:2] for r in cells]) > 0.5 < _empty_share(cells)
        )
        if (
            width > 2 * _WIDE
            or (width > 3 and sparse)
            or (width == 3 and len(cells) > 4 and _is_binary(cells))
        ):
            if reader.two_mode:
                return (None if cells is head else first), False
            size = f"{height - (cells is not head):,} rows and {width:,} columns"
            matrix = Candidate(
                "a two-mode matrix",
                "--two-mode, or --format matrix" + " --header" * (cells is not head),
            )
            doubt = f"it looks like a matrix of {size}, which is not square"
            raise in_doubt(reader, doubt, [matrix, _AS_LIST], lines[0])
    return None
