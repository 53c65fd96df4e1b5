"""Which format a file has. Content counts before the name does."""

import itertools
import re

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.readers.decoding import check_lines, to_utf8
from pfds_dist.readers.formats.delimited import EDGE_LIST
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.formats.unread import refuse_unread
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.registry import FORMATS
from pfds_dist.readers.tables.fields import Rows


def _recognised(data: bytes, reader: Reader, *, binary: bool) -> Format | None:
    refuse_unread(data, reader, binary=binary)
    formats = [found for found in FORMATS.values() if found.binary == binary]
    matches = itertools.chain(
        (f for f in formats if f.mark and re.match(f.mark, data[: 1 << 20])),
        (f for f in formats if reader.suffix in f.suffixes),
        (f for f in formats if f.guess(data, reader)),
    )
    return next(matches, None)


def _prepared(data: bytes, reader: Reader, asked: Format | None) -> tuple[Format, bytes]:
    """The format, and the content as it wants it."""
    if found := asked if asked and asked.binary else _recognised(data, reader, binary=True):
        return found, data
    data = to_utf8(data, reader)
    found = asked or _recognised(data, reader, binary=False) or EDGE_LIST
    if found.by_lines:
        check_lines(data, reader)
    return found, data


def file_links(data: bytes, reader: Reader) -> Links:
    """The links of a file's unpacked content."""
    name = reader.options.format
    if name is not None and name not in FORMATS:
        raise InputError(unknown_name("format", name, FORMATS))
    found, data = _prepared(data, reader, FORMATS.get(name or ""))
    reader.format = found.name
    return found.read(data, reader)


def file_rows(data: bytes, reader: Reader) -> Rows:
    """The rows of a file that must be a plain table."""
    found, data = _prepared(data, reader, None)
    if rows := found.rows or (
        found.by_lines and not found.binary and not found.mark and EDGE_LIST.rows
    ):
        return rows(data, reader)
    raise reader.error(f"a table is needed here, and a {found.name} file is not read as one")
