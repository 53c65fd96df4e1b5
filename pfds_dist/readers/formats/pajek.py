"""Pajek networks (.net) and projects (.paj)."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.formats.neighbour_lists import list_entries
from pfds_dist.readers.links import Links, distinct_labels, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import SPACE, Block, plain_blocks, to_node_numbers, to_numbers

_HEADING = re.compile(rb"(?m)^[ \t]*\*(\w*)([^\n]*)")
_VERTEX = re.compile(r'\s*(\d{1,12})(?:\s+(?:"((?:[^"\\]|\\.)*|[^"]*)"|(\S+)))?(?!\S)')
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


@dataclass(frozen=True)
class _Section:
    kind: str
    arguments: list[str]
    line: int
    body: bytes


def _networks(data: bytes, reader: Reader) -> list[_Section]:
    """The sections of the chosen network."""
    headings = list(_HEADING.finditer(data))
    if not headings:
        raise reader.error("a Pajek file needs a *Vertices line", 1)
    networks: list[tuple[str, list[_Section]]] = [("", [])]
    line, position, inside = 1, 0, True
    for heading, stop in zip(
        headings, [h.start() for h in headings[1:]] + [len(data)], strict=True
    ):
        line, position = line + data.count(b"\n", position, heading.start()), heading.start()
        kind, rest = heading[1].decode().lower(), heading[2].decode()
        if kind == "network":
            networks.append((rest.strip(), []))
        elif kind in ("vertices", *_LINK_SECTIONS):
            if inside:
                networks[-1][1].append(
                    _Section(kind, rest.split(), line, data[heading.end() : stop])
                )
            continue
        elif kind not in _OTHER_OBJECTS:
            raise reader.error(f"unknown Pajek section {excerpt('*' + kind)}", line)
        inside = kind == "network"
    networks = [network for network in networks if network[1]]
    return networks[reader.choose_member("network", [name for name, _ in networks])][1]


def _labels(section: _Section, nodes: int, reader: Reader) -> pa.Array:
    names: dict[int, str] = {}
    for number, line in enumerate(section.body.decode().split("\n"), section.line):
        if line.strip() and not line.lstrip().startswith("%"):
            match = _VERTEX.match(line)
            if not match or not 1 <= int(match[1]) <= nodes:
                raise reader.error(
                    f"a node number from 1 to {nodes} is needed, not {excerpt(line)}", number
                )
            names[int(match[1]) - 1] = (match[2] or match[3] or "").replace('\\"', '"').strip()
    ids = numbered(nodes)
    if not any(names.values()):
        return ids
    return distinct_labels([names.get(i) for i in range(nodes)], ids.to_pylist(), reader)


def _pairs(block: Block, kind: str, nodes: int, reader: Reader) -> tuple[np.ndarray, np.ndarray]:
    """The links of some lines, and their weights."""
    sources = to_node_numbers(block.column(0), block.lines, nodes, reader)
    if kind.endswith("list"):
        values, row = list_entries(block, 1)
        targets = to_node_numbers(values, block.lines[row], nodes, reader)
        return np.column_stack([sources[row], targets]), np.ones(len(row))
    targets = to_node_numbers(block.column(1), block.lines, nodes, reader)
    # A weight may be left out, and drawing options may follow at once.
    third = block.column(2)
    third = pc.if_else(pc.match_substring_regex(third, r"^[-+.\d]"), third, "1")
    return np.column_stack([sources, targets]), to_numbers(third, block.lines, reader)


def _matrix(
    section: _Section, nodes: int, first_mode: int, reader: Reader
) -> tuple[np.ndarray, np.ndarray]:
    blocks = plain_blocks(section.body, SPACE, "%", section.line)
    parts = [to_numbers(b.fields.flatten(), np.repeat(b.lines, b.widths), reader) for b in blocks]
    values, shape = np.concatenate([[], *parts]), (first_mode or nodes, nodes - first_mode)
    if len(values) != shape[0] * shape[1]:
        raise reader.error(
            f"the matrix has {len(values)} entries, not {shape[0]} x {shape[1]}", section.line
        )
    pairs = np.argwhere(values.reshape(shape)) + np.array([0, first_mode])
    return pairs, values[values != 0]


def read_pajek(data: bytes, reader: Reader) -> Links:
    """Vertices with optional names, then any of *Arcs, *Edges, their list forms, and *Matrix."""
    vertices, *sections = _networks(data, reader)
    counts = [int(word) for word in vertices.arguments[:2] if word.isdecimal() and len(word) < 99]
    if vertices.kind != "vertices" or not counts or counts[-1] > counts[0]:
        raise reader.error("a Pajek network starts with *Vertices and their number", vertices.line)
    nodes, first_mode = reader.declared_nodes(counts[0], vertices.line), sum(counts[1:])
    labels = _labels(vertices, nodes, reader)
    pairs, weights, arcs = [np.empty((0, 2), np.int32)], [np.empty(0)], [np.empty(0, bool)]
    for section in sections:
        if section.kind == "vertices":
            raise reader.error("a second *Vertices needs a *Network line before it", section.line)
        if section.kind == "matrix":
            found = [_matrix(section, nodes, first_mode, reader)]
        else:
            blocks = plain_blocks(section.body, SPACE, "%", section.line)
            found = [_pairs(block, section.kind, nodes, reader) for block in blocks]
        for some, weight in found:
            pairs.append(some)
            weights.append(weight)
            arcs.append(np.full(len(some), not section.kind.startswith("edges")))
    weight = np.concatenate(weights)
    return Links(
        np.concatenate(pairs),
        labels,
        weights=weight if (weight != 1).any() else None,
        arcs=np.concatenate(arcs),
        two_mode=0 < first_mode < nodes,
    )


PAJEK = Format(
    "pajek",
    read_pajek,
    mark=rb"(?i)(\s*%[^\n]*\n)*+\s*\*(vertices|network|partition|vector)\b",
    suffixes=(".paj",),
)
