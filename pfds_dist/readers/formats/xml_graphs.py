"""GraphML and GEXF, of any version, as a stream. Entities are refused, never expanded."""

import re
from typing import Any
from xml.parsers import expat

from pfds_dist.readers.formats.declared import Attributes, DeclaredGraph, chosen_graph
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import MAX_DEPTH, Reader, excerpt

_STRUCTURE = ("id", "source", "target", "direction")


class _Collector:
    """The two formats differ in where they put attributes, and in little else."""

    def __init__(self, reader: Reader) -> None:
        self.graphs: list[DeclaredGraph] = []
        self._reader = reader
        self._open: list[tuple[str, Attributes]] = []
        self._keys: dict[tuple[str, str], str] = {}
        self._text: list[str] = []
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text.append, self._entity
        parser.buffer_text = True

    def _error(self, message: str) -> Exception:
        return self._reader.error(message, self.parser.CurrentLineNumber)

    def _entity(self, *_: Any) -> None:
        raise self._error("the file declares XML entities, which are not expanded")

    def _start(self, name: str, attributes: Attributes) -> None:
        tag = name.rpartition(":")[2].lower()
        if not self._open:
            if tag not in ("graphml", "gexf"):
                raise self._error(f"this is XML, but {excerpt(tag)} is neither GraphML nor GEXF")
            self._reader.format = tag
        if len(self._open) >= MAX_DEPTH:
            raise self._error(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        parent, outer = self._open[-1] if self._open else ("", {})
        self._text.clear()
        if tag == "graph" and len(self._open) == 1:
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            self.graphs.append(DeclaredGraph(attributes.get("id", ""), default == "directed"))
        elif tag in ("node", "edge") and parent in ("graph", "nodes", "edges") and self.graphs:
            attributes["direction"] = attributes.get("directed") or attributes.get("type", "")
            items = self.graphs[-1].nodes if tag == "node" else self.graphs[-1].edges
            items.append((self.parser.CurrentLineNumber, attributes))
        elif tag == "hyperedge":
            raise self._error("hyperedges are not links of two nodes, and are not read")
        elif tag in ("key", "attribute"):
            title = attributes.get("attr.name") or attributes.get("title", "")
            self._keys[outer.get("class", ""), attributes.get("id", "")] = title.lower()
        elif tag == "attvalue" and len(self._open) > 1:
            kind, owner = self._open[-2]
            self._set(owner, (kind, attributes.get("for", "")), attributes.get("value", ""))
        self._open.append((tag, attributes))

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        if tag == "data":
            self._set(
                self._open[-1][1], ("", attributes.get("key", "")), "".join(self._text).strip()
            )

    def _set(self, owner: Attributes, key: tuple[str, str], value: str) -> None:
        name = self._keys.get(key) or key[1].lower()
        if name not in _STRUCTURE:
            owner.setdefault(name, value)


def read_xml(data: bytes, reader: Reader) -> Links:
    """Either format; the root element tells which."""
    collector = _Collector(reader)
    blank = len(data) - len(data := data.lstrip())
    try:
        collector.parser.Parse(data, True)
    except expat.ExpatError as error:
        message = f"the XML is cut off or malformed ({expat.ErrorString(error.code)})"
        raise reader.error(message, None if blank else error.lineno) from None
    graph = chosen_graph(collector.graphs, reader)
    # In GraphML the id is the name, unless it is a mere counter such as igraph's and yEd's n0.
    counters = all(re.fullmatch(r"n\d+", node.get("id", "")) for _, node in graph.nodes)
    return graph.links(reader, named=reader.format == "gexf" or counters)


_MARK = rb"(?i)\s*<(\?xml|!--|!doctype|(\w+:)?graphml|gexf)"
GRAPHML = Format("graphml", read_xml, by_lines=False, mark=_MARK, suffixes=(".graphml",))
GEXF = Format("gexf", read_xml, by_lines=False, suffixes=(".gexf",))
