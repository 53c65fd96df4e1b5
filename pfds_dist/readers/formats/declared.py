"""Formats that declare nodes by id and then links between the ids: GML, GraphML, GEXF and JSON."""

from array import array

import numpy as np
import pyarrow as pa

from pfds_dist.network.attributes import from_text
from pfds_dist.readers.links import Links, distinct_labels
from pfds_dist.readers.modes import declared_columns
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.numbers import to_numbers

Attributes = dict[str, str]
_ONE_WAY = {"true": 1, "directed": 1, "false": 0, "undirected": 0, "mutual": 0}
_UNSAID = 2
_NAMING = ("id", "label", "name", "direction")
_MOST_ATTRIBUTES = 100


class DeclaredGraph:
    """It takes nodes and links as attributes with names in lower case, and keeps only what counts.

    A link may come before its nodes, so each id has a code from when it is first met.
    """

    def __init__(self, reader: Reader, name: str = "", directed: bool = False) -> None:
        self._reader, self.name, self.directed = reader, name, directed
        self.ids: list[str] = []
        self._names: list[str | None] = []
        self._codes: dict[str, int] = {}
        self._nodes, self._ends, self._lines = array("i"), array("i"), array("q")
        self._node_lines, self._directions = array("q"), bytearray()
        self._modes: list[str | None] = []
        self._attributes: dict[str, list[str | None]] = {}
        asked = reader.options.weight
        keys = [str(asked).lower()] if asked is not None else ["weight", "value"]
        self._weights: dict[str, list[str | None]] = {key: [] for key in keys}
        self._weighted: set[str] = set()
        self._problem: tuple[str, int] | None = None

    def add_node(self, line: int, node: Attributes) -> None:
        """One without an id can have no link."""
        name = node.get("label") or node.get("name")
        self._names.append(name)
        self.ids.append(node["id"] if "id" in node else f"node {len(self._names)}")
        self._nodes.append(self._codes.setdefault(self.ids[-1], len(self._codes)))
        self._node_lines.append(line)
        for key in [key for key in node if key not in _NAMING]:
            if key in self._attributes or len(self._attributes) < _MOST_ATTRIBUTES:
                values = self._attributes.setdefault(key, [])
                values += [*[None] * (len(self.ids) - 1 - len(values)), node[key]]
        typed = node.get("type") if self._reader.two_mode else None  # igraph's
        self._modes.append(node.get("bipartite", typed))

    def add_edge(self, line: int, edge: Attributes) -> None:
        """Its `direction`, if it has one, counts before the graph's."""
        for end in ("source", "target"):
            if end not in edge:
                self._problem = self._problem or (f"the {end} of a link is nothing", line)
            self._ends.append(self._codes.setdefault(edge.get(end, ""), len(self._codes)))
        self._lines.append(line)
        self._directions.append(_ONE_WAY.get(edge.get("direction", ""), _UNSAID))
        for key, values in self._weights.items():
            if key in edge:
                self._weighted.add(key)
            if self._reader.reads_weights:
                values.append(edge.get(key))

    def links(self, *, named: bool = True) -> Links:
        """With `named`, nodes are labelled by their label or name, where those are distinct."""
        reader, declared = self._reader, np.frombuffer(self._nodes, np.int32)
        number = np.full(len(self._codes), -1, np.int32)
        number[declared[::-1]] = np.arange(len(declared))[::-1]
        if len(again := np.flatnonzero(number[declared] != np.arange(len(declared)))):
            twice = excerpt(self.ids[again[0]])
            raise reader.error(f"the file has the id {twice} twice", self._node_lines[again[0]])
        if self._problem:
            raise reader.error(*self._problem)
        ends = number[np.frombuffer(self._ends, np.int32)]
        if (ends < 0).any():
            at = int(np.argmax(ends < 0))
            stranger = excerpt(list(self._codes)[self._ends[at]])
            problem = (
                f"the {('source', 'target')[at % 2]} of a link is {stranger}, which is no node"
            )
            raise reader.error(problem, self._lines[at // 2])
        directions = np.frombuffer(self._directions, np.uint8)
        modes = declared_columns(self._modes)
        names = self._names if named else [None] * len(self.ids)
        links = Links(
            ends.reshape(-1, 2),
            distinct_labels(names, self.ids, reader, modes),
            arcs=np.where(directions == _UNSAID, self.directed, directions == 1),
            is_column=modes,
        )
        key = next((key for key in self._weights if key in self._weighted), None)
        if key is None and reader.options.weight is not None:
            raise reader.error(f"no link has the attribute {reader.options.weight!r}")
        links.weighted = key is not None
        if key is not None and reader.reads_weights:
            # Programs leave a weight of 1 out, though only GEXF says so.
            implied = key == "weight" and (reader.format == "gexf" or not reader.weighted)
            values = pa.array(self._weights[key], pa.string()).fill_null("1" * implied)
            links.lines = np.frombuffer(self._lines, np.int64)
            links.weights = to_numbers(values, links.lines, reader)
        links.attributes = {
            name: from_text([*values, *[None] * (len(self.ids) - len(values))])
            for name, values in self._attributes.items()
        }
        return links


def chosen_graph(graphs: list[DeclaredGraph], reader: Reader) -> DeclaredGraph:
    """The only graph of a file, or the one that --member names."""
    names = [graph.name or str(i) for i, graph in enumerate(graphs, 1)]
    return graphs[reader.choose_member("graph", names)]
