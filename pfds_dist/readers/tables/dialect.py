"""Which character separates the fields of a text."""

import itertools
import re

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, winner
from pfds_dist.readers.tables.fields import SPACE, is_comment, split_line, usual_width
from pfds_dist.readers.tables.header import MOST_TITLE_ROWS, is_title
from pfds_dist.readers.tables.names import named_pair
from pfds_dist.readers.tables.numbers import is_number

COMMENT = "#%"
_DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", SPACE: "space"}
"""Each is three times as likely as the next, which is more likely to be part of a name."""
_FURTHER_LINES = 300
_QUOTED = re.compile(r'\s*"(?:[^"]|"")*"')


def first_lines(data: bytes, comment: str = COMMENT) -> tuple[list[str], list[str]]:
    """The comments at the top of a text, and its first 200 other lines."""
    remarks: list[str] = []
    lines: list[str] = []
    size = 0
    for match in re.finditer(rb"[^\n]+", data):
        line = match[0].decode()
        if is_comment(line, comment):
            remarks += [] if lines else [line.strip()]
        elif line.strip(" \t,;|"):
            lines.append(line)
            size += len(line)
            if len(lines) == 200 or (size > 1 << 20 and len(lines) > 2):
                break
    return remarks, lines


def _sample(data: bytes, lines: list[str], comment: str) -> list[str]:
    """The first lines, with quoted line breaks mended, and lines from all over the rest."""
    if b'"' in data:
        joined = re.findall(
            r'(?:"(?:[^"\n]*\n){1,3}?[^"\n]*"(?=[,;\t|\n])|"[^"\n]*"|[^\n])+',
            "\n".join(lines) + "\n",
        )
        return [line.replace("\n", " ") for line in joined]
    further, start = [], sum(len(line) + 1 for line in lines)
    for place in (
        range(start, len(data), len(data) // _FURTHER_LINES + 1) if len(lines) == 200 else ()
    ):
        piece = data[place : place + 2000].split(b"\n")[1:-1]
        further += [line.decode() for line in piece[:1] if line.strip(b" \t,;|")]
    return lines + [line for line in further if not is_comment(line, comment)]


def _shared(rows: list[list[str]], i: int, j: int) -> bool:
    """Whether two columns have names in common, as those of links do."""
    one, other = ({row[k] for row in rows if len(row) > k and row[k]} for k in (i, j))
    return len(one & other) >= max(1, 0.1 * len(one | other))


def _plausibility(lines: list[str], delimiter: str, rows: list[list[str]]) -> float:
    split = [row for row in rows if sum(map(bool, row)) >= 2]
    if not split:
        return 0
    width, titles = usual_width(split), 0
    while titles < min(MOST_TITLE_ROWS, len(rows) // 2) and len(rows[titles]) != width:
        if (
            not is_title(lines[titles].split(), rows[titles + 1 :])
            and not lines[titles].strip().isdecimal()
        ):
            break
        titles += 1
    fit = float(titles)
    for line, row in zip(lines[titles:], rows[titles:], strict=True):
        quoted = _QUOTED.match(line)  # it must end where its field does
        after = line[quoted.end() :] if quoted else ""
        after = after.replace("\t", SPACE) if delimiter == SPACE else after.lstrip(SPACE)
        if len(row) >= 2 and after[:1] in ("", delimiter):
            fit += 1 if len(row) == width else 0.9
    score, body = (fit / len(rows)) ** 8, rows[titles:]
    if any(len(row) in (width - 1, width) and named_pair(row) for row in rows[:MOST_TITLE_ROWS]):
        score *= 1e4
    if _shared(body, 0, 1):
        return score * 1000
    others = itertools.combinations(range(min(width, 4)), 2)
    return score * (
        30 if delimiter != SPACE and any(_shared(body, *pair) for pair in others) else 1
    )


def _is_inside_fields(delimiter: str, spaced: list[list[str]]) -> bool:
    """Whether, between blanks, it is a decimal comma or part of names such as sp|P12345."""
    if delimiter == "|":
        return all(re.match(r"([^|]+\|)\S+ \1", " ".join(row)) for row in spaced)
    fields = (field for row in spaced for field in row if "," in field)
    decimal = (is_number(field) and not field.endswith(",") for field in fields)
    return delimiter == "," and all(len(row) > 2 for row in spaced) and all(decimal)


def find_delimiter(data: bytes, lines: list[str], comment: str, reader: Reader) -> str:
    """The one under which rows are even, quotes close, and the columns share nodes or have known
    names. `lines` are the first."""
    lines = _sample(data, lines, comment)
    present = [d for d in _DELIMITERS if d == SPACE or any(d in line for line in lines)]
    rows = {d: [split_line(line, d) for line in lines] for d in present}
    scores = {}
    for delimiter in present:
        inside = _is_inside_fields(delimiter, rows[SPACE][1:] or rows[SPACE])
        prior = 3.0 ** -list(_DELIMITERS).index(delimiter) * (1e-5 if inside else 1)
        scores[delimiter] = prior * _plausibility(lines, delimiter, rows[delimiter])
    if scores.get("|", 0) > 0.02 and all(
        re.search(r",(?! )|^[^,]*$", line) is None for line in lines[1:]
    ):
        scores[","] = scores.get(",", 0) / 30  # as in "Doe, J|Roe, K"
    if "\t" in scores:
        tabbed = [len(row) > 1 for row in rows["\t"]]
        if sum(tabbed) > 0.85 * len(tabbed):
            scores[SPACE] = 0
        elif all(
            len(row) < 2 or row == other for row, other in zip(rows["\t"], rows[SPACE], strict=True)
        ):
            scores["\t"] *= (
                scores["\t"] > 4 * scores[SPACE]
            )  # the two readings differ in a title at most
    candidates = [
        Candidate(
            f"split at each {name}, into {', '.join(map(excerpt, rows[d][-1][:3]))}",
            f"--delimiter {name}",
            d,
            scores[d],
        )
        for d, name in _DELIMITERS.items()
        if scores.get(d)
    ]
    return winner(reader, "the delimiter is not clear", candidates) or SPACE
