"""The file formats, and how each is recognised. Content counts before the name does."""

import io
import re
import zipfile
from collections.abc import Callable

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.readers import binary, lists, metis
from pfds_dist.readers.delimited import delimited_rows, read_delimited
from pfds_dist.readers.gml import read_gml
from pfds_dist.readers.links import Links
from pfds_dist.readers.matrix_market import read_matrix_market
from pfds_dist.readers.pajek import read_pajek
from pfds_dist.readers.request import Reader
from pfds_dist.readers.rows import Rows
from pfds_dist.readers.source import zip_kind
from pfds_dist.readers.text import check_lines, to_utf8
from pfds_dist.readers.xml_graphs import read_xml

Read = Callable[[bytes, Reader], Links]
_BINARY: dict[str, Read] = {
    "parquet": binary.read_parquet,
    "xlsx": binary.read_xlsx,
    "numpy": binary.read_numpy,
    "matlab": binary.read_matlab,
}
_NESTED: dict[str, Read] = {"gml": read_gml, "graphml": read_xml, "gexf": read_xml}
_LINES: dict[str, Read] = {
    "edgelist": read_delimited,
    "matrix": read_delimited,
    "adjlist": lists.read_adjacency_list,
    "sif": lists.read_sif,
    "pajek": read_pajek,
    "mtx": read_matrix_market,
    "metis": metis.read_metis,
}
FORMATS = (*_LINES, *_NESTED, *_BINARY)

# PAR1 alone is also a gene, with which an edge list may start.
_MAGIC = {
    b"PAR1\x15": "parquet",
    b"\x93NUMPY": "numpy",
    b"MATLAB 5": "matlab",
    b"MATLAB 7": "matlab",
}
_REFUSED = {
    rb"\x80[\x02-\x05]": "it is a Python pickle, which is never loaded; save the graph as GraphML",
    rb"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file; save it as .xlsx or .csv",
    rb"(?s).{257}ustar": "it is a tar archive; unpack it first",
    rb"%PDF-": "it is a PDF document, not a network",
}
_REFUSED_TEXT = {
    (
        rb"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|h1|title|"
        rb"meta)[\s>]"
    ): ("it is a web page, not a network; the download probably failed"),
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the file itself",
    rb"\s*(\{\s*\"[^\"\n]*\"\s*:|\[\s*[\[{])": "JSON is not read; save the links as CSV or GraphML",
    rb"\s*(strict )?(di)?graph\b[^\n\[]*\{": "DOT is not read; save the links as CSV or GraphML",
    rb"(?i)\s*dl[\s,]+n\s*=": "UCINET's DL is not read; save the network for Pajek",
    rb"\d{3}: [A-Z][A-Za-z ]+\s*$": "it is an error message, not a network; the download failed",
}
_CONTENT = {
    rb"(?i)\s*%+ ?MatrixMarket": "mtx",
    rb"(?i)(\s*%[^\n]*\n)*+\s*\*(vertices|network|partition|vector)\b": "pajek",
    rb"(?i)\s*<(\?xml|!--|!doctype|(\w+:)?graphml|gexf)": "graphml",
    rb"(?i)(\s*(#[^\n]*|(creator|version|comment)\s[^\n]*)\n)*+\s*graph\s*\[": "gml",
}
_SUFFIXES = {
    **{f".{name}": name for name in ("gml", "graphml", "gexf", "sif", "adjlist", "metis")},
    **{".paj": "pajek", ".mtx": "mtx"},
}


def _refuse(data: bytes, patterns: dict[bytes, str], reader: Reader) -> None:
    for pattern, reason in patterns.items():
        if re.match(pattern, data[:4096]):
            raise reader.error(reason)


def _binary_format(data: bytes, reader: Reader) -> str | None:
    _refuse(data, _REFUSED, reader)
    if data.startswith(b"PK\3\4"):
        return zip_kind(zipfile.ZipFile(io.BytesIO(data)))
    if reader.suffix == ".mat" and b"\0" in data[:20]:  # version 4 has no mark
        return "matlab"
    return next((name for magic, name in _MAGIC.items() if data.startswith(magic)), None)


def _text_format(data: bytes, reader: Reader) -> str:
    _refuse(data, _REFUSED_TEXT, reader)
    for pattern, name in _CONTENT.items():
        if re.match(pattern, data[: 1 << 20]):
            return name
    if reader.suffix in _SUFFIXES:
        return _SUFFIXES[reader.suffix]
    if re.match(rb"#[^\n]*\n# GMT \w{3} \w{3}", data):
        return "adjlist"
    check_lines(data, reader)
    if metis.is_metis(data, reader):
        return "metis"
    return "sif" if lists.is_sif(data) else "edgelist"


def file_links(data: bytes, reader: Reader) -> Links:
    """The links of a file's unpacked content."""
    name = reader.options.format
    if name is not None and name not in FORMATS:
        raise InputError(unknown_name("format", name, FORMATS))
    found = name if name in _BINARY else _binary_format(data, reader)
    if found:
        reader.format = found
        return _BINARY[found](data, reader)
    data = to_utf8(data, reader)
    reader.format = name = name or _text_format(data, reader)
    if name in _NESTED:
        return _NESTED[name](data, reader)
    check_lines(data, reader)
    return _LINES[name](data, reader)


def file_rows(data: bytes, reader: Reader) -> Rows:
    """The rows of a file that must be a plain table."""
    if _binary_format(data, reader) == "xlsx":
        return binary.sheet_rows(data, reader)
    data = to_utf8(data, reader)
    _refuse(data, _REFUSED_TEXT, reader)
    check_lines(data, reader)
    return delimited_rows(data, reader)[0]
