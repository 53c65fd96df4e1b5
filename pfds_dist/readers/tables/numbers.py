"""Numbers as people spell them. What a comma or a point means is decided for a whole column."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.contest import Candidate, winner

MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none", "-", ".")
TIME = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d)([ T].*)?"
    r"|\d\d?:\d\d(:\d\d([.,]\d+)?)?"
)
_WORDS = {**dict.fromkeys(MISSING, np.nan), "true": 1, "false": 0, "inf": np.inf, "-inf": -np.inf}
_BLANKS = " '\u00a0\u202f\u2009\u2019"
_MARKS = {"point": (".", ","), "comma": (",", ".")}
"""The decimal mark, and the one that may then group thousands."""


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}{_BLANKS}]\d{{3}})+)"
    return re.compile(
        rf"[-+\u2212]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?", re.ASCII
    )


_PATTERNS = {name: _pattern(*marks) for name, marks in _MARKS.items()}
_TWO_FACED = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def is_number(text: str) -> bool:
    """Whether it is a number in some spelling."""
    return len(text) < 400 and any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def is_value(text: str) -> bool:
    """Whether it is a number, or a word that stands for one or for its absence."""
    return text.lower() in _WORDS or is_number(text)


def _value(text: str, spelling: str) -> float:
    decimal, group = _MARKS[spelling]
    return float(
        re.sub(f"[{group}{_BLANKS}]", "", text).replace(decimal, ".").replace("\u2212", "-")
    )


def _spelling(texts: list[str], reader: Reader, whole: bool) -> str | None:
    """The one in which all these are numbers, if there is one."""
    able = [name for name, p in _PATTERNS.items() if all(map(p.fullmatch, texts))]
    marked = [text for text in texts if "," in text or "." in text]
    if len(able) < 2 or not marked:
        return next(iter(able), None)
    # Such as 1,200. A program that leaves the decimals off whole numbers drops trailing zeros too.
    mark = "point" if "." in marked[0] else "comma"
    bare = any(text.strip("0") for text in set(texts) - set(marked))
    grouped = 10.0 if bare and any(text.endswith("0") for text in marked) else 1.0
    decimal = 3.0 if not bare else 1.0
    if whole:
        decimal *= all(text.endswith("000") for text in marked)
    elif mark == "point" and reader.delimiter != ";":
        decimal = 100.0
    elif mark == "comma":
        decimal = {";": 100.0, ",": 1.0}.get(reader.delimiter, decimal)
    (other,) = _MARKS.keys() - {mark}
    candidates = [
        Candidate(f"{_value(marked[0], name):g}", f"--decimal {name}", name, score)
        for name, score in ((mark, decimal), (other, grouped))
    ]
    if (
        chosen := winner(reader, f"the number {excerpt(marked[0])} has two readings", candidates)
    ) == other:
        reader.notice(
            f"The number {excerpt(marked[0])} was read as {_value(marked[0], other):.0f}; see "
            f"--decimal."
        )
    return chosen


def to_numbers(
    values: pa.Array,
    lines: np.ndarray,
    reader: Reader,
    *,
    whole: bool = False,
    words: Mapping[str, float] | None = None,
) -> np.ndarray:
    """A column as numbers, with NaN where one is missing. `lines` has the line of each.

    `whole` says that they count something, and `words` are further ones that stand for numbers.
    """
    asked = reader.options.decimal
    points = asked or whole or reader.delimiter == ";"
    if not (points and pc.any(pc.match_substring(values, ".")).as_py()) or asked == "point":
        try:
            return values.cast(pa.float64()).to_numpy(False)
        except pa.ArrowInvalid:
            pass
    encoded, known = values.dictionary_encode(), {**_WORDS, **(words or {})}
    texts, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    def refuse(code: int, problem: str) -> Exception:
        return reader.error(
            f"{excerpt(texts[code])} {problem}", int(lines[np.argmax(codes == code)])
        )

    numbers = {code: text for code, text in enumerate(texts) if text.lower() not in known}
    for code, text in numbers.items():
        if not is_number(text):
            raise refuse(code, "is not a number")
    spelling = asked or _spelling(list(numbers.values()), reader, whole)
    found = [known.get(text.lower(), np.nan) for text in texts]
    for code, text in numbers.items():
        fits = [
            name for name in ([spelling] if spelling else _MARKS) if _PATTERNS[name].fullmatch(text)
        ]
        if not fits or (not spelling and re.match(_TWO_FACED, text)):
            raise refuse(code, "is not spelt like the other numbers; see --decimal")
        found[code] = _value(text, fits[0])
    return np.array(found, float)[codes]


def are_zero(values: pa.Array) -> np.ndarray:
    """Where a column says 0. What is no number is not 0."""
    try:
        return values.cast(pa.float64()).to_numpy(False) == 0
    except pa.ArrowInvalid:
        return pc.match_substring_regex(values, r"^[-+]?0+([.,]0*)?([eE][-+]?\d+)?$").to_numpy(
            False
        )


def to_node_numbers(values: pa.Array, lines: np.ndarray, nodes: int, reader: Reader) -> np.ndarray:
    """Node numbers from 1 to `nodes`, as numbers from 0."""
    numbers = to_numbers(values, lines, reader)
    wrong = ~((numbers >= 1) & (numbers <= nodes) & (numbers == np.floor(numbers)))
    if wrong.any():
        at = int(np.argmax(wrong))
        found = excerpt(values[at].as_py())
        raise reader.error(
            f"a node number from 1 to {nodes} is needed, not {found}", int(lines[at])
        )
    return numbers.astype(np.int32) - 1
