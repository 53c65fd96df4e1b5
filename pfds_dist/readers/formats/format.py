"""What a file format says of itself."""

from collections.abc import Callable
from dataclasses import dataclass

from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.tables.fields import Rows


@dataclass(frozen=True)
class Format:
    """It is recognised by `mark`, or else by `suffixes`, or else by `guess`."""

    name: str
    read: Callable[[bytes, Reader], Links]
    binary: bool = False
    """Otherwise `read` is given UTF-8."""
    by_lines: bool = True
    """The limit on the length of a line applies, if it is text."""
    mark: bytes = b""
    """A regular expression for the start of the content."""
    suffixes: tuple[str, ...] = ()
    guess: Callable[[bytes, Reader], bool] = lambda data, reader: False
    rows: Callable[[bytes, Reader], Rows] | None = None
    """Its rows, if it can hold any table."""
