"""Formats that are known and not read, each with a way to convert it."""

import re

from pfds_dist.readers.reader import Reader

_TO_GRAPHML = "and save it as GraphML"
_BINARY = {
    rb"\x80[\x02-\x05]": "it is a Python pickle, which is never loaded; save the graph as GraphML",
    rb"(?s).{257}ustar": "it is a tar archive; unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "it is 7z, RAR or Zstandard; unpack it first",
    rb"%PDF-": "it is a PDF document, not a network",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "it is a picture, not a network",
    rb"RD[XA][23]\n|X\n\0\0\0[\2\3]": "R's data files are not read; use write.csv",
    rb"\xe2\x9b\xbe gt": f"graph-tool's format is not read; load it there, {_TO_GRAPHML}",
    rb"ARROW1\0|FEA1": "Feather is not read; load it with pandas, and save it as Parquet",
    rb"SQLite format 3": "SQLite is not read; export the table of links as CSV",
    rb"\x89HDF\r\n": "HDF5 is read only as MATLAB writes it; save the matrix with numpy.save",
}
_REMARKS = rb"(?s:\s|/\*.*?\*/|//[^\n]*\n|#[^\n]*\n)*+"
_TRIPLES = rb"(@prefix |@base |<[^>\s]+> <[^>\s]+> [^\n]* \.\n)"
_PAGE = rb"<(!doctype html|html|head|body|h1|title|meta)[\s>]"
_TEXT = {
    rb"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?" + _PAGE: (
        "it is a web page, not a network; the download probably failed"
    ),
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the file itself",
    rb"\d{3}: [A-Z][A-Za-z ]+\s*$": "it is an error message, not a network; the download failed",
    rb"(?i)" + _REMARKS + rb'(strict\s+)?(di)?graph(\s+("[^"\n]*"|\w+))?\s*\{': (
        "DOT is not read; convert it with Graphviz's gv2gml"
    ),
    rb"(?i)\s*(nodedef|edgedef)>": f"GDF is not read; open it in Gephi, {_TO_GRAPHML}",
    _REMARKS
    + rb"LEDA\.GRAPH": f"LEDA is not read; load it with NetworkX's read_leda, {_TO_GRAPHML}",
    rb"(?i)\s*\*(node|tie) (data|properties)": f"VNA is not read; open it in Gephi, {_TO_GRAPHML}",
    rb"\s*\(tlp\b": f"Tulip's TLP is not read; open it in Gephi, {_TO_GRAPHML}",
    rb">>(di)?(graph|sparse)6<<": f"graph6 is not read; load it with NetworkX, {_TO_GRAPHML}",
    _REMARKS + _TRIPLES: "RDF is not read; export the pairs that you mean as CSV",
}
_TGF = f"TGF is not read; open it in yEd or Gephi, {_TO_GRAPHML}"
_SUFFIXES = {".tgf": _TGF, **dict.fromkeys((".g6", ".s6"), _TEXT[rb">>(di)?(graph|sparse)6<<"])}


def _is_tgf(data: bytes) -> bool:
    """Nodes, a line with only #, and links between them."""
    if data.find(b"#") <= 0 or (at := data.find(b"\n#\n")) < 0:
        return False
    ids = [line.split()[0] for line in data[:at].split(b"\n") if line.strip()]
    ends = [
        line.split()[:2] for line in data[at + 3 : at + 100_000].split(b"\n")[:-1] if line.strip()
    ]
    known = set(ids)
    return (
        len(known) == len(ids) > 1
        and bool(ends)
        and all(len(e) == 2 and known.issuperset(e) for e in ends)
    )


def refuse_unread(data: bytes, reader: Reader, *, binary: bool) -> None:
    """By the content as it came, or as UTF-8."""
    for pattern, reason in (_BINARY if binary else _TEXT).items():
        if re.match(pattern, data[:8192]):
            raise reader.error(reason)
    if not binary and (reason := _SUFFIXES.get(reader.suffix) or _TGF * _is_tgf(data)):
        raise reader.error(reason)
