"""The bytes of a path, a URL or standard input, unpacked."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Mapping
from typing import IO, Any

from pfds_dist import units
from pfds_dist.addresses import filesystem, local_path, redacted
from pfds_dist.errors import InputError
from pfds_dist.readers.reader import Reader, unpacked_limit

_STREAMS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_MOST_LAYERS = 3
_PIECE = 16 << 20
_BROKEN = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


def fetch(address: str, reader: Reader, storage_options: Mapping[str, Any] | None) -> bytes:
    """The whole content at `address`; "-" is standard input."""
    path = local_path(address)
    try:
        if address == "-":
            return sys.stdin.buffer.read()
        if path is not None:
            with open(path, "rb") as file:
                return file.read()
        if address.lower().startswith(("http://", "https://")):
            return _download(address)
        remote, key = filesystem(address, storage_options)
        return bytes(remote.cat_file(key))
    except InputError:
        raise
    except FileNotFoundError:
        raise reader.error("there is no such file") from None
    except Exception as error:  # remote stores raise their own kinds
        reason = getattr(error, "strerror", None) or error
        raise reader.error(redacted(f"it cannot be read: {reason}", storage_options)) from None


def _download(url: str) -> bytes:
    import base64
    import urllib.parse
    import urllib.request

    parts = urllib.parse.urlsplit(url)
    user, _, host = parts.netloc.rpartition("@")
    request = urllib.request.Request(parts._replace(netloc=host).geturl())
    if user:
        token = base64.b64encode(urllib.parse.unquote_to_bytes(user)).decode()
        request.add_unredirected_header("Authorization", f"Basic {token}")
    with urllib.request.urlopen(request, timeout=60) as response:
        return bytes(response.read())


def unpack(data: bytes, name: str, reader: Reader) -> bytes:
    """Take off every layer of compression, and note the innermost file's suffix."""
    limit, reader.packed = unpacked_limit(len(data)), len(data)
    for _ in range(_MOST_LAYERS + 1):
        stem, reader.suffix = os.path.splitext(name.lower())
        if reader.suffix in _PACKED_SUFFIXES:
            name, reader.suffix = stem, os.path.splitext(stem)[1]
        try:
            opener, inner = _layer(data, reader, limit)
            if opener is None:
                reader.size = len(data)
                return data
            data, name = _drain(opener, limit, reader), inner or name
        except InputError:
            raise
        except _BROKEN as error:
            raise reader.error(f"the archive is cut off or damaged ({error})") from None
    raise reader.error(f"it is packed more than {_MOST_LAYERS} times over; unpack it first")


def _layer(data: bytes, reader: Reader, limit: int) -> tuple[Callable[[], IO[bytes]] | None, str]:
    for magic, opener in _STREAMS.items():
        if data.startswith(magic):
            return lambda: opener(io.BytesIO(data)), ""  # noqa: B023
    if not data.startswith((b"PK\3\4", b"PK\5\6")):
        return None, ""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > limit:
        raise _too_large(reader, limit)
    if packed_format(data):
        return None, ""
    if "content.xml" in archive.namelist() and "mimetype" in archive.namelist():
        raise reader.error("OpenDocument files are not read; save the sheet as .xlsx or .csv")
    names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
    if reader.options.member is None:
        extra = (".", "readme", "license", "licence")
        names = [n for n in names if not os.path.basename(n).lower().startswith(extra)] or names
    name = names[reader.choose_member("file", names)]
    reader.member_used = True
    return lambda: archive.open(name), name


def packed_format(data: bytes) -> str | None:
    """The format, if this is a zip that is one itself and no mere wrapping."""
    names = zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(b"PK\3\4") else []
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "numpy" if names and all(name.endswith(".npy") for name in names) else None


def _drain(opener: Callable[[], IO[bytes]], limit: int, reader: Reader) -> bytes:
    """Large content is measured first without being kept, so that a refusal takes little memory."""
    with opener() as stream:
        first = stream.read(4 * _PIECE)
        total = len(first)
        while piece := stream.read(_PIECE):
            total += len(piece)
            if total > limit:
                raise _too_large(reader, limit)
    if total == len(first):
        return first
    with opener() as stream:
        return stream.read(total)


def _too_large(reader: Reader, limit: int) -> InputError:
    return reader.error(
        f"it unpacks to more than {units.size(limit)}, the limit for an archive of its size; "
        "unpack it first if it is meant to"
    )
