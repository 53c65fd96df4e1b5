"""From bytes as any program saved them to UTF-8 with one kind of line end."""

import codecs
import re

from pfds_dist import units
from pfds_dist.readers.reader import MAX_LINE_BYTES, Reader

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + c: bytes([c]).decode("cp1252", "ignore") or chr(c) for c in range(128, 256)}
_CONTROLS = bytes([*range(1, 9), *range(14, 27), *range(28, 32), 127])
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED.match(head)
    # Bytes in which the declaration can be read as they are cannot be UTF-16, whatever it says.
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def to_utf8(data: bytes, reader: Reader) -> bytes:
    """The text as UTF-8, without a byte-order mark, with lines that end in LF."""
    encoding = reader.options.encoding or _marked_encoding(data)
    if encoding or not data.isascii():
        try:
            text = data.decode(encoding or "utf-8")
        except LookupError:
            raise reader.error(f"unknown encoding {encoding!r}; give --encoding") from None
        except UnicodeError as error:
            if encoding:
                line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise reader.error(f"this is not {encoding} text; give --encoding", line) from None
            # Any one-byte code page gives the same network; only the spelling of names is at stake.
            # What is valid UTF-8 stays so, since files get pasted together.
            text = data.decode(errors="surrogateescape").translate(_WINDOWS)
            reader.notice("The file is not UTF-8 and was read as Windows-1252; see --encoding.")
        data = text.replace("\ufeff", "").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise reader.error("this is binary data and not text, in no format that pfds reads", line)
    head = data[:65536].replace((reader.options.delimiter or "\t").encode(), b"")
    if len(head) - len(head.translate(None, _CONTROLS)) > max(2, len(head) / 100):
        raise reader.error("this is not text, and in no binary format that pfds reads")
    if not data or data.isspace():
        raise reader.error("the file is empty")
    return data


def check_lines(data: bytes, reader: Reader) -> None:
    """Refuse a line that is longer than the limit."""
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise reader.error(
                f"the line is longer than the limit of {units.size(MAX_LINE_BYTES)}", line
            )
        start = end + 1
