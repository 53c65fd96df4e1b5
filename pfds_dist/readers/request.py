"""One act of reading: the user's options, the limits, and what was assumed on the way."""

from __future__ import annotations

import codecs
import math
import numbers
from dataclasses import dataclass, field, fields
from typing import Any

from pfds_dist.errors import InputError, unknown_name

MAX_LINE_BYTES = 32 << 20
MAX_DEPTH = 100
_MAX_SILENT_NODES = 20_000_000
"""A file may declare this many nodes, and ten more for each of its bytes."""
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


def unpacked_limit(packed: int) -> int:
    """The most bytes that an archive of this size may hold."""
    return (512 << 20) + 100 * packed


@dataclass(frozen=True)
class ReadOptions:
    """What cannot always be guessed. `read_network` documents each."""

    format: str | None = None
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    comment: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None
    nodes: int | None = None
    weight: str | int | None = None
    threshold: float | None = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> ReadOptions:
        """Check the options. None means not given."""
        given = {name: value for name, value in given.items() if value is not None}
        kinds: dict[str, Any] = {
            "header": bool,
            "nodes": numbers.Integral,
            "threshold": numbers.Real,
        }
        kinds |= dict.fromkeys(("source", "target", "sheet", "weight"), str | int)
        for name, value in given.items():
            if name not in READ_OPTIONS:
                raise InputError(unknown_name("reading option", name, READ_OPTIONS))
            if not isinstance(value, kinds.get(name, str)):
                raise InputError(f"{value!r} is not a valid value for the option {name}")
        if "delimiter" in given:
            given["delimiter"] = mark = _DELIMITERS.get(
                given["delimiter"].lower(), given["delimiter"]
            )
            if len(mark) != 1 or mark in '"\r\n':
                raise InputError(f"the delimiter must be one character, tab or space, not {mark!r}")
        try:
            codecs.lookup(given.get("encoding", "utf-8"))
        except LookupError:
            raise InputError(f"unknown encoding {given['encoding']!r}") from None
        if ("source" in given) != ("target" in given):
            raise InputError("give both --source and --target, or neither")
        if "weight" in given and "threshold" not in given:
            raise InputError("--weight needs --threshold: links are kept or dropped, not weighted")
        if not math.isfinite(given.get("threshold", 0)):
            raise InputError("the threshold must be a number")
        return cls(**{k: v.item() if hasattr(v, "item") else v for k, v in given.items()})

    def given(self) -> tuple[tuple[str, Any], ...]:
        """The options that are set."""
        return tuple((name, value) for name, value in vars(self).items() if value is not None)


READ_OPTIONS = tuple(option.name for option in fields(ReadOptions))


@dataclass
class Reader:
    """Passed to every format's module, which reports through it."""

    name: str
    options: ReadOptions
    size: int = 0
    suffix: str = ""
    """Of the innermost file, in lower case."""
    member_used: bool = False
    format: str = "object"
    columns: tuple[str, ...] = ()
    notices: list[str] = field(default_factory=list)

    def error(self, message: str, line: int | None = None) -> InputError:
        """An error that names the file, and the line if there is one."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def notice(self, message: str) -> None:
        """Record something that was assumed or dropped."""
        if message not in self.notices:
            self.notices.append(message)

    def declared_nodes(self, count: int, line: int | None = None) -> int:
        """`count`, if it is within the limit."""
        limit = min(_MAX_SILENT_NODES + 10 * self.size, 2**31 - 1)
        if not 0 <= count <= limit:
            raise self.error(f"{count:,} nodes are declared, but the limit here is {limit:,}", line)
        return int(count)

    def choose_member(self, kind: str, names: list[str]) -> int:
        """`choose` by the option `member`, unless that has named a file in an archive."""
        return self.choose(
            kind, names, None if self.member_used else self.options.member, "--member"
        )

    def choose(self, kind: str, names: list[str], asked: str | int | None, option: str) -> int:
        """Which of a file's networks is meant: by name, by number from 1, or the only one."""
        if asked is None and len(names) == 1:
            return 0
        if str(asked) in names:
            return names.index(str(asked))
        if str(asked).isdecimal() and 1 <= int(str(asked)) <= len(names):
            return int(str(asked)) - 1
        if not names:
            raise self.error(f"it holds no {kind}")
        listed = ", ".join(map(excerpt, names[:12])) + ", ..." * (len(names) > 12)
        problem = (
            f"it holds more than one {kind}" if asked is None else f"it has no {kind} {asked!r}"
        )
        raise self.error(f"{problem}; choose among {listed} with {option}")


def excerpt(text: Any) -> str:
    """A short quotation of the user's text, safe to print."""
    text = str(text)
    return repr(text if len(text) <= 50 else text[:47] + "...")
