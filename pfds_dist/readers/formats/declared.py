"""Formats that declare nodes by id and then links between the ids: GML, GraphML and GEXF."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from pfds_dist.readers.links import Links, distinct_labels
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import to_numbers

Attributes = dict[str, str]


@dataclass
class DeclaredGraph:
    """Nodes and links as attributes, each with its line. Attribute names are in lower case."""

    name: str = ""
    directed: bool = False
    nodes: list[tuple[int, Attributes]] = field(default_factory=list)
    edges: list[tuple[int, Attributes]] = field(default_factory=list)

    def links(self, reader: Reader, *, named: bool = True) -> Links:
        """With `named`, nodes are labelled by their label or name, where those are distinct."""
        number: dict[str, int] = {}
        for line, node in self.nodes:
            if "id" not in node or node["id"] in number:
                problem = (
                    f"the id {excerpt(node['id'])} twice"
                    if "id" in node
                    else "a node without an id"
                )
                raise reader.error(f"the file has {problem}", line)
            number[node["id"]] = len(number)
        pairs = np.empty((len(self.edges), 2), np.int32)
        for i, (line, edge) in enumerate(self.edges):
            for j, end in enumerate(("source", "target")):
                if edge.get(end) not in number:
                    problem = (
                        f"{excerpt(edge[end])}, which is no node" if end in edge else "nothing"
                    )
                    raise reader.error(f"the {end} of a link is {problem}", line)
                pairs[i, j] = number[edge[end]]
        names = [node.get("label") or node.get("name") if named else None for _, node in self.nodes]
        kinds = {
            "true": True,
            "directed": True,
            "false": False,
            "undirected": False,
            "mutual": False,
        }
        arcs = [kinds.get(edge.get("direction", ""), self.directed) for _, edge in self.edges]
        links = Links(
            pairs, distinct_labels(names, list(number), reader), arcs=np.array(arcs, bool)
        )
        links.two_mode = len({node.get("bipartite") for _, node in self.nodes} - {None}) == 2
        self._add_weights(links, reader)
        return links

    def _add_weights(self, links: Links, reader: Reader) -> None:
        asked = reader.options.weight
        wanted = [str(asked).lower()] if asked is not None else ["weight", "value"]
        key = next((k for k in wanted if any(k in edge for _, edge in self.edges)), None)
        if key is None and asked is not None:
            raise reader.error(f"no link has the attribute {asked!r}")
        links.weighted = key is not None
        if key is not None and reader.options.threshold is not None:
            # These formats leave a weight of 1 out.
            values = [edge.get(key, "1" if key == "weight" else "") for _, edge in self.edges]
            lines = np.array([line for line, _ in self.edges])
            links.weights = to_numbers(pa.array(values, pa.string()), lines, reader)


def chosen_graph(graphs: list[DeclaredGraph], reader: Reader) -> DeclaredGraph:
    """The only graph of a file, or the one that --member names."""
    names = [graph.name or str(i) for i, graph in enumerate(graphs, 1)]
    return graphs[reader.choose_member("graph", names)]
