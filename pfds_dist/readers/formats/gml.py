"""GML. Libraries refuse real files for repeated links or for accents, so it is read here."""

import html
import re

from pfds_dist.readers.formats.declared import Attributes, DeclaredGraph, chosen_graph
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import MAX_DEPTH, Reader, excerpt

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ITEMS = (["graph", "node"], ["graph", "edge"])
_ENTITY = re.compile(r"&#?\w{1,30};")


def read_gml(data: bytes, reader: Reader) -> Links:
    """A `graph` list that holds `node` and `edge` lists. Other keys are passed over."""
    graphs: list[DeclaredGraph] = []
    path: list[str] = []
    item: Attributes = {}
    key, line, opened = None, 1, 1
    for match in _TOKEN.finditer(data.decode()):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None:
            if token == "]" and path:
                if path in _ITEMS:
                    (graphs[-1].add_node if path[1] == "node" else graphs[-1].add_edge)(
                        opened, item
                    )
                path.pop()
            elif _KEY.fullmatch(token):
                key = token.lower()
            else:
                raise reader.error(f"GML needs a key here, not {excerpt(token)}", line)
        elif token == "[":
            path.append(key)
            if len(path) > MAX_DEPTH:
                raise reader.error(f"lists are nested deeper than the limit of {MAX_DEPTH}", line)
            if path == ["graph"]:
                graphs.append(DeclaredGraph(reader))
            elif path in _ITEMS:
                item, opened = {}, line
            key = None
        elif token == "]":
            raise reader.error(f"the key {excerpt(key)} has no value", line)
        else:
            if token[0] == '"':
                if len(token) < 2 or token[-1] != '"':
                    raise reader.error("a quotation mark is opened and not closed", line)
                line += token.count("\n")
                token = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
            if path == ["graph"] and key == "directed":
                graphs[-1].directed = token.lower() in ("1", "true")
            elif path == ["graph"] and key in ("name", "label"):
                graphs[-1].name = token
            elif path in _ITEMS:
                item[key] = token
            key = None
    if path or key:
        raise reader.error(
            "the file ends inside a list; it is cut off", line - data.endswith(b"\n")
        )
    return chosen_graph(graphs, reader).links()


_MARK = rb"(?i)(\s*(#[^\n]*|(creator|version|comment)\s[^\n]*)\n)*+\s*graph\s*\["
GML = Format("gml", read_gml, by_lines=False, mark=_MARK, suffixes=(".gml",))
