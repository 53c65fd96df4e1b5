"""The options for reading, which say what cannot always be guessed."""

from __future__ import annotations

import codecs
import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pfds_dist.errors import InputError
from pfds_dist.options import SWITCH, TEXT, Check, checked, declared, of_type, one_of, option, whole
from pfds_dist.readers.registry import FORMATS

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_NAME_OR_NUMBER = of_type(str | int)
_ANY = of_type(object)
_ANNOTATED = ("run", "sample", "inspect", "read")
FILES = ("attributes", "sets", "pairs")
"""The options that name one."""


def _delimiter(name: str, value: Any) -> str:
    mark = _DELIMITERS.get(TEXT.test(name, value).lower(), value)
    if len(mark) != 1 or mark in '"\r\n':
        raise InputError(f"the delimiter must be one character, tab or space, not {mark!r}")
    return mark


def _ranges(name: str, value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple | range) else str(value)
    if not re.fullmatch(
        r"([1-9]\d{0,8}(-[1-9]\d{0,5})?(,(?!$)|$))+", text := text.replace(" ", ""), re.ASCII
    ):
        raise InputError(
            f"{name.replace('_', '-')} must be numbers from 1, such as 1-3,20; not {value!r}"
        )
    return text


def _words(name: str, value: Any) -> str:
    words = value if isinstance(value, list | tuple) else [value]
    return ",".join(TEXT.test(name, word) for word in words)


def listed_numbers(ranges: str | None) -> set[int]:
    """Those that an option such as "1-3,20" names."""
    bounds = [list(map(int, item.split("-"))) for item in (ranges or "").split(",") if item]
    return {number for ends in bounds for number in range(min(ends), max(ends) + 1)}


def _encoding(name: str, value: Any) -> str:
    try:
        codecs.lookup(TEXT.test(name, value))
    except LookupError:
        raise InputError(f"unknown encoding {value!r}") from None
    return value


@dataclass(frozen=True)
class Nature:
    """What the input is. In a job file these stand at the top."""

    directed: bool | None = option(
        None, SWITCH, "Read the links as arcs. A graph object keeps its own kind by default.", ""
    )
    degrees: bool = option(
        False, SWITCH, "The input is a degree sequence, so nothing is observed.", ""
    )
    two_mode: bool | None = option(
        None, SWITCH, "Rows and columns, or a list's two columns, are separate sets of nodes.", ""
    )
    transpose: bool = option(False, SWITCH, "Exchange the two modes.", "")
    largest_component: bool = option(False, SWITCH, "Analyse only that.", "")
    weighted: bool | None = option(
        None, SWITCH, "Keep the weights. Surrogates get the same ones.", "", commands=_ANNOTATED
    )
    attributes: Any = option(
        None, _ANY, "A table of nodes: labels first, then any columns.", "FILE", commands=_ANNOTATED
    )
    group: str | None = option(
        None,
        _NAME_OR_NUMBER,
        "The attribute that sorts nodes into groups.",
        "NAME",
        commands=_ANNOTATED,
    )
    sets: Any = option(
        None,
        _ANY,
        "Named sets of nodes: GMT, a table of set and node, or one list.",
        "FILE",
        commands=("run", "inspect", "read"),
    )


@dataclass(frozen=True)
class Selection:
    """Which pairs are tested. In a job file these stand at the top."""

    pairs: Any = option(
        None,
        _ANY,
        "Test only the pairs of rows in this file.",
        "FILE",
        commands=("pairs",),
    )
    min_degree: int | None = option(
        None, whole(0), "Test only the rows of this degree or more.", "K", commands=("pairs",)
    )


@dataclass(frozen=True)
class ReadOptions:
    """How a file is laid out. In a job file these stand under `[read]`."""

    format: str | None = option(None, TEXT, f"Of {', '.join(FORMATS)}.", "NAME", "recognised")
    source: str | int | None = option(
        None,
        _NAME_OR_NUMBER,
        "The column of the links' first ends: a name, or a number from 1.",
        "COLUMN",
    )
    target: str | int | None = option(
        None, _NAME_OR_NUMBER, "The column of their second ends.", "COLUMN"
    )
    header: bool | None = option(None, SWITCH, "Whether the first row names the columns.", "/")
    delimiter: str | None = option(
        None, Check(_delimiter), "One character, tab, or space for any run of blanks.", "CHAR"
    )
    comment: str | None = option(
        None, TEXT, "The characters that start a comment line.", "CHARS", "#%"
    )
    encoding: str | None = option(
        None, Check(_encoding), "Of a text that is not UTF-8, UTF-16 or Windows-1252.", "NAME"
    )
    sheet: str | int | None = option(
        None, _NAME_OR_NUMBER, "The sheet of a workbook: a name, or a number from 1.", "NAME"
    )
    member: str | int | None = option(
        None,
        _NAME_OR_NUMBER,
        "The file in an archive, or the network or matrix in a file; * runs them all.",
        "NAME",
    )
    nodes: int | None = option(
        None, of_type(numbers.Integral, int), "The node count, with isolated nodes.", "N"
    )
    weight: str | int | None = option(
        None, _NAME_OR_NUMBER, "The column or attribute of the weights.", "COLUMN"
    )
    threshold: float | None = option(
        None, of_type(numbers.Real, float), "Keep only links of this weight or more.", "X"
    )

    skip_lines: str | None = option(
        None, Check(_ranges), "Lines of a table to leave out, such as 1-3,20.", "A,B"
    )
    skip_columns: str | None = option(
        None, Check(_ranges), "Columns to leave out, by numbers from 1.", "A,B"
    )
    match: str | None = option(
        None,
        one_of("names", "position"),
        "Match a square matrix's rows and columns by names, or by position.",
        "HOW",
    )
    decimal: str | None = option(
        None, one_of("point", "comma"), "The decimal mark: point or comma.", "MARK"
    )
    split: str | None = option(
        None, Check(_delimiter), "What separates several targets within one cell.", "CHAR"
    )
    variants: str | None = option(
        None, Check(_words), "The classes of a MAF's variants to keep, or all.", "A,B", "non-silent"
    )

    @classmethod
    def of(cls, values: Mapping[str, Any], weighted: bool = False) -> ReadOptions:
        """Check the options. None means not given."""
        given = checked(cls, values, "reading option")
        if ("source" in given) != ("target" in given):
            raise InputError("give both --source and --target, or neither")
        if "weight" in given and "threshold" not in given and not weighted:
            raise InputError("--weight needs --threshold, or --weighted to keep the weights")
        if not math.isfinite(given.get("threshold", 0)):
            raise InputError("the threshold must be a number")
        return cls(**given)

    def given(self) -> tuple[tuple[str, Any], ...]:
        """The options that are set."""
        return tuple((name, value) for name, value in vars(self).items() if value is not None)


READ_OPTIONS = tuple(declared(ReadOptions))
