"""GraphML and GEXF, of any version, as a stream. Entities are refused, never expanded."""

import re
from typing import Any
from xml.parsers import expat

from pfds_dist.readers.formats.declared import Attributes, DeclaredGraph, chosen_graph
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import MAX_DEPTH, Reader, excerpt

_STRUCTURE = ("id", "source", "target", "direction")
_DIRECTIONS = ("true", "false", "directed", "undirected", "mutual")


class _Collector:
    """The two formats differ in where they put attributes, and in little else."""

    def __init__(self, reader: Reader) -> None:
        self.graphs: list[DeclaredGraph] = []
        self._reader = reader
        self._open: list[tuple[str, Attributes]] = []
        self._keys: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._directions: list[str] = []
        """The default of each open graph. A node can hold a graph, whose links count too."""
        self._waiting: list[tuple[int, Attributes]] = []
        """The nodes that hold others come before those, but their attributes may come after."""
        self._lines: list[int] = []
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
        if tag == "graph":
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            self._directions.append(default or (self._directions or ["undirected"])[-1])
            if len(self._open) == 1:
                self.graphs.append(DeclaredGraph(self._reader, attributes.get("id", "")))
        elif self._is_item(tag, parent):
            own = attributes.get("directed") or attributes.get("type", "")
            attributes["direction"] = own if own in _DIRECTIONS else self._directions[-1]
            self._lines.append(self.parser.CurrentLineNumber)
            if tag == "node":
                self._waiting.append((self._lines[-1], attributes))
        elif tag == "hyperedge":
            raise self._error("hyperedges are not links of two nodes, and are not read")
        elif tag in ("key", "attribute"):
            title = attributes.get("attr.name") or attributes.get("title", "")
            self._keys[outer.get("class", ""), attributes.get("id", "")] = title.lower()
        elif tag == "attvalue" and len(self._open) > 1:
            kind, owner = self._open[-2]
            self._set(owner, (kind, attributes.get("for", "")), attributes.get("value", ""))
        self._open.append((tag, attributes))

    def _is_item(self, tag: str, parent: str) -> bool:
        inside = bool(self.graphs and self._directions)
        return tag in ("node", "edge") and parent in ("graph", "nodes", "edges") and inside

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        parent, outer = self._open[-1] if self._open else ("", {})
        if tag == "data":
            self._set(outer, ("", attributes.get("key", "")), "".join(self._text).strip())
        elif tag == "default" and parent in ("key", "attribute"):
            owner = self._open[-2][1].get("class", "")
            for kind, defaults in self._defaults.items():
                if (owner or outer.get("for", "all")) in (kind, "all"):
                    self._set(defaults, (owner, outer.get("id", "")), "".join(self._text).strip())
        elif tag == "graph":
            self._directions.pop()
        elif self._is_item(tag, parent):
            line = self._lines.pop()
            if tag == "edge":
                self.graphs[-1].add_edge(line, self._defaults[tag] | attributes)
            elif self._waiting[0][1] is attributes:
                for line, node in self._waiting:
                    self.graphs[-1].add_node(line, self._defaults[tag] | node)
                self._waiting.clear()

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
    counters = all(re.fullmatch(r"n\d+", name) for name in graph.ids)
    return graph.links(named=reader.format == "gexf" or counters)


_MARK = rb"(?i)\s*<(\?xml|!--|!doctype|(\w+:)?graphml|gexf)"
GRAPHML = Format("graphml", read_xml, by_lines=False, mark=_MARK, suffixes=(".graphml",))
GEXF = Format("gexf", read_xml, by_lines=False, suffixes=(".gexf",))
