"""One act of reading: the limits, and what was assumed on the way."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pfds_dist import units
from pfds_dist.errors import InputError
from pfds_dist.readers.read_options import ReadOptions

MAX_LINE_BYTES = 32 << 20
MAX_DEPTH = 100
_MAX_SILENT_NODES = 20_000_000
"""A file may declare this many nodes, and ten more for each of its bytes."""
_MAX_SILENT_LINKS = 50_000_000
_MOST = 2**31 - 1


class ChoiceError(InputError):
    """The file holds several networks, of which `members` has the names."""

    members: tuple[str, ...] = ()
    stack: bool = False
    """They are the matrices of one stack."""


def missing_extra(what: str) -> str:
    """The message for a format whose library is not installed."""
    return f"{what} needs the formats extra of pfds-dist; install that, or save the file anew"


def unpacked_limit(packed: int) -> int:
    """The most bytes that an archive of this size may hold."""
    return (512 << 20) + 100 * packed


@dataclass
class Reader:
    """Passed to every format's module, which reports through it."""

    name: str
    options: ReadOptions
    size: int = 0
    packed: int = 0
    """The bytes of the content, and of the file as it came."""
    suffix: str = ""
    """Of the innermost file, in lower case."""
    member_used: bool = False
    format: str = "object"
    columns: tuple[str, ...] = ()
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    delimiter: str = ""
    two_mode: bool = False
    weighted: bool = False
    full: bool = False
    known: Any = None
    """When pairs of a network are read: its labels, as Arrow text."""

    @property
    def reads_weights(self) -> bool:
        """Whether they are kept, or decide which links are."""
        return self.weighted or self.options.threshold is not None

    def error(self, message: str, line: int | None = None) -> InputError:
        """An error that names the file, and the line if there is one."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    @contextlib.contextmanager
    def library_errors(self, kind: str) -> Iterator[None]:
        """Libraries answer a damaged file with errors of every kind."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:
            reason = str(error).partition("\n")[0][:120] or type(error).__name__
            if "pickle" in reason.lower():
                raise self.error(
                    "it holds pickled Python objects, which are never loaded"
                ) from None
            raise self.error(f"it is cut off, damaged or not {kind} ({reason})") from None

    def notice(self, message: str) -> None:
        """Record something that was assumed or dropped."""
        if message not in self.notices:
            self.notices.append(message)

    def warn(self, message: str) -> None:
        """Record a doubt that could change the network."""
        self.notice(message)
        if message not in self.warnings:
            self.warnings.append(message)

    def check_unpacked(self, size: float, packed: int) -> None:
        """Refuse content that a file of `packed` bytes would blow up to."""
        if size > (limit := unpacked_limit(self.packed or packed)):
            raise self.error(f"it unpacks to more than the limit of {units.size(limit)}")

    def implied_size(self, nodes: float, links: float) -> None:
        """Refuse a degree file that stands for a huge graph, unless --nodes confirms that."""
        most = _MAX_SILENT_NODES + 10 * self.size, _MAX_SILENT_LINKS + 100 * self.size
        hint = f"; if that is meant, give --nodes {nodes:.0f}"
        if (self.options.nodes or 0) >= nodes or max(nodes, links) > _MOST:
            most, hint = (_MOST, _MOST), ""
        if nodes > most[0] or links > most[1]:
            raise self.error(
                f"it stands for {nodes:,.0f} nodes and {links:,.0f} links, but the limits here are "
                f"{most[0]:,} and {most[1]:,}{hint}"
            )

    def declared_nodes(self, count: int, line: int | None = None) -> int:
        """`count`, if it is within the limit."""
        limit = min(_MAX_SILENT_NODES + 10 * self.size, _MOST)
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
        error = ChoiceError(str(self.error(f"{problem}; choose among {listed} with {option}")))
        error.members = tuple(names) * (option == "--member")
        raise error


def excerpt(text: Any) -> str:
    """A short quotation of the user's text, safe to print."""
    text = str(text)
    return repr(text if len(text) <= 50 else text[:47] + "...")
